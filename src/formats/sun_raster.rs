//! Sun raster files: eight big-endian fields, a colour map, and rows that are padded to 16 bits and
//! may be run-length coded. `ras_length` is often 0 or wrong, and is only reported.

use crate::codec::bytes::ByteOrder;
use crate::codec::masks::{BGR_888, Masks, RGB_888};
use crate::codec::reader::{
    Found, Image, Probe, header_cut_short, note_short_palette, note_surplus,
};
use crate::codec::runs::{Run, RunCode, SHORT_RUN, rows_decoder};
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::image::{Colour, Description, Palette, Pixels, Value};
use crate::source::Source;

const MAGIC: [u8; 4] = [0x59, 0xa6, 0x6a, 0x95];
const HEADER_LEN: usize = 32;

const TYPES: [&str; 4] = ["RT_OLD", "RT_STANDARD", "RT_BYTE_ENCODED", "RT_FORMAT_RGB"];
const RT_BYTE_ENCODED: u32 = 2;
const RT_FORMAT_RGB: u32 = 3;

const MAP_TYPES: [&str; 3] = ["RMT_NONE", "RMT_EQUAL_RGB", "RMT_RAW"];
const RMT_EQUAL_RGB: u32 = 1;

/// Fields are those of `struct rasterfile`.
#[derive(Clone, Copy)]
struct Header {
    width: u32,
    height: u32,
    depth: u32,
    length: u32,
    ras_type: u32,
    maptype: u32,
    maplength: u32,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let [
            _,
            width,
            height,
            depth,
            length,
            ras_type,
            maptype,
            maplength,
        ] = ByteOrder::Big
            .u32s(bytes)
            .ok_or_else(|| header_cut_short("header", 0, HEADER_LEN, bytes.len()))?;
        let (name, found, expected) = match (depth, ras_type, maptype) {
            (1 | 4 | 8 | 24 | 32, ..=3, ..=2) => {
                return Ok(Self {
                    width,
                    height,
                    depth,
                    length,
                    ras_type,
                    maptype,
                    maplength,
                });
            }
            (_, 4.., _) => ("ras_type", ras_type, "0 to 3"),
            (_, _, 3..) => ("ras_maptype", maptype, "0 to 2"),
            _ => ("ras_depth", depth, "1, 4, 8, 24 or 32"),
        };
        Err(Error::Unsupported(format!(
            "{name} {found} is not supported; expected {expected}"
        )))
    }

    fn describe(self, description: &mut Description) {
        description.field("ras_length", self.length);
        description.field(
            "ras_type",
            Value::named(self.ras_type, TYPES[self.ras_type as usize]),
        );
        let maptype = Value::named(self.maptype, MAP_TYPES[self.maptype as usize]);
        description.field("ras_maptype", maptype);
        description.field("ras_maplength", self.maplength);
    }

    /// The colours that a pixel or a sample can index. They are stored as reds, greens, then blues.
    fn map(self, probe: &Probe) -> Result<Vec<Colour>> {
        let offset = HEADER_LEN as u64;
        let len = self.maplength as usize;
        let found = probe.available(offset, len);
        if found < len {
            return Err(header_cut_short("colour map", offset, len, found));
        }
        let stored = if self.maptype == RMT_EQUAL_RGB {
            len / 3
        } else {
            0
        };
        let count = stored.min(1 << self.depth.min(8));
        let column = |which: usize| probe.read_vec(offset + (which * stored) as u64, count);
        let reds = column(0)?;
        let greens = column(1)?;
        let blues = column(2)?;
        Ok((0..count).map(|i| [reds[i], greens[i], blues[i]]).collect())
    }
}

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    Ok(probe.head.starts_with(&MAGIC).then(|| image(probe)).into())
}

fn image(probe: &Probe) -> Result<Image> {
    let header @ Header {
        width,
        height,
        depth,
        ..
    } = Header::parse(&probe.head)?;
    let raster = probe.raster(width.into(), height.into(), Pixels::ink())?;
    let mut description = Description::new("sun-raster", depth, raster);
    header.describe(&mut description);
    let colouring = Colouring::new(header, header.map(probe)?, &mut description)?;
    let convert = move |stored: &[u8], row: &mut [u8]| colouring.convert(stored, row);
    let offset = HEADER_LEN as u64 + u64::from(header.maplength);
    let rows = StoredRows::padded(offset, width, depth, 2);
    let code = (header.ras_type == RT_BYTE_ENCODED).then_some(ByteEncoding);
    let mut damage = None;
    if code.is_none() {
        note_surplus(probe, rows.after(height).offset, &mut description);
        damage = probe.shortage(&description, offset, rows.len(height));
    }
    let decoder = rows_decoder(code, rows, height, convert);
    Ok(Image {
        damage,
        ..Image::new(description, decoder)
    })
}

enum Colouring {
    Index,
    Direct(Masks),
}

impl Colouring {
    /// Says in `description` what the pixels become.
    fn new(header: Header, map: Vec<Colour>, description: &mut Description) -> Result<Self> {
        let bits = header.depth;
        if map.is_empty() && header.maplength > 0 {
            description.note("the colour map is not of reds, greens and blues, and is not applied");
        }
        if bits > 8 {
            let masks = if header.ras_type == RT_FORMAT_RGB {
                RGB_888
            } else {
                BGR_888
            };
            let masks = Masks::new(masks, bits, ByteOrder::Big, description)?;
            match map.len() {
                0 => {}
                256 => description.note("the colour map is assumed to apply to each sample"),
                _ => description
                    .note("the colour map does not cover every level, and is not applied"),
            }
            return Ok(Self::Direct(if map.len() == 256 {
                masks.through_map(&map)
            } else {
                masks
            }));
        }
        description.raster.pixels = match (map.is_empty(), bits) {
            (true, 1) => Pixels::ink(),
            (true, _) => Pixels::Indexed {
                bits,
                palette: Palette::grey_ramp(bits),
            },
            (false, _) => Pixels::Indexed {
                bits,
                palette: Palette::new(map),
            },
        };
        note_short_palette(description);
        Ok(Self::Index)
    }

    fn convert(&self, stored: &[u8], row: &mut [u8]) {
        match self {
            Self::Index => row.copy_from_slice(&stored[..row.len()]),
            Self::Direct(masks) => masks.convert(stored, row),
        }
    }
}

/// `80 00` is one `80`, `80 n v` is n + 1 of v, and any other byte is itself.
#[derive(Clone, Copy)]
struct ByteEncoding;

const ESCAPE: u8 = 0x80;

impl RunCode for ByteEncoding {
    const LONGEST: usize = SHORT_RUN;
    const CROSSES_ROWS: bool = true;

    #[inline]
    fn parse(self, codes: &[u8]) -> Option<Run> {
        match *codes {
            [ESCAPE, 0, ..] => Some(Run {
                code_len: 2,
                data: 0..1,
                times: 1,
            }),
            [ESCAPE, count, _, ..] => Some(Run {
                code_len: 3,
                data: 2..3,
                times: usize::from(count) + 1,
            }),
            [ESCAPE, ..] | [] => None,
            _ => {
                let len = codes.first_chunk().map_or(1, bytes_before_escape);
                Some(Run {
                    code_len: len,
                    data: 0..len,
                    times: 1,
                })
            }
        }
    }
}

/// Looks at all the bytes at once: subtracting 1 from each borrows first at the first zero.
#[inline]
fn bytes_before_escape(&bytes: &[u8; SHORT_RUN]) -> usize {
    let each = |byte: u8| u128::from_le_bytes([byte; SHORT_RUN]);
    let zero_at_escapes = u128::from_le_bytes(bytes) ^ each(ESCAPE);
    let borrows = zero_at_escapes.wrapping_sub(each(1)) & !zero_at_escapes & each(0x80);
    borrows.trailing_zeros() as usize / 8
}
