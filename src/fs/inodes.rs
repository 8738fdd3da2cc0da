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
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Once};

use parking_lot::Mutex;

use super::stat::Stat;
use super::tree::{Dir, Place};
use crate::formats::ViewKind;
use crate::formats::reader::MAX_IMAGES;
use crate::view::Member;

const MEMBER_BITS: u32 = 8;
const SLOT_BITS: u32 = MEMBER_BITS + MAX_IMAGES.ilog2();
/// Leaves the top bit clear, for programs that take an inode number as signed.
const NODE_NUMBERS: u64 = 1 << (63 - SLOT_BITS);
/// A table for this many nodes is not worth shrinking.
const SMALL_TABLE: usize = 2048;

#[derive(Clone, Debug)]
pub(super) enum Node {
    Directory(Arc<Dir>),
    /// The folders of whichever bitmap has this name.
    Folder(Place),
    /// One version of a file or a symlink, with all that is made from it.
    File(Place, Stat),
}

impl Node {
    /// Where the node is, relative to the source.
    pub fn path(&self) -> PathBuf {
        match self {
            Self::Directory(dir) => dir.path.clone(),
            Self::Folder(place) | Self::File(place, _) => place.path(),
        }
    }

    fn identity(&self) -> impl Hash + Eq {
        match self {
            Self::Directory(dir) => (dir, None, None),
            Self::Folder(place) => (&place.dir, Some(&place.name), None),
            Self::File(place, stat) => (&place.dir, Some(&place.name), Some(&stat.version)),
        }
    }
}

/// Which of a node's inodes is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    pub image: usize,
    /// `None` is the node itself, or the image's folder.
    pub member: Option<Member>,
}

impl Slot {
    pub const ITSELF: Self = Self { image: 0, member: None };

    const FIRST_VIEW: u8 = 16;
    const FIRST_PLANE: u8 = 128;

    /// A number that tells this slot from a node's others.
    pub fn code(self) -> u64 {
        let member = match self.member {
            None => 1,
            Some(Member::Header) => 2,
            Some(Member::Error) => 3,
            Some(Member::Original) => 4,
            Some(Member::View(kind)) => Self::FIRST_VIEW + kind.ordinal(),
            Some(Member::Plane(plane)) => Self::FIRST_PLANE + plane,
        };
        (self.image as u64) << MEMBER_BITS | u64::from(member)
    }

    fn from_code(code: u64) -> Option<Self> {
        let member = match code as u8 {
            1 => None,
            2 => Some(Member::Header),
            3 => Some(Member::Error),
            4 => Some(Member::Original),
            plane @ Self::FIRST_PLANE.. => Some(Member::Plane(plane - Self::FIRST_PLANE)),
            view => {
                Some(Member::View(ViewKind::all().nth(view.checked_sub(Self::FIRST_VIEW)?.into())?))
            }
        };
        Some(Self { image: (code >> MEMBER_BITS) as usize, member })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ino(pub u64);

impl Ino {
    /// The root is node 0, which is never forgotten.
    pub const ROOT: Self = Self(1);
    /// `.bitmapfs-stats` takes a slot that the root has no use for.
    pub const STATS: Self = Self(2);

    /// The number that all views of one version of a source share.
    pub fn node_number(self) -> u64 {
        self.0 >> SLOT_BITS
    }

    pub(super) fn of_node_itself(self) -> Self {
        Self(self.node_number() << SLOT_BITS | Slot::ITSELF.code())
    }
}

/// A node that the kernel knows.
pub(super) struct Live {
    pub node: Node,
    /// The directory that it was first found in.
    pub parent: Ino,
    /// Passed by the first open of any of its inodes. The others wait for that.
    pub first_open: Once,
    /// Whether a fault in it has been logged.
    pub reported: AtomicBool,
    /// The sizes of compressed views. The kernel has been told these, so they are not left to a
    /// cache that could drop them.
    pub measured: Mutex<Vec<(Slot, u64)>>,
}

pub(super) struct Inodes {
    /// Each node, and how many lookups of its inodes the kernel holds.
    table: Mutex<HashMap<u64, (Arc<Live>, u64)>>,
    /// A table that has been large shrinks at each quartering, right down to the root.
    shrink_at: AtomicUsize,
}

impl Inodes {
    pub fn new(root: Dir) -> Self {
        let root = Live::new(Node::Directory(Arc::new(root)), Ino::ROOT);
        Self { table: Mutex::new(HashMap::from([(0, (root, 1))])), shrink_at: AtomicUsize::new(0) }
    }

    pub fn len(&self) -> usize {
        self.table.lock().len()
    }

    pub fn get(&self, ino: Ino) -> Option<(Arc<Live>, Slot)> {
        let live = Arc::clone(&self.table.lock().get(&ino.node_number())?.0);
        Some((live, Slot::from_code(ino.0 % (1 << SLOT_BITS))?))
    }

    /// Counts one lookup of an inode.
    pub fn hold(&self, node: &Node, slot: Slot, parent: Ino) -> (Ino, Arc<Live>) {
        let mut hasher = DefaultHasher::new();
        node.identity().hash(&mut hasher);
        let mut number = hasher.finish() % NODE_NUMBERS;
        let mut table = self.table.lock();
        while table.get(&number).is_some_and(|(live, _)| live.node.identity() != node.identity()) {
            number = (number + 1) % NODE_NUMBERS;
        }
        let (live, lookups) =
            table.entry(number).or_insert_with(|| (Live::new(node.clone(), parent), 0));
        *lookups += 1;
        (Ino(number << SLOT_BITS | slot.code()), Arc::clone(live))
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

impl Live {
    fn new(node: Node, parent: Ino) -> Arc<Self> {
        Arc::new(Self {
            node,
            parent,
            first_open: Once::new(),
            reported: AtomicBool::new(false),
            measured: Mutex::default(),
        })
    }
}
