//! Images apart from any file format: their description, their rows and conversions between
//! kinds of pixel. Nothing here does I/O.
//!
//! Pixels stay as narrow as the source has them. A row starts on a byte, its leftmost pixel is in
//! the high bits, and the bits after its last pixel are zero.

#![forbid(unsafe_code)]

mod band;
pub(crate) mod bits;
mod description;
mod mono;
mod palette;
mod quantize;
pub(crate) mod rgb;

pub(crate) use band::Band;
pub(crate) use description::{Description, Point, Value};
pub(crate) use mono::ToMono;
pub(crate) use palette::{BLACK, Colour, Palette, WHITE, colour_of_332};
pub(crate) use quantize::{ColourMap, ToIndices};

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
        Self::Indexed { bits: 1, palette: Palette::new(vec![WHITE, BLACK]) }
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

    /// Whether every colour that can occur is one of `colours`.
    pub fn within(&self, colours: &[Colour]) -> bool {
        self.palette().is_some_and(|palette| palette.iter().all(|colour| colours.contains(colour)))
    }

    /// Whether only pure black and pure white can occur.
    pub fn is_bilevel(&self) -> bool {
        self.within(&[BLACK, WHITE])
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
    /// The bytes in a row.
    pub fn row_len(&self) -> usize {
        bits::packed_len(self.width, self.pixels.bits())
    }
}
