//! Describing the entries of a directory by a deadline.
//!
//! The work on an entry that misses it goes on in the background. Until that ends the entry is
//! *overdue*, and no other request asks about it. So a file that hangs takes one thread, and costs
//! only the first listing its time.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use foldhash::HashMap;
use parking_lot::Mutex;

use crate::source::{Deadline, DirEntry, Workload};

#[derive(Default)]
pub(super) struct Overdue(Mutex<Vec<Arc<LateWork>>>);

/// A workload that nobody waits for. It lives as long as a thread is at it.
struct LateWork {
    dir: PathBuf,
    /// The place of each name among its items.
    names: HashMap<OsString, usize>,
    workload: Weak<dyn Unattended>,
}

/// A workload, whatever its results are.
trait Unattended: Send + Sync {
    fn has_finished(&self, index: usize) -> bool;

    fn keep_going(self: Arc<Self>);
}

impl<R: Send + 'static> Unattended for Workload<DirEntry, R> {
    fn has_finished(&self, index: usize) -> bool {
        self.is_done(index)
    }

    fn keep_going(self: Arc<Self>) {
        self.help_if_stalled();
    }
}

impl LateWork {
    fn is_at(&self, name: &OsStr) -> bool {
        let Some(&index) = self.names.get(name) else {
            return false;
        };
        self.workload
            .upgrade()
            .is_some_and(|workload| !workload.has_finished(index))
    }
}

impl Overdue {
    /// What `describe` makes of each of the `entries` of `dir` by the `deadline`, which moves on for
    /// those that are done. Entries that are overdue, or that `is_worth_asking` rules out, get `None`
    /// at once.
    pub fn describe<R: Send + 'static>(
        &self,
        dir: &Path,
        entries: &[DirEntry],
        is_worth_asking: impl Fn(&DirEntry) -> bool,
        deadline: &mut Deadline,
        describe: impl Fn(&DirEntry) -> R + Send + Sync + 'static,
    ) -> Vec<Option<R>> {
        let late = self.late_in(dir);
        let is_asked = |entry: &DirEntry| {
            is_worth_asking(entry) && !late.iter().any(|work| work.is_at(&entry.name))
        };
        let asked = Vec::from_iter((0..entries.len()).filter(|&index| is_asked(&entries[index])));
        let mut results = Vec::from_iter(entries.iter().map(|_| None));
        if asked.is_empty() {
            return results;
        }
        let items = Arc::from_iter(asked.iter().map(|&index| entries[index].clone()));
        let workload = Workload::new(Arc::clone(&items), describe);
        workload.start();
        let done = workload.wait(*deadline);
        *deadline = deadline.extended_for(done);
        if done < items.len() {
            let names = items
                .iter()
                .map(|entry| entry.name.clone())
                .zip(0..)
                .collect();
            let workload = Arc::downgrade(&workload);
            self.0.lock().push(Arc::new(LateWork {
                dir: dir.to_owned(),
                names,
                workload,
            }));
        }
        for (index, result) in asked.into_iter().zip(workload.take_results()) {
            results[index] = result;
        }
        results
    }

    fn late_in(&self, dir: &Path) -> Vec<Arc<LateWork>> {
        let mut all = self.0.lock();
        all.retain(|work| work.workload.strong_count() > 0);
        let late = Vec::from_iter(all.iter().filter(|work| work.dir == dir).cloned());
        drop(all);
        for workload in late.iter().filter_map(|work| work.workload.upgrade()) {
            workload.keep_going();
        }
        late
    }
}
