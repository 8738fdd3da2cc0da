//! Numbered jobs on several threads, with their results taken in order.
//!
//! A job reads the source, and may wait for ever on a dead share. So the threads belong to one
//! request and not to a pool, and no request waits for any: when the process has as many as it
//! allows itself, a request does its jobs on its own thread.

use std::num::NonZero;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, Scope};

use crate::error::Result;

/// With more, one request would only wait for whoever takes its results.
const MOST_FOR_A_REQUEST: usize = 8;
/// How many finished results a thread may hold while an earlier one is not ready.
const BACKLOG: usize = 2;

static THREADS_A_REQUEST: LazyLock<usize> = LazyLock::new(|| {
    thread::available_parallelism().map_or(1, NonZero::get).min(MOST_FOR_A_REQUEST)
});

/// The threads of all requests. There is room for two, so that one that hangs slows no other.
static THREADS: AtomicUsize = AtomicUsize::new(0);

/// A share of [`THREADS`], given back when it is dropped.
struct Permit(usize);

impl Permit {
    /// A permit for at least two threads, if there is work and room for them.
    fn for_jobs(count: u32) -> Option<Self> {
        if count < 2 {
            return None;
        }
        let (wanted, limit) = (THREADS_A_REQUEST.min(count as usize), 2 * *THREADS_A_REQUEST);
        let granted = |running: usize| wanted.min(limit - running);
        let claim = |running| (granted(running) >= 2).then(|| running + granted(running));
        let running = THREADS.fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim).ok()?;
        Some(Self(granted(running)))
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        THREADS.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Gives `take` the results of jobs `0..count` in order, and stops at the first error. Each thread
/// calls `new_worker` once, for the function that does its jobs.
pub(super) fn map_in_order<T: Send, W: FnMut(u32) -> Result<T>>(
    count: u32,
    new_worker: impl Fn() -> W + Sync,
    mut take: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    if let Some(Permit(threads)) = &Permit::for_jobs(count) {
        let outcome = thread::scope(|scope| {
            let jobs = |first| (first as u32..count).step_by(*threads);
            let queues = (0..*threads).map(|first| spawn(scope, jobs(first), &new_worker));
            let queues: Vec<_> = queues.collect::<Option<_>>()?;
            // A queue closes early only if its thread panics, which the scope passes on.
            let results = queues.iter().cycle().take(count as usize);
            let mut results = results.map_while(|queue| queue.recv().ok());
            Some(results.try_for_each(|result| take(result?)))
        });
        if let Some(outcome) = outcome {
            return outcome;
        }
    }
    (0..count).map(new_worker()).try_for_each(|result| take(result?))
}

/// Starts a thread that does `jobs` until its queue is dropped, unless the system refuses one.
fn spawn<'scope, T: Send + 'scope, W: FnMut(u32) -> T>(
    scope: &'scope Scope<'scope, '_>,
    jobs: impl Iterator<Item = u32> + Send + 'scope,
    new_worker: &'scope (impl Fn() -> W + Sync),
) -> Option<Receiver<T>> {
    let (sender, queue) = mpsc::sync_channel(BACKLOG);
    let work = move || _ = jobs.map(new_worker()).try_for_each(|result| sender.send(result));
    thread::Builder::new().name("encoder".into()).spawn_scoped(scope, work).ok().map(|_| queue)
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, RwLock};

    use super::*;
    use crate::error::Error;

    #[test]
    fn results_come_in_order_as_far_as_the_first_error() {
        let job = |number| match number {
            70.. => Err(Error::Damaged(format!("job {number}"))),
            _ => Ok(number),
        };
        let mut taken = Vec::new();
        let take = |number| {
            taken.push(number);
            Ok(())
        };
        assert_eq!(map_in_order(100, || job, take).unwrap_err().to_string(), "job 70");
        assert_eq!(taken, Vec::from_iter(0..70));
    }

    #[test]
    fn requests_that_hang_take_a_bounded_number_of_threads_and_hold_up_no_other() {
        const HUNG: usize = 20;
        let (dead_share, all_hang) = (RwLock::new(()), Barrier::new(HUNG + 1));
        let hang = |number| {
            if number == 0 {
                all_hang.wait();
            }
            drop(dead_share.read());
            Ok(())
        };
        thread::scope(|scope| {
            let _outage = dead_share.write();
            for _ in 0..HUNG {
                scope.spawn(|| map_in_order(50, || hang, Ok).unwrap());
            }
            all_hang.wait();
            assert!(THREADS.load(Ordering::Relaxed) <= 2 * MOST_FOR_A_REQUEST);
            let mut sum = 0;
            let add = |number| {
                sum += number;
                Ok(())
            };
            map_in_order(50, || Ok, add).unwrap();
            assert_eq!(sum, 1225);
        });
    }
}
