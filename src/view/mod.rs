//! Which files an image has, their sizes, and their bytes by range.
//!
//! A [`Document`] is what probing a source found, with a [`Picture`] for each image. Neither holds a
//! descriptor or pixels: a [`View`] brings a picture together with the source's bytes and a
//! [`Store`] for as long as one request takes.

mod content;
mod conversion;
mod document;
mod entries;
mod header;
mod inner_file;
mod key;
mod member;
pub(crate) mod names;
mod picture;
mod picture_file;
mod rendering;
mod rows;
mod selection;
mod spool;
mod spools;
mod stem;
mod store;
mod summary;

pub use content::View;
pub(crate) use document::Document;
pub(crate) use header::Header;
pub(crate) use member::Member;
pub(crate) use picture::Picture;
pub(crate) use picture_file::PixelAccess;
pub(crate) use selection::Style;
pub(crate) use spools::Retained;
pub(crate) use stem::Stem;
pub(crate) use store::Store;
pub(crate) use summary::{Colours, Summary};
