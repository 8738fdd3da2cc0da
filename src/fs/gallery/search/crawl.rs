//! Going through the whole tree for a search's list, in the background.
//!
//! The survey says which files are pictures, so only those are read again. No thread of the crawl
//! touches the source itself. A directory that does not answer at once is put aside until the others
//! are done, and whatever then fails or still does not answer is a gap, which the list names.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::rows::{Outcome, RowReader};
use super::sections::{ListFile, Sections};
use crate::fs::namespace::{DetachedNamespace, Namespace};
use crate::fs::overdue::Overdue;
use crate::source::{Deadline, Jobs, POLL, Pace, Place, Queue, Visitors, drain, in_background};
use crate::survey::{ContentsAnswer, DirectoryContents};

/// A directory that takes longer than this is put aside. By then the survey knows if it hangs, and
/// keeps out of a part where many do.
const AT_ONCE: Duration = Duration::from_secs(1);
/// After that it is waited for as long as it moves, up to this.
const IN_THE_END: Duration = Duration::from_secs(3600);
/// A crawl whose list nobody has asked for in this long is abandoned, and lets go of the disks.
const UNATTENDED: Duration = Duration::from_secs(30);
/// The most threads that join because others have stalled.
const MOST_HELPERS: usize = 32;

pub(super) struct Crawl {
    namespace: DetachedNamespace,
    /// Who may read the list.
    visitors: Visitors,
    overdue: Arc<Overdue>,
    pub began: Instant,
    sections: Mutex<Sections>,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    pending: Vec<Task>,
    put_aside: Vec<Task>,
    running: usize,
    pace: Pace,
    last_asked: Instant,
    missed_answers: bool,
    is_abandoned: bool,
    ending: Option<Ending>,
}

#[derive(Clone)]
pub(super) struct Ending {
    pub at: Instant,
    /// Whether it gave up waiting for a part of the source.
    pub missed_answers: bool,
    list: Arc<ListFile>,
}

pub(super) struct Task {
    /// `None` for the root.
    place: Option<Place>,
    attempt: Attempt,
}

enum Attempt {
    First,
    /// With what the first one found, whose subdirectories have their tasks.
    Last(Option<DirectoryContents>),
}

impl Crawl {
    pub fn start(
        namespace: Namespace,
        visitors: &Visitors,
        overdue: &Arc<Overdue>,
    ) -> io::Result<Arc<Self>> {
        let began = Instant::now();
        let root = Task {
            place: None,
            attempt: Attempt::First,
        };
        let state = State {
            pending: vec![root],
            put_aside: Vec::new(),
            running: 0,
            pace: Pace::new(MOST_HELPERS),
            last_asked: began,
            missed_answers: false,
            is_abandoned: false,
            ending: None,
        };
        let crawl = Arc::new(Self {
            namespace: namespace.detach(),
            visitors: visitors.clone(),
            overdue: Arc::clone(overdue),
            began,
            sections: Mutex::new(Sections::new()),
            state: Mutex::new(state),
            changed: Condvar::new(),
        });
        namespace.services.interest.renew();
        let supervised = Arc::clone(&crawl);
        match in_background(move || supervised.supervise()) {
            true => Ok(crawl),
            false => Err(io::Error::other(
                "there is no thread to spare for the search",
            )),
        }
    }

    /// The list, as far as it has got once the crawl has ended or is so old.
    pub fn list_after(&self, age: Duration) -> Arc<ListFile> {
        let mut state = self.state.lock();
        state.last_asked = Instant::now();
        let is_running = |state: &mut State| state.ending.is_none();
        self.changed
            .wait_while_until(&mut state, is_running, self.began + age);
        if let Some(ending) = &state.ending {
            return Arc::clone(&ending.list);
        }
        drop(state);
        Arc::new(self.sections.lock().file(false))
    }

    pub fn ending(&self) -> Option<Ending> {
        self.state.lock().ending.clone()
    }

    pub fn abandon(&self) {
        self.state.lock().is_abandoned = true;
        self.changed.notify_all();
    }

    pub fn is_abandoned(&self) -> bool {
        self.state.lock().is_abandoned
    }

    /// Keeps the work going until it is done, or nobody is asking any more.
    fn supervise(self: Arc<Self>) {
        // While one waits for a directory, the other reads pictures.
        for jobs in [Jobs::SERIAL, Jobs::ONE] {
            let crawl = Arc::clone(&self);
            in_background(move || drain(&*crawl, jobs));
        }
        let mut state = self.state.lock();
        while state.running + state.backlog() > 0 {
            state.is_abandoned |= state.last_asked.elapsed() > UNATTENDED;
            if state.is_abandoned {
                state.pending = Vec::new();
                state.put_aside = Vec::new();
                self.changed.notify_all();
                return;
            }
            self.namespace.get().services.interest.renew();
            let backlog = state.backlog();
            state.pace.help_if_stalled(&self, backlog);
            self.changed.wait_for(&mut state, POLL);
        }
        if !state.is_abandoned {
            state.ending = Some(Ending {
                at: Instant::now(),
                missed_answers: state.missed_answers,
                list: Arc::new(self.sections.lock().file(true)),
            });
        }
        self.changed.notify_all();
    }

    /// Gives `None` if the directory has been put aside.
    fn visit(&self, Task { place, attempt }: Task) -> Option<Outcome> {
        let (time_limit, earlier) = match &attempt {
            Attempt::First => (AT_ONCE, None),
            Attempt::Last(earlier) => (IN_THE_END, earlier.as_ref()),
        };
        let namespace = self.namespace.get();
        let deadline = Deadline::after(time_limit);
        let survey = &namespace.services.survey;
        let contents = match survey.contents(place.as_ref(), &self.visitors, self.began, deadline) {
            ContentsAnswer::Known(contents) => Some(contents),
            ContentsAnswer::Closed => return Some(Outcome::Whole),
            ContentsAnswer::Unknown => None,
        };
        if let Some(contents) = &contents {
            self.add_subdirectories(contents, earlier);
        }
        let is_whole = contents.as_ref().is_some_and(|contents| contents.is_whole);
        if !is_whole && matches!(attempt, Attempt::First) {
            let attempt = Attempt::Last(contents);
            self.state.lock().put_aside.push(Task { place, attempt });
            return None;
        }
        let Some(contents) = contents else {
            return Some(Outcome::Unanswered);
        };
        let reader = RowReader {
            namespace,
            overdue: &self.overdue,
            sections: &self.sections,
            contents: &contents,
        };
        let outcome = reader.add_all(|| !self.is_abandoned());
        Some(match (is_whole, contents.has_unknown()) {
            (false, true) => Outcome::Unanswered,
            (true, true) => outcome.max(Outcome::Failed),
            (_, false) => outcome,
        })
    }

    fn add_subdirectories(
        &self,
        contents: &DirectoryContents,
        earlier: Option<&DirectoryContents>,
    ) {
        let is_new = |place: &Place| earlier.is_none_or(|earlier| !earlier.has_subdirectory(place));
        let tasks = contents
            .subdirectories()
            .rev()
            .filter(is_new)
            .map(|place| Task {
                place: Some(place),
                attempt: Attempt::First,
            });
        self.state.lock().pending.extend(tasks);
        self.changed.notify_all();
    }
}

impl State {
    fn backlog(&self) -> usize {
        self.pending.len() + self.put_aside.len()
    }
}

impl Queue for Crawl {
    type Item = Task;

    fn take(&self) -> Option<Task> {
        let mut state = self.state.lock();
        while !state.is_abandoned {
            if let Some(task) = state.pending.pop().or_else(|| state.put_aside.pop()) {
                state.running += 1;
                return Some(task);
            }
            if state.running == 0 {
                break;
            }
            self.changed.wait(&mut state);
        }
        None
    }

    fn work(&self, task: Task) {
        let path = task.place.as_ref().map(Place::path).unwrap_or_default();
        let is_full = self.sections.lock().is_full;
        let outcome = match is_full {
            true => None,
            // The panic hook has logged it.
            false => {
                catch_unwind(AssertUnwindSafe(|| self.visit(task))).unwrap_or(Some(Outcome::Failed))
            }
        };
        if outcome > Some(Outcome::Whole) {
            self.sections.lock().note_gap(&path);
        }
        let mut state = self.state.lock();
        state.missed_answers |= outcome == Some(Outcome::Unanswered);
        state.running -= 1;
        state.pace.note_progress();
        if state.running == 0 || outcome.is_none() {
            self.changed.notify_all();
        }
    }

    fn backlog(&self) -> usize {
        self.state.lock().backlog()
    }
}
