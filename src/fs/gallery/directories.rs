//! Finding out what it takes to link to a directory.

use std::sync::Arc;

use crate::fs::failure::Result;
use crate::fs::namespace::Namespace;
use crate::gallery::names::GalleryName;
use crate::source::{Dir, OpenDir};
use crate::survey::{GalleryDirectory, TakenNames};

/// For links to the pictures in `dir`.
pub(super) fn for_pictures(
    dir: &OpenDir,
    parent: Option<Arc<GalleryDirectory>>,
) -> Arc<GalleryDirectory> {
    let mut wanted = vec![
        GalleryName::Page(1),
        GalleryName::Folders,
        GalleryName::Originals,
    ];
    if dir.dir.parent().is_none() {
        wanted.extend([GalleryName::SearchPage, GalleryName::SearchData]);
    }
    let taken = GalleryName::taken(&wanted, |name| dir.has_entry(name));
    Arc::new(GalleryDirectory {
        path: dir.dir.path.clone(),
        taken,
        parent,
    })
}

/// For links to the pages of the directories above `dir`.
pub(super) fn above(namespace: Namespace, dir: &Dir) -> Result<Option<Arc<GalleryDirectory>>> {
    let ancestors = Vec::from_iter(std::iter::successors(dir.parent(), Dir::parent));
    let mut parent = None;
    for dir in ancestors.into_iter().rev() {
        let path = dir.path.clone();
        let mut taken = TakenNames::default();
        let mut wanted = Vec::new();
        if namespace.settings().pictures_only {
            wanted.push(GalleryName::Page(1));
        }
        if parent.is_none() {
            wanted.push(GalleryName::SearchPage);
        }
        if !wanted.is_empty() {
            let open = namespace.catalog.tree.open_dir(&Arc::new(dir))?;
            taken = GalleryName::taken(&wanted, |name| open.has_entry(name));
        }
        parent = Some(Arc::new(GalleryDirectory {
            path,
            taken,
            parent,
        }));
    }
    Ok(parent)
}
