//! The names that a run has given out, so that no two sources share an output.
//!
//! Only hashes are kept, so a million outputs take some 50 MB. On a filesystem that ignores letter
//! case, as on a USB stick, `A.png` and `a.png` are one name.

use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::path::Path;

use anyhow::bail;
use foldhash::quality::RandomState;
use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

use super::target::OutputName;
use crate::cli::inputs::join;
use crate::source::Stat;

#[derive(Default)]
pub(super) struct Claims {
    hasher: RandomState,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The source and the image that have each name.
    owners: HashMap<u64, u64>,
    /// The first spelling of each name, by its lower case.
    spellings: HashMap<u64, u64>,
    /// The names, in lower case, that have been claimed in two spellings.
    contested: HashSet<u64>,
}

impl Claims {
    /// Gives `target` to an image of `source`, which may claim it again.
    pub fn claim(&self, target: OutputName, source: &Path, image: usize) -> anyhow::Result<()> {
        let mut path = join(target.directory.canonical(), target.name).into_os_string();
        let name = self.hasher.hash_one(&path);
        match path.to_str() {
            Some(text) if !text.is_ascii() => path = text.to_lowercase().into(),
            _ => path.make_ascii_lowercase(),
        }
        let lower_case = self.hasher.hash_one(&path);
        let owner = self.hasher.hash_one((source.as_os_str(), image));

        let mut state = self.state.lock();
        let first_owner = *state.owners.entry(name).or_insert(owner);
        let first_spelling = *state.spellings.entry(lower_case).or_insert(name);
        if first_spelling != name {
            state.contested.insert(lower_case);
        }
        let is_contested = state.contested.contains(&lower_case);
        drop(state);

        if first_owner != owner {
            bail!("another source is written there");
        }
        if is_contested && exists_in_any_case(target) {
            bail!("another source is written there, since its filesystem ignores letter case");
        }
        Ok(())
    }
}

/// Whether one file answers to the name both in upper and in lower case.
fn exists_in_any_case(target: OutputName) -> bool {
    let stat = |name: &OsStr| Stat::of_entry(&target.directory.path().join(name)).ok();
    let upper = target.name.to_ascii_uppercase();
    let lower = target.name.to_ascii_lowercase();
    let is_one_file = |(upper, lower): (Stat, Stat)| upper.version == lower.version;
    upper != lower && stat(&upper).zip(stat(&lower)).is_some_and(is_one_file)
}
