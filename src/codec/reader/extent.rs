//! Which of a file's images are wanted.

use std::ops::Range;

pub(crate) const MAX_IMAGES: usize = 4096;
/// The images in a group. Some dozen groups fit into what a mount keeps, and a file has few.
const GROUP_LEN: usize = 512;

/// Which images a probe must keep beside the first. It always counts them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Extent {
    #[default]
    First,
    /// Some that are shown one after the other, by the number of their group.
    Group(usize),
    All,
}

impl Extent {
    /// The group that has the image with this index.
    pub fn around(index: usize) -> Self {
        Self::Group(index / GROUP_LEN)
    }

    pub fn indices(self) -> Range<usize> {
        match self {
            Self::First => 0..0,
            Self::Group(number) => number * GROUP_LEN..(number + 1) * GROUP_LEN,
            Self::All => 0..MAX_IMAGES,
        }
    }
}
