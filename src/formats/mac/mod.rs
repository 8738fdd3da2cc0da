//! The classic Macintosh: MacPaint, PICT, resource forks, and the wrappers that hold both forks of a
//! file. Numbers are big-endian, rows are top-down, and in one bit 1 is black.

mod colours;
pub(super) mod paint;
pub(super) mod pict;
mod rectangle;
mod text;
