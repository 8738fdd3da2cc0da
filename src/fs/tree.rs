//! The source directory tree.
//!
//! Everything is reached from one descriptor that is opened before mounting, and no symlink is ever
//! followed, so nothing leads outside the source. No other descriptor outlives a request.

use std::ffi::{OsStr, OsString};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::{CWD, Mode, OFlags, ResolveFlags, StatVfs};
use rustix::io::{Errno, Result};

use super::stat::{FileId, Kind, Stat};

const SEARCH: OFlags = OFlags::PATH.union(OFlags::DIRECTORY).union(OFlags::CLOEXEC);

/// A directory of the source. It is stale once another has taken its path.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Dir {
    /// Relative to the source, and empty for the source itself.
    pub path: PathBuf,
    pub id: FileId,
}

/// A name in a directory of the source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub dir: Arc<Dir>,
    pub name: Arc<OsStr>,
}

impl Place {
    pub fn path(&self) -> PathBuf {
        self.dir.path.join(&*self.name)
    }
}

pub(super) struct Tree {
    root: OwnedFd,
    /// Whether other users have access, so that ACLs matter.
    shared: bool,
    /// The mount point's directory and name. It is left out without being touched: asking about it
    /// would be asking ourselves.
    mount_point: Option<(FileId, OsString)>,
}

impl Tree {
    pub fn open(path: &Path, shared: bool) -> Result<(Self, Dir)> {
        let root = rustix::fs::open(
            path,
            OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC,
            Mode::empty(),
        )?;
        let id = Stat::of(&root)?.ok_or(Errno::NOTDIR)?.version.id;
        let tree = Self { root, shared, mount_point: None };
        Ok((tree, Dir { path: PathBuf::new(), id }))
    }

    /// Leaves out the mount that is to be made at `path`, which is canonical.
    pub fn exclude_mount(&mut self, path: &Path) -> Result<()> {
        if let (Some(parent), Some(name)) = (path.parent(), path.file_name())
            && let Some(parent) = Stat::at(CWD, parent.as_os_str())?
        {
            self.mount_point = Some((parent.version.id, name.to_owned()));
        }
        Ok(())
    }

    pub fn statfs(&self) -> Result<StatVfs> {
        rustix::fs::fstatvfs(&self.root)
    }

    /// Opens something that was at `path`. If it has gone, or is now a symlink, that is `ESTALE`.
    pub fn open_beneath(&self, path: &Path, flags: OFlags) -> Result<OwnedFd> {
        let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        let flags = flags | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        let opened = match rustix::fs::openat2(
            &self.root,
            path,
            flags,
            Mode::empty(),
            ResolveFlags::NO_SYMLINKS,
        ) {
            // An old kernel, a system call filter, or a path that is too long to pass at once.
            Err(Errno::NOSYS | Errno::PERM | Errno::NAMETOOLONG) => self.walk(path, flags),
            opened => opened,
        };
        opened.map_err(|errno| match errno {
            Errno::NOENT | Errno::NOTDIR | Errno::LOOP => Errno::STALE,
            errno => errno,
        })
    }

    fn walk(&self, path: &Path, flags: OFlags) -> Result<OwnedFd> {
        let mut names = path.iter();
        let last = names.next_back().ok_or(Errno::NOENT)?;
        let mut dir = None::<OwnedFd>;
        for name in names {
            dir = Some(rustix::fs::openat(
                dir.as_ref().unwrap_or(&self.root),
                name,
                SEARCH | OFlags::NOFOLLOW,
                Mode::empty(),
            )?);
        }
        rustix::fs::openat(dir.as_ref().unwrap_or(&self.root), last, flags, Mode::empty())
    }

    pub fn open_dir<'a>(&'a self, dir: &'a Arc<Dir>) -> Result<OpenDir<'a>> {
        let fd = self.open_beneath(&dir.path, SEARCH)?;
        let stat = Stat::of(&fd)?.filter(|stat| stat.version.id == dir.id).ok_or(Errno::STALE)?;
        Ok(OpenDir { tree: self, dir, fd, stat })
    }

    /// The target of the symlink `id` at `place`.
    pub fn read_link(&self, place: &Place, id: FileId) -> Result<Vec<u8>> {
        let link = self.open_beneath(&place.path(), OFlags::PATH)?;
        Stat::of(&link)?.filter(|stat| stat.version.id == id).ok_or(Errno::STALE)?;
        Ok(rustix::fs::readlinkat(&link, "", Vec::new())?.into_bytes())
    }
}

pub(super) struct OpenDir<'a> {
    tree: &'a Tree,
    dir: &'a Arc<Dir>,
    fd: OwnedFd,
    stat: Stat,
}

impl OpenDir<'_> {
    pub fn place(&self, name: &OsStr) -> Place {
        Place { dir: Arc::clone(self.dir), name: name.into() }
    }

    pub fn own_stat(&self) -> Stat {
        Stat { has_acl: self.tree.shared && has_acl(&self.fd), ..self.stat }
    }

    /// Describes an entry. Gives `None` if there is none, or it is one that is left out.
    pub fn stat(&self, name: &OsStr) -> Result<Option<Stat>> {
        let is_mount_point = self
            .tree
            .mount_point
            .as_ref()
            .is_some_and(|(dir, last)| *dir == self.dir.id && last == name);
        if is_mount_point
            || matches!(name.as_bytes(), b"" | b"." | b"..")
            || name.as_bytes().contains(&b'/')
        {
            return Ok(None);
        }
        match if self.tree.shared { self.stat_with_acl(name) } else { Stat::at(&self.fd, name) } {
            Ok(stat) => Ok(stat.filter(|stat| !self.is_bitmapfs_mount(stat))),
            Err(Errno::NOENT) => Ok(None),
            Err(errno) => Err(errno),
        }
    }

    /// Any such mount may show this very tree. Two daemons that each descend into the other's mount
    /// end up waiting for each other, past the reach of any signal.
    fn is_bitmapfs_mount(&self, entry: &Stat) -> bool {
        let device = entry.version.id.device;
        if entry.kind != Kind::Directory || device == self.dir.id.device {
            return false;
        }
        let numbers = format!("{}:{}", rustix::fs::major(device), rustix::fs::minor(device));
        let table = std::fs::read("/proc/self/mountinfo").unwrap_or_default();
        let is_it = |line: &str| {
            line.split(' ').nth(2) == Some(&numbers) && line.contains(" - fuse.bitmapfs ")
        };
        String::from_utf8_lossy(&table).lines().any(is_it)
    }

    /// Asks about the mode and the ACL through one descriptor, so both are of the same file.
    fn stat_with_acl(&self, name: &OsStr) -> Result<Option<Stat>> {
        let entry = rustix::fs::openat(
            &self.fd,
            name,
            OFlags::PATH | OFlags::NOFOLLOW | OFlags::CLOEXEC,
            Mode::empty(),
        )?;
        Ok(Stat::of(&entry)?
            .map(|stat| Stat { has_acl: stat.kind != Kind::Symlink && has_acl(&entry), ..stat }))
    }

    /// The names in the directory, sorted.
    pub fn names(&self) -> Result<Vec<OsString>> {
        let readable =
            rustix::fs::openat(&self.fd, ".", OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty())?;
        let mut names = Vec::new();
        for entry in rustix::fs::Dir::new(readable)? {
            match entry?.file_name().to_bytes() {
                b"." | b".." => {}
                name => names.push(OsStr::from_bytes(name).to_owned()),
            }
        }
        names.sort_unstable();
        Ok(names)
    }
}

/// Whether a file has an ACL beyond its mode. If that cannot be found out, it may have.
fn has_acl(file: impl AsFd) -> bool {
    // An `O_PATH` descriptor cannot be asked for attributes directly.
    let path = format!("/proc/self/fd/{}", file.as_fd().as_raw_fd());
    let answer = rustix::fs::getxattr(path, "system.posix_acl_access", &mut [0u8; 0]);
    !matches!(answer, Err(Errno::NODATA | Errno::NOTSUP))
}
