//! Overlapping the waits of many small jobs on slow storage.
//!
//! Work starts on few threads, which is fastest where nothing waits. Each looks back after every
//! short round of work, be that one item on a network or several on a disk. When items keep sleeping
//! while the processors have time to spare, more threads join. Each of those leaves after its first
//! round with few sleeps. On a busy machine any item may sleep now and then, and that calls nobody.

use std::num::NonZero;
use std::sync::atomic::{AtomicU16, AtomicUsize, Ordering};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use parking_lot::Mutex;
use rustix::time::ClockId;

use crate::threads::{CORES, Quota};

/// A round ends with the first item that finishes after this long.
const ROUND: Duration = Duration::from_micros(500);
/// More threads join once this many of the latest 16 items have waited, or one has been very slow.
const OFTEN: u32 = 3;
const VERY_SLOW: Duration = Duration::from_millis(20);
/// The most threads that join, over all calls at once.
const MOST_JOINED: usize = 256;

static JOINED: Quota = Quota::starting_at(0);

/// How many items are worked on at once.
#[derive(Clone, Copy)]
pub(crate) struct Jobs {
    /// Whether or not they wait.
    pub least: usize,
    most: usize,
}

impl Jobs {
    /// One, even while it waits.
    pub const ONE: Self = Self { least: 1, most: 1 };

    /// One, or many while they wait.
    pub const SERIAL: Self = Self { least: 1, most: 64 };

    /// One for each core, or many while they wait.
    pub fn parallel() -> Self {
        Self {
            least: *CORES,
            most: Self::SERIAL.most.max(*CORES),
        }
    }

    /// The same, but no more than `count` unless they wait.
    pub fn starting_with_at_most(self, count: usize) -> Self {
        Self {
            least: self.least.min(count),
            ..self
        }
    }

    pub fn exactly(count: NonZero<usize>) -> Self {
        Self {
            least: count.get(),
            most: count.get(),
        }
    }
}

/// Items of work, which may give rise to more.
pub(crate) trait Queue: Sync {
    type Item;

    /// The next item. This waits while there is none but may yet be one.
    fn take(&self) -> Option<Self::Item>;

    fn work(&self, item: Self::Item);

    /// How many items nobody has taken.
    fn backlog(&self) -> usize;
}

/// Works on the items of `queue` until it has no more.
pub(crate) fn drain(queue: &impl Queue, jobs: Jobs) {
    let workers = Workers {
        queue,
        most: jobs.most,
        history: AtomicU16::new(0),
        threads: Quota::starting_at(jobs.least),
    };
    thread::scope(|scope| {
        let stay = || while workers.round(scope).is_some() {};
        for _ in 1..jobs.least {
            // Without another thread the work only takes longer.
            let _ = thread::Builder::new().spawn_scoped(scope, stay);
        }
        stay();
    });
}

/// Gives what `work` makes of each item, in their order.
pub(crate) fn overlap<T: Sync, R: Send>(
    items: &[T],
    jobs: Jobs,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let results = Mutex::new(items.iter().map(|_| None).collect());
    let list = List {
        items,
        work,
        next: AtomicUsize::new(0),
        results,
    };
    drain(&list, jobs.starting_with_at_most(items.len()));
    list.results.into_inner().into_iter().flatten().collect()
}

struct List<'a, T, R, Work> {
    items: &'a [T],
    work: Work,
    /// The first item that nobody has taken.
    next: AtomicUsize,
    results: Mutex<Vec<Option<R>>>,
}

impl<T: Sync, R: Send, Work: Fn(&T) -> R + Sync> Queue for List<'_, T, R, Work> {
    type Item = usize;

    fn take(&self) -> Option<usize> {
        Some(self.next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < self.items.len())
    }

    fn work(&self, index: usize) {
        let result = (self.work)(&self.items[index]);
        self.results.lock()[index] = Some(result);
    }

    fn backlog(&self) -> usize {
        self.items
            .len()
            .saturating_sub(self.next.load(Ordering::Relaxed))
    }
}

/// The threads that work on one queue.
struct Workers<'a, Q> {
    queue: &'a Q,
    most: usize,
    /// A bit for each of the latest items, set if it has waited.
    history: AtomicU16,
    threads: Quota,
}

impl<Q: Queue> Workers<'_, Q> {
    /// Works for one round, and says whether its items slept often. Gives `None` once none is left.
    fn round<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) -> Option<bool> {
        let first = self.queue.take()?;
        let before = Usage::now();
        let start = Instant::now();
        self.queue.work(first);
        let mut items = 1;
        while start.elapsed() < ROUND {
            self.queue.work(self.queue.take()?);
            items += 1;
        }
        let taken = start.elapsed();
        let has_time_spare = before.has_left_time_spare(taken);
        // Where sleeps are not counted, as in some sandboxes, the times decide alone.
        let sleeps = before.sleeps_since().unwrap_or(has_time_spare.into());
        let waits = if has_time_spare { sleeps.min(items) } else { 0 };
        let recent_waits = self.note_round(items, waits);
        if waits > 0 && (recent_waits >= OFTEN || taken >= VERY_SLOW) {
            self.call_for_more(scope);
        }
        Some(sleeps.saturating_mul(u16::BITS) >= items * OFTEN)
    }

    /// Gives how many of the latest items have waited.
    fn note_round(&self, items: u32, waits: u32) -> u32 {
        let earlier = self.history.load(Ordering::Relaxed).unbounded_shl(items);
        let history = earlier | !u16::MAX.unbounded_shl(waits);
        // Bits that are lost to another thread's update do not matter.
        self.history.store(history, Ordering::Relaxed);
        history.count_ones()
    }

    fn call_for_more<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        for _ in 0..self.queue.backlog() {
            let Some(permits) = self.threads.take(self.most).zip(JOINED.take(MOST_JOINED)) else {
                return;
            };
            let join = move || {
                let _permits = permits;
                while self.round(scope) == Some(true) {}
            };
            if thread::Builder::new().spawn_scoped(scope, join).is_err() {
                return;
            }
        }
    }
}

struct Usage {
    processor: Duration,
    sleeps: Option<std::ffi::c_long>,
}

impl Usage {
    fn now() -> Self {
        Self {
            processor: processor_time(),
            sleeps: sleeps(),
        }
    }

    /// For this thread, if sleeps are counted.
    fn sleeps_since(&self) -> Option<u32> {
        u32::try_from(sleeps()? - self.sleeps.unwrap_or(0)).ok()
    }

    /// Whether the processors have had time to spare in the time `taken` since.
    fn has_left_time_spare(&self, taken: Duration) -> bool {
        let capacity = taken * *CORES as u32;
        processor_time().saturating_sub(self.processor) < capacity * 2 / 3
    }
}

/// How often this thread has given up the processor of its own accord, if that is counted.
fn sleeps() -> Option<std::ffi::c_long> {
    let usage = getrusage(UsageWho::RUSAGE_THREAD).ok()?;
    let voluntary = usage.voluntary_context_switches();
    (voluntary > 0 || usage.involuntary_context_switches() > 0).then_some(voluntary)
}

/// The time that all threads of this process have run for.
fn processor_time() -> Duration {
    rustix::time::clock_gettime(ClockId::ProcessCPUTime)
        .try_into()
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn results_keep_the_order_of_their_items() {
        let items: Vec<u64> = (0..300).collect();
        let square = |&item: &u64| {
            thread::sleep(Duration::from_millis(item % 3));
            item * item
        };
        assert_eq!(
            overlap(&items, Jobs::parallel(), square),
            Vec::from_iter(items.iter().map(|n| n * n))
        );
    }

    #[test]
    fn more_threads_join_for_waits_as_short_as_those_of_a_disk() {
        let nap = |_: &()| {
            thread::sleep(Duration::from_micros(50));
            thread::current().id()
        };
        let mut threads = overlap(&[(); 2000], Jobs::SERIAL, nap);
        threads.dedup();
        assert!(threads.len() > 1);
    }

    #[test]
    fn a_given_number_of_jobs_run_at_once_and_no_more() {
        let together = Barrier::new(5);
        let running = AtomicUsize::new(0);
        let most = AtomicUsize::new(0);
        overlap(&[(); 20], Jobs::exactly(NonZero::new(5).unwrap()), |()| {
            most.fetch_max(running.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            together.wait();
            running.fetch_sub(1, Ordering::SeqCst);
        });
        assert_eq!(most.into_inner(), 5);
    }
}
