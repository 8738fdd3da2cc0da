//! What one directory has in it.
//!
//! A record is made from all names of the directory. Each that is not known to be no picture is in
//! one of its lists, even if the work on it has not finished.

use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, Hash, Hasher};
use std::io;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use foldhash::quality::FixedState;

use super::finding::{
    EarlierFindings, FileOff, Finding, Fingerprint, PictureFacts, Verdict, has_changed_within,
};
use super::gallery_directory::TakenNames;
use crate::cache::Weigh;
use crate::source::{DirEntry, Kind, OpenDir, Place, Stat, Version, Visitors};

/// A directory may change again within this without getting another time.
const COARSEST_CLOCK: Duration = Duration::from_secs(2);

/// The names of a directory at one moment.
#[derive(Clone)]
pub(super) struct Names {
    /// The directory, just before they were taken.
    pub stat: Stat,
    pub entries: Arc<[DirEntry]>,
    /// Whether it had been left alone for so long that it keeps these names with its version.
    is_settled: bool,
    digest: u64,
}

impl Names {
    /// Reads those of `dir`, which has just been described as `stat`.
    pub fn read(dir: &OpenDir, stat: Stat) -> io::Result<Self> {
        let is_settled = !has_changed_within(&stat, COARSEST_CLOCK);
        let entries = dir.entries()?;
        let mut hasher = FixedState::default().build_hasher();
        stat.version.hash(&mut hasher);
        for entry in &entries {
            entry.name.hash(&mut hasher);
        }
        Ok(Self {
            stat,
            entries: entries.into(),
            is_settled,
            digest: hasher.finish(),
        })
    }
}

/// Each list is in order.
pub(super) struct Record {
    pub version: Version,
    is_settled: bool,
    names_digest: u64,
    pub taken: TakenNames,
    pub pictures: Vec<PictureEntry>,
    pub subdirectories: Vec<OsString>,
    /// Symlinks to directories, and where they lead.
    pub directory_links: Vec<(OsString, Place)>,
    /// What could not be examined.
    pub failed: Vec<DirEntry>,
    /// What has not been examined yet.
    pub pending: Vec<DirEntry>,
    /// The files in formats that are off, by their fingerprints.
    pub files_off: Vec<FileOff>,
    /// The other files that are no pictures.
    others: Vec<Fingerprint>,
    /// The entries that even a quick check looks at, each with its [`Finding::watch`].
    pub watched: Vec<(DirEntry, u64)>,
}

/// A picture, or a symlink that leads to one.
#[derive(Clone)]
pub(super) struct PictureEntry {
    pub entry: DirEntry,
    pub fingerprint: Fingerprint,
    pub facts: PictureFacts,
}

/// What a record can say of an entry that is not looked at again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Unexamined,
    /// It may have changed while its directory has not.
    Watched,
    /// Its verdict holds as long as the directory has the same names.
    Lasting,
}

impl Record {
    /// `findings` are in the order of the names. An entry without one keeps its verdict in `old` if
    /// that is [lasting](Standing::Lasting), and is pending otherwise.
    pub fn new(names: &Names, findings: &[Option<&Finding>], old: Option<&Self>) -> Self {
        let mut record = Self {
            version: names.stat.version,
            is_settled: names.is_settled,
            names_digest: names.digest,
            taken: TakenNames::among(names.entries.iter().map(|entry| &entry.name)),
            pictures: Vec::new(),
            subdirectories: Vec::new(),
            directory_links: Vec::new(),
            failed: Vec::new(),
            pending: Vec::new(),
            files_off: Vec::new(),
            others: Vec::new(),
            watched: Vec::new(),
        };
        for (index, entry) in names.entries.iter().enumerate() {
            match findings.get(index).copied().flatten() {
                Some(finding) => record.add(entry, finding),
                None if entry.kind == Some(Kind::Directory) => {
                    record.subdirectories.push(entry.name.clone());
                }
                None => match old {
                    Some(old) if old.standing(names, &entry.name) == Standing::Lasting => {
                        record.take_over(old, &entry.name);
                    }
                    _ => record.pending.push(entry.clone()),
                },
            }
        }
        if let Some(old) = old
            && findings.iter().flatten().count() < names.entries.len()
        {
            // The files that were not reached need not be read again.
            record.others.extend(&old.others);
            if old.is_of(names) {
                record.files_off.extend(&old.files_off);
            }
        }
        record
            .files_off
            .sort_unstable_by_key(|file| file.fingerprint);
        record.files_off.dedup_by_key(|file| file.fingerprint);
        record.files_off.shrink_to_fit();
        record.others.sort_unstable();
        record.others.dedup();
        record.others.shrink_to_fit();
        record.pictures.shrink_to_fit();
        record
    }

    fn add(&mut self, entry: &DirEntry, finding: &Finding) {
        match finding.verdict() {
            Verdict::Picture(fingerprint, facts) => {
                self.pictures.push(PictureEntry {
                    entry: entry.clone(),
                    fingerprint: *fingerprint,
                    facts: facts.clone(),
                });
            }
            Verdict::NoPicture(fingerprint) => self.others.extend(fingerprint),
            Verdict::FormatOff(file) => self.files_off.push(*file),
            Verdict::Unknown => self.failed.push(entry.clone()),
            Verdict::Directory => self.subdirectories.push(entry.name.clone()),
            Verdict::DirectoryLink(place) => {
                self.directory_links
                    .push((entry.name.clone(), place.clone()));
            }
        }
        if let Some(watch) = finding.watch() {
            self.watched.push((entry.clone(), watch));
        }
    }

    fn take_over(&mut self, old: &Self, name: &OsStr) {
        self.pictures.extend(old.picture(name).cloned());
        if old
            .subdirectories
            .binary_search_by(|other| (**other).cmp(name))
            .is_ok()
        {
            self.subdirectories.push(name.to_owned());
        }
    }

    /// Of the entry called `name`, now that the directory has `names`.
    pub fn standing(&self, names: &Names, name: &OsStr) -> Standing {
        if !self.is_of(names) || DirEntry::any_named(&self.pending, name) {
            return Standing::Unexamined;
        }
        let is_watched = self
            .watched
            .binary_search_by(|(entry, _)| (*entry.name).cmp(name))
            .is_ok();
        if is_watched || !self.is_settled {
            Standing::Watched
        } else {
            Standing::Lasting
        }
    }

    /// When the directory last changed. One that is dated in the future does not hold this still.
    pub fn changed(&self) -> SystemTime {
        self.version.mtime.min(self.version.ctime)
    }

    pub fn is_of(&self, names: &Names) -> bool {
        self.names_digest == names.digest
    }

    /// Whether it has a finding for each name of the directory that `stat` describes.
    pub fn covers(&self, stat: &Stat) -> bool {
        self.is_settled && self.version == stat.version && self.pending.is_empty()
    }

    pub fn picture(&self, name: &OsStr) -> Option<&PictureEntry> {
        let index = self
            .pictures
            .binary_search_by(|picture| (*picture.entry.name).cmp(name));
        index.ok().map(|index| &self.pictures[index])
    }

    /// The pictures that all of `visitors` may read.
    pub fn readable_by(&self, visitors: &Visitors) -> impl Iterator<Item = &PictureEntry> {
        self.pictures
            .iter()
            .filter(|picture| visitors.are_all_let_in_by(picture.facts.access))
    }

    /// The entries that may be pictures.
    pub fn unknown(&self) -> impl Iterator<Item = &DirEntry> {
        self.failed.iter().chain(&self.pending)
    }

    pub fn has_unknown(&self) -> bool {
        self.unknown().next().is_some()
    }
}

impl EarlierFindings for Record {
    fn recall(&self, name: &OsStr, fingerprint: Fingerprint) -> Option<Verdict> {
        if let Some(picture) = self.picture(name)
            && picture.fingerprint == fingerprint
        {
            return Some(Verdict::Picture(fingerprint, picture.facts.clone()));
        }
        let place = self
            .files_off
            .binary_search_by_key(&fingerprint, |file| file.fingerprint);
        if let Ok(place) = place {
            return Some(Verdict::FormatOff(self.files_off[place]));
        }
        let is_other = self.others.binary_search(&fingerprint).is_ok();
        is_other.then_some(Verdict::NoPicture(Some(fingerprint)))
    }
}

impl Weigh for Record {
    fn weight(&self) -> usize {
        /// For the allocation of a name, and what goes with it.
        const NAME: usize = 32 + size_of::<PictureEntry>();
        let pictures = self.pictures.iter().map(|picture| &picture.entry);
        let watched = self.watched.iter().map(|(entry, _)| entry);
        let entries = pictures
            .chain(watched)
            .chain(self.unknown())
            .map(|entry| &entry.name);
        let names = entries
            .chain(&self.subdirectories)
            .chain(self.taken.names());
        let link = |(name, place): &(OsString, Place)| {
            name.len() + place.path().as_os_str().len() + 3 * NAME
        };
        size_of::<Self>()
            + names.map(|name| name.len() + NAME).sum::<usize>()
            + size_of_val(&*self.files_off)
            + size_of_val(&*self.others)
            + self.directory_links.iter().map(link).sum::<usize>()
    }
}
