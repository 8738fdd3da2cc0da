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
mod mark;
mod occupant;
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

use anyhow::{anyhow, bail};
use parking_lot::Mutex;

use self::claims::Claims;
pub(super) use self::directory::{Naming, OutputDirectory};
use self::draft::Draft;
use self::mark::{Mark, SourceImage};
pub(super) use self::mark::{Product, is_marked};
use self::occupant::{Occupant, OldFile};
pub(super) use self::pages::{is_own_page, read_page};
use self::permissions::Umask;
pub(super) use self::permissions::{Change, NewPermissions};
use self::request::OutputState;
pub(super) use self::request::{Evidence, OutputRequest, Ownership, WriteFault};
pub(super) use self::sources::Sources;
pub(super) use self::stream::is_stream;
pub(super) use self::target::OutputName;
use self::times::Freshness;
use crate::source::{Readers, Stat};

/// What to do about an output that exists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Existing {
    Refuse,
    Replace,
    ReplaceOutdated,
}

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

    pub fn make(&self, directory: &OutputDirectory) -> io::Result<()> {
        directory.make(self.umask, &self.made)
    }

    /// Removes a directory of outputs, if nothing is left in it.
    pub fn remove_if_empty(&self, directory: &OutputDirectory) {
        if self.existing != Existing::Refuse && !directory.is_among_sources() {
            let _ = fs::remove_dir(directory.path());
        }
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
            match self.is_to_be_written(occupant, target, request)? {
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

    /// Fails if `occupant` would have to be replaced, and must not be.
    fn is_to_be_written(
        &self,
        occupant: &Occupant,
        target: OutputName,
        request: &OutputRequest,
    ) -> Result<bool, WriteFault> {
        let old = match occupant {
            Occupant::Nothing => return Ok(true),
            _ if self.existing == Existing::Refuse => return Err(needs_force("it exists").into()),
            Occupant::DanglingLink if target.naming == Naming::ByUser => return Ok(true),
            Occupant::DanglingLink => {
                self.require_force("it is a symlink that leads nowhere")?;
                return Ok(true);
            }
            Occupant::File(old) => old,
        };
        if request
            .input
            .stat
            .is_some_and(|source| source.is_same_file(&old.stat))
        {
            // A hard link is as good as a copy.
            return match request.product {
                Product::Original => Ok(false),
                Product::View(..) => Err(anyhow!("it is the source itself").into()),
            };
        }
        let mark = Mark::read(&old.path);
        let is_own = mark.is_some_and(|mark| mark.is_earlier_output(request.origin(), &old.stat));
        if self.existing == Existing::ReplaceOutdated {
            match request.state_of(old, mark)? {
                OutputState::Outdated => {}
                OutputState::Current => return Ok(false),
                OutputState::Identical => {
                    adopt(old, request);
                    return Ok(false);
                }
            }
        }
        if old.is_linked && target.naming == Naming::Derived && !is_own {
            self.require_force("it is a symlink to a file that is not its earlier output")?;
        }
        if !is_own {
            self.check_foreign(old, mark, target, request)?;
        }
        Ok(true)
    }

    /// Fails unless a file that no mark shows to be the source's earlier output may be replaced.
    fn check_foreign(
        &self,
        old: &OldFile,
        mark: Option<Mark>,
        target: OutputName,
        request: &OutputRequest,
    ) -> anyhow::Result<()> {
        let is_anothers_output = mark.is_some_and(|mark| mark.covers(&old.stat));
        let is_source = target.directory.is_among_sources()
            && (is_anothers_output || !request.could_have_made(old));
        if is_source && request.would_read(old) {
            bail!("it is a picture of the source, and not known to be an earlier output");
        }
        if is_source {
            self.require_force(
                "it is a file of the source, and not known to be an earlier output",
            )?;
        }
        if !is_anothers_output && !request.ownership.may_replace(&old.path) {
            self.require_force("bitmapfs did not write it")?;
        }
        Ok(())
    }

    fn require_force(&self, why: &str) -> anyhow::Result<()> {
        if self.existing == Existing::Replace {
            Ok(())
        } else {
            Err(needs_force(why))
        }
    }
}

/// Pages, and the permissions of what earlier runs wrote.
impl Outputs<'_> {
    /// Fails if a page could not be written to `target`.
    pub fn check_page(&self, target: OutputName) -> anyhow::Result<()> {
        self.check_occupant_of_page(&self.occupant(target)?)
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
            self.check_occupant_of_page(occupant)?;
            self.make(target.directory)?;
            let has_name = pages::write(target, occupant, text, access, self.umask)?;
            Ok(has_name.then_some(Done::Written))
        })
    }

    /// Removes the file at `target`, if bitmapfs wrote it, to make way for a directory.
    pub fn make_way(&self, target: OutputName) -> io::Result<()> {
        match self.removable(target) {
            Some(old) if is_marked(&old.path, &old.stat) || is_own_page(&old.path) => {
                fs::remove_file(&old.path)
            }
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

    fn check_occupant_of_page(&self, occupant: &Occupant) -> anyhow::Result<()> {
        match occupant {
            Occupant::Nothing => Ok(()),
            Occupant::File(old) if is_own_page(&old.path) => match self.existing {
                Existing::Refuse => bail!(
                    "it exists (--update brings a gallery up to date, and --force writes all of it \
                     again)"
                ),
                Existing::Replace | Existing::ReplaceOutdated => Ok(()),
            },
            _ => self.require_force("it exists, and is not a page that bitmapfs wrote"),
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

/// Marks a file that has the bytes of `request`. If that fails it is only compared again.
fn adopt(old: &OldFile, request: &OutputRequest) {
    if let Some(mark) = request.mark(old.stat.version.size)
        && let Ok(file) = permissions::open(&old.path)
    {
        mark.write(&file);
    }
}

fn needs_force(why: &str) -> anyhow::Error {
    anyhow!("{why} (--force replaces it)")
}
