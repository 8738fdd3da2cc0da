//! What it takes to link to the pages and pictures of a directory.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;

/// The names in a directory that a gallery might have wanted for itself.
#[derive(Clone, Default)]
pub(crate) struct TakenNames(Arc<[OsString]>);

impl TakenNames {
    pub fn could_have(name: &OsStr) -> bool {
        name.as_encoded_bytes().starts_with(b"index.")
    }

    pub fn among(names: impl Iterator<Item = impl AsRef<OsStr>>) -> Self {
        let wanted = names.filter(|name| Self::could_have(name.as_ref()));
        let mut names = Vec::from_iter(wanted.map(|name| name.as_ref().to_owned()));
        names.sort_unstable();
        Self(names.into())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0
            .binary_search_by(|taken| taken.as_os_str().cmp(name.as_ref()))
            .is_ok()
    }

    pub(super) fn names(&self) -> &[OsString] {
        &self.0
    }
}

/// A directory, with what it takes to link to it.
pub(crate) struct GalleryDirectory {
    /// In the tree.
    pub path: PathBuf,
    pub taken: TakenNames,
    /// The one above, if that is of interest.
    pub parent: Option<Arc<GalleryDirectory>>,
}

impl GalleryDirectory {
    /// It and those above it.
    pub fn ancestors(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |gallery_dir| gallery_dir.parent.as_ref())
    }

    pub fn depth(&self) -> usize {
        self.path.iter().count()
    }
}
