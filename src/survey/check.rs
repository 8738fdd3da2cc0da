//! Bringing the record of one directory up to date, in a way that other threads can watch.
//!
//! While the directory's own version stays, it has the same names. A quick check takes its files to
//! stay too, and looks only at those that are watched. A thorough one looks at each. Either way a
//! file is read again only if it has changed. A check that is cut short leaves the rest pending, and
//! the next one starts with that.

use std::io;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::finding::{Examiner, Finding};
use super::record::{Names, Record};
use crate::source::{Access, Dir, DirEntry, Jobs, OpenDir, Place, Stat, Workload, overlap};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Thoroughness {
    Quick,
    Thorough,
}

/// A directory as it was found.
#[derive(Clone)]
pub(super) struct CheckedDirectory {
    pub dir: Arc<Dir>,
    pub access: Access,
    pub record: Arc<Record>,
    /// It shows no change that came after this.
    pub began: Instant,
    pub thoroughness: Thoroughness,
}

impl CheckedDirectory {
    /// Of a directory of which nothing is known but its names and its `old` record.
    pub fn unexamined(dir: &OpenDir, names: &Names, old: Option<&Record>, began: Instant) -> Self {
        Self::quick(
            dir,
            &names.stat,
            Arc::new(Record::new(names, &[], old)),
            began,
        )
    }

    fn quick(dir: &OpenDir, stat: &Stat, record: Arc<Record>, began: Instant) -> Self {
        let dir = Arc::clone(&dir.dir);
        Self {
            dir,
            access: stat.access(),
            record,
            began,
            thoroughness: Thoroughness::Quick,
        }
    }
}

/// The check of one directory.
pub(super) struct Check {
    began: Instant,
    /// The device of the directory above, if that is known.
    pub device: Option<u64>,
    /// Held by the one thread that looks whether the directory has changed under the scan.
    confirming: Mutex<()>,
    /// When the source last answered, until there is a scan.
    moved: Mutex<Instant>,
    scan: OnceLock<Scan>,
    is_over: Mutex<bool>,
    ended: Condvar,
}

/// The look at each entry.
struct Scan {
    dir: Arc<Dir>,
    names: Names,
    old: Option<Arc<Record>>,
    /// The places among the names, in the order in which they are examined.
    order: Arc<[usize]>,
    /// `None` for an entry that was skipped, since nobody was asking any more.
    findings: Arc<Workload<usize, Option<Finding>>>,
}

impl Check {
    pub fn new(began: Instant, device: Option<u64>) -> Self {
        Self {
            began,
            device,
            confirming: Mutex::new(()),
            moved: Mutex::new(Instant::now()),
            scan: OnceLock::new(),
            is_over: Mutex::new(false),
            ended: Condvar::new(),
        }
    }

    /// Checks the directory at `place`, of which `old` is the last record.
    pub fn run_quick(
        &self,
        examiner: &Arc<Examiner>,
        place: &Place,
        old: Option<Arc<Record>>,
    ) -> io::Result<CheckedDirectory> {
        let (dir, stat) = examiner.enter(place)?;
        self.note_progress();
        if let Some(old) = &old
            && old.covers(&stat)
            && self.watched_are_unchanged(examiner, &dir, old)
        {
            return Ok(CheckedDirectory::quick(
                &dir,
                &stat,
                Arc::clone(old),
                self.began,
            ));
        }
        Ok(self.run_thorough(examiner, &dir, Names::read(&dir, stat)?, old))
    }

    pub fn run_thorough(
        &self,
        examiner: &Arc<Examiner>,
        dir: &OpenDir,
        names: Names,
        old: Option<Arc<Record>>,
    ) -> CheckedDirectory {
        let mut order = Vec::from_iter(0..names.entries.len());
        if let Some(old) = &old {
            order.sort_by_cached_key(|&index| old.standing(&names, &names.entries[index].name));
        }
        let order = Arc::from(order);
        let examine = {
            let examiner = Arc::clone(examiner);
            let dir = dir.clone();
            let names = names.clone();
            let old = old.clone();
            move |&index: &usize| {
                if examiner.interest.has_lapsed() {
                    return None;
                }
                let entry = &names.entries[index];
                Some(examiner.examine(&dir, &names.stat.version, entry, old.as_deref()))
            }
        };
        let findings = Workload::new(Arc::clone(&order), examine);
        let dir = Arc::clone(&dir.dir);
        let scan = self.scan.get_or_init(|| Scan {
            dir,
            names,
            old,
            order,
            findings,
        });
        scan.findings.run();
        self.checked_from(scan)
    }

    /// What it has found so far, once it has the directory's names.
    pub fn so_far(&self) -> Option<CheckedDirectory> {
        self.scan.get().map(|scan| self.checked_from(scan))
    }

    /// What it has found so far, as of now, if that covers the directory at `place`. So a long scan
    /// does not make a directory unknown that a quick check would settle.
    pub fn confirmed(&self, examiner: &Examiner, place: &Place) -> Option<CheckedDirectory> {
        let record = self.so_far()?.record;
        if !record.pending.is_empty() || !record.watched.is_empty() {
            return None;
        }
        let _confirming = self.confirming.try_lock()?;
        let began = Instant::now();
        let (dir, stat) = examiner.enter(place).ok()?;
        record
            .covers(&stat)
            .then(|| CheckedDirectory::quick(&dir, &stat, record, began))
    }

    /// How many entries it has examined.
    pub fn examined(&self) -> usize {
        self.scan.get().map_or(0, |scan| scan.findings.done())
    }

    /// How long the source has given it no answer.
    pub fn stalled_for(&self) -> Duration {
        match self.scan.get() {
            Some(scan) => scan.findings.stalled_for(),
            None => self.moved.lock().elapsed(),
        }
    }

    pub fn help_if_stalled(&self) {
        if let Some(scan) = self.scan.get() {
            scan.findings.help_if_stalled();
        }
    }

    pub fn end(&self) {
        *self.is_over.lock() = true;
        self.ended.notify_all();
    }

    /// Returns whether it has ended within `timeout`.
    pub fn wait(&self, timeout: Duration) -> bool {
        let mut is_over = self.is_over.lock();
        self.ended
            .wait_while_for(&mut is_over, |is_over| !*is_over, timeout);
        *is_over
    }

    fn watched_are_unchanged(&self, examiner: &Examiner, dir: &OpenDir, old: &Record) -> bool {
        let is_unchanged = |(entry, watch): &(DirEntry, u64)| {
            if examiner.interest.has_lapsed() {
                return false;
            }
            let finding = examiner.examine(dir, &old.version, entry, Some(old));
            self.note_progress();
            finding.watch() == Some(*watch)
        };
        !overlap(&old.watched, Jobs::SERIAL, is_unchanged).contains(&false)
    }

    fn checked_from(&self, scan: &Scan) -> CheckedDirectory {
        let (record, is_whole) = scan.findings.with_results(|results| {
            let mut findings = vec![None; results.len()];
            for (&index, result) in scan.order.iter().zip(results) {
                findings[index] = result.as_ref().and_then(Option::as_ref);
            }
            let record = Record::new(&scan.names, &findings, scan.old.as_deref());
            (record, findings.iter().all(Option::is_some))
        });
        CheckedDirectory {
            dir: Arc::clone(&scan.dir),
            access: scan.names.stat.access(),
            record: Arc::new(record),
            began: self.began,
            thoroughness: if is_whole {
                Thoroughness::Thorough
            } else {
                Thoroughness::Quick
            },
        }
    }

    fn note_progress(&self) {
        *self.moved.lock() = Instant::now();
    }
}
