//! What is worth listing in a directory, for someone who looks for pictures: all that is not known
//! to be without one.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::hash::Hash;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashSet;
use parking_lot::Mutex;

use super::check::{CheckedDirectory, Thoroughness};
use super::contents::{ContentsAnswer, DirectoryContents};
use super::finding::Examiner;
use super::gallery_directory::{GalleryDirectory, TakenNames};
use super::query::{Answer, Goal, MOST_LEVELS, Query, TimeLimit};
use super::record::{Names, Record};
use super::records::Records;
use super::total::Total;
use crate::cache::Weigh;
use crate::options::Options;
use crate::source::{
    Audience, Deadline, DirEntry, Interest, Kind, OpenDir, Place, Tree, Version, Visitors,
    in_background,
};

/// What a mount remembers of which directories have pictures.
pub(crate) struct Survey {
    records: Arc<Records>,
    /// The queries that go on after their answer: at most one for a directory and a goal.
    unfinished: Arc<Mutex<HashSet<(PathBuf, Goal)>>>,
}

pub(crate) struct PictureListing {
    /// Its pictures, the directories that lead to some, and all that is unknown, by name.
    pub entries: Vec<DirEntry>,
    /// The entries that all its visitors can read, with the directories first. A directory that has
    /// only closed pictures is left out only if they were counted, with [`Goal::AllPictures`].
    pub public: Vec<DirEntry>,
    /// For each of those directories.
    pub below: BTreeMap<OsString, Total>,
    /// The pictures in the directory itself that all its visitors can read.
    pub own: Total,
    pub total: Total,
    /// The number of the directory's names, if the source has just answered for each in time.
    pub examined: usize,
    record: Arc<Record>,
    /// It may miss any change that came after this.
    oldest: Instant,
}

impl Survey {
    /// A directory that has been checked is believed for as long as `trust`. The work that a
    /// listing leaves behind goes on as long as the `interest` does.
    pub fn new(
        tree: Arc<Tree>,
        options: Options,
        audience: Audience,
        trust: Duration,
        interest: Arc<Interest>,
    ) -> Self {
        let records = Records::new(Examiner::new(tree, options, audience, interest), trust);
        Self {
            records: Arc::new(records),
            unfinished: Arc::default(),
        }
    }

    /// What is known of `dir` within the `limit`. The work on the rest goes on. Only the names of
    /// `dir` itself are waited for however long they take, since without them nothing can be shown.
    pub fn picture_listing(
        &self,
        dir: &OpenDir,
        goal: Goal,
        limit: TimeLimit,
    ) -> io::Result<PictureListing> {
        let asked = Instant::now();
        self.records.interest().renew();
        let query = Query::new(Arc::clone(&self.records), goal, dir.visitors.clone(), asked);
        let mut examined = 0;
        let checked = match self.records.recent_thorough(&dir.dir, asked) {
            Some(checked) => checked,
            None => {
                let names = Names::read(dir, dir.describe()?)?;
                // The names may have taken long.
                self.records.interest().renew();
                let directories = names
                    .entries
                    .iter()
                    .filter(|entry| entry.kind == Some(Kind::Directory));
                query.ask(directories.map(|entry| (&entry.name, dir.place(&entry.name))));
                let meanwhile = || query.help_if_stalled();
                let checked = self
                    .records
                    .check_listed(dir, &names, asked, limit.usual, meanwhile);
                if checked.thoroughness == Thoroughness::Thorough {
                    examined = names.entries.len();
                }
                checked
            }
        };
        let record = &checked.record;
        let subdirectories = record
            .subdirectories
            .iter()
            .map(|name| (name, dir.place(name)));
        let links = record
            .directory_links
            .iter()
            .map(|(name, place)| (name, place.clone()));
        query.ask(subdirectories.chain(links));
        let answer = query.answer(limit);
        if answer.is_final {
            query.stop();
        } else {
            self.go_on((dir.dir.path.clone(), goal), Arc::clone(&query));
        }
        let path = dir.dir.path.clone();
        let gallery_dir = Arc::new(GalleryDirectory {
            path,
            taken: record.taken.clone(),
            parent: None,
        });
        let own = query.own_total(&gallery_dir, record);
        Ok(PictureListing {
            examined,
            ..PictureListing::new(checked, own, answer, &dir.visitors, goal)
        })
    }

    /// What the directory at `place`, or else the root, has had since it was `asked` for, as far as
    /// that is known by the `deadline`.
    pub fn contents(
        &self,
        place: Option<&Place>,
        visitors: &Visitors,
        asked: Instant,
        deadline: Deadline,
    ) -> ContentsAnswer {
        if place.is_some_and(|place| place.dir.path.iter().count() >= MOST_LEVELS) {
            return ContentsAnswer::Unknown;
        }
        match self.records.check_aside(place, asked, deadline) {
            Some(checked) => DirectoryContents::of(checked, visitors),
            None => ContentsAnswer::Unknown,
        }
    }

    /// Whether `picture_listing` are as good as new ones would have to be.
    pub fn still_holds(&self, picture_listing: &PictureListing) -> bool {
        self.records.holds(picture_listing.oldest, Instant::now())
    }

    #[cfg(test)]
    pub(super) fn has_record_of(&self, path: &str) -> bool {
        self.records.best_known(&path.into()).is_some()
    }

    #[cfg(test)]
    pub(super) fn is_checking(&self, path: &str) -> bool {
        self.records.running_check(path.as_ref()).is_some()
    }

    /// Lets `query` finish, unless an earlier one is doing the same work.
    fn go_on(&self, key: (PathBuf, Goal), query: Arc<Query>) {
        let is_first = self.unfinished.lock().insert(key.clone());
        if !is_first {
            return query.stop();
        }
        let unfinished = Unfinished {
            all: Arc::clone(&self.unfinished),
            key,
            query,
        };
        in_background(move || unfinished.run_to_end());
    }
}

/// A query that goes on after its answer, until this is dropped.
struct Unfinished {
    all: Arc<Mutex<HashSet<(PathBuf, Goal)>>>,
    key: (PathBuf, Goal),
    query: Arc<Query>,
}

impl Unfinished {
    fn run_to_end(self) {
        self.query.run_to_end();
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        self.query.stop();
        self.all.lock().remove(&self.key);
    }
}

impl PictureListing {
    fn new(
        checked: CheckedDirectory,
        own: Total,
        mut answer: Answer,
        visitors: &Visitors,
        goal: Goal,
    ) -> Self {
        let record = checked.record;
        let mut picture_listing = Self {
            entries: Vec::new(),
            public: Vec::new(),
            below: BTreeMap::new(),
            total: own.clone(),
            own,
            examined: 0,
            record: Arc::clone(&record),
            oldest: answer.oldest.min(checked.began),
        };
        let subdirectories = record
            .subdirectories
            .iter()
            .map(|name| (name, Kind::Directory));
        let links = record
            .directory_links
            .iter()
            .map(|(name, _)| (name, Kind::Symlink));
        for (name, kind) in subdirectories.chain(links) {
            let total = answer
                .totals
                .remove(name)
                .unwrap_or_else(|| Total::unknown(None));
            picture_listing.add_directory(
                DirEntry {
                    name: name.clone(),
                    kind: Some(kind),
                },
                total,
                goal,
            );
        }
        let by_name = |a: &DirEntry, b: &DirEntry| a.name.cmp(&b.name);
        picture_listing.public.sort_by(by_name);
        let readable = record.readable_by(visitors).map(|picture| &picture.entry);
        picture_listing
            .public
            .extend(readable.chain(record.unknown()).cloned());
        let pictures = record.pictures.iter().map(|picture| &picture.entry);
        picture_listing
            .entries
            .extend(pictures.chain(record.unknown()).cloned());
        picture_listing.entries.sort_by(by_name);
        picture_listing
    }

    fn add_directory(&mut self, entry: DirEntry, total: Total, goal: Goal) {
        // What a symlink leads to is counted where it is.
        if entry.kind == Some(Kind::Directory) {
            self.total.add(&total);
        }
        if !total.may_have_pictures {
            return;
        }
        self.entries.push(entry.clone());
        if total.pictures > 0 || total.is_partial || goal == Goal::AnyPicture {
            self.below.insert(entry.name.clone(), total);
            self.public.push(entry);
        }
    }

    /// Lets go of what only the gallery's pages need.
    pub fn keep_only_entries(&mut self) {
        self.public = Vec::new();
        self.below = BTreeMap::new();
        self.total = Total::default();
    }

    pub fn taken(&self) -> &TakenNames {
        &self.record.taken
    }

    /// The directory, just before its names were taken.
    pub fn version(&self) -> Version {
        self.record.version
    }

    /// Whether it says the same as `other` of each entry of the directory itself.
    pub fn has_findings_of(&self, other: &Self) -> bool {
        fn findings(record: &Record) -> impl PartialEq {
            (
                Vec::from_iter(record.pictures.iter().map(|picture| picture.fingerprint)),
                Vec::from_iter(record.pending.iter().map(|entry| &entry.name)),
                &record.directory_links,
            )
        }
        Arc::ptr_eq(&self.record, &other.record)
            || findings(&self.record) == findings(&other.record)
    }

    /// Whether the source has yet to answer for an entry. Asking it again would only wait too.
    pub fn is_pending(&self, name: &OsStr) -> bool {
        DirEntry::any_named(&self.record.pending, name)
    }

    /// Whether an entry is, or leads to, a picture whose format is off.
    pub fn is_passed_through(&self, name: &OsStr) -> bool {
        self.record
            .picture(name)
            .is_some_and(|picture| picture.facts.is_passed_through)
    }

    /// Stands for the version of the picture that an entry is or leads to.
    pub fn fingerprint(&self, name: &OsStr) -> Option<impl Hash> {
        Some(self.record.picture(name)?.fingerprint)
    }

    pub fn is_directory_link(&self, name: &OsStr) -> bool {
        self.record
            .directory_links
            .binary_search_by(|(link, _)| (**link).cmp(name))
            .is_ok()
    }
}

impl Weigh for PictureListing {
    fn weight(&self) -> usize {
        /// For a directory or a cover that a total names, with its path.
        const DIRECTORY: usize = 256;
        let entries = self.entries.iter().chain(&self.public);
        let totals = self.below.values().chain([&self.total]);
        let of_entry = |entry: &DirEntry| size_of::<DirEntry>() + entry.name.len();
        let of_total = |total: &Total| {
            // Each rich directory has several covers.
            let covers = total.covers.len() + 4 * total.richest.len();
            (1 + covers + total.places.len()) * DIRECTORY
        };
        self.record.weight()
            + entries.map(of_entry).sum::<usize>()
            + totals.map(of_total).sum::<usize>()
    }
}
