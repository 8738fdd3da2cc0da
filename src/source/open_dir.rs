//! A directory of the source that is open, and its entries.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::{AtFlags, Mode, OFlags};
use rustix::io::Errno;

use super::file::SourceFile;
use super::mounts::Mounts;
use super::path::{Dir, Place, Visitors};
use super::root::has_entries;
use super::stat::{Audience, Kind, Stat, StatSync, Version};

/// Opens an entry only to describe it, which sets off no automount.
pub(super) const DESCRIBE: OFlags = OFlags::PATH.union(OFlags::NOFOLLOW).union(OFlags::CLOEXEC);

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
    pub(super) fd: Arc<OwnedFd>,
    pub(super) audience: Audience,
    pub(super) mounts: Arc<Mounts>,
    /// The source's canonical path.
    pub(super) root_path: Arc<Path>,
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

    pub(super) fn open_as(&self, name: &OsStr, sync_mode: StatSync) -> io::Result<SourceFile> {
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
