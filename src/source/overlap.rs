//! Overlapping the waits of many small jobs on slow storage.
//!
//! Work starts on few threads, which is fastest where nothing waits. When items keep sleeping while
//! the processors have time to spare, more threads join. Each of those leaves at its first item that
//! did not wait. On a busy machine any item may be slow now and then, and that calls nobody.

use std::num::NonZero;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU16, AtomicUsize, Ordering};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use nix::sys::resource::{UsageWho, getrusage};
use parking_lot::Mutex;
use rustix::time::ClockId;

/// An item that takes this long may have waited.
const SLOW: Duration = Duration::from_micros(500);
/// More threads join once this many of the latest items have waited, or one has been very slow.
const OFTEN: u32 = 3;
const VERY_SLOW: Duration = Duration::from_millis(20);
/// The most threads that join, over all calls at once.
const MOST_JOINED: usize = 256;

static JOINED: AtomicUsize = AtomicUsize::new(0);
static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// How many items are worked on at once.
#[derive(Clone, Copy)]
pub(crate) struct Jobs {
    /// Whether or not they wait.
    pub least: usize,
    most: usize,
}

impl Jobs {
    /// One, or many while they wait.
    pub const SERIAL: Self = Self { least: 1, most: 64 };

    /// One for each core, or many while they wait.
    pub fn parallel() -> Self {
        Self { least: *CORES, most: Self::SERIAL.most.max(*CORES) }
    }

    pub fn exactly(count: NonZero<usize>) -> Self {
        Self { least: count.get(), most: count.get() }
    }
}

/// Gives what `work` makes of each item, in their order.
pub(crate) fn overlap<T: Sync, R: Send>(
    items: &[T],
    jobs: Jobs,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let least = jobs.least.min(items.len());
    let batch = Batch {
        items,
        work,
        most: jobs.most,
        next: AtomicUsize::new(0),
        // The first items are measured.
        history: AtomicU16::new(1),
        threads: AtomicUsize::new(least),
        results: Mutex::new(items.iter().map(|_| None).collect()),
    };
    thread::scope(|scope| {
        let stay = || while batch.step(scope).is_some() {};
        for _ in 1..least {
            // Without another thread the work only takes longer.
            let _ = thread::Builder::new().spawn_scoped(scope, stay);
        }
        stay();
    });
    batch.results.into_inner().into_iter().flatten().collect()
}

struct Batch<'a, T, R, Work> {
    items: &'a [T],
    work: Work,
    most: usize,
    /// The first item that nobody has taken.
    next: AtomicUsize,
    /// A bit for each of the latest items, set if it may have waited.
    history: AtomicU16,
    threads: AtomicUsize,
    results: Mutex<Vec<Option<R>>>,
}

impl<T: Sync, R: Send, Work: Fn(&T) -> R + Sync> Batch<'_, T, R, Work> {
    /// Works on one item, if any is left, and says whether it waited.
    fn step<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) -> Option<bool> {
        let index = self.next.fetch_add(1, Ordering::Relaxed);
        let item = self.items.get(index)?;
        // Measuring takes system calls, which a run of quick items is spared.
        let usage = (self.history.load(Ordering::Relaxed) != 0).then(Usage::now);
        let start = Instant::now();
        let result = (self.work)(item);
        let taken = start.elapsed();
        let waited = taken >= SLOW && usage.as_ref().is_some_and(|usage| usage.shows_a_wait(taken));
        self.results.lock()[index] = Some(result);
        let may_have_waited = waited || (taken >= SLOW && usage.is_none());
        // A bit that is lost to another thread's update does not matter.
        let history = self.history.load(Ordering::Relaxed) << 1 | u16::from(may_have_waited);
        self.history.store(history, Ordering::Relaxed);
        if waited && (history.count_ones() >= OFTEN || taken >= VERY_SLOW) {
            self.call_for_more(scope);
        }
        Some(waited)
    }

    fn call_for_more<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let left = self.items.len().saturating_sub(self.next.load(Ordering::Relaxed));
        for _ in 0..left {
            let Some(seats) =
                Seat::take(&self.threads, self.most).zip(Seat::take(&JOINED, MOST_JOINED))
            else {
                return;
            };
            let join = move || {
                let _seats = seats;
                while self.step(scope) == Some(true) {}
            };
            if thread::Builder::new().spawn_scoped(scope, join).is_err() {
                return;
            }
        }
    }
}

/// One of a limited number, given back when it is dropped.
struct Seat<'a>(&'a AtomicUsize);

impl<'a> Seat<'a> {
    fn take(taken: &'a AtomicUsize, most: usize) -> Option<Self> {
        let one_more = |count| (count < most).then_some(count + 1);
        taken.fetch_update(Ordering::Relaxed, Ordering::Relaxed, one_more).ok().map(|_| Self(taken))
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

struct Usage {
    processor: Duration,
    sleeps: Option<std::ffi::c_long>,
}

impl Usage {
    fn now() -> Self {
        Self { processor: processor_time(), sleeps: sleeps() }
    }

    /// Whether, in the time `taken` since, this thread slept and the processors had time to spare.
    fn shows_a_wait(&self, taken: Duration) -> bool {
        let capacity = taken * *CORES as u32;
        // Where sleeps are not counted, as in some sandboxes, the times decide alone.
        sleeps().is_none_or(|sleeps| sleeps > self.sleeps.unwrap_or(0))
            && processor_time().saturating_sub(self.processor) < capacity * 2 / 3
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
    rustix::time::clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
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
    fn a_given_number_of_jobs_run_at_once_and_no_more() {
        let (together, running, most) = (Barrier::new(5), AtomicUsize::new(0), AtomicUsize::new(0));
        overlap(&[(); 20], Jobs::exactly(NonZero::new(5).unwrap()), |()| {
            most.fetch_max(running.fetch_add(1, Ordering::SeqCst) + 1, Ordering::SeqCst);
            together.wait();
            running.fetch_sub(1, Ordering::SeqCst);
        });
        assert_eq!(most.into_inner(), 5);
    }
}
