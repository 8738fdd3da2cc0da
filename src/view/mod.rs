//! Which files an image has, their sizes, and their bytes by range.
//!
//! A [`Document`] is what probing a source found. It holds no descriptor and no pixels: a [`View`]
//! brings it together with the source's bytes and a [`Store`] for as long as one request takes.

mod content;
mod conversion;
mod document;
mod header;
mod key;
mod member;
pub(crate) mod names;
mod rendering;
mod rows;
mod selection;
mod store;
mod summary;

pub use content::View;
pub(crate) use document::Document;
pub(crate) use header::Header;
pub(crate) use member::Member;
pub(crate) use selection::Selection;
pub(crate) use store::Store;
pub(crate) use summary::Summary;
