//! Making what earlier runs wrote safe to serve. It is closed to those whom the source has come to
//! keep out, and loses any name that a server might run.
//!
//! This goes through the site and not through the source. So it also reaches the outputs of a file
//! that is gone, that can no longer be read, or that is no longer a picture. A name proves nothing: a
//! file is ours if it has our mark, or if a page of ours is about it.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;

use crate::cli::convert::outputs::{
    Change, NewPermissions, OutputDirectory, OutputName, Outputs, is_marked, is_own_page,
};
use crate::cli::report::shown;
use crate::gallery::names::GalleryName;
use crate::gallery::{UNNAMED_ORIGINAL, runnable};
use crate::source::{Jobs, Kind, Permission, Readers, Stat, overlap};
use crate::survey::TakenNames;
use crate::view::names;

/// For the `site` of a source whose root is `input`, which `readers` may read. Gives what has failed.
pub(super) fn make_safe(
    outputs: &Outputs,
    site: &Arc<OutputDirectory>,
    input: &Path,
    readers: Readers,
    jobs: Jobs,
) -> Vec<anyhow::Error> {
    if site.is_new() {
        return Vec::new();
    }
    let allowed = AllowedReaders {
        readers,
        change: Change::CloseOrOpen,
    };
    let root = Unchecked::Directory(Arc::clone(site), input.to_owned(), allowed);
    let mut level = vec![root];
    let mut failures = Vec::new();
    while !level.is_empty() {
        let outcomes = overlap(&level, jobs, |part| part.make_safe(outputs));
        level.clear();
        for outcome in outcomes {
            match outcome {
                Ok(next) => level.extend(next),
                Err(failure) => failures.push(failure),
            }
        }
    }
    failures
}

/// Who may read some outputs.
#[derive(Clone, Copy)]
struct AllowedReaders {
    readers: Readers,
    change: Change,
}

impl AllowedReaders {
    /// For the outputs of the entry at `source`, in a directory that these may read.
    fn of_entry(self, source: &Path) -> Self {
        let readers = match Stat::of_entry(source) {
            Ok(stat) if stat.kind == Kind::File => Readers::of(source, &stat, Permission::Read),
            Ok(stat) if stat.kind == Kind::Directory => {
                Readers::of(source, &stat, Permission::ListAndSearch)
            }
            _ => return self.closing(),
        };
        Self {
            readers: self.readers.and(readers),
            ..self
        }
    }

    fn closing(self) -> Self {
        Self {
            change: Change::Close,
            ..self
        }
    }
}

/// A part of the site that is still to be looked at.
enum Unchecked {
    /// A directory that may have a page, the directory of the source that it stands for, and who may read that.
    Directory(Arc<OutputDirectory>, PathBuf, AllowedReaders),
    /// What one name of the source has in a directory of the site.
    Entry(Arc<EarlierDirectory>, OsString),
}

/// A directory of the site.
struct EarlierDirectory {
    directory: Arc<OutputDirectory>,
    source: PathBuf,
    allowed: AllowedReaders,
    entries: Entries,
    /// Each of the gallery's directories of folders and of originals, with what it has.
    folders: Vec<(Arc<OutputDirectory>, Entries)>,
    originals: Vec<(Arc<OutputDirectory>, Entries)>,
}

/// The names in a directory, and whether each is a directory.
type Entries = BTreeMap<OsString, bool>;

impl Unchecked {
    /// Gives the parts that lie in it.
    fn make_safe(&self, outputs: &Outputs) -> anyhow::Result<Vec<Unchecked>> {
        let (path, outcome) = match self {
            Self::Directory(directory, source, allowed) => (
                directory.path().to_owned(),
                make_directory_safe(outputs, directory, source, *allowed),
            ),
            Self::Entry(earlier, name) => (
                earlier.directory.path().join(name),
                earlier.make_entry_safe(outputs, name),
            ),
        };
        outcome.with_context(|| format!("cannot make {} safe to serve", shown(&path)))
    }
}

fn make_directory_safe(
    outputs: &Outputs,
    directory: &Arc<OutputDirectory>,
    source: &Path,
    allowed: AllowedReaders,
) -> io::Result<Vec<Unchecked>> {
    let mut earlier = EarlierDirectory {
        directory: Arc::clone(directory),
        source: source.to_owned(),
        allowed,
        entries: entries_of(directory)?,
        folders: Vec::new(),
        originals: Vec::new(),
    };
    let mut own_names = Vec::new();
    for (name, &is_directory) in &earlier.entries {
        if !TakenNames::could_have(name) {
            continue;
        }
        let path = directory.path().join(name);
        let shared = match GalleryName::called(name) {
            Some(GalleryName::Folders) if is_directory && !has_page(&path) => &mut earlier.folders,
            Some(GalleryName::Originals) if is_directory && !has_page(&path) => {
                &mut earlier.originals
            }
            _ if !is_directory && is_own_page(&path) => {
                // A page that this run has written may be closed further.
                let target = OutputName::derived(directory, name);
                outputs.set_readers(target, allowed.readers, Change::Close)?;
                own_names.push(name.clone());
                continue;
            }
            _ => continue,
        };
        if let Some(child) = child(outputs, directory, name) {
            outputs.set_directory_readers(&child, allowed.readers, allowed.change, || true)?;
            let entries = entries_of(&child)?;
            shared.push((child, entries));
            own_names.push(name.clone());
        }
    }
    for name in own_names {
        earlier.entries.remove(&name);
    }
    // Someone else's files stay within reach, and ours are closed one by one.
    let has_only_outputs = || earlier.has_only_outputs();
    outputs.set_directory_readers(directory, allowed.readers, allowed.change, has_only_outputs)?;
    let shared = earlier
        .folders
        .iter()
        .chain(&earlier.originals)
        .map(|(_, entries)| entries);
    let mut names = Vec::from_iter(
        shared
            .chain([&earlier.entries])
            .flat_map(Entries::keys)
            .cloned(),
    );
    names.sort_unstable();
    names.dedup();
    let earlier = Arc::new(earlier);
    Ok(names
        .into_iter()
        .map(|name| Unchecked::Entry(Arc::clone(&earlier), name))
        .collect())
}

impl EarlierDirectory {
    fn has_only_outputs(&self) -> bool {
        self.entries
            .iter()
            .all(|(name, &is_directory)| match is_directory {
                true => has_page(&self.directory.path().join(name)),
                false => self.is_copy(&self.directory, name),
            })
    }

    /// Whether the file `name` in `directory` is our copy of an original.
    fn is_copy(&self, directory: &OutputDirectory, name: &OsStr) -> bool {
        let is_passed_through = directory.path() == self.directory.path();
        let has_page_in = |parent: &OutputDirectory| has_page(&parent.path().join(name));
        has_mark(&directory.path().join(name))
            || self.folders.iter().any(|(folders, _)| has_page_in(folders))
            || (!is_passed_through && has_page_in(&self.directory))
    }

    fn make_entry_safe(&self, outputs: &Outputs, name: &OsStr) -> io::Result<Vec<Unchecked>> {
        let source = self.source.join(name);
        let allowed = self.allowed.of_entry(&source);
        let set_copy = |directory| {
            let target = OutputName::derived(directory, name);
            // A hard link to the source has its permissions.
            let stats = Stat::of_entry(&target.path())
                .ok()
                .zip(Stat::of_entry(&source).ok());
            let is_source = stats.is_some_and(|(copy, source)| copy.is_same_file(&source));
            if is_source {
                make_name_safe(outputs, target)
            } else {
                make_file_safe(outputs, target, allowed)
            }
        };
        let mut has_original = false;
        for (originals, _) in self
            .originals
            .iter()
            .filter(|(_, has)| has.contains_key(name))
        {
            if self.is_copy(originals, name) {
                set_copy(originals)?;
                has_original = true;
            }
        }
        for (folders, _) in self
            .folders
            .iter()
            .filter(|(_, has)| has.contains_key(name))
        {
            if let Some(folder) = child(outputs, folders, name) {
                make_folder_safe(outputs, &folder, allowed)?;
            }
        }
        match self.entries.get(name) {
            Some(false) if self.is_copy(&self.directory, name) => set_copy(&self.directory)?,
            Some(true) => {
                let Some(folder) = child(outputs, &self.directory, name) else {
                    return Ok(Vec::new());
                };
                let is_picture = has_original || folder.path().join(UNNAMED_ORIGINAL).is_file();
                if is_picture && !source.is_dir() {
                    make_folder_safe(outputs, &folder, allowed)?;
                } else if has_page(folder.path()) {
                    return Ok(vec![Unchecked::Directory(folder, source, allowed)]);
                }
            }
            _ => {}
        }
        Ok(Vec::new())
    }
}

/// Sets a picture's folder, and its files, to `allowed`.
fn make_folder_safe(
    outputs: &Outputs,
    folder: &Arc<OutputDirectory>,
    allowed: AllowedReaders,
) -> io::Result<()> {
    // The files in it are closed and opened together with it.
    let is_open = allowed.readers == Readers::Everyone && !folder.may_need_change(allowed.readers);
    let source_name = folder.path().file_name().unwrap_or_default();
    if is_open && !runnable::may_be_run(source_name) {
        return Ok(());
    }
    make_image_safe(outputs, folder, allowed)
}

/// The same for the folder of any image.
fn make_image_safe(
    outputs: &Outputs,
    folder: &Arc<OutputDirectory>,
    allowed: AllowedReaders,
) -> io::Result<()> {
    let is_ours = has_page(folder.path());
    for (name, is_directory) in entries_of(folder)? {
        if !is_ours && !has_mark(&folder.path().join(&name)) {
            continue;
        }
        let is_png = Path::new(&name)
            .extension()
            .is_some_and(|extension| extension == "png");
        let target = OutputName::derived(folder, &name);
        if !is_directory && is_png {
            make_file_safe(outputs, target, allowed)?;
        } else if name == UNNAMED_ORIGINAL || GalleryName::called(&name).is_some() {
            outputs.set_readers(target, allowed.readers, allowed.change)?;
        } else if names::image_named(&name).is_some()
            && let Some(image) = child(outputs, folder, &name)
        {
            make_image_safe(outputs, &image, allowed)?;
        }
    }
    outputs.set_directory_readers(folder, allowed.readers, allowed.change, || is_ours)
}

fn make_file_safe(
    outputs: &Outputs,
    target: OutputName,
    allowed: AllowedReaders,
) -> io::Result<()> {
    outputs.set_readers(target, allowed.readers, allowed.change)?;
    make_name_safe(outputs, target)
}

/// The file is kept, since its source may be gone.
fn make_name_safe(outputs: &Outputs, target: OutputName) -> io::Result<()> {
    let harmless = runnable::made_harmless(target.name);
    if harmless == target.name {
        Ok(())
    } else {
        outputs.rename(target, &harmless)
    }
}

/// Gives `None` for what is not a directory that may be written to.
fn child(
    outputs: &Outputs,
    parent: &Arc<OutputDirectory>,
    name: &OsStr,
) -> Option<Arc<OutputDirectory>> {
    outputs
        .child(parent, name, NewPermissions::ANY_DIRECTORY)
        .ok()
        .filter(|child| !child.is_new())
}

fn entries_of(directory: &OutputDirectory) -> io::Result<Entries> {
    let entry = |entry: io::Result<std::fs::DirEntry>| {
        let entry = entry?;
        Ok((entry.file_name(), entry.file_type()?.is_dir()))
    };
    directory.path().read_dir()?.map(entry).collect()
}

fn has_mark(path: &Path) -> bool {
    Stat::of_entry(path).is_ok_and(|stat| is_marked(path, &stat))
}

/// Whether a directory has a first page of ours, under its usual name or the next.
fn has_page(directory: &Path) -> bool {
    let usual = GalleryName::Page(1).name(&TakenNames::default());
    let next = GalleryName::Page(1).name(&TakenNames::among([&usual].into_iter()));
    [usual, next]
        .iter()
        .any(|name| is_own_page(&directory.join(name)))
}
