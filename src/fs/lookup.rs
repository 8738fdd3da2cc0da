//! What a name stands for, in any kind of directory that the mount has.

use std::ffi::OsStr;
use std::sync::Arc;

use rustix::io::Errno;

use super::entry::Entry;
use super::failure::{Failure, Result};
use super::gallery::Pages;
use super::inodes::InodeRef;
use super::namespace::Namespace;
use super::node::{FolderId, Node, PageOwner};
use super::path_options::{self, HELP_NAME, PathOptions};
use crate::formats::ViewKind;

pub(super) enum Meaning {
    Entry(Box<Entry>),
    /// The directory itself, with other options.
    Options(Arc<PathOptions>),
    Help,
}

/// A real entry wins over a page, and a page over options.
pub(super) fn find(
    namespace: Namespace,
    pages: &Pages,
    parent: &InodeRef,
    name: &OsStr,
) -> Result<Meaning> {
    match entry(namespace, pages, parent, name)? {
        Some(entry) => Ok(Meaning::Entry(Box::new(entry))),
        None => options(namespace, parent, name),
    }
}

fn entry(
    namespace: Namespace,
    pages: &Pages,
    parent: &InodeRef,
    name: &OsStr,
) -> Result<Option<Entry>> {
    let tree = &namespace.catalog.tree;
    if namespace.settings().pictures_only {
        namespace.services.interest.renew();
    }
    let gallery = parent.path_options().settings.gallery;
    let (entry, page_owner) = match parent.node() {
        Node::Directory(dir) => {
            let entry = namespace.find_in_directory(&tree.open_dir(dir)?, name)?;
            (entry, Some(PageOwner::Directory(Arc::clone(dir))))
        }
        Node::UnlistedDirectory(dir, unlisted_dir, _) => (
            namespace.find_in_unlisted(&tree.open_dir(dir)?, *unlisted_dir, name)?,
            None,
        ),
        Node::Folder(id) => {
            let folder = namespace.folder(id, parent.slot.image)?;
            let unlisted: &[_] = if gallery {
                &[ViewKind::PNG, ViewKind::THUMB]
            } else {
                &[]
            };
            // The page is the same wherever the folder was found.
            let owner = PageOwner::Folder(
                FolderId {
                    unlisted_dir: None,
                    ..id.clone()
                },
                parent.slot.image,
            );
            let has_page = folder.split.is_none();
            (folder.find(name, unlisted), has_page.then_some(owner))
        }
        _ => return Err(Errno::NOTDIR.into()),
    };
    match (entry, page_owner) {
        (None, Some(owner)) if gallery => pages.find(namespace, owner, name),
        (entry, _) => Ok(entry),
    }
}

/// If `name` only looks like a list of options, this logs why it is none.
fn options(namespace: Namespace, parent: &InodeRef, name: &OsStr) -> Result<Meaning> {
    let list = path_options::list_in(name).ok_or(Errno::NOENT)?;
    let refuse = |why: &str| {
        namespace.services.faults.report_name(name, why);
        Failure::from(Errno::NOENT)
    };
    if !namespace.config.allows_path_options {
        return Err(refuse(
            "options in a path are off with allow_other (--path-options turns them on)",
        ));
    }
    let levels = match parent.node() {
        Node::Directory(_) => 0,
        Node::Folder(FolderId { unlisted_dir, .. }) => {
            1 + usize::from(unlisted_dir.is_some()) + usize::from(parent.slot.image > 0)
        }
        _ => return Err(Errno::NOENT.into()),
    };
    if name == HELP_NAME {
        return Ok(Meaning::Help);
    }
    let depth = parent.node().location().0.path.iter().count() + levels;
    let path_options = parent
        .path_options()
        .with(list, depth)
        .map_err(|why| refuse(&format!("{why} ({HELP_NAME} lists the options)")))?;
    Ok(Meaning::Options(Arc::new(path_options)))
}
