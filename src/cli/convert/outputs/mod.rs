//! The one owner of all that `convert` makes, replaces, removes or closes to others.
//!
//! Files, trees and sites say what they want at a name, and [`Outputs`] decides whether that may be.
//! The code that changes the disk is private to this module. What holds:
//!
//! - No input is replaced, and no symlink leads a write into a source.
//! - A name is written by one source in a run. A second one fails.
//! - A name that follows from a source's is only ever written as a regular file.
//! - `--update` keeps a file whose mark says that it was made from this version of its source, with
//!   these options. It goes by times or by content only where there is no mark.
//! - No output is written more open than its source.

mod claims;
mod directory;
mod draft;
mod existing;
mod mark;
mod occupant;
mod own;
mod pages;
mod permissions;
mod rename;
mod request;
mod sources;
mod stream;
mod target;
mod temporary;
mod times;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use anyhow::anyhow;
use parking_lot::Mutex;

use self::claims::Claims;
pub(super) use self::directory::{Naming, OutputDirectory};
use self::draft::Draft;
pub(super) use self::existing::Existing;
use self::mark::{Mark, SourceImage};
pub(super) use self::mark::{Product, is_marked};
use self::occupant::{Occupant, OldFile};
pub(super) use self::pages::{is_own_page, read_page};
use self::permissions::Umask;
pub(super) use self::permissions::{Change, NewPermissions};
pub(super) use self::request::{Evidence, OutputRequest, Ownership, WriteFault};
pub(super) use self::sources::Sources;
pub(super) use self::stream::is_stream;
pub(super) use self::target::OutputName;
use self::times::Freshness;
use crate::source::{Readers, Stat};

/// What became of one output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Done {
    Kept,
    Written,
    WrittenFromOldVersion,
}

pub(super) struct Outputs<'a> {
    existing: Existing,
    sources: Sources<'a>,
    claims: Claims,
    umask: Umask,
    /// The directories that this run has made.
    made: Mutex<Vec<PathBuf>>,
}

/// Directories.
impl<'a> Outputs<'a> {
    /// Call it before any other thread makes a file, since it has to set the umask to learn it.
    pub fn new(existing: Existing, sources: Sources<'a>) -> Self {
        Self {
            existing,
            sources,
            claims: Claims::default(),
            umask: Umask::of_process(),
            made: Mutex::default(),
        }
    }

    pub fn existing(&self) -> Existing {
        self.existing
    }

    /// The directory for the outputs of some named files, or of the tree `input`.
    pub fn top(
        &self,
        path: &Path,
        naming: Naming,
        input: Option<&Path>,
        access: NewPermissions,
    ) -> io::Result<Arc<OutputDirectory>> {
        OutputDirectory::top(path, naming, input, access, &self.sources).map(Arc::new)
    }

    /// The directory `name` in `parent`, which gets `access` if it has to be made.
    pub fn child(
        &self,
        parent: &Arc<OutputDirectory>,
        name: &OsStr,
        access: NewPermissions,
    ) -> io::Result<Arc<OutputDirectory>> {
        parent.child(name, access, &self.sources).map(Arc::new)
    }

    /// As [`Outputs::child`], for a plain tree of outputs. One that is there already is closed to
    /// others if its source has been since.
    pub fn child_of_tree(
        &self,
        parent: &Arc<OutputDirectory>,
        name: &OsStr,
        access: NewPermissions,
    ) -> io::Result<Arc<OutputDirectory>> {
        let directory = self.child(parent, name, access)?;
        if self.existing != Existing::Refuse {
            let has_only_outputs = || own::has_only_own_files(directory.path());
            let change = Change::UnlessReopened;
            // Its files are converted even if it is another user's.
            let _ =
                self.set_directory_readers(&directory, access.readers(), change, has_only_outputs);
        }
        Ok(directory)
    }

    pub fn make(&self, directory: &OutputDirectory) -> io::Result<()> {
        directory.make(self.umask, &self.made)
    }

    /// Removes a directory of outputs, if nothing is left in it.
    pub fn remove_if_empty(&self, directory: &OutputDirectory) {
        if self.existing != Existing::Refuse && !directory.is_among_sources() {
            let _ = fs::remove_dir(directory.path());
        }
    }

    /// Removes a directory to make way for a file, if bitmapfs wrote all that is in it.
    pub fn remove_if_own(&self, directory: &OutputDirectory) -> io::Result<()> {
        let path = directory.path();
        let may_remove = self.existing != Existing::Refuse && !directory.is_among_sources();
        if may_remove && !path.is_symlink() && own::has_only_own_files(path) {
            fs::remove_dir_all(path)?;
        }
        Ok(())
    }

    /// Removes the directories that this run has made and that have nothing in them.
    pub fn remove_unused_directories(self) {
        let mut made = self.made.into_inner();
        made.sort_unstable();
        for directory in made.iter().rev() {
            let _ = fs::remove_dir(directory);
        }
    }
}

/// Views and copies of sources.
impl Outputs<'_> {
    /// Whether `target` can be kept as the first image of a source that has not been opened.
    /// Resuming a large job then opens only the sources that it has not reached.
    pub fn keeps_unread(
        &self,
        target: OutputName,
        source: &Path,
        stat: impl FnOnce() -> Option<Stat>,
        product: Product,
    ) -> bool {
        if self.existing != Existing::ReplaceOutdated || target.directory.is_new() {
            return false;
        }
        let Ok(Occupant::File(old)) = Occupant::of(target, &self.sources) else {
            return false;
        };
        let Some(stat) = stat() else { return false };
        let is_current = match Mark::read(&old.path) {
            Some(mark) => {
                mark.describes(&old.stat) && mark.is_of(SourceImage::new(source, 0), &stat, product)
            }
            None => !old.is_linked && Freshness::of(&old.stat, &stat) == Freshness::Current,
        };
        is_current && self.claims.claim(target, source, 0).is_ok()
    }

    /// Writes `request` to `target`, unless what is there is up to date.
    pub fn write(&self, target: OutputName, request: &OutputRequest) -> Result<Done, WriteFault> {
        // A picture that cannot be converted takes no name, and makes no directory.
        request.check()?;
        if target.naming == Naming::ByUser && is_stream(&target.path()) {
            let stream = stream::open(&target.path(), &self.sources)?;
            request.write_to(&stream)?;
            draft::check_close(&stream)?;
            return Ok(Done::Written);
        }
        self.with_occupant(target, |occupant| {
            self.claims
                .claim(target, &request.input.path, request.image)?;
            match self.existing.is_to_be_written(occupant, target, request)? {
                true => self.write_over(occupant, target, request),
                false => Ok(Some(Done::Kept)),
            }
        })
    }

    /// Gives `None` if nothing had the name, and something has it by now.
    fn write_over(
        &self,
        occupant: &Occupant,
        target: OutputName,
        request: &OutputRequest,
    ) -> Result<Option<Done>, WriteFault> {
        self.make(target.directory)?;
        let path = occupant.path(target);
        let draft = Draft::new(&path, request.access(), occupant.stat(), self.umask)?;
        let len = request.write_to(draft.file())?;
        let is_marked = request
            .mark(len)
            .is_some_and(|mark| mark.write(draft.file()));
        let has_name = occupant.give_way_to(draft)?;
        if !has_name {
            return Ok(None);
        }
        let Some(now) = request.changed_source() else {
            return Ok(Some(Done::Written));
        };
        if !is_marked {
            times::make_older(&path, &now)?;
        }
        Ok(Some(Done::WrittenFromOldVersion))
    }

    /// Has `write` decide by what is at `target`. If another run has taken the name meanwhile, so
    /// that `write` gives `None`, it decides again.
    fn with_occupant<E: From<anyhow::Error>>(
        &self,
        target: OutputName,
        write: impl Fn(&Occupant) -> Result<Option<Done>, E>,
    ) -> Result<Done, E> {
        if let Some(done) = write(&self.occupant(target)?)? {
            return Ok(done);
        }
        let done = write(&Occupant::of(target, &self.sources)?)?;
        done.ok_or_else(|| anyhow!("another program keeps making and removing it").into())
    }

    /// Removes the file at `target`, if it is an output of this image of this source. Says whether
    /// it did. That is for a name which the source, as it is now, no longer needs.
    pub fn remove(&self, target: OutputName, request: &OutputRequest) -> io::Result<bool> {
        let Some(old) = self.removable(target) else {
            return Ok(false);
        };
        let is_own = match Mark::read(&old.path) {
            Some(mark) => mark.is_earlier_output(request.origin(), &old.stat),
            None => request.ownership.may_remove(&old.path),
        };
        if is_own {
            fs::remove_file(&old.path)?;
        }
        Ok(is_own)
    }

    fn removable(&self, target: OutputName) -> Option<OldFile> {
        match self.occupant(target) {
            Ok(Occupant::File(old)) if !old.is_linked && self.existing != Existing::Refuse => {
                Some(old)
            }
            _ => None,
        }
    }

    /// A new directory is not looked into, which saves a system call for each file.
    fn occupant(&self, target: OutputName) -> anyhow::Result<Occupant> {
        if target.directory.is_new() {
            return Ok(Occupant::Nothing);
        }
        Occupant::of(target, &self.sources)
    }
}

/// Pages, and the permissions of what earlier runs wrote.
impl Outputs<'_> {
    /// Fails if a page could not be written to `target`.
    pub fn check_page(&self, target: OutputName) -> anyhow::Result<()> {
        self.existing.check_page(&self.occupant(target)?)
    }

    /// Makes `text` the content of `target`.
    pub fn write_page(
        &self,
        target: OutputName,
        text: &str,
        access: NewPermissions,
    ) -> anyhow::Result<Done> {
        self.claims.claim(target, &target.path(), 0)?;
        self.with_occupant(target, |occupant| {
            if self.existing == Existing::ReplaceOutdated && pages::holds(occupant, text) {
                self.set_readers(target, access.readers(), Change::CloseOrOpen)?;
                return Ok(Some(Done::Kept));
            }
            self.existing.check_page(occupant)?;
            self.make(target.directory)?;
            let has_name = pages::write(target, occupant, text, access, self.umask)?;
            Ok(has_name.then_some(Done::Written))
        })
    }

    /// Gives other content to a page that this run has made. There is no earlier one to keep whole,
    /// so this need not wait for the disk as replacing does.
    pub fn redo_new_page(
        &self,
        target: OutputName,
        text: &str,
        access: NewPermissions,
    ) -> anyhow::Result<Done> {
        if let Occupant::File(new) = Occupant::of(target, &self.sources)?
            && !new.is_linked
            && is_own_page(&new.path)
        {
            fs::remove_file(&new.path)?;
        }
        self.write_page(target, text, access)
    }

    /// Removes the file at `target`, if bitmapfs wrote it, to make way for a directory.
    pub fn make_way(&self, target: OutputName) -> io::Result<()> {
        match self.removable(target) {
            Some(old) if own::is_own_file(&old.path, &old.stat) => fs::remove_file(&old.path),
            _ => Ok(()),
        }
    }

    /// Gives the output at `target` another name beside it, unless that is taken.
    pub fn rename(&self, target: OutputName, name: &OsStr) -> io::Result<()> {
        let Some(old) = self.removable(target) else {
            return Ok(());
        };
        let new = OutputName::derived(target.directory, name).path();
        rename::rename_if_free(&old.path, &new)
    }

    /// Removes the file at `target`, if it is a page that bitmapfs wrote. Says whether it did.
    pub fn remove_page(&self, target: OutputName) -> io::Result<bool> {
        match self.removable(target) {
            Some(old) if is_own_page(&old.path) => fs::remove_file(&old.path).map(|()| true),
            _ => Ok(false),
        }
    }

    /// Suits the permissions of the output at `target` to these readers.
    pub fn set_readers(
        &self,
        target: OutputName,
        readers: Readers,
        change: Change,
    ) -> io::Result<()> {
        match Occupant::of(target, &self.sources) {
            Ok(Occupant::File(old)) if !old.is_linked => {
                permissions::adjust(&old.path, &old.stat, readers, change, || true)
            }
            _ => Ok(()),
        }
    }

    /// The same for a directory. If it needs a change, `has_only_outputs` is asked first.
    pub fn set_directory_readers(
        &self,
        directory: &OutputDirectory,
        readers: Readers,
        change: Change,
        has_only_outputs: impl FnOnce() -> bool,
    ) -> io::Result<()> {
        if directory.is_new() || directory.is_among_sources() {
            return Ok(());
        }
        let path = directory.canonical();
        permissions::adjust(
            path,
            &Stat::of_entry(path)?,
            readers,
            change,
            has_only_outputs,
        )
    }
}
