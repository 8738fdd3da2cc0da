//! The files and trees that a run reads, so that none of them is written to.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use anyhow::bail;
use foldhash::HashMap;

use crate::cli::inputs::is_dash;
use crate::source::{Jobs, Stat, overlap};

pub(in crate::cli::convert) struct Sources<'a> {
    trees: Vec<FileIdentity>,
    files: Vec<&'a Path>,
    /// The `files` by their size and time. They are described only once an output is found to exist,
    /// which is before any has been replaced.
    described: OnceLock<HashMap<(u64, SystemTime), Vec<FileIdentity>>>,
}

/// A file or a directory, whichever path leads to it.
#[derive(Clone)]
pub(super) struct FileIdentity {
    path: PathBuf,
    stat: Stat,
}

impl FileIdentity {
    pub fn at(path: &Path) -> Option<Self> {
        Some(Self {
            path: path.to_owned(),
            stat: Stat::of_path(path).ok()?,
        })
    }

    pub fn is(&self, path: &Path, stat: &Stat) -> bool {
        // Not every filesystem gives a file the same inode number twice.
        let has_same_path = || {
            self.stat.version.mtime == stat.version.mtime
                && path
                    .canonicalize()
                    .is_ok_and(|real| self.path.canonicalize().ok() == Some(real))
        };
        self.stat.is_same_file(stat) || self.path == path || has_same_path()
    }
}

impl<'a> Sources<'a> {
    pub fn new(files: Vec<&'a Path>, trees: &[&Path]) -> Self {
        let trees = trees
            .iter()
            .filter_map(|tree| FileIdentity::at(&tree.canonicalize().ok()?));
        Self {
            trees: trees.collect(),
            files,
            described: OnceLock::new(),
        }
    }

    pub(super) fn has_trees(&self) -> bool {
        !self.trees.is_empty()
    }

    /// Whether the directory at the canonical `path` is the root of a tree.
    pub(super) fn is_tree(&self, path: &Path, stat: &Stat) -> bool {
        self.trees
            .iter()
            .any(|tree| tree.path == path || tree.stat.is_same_file(stat))
    }

    /// Fails if the file at `path` is one that the user has named as an input.
    pub(super) fn refuse_named_file(&self, path: &Path, stat: &Stat) -> anyhow::Result<()> {
        if self.files.is_empty() {
            return Ok(());
        }
        let described = self.described.get_or_init(|| self.describe_files());
        let mut alike = described.get(&size_and_time(stat)).into_iter().flatten();
        match alike.find(|input| input.is(path, stat)) {
            None => Ok(()),
            Some(_) if self.files.len() == 1 => bail!("it is the source itself"),
            Some(_) => bail!("it is one of the inputs"),
        }
    }

    fn describe_files(&self) -> HashMap<(u64, SystemTime), Vec<FileIdentity>> {
        let describe = |&path: &&Path| {
            FileIdentity::at(if is_dash(path) {
                Path::new("/dev/stdin")
            } else {
                path
            })
        };
        let mut described = HashMap::<_, Vec<_>>::default();
        for file in overlap(&self.files, Jobs::SERIAL, describe)
            .into_iter()
            .flatten()
        {
            described
                .entry(size_and_time(&file.stat))
                .or_default()
                .push(file);
        }
        described
    }
}

fn size_and_time(stat: &Stat) -> (u64, SystemTime) {
    (stat.version.size, stat.version.mtime)
}
