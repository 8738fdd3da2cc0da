//! Inode numbers for the paths that the kernel knows.
//!
//! A file's inode stands for one version of one source file. When the source changes it gets a new
//! inode, so a reader never sees bytes of two versions and the kernel may cache for ever.
//! Directories keep their inodes, so a shell that sits in one sees the change.
//!
//! An inode number is a node's number followed by a [`Slot`]: all views of a source share one entry
//! of the table, which lives until the kernel has forgotten every one of them. A node's number is a
//! hash of it, so it is the same when it comes back.

use std::collections::hash_map::Entry;
use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once};

use foldhash::HashMap;
use foldhash::quality::FixedState;
use parking_lot::Mutex;

use super::node::{Node, Slot};
use super::path_options::PathOptions;
use crate::source::Dir;

/// Leaves the top bit clear, for programs that take an inode number as signed.
const NODE_NUMBERS: u64 = 1 << (63 - Slot::BITS);
/// A table for this many nodes is not worth shrinking.
const SMALL_TABLE: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ino(pub u64);

impl Ino {
    /// The root is node 0, which is never forgotten.
    pub const ROOT: Self = Self(1);
    /// `.bitmapfs-stats` takes a slot that the root has no use for.
    pub const STATS: Self = Self(2);
    /// So does `@help`, which is one file wherever it is found.
    pub(super) const HELP: Self = Self(3);

    /// A number for the name at `position` of a listing, if that has not been looked up. These too
    /// are slots of the root, so forgetting one does no harm.
    pub(super) fn placeholder(position: u64) -> Self {
        Self(Self::HELP.0 + 1 + position % (1 << (Slot::BITS - 1)))
    }

    /// The number that all views of one version of a source share.
    pub fn node_number(self) -> u64 {
        self.0 >> Slot::BITS
    }

    /// Another inode of the same node.
    fn with_slot(self, slot: Slot) -> Self {
        Self(self.node_number() << Slot::BITS | slot.code())
    }
}

/// A node that the kernel knows.
struct Inode {
    node: Node,
    path_options: Arc<PathOptions>,
    /// The directory that it was first found in.
    parent: Ino,
    first_open: Once,
    /// The sizes of views that are compressed or have been opened. They are not left to a cache,
    /// since working them out again is slow, or takes a source that may be gone.
    sizes: Mutex<Vec<(Slot, u64)>>,
    /// The slots whose names the kernel has been told to look up again for each use.
    uncached: Mutex<Vec<Slot>>,
}

impl Inode {
    fn new(node: Node, path_options: Arc<PathOptions>, parent: Ino) -> Arc<Self> {
        Arc::new(Self {
            node,
            path_options,
            parent,
            first_open: Once::new(),
            sizes: Mutex::default(),
            uncached: Mutex::default(),
        })
    }
}

/// One slot of a node that the kernel knows.
pub(super) struct InodeRef {
    pub ino: Ino,
    pub slot: Slot,
    inode: Arc<Inode>,
}

impl InodeRef {
    pub fn node(&self) -> &Node {
        &self.inode.node
    }

    pub fn path_options(&self) -> &Arc<PathOptions> {
        &self.inode.path_options
    }

    /// The inode of `..`.
    pub fn parent(&self) -> Ino {
        if self.slot.image > 0 {
            self.ino.with_slot(Slot::ITSELF)
        } else {
            self.inode.parent
        }
    }

    /// Runs `work` if this is the first open of any slot of the node. The others wait for that.
    pub fn on_first_open(&self, work: impl FnOnce()) {
        self.inode.first_open.call_once_force(|_| work());
    }

    pub fn known_size(&self) -> Option<u64> {
        self.inode
            .sizes
            .lock()
            .iter()
            .find(|(slot, _)| *slot == self.slot)
            .map(|&(_, size)| size)
    }

    pub fn note_size(&self, size: u64) {
        let mut sizes = self.inode.sizes.lock();
        if sizes.iter().all(|(slot, _)| *slot != self.slot) {
            sizes.push((self.slot, size));
        }
    }

    /// Whether the kernel reaches this inode only by a lookup that it has just made.
    pub fn is_uncached(&self) -> bool {
        self.inode.uncached.lock().contains(&self.slot)
    }

    /// Hears what the latest lookup has told the kernel.
    pub fn set_uncached(&self, is_uncached: bool) {
        let mut uncached = self.inode.uncached.lock();
        uncached.retain(|slot| *slot != self.slot);
        if is_uncached {
            uncached.push(self.slot);
        }
    }

    /// A number that all requests about one source file have in common. A request about a name in
    /// this inode gives that `name`.
    pub fn file_key(&self, name: Option<&OsStr>) -> u64 {
        match (self.node().location(), name) {
            ((_, None), Some(name)) => FixedState::default().hash_one((self.ino, name)),
            _ => self.ino.node_number(),
        }
    }
}

pub(super) struct InodeMap {
    /// Each node, and how many lookups of its inodes the kernel holds.
    table: Mutex<HashMap<u64, (Arc<Inode>, u64)>>,
    /// A table that has been large shrinks at each quartering, right down to the root.
    shrink_at: AtomicUsize,
    root_options: Arc<PathOptions>,
}

impl InodeMap {
    pub fn new(root: Dir, root_options: Arc<PathOptions>) -> Self {
        let inodes = Self {
            table: Mutex::default(),
            root_options,
            shrink_at: AtomicUsize::new(0),
        };
        inodes.set_root(root);
        inodes
    }

    /// The root cannot get another inode, as any other node does when its permissions change.
    pub fn set_root(&self, root: Dir) {
        let mut table = self.table.lock();
        if table
            .get(&0)
            .is_none_or(|(inode, _)| **inode.node.location().0 != root)
        {
            let node = Node::Directory(Arc::new(root));
            let path_options = Arc::clone(&self.root_options);
            table.insert(0, (Inode::new(node, path_options, Ino::ROOT), 1));
        }
    }

    pub fn len(&self) -> usize {
        self.table.lock().len()
    }

    pub fn get(&self, ino: Ino) -> Option<InodeRef> {
        let inode = Arc::clone(&self.table.lock().get(&ino.node_number())?.0);
        Some(InodeRef {
            ino,
            slot: Slot::from_code(ino.0 % (1 << Slot::BITS))?,
            inode,
        })
    }

    /// Counts one lookup of an inode.
    pub fn hold(
        &self,
        node: &Node,
        slot: Slot,
        path_options: &Arc<PathOptions>,
        parent: Ino,
    ) -> InodeRef {
        let is_other = |known: &Inode| {
            known.node.identity() != node.identity() || known.path_options != *path_options
        };
        let mut number =
            FixedState::default().hash_one((node.identity(), path_options)) % NODE_NUMBERS;
        let mut table = self.table.lock();
        while table.get(&number).is_some_and(|(inode, _)| is_other(inode)) {
            number = (number + 1) % NODE_NUMBERS;
        }
        let (inode, lookups) = table.entry(number).or_insert_with(|| {
            (
                Inode::new(node.clone(), Arc::clone(path_options), parent),
                0,
            )
        });
        *lookups += 1;
        InodeRef {
            ino: Ino(number << Slot::BITS | slot.code()),
            slot,
            inode: Arc::clone(inode),
        }
    }

    /// Takes back `count` lookups. Returns whether the table has just shrunk to a fraction of its
    /// size, as it does once the kernel lets go of what a crawl such as `find` has seen.
    pub fn forget(&self, ino: Ino, count: u64) -> bool {
        let mut table = self.table.lock();
        if let Entry::Occupied(mut entry) = table.entry(ino.node_number())
            && *entry.key() != 0
        {
            let (_, lookups) = entry.get_mut();
            *lookups = lookups.saturating_sub(count);
            if *lookups == 0 {
                entry.remove();
            }
        }
        let len = table.len();
        if len > SMALL_TABLE {
            self.shrink_at.fetch_max(len / 4, Ordering::Relaxed);
        }
        let shrinks = len <= self.shrink_at.load(Ordering::Relaxed);
        if shrinks {
            table.shrink_to_fit();
            self.shrink_at.store(len / 4, Ordering::Relaxed);
        }
        shrinks
    }
}
