//! The bitmaps of Windows 2: a 16-byte header, then rows from the top, in which 1 is white.

use crate::codec::bytes::le16;
use crate::codec::reader::{Decoder, Found, Image, Probe, note_surplus};
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::image::{Description, Palette, Pixels};
use crate::source::Source;

const MAGIC: [u8; 4] = [2, 0, 0, 0];
const HEADER_LEN: usize = 16;

/// Fields are those of a `BITMAP` structure.
struct Header {
    width: u32,
    height: u32,
    width_bytes: u32,
    planes: u32,
    bits_pixel: u32,
}

impl Header {
    /// Parses a plausible header.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes
            .first_chunk::<HEADER_LEN>()
            .filter(|bytes| bytes.starts_with(&MAGIC))?;
        let [width, height, width_bytes] = [4, 6, 8].map(|at| le16(bytes, at));
        let planes = u32::from(bytes[10]);
        let bits_pixel = u32::from(bytes[11]);
        let padding = width_bytes.checked_sub((width * bits_pixel).div_ceil(8))?;
        let is_plausible = width > 0
            && height > 0
            && width_bytes.is_multiple_of(2)
            && padding < 4
            && matches!((planes, bits_pixel), (1..=4, 1) | (1, 2 | 4 | 8 | 24));
        is_plausible.then_some(Self {
            width,
            height,
            width_bytes,
            planes,
            bits_pixel,
        })
    }

    fn rows(&self) -> StoredRows {
        let stride = self.width_bytes as usize;
        StoredRows {
            offset: HEADER_LEN as u64,
            stride,
            depth: 1,
            lead: 0,
        }
    }

    /// Whether the file ends with the rows, or with a second copy of the bitmap as it was for one
    /// display. That copy's header lacks the first word.
    fn proves_itself(&self, file_len: u64) -> bool {
        let end = self.rows().after(self.height * self.planes).offset;
        file_len == end || file_len == 2 * end - 2
    }
}

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let header = Header::parse(&probe.head)
        .filter(|header| header.proves_itself(probe.len()) || probe.has_extension("bmp"));
    Ok(header.map(|header| image(probe, &header)).into())
}

pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    Header::parse(&start.head).is_some()
}

/// The bitmap that a resource starts with, if it is one of these.
pub(in crate::formats) fn resource(probe: &Probe) -> Option<Result<Image>> {
    Header::parse(&probe.head).map(|header| image(probe, &header))
}

fn image(probe: &Probe, header: &Header) -> Result<Image> {
    let &Header {
        width,
        height,
        width_bytes,
        planes,
        bits_pixel,
    } = header;
    if (planes, bits_pixel) != (1, 1) {
        return Err(Error::Unsupported(format!(
            "a Windows 2 bitmap with bmPlanes {planes} and bmBitsPixel {bits_pixel} is not \
             supported; expected 1 and 1"
        )));
    }
    let pixels = Pixels::Indexed {
        bits: 1,
        palette: Palette::grey_ramp(1),
    };
    let raster = probe.raster(width.into(), height.into(), pixels)?;
    let mut description = Description::new("bmp", 1, raster);
    description.field("bmWidth", width);
    description.field("bmHeight", height);
    description.field("bmWidthBytes", width_bytes);
    description.field("bmPlanes", planes);
    description.field("bmBitsPixel", bits_pixel);
    let rows = header.rows();
    note_surplus(probe, rows.after(height).offset, &mut description);
    let damage = probe.shortage(&description, rows.offset, rows.len(height));
    Ok(Image {
        damage,
        ..Image::new(description, Decoder::random(rows))
    })
}
