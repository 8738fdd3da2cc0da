//! The size and the bytes of any layout, written once for all formats.

mod compressed;
mod file;
mod parallel;
mod sized;
mod window;

pub(super) use file::Rendering;
pub(super) use window::write_in_pieces;
