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
    /// The same everywhere, or `None` for those of ordered dithering.
    level: Option<u8>,
    method: Method,
}

enum Method {
    /// One bit to one bit: these bytes replace the source's clear bits and its set bits.
    Bytes {
        clear: u8,
        set: u8,
    },
    Lumas(ToLuma),
}

impl ToMono {
    pub fn new(raster: &Raster, dither: Dither, background: Background) -> Self {
        let lumas = ToLuma::new(raster, background);
        let method = match &lumas.source {
            Source::Indices { bits: 1, lumas } if lumas[..2].iter().all(is_extreme) => {
                Method::Bytes {
                    clear: !lumas[0],
                    set: !lumas[1],
                }
            }
            _ => Method::Lumas(lumas),
        };
        Self {
            width: raster.width as usize,
            level: (dither != Dither::Ordered).then_some(128),
            method,
        }
    }

    /// A pixel is black if its own luma is below `level`, whatever else its palette has.
    pub fn at_level(raster: &Raster, level: u8, background: Background) -> Self {
        let method = Method::Lumas(ToLuma::plain(raster, background));
        Self {
            width: raster.width as usize,
            level: Some(level),
            method,
        }
    }

    /// Converts row `y` into `out`, which is as long as the packed row.
    pub fn convert(&mut self, row: &[u8], y: u32, out: &mut [u8]) {
        match &mut self.method {
            &mut Method::Bytes { clear, set } => {
                for (out, &byte) in out.iter_mut().zip(row) {
                    *out = byte & set | !byte & clear;
                }
                bits::fill_from(out, self.width, 0);
            }
            Method::Lumas(lumas) => {
                // These lie within 2..=254, so pure black and white are never disturbed.
                let ordered = || std::array::from_fn(|x| bayer(x as u32, y) * 4 + 2);
                let period = self.level.map_or_else(ordered, |level| [level; 8]);
                let line = lumas.convert(row);
                threshold(line, period);
                bits::pack(line, 1, out);
            }
        }
    }
}

/// Gives any row as brightness.
pub(crate) struct ToLuma {
    width: usize,
    source: Source,
    line: Vec<u8>,
}

enum Source {
    /// The luma of each index.
    Indices {
        bits: u32,
        lumas: Box<[u8; 256]>,
    },
    Colours(ToRgb),
}

impl ToLuma {
    /// As dithering to one bit sees it: see [`lumas`].
    pub fn new(raster: &Raster, background: Background) -> Self {
        Self::with(raster, background, lumas)
    }

    pub fn plain(raster: &Raster, background: Background) -> Self {
        Self::with(raster, background, plain_lumas)
    }

    fn with(raster: &Raster, background: Background, lumas: fn(&Palette) -> [u8; 256]) -> Self {
        let source = match &raster.pixels {
            &Pixels::Indexed { bits, ref palette } => Source::Indices {
                bits,
                lumas: Box::new(lumas(&palette.on(background))),
            },
            Pixels::Rgb | Pixels::Rgba => Source::Colours(ToRgb::new(raster, background)),
        };
        Self {
            width: raster.width as usize,
            source,
            line: Vec::new(),
        }
    }

    pub fn convert(&mut self, row: &[u8]) -> &mut [u8] {
        let line = &mut self.line;
        line.resize(self.width, 0);
        match &mut self.source {
            Source::Indices { bits, lumas } => {
                bits::unpack(row, *bits, line);
                line.iter_mut()
                    .for_each(|pixel| *pixel = lumas[usize::from(*pixel)]);
            }
            Source::Colours(rgb) => lumas_of(rgb.convert(row), line),
        }
        line
    }
}

/// Whether each of some opaque `pixels` counts as pure black or pure white in one-bit views.
pub(crate) fn is_black_or_white(pixels: &Pixels) -> bool {
    pixels
        .palette()
        .is_some_and(|palette| lumas(palette).iter().all(is_extreme))
}

fn is_extreme(luma: &u8) -> bool {
    matches!(luma, 0 | 255)
}

/// Of two different colours the darker counts as black and the other as white.
fn lumas(palette: &Palette) -> [u8; 256] {
    match **palette {
        [a, b] if a != b => {
            let darker = if fine_luma(a) <= fine_luma(b) { a } else { b };
            palette.table(|colour| if colour == darker { 0 } else { 255 })
        }
        _ => plain_lumas(palette),
    }
}

fn plain_lumas(palette: &Palette) -> [u8; 256] {
    palette.table(|[r, g, b]| luma(r, g, b))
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
            &Raster {
                width: 333,
                height: 9,
                pixels: Pixels::Rgb,
            },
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
