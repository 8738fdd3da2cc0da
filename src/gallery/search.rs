//! The search page. Its script looks through a [list](super::search_list).

use std::path::PathBuf;
use std::sync::Arc;

use askama::Template;

use super::frame::PageFrame;
use super::link::Href;
use super::names::GalleryName;
use super::settings::Gallery;
use super::tile::Tile;
use crate::survey::GalleryDirectory;

#[derive(Template)]
#[template(path = "search.html", whitespace = "minimize")]
pub(crate) struct SearchPage {
    frame: PageFrame,
    data: Href,
    /// A mount's list changes, and has no hashes to fold duplicates by.
    is_site: bool,
    blank_tile: Tile,
}

impl SearchPage {
    pub fn new(gallery: Gallery, root: &Arc<GalleryDirectory>) -> Self {
        let frame = PageFrame::new(
            gallery,
            &gallery.link_base(PathBuf::new()),
            Some(root),
            "Search".into(),
        );
        Self {
            frame: PageFrame {
                search: None,
                ..frame
            },
            data: Href::new(GalleryName::SearchData.name(&root.taken)),
            is_site: gallery.is_site(),
            blank_tile: Tile::blank(),
        }
    }
}
