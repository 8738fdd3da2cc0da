//! Grids of pixels: their size and what their pixels are.

use super::bits;
use super::colour::{BLACK, Background, Colour, WHITE};
use super::orientation::Orientation;
use super::palette::Palette;
use super::size::Size;

/// What a pixel is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pixels {
    /// An index of 1, 2, 4 or 8 bits. Decoded indices are always within the palette.
    Indexed { bits: u32, palette: Palette },
    /// Three bytes: red, green, blue.
    Rgb,
    /// Four bytes: red, green, blue, and an alpha that is not premultiplied.
    Rgba,
}

impl Pixels {
    /// One bit a pixel, where 1 is black.
    pub fn ink() -> Self {
        Self::Indexed {
            bits: 1,
            palette: Palette::new(vec![WHITE, BLACK]),
        }
    }

    pub fn bits(&self) -> u32 {
        match self {
            Self::Indexed { bits, .. } => *bits,
            Self::Rgb => 24,
            Self::Rgba => 32,
        }
    }

    pub fn palette(&self) -> Option<&Palette> {
        match self {
            Self::Indexed { palette, .. } => Some(palette),
            Self::Rgb | Self::Rgba => None,
        }
    }

    /// Whether a pixel can be less than opaque.
    pub fn has_alpha(&self) -> bool {
        *self == Self::Rgba || self.palette().is_some_and(Palette::has_alpha)
    }

    /// Whether a pixel can be neither opaque nor clear.
    pub fn has_partial_alpha(&self) -> bool {
        let is_partial = |palette: &Palette| {
            palette
                .alphas()
                .iter()
                .any(|alpha| !matches!(alpha, 0 | 255))
        };
        *self == Self::Rgba || self.palette().is_some_and(is_partial)
    }

    /// The same pixels with their palette, if they have one, laid on `background`.
    pub fn with_palette_on(&self, background: Background) -> Self {
        match self {
            &Self::Indexed { bits, ref palette } => Self::Indexed {
                bits,
                palette: palette.on(background),
            },
            Self::Rgb | Self::Rgba => self.clone(),
        }
    }

    /// The pixels of the negative. Only those that are not indices need their rows changed.
    pub fn inverted(&self) -> Self {
        let Self::Indexed { bits, palette } = self else {
            return self.clone();
        };
        let entries = palette
            .entries()
            .map(|[r, g, b, alpha]| [!r, !g, !b, alpha]);
        Self::Indexed {
            bits: *bits,
            palette: Palette::with_alpha(entries.collect()),
        }
    }

    /// Whether every pixel that can occur is opaque and one of `colours`.
    pub fn within(&self, colours: &[Colour]) -> bool {
        self.is_palette_of(|colour| colours.contains(colour))
    }

    /// Whether only opaque greys can occur.
    pub fn is_grey(&self) -> bool {
        self.is_palette_of(|&[r, g, b]| r == g && g == b)
    }

    /// Whether only pure black and pure white can occur.
    pub fn is_bilevel(&self) -> bool {
        self.within(&[BLACK, WHITE])
    }

    fn is_palette_of(&self, allowed: impl Fn(&Colour) -> bool) -> bool {
        self.palette()
            .is_some_and(|palette| !palette.has_alpha() && palette.iter().all(allowed))
    }
}

/// The size of a grid of pixels and what they are.
#[derive(Clone, Debug)]
pub(crate) struct Raster {
    pub width: u32,
    pub height: u32,
    pub pixels: Pixels,
}

impl Raster {
    pub fn size(&self) -> Size {
        Size {
            width: self.width,
            height: self.height,
        }
    }

    /// The raster as shown, if this is the one stored in `orientation`; or the other way round.
    pub fn turned(&self, orientation: Orientation) -> Self {
        let [width, height] = orientation.swap([self.width, self.height]);
        Self {
            width,
            height,
            pixels: self.pixels.clone(),
        }
    }

    /// The bytes in all rows.
    pub fn len(&self) -> u64 {
        self.row_len() as u64 * u64::from(self.height)
    }

    /// The bytes in a row.
    pub fn row_len(&self) -> usize {
        bits::packed_len(self.width, self.pixels.bits())
    }
}
