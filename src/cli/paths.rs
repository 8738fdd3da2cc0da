//! The operands of `info` and `check`: files, and directories that are searched for pictures.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;

use super::batch::{Batch, TreeFile};
use super::inputs::{InputFile, is_directory};
use super::panics;
use super::skipped::Skipped;
use crate::error::Result;
use crate::options::Options;
use crate::source::{Jobs, overlap};

/// So many named files are worked on side by side. A directory has all the jobs to itself.
const TOGETHER: usize = 256;

/// Gives `take`, in order, what `named` makes of each file among `paths`, and what `found` makes of
/// each picture in a directory. This ends early only if `take` fails.
pub(super) fn for_each_picture<T: Send>(
    paths: &[PathBuf],
    options: &Options,
    jobs: Jobs,
    named: impl Fn(&InputFile) -> T + Sync,
    found: impl Fn(&TreeFile) -> Result<T> + Sync,
    mut take: impl FnMut(&Path, Result<T>) -> io::Result<()> + Send,
) -> io::Result<Skipped> {
    let skipped = Mutex::default();
    for paths in paths.chunks(TOGETHER) {
        let files = overlap(paths, jobs, |path| {
            let work = || InputFile::named(path, options).map(|input| named(&input));
            (!is_directory(path)).then(|| panics::as_error(work))
        });
        for (path, file) in paths.iter().zip(files) {
            if let Some(outcome) = file {
                take(path, outcome)?;
                continue;
            }
            let mut taken = Ok(());
            let pass_on = |path: PathBuf, outcome| {
                taken = take(&path, outcome);
                if taken.is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            match Batch::new(path, options, jobs, &skipped)
                .and_then(|batch| batch.run(&found, pass_on))
            {
                Ok(()) => taken?,
                Err(error) => take(path, Err(error.into()))?,
            }
        }
    }
    Ok(skipped.into_inner())
}
