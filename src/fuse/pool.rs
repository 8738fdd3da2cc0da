//! Runs requests so that those which wait hold up no others.
//!
//! A few threads receive requests from the kernel. Each runs a request itself, which is fastest, as
//! long as another is left to receive. The last one hands its requests to workers, which are
//! started as they are needed and end when they are idle.
//!
//! Only so many requests run at once for one file, for one directory, and in all. The others queue
//! without a thread or a buffer, so memory is bounded however many wait, and whatever hangs leaves
//! threads for the rest. A panic ends only the request that it happens in.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::fs::RequestKeys;

/// A worker that has had no request for this long ends.
const IDLE_LIFETIME: Duration = Duration::from_secs(2);

/// How many requests may run at once.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub file: usize,
    pub directory: usize,
    pub total: usize,
}

/// What a request counts against.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    File(u64),
    Directory(u64),
    Total,
}

type Scopes = [Scope; 3];

struct Job {
    scopes: Scopes,
    run: Box<dyn FnOnce(WaitGuard) + Send>,
}

#[derive(Default)]
struct Queue {
    running: usize,
    /// Requests that found the scope full.
    waiting: VecDeque<Job>,
}

pub(super) struct Pool {
    state: Mutex<State>,
    job_ready: Condvar,
}

struct State {
    limits: Limits,
    /// Receiving threads that are not running a request, or have only its answer left to send.
    listening: usize,
    /// Workers that are waiting for a request, or are about to.
    idle: usize,
    /// Only the scopes in which something runs.
    queues: HashMap<Scope, Queue>,
    /// Requests that count as running, until a worker takes them.
    ready: VecDeque<Job>,
}

/// The part of a request in which it may wait. On a receiver, this holds its pool.
pub(super) struct WaitGuard<'a>(Option<&'a Pool>);

impl WaitGuard<'_> {
    /// Call this before answering. The answer wakes a client, whose next request often arrives
    /// while this thread is still returning, and would be handed to a worker for no reason.
    pub fn end_with<T>(self, outcome: T) -> T {
        outcome
    }
}

impl Drop for WaitGuard<'_> {
    fn drop(&mut self) {
        if let Some(pool) = self.0 {
            pool.state.lock().listening += 1;
        }
    }
}

impl Pool {
    pub fn new(receivers: usize, limits: Limits) -> Arc<Self> {
        let state = State {
            limits,
            listening: receivers,
            idle: 0,
            queues: HashMap::default(),
            ready: VecDeque::new(),
        };
        Arc::new(Self {
            state: Mutex::new(state),
            job_ready: Condvar::new(),
        })
    }

    /// Called by a receiving thread.
    pub fn run(
        self: &Arc<Self>,
        keys: RequestKeys,
        request: impl FnOnce(WaitGuard) + Send + 'static,
    ) {
        let scopes = [
            Scope::File(keys.file),
            Scope::Directory(keys.directory),
            Scope::Total,
        ];
        let mut state = self.state.lock();
        if state.listening > 1 && state.full_scope(scopes).is_none() {
            state.start(scopes);
            state.listening -= 1;
            MutexGuard::unlocked(&mut state, || contain(|| request(WaitGuard(Some(self)))));
            state.finish(scopes);
        } else {
            state.submit(Job {
                scopes,
                run: Box::new(request),
            });
        }
        self.find_workers(&mut state);
    }

    /// Sees to it that each ready request has a worker coming for it.
    fn find_workers(self: &Arc<Self>, state: &mut MutexGuard<State>) {
        for _ in 0..state.ready.len().min(state.idle) {
            self.job_ready.notify_one();
        }
        while state.ready.len() > state.idle {
            state.idle += 1;
            let pool = Arc::clone(self);
            let spawn = || {
                thread::Builder::new()
                    .name("worker".into())
                    .spawn(move || pool.work())
            };
            if MutexGuard::unlocked(state, spawn).is_err() {
                // With no thread to be had, waiting here is better than never answering.
                state.idle -= 1;
                Self::run_next(state);
            }
        }
    }

    fn work(self: Arc<Self>) {
        let mut state = self.state.lock();
        loop {
            if !state.ready.is_empty() {
                state.idle -= 1;
                Self::run_next(&mut state);
                state.idle += 1;
                if state.ready.len() > 1 {
                    self.find_workers(&mut state);
                }
            } else if self
                .job_ready
                .wait_for(&mut state, IDLE_LIFETIME)
                .timed_out()
                && state.ready.is_empty()
            {
                state.idle -= 1;
                return;
            }
        }
    }

    fn run_next(state: &mut MutexGuard<State>) {
        if let Some(job) = state.ready.pop_front() {
            MutexGuard::unlocked(state, || contain(|| (job.run)(WaitGuard(None))));
            state.finish(job.scopes);
        }
    }
}

impl State {
    fn is_full(&self, scope: Scope) -> bool {
        let limit = match scope {
            Scope::File(_) => self.limits.file,
            Scope::Directory(_) => self.limits.directory,
            Scope::Total => self.limits.total,
        };
        self.queues
            .get(&scope)
            .is_some_and(|queue| queue.running >= limit)
    }

    fn full_scope(&self, scopes: Scopes) -> Option<Scope> {
        scopes.into_iter().find(|&scope| self.is_full(scope))
    }

    fn submit(&mut self, job: Job) {
        match self.full_scope(job.scopes) {
            Some(full) => self.queues.entry(full).or_default().waiting.push_back(job),
            None => {
                self.start(job.scopes);
                self.ready.push_back(job);
            }
        }
    }

    fn start(&mut self, scopes: Scopes) {
        for scope in scopes {
            self.queues.entry(scope).or_default().running += 1;
        }
    }

    /// Counts a request as done, and lets in those that were waiting for its place.
    fn finish(&mut self, scopes: Scopes) {
        for scope in scopes {
            self.queues
                .entry(scope)
                .and_modify(|queue| queue.running -= 1);
        }
        for scope in scopes.into_iter().rev() {
            while let Some(job) = self.next_waiting(scope) {
                self.submit(job);
            }
            if self
                .queues
                .get(&scope)
                .is_some_and(|queue| queue.running == 0)
            {
                self.queues.remove(&scope);
            }
        }
    }

    fn next_waiting(&mut self, scope: Scope) -> Option<Job> {
        if self.is_full(scope) {
            None
        } else {
            self.queues.get_mut(&scope)?.waiting.pop_front()
        }
    }
}

/// Runs `request` and stops a panic there. The panic hook has already logged it, and a reply that
/// is dropped unsent answers `EIO`.
pub(super) fn contain(request: impl FnOnce()) {
    let _ = catch_unwind(AssertUnwindSafe(request));
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use parking_lot::RwLock;

    use super::*;

    fn keys(file_and_directory: (u64, u64)) -> RequestKeys {
        let (file, directory) = file_and_directory;
        RequestKeys { file, directory }
    }

    const LIMITS: Limits = Limits {
        file: 2,
        directory: 5,
        total: 8,
    };

    /// Submits requests that hang, and then one about `other`. Gives how many of those that hang
    /// had started by the time that it ran.
    fn running_beside(hung: impl Iterator<Item = (u64, u64)>, other: (u64, u64)) -> usize {
        let pool = Pool::new(1, LIMITS);
        let storage = Arc::new(RwLock::new(()));
        let (done, finished) = mpsc::channel();
        let hang = storage.write();
        let mut count = 0;
        for subject in hung {
            let storage = Arc::clone(&storage);
            let done = done.clone();
            pool.run(keys(subject), move |_| {
                drop(storage.read());
                done.send(None).unwrap();
                panic!("on purpose");
            });
            count += 1;
        }
        let watched = Arc::clone(&pool);
        pool.run(keys(other), move |_| {
            done.send(Some(watched.state.lock().queues[&Scope::Total].running - 1))
                .unwrap()
        });
        let running = finished.recv().unwrap().unwrap();
        drop(hang);
        assert_eq!(finished.iter().count(), count);
        running
    }

    #[test]
    fn a_file_that_hangs_takes_only_its_share_and_its_requests_all_run_later() {
        assert_eq!(
            running_beside([(1, 1); 40].into_iter(), (2, 1)),
            LIMITS.file
        );
    }

    #[test]
    fn a_directory_that_hangs_takes_only_its_share_and_its_requests_all_run_later() {
        assert_eq!(
            running_beside((0..40).map(|n| (n % 10, 1)), (99, 2)),
            LIMITS.directory
        );
    }

    #[test]
    fn a_request_runs_on_its_receiver_unless_that_is_the_last() {
        let (done, ran_on) = mpsc::channel();
        for receivers in [2, 1] {
            let done = done.clone();
            Pool::new(receivers, LIMITS).run(keys((1, 1)), move |_| {
                done.send(thread::current().id()).unwrap()
            });
            assert_eq!(
                ran_on.recv().unwrap() == thread::current().id(),
                receivers == 2
            );
        }
    }
}
