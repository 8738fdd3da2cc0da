//! State that lasts from an open to its release.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use foldhash::HashMap;
use parking_lot::Mutex;

/// Names what an open made. One that needs nothing gets [`Handle::NONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Handle(pub u64);

impl Handle {
    pub const NONE: Self = Self(0);
}

pub(super) struct Handles<T> {
    last: AtomicU64,
    open: Mutex<HashMap<Handle, Arc<T>>>,
}

impl<T> Handles<T> {
    pub fn new() -> Self {
        Self {
            last: AtomicU64::new(0),
            open: Mutex::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.open.lock().len()
    }

    pub fn insert(&self, state: T) -> Handle {
        let handle = Handle(self.last.fetch_add(1, Ordering::Relaxed) + 1);
        self.open.lock().insert(handle, Arc::new(state));
        handle
    }

    pub fn get(&self, handle: Handle) -> Option<Arc<T>> {
        self.open.lock().get(&handle).cloned()
    }

    pub fn remove(&self, handle: Handle) {
        // Closing a descriptor may wait for a server, so that happens after the lock is released.
        let state = self.open.lock().remove(&handle);
        drop(state);
    }
}
