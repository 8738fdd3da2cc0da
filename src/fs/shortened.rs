//! Finding the source of a flat name that had to be shortened.
//!
//! Only a search of the directory can, so each search notes all its long names. A note is used only
//! if that source is still there, and a name that has none starts a new search.

use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use foldhash::HashMap;

use super::failure::Result;
use crate::cache::{Cache, Oversize, Weigh};
use crate::formats::ViewKind;
use crate::source::{Dir, OpenDir};
use crate::view::names;

const BUDGET: usize = 8 << 20;

/// The long names in a directory, by their checksums.
struct LongNames(HashMap<u32, Vec<OsString>>);

impl Weigh for LongNames {
    fn weight(&self) -> usize {
        self.0.values().flatten().map(|name| name.len() + 96).sum()
    }
}

pub(super) struct ShortenedNames(Cache<Arc<Dir>, Arc<LongNames>>);

impl ShortenedNames {
    pub fn new() -> Self {
        Self(Cache::new(BUDGET, Oversize::Keep(1)))
    }

    /// The entry of `dir` whose flat name is `name`, which carries `checksum`.
    pub fn source(
        &self,
        dir: &OpenDir,
        name: &OsStr,
        checksum: u32,
        kind: ViewKind,
    ) -> Result<Option<OsString>> {
        let find = |LongNames(known): &LongNames| {
            let mut sources = known.get(&checksum)?.iter();
            sources
                .find(|source| names::flat(source, kind) == name && dir.has_entry(source))
                .cloned()
        };
        if let Some(source) = self.0.get(&dir.dir).and_then(|known| find(&known)) {
            return Ok(Some(source));
        }
        let mut known = LongNames(HashMap::default());
        for entry in dir
            .entries()?
            .into_iter()
            .filter(|entry| names::is_long(&entry.name))
        {
            known
                .0
                .entry(names::checksum(&entry.name))
                .or_default()
                .push(entry.name);
        }
        let source = find(&known);
        self.0.insert(Arc::clone(&dir.dir), Arc::new(known));
        Ok(source)
    }
}
