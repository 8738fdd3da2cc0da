//! Where a symlink leads, worked out name by name within the source.
//!
//! The kernel follows nothing for us, so no target can lead outside. Where others have access, no
//! target leads through a directory that keeps out someone who can see the link.

use std::ffi::{OsStr, OsString};
use std::io::Result;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path};
use std::sync::Arc;

use rustix::io::Errno;

use super::path::{Dir, Place, Visitors};
use super::root::MAX_SYMLINKS;
use super::stat::Kind;
use super::tree::Tree;

/// Follows one link and those that it leads through.
pub(crate) struct LinkResolver<'a> {
    tree: &'a Tree,
    /// Who can see the first link.
    visitors: &'a Visitors,
    followed: u32,
}

impl<'a> LinkResolver<'a> {
    pub fn new(tree: &'a Tree, visitors: &'a Visitors) -> Self {
        Self { tree, visitors, followed: 0 }
    }

    /// The name that a link in `dir` leads to, which may be another link or be missing. Gives
    /// `None` if the way there is broken, loops, or leaves the source.
    pub fn resolve(&mut self, dir: &Arc<Dir>, target: &OsStr) -> Result<Option<Place>> {
        let (way, last) = split(target);
        let outcome = match last.as_bytes() {
            b"" | b"." | b".." => self.descend(dir, target.as_ref()).map(|dir| place_of(&*dir?)),
            _ => self
                .descend(dir, way.as_ref())
                .map(|dir| Some(Place { dir: dir?, name: last.into() })),
        };
        match outcome {
            Err(error)
                if matches!(Errno::from_io_error(&error), Some(Errno::ACCESS | Errno::STALE)) =>
            {
                Ok(None)
            }
            outcome => outcome,
        }
    }

    /// The first name in a chain of links that is not itself a link.
    pub fn follow_chain(&mut self, mut place: Place) -> Result<Option<Place>> {
        loop {
            let dir = self.tree.open_dir(&place.dir)?;
            if dir.stat(&place.name)?.is_none_or(|stat| stat.kind != Kind::Symlink) {
                return Ok(Some(place));
            }
            let Some(next) = self.resolve(&place.dir, &dir.read_link(&place.name)?)? else {
                return Ok(None);
            };
            place = next;
        }
    }

    /// The directory that `way`, which is all or part of a link's target, leads to from `from`.
    fn descend(&mut self, from: &Arc<Dir>, way: &Path) -> Result<Option<Arc<Dir>>> {
        self.followed += 1;
        let mut reached = (self.followed <= MAX_SYMLINKS).then(|| Arc::clone(from));
        for component in way.components() {
            let Some(dir) = reached else { break };
            reached = match component {
                Component::CurDir => Some(dir),
                Component::ParentDir => dir.parent().map(Arc::new),
                Component::Normal(name) => self.enter(&dir, name)?,
                Component::RootDir | Component::Prefix(_) => None,
            };
        }
        Ok(reached)
    }

    fn enter(&mut self, dir: &Arc<Dir>, name: &OsStr) -> Result<Option<Arc<Dir>>> {
        let open = self.tree.open_dir(dir)?;
        match open.stat(name)? {
            Some(stat) if stat.kind == Kind::Symlink => {
                self.descend(dir, open.read_link(name)?.as_ref())
            }
            Some(stat)
                if stat.kind == Kind::Directory
                    && self.visitors.are_all_let_in_by(stat.access()) =>
            {
                Ok(Some(Arc::new(dir.child(name, &stat))))
            }
            _ => Ok(None),
        }
    }
}

/// `target` with `name` in place of its last name.
pub(crate) fn retarget(target: &OsStr, name: &OsStr) -> OsString {
    [split(target).0, name].join(OsStr::new(""))
}

/// All up to and including the last slash, and the rest.
fn split(target: &OsStr) -> (&OsStr, &OsStr) {
    let bytes = target.as_bytes();
    let (way, last) = bytes.split_at(memchr::memrchr(b'/', bytes).map_or(0, |slash| slash + 1));
    (OsStr::from_bytes(way), OsStr::from_bytes(last))
}

fn place_of(dir: &Dir) -> Option<Place> {
    Some(Place { dir: Arc::new(dir.parent()?), name: dir.path.file_name()?.into() })
}
