//! Rows of direct colour.

use multiversion::multiversion;

use super::bits;
use super::colour::{Background, Colour};
use super::palette::Palette;
use super::raster::{Pixels, Raster};

/// Copies three-byte pixels, exchanging the first byte and the last: RGB to BGR, or back.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn swap_red_and_blue(row: &[u8], out: &mut [u8]) {
    for (out, &[a, b, c]) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
        *out = [c, b, a];
    }
}

/// Turns a row of RGB or RGBA into its negative. Alpha stays.
pub(crate) fn invert(row: &mut [u8], pixels: &Pixels) {
    let mask = if *pixels == Pixels::Rgba {
        [0xff, 0xff, 0xff, 0]
    } else {
        [0xff; 4]
    };
    let (words, rest) = row.as_chunks_mut::<4>();
    words
        .iter_mut()
        .for_each(|word| *word = std::array::from_fn(|i| word[i] ^ mask[i]));
    rest.iter_mut().for_each(|byte| *byte = !*byte);
}

/// Gives any row as RGBA.
pub(crate) struct ToRgba {
    bits: u32,
    entries: Option<Box<[[u8; 4]; 256]>>,
    indices: Vec<u8>,
}

impl ToRgba {
    pub fn new(pixels: &Pixels) -> Self {
        Self {
            bits: pixels.bits(),
            entries: pixels.palette().map(Palette::entry_table),
            indices: Vec::new(),
        }
    }

    pub fn convert(&mut self, row: &[u8], out: &mut [u8]) {
        let out = out.as_chunks_mut::<4>().0;
        match (&self.entries, self.bits) {
            (Some(entries), bits) => {
                self.indices.resize(out.len(), 0);
                bits::unpack(row, bits, &mut self.indices);
                out.iter_mut()
                    .zip(&self.indices)
                    .for_each(|(out, &index)| *out = entries[usize::from(index)]);
            }
            (None, 24) => out
                .iter_mut()
                .zip(row.as_chunks().0)
                .for_each(|(out, &[r, g, b])| *out = [r, g, b, 255]),
            (None, _) => out.as_flattened_mut().copy_from_slice(row),
        }
    }
}

/// Gives any row as opaque colours.
pub(crate) struct ToRgb {
    width: usize,
    pixels: Pixels,
    background: Background,
    indices: Vec<u8>,
    colours: Vec<Colour>,
}

impl ToRgb {
    pub fn new(raster: &Raster, background: Background) -> Self {
        let width = raster.width as usize;
        let pixels = raster.pixels.with_palette_on(background);
        Self {
            width,
            pixels,
            background,
            indices: Vec::new(),
            colours: Vec::new(),
        }
    }

    pub fn convert<'a>(&'a mut self, row: &'a [u8]) -> &'a [Colour] {
        self.colours.clear();
        match &self.pixels {
            Pixels::Rgb => return row.as_chunks().0,
            Pixels::Rgba => {
                let pixels = row.as_chunks().0;
                let background = self.background;
                self.colours
                    .extend(pixels.iter().map(|&pixel| background.under(pixel)));
            }
            Pixels::Indexed { bits, palette } => {
                self.indices.resize(self.width, 0);
                bits::unpack(row, *bits, &mut self.indices);
                self.colours.extend(
                    self.indices
                        .iter()
                        .map(|&index| palette[usize::from(index)]),
                );
            }
        }
        &self.colours
    }
}
