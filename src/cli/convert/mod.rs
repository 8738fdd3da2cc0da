//! `bitmapfs convert`: files or whole trees, through the same views as the mount.

mod blank;
mod destination;
mod directories;
mod freshness;
mod job;
mod output;
mod site;
mod tally;
mod temporary;
mod tree;

use std::collections::HashSet;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, anyhow};
use parking_lot::Mutex;

use self::directories::Directories;
use self::job::{Existing, Job, Report};
use self::tally::Tally;
use self::tree::Trees;
use super::args::{self, ConvertArgs};
use super::inputs::{Input, is_dash, is_directory};
use super::report::{exit_code, fault, say, shown};
use crate::formats::{Format, ViewKind};
use crate::options::Options;
use crate::source::overlap;
use crate::view::names;

pub(super) fn run(args: &ConvertArgs) -> anyhow::Result<ExitCode> {
    args.settings.check().unwrap_or_else(|message| usage_error(message));
    let Plan { kind, files, trees, clashes } = Plan::new(args);
    let existing = match (args.update, args.force) {
        (true, _) => Existing::ReplaceOlder,
        (false, true) => Existing::Replace,
        (false, false) => Existing::Refuse,
    };
    let (job, options, jobs) = (
        &Job { kind, existing, all_images: args.all_images },
        &args.settings.style.options,
        args.jobs.get(),
    );
    let (directories, skipped, mut tally) =
        (Directories::default(), Mutex::default(), Tally::default());

    let reports = overlap(&files, jobs, |(input, output)| {
        convert_file(job, options, input, output, &directories)
    });
    reports
        .into_iter()
        .chain(clashes.into_iter().map(Err))
        .for_each(|report| tally.add(report.unwrap_or_else(Report::failure)));
    let converter = Trees { job, options, jobs, directories: &directories, skipped: &skipped };
    for (input, output) in &trees {
        let converted = match args.settings.gallery {
            true => site::publish(&converter, &args.settings, (input, output), &mut tally),
            false => converter.convert(input, output, &mut tally),
        };
        converted.unwrap_or_else(|error| tally.add(Report::failure(error)));
    }

    tally.tell();
    let Tally { converted, current, failed, .. } = tally;
    if failed > 0 {
        directories.remove_empty();
    }
    if !trees.is_empty() {
        let current = if args.update { format!("{current} up to date, ") } else { String::new() };
        let skipped = skipped.lock();
        say(format_args!(
            "{converted} converted, {current}{failed} failed, {} skipped as not bitmaps{}",
            skipped.count,
            skipped.hint()
        ));
    }
    Ok(exit_code(failed == 0))
}

fn convert_file(
    job: &Job,
    options: &Options,
    input: &Path,
    output: &Path,
    directories: &Directories,
) -> anyhow::Result<Report> {
    let opened = Input::named(input, options).map_err(|error| anyhow!(fault(input, 0, &error)))?;
    output
        .parent()
        .map_or(Ok(()), |parent| directories.make(parent))
        .with_context(|| shown(output))?;
    Ok(job.convert(&opened, output))
}

/// Where each input goes.
struct Plan<'a> {
    kind: ViewKind,
    files: Vec<(&'a Path, PathBuf)>,
    trees: Vec<(&'a Path, PathBuf)>,
    /// For each input that would go where an earlier one does.
    clashes: Vec<anyhow::Error>,
}

impl<'a> Plan<'a> {
    fn new(ConvertArgs { inputs, output, to, all_images, settings, .. }: &'a ConvertArgs) -> Self {
        let is_lone_tree = matches!(&inputs[..], [input] if is_directory(input));
        if settings.gallery && !is_lone_tree {
            usage_error(
                "--gallery takes one directory of pictures, and a directory to write the site to",
            );
        }
        let into_directory =
            is_lone_tree || is_directory(output) || output.as_os_str().as_bytes().ends_with(b"/");
        if inputs.len() > 1 && !into_directory {
            usage_error(&format!(
                "several inputs need a directory to go in, and '{0}' is none; '{0}/' makes it",
                shown(output)
            ));
        }
        if into_directory && inputs.iter().chain([output]).any(|path| is_dash(path)) {
            usage_error("a pipe takes one image, so the other side must be a file");
        }
        if *all_images && destination::is_stream(output) {
            usage_error("a pipe takes one image, so --all-images needs a file or a directory");
        }
        let kind =
            to.unwrap_or_else(|| if into_directory { ViewKind::PNG } else { kind_of_file(output) });
        let (mut plan, mut taken) = (
            Self { kind, files: Vec::new(), trees: Vec::new(), clashes: Vec::new() },
            HashSet::new(),
        );
        for input in inputs {
            let is_tree = is_lone_tree || is_directory(input);
            let place = match input.file_name().filter(|_| into_directory && !is_lone_tree) {
                Some(name) if is_tree => output.join(name),
                Some(name) => output.join(names::flat(name, kind)),
                None => output.clone(),
            };
            match (taken.insert(place.clone()), is_tree) {
                (false, _) => plan.clashes.push(anyhow!(
                    "{}: an earlier input is already written to {}",
                    shown(input),
                    shown(&place)
                )),
                (true, true) => plan.trees.push((input, place)),
                (true, false) => plan.files.push((input, place)),
            }
        }
        plan
    }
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
        let views = Vec::from_iter(ViewKind::with_forms().map(ViewKind::name)).join(", ");
        usage_error(&format!(
            "cannot tell the view from the name '{}'; give --to VIEW, one of {views}",
            shown(path)
        ))
    })
}

fn usage_error(message: &str) -> ! {
    args::usage_error(Some("convert"), message)
}
