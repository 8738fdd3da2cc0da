//! Images apart from any file format: their description, their rows and conversions between
//! kinds of pixel. Nothing here does I/O.
//!
//! Pixels stay as narrow as the source has them. A row starts on a byte, its leftmost pixel is in
//! the high bits, and the bits after its last pixel are zero.

#![forbid(unsafe_code)]

mod analysis;
mod bad_rows;
mod band;
pub(crate) mod bits;
mod chosen;
mod colour;
mod depth;
mod description;
mod diffusion;
mod dither;
mod fixed;
mod mono;
pub(crate) mod orientation;
mod pad;
mod palette;
mod raster;
mod reducer;
mod reduction;
pub(crate) mod rgb;
mod scale;
mod size;
mod stretch;
mod threshold;
mod x11;

pub(crate) use analysis::{Analyser, Analysis, Prepared};
pub(crate) use bad_rows::BadRows;
pub(crate) use band::{Band, Findings};
pub(crate) use chosen::Nearest;
pub use colour::Background;
pub(crate) use colour::{BLACK, Colour, TRANSPARENT, WHITE, colour_of_332, parse_colour};
pub use depth::Depth;
pub(crate) use description::{Colorimetry, Description, Point, Value};
pub(crate) use diffusion::{Diffuser, Errors};
pub use dither::Dither;
pub(crate) use fixed::ColourMap;
pub(crate) use mono::is_black_or_white;
pub(crate) use orientation::Orientation;
pub(crate) use pad::Padder;
pub(crate) use palette::Palette;
pub(crate) use raster::{Pixels, Raster};
pub(crate) use reducer::Reducer;
pub(crate) use reduction::{Gamut, Reduction};
pub(crate) use scale::Scaler;
pub use size::Fit;
pub(crate) use size::{Rect, Size};
pub(crate) use stretch::Stretch;
pub use threshold::Threshold;
