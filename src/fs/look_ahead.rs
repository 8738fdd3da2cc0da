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

use super::catalog::{Catalog, Outlook};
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
    latest: Option<Instant>,
    streak: u32,
    /// For each directory that the crawl is in, the subdirectories ahead of it, the next last.
    levels: Vec<(Arc<Dir>, Vec<OsString>)>,
    /// How many more files may be probed. The crawl's progress adds to this.
    credit: usize,
    is_running: bool,
}

impl LookAhead {
    /// Hears of a listing that is about to go through `entries`.
    pub fn notice(
        self: &Arc<Self>,
        catalog: &Arc<Catalog>,
        outlook: Outlook,
        dir: &OpenDir,
        entries: &[DirEntry],
    ) {
        let mut state = self.state.lock();
        let is_soon =
            state.latest.replace(Instant::now()).is_some_and(|latest| latest.elapsed() < PAUSE);
        state.streak = if is_soon { state.streak.saturating_add(1) } else { 0 };
        state.levels.retain(|(above, _)| {
            dir.dir.path.starts_with(&above.path) && above.path != dir.dir.path
        });
        if let Some((_, ahead)) = state.levels.last_mut() {
            while ahead.pop_if(|next| Some(&**next) <= dir.dir.path.file_name()).is_some() {}
        }
        // The crawl itself is about to take the first.
        let is_ahead =
            |entry: &&DirEntry| entry.kind == Some(Kind::Directory) && !dir.is_mount_point(entry);
        let mut ahead = Vec::from_iter(
            entries
                .iter()
                .filter(is_ahead)
                .skip(1)
                .take(MOST_AHEAD)
                .map(|entry| entry.name.clone()),
        );
        ahead.reverse();
        if state.levels.len() < MOST_LEVELS {
            state.levels.push((Arc::clone(&dir.dir), ahead));
        }
        if state.streak < STREAK || *CORES == 1 {
            return;
        }
        state.credit = (state.credit + 2 * entries.len() + 1).min(MOST_AHEAD);
        if !state.is_running {
            let this = Arc::clone(self);
            let catalog = Arc::clone(catalog);
            state.is_running = thread::Builder::new()
                .name("look-ahead".into())
                .spawn(move || this.run(&catalog, outlook))
                .is_ok();
        }
        self.changed.notify_one();
    }

    fn run(&self, catalog: &Catalog, outlook: Outlook) {
        let mut state = self.state.lock();
        while state.latest.is_some_and(|latest| latest.elapsed() < PAUSE) {
            let credit = state.credit;
            let next = |(dir, ahead): &mut (Arc<Dir>, Vec<OsString>)| {
                Some(Place { dir: Arc::clone(dir), name: ahead.pop()?.into() })
            };
            match state.levels.iter_mut().rev().filter(|_| credit > 0).find_map(next) {
                Some(place) => {
                    let count = MutexGuard::unlocked(&mut state, || {
                        probe(catalog, outlook, &place, credit)
                    });
                    state.credit = state.credit.saturating_sub(1 + count.unwrap_or(0));
                }
                None => _ = self.changed.wait_for(&mut state, PAUSE),
            }
        }
        state.is_running = false;
        state.levels = Vec::new();
    }
}

/// Gives how many files it has looked at. Whatever fails is left for the listing to report.
fn probe(catalog: &Catalog, outlook: Outlook, place: &Place, most: usize) -> Option<usize> {
    let (dir, _) = catalog.tree.enter(place).ok()?;
    let files = dir.entries().ok()?.into_iter().filter(|entry| entry.kind == Some(Kind::File));
    Some(
        files
            .take(most)
            .map_while(|entry| catalog.recognise(&dir, &entry.name, outlook).ok())
            .count(),
    )
}
