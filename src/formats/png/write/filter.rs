//! PNG's filters, which replace each byte by its difference from a prediction.

use std::ops::Range;

use multiversion::multiversion;

use crate::codec::layout::Rows;
use crate::error::Result;
use crate::image::Raster;

/// The discriminant is PNG's filter type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filter {
    None = 0,
    Sub = 1,
    Up = 2,
    Average = 3,
    Paeth = 4,
}

impl Filter {
    pub const ALL: &[Self] = &[Self::None, Self::Sub, Self::Up, Self::Average, Self::Paeth];
}

/// Makes lines: each a filter type and then a filtered row.
#[derive(Clone, Copy)]
pub(super) struct Filterer {
    row_len: usize,
    /// How far back the byte to the left is.
    pixel_len: usize,
}

impl Filterer {
    pub fn new(raster: &Raster) -> Self {
        Self {
            row_len: raster.row_len(),
            pixel_len: raster.pixels.bits().div_ceil(8) as usize,
        }
    }

    /// Whether most of a row is the same as what is to its left, which in a photograph little is.
    pub fn looks_drawn(self, row: &[u8]) -> bool {
        let same = row
            .iter()
            .zip(&row[self.pixel_len..])
            .map(|(left, byte)| u32::from(left == byte));
        same.sum::<u32>() as usize > row.len() / 2
    }

    /// The lines of `range`, each through whichever of `filters` leaves the smallest differences.
    pub fn lines(
        self,
        rows: &mut dyn Rows,
        range: Range<u32>,
        filters: &[Filter],
    ) -> Result<Vec<u8>> {
        let mut lines = Vec::with_capacity(range.len() * (1 + self.row_len));
        if filters == [Filter::None] {
            for y in range {
                lines.push(Filter::None as u8);
                lines.extend_from_slice(rows.row(y)?);
            }
            return Ok(lines);
        }
        let mut above = match range.start {
            0 => vec![0; self.row_len],
            y => rows.row(y - 1)?.to_vec(),
        };
        let mut differences = vec![0; self.row_len];
        for y in range {
            let row = rows.row(y)?;
            let cost = |&filter: &Filter| {
                apply(filter, self.pixel_len, &above, row, &mut differences);
                magnitude(&differences)
            };
            let filter = match *filters {
                [only] => only,
                _ => filters
                    .iter()
                    .copied()
                    .min_by_key(cost)
                    .unwrap_or(Filter::None),
            };
            apply(filter, self.pixel_len, &above, row, &mut differences);
            lines.push(filter as u8);
            lines.extend_from_slice(&differences);
            above.copy_from_slice(row);
        }
        Ok(lines)
    }
}

/// The sum of the differences' sizes. A row has at most 4 MiB, so it fits.
#[multiversion(targets("x86_64+avx2"))]
fn magnitude(differences: &[u8]) -> u32 {
    differences
        .iter()
        .map(|&byte| u32::from(byte.cast_signed().unsigned_abs()))
        .sum()
}

#[multiversion(targets("x86_64+avx2"))]
fn apply(filter: Filter, pixel_len: usize, above: &[u8], row: &[u8], out: &mut [u8]) {
    let average = |left, up, _| u8::midpoint(left, up);
    match filter {
        Filter::None => out.copy_from_slice(row),
        Filter::Sub => subtract(pixel_len, above, row, out, |left, _, _| left),
        Filter::Up => subtract(pixel_len, above, row, out, |_, up, _| up),
        Filter::Average => subtract(pixel_len, above, row, out, average),
        Filter::Paeth => subtract(pixel_len, above, row, out, paeth),
    }
}

/// Subtracts from each byte what `predict` makes of those left, above and above left of it.
#[inline(always)]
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
    let here = row[pixel_len..].iter().zip(&above[pixel_len..]);
    let neighbourhoods = here.zip(row.iter().zip(above));
    for (out, ((byte, &up), (&left, &corner))) in out[pixel_len..].iter_mut().zip(neighbourhoods) {
        *out = byte.wrapping_sub(predict(left, up, corner));
    }
}

/// Whichever of the three is nearest to `left + up - corner`. Staying within bytes lets the loop
/// take twice as many at a time.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let to_left = up.abs_diff(corner);
    let to_up = left.abs_diff(corner);
    // The corner can be nearest only if it lies between the others.
    let is_between = (left < corner) != (up < corner);
    let to_corner = if is_between {
        to_left.abs_diff(to_up)
    } else {
        u8::MAX
    };
    let side = if to_left <= to_up { left } else { up };
    if to_left.min(to_up) <= to_corner {
        side
    } else {
        corner
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As the PNG specification gives it, in section 9.4.
    fn paeth_predictor(a: u8, b: u8, c: u8) -> u8 {
        let p = i16::from(a) + i16::from(b) - i16::from(c);
        let distance = |byte: u8| p.abs_diff(byte.into());
        let pa = distance(a);
        let pb = distance(b);
        let pc = distance(c);
        if pa <= pb && pa <= pc {
            a
        } else if pb <= pc {
            b
        } else {
            c
        }
    }

    #[test]
    fn flat_colour_with_lines_looks_drawn_and_a_gradient_does_not() {
        let filterer = Filterer {
            row_len: 240,
            pixel_len: 3,
        };
        let lines = (0..80).flat_map(|x| {
            if x % 10 == 0 {
                [0, 0, 90]
            } else {
                [250, 240, 230]
            }
        });
        let gradient = (0..80).flat_map(|x| [x, 2 * x, 255 - x]);
        assert!(filterer.looks_drawn(&Vec::from_iter(lines)));
        assert!(!filterer.looks_drawn(&Vec::from_iter(gradient)));
    }

    #[test]
    fn paeth_agrees_with_the_specification_for_all_bytes() {
        for [_, a, b, c] in (0..1 << 24).map(u32::to_be_bytes) {
            assert!(paeth(a, b, c) == paeth_predictor(a, b, c), "{a} {b} {c}");
        }
    }
}
