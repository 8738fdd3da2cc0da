//! Reading directories.
//!
//! A source directory's names are taken when a listing starts or is rewound, and a position is a
//! place among those names. So seeks are stable whatever happens to the source meanwhile, and the
//! whole takes linear time. What each name stands for is looked at only as it is reached, many at a
//! time if the storage is slow.

use std::ffi::{OsStr, OsString};

use super::attr::Attr;
use super::failure::Result;
use super::inodes::Ino;
use super::namespace::{Entry, Folder, Namespace};
use super::node::Slot;
use super::pages::page_names;
use crate::source::{DirEntry, Jobs, Kind, OpenDir, overlap};

/// The positions that `.` and `..` take.
pub(super) const DOTS: u64 = 2;
/// The position after a folder's last entry. Every listing ends by asking for it, and that needs
/// no look at the source.
pub(super) const END_OF_FOLDER: u64 = i32::MAX as u64;
/// At least this many files are probed together, however few the kernel asks for.
const PROBED_TOGETHER: usize = 256;

/// One entry of a listing, as the kernel gets it.
pub(crate) struct Listed<'a> {
    pub name: &'a OsStr,
    pub ino: Ino,
    pub kind: Kind,
    /// If there are attributes, taking the entry counts as a lookup.
    pub attr: Option<Attr>,
    /// The position to carry on from.
    pub next: u64,
}

/// What a listing has at one position.
pub(super) enum Item {
    Entry(Box<Entry>),
    /// Only a name and its likely kind. A lookup says the rest, or what is wrong.
    Name(OsString, Kind),
}

/// The names of an open source directory.
#[derive(Default)]
pub(super) struct Snapshot {
    /// `None` until they have been taken.
    names: Option<Vec<DirEntry>>,
    /// The gallery's pages, which come after them. One is made only when it is looked up.
    pages: Vec<OsString>,
    /// How many of the names have been probed.
    probed: usize,
}

impl Snapshot {
    /// Up to `room` items from `position` on, each with the position after it. There are none only
    /// at the end.
    pub fn items(
        &mut self,
        namespace: Namespace,
        dir: &OpenDir,
        position: u64,
        room: usize,
    ) -> Result<Vec<(Item, u64)>> {
        let names = match self.names.take() {
            Some(names) if position > 0 => self.names.insert(names),
            _ => {
                let names = dir.entries()?;
                self.pages = if namespace.config.gallery { page_names(&names) } else { Vec::new() };
                self.probed = 0;
                self.names.insert(names)
            }
        };
        let mut start = position.saturating_sub(DOTS).min(names.len() as u64) as usize;
        let mut items = Vec::new();
        while items.is_empty() && start < names.len() {
            let count = if start + room > self.probed { room.max(PROBED_TOGETHER) } else { room };
            let batch = &names[start..names.len().min(start + count)];
            let found = overlap(batch, Jobs::SERIAL, |name| item(namespace, dir, name));
            let positioned = found.into_iter().zip(DOTS + start as u64 + 1..);
            items.extend(positioned.filter_map(|(item, next)| Some((item?, next))).take(room));
            start += batch.len();
            self.probed = self.probed.max(start);
        }
        if items.is_empty() {
            let pages = self
                .pages
                .iter()
                .zip(DOTS + names.len() as u64 + 1..)
                .filter(|&(_, next)| next > position);
            items.extend(
                pages.take(room).map(|(name, next)| (Item::Name(name.clone(), Kind::File), next)),
            );
        }
        Ok(items)
    }
}

/// What a name of the source is listed as, unless it has gone.
fn item(
    namespace: Namespace,
    dir: &OpenDir,
    entry @ DirEntry { name, kind }: &DirEntry,
) -> Option<Item> {
    // Another filesystem may hang, and listing this directory must not wait for it.
    if dir.is_mount_point(entry) {
        return Some(Item::Name(name.clone(), Kind::Directory));
    }
    match namespace.entry_for(dir, name) {
        Ok(entry) => entry.map(|entry| Item::Entry(Box::new(entry))),
        // Left out, it would pass for deleted. If it may be a folder it is called one, since `find`
        // believes a listing that says "file" and would report nothing amiss.
        Err(_) => {
            let kind =
                kind.filter(|&kind| kind == Kind::Symlink || namespace.config.flat.is_some());
            Some(Item::Name(name.clone(), kind.unwrap_or(Kind::Directory)))
        }
    }
}

/// Up to `room` items of a folder from `position` on. A position there is a slot, which means the
/// same in every version.
pub(super) fn folder_items(folder: &Folder, position: u64, room: usize) -> Vec<(Item, u64)> {
    let slots = folder.slots();
    let after =
        |slot: Slot| if slots.last() == Some(&slot) { END_OF_FOLDER } else { DOTS + slot.code() };
    let remaining = slots.iter().copied().filter(|&slot| after(slot) > position).take(room);
    remaining.map(|slot| (Item::Entry(Box::new(folder.entry(slot))), after(slot))).collect()
}
