//! The search page of a published site. Its script looks through a [list](super::search_list).

use std::path::PathBuf;
use std::sync::Arc;

use askama::Template;

use super::frame::Frame;
use super::link::Href;
use super::names::GalleryName;
use super::plan::Gallery;
use crate::survey::GalleryDirectory;

#[derive(Template)]
#[template(path = "search.html", whitespace = "minimize")]
pub(crate) struct Search {
    frame: Frame,
    data: Href,
}

impl Search {
    pub fn new(gallery: Gallery, root: &Arc<GalleryDirectory>) -> Self {
        let frame =
            Frame::new(gallery, &gallery.origin(PathBuf::new()), Some(root), "Search".into());
        Self {
            frame: Frame { search: None, ..frame },
            data: Href::new(GalleryName::SearchData.name(&root.taken)),
        }
    }
}
