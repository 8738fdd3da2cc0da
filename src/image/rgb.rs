//! Rows of direct colour.

use multiversion::multiversion;

use super::bits;
use super::colour::{Background, Colour};
use super::raster::{Pixels, Raster};

/// Copies three-byte pixels, exchanging the first byte and the last: RGB to BGR, or back.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn swap_red_and_blue(row: &[u8], out: &mut [u8]) {
    for (out, &[a, b, c]) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
        *out = [c, b, a];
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
        let (width, pixels) = (raster.width as usize, raster.pixels.with_palette_on(background));
        Self { width, pixels, background, indices: Vec::new(), colours: Vec::new() }
    }

    pub fn convert<'a>(&'a mut self, row: &'a [u8]) -> &'a [Colour] {
        self.colours.clear();
        match &self.pixels {
            Pixels::Rgb => return row.as_chunks().0,
            Pixels::Rgba => {
                let (pixels, background) = (row.as_chunks().0, self.background);
                self.colours.extend(pixels.iter().map(|&pixel| background.under(pixel)));
            }
            Pixels::Indexed { bits, palette } => {
                self.indices.resize(self.width, 0);
                bits::unpack(row, *bits, &mut self.indices);
                self.colours.extend(self.indices.iter().map(|&index| palette[usize::from(index)]));
            }
        }
        &self.colours
    }
}
