//! Which names the entries of slow directories turned out to have.
//!
//! In the flat layout a picture's name is known only once it is probed. A listing that has no time
//! to probe uses the name that is remembered here, instead of listing both possible names.

use std::num::NonZero;

use lru::LruCache;
use parking_lot::Mutex;

use crate::source::Kind;

/// What an entry is under its own name and as `NAME.VIEW`, where it has those names.
#[derive(Clone, Copy)]
pub(super) struct NameKinds {
    pub own: Option<Kind>,
    pub suffixed: Option<Kind>,
}

/// The key is a hash of the file's version, its directory's version and the options.
pub(super) struct ListedNames(Mutex<LruCache<u64, NameKinds>>);

impl ListedNames {
    /// They take about 8 MiB.
    pub const CAPACITY: NonZero<usize> = NonZero::new(1 << 17).unwrap();

    pub fn new() -> Self {
        Self(Mutex::new(LruCache::sparse(Self::CAPACITY)))
    }

    pub fn get(&self, key: u64) -> Option<NameKinds> {
        self.0.lock().get(&key).copied()
    }

    pub fn note(&self, key: u64, kinds: NameKinds) {
        self.0.lock().put(key, kinds);
    }
}
