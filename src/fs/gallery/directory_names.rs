//! The names of a directory, as its pages have them without `--pictures-only`.

use std::sync::Arc;
use std::time::Instant;

use super::reuse::Reusable;
use crate::cache::{Cache, Oversize, Weigh};
use crate::fs::failure::Result;
use crate::fs::namespace::Namespace;
use crate::source::{Dir, DirEntry, Kind, OpenDir, Stat, Version};
use crate::survey::TakenNames;

const BUDGET: usize = 8 << 20;

pub(super) struct DirectoryNames {
    /// The directories, and then the rest, each in order.
    pub entries: Vec<DirEntry>,
    pub directories: usize,
    pub taken: TakenNames,
    read: Instant,
}

impl DirectoryNames {
    fn read(dir: &OpenDir) -> Result<Self> {
        let read = Instant::now();
        let mut entries = dir.entries()?;
        let is_directory = |entry: &DirEntry| entry.kind == Some(Kind::Directory);
        entries.sort_by_key(|entry| !is_directory(entry));
        Ok(Self {
            directories: entries.partition_point(is_directory),
            taken: TakenNames::among(entries.iter().map(|entry| &entry.name)),
            entries,
            read,
        })
    }

    pub fn files(&self) -> &[DirEntry] {
        &self.entries[self.directories..]
    }
}

impl Weigh for DirectoryNames {
    fn weight(&self) -> usize {
        let of_entry = |entry: &DirEntry| size_of::<DirEntry>() + entry.name.len();
        self.entries.iter().map(of_entry).sum()
    }
}

/// Without this, opening every page of a directory would list it once for each.
pub(super) struct NamesCache(Cache<(Arc<Dir>, Version), Arc<Reusable<DirectoryNames>>>);

impl NamesCache {
    pub fn new() -> Self {
        Self(Cache::new(BUDGET, Oversize::Keep(1)))
    }

    /// The names of `dir`, which `stat` describes. `page` is the directory's own, if they are for one.
    pub fn get(
        &self,
        namespace: Namespace,
        dir: &OpenDir,
        stat: &Stat,
        page: Option<usize>,
    ) -> Result<Arc<DirectoryNames>> {
        let key = (Arc::clone(&dir.dir), stat.version);
        if let Some(kept) = self.0.get(&key) {
            let holds = kept.value.read.elapsed() < namespace.config.page_ttl();
            let serves = |number| kept.lend_to(number, kept.value.entries.len());
            if page.is_some_and(serves) || holds {
                return Ok(Arc::clone(&kept.value));
            }
            self.0.remove(&key);
        }
        let read = || DirectoryNames::read(dir).map(Reusable::new);
        Ok(Arc::clone(&self.0.get_or_compute(&key, read)?.value))
    }
}
