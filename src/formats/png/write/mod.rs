//! The `.png` and `.thumb.png` views.
//!
//! The zlib stream is spread over `IDAT` chunks: one for each strip of rows, and one for its
//! checksum. A strip's deflate blocks end on a byte and refer to nothing before them, so each is
//! encoded by itself.

mod chunk;
mod deflated;
mod division;
mod filter;
mod stored;
mod zlib;

use self::chunk::{chunk, push_chunk};
use crate::codec::layout::{Layout, Strips, Target};
use crate::error::Result;
use crate::image::{Description, Pixels};
use crate::options::PngCompression;

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    let strips = match target.options.png_compression {
        PngCompression::None => return stored_layout(target),
        compression => deflated::strips(target.raster(), compression),
    };
    Ok(layout_of(target.description, Strips::Compressed(strips)))
}

/// A PNG whose size follows from the header, whatever the options say.
pub(in crate::formats) fn stored_layout(target: &Target) -> Result<Layout> {
    let mut layout = layout_of(
        target.description,
        Strips::Sized(stored::strips(target.raster())),
    );
    // In the first strip, the stream's header would make that longer than the others.
    push_chunk(&mut layout.prefix, b"IDAT", &[&zlib::HEADER]);
    Ok(layout)
}

fn layout_of(description: &Description, strips: Strips) -> Layout {
    Layout {
        prefix: prefix(description),
        strips,
        suffix: chunk(b"IEND", &[]),
    }
}

/// The discriminant is the number in `IHDR`.
#[derive(Clone, Copy)]
enum ColourType {
    Truecolour = 2,
    Indexed = 3,
    TruecolourWithAlpha = 6,
}

fn prefix(description: &Description) -> Vec<u8> {
    const METRE: u8 = 1;
    const DEFLATE: u8 = 0;
    let raster = &description.raster;
    let (bit_depth, colour_type) = match &raster.pixels {
        Pixels::Indexed { bits, .. } => (*bits as u8, ColourType::Indexed),
        Pixels::Rgb => (8, ColourType::Truecolour),
        Pixels::Rgba => (8, ColourType::TruecolourWithAlpha),
    };

    let pair = |numbers: [u32; 2]| numbers.map(u32::to_be_bytes).concat();
    let mut out = b"\x89PNG\r\n\x1a\n".to_vec();
    let size = pair([raster.width, raster.height]);
    push_chunk(
        &mut out,
        b"IHDR",
        &[&size, &[bit_depth, colour_type as u8, DEFLATE, 0, 0]],
    );
    for (kind, data) in description.colorimetry.chunks() {
        // A PNG must not have both.
        if kind != b"sRGB" || description.profile.is_none() {
            push_chunk(&mut out, kind, &[data]);
        }
    }
    if let Some(profile) = &description.profile {
        // A layout is made for each `stat` and each read, which is too often to compress it.
        let stream = zlib::stored_stream(profile);
        push_chunk(&mut out, b"iCCP", &[b"ICC profile\0", &[DEFLATE], &stream]);
    }
    if let Some(palette) = raster.pixels.palette() {
        push_chunk(&mut out, b"PLTE", &[palette.as_flattened()]);
        if palette.has_alpha() {
            push_chunk(&mut out, b"tRNS", &[palette.alphas()]);
        }
    }
    if let Some(resolution) = description.resolution {
        push_chunk(&mut out, b"pHYs", &[&pair(resolution), &[METRE]]);
    }
    out
}
