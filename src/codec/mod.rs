//! The parts that formats are built from. Nothing here knows of any one format.
//!
//! A reader [probes](reader) a header and decodes bands of rows. A writer gives a [layout].
//! Neither knows of caches, byte ranges or FUSE.

#![forbid(unsafe_code)]

pub(crate) mod alpha;
pub(crate) mod budget;
pub(crate) mod bytes;
pub(crate) mod colour_table;
pub(crate) mod ctext;
pub(crate) mod decompress;
pub(crate) mod deflate;
pub(crate) mod exif;
pub(crate) mod fax;
pub(crate) mod iff;
pub(crate) mod layout;
pub(crate) mod lzss;
pub(crate) mod masks;
pub(crate) mod output;
pub(crate) mod packed;
pub(crate) mod planes;
pub(crate) mod profile;
pub(crate) mod reader;
pub(crate) mod region;
pub(crate) mod runs;
pub(crate) mod stored;
