//! Images apart from any file format: their description, their rows and conversions between
//! kinds of pixel. Nothing here does I/O.
//!
//! Pixels stay as narrow as the source has them. A row starts on a byte, its leftmost pixel is in
//! the high bits, and the bits after its last pixel are zero.

#![forbid(unsafe_code)]

mod band;
pub(crate) mod bits;
mod colour;
mod description;
mod diffusion;
mod dither;
mod mono;
pub(crate) mod orientation;
mod palette;
mod quantize;
mod raster;
pub(crate) mod rgb;
mod scale;
mod size;
mod x11;

pub(crate) use band::{Band, Findings};
pub use colour::Background;
pub(crate) use colour::{BLACK, Colour, WHITE, colour_of_332, parse_colour};
pub(crate) use description::{Colorimetry, Description, Point, Value};
pub(crate) use diffusion::{Diffuser, Errors, Gamut};
pub use dither::Dither;
pub(crate) use mono::{ToMono, is_black_or_white};
pub(crate) use orientation::Orientation;
pub(crate) use palette::Palette;
pub(crate) use quantize::{ColourMap, ToIndices};
pub(crate) use raster::{Pixels, Raster};
pub(crate) use scale::Scaler;
pub use size::Fit;
pub(crate) use size::Size;
