//! The gallery in a mount. This finds out what each page shows, and [`crate::gallery`] writes it.

mod image_page;
mod page_items;
mod pages;
mod sheet;
mod spots;

pub(super) use pages::Pages;
pub(super) use sheet::Outline;
