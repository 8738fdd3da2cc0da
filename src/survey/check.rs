//! Bringing the record of one directory up to date, in a way that other threads can watch.
//!
//! While the directory's own version stays, it has the same names. A quick check takes its files to
//! stay too, and looks only at those that are watched. A thorough one looks at each. Either way a
//! file is read again only if it has changed.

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
    /// Of a directory of which nothing is known but its names.
    pub fn unexamined(dir: &OpenDir, names: &Names, began: Instant) -> Self {
        Self::quick(dir, &names.stat, Arc::new(Record::new(names, &[])), began)
    }

    fn quick(dir: &OpenDir, stat: &Stat, record: Arc<Record>, began: Instant) -> Self {
        let dir = Arc::clone(&dir.dir);
        Self { dir, access: stat.access(), record, began, thoroughness: Thoroughness::Quick }
    }
}

/// The check of one directory.
pub(super) struct Check {
    began: Instant,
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
    findings: Arc<Workload<DirEntry, Finding>>,
}

impl Check {
    pub fn new(began: Instant) -> Self {
        Self {
            began,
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
            return Ok(CheckedDirectory::quick(&dir, &stat, Arc::clone(old), self.began));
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
        let examine = {
            let examiner = Arc::clone(examiner);
            let dir = dir.clone();
            let version = names.stat.version;
            move |entry: &DirEntry| examiner.examine(&dir, &version, entry, old.as_deref())
        };
        let findings = Workload::new(Arc::clone(&names.entries), examine);
        let scan = self.scan.get_or_init(|| Scan { dir: Arc::clone(&dir.dir), names, findings });
        scan.findings.run();
        self.visit_of(scan)
    }

    /// What it has found so far, once it has the directory's names.
    pub fn so_far(&self) -> Option<CheckedDirectory> {
        self.scan.get().map(|scan| self.visit_of(scan))
    }

    /// How many entries it has examined.
    pub fn examined(&self) -> usize {
        self.scan.get().map_or(0, |scan| scan.findings.done())
    }

    /// How long the source has given it no answer.
    pub fn still_for(&self) -> Duration {
        match self.scan.get() {
            Some(scan) => scan.findings.still_for(),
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
        self.ended.wait_while_for(&mut is_over, |is_over| !*is_over, timeout);
        *is_over
    }

    fn watched_are_unchanged(&self, examiner: &Examiner, dir: &OpenDir, old: &Record) -> bool {
        let is_unchanged = |(entry, watch): &(DirEntry, u64)| {
            let finding = examiner.examine(dir, &old.version, entry, Some(old));
            self.note_progress();
            finding.watch() == Some(*watch)
        };
        !overlap(&old.watched, Jobs::SERIAL, is_unchanged).contains(&false)
    }

    fn visit_of(&self, scan: &Scan) -> CheckedDirectory {
        let record = scan.findings.with_results(|findings| Record::new(&scan.names, findings));
        CheckedDirectory {
            dir: Arc::clone(&scan.dir),
            access: scan.names.stat.access(),
            record: Arc::new(record),
            began: self.began,
            thoroughness: Thoroughness::Thorough,
        }
    }

    fn note_progress(&self) {
        *self.moved.lock() = Instant::now();
    }
}
