//! Reading one version of one source file.
//!
//! The version is checked after every read. Bytes of any other version therefore reach neither a
//! reader nor the cache: the read fails with `ESTALE`.

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileExt;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use rustix::fs::{OFlags, SeekFrom};
use rustix::io::Errno;

use super::stat::{Stat, Version};
use super::tree::{Place, Tree};
use crate::source::Source;

/// The longest tick of the clock that stamps files. Two writes within one may get the same stamp.
const TICK: Duration = Duration::from_millis(10);
/// No single write is expected to take longer than this.
const LONGEST_WRITE: Duration = Duration::from_secs(60);
/// By default the kernel breaks a lease by force after 45 seconds.
const LONGEST_LEASE_BREAK: Duration = Duration::from_secs(50);

/// A source that opens its file on first use.
pub(super) struct Pinned<'a> {
    tree: &'a Tree,
    pub place: &'a Place,
    pub version: &'a Version,
    file: OnceLock<File>,
}

impl<'a> Pinned<'a> {
    pub fn new(tree: &'a Tree, place: &'a Place, version: &'a Version) -> Self {
        Self { tree, place, version, file: OnceLock::new() }
    }

    /// Opens the file, if it is still this version.
    pub fn file(&self) -> io::Result<&File> {
        if let Some(file) = self.file.get() {
            return Ok(file);
        }
        let deadline = Instant::now() + LONGEST_LEASE_BREAK;
        let file = loop {
            match self.open() {
                // Somebody, such as Samba, holds a lease and has now been asked to give it up.
                Err(Errno::AGAIN) if Instant::now() < deadline => std::thread::sleep(TICK),
                opened => break File::from(opened?),
            }
        };
        self.check(&file)?;
        self.settle(&file);
        Ok(self.file.get_or_init(|| file))
    }

    fn open(&self) -> Result<OwnedFd, Errno> {
        // `NONBLOCK` and `NOCTTY` are for a FIFO or a device that has just taken the file's place.
        let (path, flags) = (self.place.path(), OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY);
        match self.tree.open_beneath(&path, flags | OFlags::NOATIME) {
            // Only its owner may read a file without changing its access time.
            Err(Errno::PERM) => self.tree.open_beneath(&path, flags),
            opened => opened,
        }
    }

    fn check(&self, file: &File) -> io::Result<()> {
        match Stat::of(file)? {
            Some(stat) if stat.version == *self.version => Ok(()),
            _ => Err(Errno::STALE.into()),
        }
    }

    /// Waits until a fresh file can no longer change without its version changing too.
    fn settle(&self, file: &File) {
        let Ok(age) = self.version.ctime.elapsed() else { return };
        std::thread::sleep(TICK.saturating_sub(age));
        if age < LONGEST_WRITE {
            // A write stamps the file first and then copies, holding the inode's lock. A read does
            // not wait for that lock on ext4 or tmpfs, but this seek does.
            let _ = rustix::fs::seek(file, SeekFrom::Data(0));
        }
    }
}

impl Source for Pinned<'_> {
    fn len(&self) -> u64 {
        self.version.size
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        let file = self.file()?;
        let outcome = file.read_exact_at(buf, offset);
        self.check(file).and(outcome)
    }
}
