//! The gallery's pages for a directory. Where others have access, they leave out whatever some of
//! their readers could not read.

use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

use super::directories;
use super::directory_names::DirectoryNames;
use super::page_items::{Described, Describer};
use crate::fs::failure::Result;
use crate::fs::namespace::Namespace;
use crate::gallery::names::{GalleryName, INDEX};
use crate::gallery::{DirectoryPage, EntryCounts, PageItem, Paging};
use crate::source::{Deadline, DirEntry, Jobs, Kind, OpenDir, Stat, overlap};
use crate::survey::{GalleryDirectory, PictureListing, TakenNames};

/// What all pages of a directory have between them.
pub(in crate::fs) struct DirectoryPages<'a> {
    /// The directories come first.
    entries: &'a [DirEntry],
    directories: usize,
    picture_listing: Option<&'a PictureListing>,
    taken: TakenNames,
    has_pages: bool,
}

impl<'a> DirectoryPages<'a> {
    pub fn surveyed(picture_listing: &'a PictureListing) -> Self {
        Self {
            entries: &picture_listing.public,
            directories: picture_listing.below.len(),
            picture_listing: Some(picture_listing),
            taken: picture_listing.taken().clone(),
            has_pages: true,
        }
    }

    /// A directory that has its own `index.html` gets no pages.
    pub(super) fn unsurveyed(names: &'a DirectoryNames) -> Self {
        Self {
            entries: &names.entries,
            directories: names.directories,
            picture_listing: None,
            taken: names.taken.clone(),
            has_pages: !names.taken.has(INDEX),
        }
    }

    pub fn page_names(&self) -> Vec<OsString> {
        names_of_pages(self.entries.len(), &self.taken)
    }

    /// The page with this `number`, if there is one, and its attributes. `stat` is the directory's.
    /// An entry that cannot be described by the `deadline` is shown by its name.
    pub fn page(
        &self,
        namespace: Namespace,
        dir: &OpenDir,
        mut stat: Stat,
        number: usize,
        deadline: Option<Deadline>,
    ) -> Result<Option<(String, Stat)>> {
        let paging = match Paging::new(number, self.entries.len()) {
            Some(paging) if self.has_pages => paging,
            _ => return Ok(None),
        };
        stat = page_of(stat);
        let parent = directories::above(namespace, &dir.dir)?;
        let gallery_dir = Arc::new(GalleryDirectory {
            path: dir.dir.path.clone(),
            taken: self.taken.clone(),
            parent,
        });

        let describer = Describer::new(namespace, dir, &gallery_dir, stat.access());
        let described = self.describe(
            namespace,
            describer,
            &self.entries[paging.range()],
            deadline,
        );
        self.date(&mut stat, &described);
        let items = described
            .into_iter()
            .map(|described| self.with_total(described));
        let page = DirectoryPage::new(
            namespace.gallery(),
            &gallery_dir,
            paging,
            self.counts(),
            items,
        );
        Ok(Some((page.to_string(), stat)))
    }

    fn describe(
        &self,
        namespace: Namespace,
        describer: Describer,
        entries: &[DirEntry],
        deadline: Option<Deadline>,
    ) -> Vec<Described> {
        let (Some(picture_listing), Some(mut deadline)) = (self.picture_listing, deadline) else {
            let described = overlap(entries, Jobs::SERIAL, |entry| describer.item(entry));
            return described.into_iter().flatten().collect();
        };
        let describer = Arc::new(describer);
        let describe = {
            let describer = Arc::clone(&describer);
            move |entry: &DirEntry| describer.item(entry)
        };
        let is_worth_asking = |entry: &DirEntry| {
            !picture_listing.is_pending(&entry.name) && !describer.needs_no_look(entry)
        };
        let overdue = &namespace.services.overdue;
        let described = overdue.describe(
            describer.path(),
            entries,
            is_worth_asking,
            &mut deadline,
            describe,
        );
        let or_by_name = |(described, entry): (Option<_>, _)| {
            described.unwrap_or_else(|| Some(describer.item_without_asking(entry)))
        };
        described
            .into_iter()
            .zip(entries)
            .filter_map(or_by_name)
            .collect()
    }

    /// Sets the time by which a web server tells its clients whether the page has changed.
    fn date(&self, page: &mut Stat, described: &[Described]) {
        let files = described.iter().filter_map(|described| described.file);
        // A file that is dated in the future must not stop the page's time from advancing.
        let times = files.map(|file| file.version.mtime.min(file.version.ctime));
        let below = self
            .picture_listing
            .and_then(|picture_listing| picture_listing.total.changed);
        let latest = times.chain(below).fold(page.version.mtime, Ord::max);
        // A browser must fetch the whole page if it has only a part.
        let is_partial = self
            .picture_listing
            .is_some_and(|picture_listing| picture_listing.total.is_partial)
            || described.iter().any(Described::is_unread);
        let lag = if is_partial {
            Duration::from_secs(1)
        } else {
            Duration::ZERO
        };
        page.version.mtime = latest.checked_sub(lag).unwrap_or(latest);
    }

    fn with_total(&self, Described { name, item, .. }: Described) -> (OsString, PageItem<'a>) {
        let item = match item {
            PageItem::Directory(path, _) => PageItem::Directory(
                path,
                self.picture_listing
                    .and_then(|picture_listing| picture_listing.below.get(&name)),
            ),
            item => item,
        };
        (name, item)
    }

    fn counts(&self) -> EntryCounts<'a> {
        let Some(PictureListing {
            below, own, total, ..
        }) = self.picture_listing
        else {
            return EntryCounts::Names {
                folders: self.directories,
                files: self.entries.len() - self.directories,
            };
        };
        let folders = below.len();
        if own.is_partial {
            EntryCounts::PartlySurveyed {
                folders,
                own_pictures: own.pictures,
                total,
            }
        } else {
            EntryCounts::Surveyed {
                folders,
                own_pictures: own.pictures,
                total,
            }
        }
    }
}

/// The names of the pages of a directory that has these `entries`, without `--pictures-only`.
pub(in crate::fs) fn page_names(entries: &[DirEntry]) -> Vec<OsString> {
    let taken = TakenNames::among(entries.iter().map(|entry| &entry.name));
    match taken.has(INDEX) {
        true => Vec::new(),
        false => names_of_pages(entries.len(), &taken),
    }
}

fn names_of_pages(items: usize, taken: &TakenNames) -> Vec<OsString> {
    let name = |paging: Paging| GalleryName::Page(paging.number).name(taken).into();
    Paging::all(items).map(name).collect()
}

/// A page of a `directory` is for those who may both list it and reach what is in it.
pub(super) fn page_of(directory: Stat) -> Stat {
    let mode = directory.version.mode;
    let readers = mode & (mode << 2) & 0o444;
    let mut page = directory;
    page.kind = Kind::File;
    page.version.mode = readers | (mode & 0o222);
    page
}
