//! The source directory tree.
//!
//! Everything is reached from the root without following a symlink, so nothing leads outside. What
//! was found earlier and is no longer there is `ESTALE`. Mounts of bitmapfs are left out untouched:
//! any of them may show this very tree, and two daemons that ask each other would wait for ever.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustix::fs::{AtFlags, Mode, OFlags, StatVfs};
use rustix::io::Errno;

use super::bytes::Source;
use super::file::SourceFile;
use super::held::HeldVersions;
use super::mounts::Mounts;
use super::path::{Dir, Place, Visitors};
use super::root::{OpenRoot, Root, SEARCH, has_entries, open_without_symlinks};
use super::stat::{Audience, Kind, Stat, StatSync, Version};

/// Opens an entry only to describe it, which sets off no automount.
const DESCRIBE: OFlags = OFlags::PATH.union(OFlags::NOFOLLOW).union(OFlags::CLOEXEC);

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

/// A name as its directory gives it.
#[derive(Clone)]
pub(crate) struct DirEntry {
    pub name: OsString,
    /// Not every filesystem tells.
    pub kind: Option<Kind>,
}

impl DirEntry {
    /// Whether `name` is among `entries`, which are as [`OpenDir::entries`] gives them.
    pub fn any_named(entries: &[Self], name: &OsStr) -> bool {
        entries
            .binary_search_by(|entry| entry.name.as_os_str().cmp(name))
            .is_ok()
    }
}

#[derive(Clone)]
pub(crate) struct OpenDir {
    pub dir: Arc<Dir>,
    pub visitors: Visitors,
    fd: Arc<OwnedFd>,
    audience: Audience,
    mounts: Arc<Mounts>,
    /// The source's canonical path.
    root_path: Arc<Path>,
}

impl OpenDir {
    pub fn place(&self, name: &OsStr) -> Place {
        Place {
            dir: Arc::clone(&self.dir),
            name: name.into(),
        }
    }

    /// The entries, sorted by name, less those that are known to be left out.
    pub fn entries(&self) -> io::Result<Vec<DirEntry>> {
        #[cfg(test)]
        super::faults::suffer(&self.path())?;
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let mut entries = Vec::new();
        let mut buffer = Vec::with_capacity(32 << 10);
        let readable = rustix::fs::openat(&self.fd, ".", flags, Mode::empty())?;
        let mut stream = rustix::fs::RawDir::new(readable, buffer.spare_capacity_mut());
        let left_out = self.bitmapfs_mounts();
        while let Some(entry) = stream.next() {
            let entry = entry?;
            let name = OsStr::from_bytes(entry.file_name().to_bytes());
            let kind = Kind::of(entry.file_type());
            if is_entry_name(name) && kind != Some(Kind::Special) && !left_out.contains(&name) {
                entries.push(DirEntry {
                    name: name.to_owned(),
                    kind,
                });
            }
        }
        if entries.is_empty() && self.was_mount_point() {
            return Err(unmounted());
        }
        entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    /// Describes an entry. Gives `None` if there is none, or it is one that is left out.
    pub fn stat(&self, name: &OsStr) -> io::Result<Option<Stat>> {
        #[cfg(test)]
        super::faults::suffer(&self.path())?;
        if !is_entry_name(name) || self.bitmapfs_mounts().contains(&name) {
            return Ok(None);
        }
        let stat = match self.audience {
            Audience::Owner => Stat::at(&self.fd, name),
            // One descriptor gives the mode and the ACL, so both are of the same file.
            Audience::Others => rustix::fs::openat(&self.fd, name, DESCRIBE, Mode::empty())
                .and_then(|entry| Stat::seen_by(self.audience, entry, StatSync::Usual)),
        };
        match stat {
            Ok(stat)
                if self
                    .mounts
                    .is_other_bitmapfs(stat.version.device, &self.root_path) =>
            {
                Ok(None)
            }
            Ok(stat) => Ok((stat.kind != Kind::Special).then_some(stat)),
            Err(Errno::NOENT) if self.was_mount_point() && !has_entries(&self.fd) => {
                Err(unmounted())
            }
            Err(Errno::NOENT | Errno::NAMETOOLONG) => Ok(None),
            Err(errno) => Err(errno.into()),
        }
    }

    /// Whether there is an entry that can be described, even one that is left out.
    pub fn has_entry(&self, name: &OsStr) -> bool {
        self.bitmapfs_mounts().contains(&name) || Stat::at(&self.fd, name).is_ok()
    }

    /// Fails if a disk was mounted on `name`, which is missing. It may have gone with the disk.
    pub(super) fn check_never_mounted(&self, name: &OsStr) -> io::Result<()> {
        if self.mounts.was_mount_point(|| self.path().join(name)) {
            Err(unmounted())
        } else {
            Ok(())
        }
    }

    /// Describes the directory itself.
    pub fn describe(&self) -> io::Result<Stat> {
        Ok(Stat::seen_by(self.audience, &self.fd, StatSync::Usual)?)
    }

    /// Differs after an entry has been added or removed.
    pub fn version(&self) -> io::Result<Version> {
        Ok(self.describe()?.version)
    }

    /// Whether an entry is a directory with another filesystem on it. That is not touched.
    pub fn is_mount_point(&self, entry: &DirEntry) -> bool {
        let path = || self.path().join(&entry.name);
        entry.kind == Some(Kind::Directory) && self.mounts.is_mount_point(&path())
    }

    /// Opens an entry that was a regular file.
    pub fn open(&self, name: &OsStr) -> io::Result<SourceFile> {
        self.open_as(name, StatSync::Usual)
    }

    /// The target of an entry that was a symlink.
    pub fn read_link(&self, name: &OsStr) -> io::Result<OsString> {
        match rustix::fs::readlinkat(&self.fd, name, Vec::new()) {
            Err(Errno::NOENT | Errno::INVAL) => Err(Errno::STALE.into()),
            target => Ok(OsString::from_vec(target?.into_bytes())),
        }
    }

    /// Fails unless we may do all of `wanted` to an entry, or to the directory as `.`.
    pub fn check_access(&self, name: &OsStr, wanted: rustix::fs::Access) -> io::Result<()> {
        match rustix::fs::accessat(&self.fd, name, wanted, AtFlags::empty()) {
            Err(Errno::NOENT) => Err(Errno::STALE.into()),
            answer => Ok(answer?),
        }
    }

    /// The source's canonical path.
    pub(super) fn root_path(&self) -> &Path {
        &self.root_path
    }

    fn path(&self) -> PathBuf {
        self.root_path.join(&self.dir.path)
    }

    fn was_mount_point(&self) -> bool {
        self.mounts.was_mount_point(|| self.path())
    }

    fn open_as(&self, name: &OsStr, sync_mode: StatSync) -> io::Result<SourceFile> {
        #[cfg(test)]
        super::faults::suffer(&self.path().join(name))?;
        SourceFile::open_at(&self.fd, name, self.audience, sync_mode).map_err(|error| {
            let is_another_kind =
                error.kind() == io::ErrorKind::InvalidInput && error.raw_os_error().is_none();
            if is_another_kind {
                Errno::STALE.into()
            } else {
                error
            }
        })
    }

    /// The names in this directory that a bitmapfs is mounted on.
    fn bitmapfs_mounts(&self) -> Vec<&OsStr> {
        let points = self.mounts.bitmapfs_under(&self.root_path);
        points
            .filter(|point| point.parent() == Some(&self.dir.path))
            .filter_map(Path::file_name)
            .collect()
    }
}

fn unmounted() -> io::Error {
    io::Error::other("nothing is mounted there any more")
}

fn is_entry_name(name: &OsStr) -> bool {
    !matches!(name.as_bytes(), b"" | b"." | b"..") && !name.as_bytes().contains(&b'/')
}

/// One version of a file, which is opened only if it is read.
pub(crate) struct LazyFile<'a> {
    tree: &'a Tree,
    place: &'a Place,
    version: &'a Version,
    file: OnceLock<Arc<SourceFile>>,
}

impl<'a> LazyFile<'a> {
    pub fn new(tree: &'a Tree, place: &'a Place, version: &'a Version) -> Self {
        Self {
            tree,
            place,
            version,
            file: OnceLock::new(),
        }
    }
}

impl Source for LazyFile<'_> {
    fn len(&self) -> u64 {
        self.version.size
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        let file = match self.file.get() {
            Some(file) => file,
            None => {
                let file = self.tree.open_version(self.place, self.version)?;
                self.file.get_or_init(|| file)
            }
        };
        file.read_exact_at(offset, buf)
    }
}
