//! A directory that outputs may go in. It is made only when the first of them is written.
//!
//! Each is checked against the sources when it is looked up, so holding one is the proof that it
//! lies where it may be written to.

use std::ffi::OsStr;
use std::fs::DirBuilder;
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::permissions::{self, NewPermissions, Umask};
use super::sources::{FileIdentity, Sources};
use crate::source::{Kind, Readers, Stat};

/// Who chose a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli::convert) enum Naming {
    /// It stands on the command line. It may be a pipe, and a symlink there is meant.
    ByUser,
    /// It follows from the name of a source.
    Derived,
}

pub(in crate::cli::convert) struct OutputDirectory {
    /// As messages give it.
    path: PathBuf,
    canonical: PathBuf,
    /// `None` for the directory that the user has named.
    parent: Option<Arc<OutputDirectory>>,
    /// Whether the files in it are read by this run, as when a tree is converted into itself.
    is_among_sources: bool,
    access: NewPermissions,
    /// Whether it was missing when it was looked up.
    is_new: bool,
    exists: AtomicBool,
}

impl OutputDirectory {
    /// The top of the outputs of some named files, or of the tree `input`.
    pub(super) fn top(
        path: &Path,
        naming: Naming,
        input: Option<&Path>,
        access: NewPermissions,
        sources: &Sources,
    ) -> io::Result<Self> {
        let canonical = canonical_of(path)?;
        let is_new = !exists(&canonical)?;
        // A tree's walk leaves out its own outputs, but not those of other inputs.
        let input = input.and_then(FileIdentity::at);
        let is_walked = |above: &Path, stat: &Stat| {
            let is_left_out =
                above != canonical && input.as_ref().is_some_and(|input| input.is(above, stat));
            sources.is_tree(above, stat) && !is_left_out
        };
        let is_source = |above: &Path, stat: &Stat| sources.is_tree(above, stat);
        if naming == Naming::Derived && path.is_symlink() && any_above(&canonical, is_source) {
            return Err(link_into_source());
        }
        Ok(Self {
            path: path.to_owned(),
            parent: None,
            is_among_sources: sources.has_trees() && any_above(&canonical, is_walked),
            access,
            is_new,
            exists: AtomicBool::new(!is_new),
            canonical,
        })
    }

    pub(super) fn child(
        self: &Arc<Self>,
        name: &OsStr,
        access: NewPermissions,
        sources: &Sources,
    ) -> io::Result<Self> {
        let path = self.path.join(name);
        let mut canonical = self.canonical.join(name);
        let stat = match Stat::of_entry(&path).map_err(io::Error::from) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            stat => Some(stat?),
        };
        match stat {
            None => {}
            Some(
                stat @ Stat {
                    kind: Kind::Directory,
                    ..
                },
            ) => {
                let is_source = sources.is_tree(&canonical, &stat);
                if is_source && !self.is_among_sources {
                    return Err(io::Error::other("it is the source"));
                }
            }
            Some(Stat {
                kind: Kind::Symlink,
                ..
            }) if path.is_dir() => {
                canonical = path.canonicalize()?;
                self.refuse_link_into_source(&canonical, sources)?;
            }
            Some(_) => return Err(io::Error::other("it exists, and is not a directory")),
        }
        Ok(Self {
            path,
            canonical,
            parent: Some(Arc::clone(self)),
            is_among_sources: self.is_among_sources,
            access,
            is_new: stat.is_none(),
            exists: AtomicBool::new(stat.is_some()),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn canonical(&self) -> &Path {
        &self.canonical
    }

    pub fn is_among_sources(&self) -> bool {
        self.is_among_sources
    }

    /// Whether it holds nothing from before this run.
    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// Whether it is from before this run, and its permissions may not suit these readers.
    pub fn may_need_change(&self, readers: Readers) -> bool {
        let may_need_change = |stat| permissions::may_need_change(&stat, readers);
        !self.is_new && Stat::of_entry(&self.canonical).is_ok_and(may_need_change)
    }

    /// Fails if a symlink in this directory leads to the canonical `path`, and that is in a source.
    pub(super) fn refuse_link_into_source(&self, path: &Path, sources: &Sources) -> io::Result<()> {
        let mut top = self;
        while let Some(parent) = &top.parent {
            top = parent;
        }
        // The outputs may lie within the source, and a link may lead from one of them to another.
        let stays_among_outputs = !top.is_among_sources && path.starts_with(&top.canonical);
        let is_source = |above: &Path, stat: &Stat| {
            let holds_outputs = stays_among_outputs && top.canonical.starts_with(above);
            sources.is_tree(above, stat) && !holds_outputs
        };
        if sources.has_trees() && any_above(path, is_source) {
            return Err(link_into_source());
        }
        Ok(())
    }

    /// Makes it and those above it, if they are missing, and notes each in `made`.
    pub(super) fn make(&self, umask: Umask, made: &Mutex<Vec<PathBuf>>) -> io::Result<()> {
        if self.exists.load(Ordering::Acquire) {
            return Ok(());
        }
        match &self.parent {
            Some(parent) => parent.make(umask, made)?,
            None => make_above(&self.path, umask, made)?,
        }
        make_one(&self.path, self.access, umask, made)?;
        self.exists.store(true, Ordering::Release);
        Ok(())
    }
}

fn link_into_source() -> io::Error {
    io::Error::other("it is a symlink into the source")
}

fn make_above(path: &Path, umask: Umask, made: &Mutex<Vec<PathBuf>>) -> io::Result<()> {
    let is_missing = |above: &&Path| !above.as_os_str().is_empty() && !above.is_dir();
    let missing = Vec::from_iter(path.ancestors().skip(1).take_while(is_missing));
    for above in missing.into_iter().rev() {
        make_one(above, NewPermissions::ANY_DIRECTORY, umask, made)?;
    }
    Ok(())
}

fn make_one(
    path: &Path,
    access: NewPermissions,
    umask: Umask,
    made: &Mutex<Vec<PathBuf>>,
) -> io::Result<()> {
    match DirBuilder::new().mode(access.initial_mode()).create(path) {
        Ok(()) => {}
        // Another thread has just made it.
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists && path.is_dir() => {
            return Ok(());
        }
        Err(error) => return Err(error),
    }
    made.lock().push(path.to_owned());
    if access.needs_finishing() {
        access.finish(&permissions::open(path)?, umask);
    }
    Ok(())
}

fn exists(path: &Path) -> io::Result<bool> {
    match Stat::of_path(path).map_err(io::Error::from) {
        Ok(Stat {
            kind: Kind::Directory,
            ..
        }) => Ok(true),
        Ok(_) => Err(io::ErrorKind::NotADirectory.into()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}

/// Whether `test` holds for the canonical `path` or for a directory above it.
fn any_above(path: &Path, test: impl Fn(&Path, &Stat) -> bool) -> bool {
    path.ancestors()
        .any(|above| Stat::of_path(above).is_ok_and(|stat| test(above, &stat)))
}

/// The canonical path that `path` has, or will have once its missing directories are made.
fn canonical_of(path: &Path) -> io::Result<PathBuf> {
    let path = if path.as_os_str().is_empty() {
        Path::new(".")
    } else {
        path
    };
    let missing = match path.canonicalize() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => error,
        found => return found,
    };
    let mut canonical = match path.parent() {
        Some(parent) if path != Path::new(".") => canonical_of(parent)?,
        _ => return Err(missing),
    };
    match path.components().next_back() {
        Some(Component::ParentDir) => _ = canonical.pop(),
        Some(name) => canonical.push(name),
        None => {}
    }
    // After `missing/..` the path goes on through what exists.
    Ok(canonical.canonicalize().unwrap_or(canonical))
}
