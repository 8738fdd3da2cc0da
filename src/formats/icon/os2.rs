//! OS/2 icons and pointers, alone or in an array.
//!
//! An image starts with a bitmap of one bit and twice the height: as a picture, the AND mask above
//! and the XOR mask below. In a colour image, the headers of a second bitmap follow its palette.

use super::masked::Mask;
use super::order::{Take, UNKNOWN_AREA, rank};
use crate::codec::reader::{Decoder, Found, Image, Probe, RowOrder};
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::formats::bmp::dib::Dib;
use crate::formats::bmp::header::{BITMAP, Compression, FileHeader, FileType};
use crate::formats::bmp::placement::Placement;
use crate::formats::bmp::{array, picture, report};
use crate::image::{Description, Palette, Pixels};
use crate::source::Source;

const IN_COLOUR: [FileType; 2] = [*b"CI", *b"CP"];
/// An array may also hold plain bitmaps. One that starts with such is a BMP.
const TYPES: [FileType; 5] = [*b"IC", *b"PT", IN_COLOUR[0], IN_COLOUR[1], BITMAP];

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let mut found = Found::new(probe);
    images(probe, &TYPES[..4], &mut |image, rank| {
        found.push_ranked(image, rank)
    })?;
    Ok(found)
}

/// The images of a resource, which may also be a plain bitmap or one of the first icons.
pub(in crate::formats) fn resource(probe: &Probe, take: Take) -> Result<()> {
    match first_icon(&probe.head) {
        Some(dib) => give(probe, Ok(dib), take),
        None => images(probe, &TYPES, take)?,
    }
    Ok(())
}

/// The first icons have a header like that of OS/2 1.x, less the four bytes of its size.
fn first_icon(head: &[u8]) -> Option<Dib> {
    let (file, info) = head
        .split_at_checked(14)
        .filter(|(file, _)| file[10..] == [0x1c, 0, 0, 0])?;
    let dib = Dib::parse(
        &[file, &[12, 0, 0, 0], info.get(..8)?].concat(),
        0,
        &TYPES[..2],
    )?;
    Some(Dib {
        offset: dib.offset - 4,
        ..dib
    })
}

/// Gives nothing unless the file's first image is of one of `types`.
fn images(probe: &Probe, types: &[FileType], take: Take) -> Result<()> {
    let in_array = probe.head.starts_with(array::MAGIC);
    let first = &probe.head[if in_array {
        array::HEADER_LEN.min(probe.head.len())
    } else {
        0
    }..];
    match Dib::parse(first, 0, types) {
        None => {}
        Some(dib) if !in_array => give(probe, Ok(dib), take),
        Some(_) => array::entries(probe, &TYPES)?
            .into_iter()
            .for_each(|dib| give(probe, dib, take)),
    }
    Ok(())
}

fn give(probe: &Probe, dib: Result<Dib>, take: Take) {
    let area = dib.as_ref().map_or(UNKNOWN_AREA, stated_area);
    let image = dib.and_then(|dib| entry(probe, dib));
    let rank = rank(&image, area);
    take(image, rank);
}

fn icon_header(dib: &Dib) -> Option<FileHeader> {
    dib.file.filter(|file| file.file_type != BITMAP)
}

fn stated_area(dib: &Dib) -> u64 {
    let masks = if icon_header(dib).is_some() { 2 } else { 1 };
    dib.info.width() * dib.info.height() / masks
}

fn entry(probe: &Probe, dib: Dib) -> Result<Image> {
    match icon_header(&dib) {
        Some(file) => image(probe, file, &dib),
        None => picture::image(probe, dib),
    }
}

fn image(probe: &Probe, file: FileHeader, masks: &Dib) -> Result<Image> {
    let info = &masks.info;
    if masks.check(probe)? != Compression::None || info.depth() != 1 || info.is_top_down() {
        return Err(Error::Unsupported(format!(
            "masks of {} bits in {} are not supported; expected one bit, uncompressed and bottom-up",
            info.depth(),
            info.compression_name()
        )));
    }
    let pixels = Pixels::Indexed {
        bits: 1,
        palette: Palette::grey_ramp(1),
    };
    let raster = probe.raster(info.width(), info.height() / 2, pixels)?;
    let xor = Placement::as_stated(masks).rows;
    let and = xor.after(raster.height);
    let mut description = Description::new("os2-icon", 1, raster);
    description.field("usType", Escaped(&file.file_type).to_string());
    description.field("xHotspot", file.reserved[0]);
    description.field("yHotspot", file.reserved[1]);
    description.hotspot = report::os2_hotspot(file.reserved, &description.raster);
    let bitmap = if IN_COLOUR.contains(&file.file_type) {
        colour_bitmap(probe, masks.palette_end(), description)?
    } else {
        report::describe_info(info, &mut description);
        Image {
            order: RowOrder::BottomUp,
            ..Image::new(description, Decoder::random(xor))
        }
    };
    Ok(Mask {
        xor: Some(xor),
        ..Mask::new(and)
    }
    .apply(probe, bitmap))
}

/// The bitmap whose headers are at `offset`. It must be of the size in `description`.
fn colour_bitmap(probe: &Probe, offset: u64, mut description: Description) -> Result<Image> {
    let dib =
        Dib::parse(&probe.read_vec(offset, Dib::LONGEST)?, offset, &TYPES).ok_or_else(|| {
            Error::Damaged(format!(
                "expected the colour bitmap's header at offset {offset}, in a file of {} bytes",
                probe.len()
            ))
        })?;
    dib.check(probe)?;
    let info = &dib.info;
    let raster = &description.raster;
    let sign = if info.is_top_down() { "-" } else { "" };
    if (info.width(), info.height(), sign) != (raster.width.into(), raster.height.into(), "") {
        return Err(Error::Damaged(format!(
            "the colour bitmap is {}x{sign}{}; expected {}x{}, as its masks are",
            info.width(),
            info.height(),
            raster.width,
            raster.height
        )));
    }
    description.depth = info.depth();
    report::describe_info(info, &mut description);
    picture::pixels(probe, info, &Placement::as_stated(&dib), description)
}
