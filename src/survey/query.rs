//! Summing up some directories and all below them.
//!
//! Whoever asks adds up the records that are recent. All that touches the source is left to other
//! threads, which can be left behind if it hangs. What they have not reached by then is unknown.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::record::{Check, Record};
use super::records::{PATIENCE, Records, Visit};
use super::total::{Spot, Total};
use crate::source::{Jobs, Place, Queue, Visitors, drain};
use crate::threads::Quota;

/// When nothing has moved for this long, more threads take up what is left.
const STALL: Duration = Duration::from_millis(100);
/// Anything deeper is unknown, so that a tree without end has one.
const MOST_LEVELS: usize = 256;
/// The most crews of threads, over all queries at once.
const MOST_CREWS: usize = 128;

static CREWS: Quota = Quota::starting_at(0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Only [`Total::is_live`], which the first picture settles.
    AnyPicture,
    AllPictures,
}

/// A directory that is yet to be added to one of the totals.
#[derive(Clone)]
struct Task {
    total: usize,
    place: Place,
    /// `None` for the directory that the total is of.
    parent: Option<Arc<Spot>>,
}

pub(super) struct Query {
    records: Arc<Records>,
    goal: Goal,
    /// Who hears the answer.
    visitors: Visitors,
    asked: Instant,
    progress: Mutex<Instant>,
    state: Mutex<State>,
    work_changed: Condvar,
    finished: Condvar,
}

#[derive(Default)]
struct State {
    totals: Vec<Total>,
    pending: Vec<Task>,
    running: Vec<Task>,
    is_answered: bool,
}

impl Query {
    pub fn new(records: Arc<Records>, goal: Goal, visitors: Visitors, asked: Instant) -> Arc<Self> {
        let (state, work_changed, finished) = Default::default();
        Arc::new(Self {
            records,
            goal,
            visitors,
            asked,
            progress: Instant::now().into(),
            state,
            work_changed,
            finished,
        })
    }

    /// A total for each of `places`.
    pub fn answer(self: Arc<Self>, places: impl Iterator<Item = Place>) -> Vec<Total> {
        let mut state = self.state.lock();
        state.pending =
            places.enumerate().map(|(total, place)| Task { total, place, parent: None }).collect();
        state.totals = vec![Total::default(); state.pending.len()];
        let mut unchecked = Vec::new();
        while let Some(task) = self.next(&mut state) {
            match self.records.recent(&task.place.path(), self.asked, Check::Quick) {
                Some(visit) => self.add(&mut state, task, visit),
                None => unchecked.push(task),
            }
        }
        state.pending = unchecked;
        *self.progress.lock() = Instant::now();

        let mut has_crew = false;
        while self.is_open(&state) {
            let still = self.progress.lock().elapsed();
            if still > PATIENCE {
                break;
            }
            if !state.pending.is_empty() && (!has_crew || still >= STALL) {
                has_crew |= self.start_crew(if has_crew { state.pending.len() } else { 2 });
            }
            self.finished.wait_for(&mut state, STALL);
        }
        let State { mut totals, pending, running, .. } =
            std::mem::replace(&mut *state, State { is_answered: true, ..State::default() });
        self.work_changed.notify_all();
        for task in pending.into_iter().chain(running) {
            totals[task.total].add(&Total::unknown(task.parent));
        }
        totals
    }

    /// What the pictures in a directory itself add, as far as our visitors may know of them.
    pub fn own_total(&self, spot: &Arc<Spot>, record: &Record) -> Total {
        let readable = record.readable_by(&self.visitors);
        let mut total = match self.goal {
            Goal::AnyPicture => Total::default(),
            Goal::AllPictures => {
                Total::of(spot, readable.map(|noted| (&*noted.entry.name, noted.likeness)))
            }
        };
        if !record.unknown.is_empty() {
            total.add(&Total::unknown(Some(Arc::clone(spot))));
        }
        total.is_live |= !record.pictures.is_empty();
        Total { changed: Some(record.version.mtime.min(record.version.ctime)), ..total }
    }

    fn start_crew(self: &Arc<Self>, threads: usize) -> bool {
        let Some(permit) = CREWS.take(MOST_CREWS) else { return false };
        let query = Arc::clone(self);
        let crew = move || {
            let _permit = permit;
            drain(&*query, Jobs::parallel().starting_with_at_most(threads));
        };
        thread::Builder::new().name("survey".into()).spawn(crew).is_ok()
    }

    fn matters(&self, state: &State, task: &Task) -> bool {
        self.goal == Goal::AllPictures || !state.totals[task.total].is_live
    }

    fn is_open(&self, state: &State) -> bool {
        state.running.iter().chain(state.pending.iter().rev()).any(|task| self.matters(state, task))
    }

    fn next(&self, state: &mut State) -> Option<Task> {
        loop {
            let task = state.pending.pop()?;
            if self.matters(state, &task) {
                return Some(task);
            }
        }
    }

    fn add(&self, state: &mut State, Task { total, place, parent }: Task, visit: Option<Visit>) {
        let is_open = |visit: &Visit| {
            self.visitors.are_all_let_in_by(visit.access)
                && place.dir.path.iter().count() < MOST_LEVELS
        };
        let Some(Visit { dir, record, .. }) = visit.filter(is_open) else {
            return state.totals[total].add(&Total::unknown(parent));
        };
        let spot =
            Arc::new(Spot { path: dir.path.clone(), reserved: record.reserved.clone(), parent });
        state.totals[total].add(&self.own_total(&spot, &record));
        state.pending.extend(record.subdirectories.iter().map(|name| Task {
            total,
            place: Place { dir: Arc::clone(&dir), name: name.as_os_str().into() },
            parent: Some(Arc::clone(&spot)),
        }));
    }
}

impl Queue for Query {
    type Item = (usize, Place);

    fn take(&self) -> Option<Self::Item> {
        let mut state = self.state.lock();
        while !state.is_answered {
            if let Some(task) = self.next(&mut state) {
                state.running.push(task.clone());
                return Some((task.total, task.place));
            }
            self.work_changed.wait(&mut state);
        }
        None
    }

    fn work(&self, (total, place): Self::Item) {
        let tick = || *self.progress.lock() = Instant::now();
        let visit = self.records.visit(&place, self.asked, &tick);
        tick();
        let mut state = self.state.lock();
        if let Some(index) =
            state.running.iter().position(|task| task.total == total && task.place == place)
        {
            let task = state.running.swap_remove(index);
            self.add(&mut state, task, visit);
        }
        self.work_changed.notify_all();
        if !self.is_open(&state) {
            self.finished.notify_all();
        }
    }

    fn backlog(&self) -> usize {
        self.state.lock().pending.len()
    }
}
