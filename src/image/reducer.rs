//! Carrying out a [`Reduction`] on any row by itself. Error diffusion, which cannot, is elsewhere.

use std::sync::Arc;

use super::analysis::Prepared;
use super::bits;
use super::chosen::Nearest;
use super::dither::Dither;
use super::fixed::ColourMap;
use super::mono::{ToLuma, ToMono};
use super::raster::{Pixels, Raster};
use super::reduction::{Gamut, Reduction};
use super::rgb::{ToRgb, ToRgba};
use super::threshold::Threshold;

pub(crate) enum Reducer {
    Mono(ToMono),
    Grey(ToLuma),
    Rgb(ToRgb),
    Rgba(ToRgba),
    /// To indices of `bits` bits, by way of a `line` at a byte each.
    Indices {
        lookup: Lookup,
        bits: u32,
        line: Vec<u8>,
    },
}

pub(crate) enum Lookup {
    /// The palette holds every colour of the source's, whose indices have so many bits.
    Exact(u32, Box<[u8; 256]>),
    Fixed(ToRgb, &'static ColourMap, Dither),
    Chosen(ToRgb, Arc<Nearest>, Dither),
}

impl Reducer {
    pub fn new(source: &Raster, reduction: &Reduction, prepared: &Prepared) -> Self {
        let Reduction {
            gamut,
            dither,
            threshold,
            background,
            ..
        } = *reduction;
        let opaque = source.pixels.with_palette_on(background);
        let rgb = || ToRgb::new(source, background);
        let (bits, palette) = match (gamut, reduction.pixels(&source.pixels), threshold, prepared) {
            (Gamut::Ink, _, Some(Threshold::Level(level)), _)
            | (Gamut::Ink, .., &Prepared::Level(level)) => {
                return Self::Mono(ToMono::at_level(source, level, background));
            }
            (Gamut::Ink, ..) => return Self::Mono(ToMono::new(source, dither, background)),
            (Gamut::Grey, ..) => return Self::Grey(ToLuma::plain(source, background)),
            (_, Pixels::Rgb, ..) => return Self::Rgb(rgb()),
            (_, Pixels::Rgba, ..) => return Self::Rgba(ToRgba::new(&source.pixels)),
            (_, Pixels::Indexed { bits, palette }, ..) => (bits, palette),
        };
        let lookup = match (gamut, prepared) {
            (_, Prepared::Palette(nearest)) => Lookup::Chosen(rgb(), Arc::clone(nearest), dither),
            (Gamut::Fixed(map), _) if !opaque.within(&palette) => Lookup::Fixed(rgb(), map, dither),
            _ => {
                let mut indices = Box::new([0; 256]);
                for (index, colour) in opaque
                    .palette()
                    .iter()
                    .flat_map(|own| own.iter())
                    .enumerate()
                {
                    let stays = palette.get(index) == Some(colour);
                    let found = || palette.iter().position(|held| held == colour).unwrap_or(0);
                    indices[index] = if stays { index } else { found() } as u8;
                }
                Lookup::Exact(opaque.bits(), indices)
            }
        };
        Self::Indices {
            lookup,
            bits,
            line: vec![0; source.width as usize],
        }
    }

    /// Converts row `y` into `out`.
    pub fn convert(&mut self, row: &[u8], y: u32, out: &mut [u8]) {
        match self {
            Self::Mono(mono) => mono.convert(row, y, out),
            Self::Grey(lumas) => out.copy_from_slice(lumas.convert(row)),
            Self::Rgb(rgb) => out.copy_from_slice(rgb.convert(row).as_flattened()),
            Self::Rgba(rgba) => rgba.convert(row, out),
            Self::Indices {
                lookup, bits: 8, ..
            } => lookup.convert(row, y, out),
            Self::Indices { lookup, bits, line } => {
                lookup.convert(row, y, line);
                bits::pack(line, *bits, out);
            }
        }
    }
}

impl Lookup {
    fn convert(&mut self, row: &[u8], y: u32, out: &mut [u8]) {
        match self {
            Self::Exact(bits, indices) => {
                bits::unpack(row, *bits, out);
                out.iter_mut()
                    .for_each(|index| *index = indices[usize::from(*index)]);
            }
            Self::Fixed(rgb, map, dither) => map.convert(*dither, rgb.convert(row), y, out),
            Self::Chosen(rgb, nearest, dither) => {
                nearest.convert(*dither, rgb.convert(row), y, out)
            }
        }
    }
}
