//! What is at the top and the bottom of every page.

use std::path::Path;
use std::sync::Arc;

use indicatif::HumanCount;

use super::link::{Href, Link, LinkBase, text};
use super::names::GalleryName;
use super::pager::Pager;
use super::settings::Gallery;
use crate::survey::GalleryDirectory;

pub(super) struct PageFrame {
    pub title: String,
    /// The pages above, from the top down.
    pub trail: Vec<Link>,
    /// A line under the title.
    pub summary: String,
    pub search: Option<Href>,
    /// `None` if there is only one page.
    pub pager: Option<Pager>,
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
            pager: None,
        };
        match ancestors().last() {
            Some(root) => frame.with_search(link_base, root),
            None => frame,
        }
    }

    pub fn with_search(self, link_base: &LinkBase, root: &GalleryDirectory) -> Self {
        let name = GalleryName::SearchPage.name(&root.taken);
        let search = Some(link_base.href(name.as_ref()));
        Self { search, ..self }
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
