//! What a tree holds, from the headers of its files.
//!
//! A mount asks a [`Survey`] again and again, which remembers each directory. It sums up a directory
//! and all below it as a [`Total`], as a published site does.

#![forbid(unsafe_code)]

mod check;
mod contents;
mod covers;
mod finding;
mod formats_off;
mod gallery_directory;
mod picture_listing;
mod query;
mod record;
mod records;
mod shortlist;
#[cfg(test)]
mod tests;
mod total;

pub(crate) use contents::{ContentsAnswer, DirectoryContents};
pub(crate) use covers::{Cover, CoverImage, RichDirectory};
pub(crate) use finding::counts_as_picture;
pub(crate) use formats_off::{FileKind, FormatsOff};
pub(crate) use gallery_directory::{GalleryDirectory, TakenNames};
pub(crate) use picture_listing::{PictureListing, Survey};
pub(crate) use query::{Goal, TimeLimit};
pub(crate) use total::Total;
