//! Sizes in pixels, and fitting one into another.

use std::fmt;
use std::num::NonZeroU32;
use std::ops::Range;
use std::str::FromStr;

use crate::error::{Error, Result};

/// A width and a height, of which neither is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub fn area(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// A part of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rect {
    pub left: u32,
    pub top: u32,
    pub size: Size,
}

impl Rect {
    /// Where a picture of `size` lies when it is centred on `canvas`. An odd pixel goes to the right
    /// or the bottom.
    pub fn centred(size: Size, canvas: Size) -> Self {
        Self {
            left: (canvas.width - size.width) / 2,
            top: (canvas.height - size.height) / 2,
            size,
        }
    }

    pub fn columns(self) -> Range<usize> {
        self.left as usize..(self.left + self.size.width) as usize
    }

    pub fn rows(self) -> Range<u32> {
        self.top..self.top + self.size.height
    }
}

/// A box that pictures are scaled down to fit, keeping their aspect: `WxH`, in pixels.
///
/// ```
/// let mut options = bitmapfs::Options::default();
/// options.fit = Some("128x64".parse()?);
/// # Ok::<(), bitmapfs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fit(Size);

impl Fit {
    pub(crate) const fn new(width: u32, height: u32) -> Self {
        Self(Size { width, height })
    }

    pub(crate) const fn square(side: u32) -> Self {
        Self::new(side, side)
    }

    pub(crate) fn size(self) -> Size {
        self.0
    }

    /// The largest box that lies within both.
    pub(crate) fn within(self, other: Self) -> Self {
        let Self(a) = self;
        let Self(b) = other;
        Self(Size {
            width: a.width.min(b.width),
            height: a.height.min(b.height),
        })
    }

    /// The size that a picture gets: its own, if that fits.
    pub(crate) fn apply(self, picture: Size) -> Size {
        let Self(room) = self;
        if picture.width <= room.width && picture.height <= room.height {
            return picture;
        }
        let product = |a: u32, b: u32| u64::from(a) * u64::from(b);
        let scale = |side: u32, to: u32, from: u32| {
            ((product(side, to) + u64::from(from / 2)) / u64::from(from)).max(1) as u32
        };
        if product(picture.width, room.height) >= product(picture.height, room.width) {
            Size {
                height: scale(picture.height, room.width, picture.width),
                ..room
            }
        } else {
            Size {
                width: scale(picture.width, room.height, picture.height),
                ..room
            }
        }
    }
}

impl FromStr for Fit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let side = |digits: &str| digits.parse().ok().map(NonZeroU32::get);
        let size = |(width, height)| {
            Some(Size {
                width: side(width)?,
                height: side(height)?,
            })
        };
        text.split_once(['x', 'X'])
            .and_then(size)
            .map(Self)
            .ok_or_else(|| {
                Error::Unsupported(format!(
                    "{text:?} is not a size; expected WIDTHxHEIGHT, each at least 1, such as 128x64"
                ))
            })
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
