//! How a picture's rows are divided among strips.

use std::ops::Range;

use crate::image::Raster;

#[derive(Clone, Copy)]
pub(super) struct Division {
    /// A row's bytes, with its filter type.
    pub line_len: usize,
    rows_a_strip: u32,
    height: u32,
}

impl Division {
    /// Strips of at most `strip_len` bytes, or of one row if that is longer.
    pub fn new(raster: &Raster, strip_len: usize) -> Self {
        let line_len = 1 + raster.row_len();
        Self {
            line_len,
            rows_a_strip: (strip_len / line_len).max(1) as u32,
            height: raster.height,
        }
    }

    pub fn count(self) -> u32 {
        self.height.div_ceil(self.rows_a_strip)
    }

    pub fn rows(self, strip: u32) -> Range<u32> {
        strip * self.rows_a_strip..self.height.min((strip + 1) * self.rows_a_strip)
    }

    /// The bytes that a strip has before compression.
    pub fn len(self, strip: u32) -> usize {
        self.rows(strip).len() * self.line_len
    }
}
