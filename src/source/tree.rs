//! The source directory tree.
//!
//! Everything is reached from the root without following a symlink, so nothing leads outside. What
//! was found earlier and is no longer there is `ESTALE`. Mounts of bitmapfs are left out untouched:
//! any of them may show this very tree, and two daemons that ask each other would wait for ever.

use std::ffi::OsStr;
use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::sync::Arc;

use rustix::fs::{Mode, OFlags, StatVfs};
use rustix::io::Errno;

use super::file::SourceFile;
use super::held::HeldVersions;
use super::open_dir::{DESCRIBE, OpenDir};
use super::path::{Dir, Place, Visitors};
use super::root::{OpenRoot, Root, SEARCH, open_without_symlinks};
use super::stat::{Audience, Kind, Stat, StatSync, Version};

pub(crate) struct Tree {
    root: Root,
    audience: Audience,
    held: HeldVersions,
}

impl Tree {
    /// The directory that is at `path` now.
    pub fn fixed(path: &Path) -> io::Result<Self> {
        Self::new(path, None, Audience::Owner)
    }

    /// Whichever directory is at `path`, to be shown at the canonical path `mount_point`.
    pub fn followed(path: &Path, mount_point: &Path, audience: Audience) -> io::Result<Self> {
        Self::new(path, Some(mount_point), audience)
    }

    fn new(path: &Path, mount_point: Option<&Path>, audience: Audience) -> io::Result<Self> {
        let root = Root::new(path, mount_point, audience)?;
        Ok(Self {
            root,
            audience,
            held: HeldVersions::new(),
        })
    }

    /// Whether the source as a whole answers. If it has just stopped, that is logged.
    pub fn is_present(&self) -> bool {
        self.root.is_present()
    }

    pub fn root_dir(&self) -> io::Result<(Dir, Stat)> {
        let stat = Stat::seen_by(self.audience, self.root.open()?.fd, StatSync::Usual)?;
        Ok((Dir::root(&stat, self.audience), stat))
    }

    pub fn statfs(&self) -> io::Result<StatVfs> {
        Ok(rustix::fs::fstatvfs(self.root.open()?.fd)?)
    }

    pub fn stat_dir(&self, dir: &Dir) -> io::Result<Stat> {
        let (fd, _) = self.descend(self.root.open()?, dir, DESCRIBE)?;
        let stat = Stat::seen_by(self.audience, fd, StatSync::Usual)?;
        if stat.kind == Kind::Directory {
            Ok(stat)
        } else {
            Err(Errno::STALE.into())
        }
    }

    pub fn open_dir(&self, dir: &Arc<Dir>) -> io::Result<OpenDir> {
        let root = self.root.open()?;
        let mounts = Arc::clone(&root.mounts);
        let root_path = Arc::clone(&root.canonical);
        let (fd, visitors) = self.descend(root, dir, SEARCH)?;
        Ok(OpenDir {
            dir: Arc::clone(dir),
            visitors,
            fd: Arc::new(fd),
            audience: self.audience,
            mounts,
            root_path,
        })
    }

    /// Opens and describes whichever directory is at `place`.
    pub fn enter(&self, place: &Place) -> io::Result<(OpenDir, Stat)> {
        let dir = match self.audience {
            Audience::Owner => Dir {
                path: place.path(),
                access_chain: Vec::new(),
            },
            Audience::Others => {
                let stat = self
                    .open_dir(&place.dir)?
                    .stat(&place.name)?
                    .ok_or(Errno::STALE)?;
                place.dir.child(&place.name, &stat)
            }
        };
        let open = self.open_dir(&Arc::new(dir))?;
        let stat = open.describe()?;
        if open
            .mounts
            .is_other_bitmapfs(stat.version.device, &open.root_path)
        {
            return Err(Errno::STALE.into());
        }
        Ok((open, stat))
    }

    /// Opens the file at `place`, if it is still this version.
    pub fn open_current(&self, place: &Place, version: &Version) -> io::Result<SourceFile> {
        match self
            .open_dir(&place.dir)?
            .open_as(&place.name, StatSync::Forced)
        {
            Ok(file) if file.stat().version == *version => Ok(file),
            Err(error) if Errno::from_io_error(&error) != Some(Errno::STALE) => Err(error),
            _ => {
                self.note_change(place);
                Err(Errno::STALE.into())
            }
        }
    }

    /// Opens this version of the file at `place`, if it is held or is still there.
    pub fn open_version(&self, place: &Place, version: &Version) -> io::Result<Arc<SourceFile>> {
        match self.held_version(place, version)? {
            Some(file) => Ok(file),
            None => self.open_current(place, version).map(Arc::new),
        }
    }

    /// Hears that the file at `place` was not the version that it was taken for.
    pub fn note_change(&self, place: &Place) {
        self.held.note_change(place);
    }

    /// Whether that has happened lately, so that a version which is looked up should be held.
    pub fn is_changing(&self, place: &Place) -> bool {
        self.held.is_changing(place)
    }

    /// Opens the file that is at `name` now, and [holds](super::held) that version for a moment.
    pub fn hold(&self, dir: &OpenDir, name: &OsStr) -> io::Result<Arc<SourceFile>> {
        let place = dir.place(name);
        let opened = dir.open_as(name, StatSync::Forced)?;
        let file = match self.held.get(&place, &opened.stat().version) {
            Some(file) if !file.is_stale() => file,
            _ => Arc::new(opened.keep_changing()?),
        };
        self.held.hold(&place, &file);
        Ok(file)
    }

    pub fn held_version(
        &self,
        place: &Place,
        version: &Version,
    ) -> io::Result<Option<Arc<SourceFile>>> {
        let file = self.held.get(place, version);
        if file.is_some() {
            // The way to it may have been closed since.
            self.open_dir(&place.dir)?;
        }
        Ok(file)
    }

    /// The held versions that were at `name` a moment ago, the latest first.
    pub fn recent_versions(&self, dir: &OpenDir, name: &OsStr) -> Vec<Arc<SourceFile>> {
        self.held.recent(&dir.place(name))
    }

    /// Whether to look at `path`, outside the source, for a way back in. Another filesystem may hang
    /// or be mounted by the look, and other users must not learn what is there.
    pub(super) fn may_look_outside(&self, from: &OpenDir, path: &Path) -> bool {
        self.root.path().starts_with(path)
            || (self.audience == Audience::Owner && !from.mounts.is_mount_point(path))
    }

    fn descend(&self, root: OpenRoot, dir: &Dir, flags: OFlags) -> io::Result<(OwnedFd, Visitors)> {
        if root
            .mounts
            .bitmapfs_under(&root.canonical)
            .any(|point| dir.path.starts_with(point))
        {
            return Err(Errno::STALE.into());
        }
        let opened = match self.audience {
            Audience::Others => open_checking_access(root.fd, dir, flags),
            Audience::Owner if dir.path.as_os_str().is_empty() => Ok((root.fd, Visitors::OWNER)),
            Audience::Owner => {
                open_without_symlinks(root.fd, &dir.path, flags).map(|fd| (fd, Visitors::OWNER))
            }
        };
        opened.map_err(|errno| match errno {
            Errno::NOENT | Errno::NOTDIR | Errno::LOOP => Errno::STALE.into(),
            errno => errno.into(),
        })
    }
}

/// Opens `dir` a name at a time. It is stale if a directory on the way, whether the same one or one
/// swapped in, now keeps out someone who may have been let in.
fn open_checking_access(
    root: OwnedFd,
    dir: &Dir,
    flags: OFlags,
) -> Result<(OwnedFd, Visitors), Errno> {
    let mut fd = root;
    let mut names = dir.path.iter().peekable();
    let mut present_access = Vec::with_capacity(dir.access_chain.len());
    for &granted in &dir.access_chain {
        let access = Stat::seen_by(Audience::Others, &fd, StatSync::Usual)?.access();
        if !access.upholds(granted) {
            return Err(Errno::STALE);
        }
        present_access.push(access);
        if let Some(name) = names.next() {
            let flags = if names.peek().is_some() {
                SEARCH
            } else {
                flags
            };
            fd = rustix::fs::openat(&fd, name, flags | OFlags::NOFOLLOW, Mode::empty())?;
        }
    }
    Ok((fd, Visitors(present_access)))
}
