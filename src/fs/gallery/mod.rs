//! The gallery in a mount. This finds out what each page shows, and [`crate::gallery`] writes it.

mod directories;
mod directory_pages;
mod image_page;
mod page_items;
mod pages;

pub(super) use directory_pages::DirectoryPages;
pub(super) use pages::Pages;
