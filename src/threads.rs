//! Counting the threads that are started for one job or another.
//!
//! Any of them may wait for ever on a dead share. So they belong to a request and not to a pool,
//! and nobody waits for one: where a quota is used up, the work goes on with the threads that it
//! has. Each kind of work has its own quota, since threads that wait are cheap and those that
//! compute are not, and neither may use up the other's.

use std::num::NonZero;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));

/// How many threads of some kind are running.
pub(crate) struct Quota(AtomicUsize);

/// The right to run one thread, given back when it is dropped.
pub(crate) struct ThreadPermit<'a>(&'a Quota);

impl Quota {
    pub const fn starting_at(running: usize) -> Self {
        Self(AtomicUsize::new(running))
    }

    /// A permit, unless `most` are running.
    pub fn take(&self, most: usize) -> Option<ThreadPermit<'_>> {
        let one_more = |running| (running < most).then_some(running + 1);
        self.0
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more)
            .ok()
            .map(|_| ThreadPermit(self))
    }
}

impl Drop for ThreadPermit<'_> {
    fn drop(&mut self) {
        self.0.0.fetch_sub(1, Ordering::Relaxed);
    }
}
