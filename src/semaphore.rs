//! Taking turns at work that needs much memory.
//!
//! The work reads a source, which may hang, and that must not hold up other files. So when nobody
//! has finished for a while, one more is let in.

use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

pub(crate) struct Semaphore {
    capacity: usize,
    /// How long a waiter stands it that nobody comes or goes.
    time_limit: Duration,
    state: Mutex<State>,
    released: Condvar,
}

struct State {
    taken: usize,
    changed_at: Instant,
}

/// A share of the capacity, given back when it is dropped.
pub(crate) struct Permit<'a> {
    semaphore: &'a Semaphore,
    share: usize,
}

impl Semaphore {
    pub fn new(capacity: usize, time_limit: Duration) -> Self {
        let state = Mutex::new(State {
            taken: 0,
            changed_at: Instant::now(),
        });
        Self {
            capacity,
            time_limit,
            state,
            released: Condvar::new(),
        }
    }

    /// Waits until there is room for `share`, or for a larger one until nothing else is taken.
    pub fn acquire(&self, share: usize) -> Permit<'_> {
        let share = share.min(self.capacity);
        let mut state = self.state.lock();
        while state.taken + share > self.capacity && state.changed_at.elapsed() < self.time_limit {
            let deadline = state.changed_at + self.time_limit;
            self.released.wait_until(&mut state, deadline);
        }
        *state = State {
            taken: state.taken + share,
            changed_at: Instant::now(),
        };
        Permit {
            semaphore: self,
            share,
        }
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        let mut state = self.semaphore.state.lock();
        *state = State {
            taken: state.taken - self.share,
            changed_at: Instant::now(),
        };
        self.semaphore.released.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::thread;

    use super::*;

    #[test]
    fn the_shares_held_at_once_stay_within_the_capacity() {
        let semaphore = Semaphore::new(10, Duration::from_secs(3600));
        let held = AtomicUsize::new(0);
        let work = |share: usize| {
            let _permit = semaphore.acquire(share);
            assert!(held.fetch_add(share, Ordering::SeqCst) + share <= 10);
            thread::sleep(Duration::from_millis(1));
            held.fetch_sub(share, Ordering::SeqCst);
        };
        thread::scope(|scope| {
            for n in 0..50 {
                scope.spawn(move || work(n % 10 + 1));
            }
        });
    }

    #[test]
    fn a_holder_that_hangs_keeps_nobody_out_for_good() {
        let semaphore = Semaphore::new(10, Duration::from_millis(1));
        let _held = [semaphore.acquire(1000), semaphore.acquire(10)];
        assert_eq!(semaphore.state.lock().taken, 20);
    }
}
