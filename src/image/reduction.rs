//! Bringing any pixels into the colours that a view holds: what that takes, and what comes of it.
//! All of this follows from the header.

use super::colour::{Background, Colour};
use super::dither::Dither;
use super::fixed::ColourMap;
use super::mono::is_black_or_white;
use super::palette::Palette;
use super::raster::Pixels;
use super::size::Rect;
use super::threshold::Threshold;

/// The colours that a view holds, and the pixels that its writer gets for them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Gamut {
    /// Whatever the picture has.
    Any,
    /// Whatever it has, less alpha.
    Opaque,
    /// Those of [`Pixels::ink`].
    Ink,
    /// Indices of a palette that the format prescribes.
    Fixed(&'static ColourMap),
    /// Indices of so many bits: of the picture's colours, or of some that are chosen for it.
    Palette(u32),
    /// Indices of 256 greys.
    Grey,
    Rgb,
    Rgba,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Reduction {
    pub gamut: Gamut,
    /// What happens to colours that the gamut lacks.
    pub dither: Dither,
    pub threshold: Option<Threshold>,
    pub background: Background,
    /// The part that is not padding, if there is any of that.
    pub picture: Option<Rect>,
}

impl Reduction {
    /// Drops the choices that make no difference to these pixels.
    pub fn simplified(mut self, source: &Pixels) -> Self {
        let opaque = source.with_palette_on(self.background);
        if self.gamut != Gamut::Ink {
            self.threshold = None;
        }
        let dithers = match self.gamut {
            Gamut::Ink => self.threshold.is_none() && !is_black_or_white(&opaque),
            Gamut::Fixed(map) => !opaque.within(map.palette()),
            Gamut::Palette(bits) => own_colours(&opaque, bits).is_none(),
            _ => false,
        };
        if !dithers {
            self.dither = Dither::None;
        }
        self
    }

    /// The pixels that it makes of `source`. A palette that is yet to be chosen is all black.
    pub fn pixels(&self, source: &Pixels) -> Pixels {
        let opaque = || source.with_palette_on(self.background);
        match self.gamut {
            Gamut::Any => source.clone(),
            Gamut::Opaque if source.palette().is_some() => opaque(),
            Gamut::Opaque | Gamut::Rgb => Pixels::Rgb,
            Gamut::Ink => Pixels::ink(),
            Gamut::Fixed(map) => Pixels::Indexed {
                bits: map.bits(),
                palette: map.palette().clone(),
            },
            Gamut::Palette(bits) => {
                let palette =
                    Palette::filled(own_colours(&opaque(), bits).unwrap_or_default(), bits);
                Pixels::Indexed { bits, palette }
            }
            Gamut::Grey => Pixels::Indexed {
                bits: 8,
                palette: Palette::grey_ramp(8),
            },
            Gamut::Rgba => Pixels::Rgba,
        }
    }

    /// Whether every pixel that can occur in `source` stays as it looks.
    pub fn is_exact(&self, source: &Pixels) -> bool {
        match self.gamut {
            Gamut::Any | Gamut::Rgba => true,
            Gamut::Opaque | Gamut::Rgb => !source.has_alpha(),
            Gamut::Ink => source.is_bilevel() && self.threshold != Some(Threshold::Level(0)),
            Gamut::Fixed(map) => source.within(map.palette()),
            Gamut::Palette(bits) => !source.has_alpha() && own_colours(source, bits).is_some(),
            Gamut::Grey => source.is_grey(),
        }
    }

    /// Whether the rows of `source` are already those that it would make.
    pub fn keeps_rows(&self, source: &Pixels) -> bool {
        match self.gamut {
            Gamut::Any => true,
            Gamut::Opaque => *source != Pixels::Rgba,
            _ => self.is_exact(source) && self.pixels(source) == *source,
        }
    }

    /// Whether a palette has to be chosen for `source`, by looking at all of it.
    pub fn chooses_palette(&self, source: &Pixels) -> bool {
        let opaque = || source.with_palette_on(self.background);
        matches!(self.gamut, Gamut::Palette(bits) if own_colours(&opaque(), bits).is_none())
    }
}

/// The colours of a palette, if indices of `bits` bits can tell them apart. They keep their places
/// if there is room.
fn own_colours(pixels: &Pixels, bits: u32) -> Option<Vec<Colour>> {
    let palette = pixels.palette()?;
    if palette.len() <= 1 << bits {
        return Some(palette.to_vec());
    }
    palette.iter().try_fold(Vec::new(), |mut distinct, colour| {
        if !distinct.contains(colour) {
            distinct.push(*colour);
        }
        (distinct.len() <= 1 << bits).then_some(distinct)
    })
}
