//! Probing the directories that a crawl such as `find` is about to list.
//!
//! A listing has to read the start of each of its files, while its client waits and the other cores
//! idle. So once directories are listed in quick succession, one thread goes on ahead, depth first
//! as crawls do. It only fills the catalog: each listing still looks at every file for itself.

use std::ffi::OsString;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::catalog::{Catalog, ProbeOptions};
use crate::source::{Dir, DirEntry, Kind, OpenDir, Place};
use crate::threads::CORES;

/// A crawl lists this many directories, each within [`PAUSE`] of the one before. No person does.
const STREAK: u32 = 16;
const PAUSE: Duration = Duration::from_millis(250);
/// It is never further ahead than so many files, which the catalog can hold with ease.
const MOST_AHEAD: usize = 2048;
const MOST_LEVELS: usize = 32;

#[derive(Default)]
pub(super) struct LookAhead {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// When the latest listing started.
    latest: Option<Instant>,
    /// How many listings have each come soon after the one before.
    streak: u32,
    /// The directories that the crawl is in, from the top down.
    levels: Vec<Level>,
    /// How many more files may be probed. The crawl's progress adds to this.
    credit: usize,
    is_running: bool,
}

struct Level {
    dir: Arc<Dir>,
    /// The subdirectories that neither the crawl nor the thread has reached. The next is last.
    ahead: Vec<OsString>,
}

impl LookAhead {
    /// Hears of a listing that is about to go through `entries`.
    pub fn notice(
        self: &Arc<Self>,
        catalog: &Arc<Catalog>,
        probe_options: ProbeOptions,
        dir: &OpenDir,
        entries: &[DirEntry],
    ) {
        let mut state = self.state.lock();
        state.streak = if state.is_crawling() {
            state.streak.saturating_add(1)
        } else {
            0
        };
        state.latest = Some(Instant::now());
        state.move_to(dir, entries);
        if state.streak < STREAK || *CORES == 1 {
            return;
        }
        state.credit = (state.credit + 2 * entries.len() + 1).min(MOST_AHEAD);
        if !state.is_running {
            let this = Arc::clone(self);
            let catalog = Arc::clone(catalog);
            let thread = thread::Builder::new().name("look-ahead".into());
            let spawned = thread.spawn(move || this.run(&catalog, probe_options));
            state.is_running = spawned.is_ok();
        }
        self.changed.notify_one();
    }

    fn run(&self, catalog: &Catalog, probe_options: ProbeOptions) {
        let mut state = self.state.lock();
        while state.is_crawling() {
            let Some(place) = state.take_next() else {
                self.changed.wait_for(&mut state, PAUSE);
                continue;
            };
            let credit = state.credit;
            let count =
                MutexGuard::unlocked(&mut state, || probe(catalog, probe_options, &place, credit));
            state.credit = state.credit.saturating_sub(1 + count);
        }
        state.is_running = false;
        state.levels = Vec::new();
    }
}

impl State {
    fn is_crawling(&self) -> bool {
        self.latest.is_some_and(|latest| latest.elapsed() < PAUSE)
    }

    /// Follows the crawl into `dir`, which has `entries`.
    fn move_to(&mut self, dir: &OpenDir, entries: &[DirEntry]) {
        let path = &dir.dir.path;
        self.levels
            .retain(|level| path.starts_with(&level.dir.path) && level.dir.path != *path);
        if let Some(Level { ahead, .. }) = self.levels.last_mut() {
            let still_ahead = ahead.partition_point(|name| Some(&**name) > path.file_name());
            ahead.truncate(still_ahead);
        }
        if self.levels.len() == MOST_LEVELS {
            return;
        }
        let is_subdirectory =
            |entry: &&DirEntry| entry.kind == Some(Kind::Directory) && !dir.is_mount_point(entry);
        // The crawl itself is about to take the first.
        let subdirectories = entries
            .iter()
            .filter(is_subdirectory)
            .skip(1)
            .take(MOST_AHEAD);
        let mut ahead = Vec::from_iter(subdirectories.map(|entry| entry.name.clone()));
        ahead.reverse();
        self.levels.push(Level {
            dir: Arc::clone(&dir.dir),
            ahead,
        });
    }

    /// Takes the directory that the crawl will come to next, if there is credit for it.
    fn take_next(&mut self) -> Option<Place> {
        if self.credit == 0 {
            return None;
        }
        let level = self
            .levels
            .iter_mut()
            .rfind(|level| !level.ahead.is_empty())?;
        let name = level.ahead.pop()?;
        Some(Place {
            dir: Arc::clone(&level.dir),
            name: name.into(),
        })
    }
}

/// Gives how many files it has looked at. Whatever fails is left for the listing to report.
fn probe(catalog: &Catalog, probe_options: ProbeOptions, place: &Place, most: usize) -> usize {
    let Ok((dir, _)) = catalog.tree.enter(place) else {
        return 0;
    };
    let Ok(entries) = dir.entries() else { return 0 };
    let mut count = 0;
    for file in entries
        .iter()
        .filter(|entry| entry.kind == Some(Kind::File))
        .take(most)
    {
        let recognised = catalog.recognise(&dir, &file.name, probe_options);
        if recognised.is_err() {
            break;
        }
        count += 1;
    }
    count
}
