//! How long a listing or a page waits for the source with `--pictures-only`.
//!
//! A listing answers within three seconds, and so does `ls -l`, which goes on to look up each page
//! of the gallery. So the requests about a directory that follow one another share one time limit:
//! a page gets what the listing and the pages before it have left.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lru::LruCache;
use parking_lot::Mutex;

use crate::source::Deadline;
use crate::survey::TimeLimit;

const IN_ALL: Duration = Duration::from_millis(2200);
/// The part of that which the survey may take on slow storage. The rest is for describing the entries.
const FOR_SURVEY: Duration = Duration::from_millis(1200);
/// What each of the two steps gets in any case, for the parts of the source that are quick.
const LEAST: Duration = Duration::from_millis(250);
/// A request that is quicker than this has not waited.
const NOTICEABLE: Duration = Duration::from_millis(100);
/// After this long without a wait, a directory has all its time again.
pub(super) const PAUSE: Duration = Duration::from_secs(1);

/// The deadlines of one request.
#[derive(Clone, Copy)]
pub(super) struct Deadlines {
    pub for_survey: TimeLimit,
    /// Whether earlier requests have used up all that the survey may take.
    pub is_used_up: bool,
}

impl Deadlines {
    fn after_waiting(waited: Duration) -> Self {
        let left_of = |whole: Duration| Deadline::after(whole.saturating_sub(waited).max(LEAST));
        Self {
            for_survey: TimeLimit {
                usual: left_of(FOR_SURVEY),
                latest: left_of(IN_ALL),
            },
            is_used_up: waited + LEAST >= FOR_SURVEY,
        }
    }

    /// For describing entries, from now on.
    pub fn for_entries(self) -> Deadline {
        self.for_entries_after(0)
    }

    /// The same, with what is left of the time that the survey was given for `examined` entries.
    pub fn for_entries_after(self, examined: usize) -> Deadline {
        let latest = self.for_survey.latest.extended_for(examined);
        latest.max(Deadline::after(LEAST))
    }
}

/// How long the latest requests about each directory have waited.
pub(super) struct WaitLog(Mutex<LruCache<PathBuf, Waited>>);

#[derive(Clone, Copy)]
struct Waited {
    in_all: Duration,
    until: Instant,
}

impl WaitLog {
    const DIRECTORIES: NonZero<usize> = NonZero::new(1024).unwrap();

    pub fn new() -> Self {
        Self(Mutex::new(LruCache::sparse(Self::DIRECTORIES)))
    }

    /// For a listing of `dir`, which starts afresh.
    pub fn fresh_deadlines(&self, dir: &Path) -> Deadlines {
        self.0.lock().pop(dir);
        Deadlines::after_waiting(Duration::ZERO)
    }

    /// What is left for a request about `dir` that starts now.
    pub fn deadlines(&self, dir: &Path) -> Deadlines {
        Deadlines::after_waiting(waited_before(&self.0.lock(), dir, Instant::now()))
    }

    /// Hears of a request about `dir` that `began` then and ends now.
    pub fn note(&self, dir: &Path, began: Instant) {
        let taken = began.elapsed();
        if taken >= NOTICEABLE {
            let mut log = self.0.lock();
            let in_all = waited_before(&log, dir, began) + taken;
            log.put(
                dir.to_owned(),
                Waited {
                    in_all,
                    until: Instant::now(),
                },
            );
        }
    }
}

fn waited_before(log: &LruCache<PathBuf, Waited>, dir: &Path, began: Instant) -> Duration {
    match log.peek(dir) {
        Some(waited) if began.saturating_duration_since(waited.until) < PAUSE => waited.in_all,
        _ => Duration::ZERO,
    }
}
