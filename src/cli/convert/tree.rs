//! Converting every bitmap under a directory.

use std::ffi::{OsStr, OsString};
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, anyhow};
use foldhash::HashMap;
use parking_lot::RwLock;

use super::job::{Images, Job};
use super::outputs::{Existing, NewPermissions, OutputDirectory, OutputName, is_marked};
use super::plan::Route;
use super::tally::{Report, Tally};
use crate::cli::batch::{Batch, TreeFile};
use crate::cli::report::{fault, shown};
use crate::error::{Error, Result};
use crate::formats::ViewKind;
use crate::source::{Permission, Readers, Stat};
use crate::view::names;

pub(super) fn convert(job: &Job, route: &Route, tally: &mut Tally) -> anyhow::Result<()> {
    let Route {
        input,
        output,
        naming,
    } = route;
    let batch =
        Batch::new(input, job.options, job.jobs, job.skipped).with_context(|| shown(input))?;
    let access = access_of(input).with_context(|| shown(input))?;
    let top = job
        .outputs
        .top(output, *naming, Some(input), access)
        .with_context(|| shown(output))?;
    job.outputs.make(&top).with_context(|| shown(output))?;
    batch.leave_out(Stat::of_path(output).with_context(|| shown(output))?);
    let tree = OutputTree {
        job,
        input,
        top,
        known: RwLock::default(),
    };
    let count = |path: PathBuf, outcome: Result<Report>| {
        let failure = |error| Report::failure(anyhow!(fault(&path, 0, &error)));
        tally.add(outcome.unwrap_or_else(failure));
        ControlFlow::Continue(())
    };
    batch
        .run(|tree_file| tree.convert(tree_file), count)
        .with_context(|| shown(input))
}

/// A tree of outputs that has the directories of `input`.
struct OutputTree<'a> {
    job: &'a Job<'a>,
    input: &'a Path,
    top: Arc<OutputDirectory>,
    /// By their paths in the tree.
    known: RwLock<HashMap<OsString, Arc<OutputDirectory>>>,
}

impl OutputTree<'_> {
    fn convert(&self, tree_file: &TreeFile) -> Result<Report> {
        let Job {
            outputs,
            kind,
            images,
            ..
        } = *self.job;
        if self.top.is_among_sources() && is_earlier_output(tree_file, kind) {
            return Err(Error::NotABitmap);
        }
        let within = &tree_file.dir.dir.path;
        let name = names::flat(tree_file.name, kind);
        if outputs.existing() == Existing::ReplaceOutdated
            && images == Images::First
            && let Ok(directory) = self.directory(within)
        {
            let target = OutputName::derived(&directory, &name);
            let stat = || tree_file.stat().ok().flatten();
            if outputs.keeps_unread(target, &tree_file.path(), stat, self.job.product()) {
                return Ok(Report::default());
            }
        }
        let is_taken = |name: &OsStr| {
            names::flat_source(name, kind)
                .is_some_and(|source| tree_file.images_in_sibling(source) > 0)
        };
        tree_file.read(|input| match self.directory(within) {
            Ok(directory) => {
                self.job
                    .convert(input, OutputName::derived(&directory, &name), is_taken)
            }
            Err(error) => Report::failure(error.context(shown(&input.path))),
        })
    }

    fn directory(&self, within: &Path) -> anyhow::Result<Arc<OutputDirectory>> {
        let (Some(above), Some(name)) = (within.parent(), within.file_name()) else {
            return Ok(Arc::clone(&self.top));
        };
        if let Some(directory) = self.known.read().get(within.as_os_str()) {
            return Ok(Arc::clone(directory));
        }
        let parent = self.directory(above)?;
        let directory = access_of(&self.input.join(within))
            .and_then(|access| self.job.outputs.child_of_tree(&parent, name, access))
            .with_context(|| format!("cannot write in {}", shown(&parent.path().join(name))))?;
        let mut known = self.known.write();
        Ok(Arc::clone(known.entry(within.into()).or_insert(directory)))
    }
}

/// Whether a file in a tree that is converted into itself has the name of a view of a picture beside it.
fn is_earlier_output(tree_file: &TreeFile, kind: ViewKind) -> bool {
    let is_source = |name: &OsStr| {
        if tree_file.images_in_sibling(name) > 0 {
            return true;
        }
        let Some((first, image)) = names::without_image(name) else {
            return false;
        };
        let is_marked =
            || matches!(tree_file.stat(), Ok(Some(stat)) if is_marked(&tree_file.path(), &stat));
        match tree_file.images_in_sibling(first) {
            0 => false,
            // The picture may have lost that image since.
            count => image < count || is_marked(),
        }
    };
    if names::checksum_in(tree_file.name, kind).is_none() {
        return names::flat_source(tree_file.name, kind).is_some_and(is_source);
    }
    // The name has been shortened, so the source's can only be searched for.
    let entries = tree_file.dir.entries().unwrap_or_default();
    entries
        .iter()
        .any(|entry| names::flat(&entry.name, kind) == tree_file.name && is_source(&entry.name))
}

fn access_of(directory: &Path) -> io::Result<NewPermissions> {
    let stat = Stat::of_path(directory)?;
    Ok(NewPermissions::of_directory(
        &stat,
        Readers::of(directory, &stat, Permission::Search),
    ))
}
