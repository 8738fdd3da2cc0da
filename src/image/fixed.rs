//! Finding colours in a palette that a format prescribes.
//!
//! The result depends only on a pixel and its position, so any row converts by itself. A colour
//! that the palette holds is never disturbed.

use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use multiversion::multiversion;

use super::bits;
use super::colour::{Colour, fine_luma};
use super::dither::{Dither, bayer};
use super::palette::Palette;

/// A fixed palette, with a table for finding colours in it.
///
/// The table divides the colour cube into 32 steps a side. No two colours of the palette may share
/// a cell.
pub(crate) struct ColourMap {
    palette: Palette,
    nearest: OnceLock<NearestTable>,
    cells: OnceLock<Vec<Cell>>,
}

/// Each map exists once, so its address tells it from the others.
impl PartialEq for ColourMap {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for ColourMap {}

impl Hash for ColourMap {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

/// For each cell, the index of the palette's colour in it, or else of the nearest to its centre.
pub(super) struct NearestTable(Vec<u8>);

impl NearestTable {
    fn new(palette: &Palette) -> Self {
        let mut nearest = nearest_to_centres(palette);
        for (&colour, index) in palette.iter().zip(0..=u8::MAX) {
            nearest[cell_of(colour)] = index;
        }
        Self(nearest)
    }

    #[inline]
    pub fn index_of(&self, colour: Colour) -> u8 {
        self.0[cell_of(colour)]
    }
}

const CELLS: usize = 1 << 15;

/// How many pixels a pattern spreads a colour over.
const PATTERN_LEN: usize = 8;
/// Where a cell has its nearest index, after the pattern.
const NEAREST: usize = PATTERN_LEN;

#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Cell {
    /// Indices whose colours average to the cell's, darkest first, and then that of the nearest.
    indices: [u8; PATTERN_LEN + 1],
    /// The nearest colour, as [`word_of`] gives it.
    word: u32,
}

#[inline]
fn word_of(r: u8, g: u8, b: u8) -> u32 {
    u32::from(r) | u32::from(g) << 8 | u32::from(b) << 16
}

#[inline]
fn cell_of_word(word: u32) -> usize {
    ((word >> 3 & 31) << 10 | (word >> 11 & 31) << 5 | word >> 19) as usize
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
        Self {
            palette,
            nearest: OnceLock::new(),
            cells: OnceLock::new(),
        }
    }

    pub fn palette(&self) -> &Palette {
        &self.palette
    }

    /// Bits an index.
    pub fn bits(&self) -> u32 {
        bits::for_indices(self.palette.len())
    }

    /// Gives the indices for row `y`.
    pub(super) fn convert(&self, dither: Dither, colours: &[Colour], y: u32, out: &mut [u8]) {
        approximate(self.cells(), dither, colours, y, out);
    }

    pub(super) fn nearest(&self) -> &NearestTable {
        self.nearest
            .get_or_init(|| NearestTable::new(&self.palette))
    }

    fn cells(&self) -> &[Cell] {
        self.cells.get_or_init(|| {
            let NearestTable(nearest) = self.nearest();
            let mut cells = vec![Cell::default(); CELLS];
            for (number, cell) in cells.iter_mut().enumerate() {
                let [r, g, b] = self.palette[usize::from(nearest[number])];
                *cell = Cell {
                    indices: [nearest[number]; PATTERN_LEN + 1],
                    word: word_of(r, g, b),
                };
                cell.indices[..PATTERN_LEN]
                    .copy_from_slice(&self.pattern(centre_of(number), nearest));
            }
            cells
        })
    }

    /// Picks colours one by one, each making up for the error of those before it.
    fn pattern(&self, wanted: Colour, nearest: &[u8]) -> [u8; PATTERN_LEN] {
        let mut error = [0i16; 3];
        let mut pattern = [(); PATTERN_LEN].map(|()| {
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
            let partial: Vec<u32> = red
                .iter()
                .zip(green)
                .zip(0..)
                .map(|((r, g), index)| r + g + index)
                .collect();
            for blue in &blues {
                nearest.push(
                    partial
                        .iter()
                        .zip(blue)
                        .fold(u32::MAX, |least, (p, b)| least.min(p + b)) as u8,
                );
            }
        }
    }
    nearest
}

/// Colours are first packed into words, a piece of the row at a time. That loop vectorises, and
/// leaves the lookup with one comparison and no branch.
#[multiversion(targets("x86_64+avx2"))]
fn approximate(cells: &[Cell], dither: Dither, colours: &[Colour], y: u32, out: &mut [u8]) {
    const PIECE: usize = 512;
    let cells = &cells[..CELLS];
    let places = [0, 1, 2, 3].map(|x| match dither {
        Dither::Ordered => usize::from(bayer(x, y)) * PATTERN_LEN / 64,
        Dither::None | Dither::Diffusion => NEAREST,
    });
    let mut words = [0; PIECE];
    let mut numbers = [0; PIECE];
    for (out, colours) in out.chunks_mut(PIECE).zip(colours.chunks(PIECE)) {
        for ((word, number), colour) in words.iter_mut().zip(&mut numbers).zip(colours) {
            *word = word_of(colour[0], colour[1], colour[2]);
            *number = cell_of_word(*word) as u16;
        }
        for (x, ((out, &word), &number)) in out.iter_mut().zip(&words).zip(&numbers).enumerate() {
            let cell = &cells[usize::from(number) % CELLS];
            *out = cell.indices[if cell.word == word {
                NEAREST
            } else {
                places[x % 4]
            }];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converting_in_pieces_agrees_with_looking_up_pixel_by_pixel() {
        let map = ColourMap::new(Palette::from_fn(6, |i| {
            [i >> 4, i >> 2 & 3, i & 3].map(|level| level * 85)
        }));
        let mut random = fastrand::Rng::with_seed(7);
        let mut colours: Vec<Colour> = (0..1500).map(|_| [(); 3].map(|()| random.u8(..))).collect();
        colours.extend(map.palette.iter());
        let mut indices = vec![0; colours.len()];
        approximate(map.cells(), Dither::Ordered, &colours, 3, &mut indices);
        for (x, (&colour, &index)) in (0..).zip(colours.iter().zip(&indices)) {
            let dithered = map.cells()[cell_of(colour)].indices[usize::from(bayer(x, 3) / 8)];
            let held = map.palette.iter().position(|&held| held == colour);
            assert_eq!(index, held.map_or(dithered, |held| held as u8));
        }
    }
}
