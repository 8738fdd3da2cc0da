//! How long the [`Spool`] of an image lasts.
//!
//! A file lasts while any open view of its image retains it, however many are open. After that the
//! latest few stay for a while, since a web server opens a view anew for each range. They
//! give way at once to a file that lacks room.

use std::sync::{Arc, Weak};

use foldhash::HashMap;
use parking_lot::Mutex;

use super::key::RasterId;
use super::spool::Spool;
use crate::cache::{Cache, Oversize, Weigh};
use crate::codec::budget::{Evict, Temporary, TemporarySpace};
use crate::source::Scratch;

/// For the files of images that are not open, in bytes of disk.
const CLOSED_BUDGET: usize = 512 << 20;
/// Each counts for at least this much, which bounds their descriptors.
const LEAST_WEIGHT: usize = 16 << 20;

/// Keeps what has been decoded of an image for as long as it is held.
#[derive(Clone)]
pub(crate) struct Retained {
    pub(super) spool: Arc<Spool>,
    weight: usize,
}

impl Weigh for Retained {
    fn weight(&self) -> usize {
        self.weight
    }
}

impl Evict for Cache<RasterId, Retained> {
    fn evict_one(&self) -> bool {
        self.remove_oldest(|retained| Arc::strong_count(&retained.spool) == 1)
            .is_some()
    }
}

pub(super) struct Spools {
    live: Mutex<HashMap<RasterId, Weak<Spool>>>,
    latest: Arc<Cache<RasterId, Retained>>,
}

impl Spools {
    pub fn new() -> Self {
        let latest = Arc::new(Cache::new(CLOSED_BUDGET, Oversize::Keep(1)));
        Self {
            live: Mutex::default(),
            latest,
        }
    }

    /// An empty one for a file that has this space.
    pub fn temporary(&self, scratch: Scratch, space: &Arc<TemporarySpace>) -> Temporary {
        Temporary::new(
            scratch,
            Arc::clone(space),
            Arc::downgrade(&self.latest) as Weak<dyn Evict>,
        )
    }

    /// The spool of a raster that may take `len` bytes of disk.
    pub fn retain(&self, id: &RasterId, len: u64) -> Retained {
        if let Some(retained) = self.latest.get(id) {
            return retained;
        }
        let mut live = self.live.lock();
        let spool = live.get(id).and_then(Weak::upgrade).unwrap_or_default();
        if live.len() == live.capacity() {
            live.retain(|_, spool| spool.strong_count() > 0);
        }
        live.insert(id.clone(), Arc::downgrade(&spool));
        drop(live);
        let retained = Retained {
            spool,
            weight: (len as usize).max(LEAST_WEIGHT),
        };
        self.latest.insert(id.clone(), retained.clone());
        retained
    }
}
