//! Which of a file's images are wanted.

pub(crate) const MAX_IMAGES: usize = 4096;

/// Which images a probe must keep. It always counts them all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Extent {
    #[default]
    First,
    All,
}
