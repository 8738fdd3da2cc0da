//! The records of the directories that have been surveyed, within a budget.
//!
//! One check at a time runs for a directory. If it hangs, no second one is started. Whoever
//! cannot wait for it gets the best that is known.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::Mutex;

use super::check::{Check, CheckedDirectory, Thoroughness};
use super::finding::Examiner;
use super::record::{Names, Record};
use crate::cache::{Cache, Oversize, Weigh};
use crate::source::{Deadline, Dir, Interest, Kind, OpenDir, POLL, Place, in_background};

/// In bytes. A directory takes about 600, a picture 150 and any other file 8.
const BUDGET: usize = 32 << 20;
/// A check that has had no answer for this long is taken to hang.
pub(super) const HANG: Duration = Duration::from_secs(1);
/// Whoever has time gives up on it only after this long, in which a disk can spin up.
const DEAD: Duration = Duration::from_secs(8);
/// For this long after its check, a record that no longer holds still gives a count of "at least".
const STANDS_IN: Duration = Duration::from_secs(60);
/// Once so many checks hang in one directory, or on one device, no further one starts there. The
/// threads are left for the rest of the source.
const MOST_HUNG_IN_DIRECTORY: usize = 128;
const MOST_HUNG_ON_DISK: usize = 384;

/// The outcome of a check.
#[derive(Clone)]
pub(super) enum CheckOutcome {
    Checked(CheckedDirectory),
    /// The directory could not be read by the check that began then.
    Failed(Instant),
}

impl CheckOutcome {
    pub fn checked(self) -> Option<CheckedDirectory> {
        match self {
            Self::Checked(checked) => Some(checked),
            Self::Failed(_) => None,
        }
    }

    fn began(&self) -> Instant {
        match self {
            Self::Checked(checked) => checked.began,
            Self::Failed(began) => *began,
        }
    }
}

#[derive(Clone)]
struct Kept {
    outcome: CheckOutcome,
    ended: Instant,
}

impl Weigh for Kept {
    fn weight(&self) -> usize {
        let of_visit = match &self.outcome {
            CheckOutcome::Checked(checked) => {
                checked.record.weight() + 2 * checked.dir.path.as_os_str().len()
            }
            CheckOutcome::Failed(_) => 0,
        };
        size_of::<Dir>() + of_visit
    }
}

pub(super) struct Records {
    examiner: Arc<Examiner>,
    /// How long a check holds.
    trust: Duration,
    kept: Cache<PathBuf, Kept>,
    running: Mutex<HashMap<PathBuf, Arc<Check>>>,
}

impl Records {
    pub fn new(examiner: Examiner, trust: Duration) -> Self {
        Self {
            examiner: Arc::new(examiner),
            trust,
            kept: Cache::new(BUDGET, Oversize::Keep(1)),
            running: Mutex::default(),
        }
    }

    /// Whether a check that `began` then holds for a question that was `asked` then.
    pub fn holds(&self, began: Instant, asked: Instant) -> bool {
        asked.saturating_duration_since(began) <= self.trust
    }

    /// What a check found, if there is one that holds and was not cut short.
    pub fn recent(&self, path: &PathBuf, asked: Instant) -> Option<CheckOutcome> {
        let outcome = self.kept.get(path)?.outcome;
        let is_cut_short = matches!(&outcome, CheckOutcome::Checked(checked) if !checked.record.pending.is_empty());
        (self.holds(outcome.began(), asked) && !is_cut_short).then_some(outcome)
    }

    /// Checks the directory at `place` on this thread. If another is at it already, this waits for
    /// that as long as it moves and the answer `is_wanted`. Failing that it gives the
    /// [best that is known](Self::best_known).
    pub fn check(
        self: &Arc<Self>,
        place: &Place,
        asked: Instant,
        is_wanted: impl Fn() -> bool,
    ) -> Option<CheckedDirectory> {
        let path = place.path();
        let device = self
            .last_record(&place.dir.path)
            .map(|record| record.version.device);
        loop {
            if let Some(outcome) = self.recent(&path, asked) {
                return outcome.checked();
            }
            if self.too_many_hang(&place.dir.path, device) {
                return self.best_known(&path);
            }
            match self.claim(&path, Instant::now(), device) {
                Ok(claim) => return self.check_quickly(&claim, place),
                Err(other) => {
                    if let Some(checked) = other.confirmed(&self.examiner, place) {
                        return Some(checked);
                    }
                    let has_ended = wait_for(&other, &is_wanted);
                    if !has_ended {
                        return self.best_known(&path);
                    }
                }
            }
        }
    }

    /// What a thorough check found, if there is one that holds.
    pub fn recent_thorough(&self, dir: &Dir, asked: Instant) -> Option<CheckedDirectory> {
        let checked = self.recent(&dir.path, asked)?.checked()?;
        (checked.thoroughness == Thoroughness::Thorough).then_some(checked)
    }

    /// Has each of `names` examined on other threads, and gives what is known of them by the
    /// `deadline`. `meanwhile` is called now and then.
    pub fn check_listed(
        self: &Arc<Self>,
        dir: &OpenDir,
        names: &Names,
        asked: Instant,
        deadline: Deadline,
        meanwhile: impl Fn(),
    ) -> CheckedDirectory {
        let path = &dir.dir.path;
        loop {
            if let Some(checked) = self.recent_thorough(&dir.dir, asked) {
                return checked;
            }
            let (check, is_ours) = match self.claim(path, asked, Some(names.stat.version.device)) {
                Ok(claim) => (self.start_thorough(claim, dir, names), true),
                Err(other) => (other, false),
            };
            let examined_before = if is_ours { 0 } else { check.examined() };
            let has_time = || {
                self.interest().renew();
                meanwhile();
                !deadline
                    .extended_for(check.examined() - examined_before)
                    .has_passed()
            };
            let has_ended = wait_for(&check, has_time);
            if is_ours || !has_ended {
                let known = self
                    .recent_thorough(&dir.dir, asked)
                    .or_else(|| check.so_far());
                let known = known.filter(|checked| checked.record.is_of(names) || has_ended);
                return known.unwrap_or_else(|| {
                    let old = self.last_record(path);
                    CheckedDirectory::unexamined(dir, names, old.as_deref(), asked)
                });
            }
        }
    }

    /// Has the directory at `place`, or else the root, checked thoroughly on another thread. Gives
    /// what that has found when it ends, seems dead, or reaches the `deadline`.
    pub fn check_aside(
        self: &Arc<Self>,
        place: Option<&Place>,
        asked: Instant,
        deadline: Deadline,
    ) -> Option<CheckedDirectory> {
        let path = place.map(Place::path).unwrap_or_default();
        let parent = place.map_or(&path, |place| &place.dir.path);
        let disk = self.last_record(parent).map(|record| record.version.device);
        loop {
            match self.recent(&path, asked) {
                Some(CheckOutcome::Checked(checked))
                    if checked.thoroughness == Thoroughness::Quick => {}
                Some(outcome) => return outcome.checked(),
                None => {}
            }
            if self.too_many_hang(parent, disk) {
                return None;
            }
            let (check, is_ours) = match self.claim(&path, Instant::now(), disk) {
                Ok(claim) => (start_aside(claim, place.cloned()), true),
                Err(other) => (other, false),
            };
            while !check.wait(POLL) {
                check.help_if_stalled();
                if check.stalled_for() >= DEAD
                    || deadline.has_passed()
                    || self.interest().has_lapsed()
                {
                    return check.so_far();
                }
            }
            if is_ours {
                let kept = self.recent(&path, asked).and_then(CheckOutcome::checked);
                return kept.or_else(|| check.so_far());
            }
        }
    }

    /// What is known of a directory without asking the source. It may no longer [hold](Self::holds).
    pub fn best_known(&self, path: &PathBuf) -> Option<CheckedDirectory> {
        let so_far = self.running_check(path).and_then(|check| check.so_far());
        so_far.or_else(|| {
            let kept = self
                .kept
                .get(path)
                .filter(|kept| kept.ended.elapsed() < STANDS_IN)?;
            kept.outcome.checked()
        })
    }

    pub fn interest(&self) -> &Interest {
        &self.examiner.interest
    }

    /// As [`Examiner::examined`].
    pub fn examined(&self) -> usize {
        self.examiner.examined()
    }

    pub fn running_check(&self, path: &Path) -> Option<Arc<Check>> {
        self.running.lock().get(path).cloned()
    }

    /// Whether to keep out of the directories in `parent`, which is on `device`.
    fn too_many_hang(&self, parent: &Path, device: Option<u64>) -> bool {
        let running = self.running.lock();
        if running.len() < MOST_HUNG_IN_DIRECTORY {
            return false;
        }
        let hung = || {
            running
                .iter()
                .filter(|(_, check)| check.stalled_for() >= HANG)
        };
        let mut in_directory = hung().filter(|(path, _)| path.parent() == Some(parent));
        let mut on_device = hung().filter(|(_, check)| check.device == device);
        in_directory.nth(MOST_HUNG_IN_DIRECTORY - 1).is_some()
            || on_device.nth(MOST_HUNG_ON_DISK - 1).is_some()
    }

    fn check_quickly(&self, claim: &CheckGuard, place: &Place) -> Option<CheckedDirectory> {
        let began = Instant::now();
        let found = claim
            .check
            .run_quick(&self.examiner, place, self.last_record(&claim.path));
        let outcome = found.map_or(CheckOutcome::Failed(began), CheckOutcome::Checked);
        self.keep(&claim.path, outcome.clone());
        outcome.checked()
    }

    fn start_thorough(&self, claim: CheckGuard, dir: &OpenDir, names: &Names) -> Arc<Check> {
        let check = Arc::clone(&claim.check);
        let needs_source = names
            .entries
            .iter()
            .any(|entry| entry.kind != Some(Kind::Directory));
        let dir = dir.clone();
        let names = names.clone();
        let run = move || {
            let records = &claim.records;
            let old = records.last_record(&claim.path);
            let checked = claim
                .check
                .run_thorough(&records.examiner, &dir, names, old);
            records.keep(&claim.path, CheckOutcome::Checked(checked));
        };
        if needs_source {
            // Without a thread the check ends at once, and all is unknown.
            in_background(run);
        } else {
            run();
        }
        check
    }

    fn last_record(&self, path: &PathBuf) -> Option<Arc<Record>> {
        Some(self.kept.get(path)?.outcome.checked()?.record)
    }

    fn keep(&self, path: &Path, outcome: CheckOutcome) {
        self.kept.insert(
            path.to_owned(),
            Kept {
                outcome,
                ended: Instant::now(),
            },
        );
    }

    /// The right to check `path`, or else the check that is running.
    fn claim(
        self: &Arc<Self>,
        path: &Path,
        began: Instant,
        device: Option<u64>,
    ) -> Result<CheckGuard, Arc<Check>> {
        let mut running = self.running.lock();
        if let Some(other) = running.get(path) {
            return Err(Arc::clone(other));
        }
        let check = Arc::new(Check::new(began, device));
        running.insert(path.to_owned(), Arc::clone(&check));
        Ok(CheckGuard {
            records: Arc::clone(self),
            path: path.to_owned(),
            check,
        })
    }
}

/// Starts the check that [`Records::check_aside`] has claimed.
fn start_aside(claim: CheckGuard, place: Option<Place>) -> Arc<Check> {
    let check = Arc::clone(&claim.check);
    in_background(move || {
        let records = &claim.records;
        let examiner = &records.examiner;
        let began = Instant::now();
        let entered = place.map_or_else(|| examiner.enter_root(), |place| examiner.enter(&place));
        let checked = entered.and_then(|(dir, stat)| {
            let names = Names::read(&dir, stat)?;
            let old = records.last_record(&claim.path);
            Ok(claim.check.run_thorough(examiner, &dir, names, old))
        });
        let outcome = checked.map_or(CheckOutcome::Failed(began), CheckOutcome::Checked);
        records.keep(&claim.path, outcome);
    });
    check
}

/// Returns whether `check` has ended. Gives up if it hangs, or once `keeps_waiting` says no.
fn wait_for(check: &Check, keeps_waiting: impl Fn() -> bool) -> bool {
    let mut has_ended = check.wait(Duration::ZERO);
    while !has_ended {
        check.help_if_stalled();
        if check.stalled_for() >= HANG || !keeps_waiting() {
            return false;
        }
        has_ended = check.wait(POLL);
    }
    true
}

/// Dropping it ends the check, however that went.
struct CheckGuard {
    records: Arc<Records>,
    path: PathBuf,
    check: Arc<Check>,
}

impl Drop for CheckGuard {
    fn drop(&mut self) {
        self.records.running.lock().remove(&self.path);
        self.check.end();
    }
}
