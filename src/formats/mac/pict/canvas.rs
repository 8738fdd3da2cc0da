//! The pixels that a picture is drawn in: indices if its bitmaps have few enough colours, else RGB.
//!
//! An index is held inverted, in a byte. White is entry 0 and so has all bits set, as it has in RGB.
//! With black as entry 1, every [mode](super::bitmap::Mode) then does to indices what it does to RGB.

use std::collections::{HashMap, HashSet};

use super::bitmap::{PixelRows, PlacedBitmap};
use super::pixmap::Layout;
use crate::codec::planes;
use crate::image::{BLACK, Colour, Palette, Pixels, WHITE, bits};

pub(super) struct Canvas {
    /// 1 for indices, and 3 for RGB.
    pub pixel_len: usize,
    /// For each colour table, the pixel that each index becomes.
    tables: Vec<Vec<Colour>>,
}

impl Canvas {
    /// Also gives what the picture's rows have.
    pub fn for_bitmaps(bitmaps: &[PlacedBitmap], mut tables: Vec<Vec<Colour>>) -> (Pixels, Self) {
        let Some(palette) = shared_palette(bitmaps, &tables) else {
            let canvas = Self {
                pixel_len: 3,
                tables,
            };
            return (Pixels::Rgb, canvas);
        };
        let indices: HashMap<Colour, u8> = palette.iter().copied().zip(0..=u8::MAX).collect();
        for colour in tables.iter_mut().flatten() {
            *colour = [!indices[colour]; 3];
        }
        let pixels = Pixels::Indexed {
            bits: bits::for_indices(palette.len()),
            palette: Palette::new(palette),
        };
        let canvas = Self {
            pixel_len: 1,
            tables,
        };
        (pixels, canvas)
    }

    pub fn table_bytes(&self) -> usize {
        let bytes = |table: &Vec<Colour>| size_of_val(table) + size_of_val(&**table);
        self.tables.iter().map(bytes).sum()
    }

    /// Fills `line` with the pixels in one of `rows`, which has been unpacked.
    pub fn convert(&self, rows: &PixelRows, stored: &[u8], line: &mut [u8]) {
        let width = line.len() / self.pixel_len;
        match rows.layout {
            Layout::Indices(depth) => {
                let table = &self.tables[rows.table];
                let mut indices = vec![0; width];
                bits::unpack(stored, depth, &mut indices);
                for (pixel, index) in line.chunks_mut(self.pixel_len).zip(indices) {
                    pixel.copy_from_slice(&table[usize::from(index)][..self.pixel_len]);
                }
            }
            Layout::Rgb555 => {
                for (pixel, &word) in line.as_chunks_mut().0.iter_mut().zip(stored.as_chunks().0) {
                    let word = u32::from(u16::from_be_bytes(word));
                    *pixel = [10, 5, 0].map(|shift| bits::scale(word >> shift & 31, 5));
                }
            }
            Layout::Bytes(len) => {
                for (pixel, stored) in line.chunks_mut(3).zip(stored.chunks(len)) {
                    pixel.copy_from_slice(&stored[len - 3..]);
                }
            }
            Layout::Planes(count) => {
                let colour_planes = Vec::from_iter(stored.chunks(width).skip(count - 3));
                planes::interleave(&colour_planes, line);
            }
        }
    }
}

/// All colours that drawing `bitmaps` on white can give, if they fit a palette.
fn shared_palette(bitmaps: &[PlacedBitmap], tables: &[Vec<Colour>]) -> Option<Vec<Colour>> {
    if !bitmaps.iter().all(PlacedBitmap::has_indices) {
        return None;
    }
    let colours = || tables.iter().flatten().copied();
    if colours().all(|colour| colour == WHITE || colour == BLACK) {
        return Some(vec![WHITE, BLACK]);
    }
    if bitmaps.iter().any(|bitmap| bitmap.mode.mixes()) {
        return None;
    }
    let mut palette = vec![WHITE];
    let mut known = HashSet::from([WHITE]);
    for colour in colours() {
        let is_new = known.insert(colour);
        if is_new {
            palette.push(colour);
        }
        if palette.len() > 256 {
            return None;
        }
    }
    Some(palette)
}
