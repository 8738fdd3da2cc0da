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
mod reading;
mod stat;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use config::Config;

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
use self::handles::Handles;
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
use crate::view::{Document, Store};

/// Readable in the root, but not listed.
pub(crate) const STATS_NAME: &str = ".bitmapfs-stats";

/// The budget for what probing has found, in bytes.
const DOCUMENTS_BUDGET: usize = 16 << 20;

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

    /// Leaves out of the tree the mount that is to be made at `path`, which is canonical.
    pub fn exclude_mount(&mut self, path: &Path) -> io::Result<()> {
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

    fn document(&self, source: &Pinned) -> Result<Option<Arc<Document>>, Error> {
        let name = &source.place.name;
        let probe = || {
            Ok(Document::probe(source, name, &self.config.options, self.config.views)?
                .map(Arc::new))
        };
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
