//! What a list of pictures says of each.

use crate::formats::ViewKind;
use crate::image::{Description, Size};
use crate::options::Options;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// The format's name in `header.txt`.
    pub format: &'static str,
    pub size: Size,
    /// Bits a pixel in the source.
    pub depth: u32,
    /// Whether a pixel can be less than opaque.
    pub has_alpha: bool,
    /// The size of the converted views.
    pub converted: Size,
    /// The size of the `thumb` view.
    pub thumb: Size,
}

impl Summary {
    pub(super) fn new(description: &Description, options: &Options) -> Self {
        let raster = &description.raster;
        Self {
            format: description.format,
            size: raster.size(),
            depth: description.depth,
            has_alpha: raster.pixels.has_alpha(),
            converted: ViewKind::PNG.size(raster.size(), options),
            thumb: ViewKind::THUMB.size(raster.size(), options),
        }
    }
}
