//! Reading directories.
//!
//! A source directory's names are taken when a listing starts or is rewound, and a position is a
//! place among those names. So seeks are stable whatever happens to the source meanwhile, and the
//! whole takes linear time. What each name stands for is looked at only as it is reached.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;
use rustix::io::Errno;

use super::Filesystem;
use super::attr::{Attr, Effort};
use super::failure::{Failure, Result};
use super::handles::Handle;
use super::inodes::{Ino, Node};
use super::naming::Entry;
use super::tree::{Dir, Place};
use crate::escape::Escaped;

/// The positions that `.` and `..` take.
const DOTS: u64 = 2;
/// The position after a folder's last entry. Every listing ends by asking for it, and that needs
/// no look at the source.
const END_OF_FOLDER: u64 = i32::MAX as u64;

/// The names of an open source directory, once they have been taken.
pub(super) type Snapshot = Mutex<Option<Vec<OsString>>>;

/// One entry of a listing.
pub(crate) struct Listed<'a> {
    pub name: &'a OsStr,
    pub attr: Attr,
    /// The position to carry on from.
    pub next: u64,
}

impl Filesystem {
    pub fn opendir(&self, ino: Ino) -> Result<Handle> {
        match self.live(ino)?.0.node {
            Node::Directory(_) => Ok(self.listings.insert(Snapshot::default())),
            Node::Folder(_) => Ok(Handle::NONE),
            Node::File(..) => Err(Errno::NOTDIR.into()),
        }
    }

    pub fn releasedir(&self, handle: Handle) {
        self.listings.remove(handle);
    }

    /// Offers entries from `position` until `take` declines one. Each that it takes, but for `.`
    /// and `..`, counts as a lookup.
    pub fn readdir(
        &self,
        ino: Ino,
        handle: Handle,
        position: u64,
        mut take: impl FnMut(Listed) -> bool,
    ) -> Result<()> {
        let (live, slot) = self.live(ino)?;
        let parent = if slot.image > 0 { ino.of_node_itself() } else { live.parent };
        for (name, ino, next) in [(".", ino, 1), ("..", parent, DOTS)] {
            if next > position
                && !take(Listed { name: name.as_ref(), attr: Attr::of_dots(ino), next })
            {
                return Ok(());
            }
        }
        let mut listing = Listing { fs: self, ino, position, take };
        match &live.node {
            Node::Directory(dir) => {
                listing.directory(dir, &*self.listings.get(handle).ok_or(Errno::BADF)?)
            }
            Node::Folder(_) if position == END_OF_FOLDER => Ok(()),
            Node::Folder(place) => listing.folder(place, slot.image),
            Node::File(..) => Err(Errno::NOTDIR.into()),
        }
    }
}

/// One request's share of a listing.
struct Listing<'a, Take> {
    fs: &'a Filesystem,
    ino: Ino,
    position: u64,
    take: Take,
}

impl<Take: FnMut(Listed) -> bool> Listing<'_, Take> {
    fn directory(&mut self, dir: &Arc<Dir>, snapshot: &Snapshot) -> Result<()> {
        let open = self.fs.tree.open_dir(dir)?;
        let mut snapshot = snapshot.lock();
        let names = match snapshot.take() {
            Some(names) if self.position > 0 => snapshot.insert(names),
            _ => snapshot.insert(open.names()?),
        };
        let skipped = self.position.saturating_sub(DOTS);
        for (name, next) in names.iter().skip(skipped as usize).zip(DOTS + skipped + 1..) {
            match self.fs.entry_for(&open, name) {
                Ok(Some(entry)) if !self.offer(&entry, next) => break,
                Ok(_) => {}
                Err(failure) => leave_out(&dir.path.join(name), failure),
            }
        }
        Ok(())
    }

    /// A position in a folder is a slot, which means the same in every version.
    fn folder(&mut self, place: &Place, image: usize) -> Result<()> {
        let mut entries = self.fs.folder_entries(place, image)?;
        entries.sort_by_key(|entry| entry.slot.code());
        for (left, entry) in (0..entries.len()).rev().zip(entries) {
            let next = if left == 0 { END_OF_FOLDER } else { DOTS + entry.slot.code() };
            if next > self.position && !self.offer(&entry, next) {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether there is room for more.
    fn offer(&mut self, entry: &Entry, next: u64) -> bool {
        match self.fs.look_up(entry, self.ino, Effort::HeadersOnly) {
            Ok(attr) if (self.take)(Listed { name: &entry.name, attr, next }) => true,
            Ok(attr) => {
                self.fs.forget(attr.ino, 1);
                false
            }
            Err(failure) => {
                leave_out(&entry.node.path(), failure);
                true
            }
        }
    }
}

/// An entry that cannot be looked at must not hide its neighbours.
fn leave_out(path: &Path, failure: Failure) {
    if !matches!(failure.errno, Errno::NOENT | Errno::STALE) {
        let cause = failure.report.unwrap_or_else(|| failure.errno.to_string());
        log::warn!("{}: left out of a listing: {cause}", Escaped::path(path));
    }
}
