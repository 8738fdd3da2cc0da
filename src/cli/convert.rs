//! `bitmapfs convert`: one file or a whole tree, through the same views as the mount.

use std::fs::{self, DirBuilder, File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, anyhow, bail};
use rayon::prelude::*;

use super::args::{ConvertArgs, usage_error};
use super::inputs::{self, is_dash};
use super::output::{Existing, write_atomically};
use super::{exit_code, say, shown};
use crate::bitmap::Bitmap;
use crate::error::Error;
use crate::formats::{Format, ViewKind};
use crate::options::Options;
use crate::view::{View, names};

pub(super) fn run(args: &ConvertArgs) -> anyhow::Result<ExitCode> {
    let (input, output) = (&args.input, &args.output);
    let is_dir = |path: &Path| !is_dash(path) && path.is_dir();
    let into_directory =
        is_dir(input) || is_dir(output) || output.as_os_str().as_bytes().ends_with(b"/");
    if into_directory && (is_dash(input) || is_dash(output)) {
        usage_error("a pipe takes one image, so the other side must be a file");
    }
    let kind =
        args.to.or_else(|| if into_directory { "png".parse().ok() } else { kind_of_file(output) });
    let kind = kind.unwrap_or_else(|| {
        usage_error(&format!(
            "cannot tell the view from the name '{}'; give --to VIEW",
            shown(output)
        ))
    });
    let job =
        Job { kind, force: args.force, options: args.conversion.options(args.png_compression) };
    if is_dir(input) {
        return job.tree(input, output);
    }
    let bitmap = inputs::open(input, &job.options).with_context(|| shown(input))?;
    let output = if into_directory { job.in_directory(input, output) } else { output.clone() };
    output.parent().map_or(Ok(()), fs::create_dir_all).with_context(|| shown(&output))?;
    job.file(&bitmap, input, &output)?.into_iter().for_each(say);
    Ok(ExitCode::SUCCESS)
}

fn kind_of_file(path: &Path) -> Option<ViewKind> {
    let extension = path.extension()?.to_str()?;
    Format::of_extension(extension.as_bytes())
        .map_or(extension, |format| format.name())
        .parse()
        .ok()
}

struct Job {
    kind: ViewKind,
    force: bool,
    options: Options,
}

enum Outcome {
    Converted { warnings: Vec<String> },
    NotABitmap,
    Failed(anyhow::Error),
}

impl Job {
    fn in_directory(&self, input: &Path, directory: &Path) -> PathBuf {
        directory.join(names::flat(input.file_name().unwrap_or_default(), self.kind))
    }

    fn tree(&self, input: &Path, output: &Path) -> anyhow::Result<ExitCode> {
        mirror_directory(input, output, Path::new("")).with_context(|| shown(output))?;
        let output_metadata = output.metadata().with_context(|| shown(output))?;
        let survey = inputs::survey(input, |directory| is_same_file(directory, &output_metadata));
        let bar = inputs::progress_bar(survey.files.len());
        let convert = |file: &PathBuf| {
            let within =
                file.strip_prefix(input).ok().and_then(Path::parent).unwrap_or(Path::new(""));
            let converted = match Bitmap::open(file, &self.options) {
                Ok(bitmap) => {
                    let directory = output.join(within);
                    let made =
                        mirror_directory(input, output, within).with_context(|| shown(&directory));
                    made.and_then(|()| {
                        self.file(&bitmap, file, &self.in_directory(file, &directory))
                    })
                }
                Err(Error::NotABitmap) => return Outcome::NotABitmap,
                Err(error) => Err(error).with_context(|| shown(file)),
            };
            converted.map_or_else(Outcome::Failed, |warnings| Outcome::Converted { warnings })
        };
        let outcomes: Vec<_> =
            survey.files.par_iter().map(convert).inspect(|_| bar.inc(1)).collect();
        bar.finish_and_clear();

        let (mut converted, mut skipped, mut failed) = (0, 0, survey.failures.len());
        survey.failures.into_iter().for_each(say);
        for outcome in outcomes {
            match outcome {
                Outcome::Converted { warnings } => {
                    warnings.into_iter().for_each(say);
                    converted += 1;
                }
                Outcome::NotABitmap => skipped += 1,
                Outcome::Failed(error) => {
                    say(format_args!("{error:#}"));
                    failed += 1;
                }
            }
        }
        say(format_args!(
            "{converted} converted, {failed} failed, {skipped} skipped as not bitmaps"
        ));
        Ok(exit_code(failed == 0))
    }

    /// Converts the first image of a file, and returns what the user should know of the result.
    fn file(&self, bitmap: &Bitmap, input: &Path, output: &Path) -> anyhow::Result<Vec<String>> {
        let mut view = bitmap.view(0, self.kind).with_context(|| shown(input))?;
        self.write(&mut view, input, output).map_err(|error| match error.downcast_ref() {
            Some(Error::Damaged(_)) => error.context(shown(input)),
            _ => error.context(format!("{}: cannot write {}", shown(input), shown(output))),
        })?;
        let salvaged = bitmap.salvaged().map(|damage| format!("{damage} (salvaged)"));
        let count = bitmap.image_count();
        let more = (count > 1).then(|| {
            format!("only the first of {count} images is converted; a mount shows them all")
        });
        Ok(salvaged
            .into_iter()
            .chain(more)
            .map(|warning| format!("{}: {warning}", shown(input)))
            .collect())
    }

    fn write(&self, view: &mut View, input: &Path, output: &Path) -> anyhow::Result<()> {
        if is_dash(output) {
            let mut stdout = io::stdout().lock();
            view.write_to(&mut stdout)?;
            return Ok(io::Write::flush(&mut stdout)?);
        }
        match output.metadata() {
            // A device or a FIFO is written to, and never replaced.
            Ok(existing) if !existing.is_file() => {
                Ok(view.write_to(File::options().write(true).open(output)?)?)
            }
            Ok(existing) if is_same_file(input, &existing) => bail!("it is the source itself"),
            Ok(_) if !self.force => Err(exists()),
            Ok(_) => self.write_new(view, input, &output.canonicalize()?),
            Err(_) => self.write_new(view, input, output),
        }
    }

    fn write_new(&self, view: &mut View, input: &Path, output: &Path) -> anyhow::Result<()> {
        // A private source gives a private result, as with `cp`.
        let source = input.metadata().ok().filter(|source| source.is_file() && !is_dash(input));
        let mode = source.map_or(0o666, |source| source.mode() & 0o666 | 0o600);
        let existing = if self.force { Existing::Replace } else { Existing::Keep };
        match write_atomically(output, mode, existing, |file| view.write_to(file)) {
            Err(Error::Io(error)) if error.kind() == io::ErrorKind::AlreadyExists => Err(exists()),
            written => Ok(written?),
        }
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
    let mode = input.join(within).metadata()?.mode() & 0o777 | 0o700;
    // Being recursive, this does not mind if another thread has just made it.
    DirBuilder::new().recursive(true).mode(mode).create(directory)
}

fn exists() -> anyhow::Error {
    anyhow!("it exists (--force replaces it)")
}

fn is_same_file(path: &Path, other: &Metadata) -> bool {
    path.metadata().is_ok_and(|this| (this.dev(), this.ino()) == (other.dev(), other.ino()))
}
