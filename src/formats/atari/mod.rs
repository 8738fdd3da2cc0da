//! Screens of the Atari ST, as two painting programs saved them. Neither has a magic number, so a
//! file needs the exact length, and either its name or a palette that looks like one.

pub(super) mod degas;
pub(super) mod neochrome;
mod screen;

/// No file is longer: a screen that packing has only made larger, and some padding.
pub(super) const LONGEST: u64 = 128 << 10;
