//! The bitmaps of the Blit terminal, from Research Unix. 1 is black and the high bit is leftmost.

pub(super) mod bitfile;
pub(super) mod text;
