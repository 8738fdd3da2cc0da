//! Going through every regular file of a tree, several at a time, without following symlinks.
//!
//! Results come in the order of their paths, each as soon as all before it have. Work is taken in
//! that order too, so little waits for its turn and the tree is never in memory.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::{Condvar, Mutex};

use crate::source::{Dir, DirEntry, Jobs, Kind, OpenDir, Queue, Stat, Tree, drain};

/// What is done in a walk.
pub(super) trait Visitor: Sync {
    type Output: Send;

    /// Whether to go into a directory.
    fn enters(&self, directory: &Stat) -> bool;

    /// Gives `None` if there is nothing to say of the file.
    fn file(&self, dir: &Arc<OpenDir>, name: &OsStr) -> Option<Self::Output>;

    /// For what could not be listed or described, by its path in the tree.
    fn failure(&self, path: PathBuf, error: io::Error) -> Self::Output;

    /// Hears how far the walk has got, after each entry.
    fn progress(&self, progress: WalkProgress);
}

/// Counts of entries.
#[derive(Clone, Copy, Default)]
pub(super) struct WalkProgress {
    pub found: u64,
    pub done: u64,
}

/// Gives `sink` the outputs in order, until it breaks.
pub(super) fn walk<V: Visitor>(
    tree: &Tree,
    jobs: Jobs,
    visitor: &V,
    sink: impl FnMut(V::Output) -> ControlFlow<()> + Send,
) -> io::Result<()> {
    let root = WalkedDirectory::of(tree, Arc::new(tree.root_dir()?.0))?;
    let mut state = State {
        untaken: BTreeMap::new(),
        taken: BTreeMap::new(),
        running: 0,
        progress: WalkProgress::default(),
        sink: Some(sink),
    };
    state.add(Vec::new(), root);
    drain(
        &Walk {
            tree,
            visitor,
            state: Mutex::new(state),
            changed: Condvar::new(),
        },
        jobs,
    );
    Ok(())
}

/// An entry's place in each directory from the root down. These sort as the paths do.
type Position = Vec<u32>;

struct WalkedDirectory {
    open: Arc<OpenDir>,
    entries: Vec<DirEntry>,
}

impl WalkedDirectory {
    fn of(tree: &Tree, dir: Arc<Dir>) -> io::Result<Self> {
        let open = Arc::new(tree.open_dir(&dir)?);
        let mut entries = open.entries()?;
        entries.retain(|entry| entry.kind != Some(Kind::Symlink));
        entries.sort_by(as_paths);
        Ok(Self { open, entries })
    }
}

/// A directory sorts as what is in it does, with a slash after its name.
fn as_paths(a: &DirEntry, b: &DirEntry) -> Ordering {
    fn bytes(entry: &DirEntry) -> impl Iterator<Item = &u8> {
        entry
            .name
            .as_encoded_bytes()
            .iter()
            .chain((entry.kind == Some(Kind::Directory)).then_some(&b'/'))
    }
    bytes(a).cmp(bytes(b))
}

struct State<T, Sink> {
    /// Each directory that has entries left, by the first of those.
    untaken: BTreeMap<Position, Arc<WalkedDirectory>>,
    /// Entries that are being worked on, or whose output waits for its turn.
    taken: BTreeMap<Position, Option<T>>,
    running: usize,
    progress: WalkProgress,
    /// `None` once it has broken.
    sink: Option<Sink>,
}

impl<T, Sink: FnMut(T) -> ControlFlow<()>> State<T, Sink> {
    fn add(&mut self, mut position: Position, listing: WalkedDirectory) {
        self.progress.found += listing.entries.len() as u64;
        if !listing.entries.is_empty() {
            position.push(0);
            self.untaken.insert(position, Arc::new(listing));
        }
    }

    fn emit_ready(&mut self) {
        while let Some(output) = self.take_ready() {
            let Some(sink) = &mut self.sink else { return };
            let flow = sink(output);
            if flow.is_break() {
                self.sink = None;
            }
        }
    }

    /// Takes the first output, if it is there and no entry before it is left.
    fn take_ready(&mut self) -> Option<T> {
        let first = self.taken.first_entry()?;
        let is_next = self
            .untaken
            .keys()
            .next()
            .is_none_or(|next| first.key() < next);
        if is_next && first.get().is_some() {
            first.remove()
        } else {
            None
        }
    }
}

struct Walk<'a, V: Visitor, Sink> {
    tree: &'a Tree,
    visitor: &'a V,
    state: Mutex<State<V::Output, Sink>>,
    changed: Condvar,
}

enum Outcome<T> {
    Nothing,
    Output(T),
    Listed(WalkedDirectory),
}

impl<V: Visitor, Sink> Walk<'_, V, Sink> {
    fn visit(
        &self,
        open: &Arc<OpenDir>,
        DirEntry { name, kind }: &DirEntry,
    ) -> io::Result<Outcome<V::Output>> {
        let stat = if *kind == Some(Kind::File) {
            None
        } else {
            open.stat(name)?
        };
        Ok(match (stat.map(|stat| stat.kind).or(*kind), stat) {
            (Some(Kind::File), _) => self
                .visitor
                .file(open, name)
                .map_or(Outcome::Nothing, Outcome::Output),
            (Some(Kind::Directory), Some(stat)) if self.visitor.enters(&stat) => Outcome::Listed(
                WalkedDirectory::of(self.tree, Arc::new(open.dir.child(name, &stat)))?,
            ),
            _ => Outcome::Nothing,
        })
    }
}

impl<V: Visitor, Sink: FnMut(V::Output) -> ControlFlow<()> + Send> Queue for Walk<'_, V, Sink> {
    type Item = (Position, Arc<WalkedDirectory>);

    fn take(&self) -> Option<Self::Item> {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| {
            state.untaken.is_empty() && state.running > 0 && state.sink.is_some()
        });
        state.sink.as_ref()?;
        let (position, listing) = state.untaken.pop_first()?;
        let mut next = position.clone();
        *next.last_mut()? += 1;
        if (*next.last()? as usize) < listing.entries.len() {
            state.untaken.insert(next, Arc::clone(&listing));
        }
        state.taken.insert(position.clone(), None);
        state.running += 1;
        Some((position, listing))
    }

    fn work(&self, (position, listing): Self::Item) {
        let _stop = StopOnPanic(self);
        let entry = &listing.entries[position.last().map_or(0, |&index| index as usize)];
        let outcome = self.visit(&listing.open, entry).unwrap_or_else(|error| {
            Outcome::Output(
                self.visitor
                    .failure(listing.open.dir.path.join(&entry.name), error),
            )
        });
        let mut state = self.state.lock();
        state.running -= 1;
        state.progress.done += 1;
        match outcome {
            Outcome::Output(output) => _ = state.taken.insert(position, Some(output)),
            Outcome::Nothing => _ = state.taken.remove(&position),
            Outcome::Listed(listing) => {
                state.taken.remove(&position);
                state.add(position, listing);
            }
        }
        state.emit_ready();
        self.visitor.progress(state.progress);
        self.changed.notify_all();
    }

    fn backlog(&self) -> usize {
        let state = self.state.lock();
        (state.progress.found - state.progress.done) as usize - state.running
    }
}

/// Lets the other threads end if this one panics, so that the panic is passed on.
struct StopOnPanic<'a, V: Visitor, Sink>(&'a Walk<'a, V, Sink>);

impl<V: Visitor, Sink> Drop for StopOnPanic<'_, V, Sink> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.state.lock().sink = None;
            self.0.changed.notify_all();
        }
    }
}
