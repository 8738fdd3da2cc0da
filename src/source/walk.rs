//! Finding every regular file of a tree, without following symlinks.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use super::overlap::{Jobs, overlap};
use super::path::{Dir, Place};
use super::stat::{Kind, Stat};
use super::tree::{DirEntry, OpenDir, Tree};

#[derive(Default)]
pub(crate) struct Walk {
    /// In order of their paths.
    pub files: Vec<Place>,
    /// What could not be listed or described, by its path in the tree.
    pub failures: Vec<(PathBuf, io::Error)>,
    /// Directories that are still to be listed.
    pending: Vec<Arc<Dir>>,
}

impl Walk {
    /// Walks `tree`, less the directories under its root that `skip` picks.
    pub fn of(tree: &Tree, jobs: Jobs, skip: impl Fn(&Stat) -> bool + Sync) -> io::Result<Self> {
        let mut walk = Self { pending: vec![Arc::new(tree.root_dir()?.0)], ..Self::default() };
        while !walk.pending.is_empty() {
            let level = std::mem::take(&mut walk.pending);
            for found in overlap(&level, jobs, |dir| Self::list(tree, dir, &skip)) {
                walk.files.extend(found.files);
                walk.failures.extend(found.failures);
                walk.pending.extend(found.pending);
            }
        }
        walk.files.sort_by_cached_key(|place| place.path().into_os_string());
        Ok(walk)
    }

    fn list(tree: &Tree, dir: &Arc<Dir>, skip: impl Fn(&Stat) -> bool) -> Self {
        let mut found = Self::default();
        match tree.open_dir(dir).and_then(|open| Ok((open.entries()?, open))) {
            Ok((entries, open)) => {
                for entry in entries {
                    if let Err(error) = found.add(&open, &entry, &skip) {
                        found.failures.push((dir.path.join(entry.name), error));
                    }
                }
            }
            Err(error) => found.failures.push((dir.path.clone(), error)),
        }
        found
    }

    fn add(
        &mut self,
        open: &OpenDir,
        entry: &DirEntry,
        skip: impl Fn(&Stat) -> bool,
    ) -> io::Result<()> {
        let stat = match entry.kind {
            None | Some(Kind::Directory) => open.stat(&entry.name)?,
            Some(_) => None,
        };
        match (stat.map(|stat| stat.kind).or(entry.kind), stat) {
            (Some(Kind::File), _) => self.files.push(open.place(&entry.name)),
            (Some(Kind::Directory), Some(stat)) if !skip(&stat) => {
                self.pending.push(Arc::new(open.dir.child(&entry.name, &stat)));
            }
            _ => {}
        }
        Ok(())
    }
}
