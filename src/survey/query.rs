//! Summing up some directories and all below them.
//!
//! Whoever asks adds up the records that are recent. All that touches the source is left to other
//! threads. At the deadline, what they have not reached is unknown, though an older record may add
//! to its count. They can go on, so that the next query finds more.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::Arc;
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

use super::check::CheckedDirectory;
use super::gallery_directory::GalleryDirectory;
use super::record::Record;
use super::records::{HANG, Records};
use super::total::Total;
use crate::source::{Deadline, Jobs, POLL, Pace, Place, Queue, Visitors, drain, in_background};

/// Anything deeper is unknown, so that the survey of an endless tree ends.
pub(super) const MOST_LEVELS: usize = 256;
/// The most threads that join because others have stalled.
const MOST_HELPERS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    /// Only [`Total::may_have_pictures`], which the first picture settles.
    AnyPicture,
    AllPictures,
}

/// How long the survey may take.
#[derive(Clone, Copy)]
pub(crate) struct TimeLimit {
    /// This moves on while the source answers quickly, as it does in a tree that is only large.
    pub usual: Deadline,
    /// But not beyond this, which moves on only for each directory that is checked.
    pub latest: Deadline,
}

/// A directory that is yet to be added to one of the totals.
#[derive(Clone)]
pub(super) struct Task {
    total: usize,
    place: Place,
    /// `None` for the directory that the total is of.
    parent: Option<Arc<GalleryDirectory>>,
}

pub(super) struct Query {
    records: Arc<Records>,
    goal: Goal,
    /// Who hears the answer.
    visitors: Visitors,
    asked: Instant,
    /// What [`Records::examined`] was then.
    examined_before: usize,
    state: Mutex<State>,
    work_changed: Condvar,
    finished: Condvar,
}

struct State {
    /// Which of the totals belongs to each name that was asked about.
    names: BTreeMap<OsString, usize>,
    sums: Sums,
    running: Vec<Task>,
    /// How many tasks have been worked on.
    done: usize,
    pace: Pace,
    is_stopped: bool,
}

#[derive(Clone)]
struct Sums {
    totals: Vec<Total>,
    pending: Vec<Task>,
    /// When the earliest of the checks behind the totals began.
    oldest: Instant,
}

pub(super) struct Answer {
    pub totals: BTreeMap<OsString, Total>,
    /// It may miss any change that came after this.
    pub oldest: Instant,
    /// Whether every check that it needed had ended.
    pub is_final: bool,
}

impl Query {
    pub fn new(records: Arc<Records>, goal: Goal, visitors: Visitors, asked: Instant) -> Arc<Self> {
        let state = State {
            names: BTreeMap::new(),
            sums: Sums {
                totals: Vec::new(),
                pending: Vec::new(),
                oldest: asked,
            },
            running: Vec::new(),
            done: 0,
            pace: Pace::new(MOST_HELPERS),
            is_stopped: false,
        };
        Arc::new(Self {
            examined_before: records.examined(),
            records,
            goal,
            visitors,
            asked,
            state: Mutex::new(state),
            work_changed: Condvar::new(),
            finished: Condvar::new(),
        })
    }

    /// Starts on a total for each of `directories`, unless its name has one.
    pub fn ask<'a>(self: &Arc<Self>, directories: impl Iterator<Item = (&'a OsString, Place)>) {
        let mut state = self.state.lock();
        let State { names, sums, .. } = &mut *state;
        let mut unchecked = std::mem::take(&mut sums.pending);
        let asked_before = unchecked.len();
        for (name, place) in directories {
            if !names.contains_key(name) {
                let total = sums.totals.len();
                names.insert(name.clone(), total);
                sums.totals.push(Total::default());
                sums.pending.push(Task {
                    total,
                    place,
                    parent: None,
                });
            }
        }
        while let Some(task) = self.next(sums) {
            match self.records.recent(&task.place.path(), self.asked) {
                Some(outcome) => self.add(sums, task, outcome.checked()),
                None => unchecked.push(task),
            }
        }
        sums.pending = unchecked;
        if sums.pending.len() > asked_before {
            state.pace.note_progress();
            let query = Arc::clone(self);
            in_background(move || drain(&*query, Jobs::SERIAL));
            let query = Arc::clone(self);
            in_background(move || drain(&*query, Jobs::ONE));
        }
    }

    pub fn help_if_stalled(self: &Arc<Self>) {
        self.help(&mut self.state.lock());
    }

    /// The totals, as far as they are known in time.
    pub fn answer(self: &Arc<Self>, limit: TimeLimit) -> Answer {
        // The directories behind symlinks are asked about last, perhaps when time is up already.
        let earliest = Deadline::after(2 * POLL);
        let mut state = self.state.lock();
        while self.is_open(&state) {
            let examined = self.records.examined().wrapping_sub(self.examined_before);
            let latest = limit.latest.extended_for(state.done);
            let deadline = limit.usual.extended_for(examined).min(latest).max(earliest);
            if deadline.has_passed() {
                break;
            }
            self.records.interest().renew();
            self.help(&mut state);
            self.finished
                .wait_for(&mut state, deadline.remaining().min(POLL));
        }
        let is_final = !self.is_open(&state);
        let names = std::mem::take(&mut state.names);
        let mut sums = state.sums.clone();
        sums.pending.extend_from_slice(&state.running);
        drop(state);
        while let Some(task) = self.next(&mut sums) {
            let checked = self.records.best_known(&task.place.path());
            self.add(&mut sums, task, checked);
        }
        let named = |(name, index): (_, usize)| (name, std::mem::take(&mut sums.totals[index]));
        let totals = names.into_iter().map(named).collect();
        Answer {
            totals,
            oldest: sums.oldest,
            is_final,
        }
    }

    /// Keeps the work going until it is done, or nobody is asking any more.
    pub fn run_to_end(self: &Arc<Self>) {
        let mut state = self.state.lock();
        while self.is_open(&state) && !self.records.interest().has_lapsed() {
            self.help(&mut state);
            self.finished.wait_for(&mut state, POLL);
        }
    }

    /// Starts no further check. Those that are running finish, and are kept.
    pub fn stop(&self) {
        self.state.lock().is_stopped = true;
        self.work_changed.notify_all();
    }

    /// What the entries of a directory itself add, as far as our visitors may know of them.
    pub fn own_total(&self, gallery_dir: &Arc<GalleryDirectory>, record: &Record) -> Total {
        let readable = record.readable_by(&self.visitors);
        let pictures = readable.map(|picture| (&*picture.entry.name, picture.facts.cover.as_ref()));
        let mut total = match self.goal {
            Goal::AnyPicture => Total::default(),
            Goal::AllPictures => Total::of(gallery_dir, pictures),
        };
        for file in &record.files_off {
            if self.visitors.are_all_let_in_by(file.access) {
                total.formats_off.add(file.format);
            }
        }
        if record.has_unknown() {
            total.add(&Total::unknown(Some(Arc::clone(gallery_dir))));
        }
        total.may_have_pictures |= !record.pictures.is_empty();
        Total {
            changed: Some(record.changed()),
            ..total
        }
    }

    fn help(self: &Arc<Self>, state: &mut State) {
        state.pace.help_if_stalled(self, state.sums.pending.len());
        for task in &state.running {
            // To help each that is only slow would flood the server.
            if let Some(check) = self.records.running_check(&task.place.path())
                && check.stalled_for() >= HANG / 2
            {
                check.help_if_stalled();
            }
        }
    }

    fn matters(&self, sums: &Sums, task: &Task) -> bool {
        self.goal == Goal::AllPictures || !sums.totals[task.total].may_have_pictures
    }

    fn is_open(&self, state: &State) -> bool {
        let mut tasks = state.running.iter().chain(state.sums.pending.iter().rev());
        tasks.any(|task| self.matters(&state.sums, task))
    }

    fn next(&self, sums: &mut Sums) -> Option<Task> {
        loop {
            let task = sums.pending.pop()?;
            if self.matters(sums, &task) {
                return Some(task);
            }
        }
    }

    /// Adds a directory to its total, and its subdirectories to the tasks.
    fn add(&self, sums: &mut Sums, task: Task, checked: Option<CheckedDirectory>) {
        let Task {
            total,
            place,
            parent,
        } = task;
        let holds = |began| self.records.holds(began, self.asked);
        let may_be_told = |checked: &CheckedDirectory| {
            // What no longer holds does not tell who is let in now.
            (holds(checked.began) || !self.visitors.include_others())
                && self.visitors.are_all_let_in_by(checked.access)
                && place.dir.path.iter().count() < MOST_LEVELS
        };
        let Some(CheckedDirectory {
            dir, record, began, ..
        }) = checked.filter(may_be_told)
        else {
            return sums.totals[total].add(&Total::unknown(parent));
        };
        let gallery_dir = Arc::new(GalleryDirectory {
            path: dir.path.clone(),
            taken: record.taken.clone(),
            parent,
        });
        sums.oldest = sums.oldest.min(began);
        sums.totals[total].add(&self.own_total(&gallery_dir, &record));
        if !holds(began) {
            sums.totals[total].add(&Total::unknown(Some(Arc::clone(&gallery_dir))));
        }
        sums.pending
            .extend(record.subdirectories.iter().map(|name| Task {
                total,
                place: Place {
                    dir: Arc::clone(&dir),
                    name: name.as_os_str().into(),
                },
                parent: Some(Arc::clone(&gallery_dir)),
            }));
    }
}

impl Queue for Query {
    type Item = Task;

    fn take(&self) -> Option<Task> {
        let mut state = self.state.lock();
        while !state.is_stopped {
            if let Some(task) = self.next(&mut state.sums) {
                state.running.push(task.clone());
                return Some(task);
            }
            if state.running.is_empty() {
                break;
            }
            self.work_changed.wait(&mut state);
        }
        None
    }

    fn work(&self, task: Task) {
        let checked = self
            .records
            .check(&task.place, self.asked, || !self.state.lock().is_stopped);
        let mut state = self.state.lock();
        state
            .running
            .retain(|other| other.total != task.total || other.place != task.place);
        state.done += 1;
        state.pace.note_progress();
        self.add(&mut state.sums, task, checked);
        self.work_changed.notify_all();
        if !self.is_open(&state) {
            self.finished.notify_all();
        }
    }

    fn backlog(&self) -> usize {
        self.state.lock().sums.pending.len()
    }
}
