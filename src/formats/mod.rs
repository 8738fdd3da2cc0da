//! The file formats: one module each, reading and writing side by side, and the tables of
//! [readers] and [writers].
//!
//! A reader [probes](reader) a header and decodes bands of rows. A writer gives a
//! [layout]. Neither knows of caches, byte ranges or FUSE.

#![forbid(unsafe_code)]

mod blit;
mod bmp;
mod bytes;
mod ctext;
mod face;
mod icon;
mod jpeg;
pub(crate) mod layout;
mod library;
mod masks;
mod paint;
mod picfile;
mod plan9;
mod png;
pub(crate) mod pnm;
mod profile;
pub(crate) mod reader;
mod readers;
mod rfc797;
mod runs;
mod starbase;
mod stored;
mod sun_icon;
mod sun_raster;
mod writers;
mod xbm;
mod xpm;
mod xwd;

pub(crate) use readers::{Format, probe};
pub use writers::ViewKind;
