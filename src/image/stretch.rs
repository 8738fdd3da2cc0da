//! How often pixels that are not square are repeated, to show a picture in its true proportions.

use std::fmt;

use super::bits;
use super::orientation::Orientation;
use super::raster::Raster;
use super::size::Size;

/// The factors across and down. At least one of them is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stretch {
    pub x: u8,
    pub y: u8,
}

impl Stretch {
    /// The pixels are square.
    pub const NONE: Self = Self { x: 1, y: 1 };
    /// Each row is shown twice.
    pub const TALL: Self = Self { x: 1, y: 2 };
    /// Each column is shown twice.
    pub const WIDE: Self = Self { x: 2, y: 1 };

    /// For a picture with these dots an inch, or any other unit. Resolutions that differ little are
    /// near enough to square, and those that differ greatly are mistakes.
    pub fn of_resolution(across: f64, down: f64) -> Self {
        let ratio = across.max(down) / across.min(down);
        if across <= 0.0 || down <= 0.0 || !(1.8..4.5).contains(&ratio) {
            return Self::NONE;
        }
        let factor = ratio.round() as u8;
        if across < down {
            Self { x: factor, y: 1 }
        } else {
            Self { x: 1, y: factor }
        }
    }

    /// The factors of the stored picture as they are in the shown one, or back.
    pub fn turned(self, orientation: Orientation) -> Self {
        let [x, y] = orientation.swap([self.x, self.y]);
        Self { x, y }
    }

    pub fn apply(self, size: Size) -> Size {
        Size {
            width: size.width * u32::from(self.x),
            height: size.height * u32::from(self.y),
        }
    }

    /// Repeats each pixel of `row`, which is one of `source`, as often as the factor across says.
    pub fn widen(self, row: &[u8], source: &Raster, out: &mut [u8]) {
        let times = usize::from(self.x);
        match source.pixels.bits() {
            bits @ 8.. => repeat_each(row, bits as usize / 8, times, out),
            bits => {
                let mut narrow = vec![0; source.width as usize];
                let mut wide = vec![0; narrow.len() * times];
                bits::unpack(row, bits, &mut narrow);
                repeat_each(&narrow, 1, times, &mut wide);
                bits::pack(&wide, bits, out);
            }
        }
    }
}

fn repeat_each(pixels: &[u8], pixel_len: usize, times: usize, out: &mut [u8]) {
    let runs = out.chunks_exact_mut(pixel_len * times);
    for (run, pixel) in runs.zip(pixels.chunks_exact(pixel_len)) {
        for copy in run.chunks_exact_mut(pixel_len) {
            copy.copy_from_slice(pixel);
        }
    }
}

impl fmt::Display for Stretch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.x, self.y)
    }
}
