//! OS/2 icons and pointers, alone or in an array.
//!
//! An image starts with a bitmap of one bit and twice the height: as a picture, the AND mask above
//! and the XOR mask below. In a colour image, the headers of a second bitmap follow its palette.

use super::masked::Mask;
use super::order::{self, Entry};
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
    let in_array = probe.head.starts_with(array::MAGIC);
    let first = &probe.head[if in_array { array::HEADER_LEN.min(probe.head.len()) } else { 0 }..];
    let entries = match Dib::parse(first, 0, &TYPES[..4]) {
        None => Vec::new(),
        Some(dib) if !in_array => vec![entry(probe, dib)],
        Some(_) => {
            let entries = array::entries(probe, &TYPES, |dib| entry(probe, dib))?.into_iter();
            entries.map(|entry| entry.unwrap_or_else(|error| Entry::lost(Err(error)))).collect()
        }
    };
    Ok(order::best_first(entries))
}

fn entry(probe: &Probe, dib: Dib) -> Entry {
    let area = dib.info.width() * dib.info.height();
    match dib.file.filter(|file| file.file_type != BITMAP) {
        Some(file) => Entry { area: area / 2, image: image(probe, file, &dib) },
        None => Entry { area, image: picture::image(probe, dib) },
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
    let pixels = Pixels::Indexed { bits: 1, palette: Palette::grey_ramp(1) };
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
        Image { order: RowOrder::BottomUp, ..Image::new(description, Decoder::random(xor)) }
    };
    Ok(Mask { and, xor: Some(xor), alpha: None }.apply(probe, bitmap))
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
    let (info, raster) = (&dib.info, &description.raster);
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
