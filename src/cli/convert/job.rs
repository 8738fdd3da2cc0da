//! Converting the images of one file.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use anyhow::anyhow;
use parking_lot::Mutex;

use super::blank;
use super::outputs::{
    Done, Evidence, OutputName, OutputRequest, Outputs, Ownership, Product, WriteFault,
};
use super::tally::Report;
use crate::cli::inputs::InputFile;
use crate::cli::report::{about, fault, shown};
use crate::cli::skipped::Skipped;
use crate::formats::ViewKind;
use crate::options::Options;
use crate::source::Jobs;
use crate::view::names;

/// What all files of one run have in common.
pub(super) struct Job<'a> {
    pub outputs: &'a Outputs<'a>,
    pub kind: ViewKind,
    pub all_images: bool,
    pub options: &'a Options,
    pub jobs: Jobs,
    pub skipped: &'a Mutex<Skipped>,
}

impl Job<'_> {
    pub fn product(&self) -> Product<'_> {
        Product::View(self.kind, self.options)
    }

    /// Writes the first image to `first`, and any others beside it. Those give way to another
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
        let outcome = self.outputs.write(first, &request);
        self.note(&mut report, &request, first, outcome);
        if self.all_images {
            for image in 1..count {
                let name = self.name_of_image(first.name, image);
                let target = OutputName::derived(first.directory, &name);
                let request = OutputRequest { image, ..request };
                let outcome = match is_taken(&name) {
                    true => Err(anyhow!("another source is written there").into()),
                    false => self.outputs.write(target, &request),
                };
                self.note(&mut report, &request, target, outcome);
            }
            self.remove_lost_images(&mut report, first, &request, is_taken);
        } else if count > 1 && report.written > 0 {
            report.only_first = Some((input.path.clone(), count));
        }
        report.note_salvage(input);
        report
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

    /// Removes the outputs of images that an earlier version of the source had, and this one lacks.
    fn remove_lost_images(
        &self,
        report: &mut Report,
        first: OutputName,
        request: &OutputRequest,
        is_taken: impl Fn(&OsStr) -> bool,
    ) {
        for image in request.input.bitmap.image_count().. {
            let name = self.name_of_image(first.name, image);
            if !first.directory.is_new() && is_taken(&name) {
                continue;
            }
            let target = OutputName::derived(first.directory, &name);
            match self
                .outputs
                .remove(target, &OutputRequest { image, ..*request })
            {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    let what = format!("cannot remove {}", shown(&target.path()));
                    report.failures.push(anyhow!(error).context(what));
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
