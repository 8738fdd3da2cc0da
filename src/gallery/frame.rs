//! What is at the top and the bottom of every page.

use std::path::Path;
use std::sync::Arc;

use indicatif::HumanCount;

use super::link::{Href, Link, LinkBase, text};
use super::names::GalleryName;
use super::paging::Paging;
use super::settings::Gallery;
use crate::survey::{GalleryDirectory, TakenNames};

pub(super) struct PageFrame {
    pub title: String,
    /// The pages above, from the top down.
    pub trail: Vec<Link>,
    /// A line under the title.
    pub summary: String,
    pub search: Option<Href>,
    /// The page's own place among `pages`, from 1.
    pub number: usize,
    /// Empty if there is only one.
    pub pages: Vec<Href>,
}

impl PageFrame {
    /// For a page under `above`, which is a directory with all those above it.
    pub fn new(
        gallery: Gallery,
        link_base: &LinkBase,
        above: Option<&Arc<GalleryDirectory>>,
        title: String,
    ) -> Self {
        let ancestors = || above.into_iter().flat_map(GalleryDirectory::ancestors);
        let link = |gallery_dir: &Arc<GalleryDirectory>| Link {
            label: name_of(gallery, &gallery_dir.path),
            href: link_base.href(&gallery.first_page(gallery_dir)),
        };
        let mut trail = Vec::from_iter(ancestors().map(link));
        trail.reverse();
        let frame = Self {
            title,
            trail,
            summary: String::new(),
            search: None,
            number: 1,
            pages: Vec::new(),
        };
        match ancestors().last() {
            Some(root) => frame.with_search(gallery, link_base, root),
            None => frame,
        }
    }

    pub fn with_search(
        self,
        gallery: Gallery,
        link_base: &LinkBase,
        root: &GalleryDirectory,
    ) -> Self {
        let search = gallery
            .is_site()
            .then(|| link_base.href(GalleryName::SearchPage.name(&root.taken).as_ref()));
        Self { search, ..self }
    }

    pub fn with_pages(self, paging: Paging, taken: &TakenNames) -> Self {
        let href = |number| Href::new(GalleryName::Page(number).name(taken));
        let pages = match paging.last() {
            1 => Vec::new(),
            last => (1..=last).map(href).collect(),
        };
        Self {
            number: paging.number,
            pages,
            ..self
        }
    }

    pub fn previous(&self) -> Option<&Href> {
        self.pages.get(self.number.checked_sub(2)?)
    }

    pub fn next(&self) -> Option<&Href> {
        self.pages.get(self.number)
    }
}

/// What a directory is called.
pub(super) fn name_of(gallery: Gallery, directory: &Path) -> String {
    directory
        .file_name()
        .map_or_else(|| gallery.title.into(), text)
}

/// As in "1,024 pictures".
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        HumanCount(count),
        if count == 1 { "" } else { "s" }
    )
}
