//! Inode numbers for the paths that the kernel knows.
//!
//! A file's inode stands for one version of one source file. When the source changes it gets a new
//! inode, so a reader never sees bytes of two versions and the kernel may cache for ever.
//! Directories keep their inodes, so a shell that sits in one sees the change.
//!
//! An inode number is a node's number followed by a [`Slot`]: all views of a source share one entry
//! of the table, which lives until the kernel has forgotten every one of them. A node's number is a
//! hash of it, so it is the same when it comes back.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once};

use parking_lot::Mutex;

use super::node::{Node, Slot};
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

    /// A number for the name at `position` of a listing, if that has not been looked up. These too
    /// are slots of the root, so forgetting one does no harm.
    pub(super) fn placeholder(position: u64) -> Self {
        Self(Self::STATS.0 + 1 + position % (1 << (Slot::BITS - 1)))
    }

    /// The number that all views of one version of a source share.
    pub fn node_number(self) -> u64 {
        self.0 >> Slot::BITS
    }

    /// Another inode of the same node.
    pub(super) fn with_slot(self, slot: Slot) -> Self {
        Self(self.node_number() << Slot::BITS | slot.code())
    }
}

/// A node that the kernel knows.
pub(super) struct Inode {
    pub node: Node,
    /// The directory that it was first found in.
    pub parent: Ino,
    /// Passed by the first open of any of its slots. The others wait for that.
    pub first_open: Once,
    /// The sizes of views that are compressed or have been opened. They are not left to a cache,
    /// since working them out again is slow, or takes a source that may be gone.
    sizes: Mutex<Vec<(Slot, u64)>>,
}

impl Inode {
    fn new(node: Node, parent: Ino) -> Arc<Self> {
        Arc::new(Self { node, parent, first_open: Once::new(), sizes: Mutex::default() })
    }

    pub fn known_size(&self, slot: Slot) -> Option<u64> {
        self.sizes.lock().iter().find(|(known, _)| *known == slot).map(|&(_, size)| size)
    }

    pub fn note_size(&self, slot: Slot, size: u64) {
        let mut sizes = self.sizes.lock();
        if sizes.iter().all(|(known, _)| *known != slot) {
            sizes.push((slot, size));
        }
    }
}

pub(super) struct InodeMap {
    /// Each node, and how many lookups of its inodes the kernel holds.
    table: Mutex<HashMap<u64, (Arc<Inode>, u64)>>,
    /// A table that has been large shrinks at each quartering, right down to the root.
    shrink_at: AtomicUsize,
}

impl InodeMap {
    pub fn new(root: Dir) -> Self {
        let inodes = Self { table: Mutex::default(), shrink_at: AtomicUsize::new(0) };
        inodes.set_root(root);
        inodes
    }

    /// The root cannot get another inode, as any other node does when its permissions change.
    pub fn set_root(&self, root: Dir) {
        let mut table = self.table.lock();
        if table.get(&0).is_none_or(|(inode, _)| **inode.node.dir() != root) {
            table.insert(0, (Inode::new(Node::Directory(Arc::new(root)), Ino::ROOT), 1));
        }
    }

    pub fn len(&self) -> usize {
        self.table.lock().len()
    }

    pub fn get(&self, ino: Ino) -> Option<(Arc<Inode>, Slot)> {
        let inode = Arc::clone(&self.table.lock().get(&ino.node_number())?.0);
        Some((inode, Slot::from_code(ino.0 % (1 << Slot::BITS))?))
    }

    /// Counts one lookup of an inode.
    pub fn hold(&self, node: &Node, slot: Slot, parent: Ino) -> (Ino, Arc<Inode>) {
        let mut hasher = DefaultHasher::new();
        node.identity().hash(&mut hasher);
        let mut number = hasher.finish() % NODE_NUMBERS;
        let mut table = self.table.lock();
        while table.get(&number).is_some_and(|(inode, _)| inode.node.identity() != node.identity())
        {
            number = (number + 1) % NODE_NUMBERS;
        }
        let (inode, lookups) =
            table.entry(number).or_insert_with(|| (Inode::new(node.clone(), parent), 0));
        *lookups += 1;
        (Ino(number << Slot::BITS | slot.code()), Arc::clone(inode))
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
