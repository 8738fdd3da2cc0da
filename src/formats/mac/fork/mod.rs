//! The icons, cursors and pictures in a resource fork, which is in a wrapper or is a file of its own.
//!
//! They are shown by kind and id, whatever the order of the fork's map. The first is on top.

mod icons;
mod kinds;
mod map;

use std::ops::Range;

use self::kinds::{Kind, Shape};
use self::map::{Header, Resource};
use super::{pict, text};
use crate::codec::reader::{Found, Image, Probe, Rank, explained};
use crate::error::{Error, Result};
use crate::source::Source;

/// A fork that is a file of its own.
pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    if !may_start(probe) {
        return Ok(Found::none());
    }
    let mut found = Found::new(probe);
    add_images(probe, 0..probe.len(), &mut found)?;
    found.adjust(|image| {
        let mut image = image?;
        let fields = &mut image.description.fields;
        fields.insert(0, ("container", "raw".into()));
        Ok(image)
    });
    Ok(found)
}

pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    Header::parse(&start.head).is_some_and(Header::is_as_the_system_writes_it)
}

/// Adds the images of the `fork` in the file of `probe`. What is no fork has none.
pub(in crate::formats) fn add_images(
    probe: &Probe,
    fork: Range<u64>,
    found: &mut Found,
) -> Result<()> {
    let mut resources = map::list(probe, fork)?;
    let listed = resources.len();
    resources.retain(|resource| !resource.is_compressed);
    let compressed = listed - resources.len();
    resources.sort_by_key(|resource| resource.kind.order(resource.id));
    for resource in &resources {
        for image in images(probe, resource, &resources) {
            if !found.has_room() {
                return Ok(());
            }
            found.push_ranked(placed(image, resource, compressed), Rank::default());
        }
    }
    Ok(())
}

/// The images in one of `all`, which are in order.
fn images<'a>(
    probe: &'a Probe,
    resource: &'a Resource,
    all: &'a [Resource],
) -> impl Iterator<Item = Result<Image>> {
    let bytes = resource.bytes.clone();
    let count = match resource.kind.shape {
        Shape::SmallIcons if resource.damage.is_none() => {
            ((bytes.end - bytes.start) / icons::SMALL_LEN).max(1)
        }
        _ => 1,
    };
    (0..count).filter_map(move |index| {
        let bytes = bytes.clone();
        match resource.kind.shape {
            Shape::Icon(icon) => {
                let family_mask = mask_of_family(resource, all);
                Some(icons::plain(probe, icon, bytes, family_mask))
            }
            Shape::SmallIcons => {
                let start = bytes.start + index * icons::SMALL_LEN;
                Some(icons::plain(probe, kinds::SMALL, start..bytes.end, None))
            }
            Shape::ColourIcon => Some(icons::coloured(probe, bytes)),
            // One that leaves the data keeps its place, whatever is left of it.
            Shape::Picture => pict::resource(probe, bytes)
                .or_else(|| resource.damage.clone().map(|why| Err(Error::Damaged(why)))),
        }
    })
}

/// The bytes of the resource that holds the mask of a colour icon.
fn mask_of_family(resource: &Resource, all: &[Resource]) -> Option<Range<u64>> {
    let order = resource.kind.mask_holder()?.order(resource.id);
    let first = all.partition_point(|other| other.kind.order(other.id) < order);
    let holder = all.get(first)?;
    let is_usable = holder.kind.order(holder.id) == order && holder.damage.is_none();
    is_usable.then(|| holder.bytes.clone())
}

/// Makes an image of a resource one of the fork, of whose resources so many are `compressed`.
fn placed(image: Result<Image>, resource: &Resource, compressed: usize) -> Result<Image> {
    let Kind { name: kind, .. } = resource.kind;
    let explain = |cause: &str| {
        let cause = resource.damage.as_deref().unwrap_or(cause);
        format!("resource {} of type {kind}: {cause}", resource.id)
    };
    let mut image = image.map_err(|error| explained(error, explain))?;
    let damage = image.damage.as_ref().or(resource.damage.as_ref());
    image.damage = damage.map(|cause| explain(cause));

    let mut fields = vec![
        ("resource-type", kind.into()),
        ("resource-id", i32::from(resource.id).into()),
    ];
    if let Some(name) = &resource.name {
        fields.push(("resource-name", text::value(name)));
    }
    let description = &mut image.description;
    description.fields.splice(..0, fields);
    description.format = icons::FORMAT;
    match compressed {
        0 => {}
        1 => description.note("1 compressed resource is left out"),
        count => description.note(format!("{count} compressed resources are left out")),
    }
    Ok(image)
}
