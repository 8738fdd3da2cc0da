//! Reading one resource as if it were a file.

use std::sync::Arc;

use super::listing::{Kind, Listing, Resource, System};
use crate::codec::bytes::le16;
use crate::codec::reader::{Image, Probe, explained};
use crate::codec::region::{RegionReader, within};
use crate::error::{Error, Result};
use crate::formats::bmp::dib::Dib;
use crate::formats::bmp::header::BITMAP;
use crate::formats::bmp::{picture, windows2};
use crate::formats::icon::order::{Take, UNKNOWN_AREA, rank};
use crate::formats::icon::{self, os2};
use crate::image::Point;
use crate::source::Source;

/// Gives `take` at least one image, or why there is none.
pub(super) fn read(
    file: &Probe,
    listing: &Listing,
    resource: &Resource,
    stated_area: Option<u64>,
    take: Take,
) -> Result<()> {
    let reader = RegionReader::new(&*resource.region, file.input());
    let probe = file.nested(&reader, "".as_ref())?;
    let mut count = 0;
    let mut give = |image: Result<Image>, rank| {
        count += 1;
        take(place(listing, resource, reader.damage.get(), image), rank);
    };
    let image = match listing.system {
        System::Windows => windows(&probe, resource.kind),
        System::Os2 => {
            os2::resource(&probe, &mut give)?;
            icon::windows::images(&probe, &mut give)?;
            if count > 0 {
                return Ok(());
            }
            windows(&probe, resource.kind)
        }
    };
    let rank = rank(&image, stated_area.unwrap_or(UNKNOWN_AREA));
    take(place(listing, resource, reader.damage.get(), image), rank);
    Ok(())
}

fn windows(probe: &Probe, kind: Kind) -> Result<Image> {
    if probe.len() == 0 {
        return Err(Error::Damaged("the file does not hold it".into()));
    }
    if kind == Kind::Bitmap {
        let whole_file =
            || Dib::parse(&probe.head, 0, &[BITMAP]).map(|dib| picture::image(probe, dib));
        let image = Dib::bare(&probe.head, 0)
            .map(|dib| picture::packed(probe, dib))
            .or_else(whole_file)
            .or_else(|| windows2::resource(probe));
        return image.unwrap_or_else(|| {
            Err(Error::Damaged(
                "it does not start with a bitmap header".into(),
            ))
        });
    }
    if let Some(image) = icon::windows2::image(probe) {
        return image;
    }
    let mut image =
        icon::windows::image(probe, if kind == Kind::Cursor { 4 } else { 0 }, None, None)?;
    if kind == Kind::Cursor {
        let [x, y] = [0, 2].map(|at| le16(&probe.head, at));
        let description = &mut image.description;
        description
            .fields
            .splice(..0, [("wXHotspot", x.into()), ("wYHotspot", y.into())]);
        description.hotspot = (x < description.raster.width && y < description.raster.height)
            .then_some(Point {
                x: x as i32,
                y: y as i32,
            });
    }
    Ok(image)
}

/// Makes an image of a resource one of the whole file. `damage` is what reading its bytes has met.
fn place(
    listing: &Listing,
    resource: &Resource,
    damage: Option<&String>,
    image: Result<Image>,
) -> Result<Image> {
    let kind = listing.system.type_name(resource.kind);
    let name = resource.name.value();
    let explain = |cause: &str| {
        format!(
            "resource {name} of type {kind}: {}",
            damage.map_or(cause, String::as_str)
        )
    };
    let mut image = image.map_err(|error| explained(error, explain))?;
    image.damage = image.damage.as_ref().or(damage).map(|cause| explain(cause));
    let description = &mut image.description;
    let fields = [
        ("container", listing.container.into()),
        ("resource-type", kind),
        ("resource-name", name),
    ];
    description.fields.splice(
        ..0,
        fields.into_iter().chain(
            resource
                .language
                .map(|language| ("resource-language", language.into())),
        ),
    );
    description.format = "resources";
    if listing
        .pictures()
        .next()
        .is_some_and(|first| std::ptr::eq(first, resource))
    {
        description.damage_after = description.damage_after.take().or(listing.damage.clone());
    }
    Ok(Image {
        decoder: within(Arc::clone(&resource.region), image.decoder),
        ..image
    })
}
