//! What one directory has in it, and bringing that up to date.
//!
//! While the directory's own version stays, it has the same names. A quick check takes its files to
//! stay too, but for those that were empty or had just been written: they may have been on their
//! way. A thorough one looks at each. Either way a file is read again only if it has changed.

use std::ffi::{OsStr, OsString};
use std::hash::BuildHasher;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use foldhash::quality::FixedState;
use rustix::io::Errno;

use super::total::{Likeness, Reserved};
use crate::cache::Weigh;
use crate::codec::reader::Extent;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::source::{
    Access, Audience, DirEntry, Jobs, Kind, LinkResolver, OpenDir, Place, Stat, Tree, Version,
    Visitors, overlap,
};
use crate::view::{Document, Picture};

/// A file that has changed this lately may still be being written.
const UNSETTLED: Duration = Duration::from_secs(10);
/// A directory may change again within this without getting another time.
const COARSEST_CLOCK: Duration = Duration::from_secs(2);

/// Whether a file that was probed with the formats for browsers added to `options` is a picture to
/// whoever browses. One that is only passed through must be sound.
pub(crate) fn counts_as_picture(first: &Picture, options: &Options) -> bool {
    first.format().is_in(options.formats)
        || Likeness::of(first, &Options { salvage: false, ..*options }).is_some()
}

/// Each list is in order.
pub(super) struct Record {
    pub version: Version,
    /// Whether the directory had been left alone for long enough that `version` can be trusted.
    is_settled: bool,
    pub reserved: Reserved,
    pub pictures: Vec<Noted>,
    pub subdirectories: Vec<OsString>,
    /// Symlinks to directories, and where they lead.
    pub shortcuts: Vec<(OsString, Place)>,
    /// What could not be examined.
    pub unknown: Vec<DirEntry>,
    /// The fingerprints of the files that are no pictures.
    others: Vec<u64>,
    /// The files that even a quick check looks at.
    watched: Vec<(OsString, Sighting)>,
}

/// A picture, or a symlink that leads to one.
#[derive(Clone)]
pub(super) struct Noted {
    pub entry: DirEntry,
    fingerprint: u64,
    /// Who may read it.
    access: Access,
    /// `None` if it is damaged or a symlink.
    pub likeness: Option<Likeness>,
}

impl Record {
    /// The pictures that all of `visitors` may read.
    pub fn readable_by(&self, visitors: &Visitors) -> impl Iterator<Item = &Noted> {
        self.pictures.iter().filter(|noted| visitors.are_all_let_in_by(noted.access))
    }
    /// What was found in this version of a file, if it was seen: a picture, or none.
    fn recall(&self, name: &OsStr, fingerprint: u64) -> Option<Option<&Noted>> {
        let index = self.pictures.binary_search_by(|noted| noted.entry.name.as_os_str().cmp(name));
        let noted = index
            .ok()
            .map(|index| &self.pictures[index])
            .filter(|noted| noted.fingerprint == fingerprint);
        (noted.is_some() || self.others.binary_search(&fingerprint).is_ok()).then_some(noted)
    }
}

impl Weigh for Record {
    fn weight(&self) -> usize {
        /// For the allocation of a name, and what goes with it.
        const NAME: usize = 32 + size_of::<Noted>();
        let entries = self.pictures.iter().map(|noted| &noted.entry).chain(&self.unknown);
        let names = entries
            .map(|entry| &entry.name)
            .chain(&self.subdirectories)
            .chain(self.reserved.names());
        let named: usize = names
            .chain(self.watched.iter().map(|(name, _)| name))
            .map(|name| name.len() + NAME)
            .sum();
        let shortcut = |(name, place): &(OsString, Place)| {
            name.len() + place.path().as_os_str().len() + 3 * NAME
        };
        size_of::<Self>()
            + named
            + size_of_val(&*self.others)
            + self.shortcuts.iter().map(shortcut).sum::<usize>()
    }
}

/// A version of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Sighting {
    fingerprint: u64,
    is_unsettled: bool,
}

impl Sighting {
    /// Of `target`, which is listed as `name`.
    fn new(name: &OsStr, target: &OsStr, Stat { version, .. }: &Stat) -> Self {
        Self {
            fingerprint: FixedState::default().hash_one((name, target, version)),
            is_unsettled: version.size == 0 || is_within(version, UNSETTLED),
        }
    }
}

enum Finding {
    Nothing,
    Directory,
    Shortcut(Place),
    Picture(Sighting, Noted),
    Other(Sighting),
    /// A file that we may not read, which a mount shows as a plain one.
    Closed(Sighting),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Check {
    Quick,
    Thorough,
}

pub(super) struct Examiner<'a> {
    pub tree: &'a Tree,
    pub options: &'a Options,
    pub audience: Audience,
    /// Called for each file.
    pub tick: &'a (dyn Fn() + Sync),
}

impl Examiner<'_> {
    /// `old`, if that still holds for this version of the directory, and else a new record.
    pub fn update(
        &self,
        open: &OpenDir,
        version: Version,
        old: Option<Arc<Record>>,
        check: Check,
    ) -> io::Result<Arc<Record>> {
        match old {
            Some(old) if check == Check::Quick && self.still_holds(open, &version, &old) => Ok(old),
            old => self.examine(open, version, old.as_deref()).map(Arc::new),
        }
    }

    fn still_holds(&self, open: &OpenDir, version: &Version, old: &Record) -> bool {
        let is_unchanged = |(name, before): &(OsString, Sighting)| {
            (self.tick)();
            let now =
                self.follow(open, name, |_, target, stat| Ok(Sighting::new(name, target, stat)));
            now.is_ok_and(|now| now == Some(*before))
        };
        old.is_settled
            && old.version == *version
            && old.unknown.is_empty()
            && !overlap(&old.watched, Jobs::SERIAL, is_unchanged).contains(&false)
    }

    fn examine(
        &self,
        open: &OpenDir,
        version: Version,
        old: Option<&Record>,
    ) -> io::Result<Record> {
        let is_settled = !is_within(&version, COARSEST_CLOCK);
        let entries = open.entries()?;
        let findings = overlap(&entries, Jobs::SERIAL, |entry| {
            (self.tick)();
            self.entry(open, entry, old)
        });
        let reserved = Reserved::among(entries.iter().map(|entry| &entry.name));
        let (pictures, subdirectories, shortcuts, unknown, others, watched) = Default::default();
        let mut record = Record {
            version,
            is_settled,
            reserved,
            pictures,
            subdirectories,
            shortcuts,
            unknown,
            others,
            watched,
        };
        for (entry, finding) in entries.into_iter().zip(findings) {
            match finding {
                Err(_) => record.unknown.push(entry),
                Ok(Finding::Nothing) => {}
                Ok(Finding::Directory) => record.subdirectories.push(entry.name),
                Ok(Finding::Shortcut(place)) => record.shortcuts.push((entry.name, place)),
                Ok(Finding::Picture(sighting, noted)) => {
                    // Others must not hear of a picture once it is closed to them.
                    let is_watched = sighting.is_unsettled || self.audience == Audience::Others;
                    record.watched.extend(is_watched.then_some((entry.name, sighting)));
                    record.pictures.push(noted);
                }
                Ok(Finding::Other(sighting)) => {
                    record.watched.extend(sighting.is_unsettled.then_some((entry.name, sighting)));
                    record.others.push(sighting.fingerprint);
                }
                Ok(Finding::Closed(sighting)) => record.watched.push((entry.name, sighting)),
            }
        }
        record.others.sort_unstable();
        record.others.shrink_to_fit();
        record.pictures.shrink_to_fit();
        Ok(record)
    }

    fn entry(&self, open: &OpenDir, entry: &DirEntry, old: Option<&Record>) -> Result<Finding> {
        let name = &*entry.name;
        if entry.kind == Some(Kind::Directory) {
            return Ok(Finding::Directory);
        }
        // Opening it tells as much as describing it would.
        if entry.kind == Some(Kind::File)
            && old.is_none()
            && let Ok(finding) = self.probe(entry, open, name, true)
        {
            return Ok(finding);
        }
        let finding = self.follow(open, name, |dir, target, stat| {
            let (sighting, is_itself) =
                (Sighting::new(name, target, stat), std::ptr::eq(dir, open));
            match (stat.kind, old.and_then(|old| old.recall(name, sighting.fingerprint))) {
                (Kind::Directory, _) if is_itself => Ok(Finding::Directory),
                (Kind::Directory, _) => Ok(Finding::Shortcut(dir.place(target))),
                (_, Some(Some(noted))) => Ok(Finding::Picture(sighting, noted.clone())),
                (_, Some(None)) => Ok(Finding::Other(sighting)),
                (_, None) => match self.probe(entry, dir, target, is_itself) {
                    Err(Error::Io(error))
                        if Errno::from_io_error(&error) == Some(Errno::ACCESS) =>
                    {
                        Ok(Finding::Closed(sighting))
                    }
                    finding => finding,
                },
            }
        })?;
        Ok(finding.unwrap_or(Finding::Nothing))
    }

    /// Gives `look` what `name` is or leads to, if there is anything.
    fn follow<T>(
        &self,
        open: &OpenDir,
        name: &OsStr,
        look: impl FnOnce(&OpenDir, &OsStr, &Stat) -> Result<T>,
    ) -> Result<Option<T>> {
        let stat = open.stat(name)?;
        if stat.is_none_or(|stat| stat.kind != Kind::Symlink) {
            return stat.map(|stat| look(open, name, &stat)).transpose();
        }
        let Some(end) =
            LinkResolver::new(self.tree, &open.visitors).follow_chain(open.place(name))?
        else {
            return Ok(None);
        };
        let dir = self.tree.open_dir(&end.dir)?;
        dir.stat(&end.name)?.map(|stat| look(&dir, &end.name, &stat)).transpose()
    }

    /// Reads `target` in `dir`, which is `entry` itself or what that leads to.
    fn probe(
        &self,
        entry: &DirEntry,
        dir: &OpenDir,
        target: &OsStr,
        is_itself: bool,
    ) -> Result<Finding> {
        let options =
            Options { formats: self.options.formats.with_web(), salvage: false, ..*self.options };
        let file = dir.open(target)?;
        let document = Document::of_file(&file, target, &options, Extent::First)?;
        let sighting = Sighting::new(&entry.name, target, file.stat());
        let Some(first) = document
            .as_ref()
            .map(Document::first)
            .filter(|first| counts_as_picture(first, self.options))
        else {
            return Ok(Finding::Other(sighting));
        };
        let (access, likeness) =
            (file.stat().access(), Likeness::of(first, &options).filter(|_| is_itself));
        Ok(Finding::Picture(
            sighting,
            Noted { entry: entry.clone(), fingerprint: sighting.fingerprint, access, likeness },
        ))
    }
}

fn is_within(version: &Version, age: Duration) -> bool {
    !version.ctime.elapsed().is_ok_and(|elapsed| elapsed >= age)
}
