//! Rows of direct colour.

use multiversion::multiversion;

use super::{Colour, Pixels, Raster, bits};

/// Copies three-byte pixels, exchanging the first byte and the last: RGB to BGR, or back.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn swap_red_and_blue(row: &[u8], out: &mut [u8]) {
    for (out, &[a, b, c]) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
        *out = [c, b, a];
    }
}

/// Gives any row as opaque colours, with alpha laid on white.
pub(crate) struct ToRgb {
    raster: Raster,
    indices: Vec<u8>,
    colours: Vec<Colour>,
}

impl ToRgb {
    pub fn new(raster: &Raster) -> Self {
        Self { raster: raster.clone(), indices: Vec::new(), colours: Vec::new() }
    }

    pub fn convert<'a>(&'a mut self, row: &'a [u8]) -> &'a [Colour] {
        self.colours.clear();
        match &self.raster.pixels {
            Pixels::Rgb => return row.as_chunks().0,
            Pixels::Rgba => self.colours.extend(row.as_chunks().0.iter().copied().map(on_white)),
            Pixels::Indexed { bits, palette } => {
                self.indices.resize(self.raster.width as usize, 0);
                bits::unpack(row, *bits, &mut self.indices);
                self.colours.extend(self.indices.iter().map(|&index| palette[usize::from(index)]));
            }
        }
        &self.colours
    }
}

fn on_white([r, g, b, alpha]: [u8; 4]) -> Colour {
    [r, g, b].map(|sample| 255 - ((u16::from(255 - sample) * u16::from(alpha) + 127) / 255) as u8)
}
