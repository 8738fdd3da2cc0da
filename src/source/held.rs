//! Versions of files that are held open from their lookup to their open.
//!
//! The kernel opens a path in two requests, and a file may be replaced between them. It answers
//! `ESTALE` by starting again, but only once. So a file that has been found changed counts as
//! *changing* for a while, and each version of it that is then looked up is held open for a moment.
//! The second attempt finds its version here, however often the file has been replaced since.

use std::num::NonZero;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use lru::LruCache;
use parking_lot::Mutex;
use rustix::process::{Resource, getrlimit};

use super::file::SourceFile;
use super::path::Place;
use super::stat::Version;

/// How long a file counts as changing. The kernel's second attempt has to start within this.
const CHANGING_FOR: Duration = Duration::from_secs(10);
/// How long a version is held after its last use. Meanwhile its disk cannot be unmounted.
const HELD_FOR: Duration = Duration::from_secs(2);
const MOST_CHANGING: NonZero<usize> = NonZero::new(4096).unwrap();
const MOST_HELD: u64 = 1024;

pub(super) struct HeldVersions(Arc<Mutex<State>>);

struct State {
    /// When each file was last found changed.
    changing: LruCache<Place, Instant>,
    held: LruCache<(Place, Version), Held>,
    /// Whether a thread is closing the versions that are no longer needed.
    has_closer: bool,
}

struct Held {
    file: Arc<SourceFile>,
    /// When it was last seen to be the current version.
    found: Instant,
    used: Instant,
}

impl HeldVersions {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(State {
            changing: LruCache::sparse(MOST_CHANGING),
            held: LruCache::sparse(capacity()),
            has_closer: false,
        })))
    }

    pub fn note_change(&self, place: &Place) {
        self.0.lock().changing.put(place.clone(), Instant::now());
    }

    pub fn is_changing(&self, place: &Place) -> bool {
        let state = self.0.lock();
        !state.changing.is_empty()
            && state
                .changing
                .peek(place)
                .is_some_and(|noted| noted.elapsed() < CHANGING_FOR)
    }

    pub fn get(&self, place: &Place, version: &Version) -> Option<Arc<SourceFile>> {
        let mut state = self.0.lock();
        if state.held.is_empty() {
            return None;
        }
        let held = state.held.get_mut(&(place.clone(), *version))?;
        held.used = Instant::now();
        Some(Arc::clone(&held.file))
    }

    /// The versions that were at `place` a moment ago, the latest first.
    pub fn recent(&self, place: &Place) -> Vec<Arc<SourceFile>> {
        let state = self.0.lock();
        let at_place = state
            .held
            .iter()
            .filter(|((at, _), _)| at == place)
            .map(|(_, held)| held);
        let mut recent = Vec::from_iter(at_place.filter(|held| held.found.elapsed() < HELD_FOR));
        recent.sort_by_key(|held| std::cmp::Reverse(held.found));
        recent
            .into_iter()
            .map(|held| Arc::clone(&held.file))
            .collect()
    }

    /// Holds `file`, which has just been found at `place`.
    pub fn hold(&self, place: &Place, file: &Arc<SourceFile>) {
        let now = Instant::now();
        let held = Held {
            file: Arc::clone(file),
            found: now,
            used: now,
        };
        let mut state = self.0.lock();
        let displaced = state.held.push((place.clone(), file.stat().version), held);
        if !state.has_closer {
            let shared = Arc::clone(&self.0);
            let closer = thread::Builder::new().name("closer".into());
            state.has_closer = closer.spawn(move || close_unused(&shared)).is_ok();
        }
        // Closing a descriptor may wait for a server.
        drop(state);
        drop(displaced);
    }
}

/// Leaves most descriptors to open files and to requests.
fn capacity() -> NonZero<usize> {
    let share = getrlimit(Resource::Nofile)
        .current
        .map_or(MOST_HELD, |limit| limit / 4);
    NonZero::new(share.min(MOST_HELD) as usize).unwrap_or(NonZero::<usize>::MIN)
}

/// Runs until nothing is held.
fn close_unused(shared: &Mutex<State>) {
    loop {
        thread::sleep(HELD_FOR / 8);
        let mut state = shared.lock();
        let unused = state.take_unused();
        let is_done = state.held.is_empty();
        state.has_closer = !is_done;
        drop(state);
        drop(unused);
        if is_done {
            return;
        }
    }
}

impl State {
    fn take_unused(&mut self) -> Vec<Held> {
        let mut unused = Vec::new();
        for (key, held) in &mut self.held {
            if Arc::strong_count(&held.file) > 1 {
                held.used = Instant::now();
            } else if held.used.elapsed() > HELD_FOR {
                unused.push(key.clone());
            }
        }
        unused.iter().filter_map(|key| self.held.pop(key)).collect()
    }
}
