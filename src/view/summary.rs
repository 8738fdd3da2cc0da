//! What a list of pictures says of each.

use crate::image::{Description, Size};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// The format's name in `header.txt`.
    pub format: &'static str,
    pub size: Size,
    /// Bits a pixel in the source.
    pub depth: u32,
}

impl Summary {
    pub(super) fn new(description: &Description) -> Self {
        Self {
            format: description.format,
            size: description.raster.size(),
            depth: description.depth,
        }
    }
}
