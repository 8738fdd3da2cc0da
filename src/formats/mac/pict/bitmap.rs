//! One bitmap of a picture: where its pixels are, and where they go.

use std::ops::Range;

use super::pixmap::{Layout, Storage};
use crate::codec::reader::DecodeInOrder;
use crate::formats::mac::rectangle::Rectangle;
use crate::image::{Raster, WHITE};

pub(super) struct PlacedBitmap {
    pub bounds: Rectangle,
    /// The part of `bounds` that is drawn.
    pub source: Rectangle,
    /// Where in the frame.
    pub destination: Rectangle,
    pub mode: Mode,
    pub content: Content,
}

pub(super) enum Content {
    Rows(PixelRows),
    Jpeg(Box<EmbeddedJpeg>),
}

pub(super) struct PixelRows {
    /// Where in the file.
    pub bytes: Range<u64>,
    /// Fewer than the bounds have, if the picture is cut short.
    pub count: u64,
    pub storage: Storage,
    pub layout: Layout,
    /// Which of the picture's colour tables any indices are into.
    pub table: usize,
}

pub(super) struct EmbeddedJpeg {
    pub raster: Raster,
    pub decoder: Box<dyn DecodeInOrder>,
}

impl PlacedBitmap {
    pub fn has_indices(&self) -> bool {
        matches!(
            self.content,
            Content::Rows(PixelRows {
                layout: Layout::Indices(_),
                ..
            })
        )
    }

    /// The row of the bounds, counted from 0, that row `y` of the destination shows.
    pub fn row_at(&self, y: i64) -> u64 {
        let down = (y - self.destination.top) as u64;
        let skipped = (self.source.top - self.bounds.top) as u64;
        skipped + down * self.source.height() / self.destination.height()
    }

    /// The same for a column.
    pub fn column_at(&self, x: i64) -> usize {
        let across = (x - self.destination.left) as u64;
        let skipped = (self.source.left - self.bounds.left) as u64;
        (skipped + across * self.source.width() / self.destination.width()) as usize
    }

    /// The most memory that it takes.
    pub fn weight(&self) -> usize {
        const JPEG_WEIGHT: usize = 2 << 10;
        match &self.content {
            Content::Rows(_) => size_of::<Self>(),
            Content::Jpeg(jpeg) => JPEG_WEIGHT + jpeg.decoder.table_bytes(),
        }
    }
}

/// How a bitmap meets what is under it. The names are QuickDraw's, to which black is what is set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Copy,
    Or,
    Xor,
    Bic,
    /// White leaves what is under it.
    Transparent,
}

impl Mode {
    pub fn of_number(number: u32) -> Self {
        const DITHER: u32 = 64;
        match number & !DITHER {
            1 => Self::Or,
            2 => Self::Xor,
            3 => Self::Bic,
            36 => Self::Transparent,
            _ => Self::Copy,
        }
    }

    /// Whether it can make a colour that neither has.
    pub fn mixes(self) -> bool {
        matches!(self, Self::Or | Self::Xor | Self::Bic)
    }

    /// Draws pixels of `pixel_len` bytes, in which white has all bits set.
    pub fn apply(self, new: &[u8], old: &mut [u8], pixel_len: usize) {
        match self {
            Self::Or => mix(old, new, |old, new| old & new),
            Self::Xor => mix(old, new, |old, new| old ^ !new),
            Self::Bic => mix(old, new, |old, new| old | !new),
            Self::Copy => old.copy_from_slice(new),
            Self::Transparent if pixel_len == 1 => {
                mix(old, new, |old, new| if new == u8::MAX { old } else { new })
            }
            Self::Transparent => {
                let unless_white = |old, new| if new == WHITE { old } else { new };
                mix(old.as_chunks_mut().0, new.as_chunks().0, unless_white);
            }
        }
    }
}

fn mix<T: Copy>(old: &mut [T], new: &[T], mixed: impl Fn(T, T) -> T) {
    for (old, &new) in old.iter_mut().zip(new) {
        *old = mixed(*old, new);
    }
}
