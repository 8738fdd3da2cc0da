//! Converting every bitmap under a directory.

use std::ffi::{OsStr, OsString};
use std::io;
use std::ops::ControlFlow;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, anyhow};
use foldhash::HashMap;
use parking_lot::RwLock;

use super::job::Job;
use super::outputs::{Access, Change, Directory, Existing, Target};
use super::plan::Route;
use super::tally::{Report, Tally};
use crate::cli::batch::{Batch, Found};
use crate::cli::report::{fault, shown};
use crate::error::{Error, Result};
use crate::source::{Permission, Readers, Stat};
use crate::view::names;

pub(super) fn convert(job: &Job, route: &Route, tally: &mut Tally) -> anyhow::Result<()> {
    let Route { input, output, naming } = route;
    let batch =
        Batch::new(input, job.options, job.jobs, job.skipped).with_context(|| shown(input))?;
    let access = access_of(input).with_context(|| shown(input))?;
    let top =
        job.outputs.top(output, *naming, Some(input), access).with_context(|| shown(output))?;
    job.outputs.make(&top).with_context(|| shown(output))?;
    batch.leave_out(Stat::of_path(output).with_context(|| shown(output))?);
    let tree = Mirror { job, input, top, known: RwLock::default() };
    let count = |path: PathBuf, outcome: Result<Report>| {
        let failure = |error| Report::failure(anyhow!(fault(&path, 0, &error)));
        tally.add(outcome.unwrap_or_else(failure));
        ControlFlow::Continue(())
    };
    batch.run(|found| tree.convert(found), count).with_context(|| shown(input))
}

/// A tree of outputs that has the directories of `input`.
struct Mirror<'a> {
    job: &'a Job<'a>,
    input: &'a Path,
    top: Arc<Directory>,
    /// By their paths in the tree.
    known: RwLock<HashMap<OsString, Arc<Directory>>>,
}

impl Mirror<'_> {
    fn convert(&self, found: &Found) -> Result<Report> {
        let Job { outputs, kind, all_images, .. } = *self.job;
        if self.top.is_among_sources() && found.is_view_of_sibling(kind) {
            return Err(Error::NotABitmap);
        }
        let within = &found.dir.dir.path;
        let name = names::flat(found.name, kind);
        if outputs.existing() == Existing::ReplaceOutdated
            && !all_images
            && let Ok(directory) = self.directory(within)
        {
            let target = Target::derived(&directory, &name);
            let stat = || found.stat().ok().flatten();
            if outputs.keeps_unread(target, &found.path(), stat, self.job.product()) {
                return Ok(Report::default());
            }
        }
        let is_taken = |name: &OsStr| {
            names::flat_source(name, kind).is_some_and(|source| found.has_sibling_picture(source))
        };
        found.read(|input| match self.directory(within) {
            Ok(directory) => self.job.convert(input, Target::derived(&directory, &name), is_taken),
            Err(error) => Report::failure(error.context(shown(&input.path))),
        })
    }

    fn directory(&self, within: &Path) -> anyhow::Result<Arc<Directory>> {
        let (Some(above), Some(name)) = (within.parent(), within.file_name()) else {
            return Ok(Arc::clone(&self.top));
        };
        if let Some(directory) = self.known.read().get(within.as_os_str()) {
            return Ok(Arc::clone(directory));
        }
        let parent = self.directory(above)?;
        let directory = self
            .child(&parent, name, &self.input.join(within))
            .with_context(|| format!("cannot write in {}", shown(&parent.path().join(name))))?;
        let mut known = self.known.write();
        Ok(Arc::clone(known.entry(within.into()).or_insert(directory)))
    }

    /// The directory for the outputs of `source`. It is closed to others if that has been since.
    fn child(
        &self,
        parent: &Arc<Directory>,
        name: &OsStr,
        source: &Path,
    ) -> io::Result<Arc<Directory>> {
        let outputs = self.job.outputs;
        let access = access_of(source)?;
        let directory = outputs.child(parent, name, access)?;
        if outputs.existing() != Existing::Refuse
            && directory.may_need_change(access.readers())
            && self.holds_only_outputs(&directory)
        {
            // Its files are still converted if it is someone else's, or has no permissions.
            let _ = outputs.set_directory_readers(&directory, access.readers(), Change::Follow);
        }
        Ok(directory)
    }

    fn holds_only_outputs(&self, directory: &Directory) -> bool {
        let ending = format!(".{}", self.job.kind.extension());
        let is_output = |entry: &std::fs::DirEntry| {
            entry.file_name().as_bytes().ends_with(ending.as_bytes())
                || entry.file_type().is_ok_and(|kind| kind.is_dir())
        };
        let Ok(mut entries) = directory.path().read_dir() else { return false };
        entries.all(|entry| entry.as_ref().is_ok_and(is_output))
    }
}

fn access_of(directory: &Path) -> io::Result<Access> {
    let stat = Stat::of_path(directory)?;
    Ok(Access::of_directory(&stat, Readers::of(directory, &stat, Permission::Search)))
}
