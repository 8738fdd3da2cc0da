//! `bitmapfs convert`: one file or a whole tree, through the same views as the mount.

mod destination;
mod freshness;
mod job;
mod output;
mod temporary;

use std::fs::{self, DirBuilder};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, anyhow};
use parking_lot::Mutex;

use self::job::{Existing, Job, Report};
use super::args::{ConvertArgs, usage_error};
use super::batch::{Batch, Found, Skipped};
use super::inputs::{Input, is_dash, is_directory};
use super::report::{exit_code, fault, is_broken_pipe, say, shown};
use crate::error::Error;
use crate::formats::{Format, ViewKind};
use crate::options::Options;
use crate::source::Stat;
use crate::view::names;

pub(super) fn run(args: &ConvertArgs) -> anyhow::Result<ExitCode> {
    let (input, output) = (&args.input, &args.output);
    let is_tree = is_directory(input);
    let into_directory =
        is_tree || is_directory(output) || output.as_os_str().as_bytes().ends_with(b"/");
    if into_directory && (is_dash(input) || is_dash(output)) {
        usage_error("a pipe takes one image, so the other side must be a file");
    }
    if args.all_images && destination::is_stream(output) {
        usage_error("a pipe takes one image, so --all-images needs a file or a directory");
    }
    let kind = args
        .to
        .unwrap_or_else(|| if into_directory { ViewKind::PNG } else { kind_of_file(output) });
    let existing = match (args.update, args.force) {
        (true, _) => Existing::ReplaceOlder,
        (false, true) => Existing::Replace,
        (false, false) => Existing::Refuse,
    };
    let job = Job { kind, existing, all_images: args.all_images };
    let options = args.conversion.options(args.png_compression);
    if is_tree {
        return convert_tree(args, &job, &options);
    }
    let opened = Input::named(input, &options).map_err(|error| anyhow!(fault(input, 0, &error)))?;
    let output = match input.file_name().filter(|_| into_directory) {
        Some(name) => output.join(names::flat(name, kind)),
        None => output.clone(),
    };
    output.parent().map_or(Ok(()), fs::create_dir_all).with_context(|| shown(&output))?;
    let report = job.convert(&opened, &output);
    tell(&report);
    Ok(exit_code(report.failures.is_empty()))
}

/// The view that the name of an output asks for.
fn kind_of_file(path: &Path) -> ViewKind {
    if path.as_os_str().as_bytes().ends_with(format!(".{}", ViewKind::THUMB.extension()).as_bytes())
    {
        return ViewKind::THUMB;
    }
    let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
    let name = Format::of_extension(extension.as_bytes()).map_or(extension, |format| format.name());
    name.parse().unwrap_or_else(|_| {
        let views = Vec::from_iter(ViewKind::all().map(ViewKind::name)).join(", ");
        usage_error(&format!(
            "cannot tell the view from the name '{}'; give --to VIEW, one of {views}",
            shown(path)
        ))
    })
}

fn convert_tree(args: &ConvertArgs, job: &Job, options: &Options) -> anyhow::Result<ExitCode> {
    let (input, output) = (&args.input, &args.output);
    let skipped = Mutex::new(Skipped::default());
    let batch =
        Batch::new(input, options, args.batch.jobs(), &skipped).with_context(|| shown(input))?;
    mirror_directory(input, output, Path::new("")).with_context(|| shown(output))?;
    let output_stat = Stat::of_path(output).with_context(|| shown(output))?;
    let is_in_place = Stat::of_path(input).is_ok_and(|input| input.is_same_file(&output_stat));
    let latest_mirrored = Mutex::new(PathBuf::new());
    let mirror = |within: &Path| {
        if *latest_mirrored.lock() != within {
            mirror_directory(input, output, within)?;
            within.clone_into(&mut latest_mirrored.lock());
        }
        io::Result::Ok(())
    };
    let convert = |found: &Found| {
        if is_in_place && found.is_view_of_sibling(job.kind) {
            return Err(Error::NotABitmap);
        }
        let within = &found.place.dir.path;
        let file = output.join(within).join(names::flat(&found.place.name, job.kind));
        // Resuming a large job then opens only the sources that it has not reached.
        if job.can_skip_unread(|| found.stat().ok().flatten(), &file) {
            return Ok(Report::default());
        }
        found.read(|opened| match mirror(within) {
            Ok(()) => job.convert(opened, &file),
            Err(error) => Report::failure(anyhow!(error).context(shown(&output.join(within)))),
        })
    };
    let outcomes =
        batch.run(|stat| stat.is_same_file(&output_stat), convert).with_context(|| shown(input))?;

    let (mut converted, mut current, mut failed) = (0, 0, 0);
    for (path, outcome) in outcomes {
        let report =
            outcome.unwrap_or_else(|error| Report::failure(anyhow!(fault(&path, 0, &error))));
        tell(&report);
        match report {
            _ if !report.failures.is_empty() => failed += 1,
            Report { written: 0, .. } => current += 1,
            _ => converted += 1,
        }
    }
    let current = if args.update { format!("{current} up to date, ") } else { String::new() };
    let skipped = skipped.lock();
    say(format_args!(
        "{converted} converted, {current}{failed} failed, {} skipped as not bitmaps{}",
        skipped.count,
        skipped.hint()
    ));
    Ok(exit_code(failed == 0))
}

fn tell(report: &Report) {
    report.warnings.iter().for_each(say);
    for failure in report.failures.iter().filter(|failure| !is_broken_pipe(failure)) {
        say(format_args!("{failure:#}"));
    }
}

/// Makes `output/within` if it is missing, each level as private as the same level of `input`.
fn mirror_directory(input: &Path, output: &Path, within: &Path) -> io::Result<()> {
    let directory = output.join(within);
    if directory.is_dir() {
        return Ok(());
    }
    match within.parent() {
        Some(parent) => mirror_directory(input, output, parent)?,
        None => output.parent().map_or(Ok(()), fs::create_dir_all)?,
    }
    let mode = Stat::of_path(&input.join(within))?.version.mode | 0o700;
    // Being recursive, this does not mind if another thread has just made it.
    DirBuilder::new().recursive(true).mode(mode.into()).create(directory)
}
