//! Going through every picture of a tree, several at a time, as `convert`, `info` and `check` do.

use std::ffi::OsStr;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::Mutex;

use super::inputs::{InputFile, join};
use super::panics;
use super::progress::Bar;
use super::skipped::Skipped;
use super::walk::{Visitor, WalkProgress, walk};
use crate::bitmap::Bitmap;
use crate::codec::reader::{Extent, Probe};
use crate::error::{Error, Result};
use crate::formats;
use crate::options::Options;
use crate::semaphore::Semaphore;
use crate::source::{Jobs, OpenDir, Source, Stat, Tree};
use crate::view::Document;

/// An image of more pixels than this keeps a core busy, and may take much memory.
const LARGE_IMAGE: u64 = 1 << 22;
/// An image that takes longer than this may be on storage that hangs.
const LONGEST_IMAGE: Duration = Duration::from_secs(60);

pub(super) struct Batch<'a> {
    root: &'a Path,
    pub tree: Tree,
    options: &'a Options,
    jobs: Jobs,
    /// Turns at large images. Slow storage adds jobs, but not for those.
    large: Semaphore,
    skipped: &'a Mutex<Skipped>,
    /// A directory that is not entered.
    excluded: OnceLock<Stat>,
}

/// A file that the walk has found.
pub(super) struct TreeFile<'a> {
    batch: &'a Batch<'a>,
    pub dir: &'a Arc<OpenDir>,
    pub name: &'a OsStr,
}

impl<'a> Batch<'a> {
    pub fn new(
        root: &'a Path,
        options: &'a Options,
        jobs: Jobs,
        skipped: &'a Mutex<Skipped>,
    ) -> io::Result<Self> {
        let large = Semaphore::new(jobs.least, LONGEST_IMAGE);
        Ok(Self {
            root,
            tree: Tree::fixed(root)?,
            options,
            jobs,
            large,
            skipped,
            excluded: OnceLock::new(),
        })
    }

    /// Keeps the walk out of one directory.
    pub fn leave_out(&self, directory: Stat) {
        self.excluded.get_or_init(|| directory);
    }

    /// Gives `take` what `work` makes of each file, less those that are not bitmaps, and a failure
    /// for each directory that cannot be read. They come in order, under the paths that messages give.
    pub fn run<T: Send>(
        &self,
        work: impl Fn(&TreeFile) -> Result<T> + Sync,
        mut take: impl FnMut(PathBuf, Result<T>) -> ControlFlow<()> + Send,
    ) -> io::Result<()> {
        let run = Run {
            batch: self,
            work,
            bar: Bar::show(),
        };
        walk(&self.tree, self.jobs, &run, |(path, outcome)| {
            take(join(self.root, path.as_ref()), outcome)
        })
    }
}

struct Run<'a, Work> {
    batch: &'a Batch<'a>,
    work: Work,
    bar: Bar,
}

impl<T: Send, Work: Fn(&TreeFile) -> Result<T> + Sync> Visitor for Run<'_, Work> {
    type Output = (PathBuf, Result<T>);

    fn enters(&self, directory: &Stat) -> bool {
        self.batch
            .excluded
            .get()
            .is_none_or(|excluded| !excluded.is_same_file(directory))
    }

    fn file(&self, dir: &Arc<OpenDir>, name: &OsStr) -> Option<Self::Output> {
        let found = TreeFile {
            batch: self.batch,
            dir,
            name,
        };
        match panics::as_error(|| (self.work)(&found)) {
            Err(Error::NotABitmap) => None,
            outcome => Some((join(&dir.dir.path, name), outcome)),
        }
    }

    fn failure(&self, path: PathBuf, error: io::Error) -> Self::Output {
        (path, Err(error.into()))
    }

    fn progress(&self, progress: WalkProgress) {
        self.bar.update(progress);
    }
}

impl TreeFile<'_> {
    /// Describes the file without opening it.
    pub fn stat(&self) -> io::Result<Option<Stat>> {
        self.dir.stat(self.name)
    }

    /// As messages give it.
    pub fn path(&self) -> PathBuf {
        join(
            self.batch.root,
            join(&self.dir.dir.path, self.name).as_ref(),
        )
    }

    /// How many images the file called `name` in its directory has. What is no bitmap has none.
    pub fn images_in_sibling(&self, name: &OsStr) -> usize {
        let Ok(file) = self.dir.open(name) else {
            return 0;
        };
        match Document::of_file(&file, name, self.batch.options, Extent::First) {
            Ok(Some(document)) => document.image_count(),
            _ => 0,
        }
    }

    /// Reads the file's headers, if it is a bitmap.
    pub fn open(&self) -> Result<InputFile> {
        let file = self.dir.open(self.name)?;
        let options = self.batch.options;
        let probe = |source: &dyn Source| -> Result<_> {
            let probe = Probe::new(source, self.name, options, Extent::All)?;
            Ok(Document::of(&probe)?.ok_or_else(|| formats::other_format(&probe)))
        };
        let document = file
            .examine(probe, Result::is_err)?
            .map_err(|other_format| {
                self.batch.skipped.lock().add(other_format);
                Error::NotABitmap
            })?;
        Ok(InputFile {
            path: self.path(),
            stat: Some(*file.stat()),
            bitmap: Bitmap::new(document, Box::new(file.keep()), options),
            dir: Some(Arc::clone(self.dir)),
        })
    }

    /// Hands the file to `work`, which may decode it, if it is a bitmap.
    pub fn read<T>(&self, work: impl FnOnce(&InputFile) -> T) -> Result<T> {
        let input = self.open()?;
        let _turn = (input.bitmap.most_pixels() > LARGE_IMAGE).then(|| self.batch.large.acquire(1));
        Ok(work(&input))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_one_file_fails_only_that_file() {
        let scratch = tempfile::tempdir().unwrap();
        for name in ["a", "b", "c"] {
            std::fs::write(scratch.path().join(name), "").unwrap();
        }
        let options = Options::default();
        let skipped = Mutex::default();
        let batch = Batch::new(scratch.path(), &options, Jobs::parallel(), &skipped).unwrap();
        let work = |found: &TreeFile| {
            assert!(found.name != "b", "it is b");
            Ok("done".to_owned())
        };
        let mut outcomes = Vec::new();
        let take = |_, outcome: Result<String>| {
            outcomes.push(outcome.unwrap_or_else(|error| error.to_string()));
            ControlFlow::Continue(())
        };
        batch.run(work, take).unwrap();
        let failure = "a bug in bitmapfs stopped the work on this file: it is b";
        assert_eq!(outcomes, ["done", failure, "done"]);
    }
}
