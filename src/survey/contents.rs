//! What one directory has, for someone who goes through a whole tree.

use std::sync::Arc;
use std::time::SystemTime;

use super::check::{CheckedDirectory, Thoroughness};
use super::gallery_directory::TakenNames;
use super::record::Record;
use crate::source::{Dir, DirEntry, Place, Visitors};

/// What some visitors are told of a directory.
pub(crate) enum ContentsAnswer {
    Known(DirectoryContents),
    /// It keeps some of them out, so it is left out for all.
    Closed,
    /// It has failed, or has not answered in time.
    Unknown,
}

/// It has only what all of its visitors may read.
pub(crate) struct DirectoryContents {
    pub dir: Arc<Dir>,
    /// Whether the source has answered for each entry, if only with a failure.
    pub is_whole: bool,
    pub visitors: Visitors,
    record: Arc<Record>,
}

impl DirectoryContents {
    pub(super) fn of(checked: CheckedDirectory, visitors: &Visitors) -> ContentsAnswer {
        if !visitors.are_all_let_in_by(checked.access) {
            return ContentsAnswer::Closed;
        }
        ContentsAnswer::Known(Self {
            dir: checked.dir,
            is_whole: checked.thoroughness == Thoroughness::Thorough,
            record: checked.record,
            visitors: visitors.clone(),
        })
    }

    /// The pictures and the symlinks to pictures, in order, each with its number of images.
    pub fn pictures(&self) -> impl Iterator<Item = (&DirEntry, usize)> {
        let readable = self.record.readable_by(&self.visitors);
        readable.map(|picture| (&picture.entry, picture.facts.images.into()))
    }

    /// In order.
    pub fn subdirectories(&self) -> impl DoubleEndedIterator<Item = Place> {
        self.record.subdirectories.iter().map(|name| Place {
            dir: Arc::clone(&self.dir),
            name: name.as_os_str().into(),
        })
    }

    pub fn has_subdirectory(&self, place: &Place) -> bool {
        let names = &self.record.subdirectories;
        names
            .binary_search_by(|name| (**name).cmp(&place.name))
            .is_ok()
    }

    /// Whether an entry that may be a picture could not be examined.
    pub fn has_unknown(&self) -> bool {
        self.record.has_unknown()
    }

    pub fn taken(&self) -> &TakenNames {
        &self.record.taken
    }

    pub fn changed(&self) -> SystemTime {
        self.record.changed()
    }
}
