//! Reading directories.
//!
//! A source directory's names are taken when a listing starts or is rewound, and a position is a
//! place among those names. So seeks are stable whatever happens to the source meanwhile, and the
//! whole takes linear time. What each name stands for is looked at only as it is reached, many at a
//! time if the storage is slow.

use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use super::attr::Attr;
use super::entry::{Appearance, Entry};
use super::failure::Result;
use super::folder::Folder;
use super::inodes::Ino;
use super::namespace::Namespace;
use super::node::Slot;
use super::sheet::Outline;
use crate::source::{Audience, Dir, DirEntry, Jobs, Kind, OpenDir, Version, overlap};
use crate::survey::Goal;
use crate::view::names;

/// The positions that `.` and `..` take.
pub(super) const DOTS: u64 = 2;
/// The positions that a name of the source takes: one for itself, and one for `NAME.VIEW`.
const SPAN: u64 = 2;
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
    names: Vec<DirEntry>,
    /// The directory as it was just before they were taken. `None` until they have been.
    version: Option<Version>,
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
        dir: &Arc<Dir>,
        position: u64,
        room: usize,
    ) -> Result<Vec<(Item, u64)>> {
        // Every listing ends by asking for what follows its last name.
        if self.version.is_some()
            && position >= DOTS + SPAN * (self.names.len() + self.pages.len()) as u64
        {
            return Ok(Vec::new());
        }
        let dir = &namespace.catalog.tree.open_dir(dir)?;
        if position == 0 || self.version.is_none() {
            let (version, mut pages) = (dir.version()?, Vec::new());
            let has_pages = namespace.settings().gallery;
            // The number of pages depends on who can read what, which only a count tells.
            let is_counted = has_pages && namespace.config.audience == Audience::Others;
            let contents = namespace
                .contents(dir, if is_counted { Goal::AllPictures } else { Goal::AnyPicture });
            let names = match contents {
                Some(contents) => {
                    pages.extend(has_pages.then(|| Outline::surveyed(&contents).page_names()));
                    contents.entries
                }
                None => {
                    let names = dir.entries()?;
                    pages.extend(
                        has_pages.then(|| Outline::unsurveyed(namespace, &names).page_names()),
                    );
                    names
                }
            };
            if !namespace.settings().pictures_only {
                namespace.look_ahead.notice(namespace.catalog, namespace.outlook(), dir, &names);
            }
            *self = Self { names, version: Some(version), pages: pages.concat(), probed: 0 };
        }
        let (len, passed) = (self.names.len(), position.saturating_sub(DOTS));
        let mut start = (passed / SPAN).min(len as u64) as usize;
        let mut items = Vec::new();
        if passed % SPAN != 0 && start < len {
            let [_, second] = self.item(namespace, dir, &self.names[start]);
            items.extend(second.map(|second| (second, position_after(start))));
            start += 1;
        }
        while items.is_empty() && start < len {
            let count = if start + room > self.probed { room.max(PROBED_TOGETHER) } else { room };
            let batch = &self.names[start..len.min(start + count)];
            let found = overlap(batch, Jobs::SERIAL, |name| self.item(namespace, dir, name));
            let positioned = found.into_iter().zip(start..).flat_map(|([first, second], index)| {
                let first_next = position_after(index) - u64::from(second.is_some());
                [(first, first_next), (second, position_after(index))]
            });
            items.extend(positioned.filter_map(|(item, next)| Some((item?, next))).take(room));
            start += batch.len();
            self.probed = self.probed.max(start);
        }
        if items.is_empty() {
            let pages = self.pages.iter().zip((len..).map(position_after));
            let remaining = pages.filter(|&(_, next)| next > position).take(room);
            items
                .extend(remaining.map(|(name, next)| (Item::Name(name.clone(), Kind::File), next)));
        }
        Ok(items)
    }

    /// What a name of the source is listed as: nothing if it has gone, and usually one item.
    fn item(&self, namespace: Namespace, dir: &OpenDir, entry: &DirEntry) -> [Option<Item>; 2] {
        let DirEntry { name, kind } = entry;
        // Another filesystem may hang, and listing this directory must not wait for it.
        if dir.is_mount_point(entry) {
            return [Some(Item::Name(name.clone(), Kind::Directory)), None];
        }
        // A name cannot have gone from a directory that has not changed.
        let has_gone = || dir.version().is_ok_and(|now| Some(now) != self.version);
        let listed = |entry| Item::Entry(Box::new(Entry { picture: None, ..entry }));
        match namespace.appearance(dir, name) {
            Ok(Appearance { own, suffixed }) if own.is_some() || suffixed.is_some() => {
                [own.map(listed), suffixed.map(listed)]
            }
            Ok(_) if dir.has_entry(name) || has_gone() => [None, None],
            // Left out, it would pass for deleted. If it may be a folder it is called one, since
            // `find` believes a listing that says "file" and would report nothing amiss.
            Ok(_) | Err(_) => {
                let kind = kind
                    .filter(|&kind| kind == Kind::Symlink || namespace.settings().flat.is_some());
                let first = Item::Name(name.clone(), kind.unwrap_or(Kind::Directory));
                [Some(first), self.second_name(namespace, entry)]
            }
        }
    }

    /// In the flat layout, the other name that an entry may have if it cannot be examined.
    fn second_name(&self, namespace: Namespace, entry: &DirEntry) -> Option<Item> {
        let name = names::flat(&entry.name, namespace.suffix()?);
        let is_free = !DirEntry::any_named(&self.names, &name);
        let kind = entry.kind.unwrap_or(Kind::File);
        (is_free && kind != Kind::Directory).then_some(Item::Name(name, kind))
    }
}

fn position_after(index: usize) -> u64 {
    DOTS + SPAN * (index as u64 + 1)
}

/// Up to `room` items of a folder from `position` on. A position there is a slot, which means the
/// same in every version.
pub(super) fn folder_items(folder: &Folder, position: u64, room: usize) -> Vec<(Item, u64)> {
    let slots = folder.slots();
    let after = |slot: Slot| {
        if slots.last().is_some_and(|(last, _)| *last == slot) {
            END_OF_FOLDER
        } else {
            DOTS + slot.code()
        }
    };
    let remaining = slots.iter().copied().filter(|&(slot, _)| after(slot) > position).take(room);
    remaining
        .map(|(slot, size)| {
            (Item::Entry(Box::new(Entry { size, ..folder.entry(slot) })), after(slot))
        })
        .collect()
}
