//! Numbered jobs on several threads, with their results taken in order.

use std::sync::mpsc::{self, Receiver};
use std::thread::{self, Scope};

use crate::error::Result;
use crate::threads::{CORES, Quota, ThreadPermit};

/// With more, one request would only wait for whoever takes its results.
const MOST_FOR_A_REQUEST: usize = 8;
/// How many finished results a thread may hold while an earlier one is not ready.
const BACKLOG: usize = 2;

static ENCODERS: Quota = Quota::starting_at(0);

/// Permits for at least two threads, if there is work and room for them. There is room for two
/// requests, so that one that hangs slows no other.
fn permits(jobs: u32) -> Option<Vec<ThreadPermit<'static>>> {
    let most = MOST_FOR_A_REQUEST.min(*CORES);
    let wanted = Some(most.min(jobs as usize)).filter(|&wanted| wanted >= 2)?;
    let permits: Vec<_> = std::iter::from_fn(|| ENCODERS.take(2 * most))
        .take(wanted)
        .collect();
    (permits.len() >= 2).then_some(permits)
}

/// Gives `take` the results of jobs `0..count` in order, and stops at the first error. Each thread
/// calls `new_worker` once, for the function that does its jobs.
pub(super) fn map_in_order<T: Send, W: FnMut(u32) -> Result<T>>(
    count: u32,
    new_worker: impl Fn() -> W + Sync,
    mut take: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    if let Some(permits) = permits(count) {
        let outcome = thread::scope(|scope| {
            let jobs = |first| (first as u32..count).step_by(permits.len());
            let queues = (0..permits.len()).map(|first| spawn(scope, jobs(first), &new_worker));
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
    (0..count)
        .map(new_worker())
        .try_for_each(|result| take(result?))
}

/// Starts a thread that does `jobs` until its queue is dropped, unless the system refuses one.
fn spawn<'scope, T: Send + 'scope, W: FnMut(u32) -> T>(
    scope: &'scope Scope<'scope, '_>,
    jobs: impl Iterator<Item = u32> + Send + 'scope,
    new_worker: &'scope (impl Fn() -> W + Sync),
) -> Option<Receiver<T>> {
    let (sender, queue) = mpsc::sync_channel(BACKLOG);
    let work = move || {
        _ = jobs
            .map(new_worker())
            .try_for_each(|result| sender.send(result))
    };
    thread::Builder::new()
        .name("encoder".into())
        .spawn_scoped(scope, work)
        .ok()
        .map(|_| queue)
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
        assert_eq!(
            map_in_order(100, || job, take).unwrap_err().to_string(),
            "job 70"
        );
        assert_eq!(taken, Vec::from_iter(0..70));
    }

    #[test]
    fn requests_that_hang_take_a_bounded_number_of_threads_and_hold_up_no_other() {
        const HUNG: usize = 20;
        let dead_share = RwLock::new(());
        let all_hang = Barrier::new(HUNG + 1);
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
            assert!(ENCODERS.take(2 * MOST_FOR_A_REQUEST + 1).is_some());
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
