//! Conversion of any row to indices of a fixed palette.
//!
//! The result depends only on a pixel and its position, so any row converts by itself. A colour
//! that the palette holds is never disturbed.

use std::sync::OnceLock;

use multiversion::multiversion;

use super::mono::bayer;
use super::palette::fine_luma;
use super::rgb::ToRgb;
use super::{Colour, Palette, Pixels, Raster, bits};
use crate::options::Dither;

/// A fixed palette, with a table for finding colours in it.
///
/// The table divides the colour cube into 32 steps a side. No two colours of the palette may share
/// a cell.
pub(crate) struct ColourMap {
    palette: Palette,
    cells: OnceLock<Box<[Cell; CELLS]>>,
}

const CELLS: usize = 1 << 15;

#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Cell {
    /// The nearest colour of the palette, and its index.
    colour: Colour,
    nearest: u8,
    /// Indices whose colours average to the cell's, darkest first.
    pattern: [u8; 4],
}

#[inline]
fn cell_of([r, g, b]: Colour) -> usize {
    usize::from(r >> 3) << 10 | usize::from(g >> 3) << 5 | usize::from(b >> 3)
}

fn centre_of(cell: usize) -> Colour {
    [cell >> 10, cell >> 5 & 31, cell & 31].map(|step| bits::widen(step as u32, 5))
}

impl ColourMap {
    pub fn new(palette: Palette) -> Self {
        Self { palette, cells: OnceLock::new() }
    }

    pub fn palette(&self) -> &Palette {
        &self.palette
    }

    fn cells(&self) -> &[Cell; CELLS] {
        self.cells.get_or_init(|| {
            let mut nearest = nearest_to_centres(&self.palette);
            for (&colour, index) in self.palette.iter().zip(0..=u8::MAX) {
                nearest[cell_of(colour)] = index;
            }
            let mut cells = Box::new([Cell::default(); CELLS]);
            for (number, cell) in cells.iter_mut().enumerate() {
                *cell = Cell {
                    colour: self.palette[usize::from(nearest[number])],
                    nearest: nearest[number],
                    pattern: self.pattern(centre_of(number), &nearest),
                };
            }
            cells
        })
    }

    /// Picks colours one by one, each making up for the error of those before it.
    fn pattern(&self, wanted: Colour, nearest: &[u8]) -> [u8; 4] {
        let mut error = [0i16; 3];
        let mut pattern = [(); 4].map(|()| {
            let aim = [0, 1, 2].map(|c| (i16::from(wanted[c]) + error[c]).clamp(0, 255) as u8);
            let index = nearest[cell_of(aim)];
            let got = self.palette[usize::from(index)];
            error = [0, 1, 2].map(|c| error[c] + i16::from(wanted[c]) - i16::from(got[c]));
            index
        });
        pattern.sort_by_key(|&index| fine_luma(self.palette[usize::from(index)]));
        pattern
    }
}

/// For each cell, the index of the colour nearest to its centre.
#[multiversion(targets("x86_64+avx2"))]
fn nearest_to_centres(palette: &[Colour]) -> Vec<u8> {
    // A distance sits above an index, so that the least number also names the nearest colour.
    let distances = |channel: usize| -> Vec<Vec<u32>> {
        let to = |level: u8| {
            palette
                .iter()
                .map(|colour| u32::from(colour[channel].abs_diff(level)).pow(2) << 8)
                .collect()
        };
        (0..32).map(|step| to(bits::widen(step, 5))).collect()
    };
    let [reds, greens, blues] = [0, 1, 2].map(distances);
    let mut nearest = Vec::with_capacity(CELLS);
    for red in &reds {
        for green in &greens {
            let partial: Vec<u32> =
                red.iter().zip(green).zip(0..).map(|((r, g), index)| r + g + index).collect();
            for blue in &blues {
                nearest.push(
                    partial.iter().zip(blue).fold(u32::MAX, |least, (p, b)| least.min(p + b)) as u8,
                );
            }
        }
    }
    nearest
}

/// Converts rows to a byte a pixel: an index of a [`ColourMap`].
pub(crate) enum ToIndices {
    /// The map holds every colour of the source's palette, at these indices.
    Exact {
        bits: u32,
        indices: Box<[u8; 256]>,
    },
    Approximate {
        map: &'static ColourMap,
        dither: Dither,
        rgb: ToRgb,
    },
}

impl ToIndices {
    pub fn new(raster: &Raster, map: &'static ColourMap, dither: Dither) -> Self {
        match &raster.pixels {
            Pixels::Indexed { bits, palette } if raster.pixels.within(&map.palette) => {
                let index_of =
                    |colour| map.palette.iter().position(|&held| held == colour).unwrap_or(0) as u8;
                Self::Exact { bits: *bits, indices: Box::new(palette.table(index_of)) }
            }
            _ => Self::Approximate { map, dither, rgb: ToRgb::new(raster) },
        }
    }

    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Exact { .. })
    }

    /// Converts row `y` into `out`, which is as long as the row is wide.
    pub fn convert(&mut self, row: &[u8], y: u32, out: &mut [u8]) {
        match self {
            Self::Exact { bits, indices } => {
                bits::unpack(row, *bits, out);
                out.iter_mut().for_each(|index| *index = indices[usize::from(*index)]);
            }
            Self::Approximate { map, dither, rgb } => {
                let cells = map.cells();
                let ranks = [0, 1].map(|x| usize::from(bayer(x, y) >> 4));
                for (x, (out, &colour)) in out.iter_mut().zip(rgb.convert(row)).enumerate() {
                    let cell = &cells[cell_of(colour)];
                    let plain = *dither == Dither::None || cell.colour == colour;
                    *out = if plain { cell.nearest } else { cell.pattern[ranks[x % 2] % 4] };
                }
            }
        }
    }
}
