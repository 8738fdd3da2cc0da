//! Strips that are filtered and deflated.
//!
//! `miniz_oxide` has no paths that depend on the processor, so every machine makes the same bytes.

use std::io;

use miniz_oxide::deflate::core::{
    CompressorOxide, TDEFLFlush, TDEFLStatus, compress_to_output, create_comp_flags_from_zip_params,
};

use super::chunk::{CHUNK_HEAD, CHUNK_TAIL, seal_chunk};
use super::division::Division;
use super::zlib;
use crate::formats::layout::{Adler, CompressedStrip, CompressedStrips, EncodeStrip};
use crate::image::{Pixels, Raster};
use crate::options::PngCompression;

/// Each strip starts with an empty window of 32 KiB, which at this length costs little.
const STRIP_LEN: usize = 512 << 10;

/// The discriminant is PNG's filter type.
#[derive(Clone, Copy)]
enum Filter {
    None = 0,
    Sub = 1,
    Up = 2,
    Paeth = 4,
}

pub(super) fn strips(raster: &Raster, compression: PngCompression) -> CompressedStrips {
    let best = compression == PngCompression::Best;
    let filters: &[Filter] = match raster.pixels {
        Pixels::Indexed { .. } => &[Filter::None],
        _ if best => &[Filter::None, Filter::Sub, Filter::Up, Filter::Paeth],
        _ => &[Filter::Up],
    };
    let pixel_len = raster.pixels.bits().div_ceil(8) as usize;
    let division = Division::new(raster, STRIP_LEN);
    let encode: Box<EncodeStrip> = Box::new(move |strip, rows| {
        let mut lines = vec![0; division.len(strip)];
        let mut above = match division.rows(strip).start {
            0 => vec![0; division.line_len - 1],
            y => rows.row(y - 1)?.to_vec(),
        };
        for (y, line) in division.rows(strip).zip(lines.chunks_exact_mut(division.line_len)) {
            let row = rows.row(y)?;
            filter(filters, pixel_len, &above, row, line);
            above.copy_from_slice(row);
        }
        Ok(CompressedStrip {
            bytes: chunk(&lines, if best { 9 } else { 1 })?,
            checksum: Adler::of(&lines),
        })
    });
    CompressedStrips { count: division.count(), encode, trailer: zlib::closing_chunk }
}

/// Writes `row` to `line` through whichever of `filters` leaves the smallest differences.
fn filter(filters: &[Filter], pixel_len: usize, above: &[u8], row: &[u8], line: &mut [u8]) {
    let cost = |&filter: &Filter| -> u64 {
        filter.apply(pixel_len, above, row, &mut line[1..]);
        line[1..].iter().map(|&byte| u64::from((byte as i8).unsigned_abs())).sum()
    };
    let chosen = match filters {
        &[only] => only,
        _ => filters.iter().copied().min_by_key(cost).unwrap_or(Filter::None),
    };
    line[0] = chosen as u8;
    chosen.apply(pixel_len, above, row, &mut line[1..]);
}

impl Filter {
    fn apply(self, pixel_len: usize, above: &[u8], row: &[u8], out: &mut [u8]) {
        /// Subtracts from each byte what `predict` makes of those left, above and above left of it.
        fn subtract(
            pixel_len: usize,
            above: &[u8],
            row: &[u8],
            out: &mut [u8],
            predict: impl Fn(u8, u8, u8) -> u8,
        ) {
            for i in 0..pixel_len {
                out[i] = row[i].wrapping_sub(predict(0, above[i], 0));
            }
            let (here, before) =
                (row[pixel_len..].iter().zip(&above[pixel_len..]), row.iter().zip(above));
            for (out, ((byte, &up), (&left, &corner))) in
                out[pixel_len..].iter_mut().zip(here.zip(before))
            {
                *out = byte.wrapping_sub(predict(left, up, corner));
            }
        }
        match self {
            Self::None => out.copy_from_slice(row),
            Self::Sub => subtract(pixel_len, above, row, out, |left, _, _| left),
            Self::Up => subtract(pixel_len, above, row, out, |_, up, _| up),
            Self::Paeth => subtract(pixel_len, above, row, out, paeth),
        }
    }
}

fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let estimate = i16::from(left) + i16::from(up) - i16::from(corner);
    let [to_left, to_up, to_corner] = [left, up, corner].map(|byte| estimate.abs_diff(byte.into()));
    if to_left <= to_up && to_left <= to_corner {
        left
    } else if to_up <= to_corner {
        up
    } else {
        corner
    }
}

/// An `IDAT` chunk of deflate blocks that end on a byte and are not final.
fn chunk(lines: &[u8], level: i32) -> io::Result<Vec<u8>> {
    const RAW_DEFLATE: i32 = -15;
    let mut compressor =
        CompressorOxide::new(create_comp_flags_from_zip_params(level, RAW_DEFLATE, 0));
    let mut chunk = vec![0; CHUNK_HEAD];
    let outcome = compress_to_output(&mut compressor, lines, TDEFLFlush::Sync, |bytes| {
        chunk.extend_from_slice(bytes);
        true
    });
    if outcome != (TDEFLStatus::Okay, lines.len()) {
        return Err(io::Error::other(format!("deflate failed: {:?}", outcome.0)));
    }
    chunk.extend([0; CHUNK_TAIL]);
    seal_chunk(&mut chunk, b"IDAT");
    chunk.shrink_to_fit();
    Ok(chunk)
}
