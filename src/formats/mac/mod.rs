//! The classic Macintosh: MacPaint, PICT, resource forks, and the wrappers that hold both forks of a
//! file. Numbers are big-endian, rows are top-down, and in one bit 1 is black.

pub(super) mod binhex;
mod colours;
mod crc;
pub(super) mod file;
pub(super) mod fork;
pub(super) mod paint;
pub(super) mod pict;
mod rectangle;
mod text;
