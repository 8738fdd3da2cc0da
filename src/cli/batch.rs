//! Going through every file of a tree, several at a time, as `convert` and `check` do.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use parking_lot::Mutex;

use super::inputs::Input;
use crate::bitmap::Bitmap;
use crate::codec::reader::Extent;
use crate::error::{Error, Result};
use crate::formats::{self, Format, ViewKind};
use crate::options::{Formats, Group, Options};
use crate::semaphore::Semaphore;
use crate::source::{Dir, Jobs, OpenDir, Place, SourceFile, Stat, Tree, Walk, overlap};
use crate::view::names;

/// An image of more pixels than this keeps a core busy, and may take much memory.
const LARGE_IMAGE: u64 = 1 << 22;
/// An image that takes longer than this may be on storage that hangs.
const LONGEST_IMAGE: Duration = Duration::from_secs(60);

pub(super) struct Batch<'a> {
    root: &'a Path,
    tree: Tree,
    /// The directory that was opened last, which most files share with the one before.
    latest_dir: Mutex<Option<Arc<OpenDir>>>,
    options: &'a Options,
    jobs: Jobs,
    /// Turns at large images. Slow storage adds jobs, but not for those.
    large: Semaphore,
    skipped: &'a Mutex<Skipped>,
}

/// A file that the walk has found.
pub(super) struct Found<'a> {
    batch: &'a Batch<'a>,
    dir: Arc<OpenDir>,
    pub place: &'a Place,
}

/// What became of a file or a directory, under the path that messages give.
pub(super) type Outcome<T> = (PathBuf, Result<T>);

impl<'a> Batch<'a> {
    pub fn new(
        root: &'a Path,
        options: &'a Options,
        jobs: Jobs,
        skipped: &'a Mutex<Skipped>,
    ) -> io::Result<Self> {
        let large = Semaphore::new(jobs.least, LONGEST_IMAGE);
        let (tree, latest_dir) = (Tree::fixed(root)?, Mutex::new(None));
        Ok(Self { root, tree, latest_dir, options, jobs, large, skipped })
    }

    /// Gives what `work` makes of each file, less those that are not bitmaps, and then a failure
    /// for each directory that could not be read. Directories that `skip` picks are not entered.
    pub fn run<T: Send>(
        &self,
        skip: impl Fn(&Stat) -> bool + Sync,
        work: impl Fn(&Found) -> Result<T> + Sync,
    ) -> io::Result<Vec<Outcome<T>>> {
        let walk = Walk::of(&self.tree, self.jobs, skip)?;
        let bar = progress_bar(walk.files.len());
        let outcomes = overlap(&walk.files, self.jobs, |place| {
            let dir = self.open_dir(&place.dir).map_err(Error::from);
            let outcome = dir.and_then(|dir| work(&Found { batch: self, dir, place }));
            bar.inc(1);
            (!matches!(outcome, Err(Error::NotABitmap)))
                .then(|| (self.root.join(place.path()), outcome))
        });
        bar.finish_and_clear();
        let failures = walk
            .failures
            .into_iter()
            .map(|(path, error)| (self.root.join(path), Err(error.into())));
        Ok(outcomes.into_iter().flatten().chain(failures).collect())
    }

    fn open_dir(&self, dir: &Arc<Dir>) -> io::Result<Arc<OpenDir>> {
        if let Some(open) =
            self.latest_dir.lock().as_ref().filter(|open| Arc::ptr_eq(&open.dir, dir))
        {
            return Ok(Arc::clone(open));
        }
        let open = Arc::new(self.tree.open_dir(dir)?);
        let _earlier = self.latest_dir.lock().replace(Arc::clone(&open));
        Ok(open)
    }
}

impl Found<'_> {
    /// Describes the file without opening it.
    pub fn stat(&self) -> io::Result<Option<Stat>> {
        self.dir.stat(&self.place.name)
    }

    /// Whether another bitmap in its directory would be converted to a file of its name.
    pub fn is_view_of_sibling(&self, kind: ViewKind) -> bool {
        let is_bitmap = |name: &OsStr| {
            let open =
                |file| Bitmap::from_file(name, Arc::new(file), self.batch.options, Extent::First);
            self.dir.open(name).is_ok_and(|file| open(file).is_ok())
        };
        let (name, entries) = (&*self.place.name, || self.dir.entries().unwrap_or_default());
        let sources = match names::checksum_in(name, kind) {
            Some(_) => entries()
                .into_iter()
                .map(|entry| entry.name)
                .filter(|source| names::flat(source, kind) == name)
                .collect(),
            None => Vec::from_iter(names::flat_source(name, kind).map(OsStr::to_owned)),
        };
        sources
            .iter()
            .any(|source| is_bitmap(source) || names::without_image(source).is_some_and(is_bitmap))
    }

    /// Opens the file and hands it to `work`, if it is a bitmap.
    pub fn read<T>(&self, work: impl FnOnce(&Input) -> T) -> Result<T> {
        let file = Arc::new(self.dir.open(&self.place.name)?.keep());
        let bitmap = match Bitmap::from_file(
            &self.place.name,
            Arc::clone(&file),
            self.batch.options,
            Extent::All,
        ) {
            Err(Error::NotABitmap) => {
                let format = self.other_format(&file);
                self.batch.skipped.lock().add(format);
                return Err(Error::NotABitmap);
            }
            bitmap => bitmap?,
        };
        let _turn = (bitmap.most_pixels() > LARGE_IMAGE).then(|| self.batch.large.acquire(1));
        let input = Input {
            path: self.batch.root.join(self.place.path()),
            bitmap,
            stat: Some(*file.stat()),
            dir: Some(Arc::clone(&self.dir)),
        };
        Ok(work(&input))
    }

    /// The format that another `--formats` would find in a file.
    fn other_format(&self, file: &SourceFile) -> Option<Format> {
        let options = Options { formats: Formats::ALL, ..*self.batch.options };
        let probed = file.read_together(|source| {
            formats::probe(source, &self.place.name, &options, Extent::First)
        });
        probed.ok()?.ok()?.map(|contents| contents.format)
    }
}

/// The files that were passed over as not bitmaps.
#[derive(Default)]
pub(super) struct Skipped {
    pub count: usize,
    /// How many of them are in a format that is off.
    readable: usize,
    formats: BTreeSet<&'static str>,
    /// The smallest group that has all of those formats.
    group: Option<Group>,
}

impl Skipped {
    fn add(&mut self, format: Option<Format>) {
        self.count += 1;
        if let Some(format) = format {
            self.readable += 1;
            self.formats.insert(format.name());
            self.group = self.group.max(Some(format.group()));
        }
    }

    /// The end of a summary, if another `--formats` would read some of them.
    pub fn hint(&self) -> String {
        let formats = Vec::from_iter(self.formats.iter().copied()).join(", ");
        let hint = |group: Group| {
            format!("; --formats {} would read {} more ({formats})", group.name(), self.readable)
        };
        self.group.map(hint).unwrap_or_default()
    }
}

/// A bar that shows only if standard error is a terminal.
fn progress_bar(files: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left");
    ProgressBar::new(files as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
