//! Converting every bitmap under a directory.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use parking_lot::Mutex;

use super::directories::Directories;
use super::job::{Job, Report};
use super::tally::Tally;
use crate::cli::batch::{Batch, Found};
use crate::cli::report::{fault, shown};
use crate::cli::skipped::Skipped;
use crate::error::Error;
use crate::options::Options;
use crate::source::{Jobs, Stat};
use crate::view::names;

/// What the trees of one run have in common.
pub(super) struct Trees<'a> {
    pub job: &'a Job,
    pub options: &'a Options,
    pub jobs: Jobs,
    pub directories: &'a Directories,
    pub skipped: &'a Mutex<Skipped>,
}

impl Trees<'_> {
    pub fn convert(&self, input: &Path, output: &Path, tally: &mut Tally) -> anyhow::Result<()> {
        let Self { job, directories, .. } = *self;
        let batch = Batch::new(input, self.options, self.jobs, self.skipped)
            .with_context(|| shown(input))?;
        directories.mirror(input, output, Path::new("")).with_context(|| shown(output))?;
        let output_stat = Stat::of_path(output).with_context(|| shown(output))?;
        let is_in_place = Stat::of_path(input).is_ok_and(|input| input.is_same_file(&output_stat));
        let convert = |found: &Found| {
            if is_in_place && found.is_view_of_sibling(job.kind) {
                return Err(Error::NotABitmap);
            }
            let within = &found.dir.dir.path;
            let file = output.join(within).join(names::flat(found.name, job.kind));
            // Resuming a large job then opens only the sources that it has not reached.
            if job.can_skip_unread(|| found.stat().ok().flatten(), &file) {
                return Ok(Report::default());
            }
            found.read(|opened| match directories.mirror(input, output, within) {
                Ok(()) => job.convert(opened, &file),
                Err(error) => Report::failure(anyhow!(error).context(shown(&output.join(within)))),
            })
        };
        let count = |path: PathBuf, outcome: Result<Report, Error>| {
            tally.add(
                outcome.unwrap_or_else(|error| Report::failure(anyhow!(fault(&path, 0, &error)))),
            );
            ControlFlow::Continue(())
        };
        batch.without(output_stat).run(convert, count).with_context(|| shown(input))
    }
}
