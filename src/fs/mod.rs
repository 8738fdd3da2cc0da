//! The filesystem: the source tree, inodes, lookup, listing and reading.
//!
//! Only [`fuse`] knows of FUSE, so all else is tested without a mount. Nothing watches the source:
//! each lookup and listing looks at it afresh, and the kernel keeps the answer for `--ttl`.

mod attr;
mod config;
mod crew;
mod failure;
pub(crate) mod fuse;
mod handles;
mod inodes;
mod lanes;
mod listing;
mod naming;
mod pinned;
mod stat;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use config::{Config, Selection};

use std::ffi::OsStr;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustix::fs::StatVfs;
use rustix::io::Errno;

use self::attr::{Attr, Effort};
use self::failure::{Failure, Result};
use self::handles::{Handle, Handles};
use self::inodes::{Ino, Inodes, Live, Node, Slot};
use self::listing::Snapshot;
use self::naming::Entry;
use self::pinned::Pinned;
use self::stat::{Kind, Version};
use self::tree::Tree;
use crate::allocator;
use crate::cache::{Cache, Oversize};
use crate::error::Error;
use crate::escape::Escaped;
use crate::source::Source;
use crate::view::{Document, Store};

/// Readable in the root, but not listed.
pub(crate) const STATS_NAME: &str = ".bitmapfs-stats";

/// The budget for what probing has found, in bytes.
const DOCUMENTS_BUDGET: usize = 16 << 20;
/// Up to this many bytes, converting a file costs less than the request to read it.
const SMALL_FILE: u64 = 16 << 10;

pub(crate) struct Filesystem {
    config: Config,
    tree: Tree,
    inodes: Inodes,
    /// What each version of a file is, under each name; `None` if it is not a bitmap.
    documents: Cache<(Version, Arc<OsStr>), Option<Arc<Document>>>,
    store: Store,
    listings: Handles<Snapshot>,
    /// The statistics as they were when each reader opened them.
    reports: Handles<Vec<u8>>,
}

impl Filesystem {
    pub fn new(source: &Path, config: Config) -> io::Result<Self> {
        let (tree, root) = Tree::open(source, config.shared)?;
        Ok(Self {
            tree,
            inodes: Inodes::new(root),
            documents: Cache::new(DOCUMENTS_BUDGET, Oversize::Keep(1)),
            store: Store::new(config.cache_size),
            listings: Handles::default(),
            reports: Handles::default(),
            config,
        })
    }

    /// Leaves out of the tree the mount that has just been made at `path`, which is canonical.
    pub fn exclude_mount(&self, path: &Path) -> io::Result<()> {
        Ok(self.tree.exclude_mount(path)?)
    }

    /// Finds `name` in `parent`. A success counts as one lookup, to be forgotten later.
    pub fn lookup(&self, parent: Ino, name: &OsStr) -> Result<Attr> {
        let (live, slot) = self.live(parent)?;
        let entry = match &live.node {
            Node::Directory(dir) => self.find_in_directory(&self.tree.open_dir(dir)?, name),
            Node::Folder(place) => self
                .folder_entries(place, slot.image)
                .map(|entries| entries.into_iter().find(|entry| entry.name == name)),
            Node::File(..) => Err(Errno::NOTDIR.into()),
        };
        match entry.map_err(|failure| live.blame(failure))? {
            Some(entry) => self.look_up(&entry, parent, Effort::Exact),
            None if parent == Ino::ROOT && name == STATS_NAME => self.getattr(Ino::STATS),
            None => Err(Errno::NOENT.into()),
        }
    }

    /// A number that all lookups which touch one source file have in common.
    pub fn lookup_lane(&self, parent: Ino, name: &OsStr) -> u64 {
        match self.inodes.get(parent) {
            Some((live, _)) if matches!(live.node, Node::Folder(_)) => parent.node_number(),
            _ => BuildHasherDefault::<DefaultHasher>::new().hash_one((parent, name)),
        }
    }

    fn look_up(&self, entry: &Entry, parent: Ino, effort: Effort) -> Result<Attr> {
        let (ino, live) = self.inodes.hold(&entry.node, entry.slot, parent);
        self.attr(ino, &live, entry.slot, &entry.stat, effort).map_err(|failure| {
            self.forget(ino, 1);
            live.blame(failure)
        })
    }

    pub fn forget(&self, ino: Ino, lookups: u64) {
        if self.inodes.forget(ino, lookups) {
            // The crawl's documents lie among its nodes in the heap, and would pin all those pages.
            self.documents.keep_newest(self.inodes.len());
            allocator::trim();
        }
    }

    pub fn getattr(&self, ino: Ino) -> Result<Attr> {
        if ino == Ino::STATS {
            let (root, size) = (self.getattr(Ino::ROOT)?, self.statistics().len() as u64);
            return Ok(Attr {
                ino,
                kind: Kind::File,
                size,
                permissions: 0o444,
                provisional: true,
                ..root
            });
        }
        let (live, slot) = self.live(ino)?;
        let stat = match &live.node {
            Node::Directory(dir) => Ok(self.tree.open_dir(dir)?.own_stat()),
            Node::Folder(place) => self.current_bitmap(place, slot.image).map(|(stat, _)| stat),
            Node::File(_, stat) => Ok(*stat),
        };
        stat.and_then(|stat| self.attr(ino, &live, slot, &stat, Effort::Exact))
            .map_err(|failure| live.blame(failure))
    }

    pub fn readlink(&self, ino: Ino) -> Result<Vec<u8>> {
        match &self.live(ino)?.0.node {
            Node::File(place, stat) if stat.kind == Kind::Symlink => {
                Ok(self.tree.read_link(place, stat.version.id)?)
            }
            _ => Err(Errno::INVAL.into()),
        }
    }

    /// Fails with `ESTALE` if the source has changed. The kernel then looks the name up again, so
    /// a program that opens a file gets its current version even within `--ttl`.
    ///
    /// The first open of a small source may hand the file's whole content to `preload`, which saves
    /// a request. No other open of that source has been answered by then, so no read is under way.
    pub fn open(&self, ino: Ino, preload: impl FnOnce(&[u8])) -> Result<Handle> {
        if ino == Ino::STATS {
            return Ok(self.reports.insert(self.statistics().into_bytes()));
        }
        let (live, slot) = self.live(ino)?;
        let source = self.source_of(&live)?;
        source.file().map_err(|error| live.blame(error.into()))?;
        live.first_open.call_once_force(|_| {
            // If this fails so will the read, which is the place to say so.
            if let Ok(Some(content)) = self.small_content(ino, &live, slot, &source) {
                preload(&content);
            }
        });
        Ok(Handle::NONE)
    }

    fn small_content(
        &self,
        ino: Ino,
        live: &Live,
        slot: Slot,
        source: &Pinned,
    ) -> Result<Option<Vec<u8>>> {
        if source.len() > SMALL_FILE {
            return Ok(None);
        }
        let size = self.getattr(ino)?.size;
        if size == 0 || size > SMALL_FILE {
            return Ok(None);
        }
        let mut content = vec![0; size as usize];
        self.read_slot(live, slot, source, 0, &mut content)?;
        Ok(Some(content))
    }

    pub fn release(&self, handle: Handle) {
        self.reports.remove(handle);
    }

    /// Fills `buf` from `offset`, and returns how many bytes that took.
    pub fn read(&self, ino: Ino, handle: Handle, offset: u64, buf: &mut [u8]) -> Result<usize> {
        if ino == Ino::STATS {
            return Ok(self.reports.get(handle).ok_or(Errno::BADF)?.read_at(offset, buf)?);
        }
        let (live, slot) = self.live(ino)?;
        self.read_slot(&live, slot, &self.source_of(&live)?, offset, buf)
            .map_err(|failure| live.blame(failure))
    }

    fn read_slot(
        &self,
        live: &Live,
        slot: Slot,
        source: &Pinned,
        offset: u64,
        buf: &mut [u8],
    ) -> Result<usize> {
        let Some(member) = slot.member else { return Ok(source.read_at(offset, buf)?) };
        let document = self.document(source)?.ok_or(Errno::STALE)?;
        let len = document.view(slot.image, member, source, &self.store)?.read_at(offset, buf)?;
        if let Some(line) = document.salvaged().and_then(|damage| live.first_report(damage)) {
            log::warn!("{line} (salvaged)");
        }
        Ok(len)
    }

    pub fn statfs(&self) -> Result<StatVfs> {
        Ok(self.tree.statfs()?)
    }

    fn statistics(&self) -> String {
        let usage = self.store.usage();
        let figures = [
            ("cache_size", usage.budget as u64),
            ("cache_bytes", usage.bytes as u64),
            ("hits", usage.hits),
            ("misses", usage.misses),
            ("evictions", usage.evictions),
            ("decodes", self.store.decodes()),
            ("live_inodes", self.inodes.len() as u64),
        ];
        figures.map(|(key, value)| format!("{key}: {value}\n")).concat()
    }

    fn live(&self, ino: Ino) -> Result<(Arc<Live>, Slot)> {
        Ok(self.inodes.get(ino).ok_or(Errno::STALE)?)
    }

    fn source_of<'a>(&'a self, live: &'a Live) -> Result<Pinned<'a>> {
        match &live.node {
            Node::File(place, stat) => Ok(Pinned::new(&self.tree, place, &stat.version)),
            Node::Directory(_) | Node::Folder(_) => Err(Errno::ISDIR.into()),
        }
    }

    fn document(&self, source: &Pinned) -> Result<Option<Arc<Document>>, Error> {
        let name = &source.place.name;
        let probe = || Ok(Document::probe(source, name, &self.config.options)?.map(Arc::new));
        self.documents.get_or_compute(&(*source.version, Arc::clone(name)), probe)
    }
}

impl Live {
    /// A log line that names this node, unless it has had one: the kernel retries a read that
    /// fails, and each view would fail alike.
    fn first_report(&self, cause: &str) -> Option<String> {
        let first = !self.reported.swap(true, Ordering::Relaxed);
        first.then(|| format!("{}: {cause}", Escaped::path(&self.node.path())))
    }

    fn blame(&self, failure: Failure) -> Failure {
        Failure { report: failure.report.and_then(|cause| self.first_report(&cause)), ..failure }
    }
}
