//! The file formats: one module each, reading and writing side by side, and the tables of
//! [readers] and [writers]. What they are built from is in [`crate::codec`].

#![forbid(unsafe_code, clippy::disallowed_methods)]

mod amiga_icon;
mod atari;
mod blit;
pub(crate) mod bmp;
mod c_source;
mod face;
mod gif;
mod icon;
mod ilbm;
mod jpeg;
mod mac;
mod pcx;
mod picfile;
mod plan9;
mod png;
pub(crate) mod pnm;
mod readers;
mod recognition;
mod resources;
mod rfc797;
mod sgi;
mod sprite;
mod starbase;
mod sun_icon;
mod sun_raster;
mod tga;
mod tiff;
mod winhelp;
mod wrappers;
mod writers;
mod xbm;
mod xpm;
mod xwd;

pub(crate) use readers::Format;
pub(crate) use recognition::{Recognition, other_format, probe};
pub use writers::ViewKind;
