//! QuickDraw's rectangles.

use std::fmt;

/// The bottom and the right are just outside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Rectangle {
    pub top: i64,
    pub left: i64,
    pub bottom: i64,
    pub right: i64,
}

impl Rectangle {
    pub const LEN: usize = 8;

    /// The one at `at` in `bytes`.
    pub fn parse(bytes: &[u8], at: usize) -> Self {
        let side = |at: usize| i16::from_be_bytes([bytes[at], bytes[at + 1]]).into();
        Self {
            top: side(at),
            left: side(at + 2),
            bottom: side(at + 4),
            right: side(at + 6),
        }
    }

    pub fn of_size(width: u32, height: u32) -> Self {
        Self {
            top: 0,
            left: 0,
            bottom: height.into(),
            right: width.into(),
        }
    }

    pub fn width(self) -> u64 {
        (self.right - self.left).max(0) as u64
    }

    pub fn height(self) -> u64 {
        (self.bottom - self.top).max(0) as u64
    }

    pub fn is_empty(self) -> bool {
        self.width() == 0 || self.height() == 0
    }

    pub fn has_size_of(self, other: Self) -> bool {
        self.width() == other.width() && self.height() == other.height()
    }

    pub fn contains(self, other: Self) -> bool {
        self.intersection(other) == other
    }

    pub fn intersection(self, other: Self) -> Self {
        Self {
            top: self.top.max(other.top),
            left: self.left.max(other.left),
            bottom: self.bottom.min(other.bottom),
            right: self.right.min(other.right),
        }
    }

    pub fn moved(self, across: i64, down: i64) -> Self {
        Self {
            top: self.top + down,
            left: self.left + across,
            bottom: self.bottom + down,
            right: self.right + across,
        }
    }
}

/// In the order that it is stored in.
impl fmt::Display for Rectangle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {} {} {}",
            self.top, self.left, self.bottom, self.right
        )
    }
}
