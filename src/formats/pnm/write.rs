//! The `.pnm` view and the plane views: raw PBM, PGM or PPM.

use crate::codec::layout::{Layout, Target};
use crate::error::Result;
use crate::image::{Depth, Gamut, Pixels, Raster};
use crate::options::Options;

/// PBM for black and white, PGM for greys and else PPM, or the next of those for a depth.
pub(in crate::formats) fn gamut(opaque: &Pixels, options: &Options) -> Gamut {
    match options.depth {
        Some(Depth::One) => Gamut::Ink,
        None if opaque.is_bilevel() => Gamut::Ink,
        None | Some(Depth::Four | Depth::Eight) if opaque.is_grey() => Gamut::Grey,
        _ => Gamut::Rgb,
    }
}

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    Ok(raster_layout(target.raster()))
}

/// The layout for a raster of ink, of 256 greys or of RGB.
pub(crate) fn raster_layout(raster: &Raster) -> Layout {
    let (magic, maxval) = match raster.pixels.bits() {
        1 => ("P4", ""),
        8 => ("P5", "255\n"),
        _ => ("P6", "255\n"),
    };
    Layout::rows(
        format!("{magic}\n{} {}\n{maxval}", raster.width, raster.height).into_bytes(),
        raster,
    )
}
