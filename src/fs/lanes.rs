//! Keeps one file's requests from harming the others'.
//!
//! A request runs on the worker that received it, unless enough workers are already busy with that
//! file. Then it queues for one of them, and its own worker is free again. A panic ends only the
//! request that it happens in.

use std::collections::{HashMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};

use parking_lot::Mutex;

type Job = Box<dyn FnOnce() + Send>;

#[derive(Default)]
struct Lane {
    workers: usize,
    waiting: VecDeque<Job>,
}

pub(super) struct Lanes {
    /// How many workers one lane may take.
    width: usize,
    /// Only lanes that have a worker.
    busy: Mutex<HashMap<u64, Lane>>,
}

impl Lanes {
    pub fn new(width: usize) -> Self {
        Self { width, busy: Mutex::default() }
    }

    pub fn run(&self, key: u64, job: impl FnOnce() + Send + 'static) {
        {
            let mut busy = self.busy.lock();
            let lane = busy.entry(key).or_default();
            if lane.workers == self.width {
                return lane.waiting.push_back(Box::new(job));
            }
            lane.workers += 1;
        }
        contain(job);
        while let Some(job) = self.next_or_leave(key) {
            contain(job);
        }
    }

    fn next_or_leave(&self, key: u64) -> Option<Job> {
        let mut busy = self.busy.lock();
        let lane = busy.get_mut(&key)?;
        let next = lane.waiting.pop_front();
        if next.is_none() {
            lane.workers -= 1;
            if lane.workers == 0 {
                busy.remove(&key);
            }
        }
        next
    }
}

/// Runs `job` and stops a panic there. The panic hook has already logged it, and a reply that is
/// dropped unsent answers `EIO`.
pub(super) fn contain(job: impl FnOnce()) {
    let _ = catch_unwind(AssertUnwindSafe(job));
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::thread;

    use super::*;

    #[test]
    fn a_full_lane_queues_without_taking_a_worker_and_survives_a_panic() {
        let lanes = Lanes::new(1);
        let (events, seen) = mpsc::channel();
        let (release, released) = mpsc::channel::<()>();
        let event = |name: &'static str| {
            let events = events.clone();
            move || events.send(name).unwrap()
        };
        thread::scope(|scope| {
            let started = event("slow file started");
            scope.spawn(|| {
                lanes.run(1, move || {
                    started();
                    released.recv().unwrap();
                    panic!("on purpose");
                });
            });
            assert_eq!(seen.recv(), Ok("slow file started"));
            lanes.run(1, event("slow file again"));
            lanes.run(2, event("other file"));
            release.send(()).unwrap();
        });
        assert_eq!(seen.try_iter().collect::<Vec<_>>(), ["other file", "slow file again"]);
        assert!(lanes.busy.lock().is_empty());
    }
}
