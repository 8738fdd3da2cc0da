//! One copy of a directory's names for all listings of it that are open.
//!
//! The names of a directory are taken by one listing at a time. Those that wait meanwhile share the
//! next result, which is as fresh as their own would have been. Names that turn out the same as the
//! latest ones are dropped for those.

use std::ffi::OsString;
use std::sync::{Arc, Weak};
use std::time::Instant;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::failure::Result;
use super::items::SelectedEntries;
use super::path_options::PathOptions;
use crate::source::{Dir, OpenDir, Visitors};

/// What a listing goes through.
#[derive(Clone)]
pub(super) struct ListingNames {
    pub selected: Arc<SelectedEntries>,
    /// The gallery's pages. One is made only when it is looked up.
    pub pages: Arc<[OsString]>,
    /// How many entries the source has answered for on the way.
    pub examined: usize,
}

/// The latest names of a directory. They are kept for as long as a listing holds this.
#[derive(Default)]
pub(super) struct LatestNames(Mutex<Option<Taken>>);

struct Taken {
    names: ListingNames,
    began: Instant,
}

type Key = (Arc<Dir>, Visitors, Arc<PathOptions>);

#[derive(Default)]
pub(super) struct SharedListings(Mutex<HashMap<Key, Weak<LatestNames>>>);

impl SharedListings {
    pub fn of(&self, dir: &OpenDir, path_options: &Arc<PathOptions>) -> Arc<LatestNames> {
        let key = (
            Arc::clone(&dir.dir),
            dir.visitors.clone(),
            Arc::clone(path_options),
        );
        let mut all = self.0.lock();
        if let Some(latest) = all.get(&key).and_then(Weak::upgrade) {
            return latest;
        }
        if all.len() == all.capacity() {
            all.retain(|_, latest| latest.strong_count() > 0);
        }
        let latest = Arc::default();
        all.insert(key, Arc::downgrade(&latest));
        latest
    }
}

impl LatestNames {
    /// Names that are no older than this call. It uses `take` unless another listing gets them.
    pub fn renew(&self, take: impl FnOnce() -> Result<ListingNames>) -> Result<ListingNames> {
        let asked = Instant::now();
        let mut latest = self.0.lock();
        if let Some(Taken { names, began }) = &*latest
            && *began > asked
        {
            return Ok(names.clone());
        }
        let began = Instant::now();
        let mut names = take()?;
        if let Some(Taken { names: earlier, .. }) = &*latest
            && earlier.selected.lists_same_as(&names.selected)
        {
            names.selected = Arc::clone(&earlier.selected);
        }
        *latest = Some(Taken {
            names: names.clone(),
            began,
        });
        Ok(names)
    }
}
