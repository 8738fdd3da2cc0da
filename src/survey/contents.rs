//! What is worth listing in a directory, for someone who looks for pictures.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::query::{Goal, Query};
use super::records::Records;
use super::total::{Reserved, Spot, Total};
use crate::options::Options;
use crate::source::{Audience, DirEntry, Kind, OpenDir, Tree};

pub(crate) struct Survey(Arc<Records>);

pub(crate) struct Contents {
    /// Its pictures, the directories that lead to some, and what could not be surveyed, by name.
    pub entries: Vec<DirEntry>,
    /// The same, less what some of its visitors cannot read, and with the directories first. Among
    /// those only [`Goal::AllPictures`] tells.
    pub public: Vec<DirEntry>,
    /// For each of those directories.
    pub below: BTreeMap<OsString, Total>,
    /// How many pictures all its visitors can read in the directory itself.
    pub own_pictures: u64,
    pub total: Total,
    pub reserved: Reserved,
}

impl Survey {
    /// A directory that has been checked is believed for as long as `trust`.
    pub fn new(tree: Arc<Tree>, options: Options, audience: Audience, trust: Duration) -> Self {
        Self(Arc::new(Records::new(tree, options, audience, trust)))
    }

    /// Gives `None` if the directory itself cannot be surveyed.
    pub fn contents(&self, open: &OpenDir, goal: Goal) -> Option<Contents> {
        let asked = Instant::now();
        let record = self.0.visit_thoroughly(open, asked)?.record;
        let query = Query::new(Arc::clone(&self.0), goal, open.visitors.clone(), asked);
        let spot = Arc::new(Spot {
            path: open.dir.path.clone(),
            reserved: record.reserved.clone(),
            parent: None,
        });
        let mut total = query.own_total(&spot, &record);
        let own_pictures = total.pictures;

        let subdirectories =
            record.subdirectories.iter().map(|name| (name, Kind::Directory, open.place(name)));
        let shortcuts =
            record.shortcuts.iter().map(|(name, place)| (name, Kind::Symlink, place.clone()));
        let branches = Vec::from_iter(subdirectories.chain(shortcuts));
        let totals = query.answer(branches.iter().map(|(.., place)| place.clone()));
        let (mut entries, mut public, mut below) = (Vec::new(), Vec::new(), BTreeMap::new());
        for ((name, kind, _), branch) in branches.into_iter().zip(totals) {
            // What a symlink leads to is counted where it is.
            if kind == Kind::Directory {
                total.add(&branch);
            }
            let entry = DirEntry { name: name.clone(), kind: Some(kind) };
            entries.extend(branch.is_live.then(|| entry.clone()));
            if branch.pictures > 0
                || branch.is_partial
                || (branch.is_live && goal == Goal::AnyPicture)
            {
                public.push(entry);
                below.insert(name.clone(), branch);
            }
        }
        let by_name = |a: &DirEntry, b: &DirEntry| a.name.cmp(&b.name);
        public.sort_by(by_name);
        let readable = record.readable_by(&open.visitors);
        public.extend(readable.map(|noted| &noted.entry).chain(&record.unknown).cloned());
        entries.extend(
            record.pictures.iter().map(|noted| &noted.entry).chain(&record.unknown).cloned(),
        );
        entries.sort_by(by_name);
        Some(Contents {
            entries,
            public,
            below,
            own_pictures,
            total,
            reserved: record.reserved.clone(),
        })
    }
}
