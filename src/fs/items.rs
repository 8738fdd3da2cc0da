//! What the entries of a source directory are listed as.
//!
//! An entry is left out only if the source says that it has gone. One that cannot be described, or
//! not in time, is listed by each name that it may have, and its lookup says the rest.

use std::ffi::OsString;
use std::hash::BuildHasher;
use std::sync::Arc;
use std::time::Duration;

use foldhash::quality::FixedState;

use super::entry::{Appearance, Entry};
use super::failure::Result;
use super::listed_names::{ListedNames, NameKinds};
use super::namespace::Namespace;
use crate::source::{Deadline, DirEntry, Jobs, Kind, OpenDir, Version, overlap};
use crate::survey::PictureListing;
use crate::view::names;

/// What a listing has at one position.
pub(super) enum ListingItem {
    Entry(Box<Entry>),
    /// Only a name and its likely kind. A lookup says the rest, or what is wrong.
    Name(OsString, Kind),
}

/// What one entry of the source is listed as: nothing if it has gone, and usually one item.
pub(super) type ListingItems = [Option<ListingItem>; 2];

/// The entries of a source directory that are to be listed, in order.
pub(super) enum SelectedEntries {
    /// With the directory as it was just before they were taken.
    All(Vec<DirEntry>, Version),
    PicturesOnly(Box<PictureListing>),
}

impl SelectedEntries {
    pub fn entries(&self) -> &[DirEntry] {
        match self {
            Self::All(entries, _) => entries,
            Self::PicturesOnly(picture_listing) => &picture_listing.entries,
        }
    }

    pub fn lists_same_as(&self, other: &Self) -> bool {
        let has_same_findings = match (self, other) {
            (Self::PicturesOnly(ours), Self::PicturesOnly(theirs)) => ours.has_findings_of(theirs),
            _ => true,
        };
        self.version() == other.version()
            && self
                .entries()
                .iter()
                .map(name_and_kind)
                .eq(other.entries().iter().map(name_and_kind))
            && has_same_findings
    }

    /// Describes `entries`, however long that takes.
    pub fn describe(
        &self,
        namespace: Namespace,
        dir: &OpenDir,
        entries: &[DirEntry],
    ) -> Vec<ListingItems> {
        overlap(entries, Jobs::SERIAL, |entry| {
            self.items(namespace, dir, entry)
        })
    }

    /// Describes those of `entries` for which the source answers by the `deadline`.
    pub fn describe_by(
        self: &Arc<Self>,
        namespace: Namespace,
        dir: &OpenDir,
        entries: &[DirEntry],
        deadline: &mut Deadline,
    ) -> Vec<ListingItems> {
        let describe = {
            let selected = Arc::clone(self);
            let namespace = namespace.detach();
            let dir = dir.clone();
            let deadline = *deadline;
            move |entry: &DirEntry| {
                let items = selected.items_while_wanted(namespace.get(), &dir, entry);
                if deadline.has_passed() {
                    selected.note_names(namespace.get(), entry, &items);
                }
                items
            }
        };
        let is_worth_asking = |entry: &DirEntry| !self.is_pending(entry);
        let overdue = &namespace.services.overdue;
        let described =
            overdue.describe(&dir.dir.path, entries, is_worth_asking, deadline, describe);
        let or_by_name = |(items, entry): (Option<ListingItems>, _)| {
            items.unwrap_or_else(|| self.items_without_asking(namespace, entry))
        };
        described.into_iter().zip(entries).map(or_by_name).collect()
    }

    /// Has the pictures looked at in the background, for the lookups and the listings to come.
    pub fn learn_names(self: &Arc<Self>, namespace: Namespace, dir: &OpenDir) {
        let listed_names = &namespace.services.listed_names;
        let is_new = |entry: &DirEntry| {
            self.key(namespace, entry)
                .is_some_and(|key| listed_names.get(key).is_none())
        };
        self.look_in_background(namespace, dir, is_new);
    }

    /// Has the entries that the survey has not reached looked at side by side. The lookups that follow
    /// a listing come one at a time, and would each wait for a header.
    pub fn read_pending(self: &Arc<Self>, namespace: Namespace, dir: &OpenDir) {
        self.look_in_background(namespace, dir, |entry| self.is_pending(entry));
    }

    fn look_in_background(
        self: &Arc<Self>,
        namespace: Namespace,
        dir: &OpenDir,
        is_chosen: impl Fn(&DirEntry) -> bool,
    ) {
        let learn = {
            let selected = Arc::clone(self);
            let namespace = namespace.detach();
            let dir = dir.clone();
            move |entry: &DirEntry| {
                let items = selected.items_while_wanted(namespace.get(), &dir, entry);
                selected.note_names(namespace.get(), entry, &items);
            }
        };
        let entries = &self.entries()[..self.entries().len().min(ListedNames::CAPACITY.get())];
        let mut no_wait = Deadline::after(Duration::ZERO);
        namespace
            .services
            .overdue
            .describe(&dir.dir.path, entries, is_chosen, &mut no_wait, learn);
    }

    /// The names that `entry` has or may have, from what is known already.
    pub fn items_without_asking(&self, namespace: Namespace, entry: &DirEntry) -> ListingItems {
        let name_of_kind = |kind| ListingItem::Name(entry.name.clone(), kind);
        let learnt = self
            .key(namespace, entry)
            .and_then(|key| namespace.services.listed_names.get(key));
        if let Some(NameKinds { own, suffixed }) = learnt {
            let second = namespace.suffix().zip(suffixed);
            let second =
                second.map(|(view, kind)| ListingItem::Name(names::flat(&entry.name, view), kind));
            return [own.map(name_of_kind), second];
        }
        if let Self::PicturesOnly(picture_listing) = self
            && (picture_listing.is_passed_through(&entry.name)
                || picture_listing.is_directory_link(&entry.name))
        {
            return [Some(name_of_kind(entry.kind.unwrap_or(Kind::File))), None];
        }
        self.possible_names(namespace, entry)
    }

    fn items_while_wanted(
        &self,
        namespace: Namespace,
        dir: &OpenDir,
        entry: &DirEntry,
    ) -> ListingItems {
        if namespace.services.interest.has_lapsed() {
            self.items_without_asking(namespace, entry)
        } else {
            self.items(namespace, dir, entry)
        }
    }

    fn items(&self, namespace: Namespace, dir: &OpenDir, entry: &DirEntry) -> ListingItems {
        // Another filesystem may hang, and listing this directory must not wait for it.
        if dir.is_mount_point(entry) {
            return [
                Some(ListingItem::Name(entry.name.clone(), Kind::Directory)),
                None,
            ];
        }
        let listed = |entry| {
            ListingItem::Entry(Box::new(Entry {
                picture: None,
                ..entry
            }))
        };
        match self.appearance(namespace, dir, entry) {
            Ok(Some(Appearance { own, suffixed })) => [own.map(listed), suffixed.map(listed)],
            Ok(None) | Err(_) => self.possible_names(namespace, entry),
        }
    }

    /// Gives `None` if the source lists the entry but cannot find it.
    fn appearance(
        &self,
        namespace: Namespace,
        dir: &OpenDir,
        entry: &DirEntry,
    ) -> Result<Option<Appearance>> {
        let appearance = namespace.appearance(dir, &entry.name)?;
        let is_there = appearance.own.is_some() || appearance.suffixed.is_some();
        // A name cannot have gone from a directory that has not changed.
        let is_explained =
            is_there || dir.has_entry(&entry.name) || dir.version()? != self.version();
        Ok(is_explained.then_some(appearance))
    }

    fn possible_names(&self, namespace: Namespace, entry: &DirEntry) -> ListingItems {
        // If it may be a folder it is called one, since `find` believes a listing that says "file"
        // and would report nothing amiss.
        let settings = namespace.settings();
        let has_folders = settings.flat.is_none() || settings.split;
        let kind = match entry.kind {
            Some(kind) if kind == Kind::Symlink || !has_folders => kind,
            _ => Kind::Directory,
        };
        [
            Some(ListingItem::Name(entry.name.clone(), kind)),
            self.second_name(namespace, entry),
        ]
    }

    /// In the flat layout, the other name that an entry may have.
    fn second_name(&self, namespace: Namespace, entry: &DirEntry) -> Option<ListingItem> {
        let name = names::flat(&entry.name, namespace.suffix()?);
        let is_free = !DirEntry::any_named(self.entries(), &name);
        let kind = entry.kind.unwrap_or(Kind::File);
        (is_free && kind != Kind::Directory).then_some(ListingItem::Name(name, kind))
    }

    /// Remembers the names of `items` for a listing that has no time, if they are certain.
    fn note_names(&self, namespace: Namespace, entry: &DirEntry, items: &ListingItems) {
        let [own, suffixed] = items.each_ref().map(|item| match item {
            Some(ListingItem::Entry(entry)) => Some(entry.node.kind()),
            Some(ListingItem::Name(..)) | None => None,
        });
        if let Some(key) = self.key(namespace, entry)
            && (own.is_some() || suffixed.is_some())
        {
            namespace
                .services
                .listed_names
                .note(key, NameKinds { own, suffixed });
        }
    }

    /// Stands for all that decides the names of a picture: itself, its neighbours and the options.
    fn key(&self, namespace: Namespace, entry: &DirEntry) -> Option<u64> {
        let Self::PicturesOnly(picture_listing) = self else {
            return None;
        };
        let fingerprint = picture_listing.fingerprint(&entry.name)?;
        Some(FixedState::default().hash_one((
            fingerprint,
            picture_listing.version(),
            namespace.path_options,
        )))
    }

    fn is_pending(&self, entry: &DirEntry) -> bool {
        matches!(self, Self::PicturesOnly(picture_listing) if picture_listing.is_pending(&entry.name))
    }

    fn version(&self) -> Version {
        match self {
            Self::All(_, version) => *version,
            Self::PicturesOnly(picture_listing) => picture_listing.version(),
        }
    }
}

fn name_and_kind(entry: &DirEntry) -> (&OsString, Option<Kind>) {
    (&entry.name, entry.kind)
}
