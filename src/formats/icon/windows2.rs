//! The icons and cursors of Windows 2, which are found only as resources: a header of 14 bytes, an
//! AND plane and an XOR plane, from the top.

use super::masked::Mask;
use crate::codec::bytes::le16;
use crate::codec::reader::{Decoder, Image, Probe};
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::image::{Description, Palette, Pixels, Point};

const HEADER_LEN: usize = 14;
const CURSOR: u8 = 3;
/// Rows are padded to a word. The masks of a band are read whole, so far more is refused.
const MOST_PADDING: u32 = 16;

/// Gives `None` unless the file starts as one. A later cursor may start alike, but has no width there.
pub(in crate::formats) fn image(probe: &Probe) -> Option<Result<Image>> {
    let header @ &[kind @ (1 | CURSOR), 1, ..] = probe.head.first_chunk::<HEADER_LEN>()? else {
        return None;
    };
    let [x, y, width, height, stride] = [2, 4, 6, 8, 10].map(|at| le16(header, at));
    (width > 0 && stride >= width.div_ceil(8)).then(|| {
        let longest = width.div_ceil(8) + MOST_PADDING;
        if stride > longest {
            return Err(Error::Damaged(format!(
                "csWidthBytes is {stride}; expected at most {longest} for {width} pixels"
            )));
        }
        let pixels = Pixels::Indexed {
            bits: 1,
            palette: Palette::grey_ramp(1),
        };
        let mut description =
            Description::new("ico", 1, probe.raster(width.into(), height.into(), pixels)?);
        description.hotspot = (kind == CURSOR && x < width && y < height).then_some(Point {
            x: x as i32,
            y: y as i32,
        });
        description.field("csHotX", x);
        description.field("csHotY", y);
        description.field("csWidthBytes", stride);
        let and = StoredRows {
            offset: HEADER_LEN as u64,
            stride: stride as usize,
            depth: 1,
            lead: 0,
        };
        let xor = and.after(height);
        let damage = probe.shortage(&description, and.offset, and.len(2 * height));
        Ok(Mask {
            xor: Some(xor),
            ..Mask::new(and)
        }
        .apply(
            probe,
            Image {
                damage,
                ..Image::new(description, Decoder::random(xor))
            },
        ))
    })
}
