//! A bitmap that QuickTime has compressed. Only JPEG is read.

use std::ops::Range;
use std::sync::Arc;

use super::bitmap::{Content, EmbeddedJpeg, Mode, PlacedBitmap};
use super::data::Data;
use crate::codec::bytes::be32;
use crate::codec::reader::{Decoder, Probe, unsupported};
use crate::codec::region::{Span, within};
use crate::error::{Error, Result};
use crate::formats::jpeg;
use crate::formats::mac::rectangle::Rectangle;
use crate::formats::mac::text;

const FIELDS_LEN: usize = 68;

/// The bitmap in the data of an opcode, and its depth.
pub(super) fn read(probe: &Probe, bytes: Range<u64>) -> Result<(PlacedBitmap, u32)> {
    let mut data = Data::new(probe, bytes.clone());
    let fields = data.bytes(FIELDS_LEN)?;
    let matrix = std::array::from_fn(|index| be32(fields, 2 + 4 * index) as i32);
    let matte_len = be32(fields, 38);
    let source = Rectangle::parse(fields, 52);
    let mask_len = be32(fields, 64);
    if matte_len > 0 {
        data.skip_block(4)?;
        data.skip(matte_len.into())?;
    }
    data.skip(mask_len.into())?;

    data.need(8)?;
    let compressor = &data.peek(8)?[4..];
    if compressor != b"jpeg" {
        let what = format_args!("the QuickTime compressor '{}'", text::value(compressor));
        return Err(unsupported(what, "'jpeg'"));
    }
    data.skip_block(4)?;
    if data.peek(2)? != [0xff, 0xd8] {
        return Err(Error::Damaged("its data does not start as a JPEG".into()));
    }
    let image = jpeg::image(probe, data.offset())?;
    let region = Arc::new(Span::up_to(probe, bytes.end));
    let Decoder::Sequential(decoder) = within(region, image.decoder) else {
        unreachable!("a JPEG is decoded from the top");
    };
    let raster = image.description.raster;
    let bitmap = PlacedBitmap {
        bounds: Rectangle::of_size(raster.width, raster.height),
        source,
        destination: transformed(source, matrix),
        mode: Mode::Copy,
        content: Content::Jpeg(Box::new(EmbeddedJpeg { raster, decoder })),
    };
    Ok((bitmap, image.description.depth))
}

/// Scales and moves `rectangle` by a matrix whose numbers have 16 bits after the point.
fn transformed(rectangle: Rectangle, matrix: [i32; 9]) -> Rectangle {
    let along = |at: i64, scale: usize, shift: usize| {
        (at * i64::from(matrix[scale]) + i64::from(matrix[shift]) + (1 << 15)) >> 16
    };
    Rectangle {
        top: along(rectangle.top, 4, 7),
        left: along(rectangle.left, 0, 6),
        bottom: along(rectangle.bottom, 4, 7),
        right: along(rectangle.right, 0, 6),
    }
}
