//! Decoded data on disk, counted against the file that it comes from.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use super::limits::{passed, temporary_space};
use crate::source::{Scratch, Source};

/// What all images of one file may have in temporary files at one time.
pub(crate) struct TemporarySpace {
    limit: u64,
    used: AtomicU64,
}

impl TemporarySpace {
    pub fn for_file(file_len: u64) -> Self {
        Self {
            limit: temporary_space(file_len),
            used: AtomicU64::new(0),
        }
    }

    /// Returns whether there was room.
    fn take(&self, bytes: u64) -> bool {
        let with_these = |used: u64| Some(used + bytes).filter(|&sum| sum <= self.limit);
        self.used
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, with_these)
            .is_ok()
    }
}

/// Holds temporary files that nobody is using.
pub(crate) trait Evict: Send + Sync {
    /// Removes one of them. Returns whether there was any.
    fn evict_one(&self) -> bool;
}

/// Bytes that are appended, and read back as a [`Source`].
pub(crate) struct Temporary {
    scratch: Scratch,
    space: Arc<TemporarySpace>,
    /// How much of `space` it has taken.
    taken: u64,
    unused: Weak<dyn Evict>,
}

impl Temporary {
    /// Files that are `unused` make room for it, when its space or its disk is full.
    pub fn new(scratch: Scratch, space: Arc<TemporarySpace>, unused: Weak<dyn Evict>) -> Self {
        Self {
            scratch,
            space,
            taken: 0,
            unused,
        }
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let make_room = || {
            self.unused
                .upgrade()
                .is_some_and(|unused| unused.evict_one())
        };
        let len = bytes.len() as u64;
        while !self.space.take(len) {
            if !make_room() {
                let task = "the temporary space for the file's open images";
                return Err(io::Error::other(passed(task, "is", self.space.limit)));
            }
        }
        self.taken += len;
        self.scratch.append(bytes, make_room)
    }
}

impl Source for Temporary {
    fn len(&self) -> u64 {
        self.scratch.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.scratch.read_exact_at(offset, buf)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        self.space.used.fetch_sub(self.taken, Ordering::Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use parking_lot::Mutex;

    use super::*;

    impl Evict for Mutex<Vec<Temporary>> {
        fn evict_one(&self) -> bool {
            self.lock().pop().is_some()
        }
    }

    #[test]
    fn the_images_of_a_file_share_its_space_and_unused_ones_give_way() {
        let space = Arc::new(TemporarySpace {
            limit: 10,
            used: AtomicU64::new(0),
        });
        let unused = Arc::new(Mutex::new(Vec::new()));
        let [mut closed, mut open, mut latest] = [(); 3].map(|()| {
            Temporary::new(
                Scratch::in_memory(),
                Arc::clone(&space),
                Arc::downgrade(&unused) as _,
            )
        });
        closed.append(b"abcd").unwrap();
        unused.lock().push(closed);
        open.append(b"efgh").unwrap();
        latest.append(b"ijklmn").unwrap();
        assert!(unused.lock().is_empty());
        assert!(latest.append(b"o").is_err());
        drop(open);
        latest.append(b"o").unwrap();
        assert_eq!(latest.read_vec(0, 9).unwrap(), b"ijklmno");
    }
}
