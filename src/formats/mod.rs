//! The file formats: one module each, reading and writing side by side, and the tables of
//! [readers] and [writers]. What they are built from is in [`crate::codec`].

#![forbid(unsafe_code)]

mod blit;
pub(crate) mod bmp;
mod face;
mod icon;
mod jpeg;
mod picfile;
mod plan9;
mod png;
pub(crate) mod pnm;
mod readers;
mod rfc797;
mod starbase;
mod sun_icon;
mod sun_raster;
mod writers;
mod xbm;
mod xpm;
mod xwd;

pub(crate) use readers::{Contents, Format, other_format, probe};
pub use writers::ViewKind;
