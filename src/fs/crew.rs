//! Keeps few workers busy instead of all of them a little.
//!
//! The kernel gives each request to the worker that has waited longest, whose stack and buffers are
//! the coldest. So a worker that is not needed rests here instead of asking for a request. One of
//! those that rest keeps a lookout, and goes back as soon as every other worker is stuck.

use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

/// How long requests may go unanswered before another worker takes them.
const PATIENCE: Duration = Duration::from_millis(1);
/// Workers that start this many requests within that time are not stuck.
const BRISK: u64 = 8;
/// No rest is longer, so that every worker notices an unmount and an idle daemon sleeps.
const LONGEST_REST: Duration = Duration::from_millis(100);

pub(super) struct Crew {
    /// How many workers never rest.
    least: usize,
    state: Mutex<State>,
    lookout_wanted: Condvar,
}

struct State {
    /// Workers that are waiting for a request.
    listening: usize,
    /// Workers that are handling one.
    working: usize,
    /// Counts requests that have been started.
    started: u64,
    has_lookout: bool,
}

impl Crew {
    pub fn new(workers: usize, least: usize) -> Self {
        let state = State { listening: workers, working: 0, started: 0, has_lookout: false };
        Self { least, state: Mutex::new(state), lookout_wanted: Condvar::new() }
    }

    /// Runs a request on the calling worker, and returns when that should ask for the next.
    pub fn work(&self, request: impl FnOnce()) {
        {
            let mut state = self.state.lock();
            state.listening -= 1;
            state.working += 1;
            state.started += 1;
        }
        request();
        let mut state = self.state.lock();
        state.working -= 1;
        if state.listening > 0 && state.listening + state.working >= self.least {
            self.rest(&mut state);
        }
        state.listening += 1;
    }

    fn rest(&self, state: &mut MutexGuard<State>) {
        let deadline = Instant::now() + LONGEST_REST;
        while state.has_lookout {
            if self.lookout_wanted.wait_until(state, deadline).timed_out() {
                return;
            }
        }
        state.has_lookout = true;
        while Instant::now() < deadline {
            let started = state.started;
            MutexGuard::unlocked(state, || std::thread::sleep(PATIENCE));
            if state.listening == 0 && state.started - started < BRISK {
                break;
            }
        }
        state.has_lookout = false;
        self.lookout_wanted.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, mpsc};
    use std::thread;

    use super::*;

    #[test]
    fn resting_workers_come_back_when_the_others_are_stuck() {
        const WORKERS: usize = 4;
        let (crew, all_at_once) = (Crew::new(WORKERS, 1), Barrier::new(WORKERS));
        let (requests, queue) = mpsc::channel::<bool>();
        // Quick requests send workers to rest. The last ones end only when all four run together.
        [false; 20]
            .into_iter()
            .chain([true; WORKERS])
            .for_each(|stuck| requests.send(stuck).unwrap());
        drop(requests);
        let (queue, done) = (Mutex::new(queue), Mutex::new(0));
        let next = || queue.lock().recv();
        thread::scope(|scope| {
            for _ in 0..WORKERS {
                scope.spawn(|| {
                    while let Ok(stuck) = next() {
                        crew.work(|| {
                            *done.lock() += usize::from(stuck && all_at_once.wait().is_leader())
                        });
                    }
                });
            }
        });
        assert_eq!((done.into_inner(), crew.state.lock().listening), (1, WORKERS));
    }
}
