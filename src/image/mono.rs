//! Conversion of any row to one bit a pixel, where 1 is black.
//!
//! The result depends only on a pixel and its position, so any row converts by itself.

use multiversion::multiversion;

use super::bits;
use super::colour::{Background, Colour, fine_luma, luma};
use super::dither::{Dither, bayer};
use super::palette::Palette;
use super::raster::{Pixels, Raster};
use super::rgb::ToRgb;

pub(crate) struct ToMono {
    width: usize,
    dither: Dither,
    method: Method,
    /// A row at a byte a pixel.
    line: Vec<u8>,
}

enum Method {
    /// One bit to one bit: these bytes replace the source's clear bits and its set bits.
    Bytes {
        clear: u8,
        set: u8,
    },
    /// The luma of each index.
    Indices {
        bits: u32,
        lumas: Box<[u8; 256]>,
    },
    Colours(ToRgb),
}

impl ToMono {
    pub fn new(raster: &Raster, dither: Dither, background: Background) -> Self {
        let method = match &raster.pixels {
            Pixels::Indexed { bits, palette } => match (bits, lumas(&palette.on(background))) {
                (1, [clear @ (0 | 255), set @ (0 | 255), ..]) => {
                    Method::Bytes { clear: !clear, set: !set }
                }
                (&bits, lumas) => Method::Indices { bits, lumas: Box::new(lumas) },
            },
            Pixels::Rgb | Pixels::Rgba => Method::Colours(ToRgb::new(raster, background)),
        };
        Self { width: raster.width as usize, dither, method, line: Vec::new() }
    }

    /// Converts row `y` into `out`, which is as long as the packed row.
    pub fn convert(&mut self, row: &[u8], y: u32, out: &mut [u8]) {
        let line = &mut self.line;
        match &mut self.method {
            &mut Method::Bytes { clear, set } => {
                for (out, &byte) in out.iter_mut().zip(row) {
                    *out = byte & set | !byte & clear;
                }
                return bits::fill_from(out, self.width, 0);
            }
            Method::Indices { bits, lumas } => {
                line.resize(self.width, 0);
                bits::unpack(row, *bits, line);
                line.iter_mut().for_each(|pixel| *pixel = lumas[usize::from(*pixel)]);
            }
            Method::Colours(rgb) => {
                line.resize(self.width, 0);
                lumas_of(rgb.convert(row), line);
            }
        }
        // Thresholds lie within 2..=254, so pure black and white are never disturbed.
        let period: [u8; 8] = match self.dither {
            Dither::Ordered | Dither::Diffusion => {
                std::array::from_fn(|x| bayer(x as u32, y) * 4 + 2)
            }
            Dither::None => [128; 8],
        };
        threshold(line, period);
        bits::pack(line, 1, out);
    }
}

/// Of two different colours the darker counts as black and the other as white.
fn lumas(palette: &Palette) -> [u8; 256] {
    match **palette {
        [a, b] if a != b => {
            let darker = if fine_luma(a) <= fine_luma(b) { a } else { b };
            palette.table(|colour| if colour == darker { 0 } else { 255 })
        }
        _ => palette.table(|[r, g, b]| luma(r, g, b)),
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn lumas_of(colours: &[Colour], out: &mut [u8]) {
    for (out, colour) in out.iter_mut().zip(colours) {
        *out = luma(colour[0], colour[1], colour[2]);
    }
}

/// Replaces each luma by 1 if it is under its threshold, else by 0.
fn threshold(line: &mut [u8], period: [u8; 8]) {
    let thresholds: [u8; 64] = std::array::from_fn(|x| period[x % 8]);
    for chunk in line.chunks_mut(thresholds.len()) {
        for (pixel, threshold) in chunk.iter_mut().zip(&thresholds) {
            *pixel = u8::from(*pixel < *threshold);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converting_a_row_agrees_with_thresholding_pixel_by_pixel() {
        let mut random = fastrand::Rng::with_seed(8);
        let row: Vec<u8> = (0..3 * 333).map(|_| random.u8(..)).collect();
        let mut out = [0; 42];
        ToMono::new(
            &Raster { width: 333, height: 9, pixels: Pixels::Rgb },
            Dither::Ordered,
            Background::default(),
        )
        .convert(&row, 5, &mut out);
        for (x, &colour) in row.as_chunks().0.iter().enumerate() {
            let black = (fine_luma(colour) + 128) / 256 < u16::from(bayer(x as u32, 5)) * 4 + 2;
            assert_eq!(out[x / 8] & 0x80 >> (x % 8) != 0, black);
        }
    }
}
