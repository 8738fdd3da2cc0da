//! The records of the directories that have been surveyed, within a budget.
//!
//! One thread at a time checks a directory. If that hangs, others do not follow it in.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::{Condvar, Mutex};

use super::record::{Check, Examiner, Record};
use crate::cache::{Cache, Oversize, Weigh};
use crate::options::Options;
use crate::source::{Access, Audience, Dir, OpenDir, Place, Tree};

/// In bytes. A directory takes about 600, a picture 130 and any other file 8.
const BUDGET: usize = 32 << 20;
/// Work that makes no progress for this long is taken to hang.
pub(super) const PATIENCE: Duration = Duration::from_secs(2);

/// A directory as it was found.
#[derive(Clone)]
pub(super) struct Visit {
    pub dir: Arc<Dir>,
    pub access: Access,
    pub record: Arc<Record>,
}

#[derive(Clone)]
struct Kept {
    /// `None` if it could not be read.
    visit: Option<Visit>,
    check: Check,
    /// When the check began.
    checked: Instant,
}

impl Weigh for Kept {
    fn weight(&self) -> usize {
        let weight = |visit: &Visit| visit.record.weight() + 2 * visit.dir.path.as_os_str().len();
        size_of::<Dir>() + self.visit.as_ref().map_or(0, weight)
    }
}

pub(super) struct Records {
    tree: Arc<Tree>,
    options: Options,
    audience: Audience,
    /// How long a check holds.
    trust: Duration,
    kept: Cache<PathBuf, Kept>,
    /// The directories that are being checked, and when each last made progress.
    busy: Mutex<HashMap<PathBuf, Arc<Mutex<Instant>>>>,
    released: Condvar,
}

impl Records {
    pub fn new(tree: Arc<Tree>, options: Options, audience: Audience, trust: Duration) -> Self {
        let (kept, busy) = (Cache::new(BUDGET, Oversize::Keep(1)), Mutex::default());
        Self { tree, options, audience, trust, kept, busy, released: Condvar::new() }
    }

    /// What a check found, if there is one that holds for a question that was `asked` then.
    pub fn recent(&self, path: &PathBuf, asked: Instant, check: Check) -> Option<Option<Visit>> {
        let kept =
            self.kept.get(path).filter(|kept| check == Check::Quick || kept.check == check)?;
        (asked.saturating_duration_since(kept.checked) <= self.trust).then_some(kept.visit)
    }

    /// The directory at `place`, unless it cannot be read. `tick` is told of all progress.
    pub fn visit(&self, place: &Place, asked: Instant, tick: &(dyn Fn() + Sync)) -> Option<Visit> {
        self.check(&place.path(), (asked, Check::Quick), tick, |examiner, old| {
            let (open, stat) = self.tree.enter(place)?;
            let record = examiner.update(&open, stat.version, old, Check::Quick)?;
            Ok(Visit { dir: open.dir, access: stat.access(), record })
        })
    }

    /// The same of a directory that is being listed, with a look at each file.
    pub fn visit_thoroughly(&self, open: &OpenDir, asked: Instant) -> Option<Visit> {
        self.check(&open.dir.path, (asked, Check::Thorough), &|| (), |examiner, old| {
            let stat = self.tree.stat_dir(&open.dir)?;
            let record = examiner.update(open, stat.version, old, Check::Thorough)?;
            Ok(Visit { dir: Arc::clone(&open.dir), access: stat.access(), record })
        })
    }

    fn check(
        &self,
        path: &PathBuf,
        (asked, check): (Instant, Check),
        tick: &(dyn Fn() + Sync),
        look: impl FnOnce(&Examiner, Option<Arc<Record>>) -> io::Result<Visit>,
    ) -> Option<Visit> {
        let turn = self.take_turn(path, tick)?;
        if let Some(visit) = self.recent(path, asked, check) {
            return visit;
        }
        let (checked, old) = (Instant::now(), self.kept.get(path).and_then(|kept| kept.visit));
        let tick = || {
            *turn.progress.lock() = Instant::now();
            tick();
        };
        let examiner = Examiner {
            tree: &self.tree,
            options: &self.options,
            audience: self.audience,
            tick: &tick,
        };
        let visit = look(&examiner, old.map(|old| old.record)).ok();
        self.kept.insert(path.clone(), Kept { visit: visit.clone(), check, checked });
        visit
    }

    /// Waits for whoever is checking `path`, unless that hangs.
    fn take_turn<'a>(&'a self, path: &'a Path, tick: &dyn Fn()) -> Option<Turn<'a>> {
        let mut busy = self.busy.lock();
        while let Some(progress) = busy.get(path) {
            if progress.lock().elapsed() > PATIENCE {
                return None;
            }
            self.released.wait_for(&mut busy, PATIENCE / 20);
            tick();
        }
        let progress = Arc::new(Mutex::new(Instant::now()));
        busy.insert(path.to_owned(), Arc::clone(&progress));
        Some(Turn { records: self, path, progress })
    }
}

struct Turn<'a> {
    records: &'a Records,
    path: &'a Path,
    progress: Arc<Mutex<Instant>>,
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.records.busy.lock().remove(self.path);
        self.records.released.notify_all();
    }
}
