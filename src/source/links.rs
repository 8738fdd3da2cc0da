//! Where a symlink leads, worked out name by name.
//!
//! The kernel follows nothing for us, so no link ends outside the source. Where others have access,
//! no link leads through a directory that keeps out someone who can see it. A link that cannot be
//! followed just now is never taken for a broken one.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustix::io::Errno;

use super::open_dir::OpenDir;
use super::path::{Dir, Place};
use super::root::MAX_SYMLINKS;
use super::stat::{Kind, Stat};
use super::tree::Tree;

/// Why a link has no target to show.
pub(crate) enum Unresolved {
    /// It is broken, loops, or ends outside the source.
    Nowhere,
    /// It leads through a directory that keeps out someone who can see it.
    Closed,
    /// The source does not tell.
    Failed(io::Error),
}

impl From<io::Error> for Unresolved {
    fn from(error: io::Error) -> Self {
        Self::Failed(error)
    }
}

type Result<T> = std::result::Result<T, Unresolved>;

/// The file or directory at the end of a chain of links.
pub(crate) struct LinkTarget {
    pub dir: OpenDir,
    pub name: Arc<OsStr>,
    pub stat: Stat,
}

/// A directory on the way to a target.
#[derive(Clone)]
enum Waypoint {
    Inside(Arc<Dir>),
    /// By its canonical path.
    Outside(PathBuf),
}

/// Follows one link and those that it leads through.
pub(crate) struct LinkResolver<'a> {
    tree: &'a Tree,
    /// The directory of the first link.
    start: &'a OpenDir,
    /// Whether the way may leave the source, as an absolute target does, and come back.
    may_leave: bool,
    followed: u32,
}

impl<'a> LinkResolver<'a> {
    /// For a link in `start`, by any way that ends in the source.
    pub fn new(tree: &'a Tree, start: &'a OpenDir) -> Self {
        Self {
            tree,
            start,
            may_leave: true,
            followed: 0,
        }
    }

    /// Only by ways that stay in the source, and so stay in the mount too.
    pub fn within_source(tree: &'a Tree, start: &'a OpenDir) -> Self {
        Self {
            may_leave: false,
            ..Self::new(tree, start)
        }
    }

    /// The name that a link in `dir` leads to, which may be another link or be missing.
    pub fn resolve(&mut self, dir: &Arc<Dir>, target: &OsStr) -> Result<Place> {
        self.resolve_from(Waypoint::Inside(Arc::clone(dir)), target)
    }

    /// Where the chain ends that starts with the link called `name`.
    pub fn follow_chain(mut self, name: &OsStr) -> Result<LinkTarget> {
        let mut dir = self.start.clone();
        let mut name = Arc::from(name);
        loop {
            let next = self.resolve(&dir.dir, &dir.read_link(&name)?)?;
            dir = self.open(&next.dir)?;
            name = next.name;
            let stat = existing(&dir, &name)?;
            if stat.kind != Kind::Symlink {
                return Ok(LinkTarget { dir, name, stat });
            }
        }
    }

    fn resolve_from(&mut self, from: Waypoint, target: &OsStr) -> Result<Place> {
        let (way, last) = split(target);
        if matches!(last.as_bytes(), b"" | b"." | b"..") {
            return match self.descend(from, target.as_ref())? {
                Waypoint::Inside(dir) => place_of(&dir).ok_or(Unresolved::Nowhere),
                Waypoint::Outside(_) => Err(Unresolved::Nowhere),
            };
        }
        match self.descend(from, way.as_ref())? {
            Waypoint::Inside(dir) => Ok(Place {
                dir,
                name: last.into(),
            }),
            Waypoint::Outside(dir) => {
                let next = self
                    .link_outside(&dir.join(last))?
                    .ok_or(Unresolved::Nowhere)?;
                self.resolve_from(Waypoint::Outside(dir), next.as_os_str())
            }
        }
    }

    /// The directory that `way`, which is all or part of a link's target, leads to.
    fn descend(&mut self, from: Waypoint, way: &Path) -> Result<Waypoint> {
        self.followed += 1;
        if self.followed > MAX_SYMLINKS {
            return Err(Unresolved::Nowhere);
        }
        way.components()
            .try_fold(from, |reached, component| self.step(reached, component))
    }

    fn step(&mut self, from: Waypoint, component: Component) -> Result<Waypoint> {
        match (component, from) {
            (Component::CurDir, from) => Ok(from),
            (Component::RootDir | Component::Prefix(_), _) => self.waypoint_at(Path::new("/")),
            (Component::ParentDir, Waypoint::Inside(dir)) => match dir.parent() {
                Some(parent) => Ok(Waypoint::Inside(Arc::new(parent))),
                None => self.waypoint_at(parent_of(self.start.root_path())),
            },
            (Component::ParentDir, Waypoint::Outside(dir)) => self.waypoint_at(parent_of(&dir)),
            (Component::Normal(name), Waypoint::Inside(dir)) => self.enter(dir, name),
            (Component::Normal(name), Waypoint::Outside(dir)) => {
                let path = dir.join(name);
                match self.link_outside(&path)? {
                    Some(target) => self.descend(Waypoint::Outside(dir), &target),
                    None => self.waypoint_at(&path),
                }
            }
        }
    }

    fn enter(&mut self, dir: Arc<Dir>, name: &OsStr) -> Result<Waypoint> {
        let open = self.open(&dir)?;
        let stat = existing(&open, name)?;
        match stat.kind {
            Kind::Symlink => self.descend(Waypoint::Inside(dir), open.read_link(name)?.as_ref()),
            Kind::Directory if self.start.visitors.are_all_let_in_by(stat.access()) => {
                Ok(Waypoint::Inside(Arc::new(dir.child(name, &stat))))
            }
            Kind::Directory => Err(Unresolved::Closed),
            Kind::File | Kind::Special => Err(Unresolved::Nowhere),
        }
    }

    /// For a canonical path that is the source's own, or lies outside it.
    fn waypoint_at(&self, path: &Path) -> Result<Waypoint> {
        if !self.may_leave {
            Err(Unresolved::Nowhere)
        } else if path == self.start.root_path() {
            Ok(Waypoint::Inside(Arc::new(self.tree.root_dir()?.0)))
        } else {
            Ok(Waypoint::Outside(path.to_owned()))
        }
    }

    /// The target of `path`, which is not inside the source, if it is a symlink.
    fn link_outside(&self, path: &Path) -> Result<Option<PathBuf>> {
        if self.start.root_path().starts_with(path) {
            return Ok(None);
        }
        if !self.tree.may_look_outside(self.start, path) {
            return Err(Unresolved::Nowhere);
        }
        #[cfg(test)]
        super::faults::suffer(path)?;
        match rustix::fs::readlink(path, Vec::new()) {
            Ok(target) => Ok(Some(OsString::from_vec(target.into_bytes()).into())),
            Err(Errno::INVAL) => Ok(None),
            Err(Errno::NOENT | Errno::NOTDIR | Errno::NAMETOOLONG | Errno::LOOP) => {
                Err(Unresolved::Nowhere)
            }
            Err(Errno::ACCESS) => Err(Unresolved::Closed),
            Err(errno) => Err(Unresolved::Failed(errno.into())),
        }
    }

    fn open(&self, dir: &Arc<Dir>) -> io::Result<OpenDir> {
        if *dir == self.start.dir {
            Ok(self.start.clone())
        } else {
            self.tree.open_dir(dir)
        }
    }
}

/// Describes a name on the way of a link.
fn existing(dir: &OpenDir, name: &OsStr) -> Result<Stat> {
    if let Some(stat) = dir.stat(name)? {
        return Ok(stat);
    }
    dir.check_never_mounted(name)?;
    Err(Unresolved::Nowhere)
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

fn parent_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn place_of(dir: &Dir) -> Option<Place> {
    Some(Place {
        dir: Arc::new(dir.parent()?),
        name: dir.path.file_name()?.into(),
    })
}
