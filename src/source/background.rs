//! Work on the source that its caller can leave behind.
//!
//! No system call can be interrupted on a dead share. So whoever has to answer in time hands the
//! calls to other threads, waits as long as it may, and goes on with the results that it has. The
//! work goes on too. Whoever waits also adds threads if it stalls, so that an item which hangs
//! holds up no other.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::overlap::{Jobs, Queue, drain};
use crate::threads::Quota;

/// How often whoever waits looks whether the work has stalled.
pub(crate) const POLL: Duration = Duration::from_millis(50);
/// When no item has finished for this long, more threads take up those that are left.
const STALL: Duration = Duration::from_millis(100);
const FIRST_HELPERS: usize = 32;
/// A thread that has had no task for this long ends.
const IDLE_LIFETIME: Duration = Duration::from_secs(1);
const MOST_THREADS: usize = 1024;
/// Of those, the most that join work which has stalled. The rest are kept for new work.
const MOST_HELPING: usize = 768;

static HELPING: Quota = Quota::starting_at(0);
static THREADS: Quota = Quota::starting_at(0);
static IDLE: Mutex<IdleThreads> = Mutex::new(IdleThreads {
    count: 0,
    tasks: VecDeque::new(),
});
static TASK_ADDED: Condvar = Condvar::new();

/// The threads that wait for a task, and the tasks that they are about to take.
struct IdleThreads {
    count: usize,
    tasks: VecDeque<Box<dyn FnOnce() + Send>>,
}

/// Runs `task` on another thread at once. Returns whether there was one to be had.
pub(crate) fn in_background(task: impl FnOnce() + Send + 'static) -> bool {
    let mut idle = IDLE.lock();
    if idle.count > idle.tasks.len() {
        idle.tasks.push_back(Box::new(task));
        TASK_ADDED.notify_one();
        return true;
    }
    drop(idle);
    let Some(permit) = THREADS.take(MOST_THREADS) else {
        return false;
    };
    let run = move || {
        let _permit = permit;
        task();
        run_further_tasks();
    };
    thread::Builder::new()
        .name("background".into())
        .spawn(run)
        .is_ok()
}

fn run_further_tasks() {
    let mut idle = IDLE.lock();
    loop {
        idle.count += 1;
        TASK_ADDED.wait_while_for(&mut idle, |idle| idle.tasks.is_empty(), IDLE_LIFETIME);
        idle.count -= 1;
        let Some(task) = idle.tasks.pop_front() else {
            return;
        };
        MutexGuard::unlocked(&mut idle, task);
    }
}

/// Whether anyone has asked lately. Work that nobody waits for takes up no further item once that
/// has lapsed, since it keeps the source's disks from being unmounted.
pub(crate) struct Interest {
    lasts: Duration,
    renewed: Mutex<Instant>,
}

impl Interest {
    pub fn lasting(lasts: Duration) -> Arc<Self> {
        Arc::new(Self {
            lasts,
            renewed: Mutex::new(Instant::now()),
        })
    }

    pub fn renew(&self) {
        *self.renewed.lock() = Instant::now();
    }

    pub fn has_lapsed(&self) -> bool {
        self.renewed.lock().elapsed() > self.lasts
    }
}

/// When the work on a queue last moved, and the threads that were added because it had not.
pub(crate) struct Pace {
    moved: Instant,
    helpers: usize,
    most_helpers: usize,
}

impl Pace {
    pub fn new(most_helpers: usize) -> Self {
        Self {
            moved: Instant::now(),
            helpers: 0,
            most_helpers,
        }
    }

    pub fn note_progress(&mut self) {
        self.moved = Instant::now();
    }

    pub fn stalled_for(&self) -> Duration {
        self.moved.elapsed()
    }

    /// Doubles the helpers of `queue` if it has stalled, with `backlog` items that nobody has taken.
    pub fn help_if_stalled(&mut self, queue: &Arc<impl Queue + Send + 'static>, backlog: usize) {
        if self.stalled_for() < STALL {
            return;
        }
        let allowed = self.most_helpers - self.helpers;
        let wanted = self.helpers.max(FIRST_HELPERS).min(allowed).min(backlog);
        for _ in 0..wanted {
            let Some(permit) = HELPING.take(MOST_HELPING) else {
                return;
            };
            let queue = Arc::clone(queue);
            let has_started = in_background(move || {
                let _permit = permit;
                drain(&*queue, Jobs::ONE);
            });
            if !has_started {
                return;
            }
            self.helpers += 1;
            self.note_progress();
        }
    }
}

/// A time by which to answer. It moves on a little with each item that gets done, so that a large
/// directory on quick storage is not taken for a slow one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Deadline(Instant);

impl Deadline {
    const FOR_EACH_ITEM: Duration = Duration::from_micros(100);

    pub fn after(time_limit: Duration) -> Self {
        Self(Instant::now() + time_limit)
    }

    pub fn extended_for(self, items: usize) -> Self {
        Self(self.0 + Self::FOR_EACH_ITEM * u32::try_from(items).unwrap_or(u32::MAX))
    }

    pub fn remaining(self) -> Duration {
        self.0.saturating_duration_since(Instant::now())
    }

    pub fn has_passed(self) -> bool {
        self.remaining().is_zero()
    }
}

/// The same work on each of some items, with results that can be read before all are in.
pub(crate) struct Workload<T, R> {
    items: Arc<[T]>,
    work: Box<dyn Fn(&T) -> R + Send + Sync>,
    /// The first item that nobody has taken.
    next: AtomicUsize,
    state: Mutex<WorkloadState<R>>,
    finished: Condvar,
}

struct WorkloadState<R> {
    /// `None` where the work is yet to finish, or has panicked.
    results: Vec<Option<R>>,
    is_done: Vec<bool>,
    done: usize,
    pace: Pace,
}

impl<T: Send + Sync + 'static, R: Send + 'static> Workload<T, R> {
    const MOST_HELPERS: usize = 64;

    pub fn new(items: Arc<[T]>, work: impl Fn(&T) -> R + Send + Sync + 'static) -> Arc<Self> {
        let state = WorkloadState {
            results: items.iter().map(|_| None).collect(),
            is_done: vec![false; items.len()],
            done: 0,
            pace: Pace::new(Self::MOST_HELPERS),
        };
        Arc::new(Self {
            items,
            work: Box::new(work),
            next: AtomicUsize::new(0),
            state: Mutex::new(state),
            finished: Condvar::new(),
        })
    }

    /// Works on this thread until all items are done.
    pub fn run(&self) {
        drain(self, Jobs::SERIAL);
        self.finished.wait_while(&mut self.state.lock(), |state| {
            state.done < self.items.len()
        });
    }

    /// Starts the work on other threads.
    pub fn start(self: &Arc<Self>) {
        let workload = Arc::clone(self);
        in_background(move || drain(&*workload, Jobs::SERIAL));
    }

    /// Waits until all items are done or time is up, and returns how many are done.
    pub fn wait(self: &Arc<Self>, deadline: Deadline) -> usize {
        let mut state = self.state.lock();
        while state.done < self.items.len() {
            let remaining = deadline.extended_for(state.done).remaining();
            if remaining.is_zero() {
                break;
            }
            state.pace.help_if_stalled(self, self.backlog());
            self.finished.wait_for(&mut state, remaining.min(POLL));
        }
        state.done
    }

    pub fn help_if_stalled(self: &Arc<Self>) {
        self.state.lock().pace.help_if_stalled(self, self.backlog());
    }

    pub fn stalled_for(&self) -> Duration {
        self.state.lock().pace.stalled_for()
    }

    pub fn done(&self) -> usize {
        self.state.lock().done
    }

    /// Shows `read` the results that are in.
    pub fn with_results<U>(&self, read: impl FnOnce(&[Option<R>]) -> U) -> U {
        read(&self.state.lock().results)
    }

    /// Takes the results that are in.
    pub fn take_results(&self) -> Vec<Option<R>> {
        self.state
            .lock()
            .results
            .iter_mut()
            .map(Option::take)
            .collect()
    }

    pub fn is_done(&self, index: usize) -> bool {
        self.state.lock().is_done[index]
    }
}

impl<T: Send + Sync, R: Send> Queue for Workload<T, R> {
    type Item = usize;

    fn take(&self) -> Option<usize> {
        let index = self.next.fetch_add(1, Ordering::Relaxed);
        (index < self.items.len()).then_some(index)
    }

    fn work(&self, index: usize) {
        // The panic hook has logged it.
        let result = catch_unwind(AssertUnwindSafe(|| (self.work)(&self.items[index]))).ok();
        let mut state = self.state.lock();
        state.results[index] = result;
        state.is_done[index] = true;
        state.done += 1;
        state.pace.note_progress();
        if state.done == self.items.len() {
            self.finished.notify_all();
        }
    }

    fn backlog(&self) -> usize {
        self.items
            .len()
            .saturating_sub(self.next.load(Ordering::Relaxed))
    }
}

#[cfg(test)]
mod tests {
    use parking_lot::RwLock;

    use super::*;

    const LONG: Duration = Duration::from_secs(60);

    #[test]
    fn an_item_that_hangs_holds_up_no_other_and_finishes_later() {
        let storage = Arc::new(RwLock::new(()));
        let hang = storage.write();
        let workload = Workload::new((0..50).collect(), {
            let storage = Arc::clone(&storage);
            move |&item: &u32| {
                if item == 0 {
                    drop(storage.read());
                }
                item * 2
            }
        });
        workload.start();
        while workload.wait(Deadline::after(POLL * 4)) < 49 {}
        assert!(!workload.is_done(0));
        drop(hang);
        assert_eq!(workload.wait(Deadline::after(LONG)), 50);
        assert!(
            workload
                .take_results()
                .into_iter()
                .eq((0..50).map(|item| Some(item * 2)))
        );
    }

    #[test]
    fn an_item_that_panics_has_no_result_and_is_not_waited_for() {
        let workload = Workload::new([1, 0, 2].into(), |&item: &u32| 6 / item);
        workload.run();
        assert_eq!(workload.take_results(), [Some(6), None, Some(3)]);
    }
}
