//! The gallery in a mount. This finds out what each page shows, and [`crate::gallery`] writes it.

mod directories;
mod directory_names;
mod directory_pages;
mod image_page;
mod neighbours;
mod page_items;
mod pages;
mod reuse;
mod search;

pub(super) use directory_pages::{DirectoryPages, page_names};
pub(super) use pages::Pages;
