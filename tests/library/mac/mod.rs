//! The formats of the classic Macintosh.

mod forks;
mod paint;
mod pict;
mod wrappers;
