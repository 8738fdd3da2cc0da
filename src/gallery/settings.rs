//! What holds for all pages of a gallery.

use std::path::{Path, PathBuf};

use super::link::{LinkBase, OptionName};
use super::names::{GalleryName, INDEX};
use crate::escape::Escaped;
use crate::survey::GalleryDirectory;
use crate::view::Style;

#[derive(Clone, Copy)]
pub(crate) struct Gallery<'a> {
    /// What it calls its root.
    pub title: &'a str,
    pub style: &'a Style,
    pub hosting: Hosting<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Hosting<'a> {
    Mount {
        is_flat: bool,
        /// Without this, a directory that has an `index.html` of its own gets no pages.
        pictures_only: bool,
        /// The names with options in the path of the page.
        option_names: &'a [OptionName],
    },
    /// Files that have been written: the folder layout, with only what the pages show.
    Site,
}

impl<'a> Gallery<'a> {
    pub(super) fn is_site(self) -> bool {
        matches!(self.hosting, Hosting::Site)
    }

    /// For the links of a page in this directory of the gallery.
    pub(super) fn link_base(self, directory: PathBuf) -> LinkBase<'a> {
        match self.hosting {
            Hosting::Mount { option_names, .. } => LinkBase {
                directory,
                option_names,
            },
            Hosting::Site => LinkBase {
                directory,
                option_names: &[],
            },
        }
    }

    /// Where a link to a directory leads.
    pub(super) fn first_page(self, gallery_dir: &GalleryDirectory) -> PathBuf {
        match self.hosting {
            Hosting::Mount {
                pictures_only: false,
                ..
            } => gallery_dir.path.join(INDEX),
            _ => gallery_dir
                .path
                .join(GalleryName::Page(1).name(&gallery_dir.taken)),
        }
    }
}

/// The title of a gallery of `source` that has been given none.
pub(crate) fn title_of(source: &Path) -> String {
    let named = source
        .file_name()
        .map_or_else(|| source.canonicalize().ok(), |_| Some(source.into()));
    named
        .as_deref()
        .and_then(Path::file_name)
        .map_or("Archive".into(), |name| Escaped::path(name).to_string())
}
