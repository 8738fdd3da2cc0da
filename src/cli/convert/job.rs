//! Converting the images of one file.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, anyhow};
use parking_lot::Mutex;

use super::blank;
use super::outputs::{
    Done, Evidence, NewPermissions, OutputDirectory, OutputName, OutputRequest, Outputs, Ownership,
    Product, WriteFault,
};
use super::tally::Report;
use crate::cli::inputs::{InputFile, is_directory};
use crate::cli::report::{about, fault, shown};
use crate::cli::skipped::Skipped;
use crate::formats::ViewKind;
use crate::options::Options;
use crate::source::Jobs;
use crate::view::names;

/// What becomes of a file that has several images.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Images {
    First,
    /// `--all-images`: the others go beside the first.
    Beside,
    /// `--split`: all go in a directory of the file's name.
    Split,
}

/// What all files of one run have in common.
pub(super) struct Job<'a> {
    pub outputs: &'a Outputs<'a>,
    pub kind: ViewKind,
    pub images: Images,
    pub options: &'a Options,
    pub jobs: Jobs,
    pub skipped: &'a Mutex<Skipped>,
}

impl Job<'_> {
    pub fn product(&self) -> Product<'_> {
        Product::View(self.kind, self.options)
    }

    /// Writes the first image to `first`, and any others as [`Images`] says. Those give way to another
    /// source's first image, whose names `is_taken` knows.
    pub fn convert(
        &self,
        input: &InputFile,
        first: OutputName,
        is_taken: impl Fn(&OsStr) -> bool,
    ) -> Report {
        let count = input.bitmap.image_count();
        let request = OutputRequest {
            input,
            image: 0,
            product: self.product(),
            readers: input.readers(),
            evidence: Evidence::Times,
            ownership: Ownership::Unknown,
        };
        let mut report = Report::default();
        if self.images != Images::Split || count == 1 {
            let outcome = self.outputs.write(first, &request);
            self.note(&mut report, &request, first, outcome);
        }
        match self.images {
            Images::First if count > 1 && report.written > 0 => {
                report.only_first = Some((input.path.clone(), count));
            }
            Images::First => {}
            Images::Beside => {
                self.write_further_images(&mut report, first, &request, &is_taken);
                self.remove_further_images(&mut report, first, &request, count, is_taken);
            }
            Images::Split => {
                if let Err(error) = self.split(&mut report, first, &request) {
                    let error = error.context(shown(&input.path));
                    report.failures.push(error);
                }
                if report.failures.is_empty() {
                    self.remove_further_images(&mut report, first, &request, 1, is_taken);
                }
            }
        }
        report.note_salvage(input);
        report
    }

    fn write_further_images(
        &self,
        report: &mut Report,
        first: OutputName,
        request: &OutputRequest,
        is_taken: impl Fn(&OsStr) -> bool,
    ) {
        for image in 1..request.input.bitmap.image_count() {
            let name = self.name_of_image(first.name, image);
            let target = OutputName::derived(first.directory, &name);
            let request = OutputRequest { image, ..*request };
            let outcome = match is_taken(&name) {
                true => Err(anyhow!("another source is written there").into()),
                false => self.outputs.write(target, &request),
            };
            self.note(report, &request, target, outcome);
        }
    }

    /// Writes the directory of a source that has several images, which takes the place of `single`.
    /// Removes what is left there from when the source had another number of them.
    fn split(
        &self,
        report: &mut Report,
        single: OutputName,
        request: &OutputRequest,
    ) -> anyhow::Result<()> {
        let InputFile { path, bitmap, .. } = request.input;
        let count = bitmap.image_count();
        let own_name = path.file_name().unwrap_or_default();
        let place = OutputName::derived(single.directory, own_name).path();
        if count == 1 && (single.directory.is_new() || !is_directory(&place)) {
            return Ok(());
        }
        let access = NewPermissions::ANY_DIRECTORY.with_readers(request.readers);
        let directory = self
            .outputs
            .child_of_tree(single.directory, own_name, access)
            .with_context(|| format!("cannot write in {}", shown(&place)))?;
        let first = bitmap.picture(0)?;
        let name_of = |image| first.numbered_name(image, self.kind);
        let images = if count > 1 { 0..count } else { 0..0 };
        for image in images.clone() {
            let name = name_of(image);
            let target = OutputName::derived(&directory, &name);
            let request = OutputRequest { image, ..*request };
            let outcome = self.outputs.write(target, &request);
            self.note(report, &request, target, outcome);
        }
        if !report.failures.is_empty() {
            return Ok(());
        }
        if count > 1 {
            self.remove(single, request)?;
        }
        let is_wanted = |image, name: &OsStr| images.contains(&image) && name == name_of(image);
        self.remove_numbered(&directory, request, is_wanted)
    }

    /// Removes the outputs of a source from its directory, but for those that are wanted.
    fn remove_numbered(
        &self,
        directory: &Arc<OutputDirectory>,
        request: &OutputRequest,
        is_wanted: impl Fn(usize, &OsStr) -> bool,
    ) -> anyhow::Result<()> {
        if directory.is_new() {
            return Ok(());
        }
        let cannot_list = || format!("cannot list {}", shown(directory.path()));
        let mut has_removed = false;
        for entry in directory.path().read_dir().with_context(cannot_list)? {
            let name = entry.with_context(cannot_list)?.file_name();
            if let Some(image) = names::image_numbered(&name, self.kind)
                && !is_wanted(image, &name)
            {
                let target = OutputName::derived(directory, &name);
                has_removed |= self.remove(target, &OutputRequest { image, ..*request })?;
            }
        }
        if has_removed {
            self.outputs.remove_if_empty(directory);
        }
        Ok(())
    }

    /// Says whether `target` was an output of `request`.
    fn remove(&self, target: OutputName, request: &OutputRequest) -> anyhow::Result<bool> {
        self.outputs
            .remove(target, request)
            .with_context(|| format!("cannot remove {}", shown(&target.path())))
    }

    fn note(
        &self,
        report: &mut Report,
        request: &OutputRequest,
        target: OutputName,
        outcome: Result<Done, WriteFault>,
    ) {
        let OutputRequest { input, image, .. } = *request;
        match outcome {
            Ok(Done::Kept) => {}
            Ok(done) => {
                report.note_done(input, done);
                // The output is there, so a failure to look again need not be told.
                if let Ok(Some(warning)) = blank::warning(&input.bitmap, image, self.kind) {
                    report.warnings.push(about(&input.path, image, warning));
                }
            }
            Err(WriteFault::Reading(error)) => {
                report
                    .failures
                    .push(anyhow!(fault(&input.path, image, &error)));
            }
            Err(WriteFault::Writing(error)) => {
                let what = format!("cannot write {}", shown(&target.path()));
                report
                    .failures
                    .push(error.context(about(&input.path, image, what)));
            }
        }
    }

    /// Removes what `--all-images` has written of the images from `start` on.
    fn remove_further_images(
        &self,
        report: &mut Report,
        first: OutputName,
        request: &OutputRequest,
        start: usize,
        is_taken: impl Fn(&OsStr) -> bool,
    ) {
        for image in start.. {
            let name = self.name_of_image(first.name, image);
            if !first.directory.is_new() && is_taken(&name) {
                continue;
            }
            let target = OutputName::derived(first.directory, &name);
            match self.remove(target, &OutputRequest { image, ..*request }) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    report.failures.push(error);
                    break;
                }
            }
        }
    }

    /// The second image of `a.png` goes to `a.image-2.png`.
    fn name_of_image(&self, first: &OsStr, image: usize) -> OsString {
        let dot = OsStr::new(".");
        let numbered = |stem: &OsStr| [stem, names::of_image(image).as_ref()].join(dot);
        let usual_ending = format!(".{}", self.kind.extension());
        if let Some(stem) = first.as_bytes().strip_suffix(usual_ending.as_bytes()) {
            return names::flat(&numbered(OsStr::from_bytes(stem)), self.kind);
        }
        let first = Path::new(first);
        let stem = numbered(first.file_stem().unwrap_or_default());
        match first.extension() {
            Some(extension) => [&*stem, extension].join(dot),
            None => stem,
        }
    }
}
