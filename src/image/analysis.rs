//! What some reductions have to know of the whole picture: a threshold, or a palette.
//!
//! Padding does not count, but for its colour having a place in the palette.

use std::sync::Arc;

use super::chosen::{ColourSampler, Nearest};
use super::mono::ToLuma;
use super::palette::Palette;
use super::raster::Raster;
use super::reduction::{Gamut, Reduction};
use super::rgb::ToRgb;
use super::size::Rect;
use super::threshold::{Threshold, otsu};

pub(crate) enum Analysis {
    Level(u8),
    Palette(Palette),
}

/// An [`Analysis`], ready to convert rows with.
#[derive(Clone, Default)]
pub(crate) enum Prepared {
    #[default]
    Nothing,
    Level(u8),
    Palette(Arc<Nearest>),
}

/// Takes the rows of [`Analyser::picture`] from the top.
pub(crate) struct Analyser {
    pub picture: Rect,
    method: Method,
}

enum Method {
    Lumas(ToLuma, Box<[u64; 256]>),
    Colours(ToRgb, ColourSampler),
}

impl Analyser {
    pub fn is_needed(source: &Raster, reduction: &Reduction) -> bool {
        reduction.threshold == Some(Threshold::Auto) || reduction.chooses_palette(&source.pixels)
    }

    pub fn new(source: &Raster, reduction: &Reduction) -> Self {
        let background = reduction.background;
        let picture = reduction.picture.unwrap_or(Rect {
            left: 0,
            top: 0,
            size: source.size(),
        });
        let method = match reduction.gamut {
            Gamut::Palette(bits) => {
                let padding = reduction.picture.map(|_| background.colour());
                Method::Colours(
                    ToRgb::new(source, background),
                    ColourSampler::new(1 << bits, picture.size, padding),
                )
            }
            _ => Method::Lumas(ToLuma::plain(source, background), Box::new([0; 256])),
        };
        Self { picture, method }
    }

    pub fn add(&mut self, row: &[u8]) {
        let columns = self.picture.columns();
        match &mut self.method {
            Method::Lumas(lumas, counts) => {
                lumas.convert(row)[columns]
                    .iter()
                    .for_each(|&luma| counts[usize::from(luma)] += 1);
            }
            Method::Colours(rgb, sampler) => sampler.add(&rgb.convert(row)[columns]),
        }
    }

    pub fn finish(self) -> Analysis {
        match self.method {
            Method::Lumas(_, counts) => Analysis::Level(otsu(&counts)),
            Method::Colours(_, sampler) => Analysis::Palette(Palette::new(sampler.choose())),
        }
    }
}
