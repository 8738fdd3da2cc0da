//! MacPaint: a version and the brush patterns, and then a page of 576x720 in PackBits.
//!
//! There is no magic number, so every row must be packed as MacPaint would have packed it.

use crate::codec::bytes::be32;
use crate::codec::reader::{Found, Image, Probe, header_cut_short};
use crate::codec::runs::{PackBits, RunCode, rows_decoder};
use crate::codec::stored::StoredRows;
use crate::error::Result;
use crate::image::{Description, Pixels};
use crate::source::Source;

pub(in crate::formats) const FORMAT: &str = "macpaint";
const HEADER_LEN: usize = 512;
const WIDTH: u32 = 576;
const HEIGHT: usize = 720;
const ROW_LEN: usize = WIDTH as usize / 8;
/// A row takes up to 73 bytes. Zeros would pass for rows of 144.
const LONGEST_ROW: usize = 100;
const SHORTEST: u64 = (HEADER_LEN + 2 * HEIGHT) as u64;
pub(in crate::formats) const LONGEST: u64 = 128 << 10;

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    if !(SHORTEST..=LONGEST).contains(&probe.len()) || !may_start(probe) {
        return Ok(Found::none());
    }
    let codes = probe.read_vec(HEADER_LEN as u64, HEIGHT * LONGEST_ROW)?;
    match whole_rows(&codes) {
        Some(HEIGHT) => unproven(probe),
        _ => Ok(Found::none()),
    }
}

pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    let head = &start.head[..];
    matches!(head, [0, 0, 0, ..=3, ..]) && head.get(HEADER_LEN..).and_then(whole_rows).is_some()
}

/// How many rows of a page `codes` hold. Gives `None` if one is too long, or does not end with a code.
fn whole_rows(mut codes: &[u8]) -> Option<usize> {
    for row in 0..HEIGHT {
        let mut used = 0;
        let mut made = 0;
        while made < ROW_LEN && used <= LONGEST_ROW {
            let Some(run) = PackBits.parse(&codes[used..]) else {
                return Some(row);
            };
            used += run.code_len;
            made += run.len();
        }
        if made != ROW_LEN || used > LONGEST_ROW {
            return None;
        }
        codes = &codes[used..];
    }
    Some(HEIGHT)
}

/// For a file that is known to be one.
pub(in crate::formats) fn unproven(probe: &Probe) -> Result<Found> {
    Ok(Found::one(image(probe)))
}

fn image(probe: &Probe) -> Result<Image> {
    if probe.head.len() < HEADER_LEN {
        return Err(header_cut_short("header", 0, HEADER_LEN, probe.head.len()));
    }
    let raster = probe.raster(WIDTH.into(), HEIGHT as u64, Pixels::ink())?;
    let mut description = Description::new(FORMAT, 1, raster);
    description.field("version", be32(&probe.head, 0));
    let rows = StoredRows::packed(HEADER_LEN as u64, WIDTH, 1);
    let copy = |stored: &[u8], row: &mut [u8]| row.copy_from_slice(stored);
    let decoder = rows_decoder(Some(PackBits), rows, HEIGHT as u32, copy);
    Ok(Image::new(description, decoder))
}
