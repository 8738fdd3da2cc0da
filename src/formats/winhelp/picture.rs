//! One bitmap of a set. Once it is unpacked, a DIB's rows are those of a BMP.

use std::io;
use std::sync::Arc;

use super::packing::Packing;
use super::set::PictureHeader;
use crate::codec::budget::{Demand, Input, Temporary};
use crate::codec::bytes::ByteOrder;
use crate::codec::masks::{Masks, RGB_888};
use crate::codec::output::Output;
use crate::codec::reader::{
    DecodeBand, DecodeStaged, Decoder, Image, Probe, RowOrder, header_cut_short,
    note_short_palette, per_metre, unsupported,
};
use crate::codec::region::{Region, Span, within};
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::image::{Band, Description, Findings, Palette, Pixels, Stretch, Value};
use crate::source::Source;

const RGB_555: [u32; 4] = [0x7c00, 0x3e0, 0x1f, 0];
/// The resolution of an EGA. Other unequal ones are too near square, or are rubbish.
const TALL_PIXELS: [u32; 2] = [96, 48];
/// Two bytes of LZ77 make nine runs, each of up to 127 bytes.
const MOST_EXPANSION: u64 = 9 * 128 / 2;

/// The picture in a set that stops at `end`.
pub(super) fn image(probe: &Probe, header: &PictureHeader, end: u64) -> Result<Image> {
    let PictureHeader {
        width,
        height,
        depth,
        ..
    } = *header;
    let raster = probe.raster(width.into(), height.into(), pixels(probe, header, end)?)?;
    let mut description = Description::new("winhelp", depth, raster);
    describe(header, &mut description);
    let masks = match depth {
        ..=8 => None,
        16 => Some(RGB_555),
        _ => Some(RGB_888),
    };
    let masks = masks.map(|masks| Masks::new(masks, depth, ByteOrder::Little, &mut description));
    let (order, padding) = match header.is_dib {
        true => (RowOrder::BottomUp, 4),
        false => (RowOrder::TopDown, 2),
    };
    let stored = StoredRows::padded(0, width, depth, padding);
    let needed = stored.len(height);
    let rows = BitmapRows {
        stored,
        needed,
        masks: masks.transpose()?,
        packing: header.packing,
    };

    let start = header.data.start;
    let data = Span::new(probe, start, header.data.end.min(end).saturating_sub(start));
    let (decoder, expansion) = match header.packing {
        Packing::None => (Decoder::random(rows), 1),
        _ => (Decoder::Staged(Box::new(rows)), MOST_EXPANSION),
    };
    let damage = (data.len() * expansion < needed).then(|| {
        format!(
            "pixel data is cut short: {width}x{height} at depth {depth} takes {needed} bytes once \
             unpacked, found {} after offset {start}",
            data.len()
        )
    });
    Ok(Image {
        order,
        damage,
        demand: Demand {
            expansion,
            ..Demand::default()
        },
        ..Image::new(description, within(Arc::new(data), decoder))
    })
}

fn pixels(probe: &Probe, header: &PictureHeader, end: u64) -> Result<Pixels> {
    let PictureHeader { planes, depth, .. } = *header;
    let palette = match (header.is_dib, depth) {
        (true, 1 | 4 | 8) => palette(probe, header, end)?,
        (true, 16 | 24 | 32) => return Ok(Pixels::Rgb),
        (true, _) => {
            let what = format_args!("a DIB of depth {depth}");
            return Err(unsupported(what, "1, 4, 8, 16, 24 or 32"));
        }
        (false, 1) if planes == 1 => Palette::grey_ramp(1),
        (false, _) => {
            let what = format_args!("a DDB with {planes} planes of depth {depth}");
            return Err(unsupported(what, "one plane of depth 1"));
        }
    };
    Ok(Pixels::Indexed {
        bits: depth,
        palette,
    })
}

fn palette(probe: &Probe, header: &PictureHeader, end: u64) -> Result<Palette> {
    let most = 1 << header.depth;
    let count = match header.colours_used as usize {
        0 => most,
        used => used.min(most),
    };
    let offset = header.palette_offset;
    let found = (end - offset).min(4 * count as u64) as usize;
    if found < 4 * count {
        return Err(header_cut_short("palette", offset, 4 * count, found));
    }
    let entries = probe.read_vec(offset, found)?;
    let colour = |&[blue, green, red, _]: &[u8; 4]| [red, green, blue];
    Ok(Palette::new(
        entries.as_chunks().0.iter().map(colour).collect(),
    ))
}

fn describe(header: &PictureHeader, description: &mut Description) {
    let kind = match header.is_dib {
        true => Value::named(6, "DIB"),
        false => Value::named(5, "DDB"),
    };
    description.field("picture-type", kind);
    description.field("packing", header.packing.value());
    description.field("x-dpi", header.resolution[0]);
    description.field("y-dpi", header.resolution[1]);
    description.resolution = per_metre(header.resolution);
    if header.resolution == TALL_PIXELS {
        description.stretch = Stretch::TALL;
    }
    note_short_palette(description);
}

struct BitmapRows {
    stored: StoredRows,
    /// The bytes in all of them.
    needed: u64,
    /// Unless they have indices.
    masks: Option<Masks>,
    packing: Packing,
}

impl DecodeBand for BitmapRows {
    fn decode(&self, data: &Input, band: &mut Band) -> io::Result<()> {
        self.arrange(data, band)
    }
}

impl DecodeStaged for BitmapRows {
    fn unpack(&self, data: &Input, unpacked: &mut Temporary) -> io::Result<Findings> {
        let mut sink = |piece: &[u8]| unpacked.append(piece);
        let mut out = Output::new(*data, self.needed, &mut sink);
        let outcome = self.packing.unpack(data, &mut out);
        out.flush()?;
        let damage = match outcome {
            // What follows the rows does not matter.
            Ok(()) | Err(Error::Damaged(_)) if out.is_full() => None,
            Ok(()) => Some(format!(
                "pixel data is cut short: expected {} bytes once unpacked, found {}",
                self.needed,
                out.made()
            )),
            Err(Error::Damaged(damage)) => Some(damage),
            Err(error) => return Err(io::Error::other(error)),
        };
        Ok(Findings {
            damage,
            ..Findings::default()
        })
    }

    fn arrange(&self, unpacked: &dyn Source, band: &mut Band) -> io::Result<()> {
        self.stored
            .decode(unpacked, band, |stored, row| match &self.masks {
                Some(masks) => masks.convert(stored, row),
                None => row.copy_from_slice(&stored[..row.len()]),
            })
    }
}
