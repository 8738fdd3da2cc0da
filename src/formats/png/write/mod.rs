//! The `.png` view.
//!
//! The zlib stream is spread over `IDAT` chunks: one for its header, one for each strip of rows,
//! and one for its closing block and checksum. A strip's deflate blocks end on a byte and refer to
//! nothing before them, so each is encoded by itself.

mod deflated;
mod stored;

use std::ops::Range;

use crate::error::Result;
use crate::formats::layout::{Adler, Layout, Suffix, Target};
use crate::image::{Pixels, Raster};
use crate::options::PngCompression;

/// A chunk's length and type, before its data.
const CHUNK_HEAD: usize = 8;
/// A chunk's CRC, after its data.
const CHUNK_TAIL: usize = 4;

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    layout_with(target, target.options.png_compression)
}

/// A PNG whose size follows from the header, whatever the options say.
pub(in crate::formats) fn stored_layout(target: &Target) -> Result<Layout> {
    layout_with(target, PngCompression::None)
}

fn layout_with(target: &Target, compression: PngCompression) -> Result<Layout> {
    let (strip_count, strips) = match compression {
        PngCompression::None => stored::strips(target.raster()),
        compression => deflated::strips(target.raster(), compression),
    };
    Ok(Layout {
        prefix: prefix(target),
        strip_count,
        strips,
        suffix: Suffix::Checksummed(suffix),
        exact: true,
    })
}

fn prefix(target: &Target) -> Vec<u8> {
    const METRE: u8 = 1;
    const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
    let raster = target.raster();
    let (bit_depth, colour_type) = match raster.pixels {
        Pixels::Indexed { bits, .. } => (bits as u8, 3),
        Pixels::Rgb => (8, 2),
        Pixels::Rgba => (8, 6),
    };
    let pair = |numbers: [u32; 2]| numbers.map(u32::to_be_bytes).concat();
    let mut out = b"\x89PNG\r\n\x1a\n".to_vec();
    push_chunk(
        &mut out,
        b"IHDR",
        &[&pair([raster.width, raster.height]), &[bit_depth, colour_type, 0, 0, 0]],
    );
    if let Some(palette) = raster.pixels.palette() {
        push_chunk(&mut out, b"PLTE", &[palette.as_flattened()]);
        if palette.has_alpha() {
            push_chunk(&mut out, b"tRNS", &[palette.alphas()]);
        }
    }
    if let Some(resolution) = target.description.resolution {
        push_chunk(&mut out, b"pHYs", &[&pair(resolution), &[METRE]]);
    }
    push_chunk(&mut out, b"IDAT", &[&ZLIB_HEADER]);
    out
}

fn suffix(adler: Adler) -> Vec<u8> {
    const EMPTY_FINAL_BLOCK: [u8; 2] = [0x03, 0x00];
    let mut out = Vec::new();
    push_chunk(&mut out, b"IDAT", &[&EMPTY_FINAL_BLOCK, &adler.sum.to_be_bytes()]);
    push_chunk(&mut out, b"IEND", &[]);
    out
}

fn push_chunk(out: &mut Vec<u8>, kind: &[u8; 4], parts: &[&[u8]]) {
    let start = out.len();
    out.extend([0; CHUNK_HEAD]);
    parts.iter().for_each(|part| out.extend_from_slice(part));
    out.extend([0; CHUNK_TAIL]);
    seal_chunk(&mut out[start..], kind);
}

/// Fills in the length, type and CRC around the data that `chunk` already holds.
fn seal_chunk(chunk: &mut [u8], kind: &[u8; 4]) {
    let (body, crc) = chunk.split_at_mut(chunk.len() - CHUNK_TAIL);
    let data_len = (body.len() - CHUNK_HEAD) as u32;
    body[..4].copy_from_slice(&data_len.to_be_bytes());
    body[4..CHUNK_HEAD].copy_from_slice(kind);
    crc.copy_from_slice(&crc32fast::hash(&body[4..]).to_be_bytes());
}

/// How the rows are divided among strips.
#[derive(Clone, Copy)]
struct Division {
    /// A row's bytes, with its filter type.
    line_len: usize,
    rows_a_strip: u32,
    height: u32,
}

impl Division {
    /// Strips of at most `strip_len` bytes, or of one row if that is longer.
    fn new(raster: &Raster, strip_len: usize) -> Self {
        let line_len = 1 + raster.row_len();
        Self { line_len, rows_a_strip: (strip_len / line_len).max(1) as u32, height: raster.height }
    }

    fn count(self) -> u32 {
        self.height.div_ceil(self.rows_a_strip)
    }

    fn rows(self, strip: u32) -> Range<u32> {
        strip * self.rows_a_strip..self.height.min((strip + 1) * self.rows_a_strip)
    }

    /// The bytes that a strip has before compression.
    fn len(self, strip: u32) -> usize {
        self.rows(strip).len() * self.line_len
    }
}
