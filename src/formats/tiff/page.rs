//! From a directory to an image.

use super::compression::Compression;
use super::directory::{Directory, Tag};
use super::jpeg::JpegCoding;
use super::layout::Layout;
use super::old_jpeg;
use super::page_faults::PageFaults;
use super::rows::{self, Page};
use super::samples::Samples;
use crate::codec::profile;
use crate::codec::reader::{Image, Probe, per_metre};
use crate::error::Result;
use crate::escape::Escaped;
use crate::image::{Description, Orientation, Pixels, Stretch};
use crate::source::Source;

const LONGEST_TEXT: u64 = 200;

/// Only the first page keeps its colour profile, since a file may have thousands.
pub(super) fn image(probe: &Probe, directory: &Directory, is_first: bool) -> Result<Image> {
    let [width, height] = [
        directory.required(Tag::ImageWidth)?,
        directory.required(Tag::ImageLength)?,
    ];
    let mut description = Description::new(
        "tiff",
        0,
        probe.raster(width.into(), height.into(), Pixels::Rgb)?,
    );
    let compression = Compression::of(directory, &mut description)?;
    let mut image = match compression {
        Compression::OldJpeg => old_jpeg::image(probe, directory, description)?,
        _ => in_chunks(probe, directory, compression, description)?,
    };
    describe(probe, directory, is_first, &mut image.description)?;
    Ok(image)
}

/// A page of strips or tiles that each decode by themselves.
fn in_chunks(
    probe: &Probe,
    directory: &Directory,
    compression: Compression,
    mut description: Description,
) -> Result<Image> {
    let samples = Samples::new(directory, compression, &mut description)?;
    let layout = Layout::new(
        directory,
        compression,
        &samples,
        probe.options.max_pixels,
        &mut description,
    )?;
    let damage = layout.shortage(probe, samples.last_plane())?;
    let jpeg = match compression {
        Compression::Jpeg => Some(JpegCoding::new(
            probe,
            directory,
            &layout,
            &samples,
            &mut description,
        )?),
        _ => None,
    };
    let page = Page {
        layout,
        samples,
        jpeg: jpeg.map(Box::new),
        page_faults: PageFaults::default(),
    };
    let demand = page.demand();
    let decoder = rows::decoder(page, &description.raster)?;
    Ok(Image {
        demand,
        damage,
        ..Image::new(description, decoder)
    })
}

/// Adds what does not bear on decoding.
fn describe(
    probe: &Probe,
    directory: &Directory,
    is_first: bool,
    description: &mut Description,
) -> Result<()> {
    describe_resolution(directory, description)?;
    for (name, tag) in [
        ("ImageDescription", Tag::ImageDescription),
        ("Software", Tag::Software),
    ] {
        let text = Vec::from_iter(
            directory
                .available(tag, LONGEST_TEXT)?
                .into_iter()
                .map(|byte| byte as u8),
        );
        description.fields.extend(
            directory
                .has(tag)
                .then(|| (name, Escaped::c_string(&text).to_string().into())),
        );
    }
    if let Some(values) = directory.values(Tag::IccProfile)
        && is_first
    {
        let len = values.count as usize;
        profile::keep(
            len,
            &probe.read_vec(values.offset, if len > profile::LARGEST { 0 } else { len })?,
            description,
        );
    }
    if let Some(orientation) = directory
        .number(Tag::Orientation)?
        .and_then(Orientation::new)
    {
        description.orient(orientation);
    }
    Ok(())
}

fn describe_resolution(directory: &Directory, description: &mut Description) -> Result<()> {
    const INCH: u32 = 2;
    const CENTIMETRE: u32 = 3;
    let unit = directory.number(Tag::ResolutionUnit)?.unwrap_or(INCH);
    let mut resolution = |name, tag| -> Result<f64> {
        let is_fraction = directory.values(tag).is_some_and(|all| all.are_fractions);
        let value = match directory.available(tag, 2)?[..] {
            [numerator, denominator @ 1..=u32::MAX] => {
                f64::from(numerator) / f64::from(denominator)
            }
            [integer] if !is_fraction => integer.into(),
            _ => return Ok(0.0),
        };
        description.field(name, format!("{}", (value * 100.0).round() / 100.0));
        Ok(value)
    };
    let across = resolution("XResolution", Tag::XResolution)?;
    let down = resolution("YResolution", Tag::YResolution)?;
    description.stretch = Stretch::of_resolution(across, down);
    let units_an_inch = match unit {
        INCH => 1.0,
        CENTIMETRE => 2.54,
        _ => return Ok(()),
    };
    let per_inch = [across, down].map(|value| (value * units_an_inch).round() as u32);
    description.resolution = per_metre(per_inch);
    Ok(())
}
