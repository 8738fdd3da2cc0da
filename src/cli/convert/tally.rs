//! What a run has to tell: warnings as they come, and failures at the end, where they are seen.

use std::path::PathBuf;

use super::outputs::Done;
use crate::cli::inputs::InputFile;
use crate::cli::report::{about, is_broken_pipe, say};

/// What became of one file.
#[derive(Default)]
pub(super) struct Report {
    /// How many outputs were written.
    pub written: usize,
    /// The path of its source, if that has further images which were left out, and how many in all.
    pub only_first: Option<(PathBuf, usize)>,
    pub warnings: Vec<String>,
    pub failures: Vec<anyhow::Error>,
}

impl Report {
    pub fn failure(error: anyhow::Error) -> Self {
        Self {
            failures: vec![error],
            ..Self::default()
        }
    }

    /// Takes what became of one output of `input`.
    pub fn note_done(&mut self, input: &InputFile, done: Done) {
        if done != Done::Kept {
            self.written += 1;
        }
        if done == Done::WrittenFromOldVersion {
            let message = "it changed while it was being converted (--update converts it again)";
            let warning = about(&input.path, 0, message);
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub fn note_salvage(&mut self, input: &InputFile) {
        if let Some(damage) = input.bitmap.salvaged() {
            self.warnings
                .push(about(&input.path, 0, format!("{damage} (salvaged)")));
        } else if let Some(flaw) = input.bitmap.flaw() {
            self.warnings.push(about(&input.path, 0, flaw));
        }
    }
}

#[derive(Default)]
pub(super) struct Tally {
    pub converted: usize,
    pub current: usize,
    pub failed: usize,
    failures: Vec<anyhow::Error>,
    /// How many files had further images left out, and the first of them with its count.
    only_first: (usize, Option<(PathBuf, usize)>),
}

impl Tally {
    pub fn add(&mut self, report: Report) {
        report.warnings.iter().for_each(say);
        match report {
            _ if !report.failures.is_empty() => self.failed += 1,
            Report { written: 0, .. } => self.current += 1,
            _ => self.converted += 1,
        }
        self.failures.extend(report.failures);
        if let Some(file) = report.only_first {
            self.only_first.0 += 1;
            self.only_first.1.get_or_insert(file);
        }
    }

    pub fn tell(&self) {
        const ADVICE: &str = "(--split or --all-images writes them all)";
        match &self.only_first {
            (_, None) => {}
            (1, Some((path, count))) => {
                say(about(
                    path,
                    0,
                    format!("only the first of {count} images is converted {ADVICE}"),
                ));
            }
            (files, _) => say(format_args!(
                "{files} files have several images, and only the first of each is converted {ADVICE}"
            )),
        }
        for failure in self
            .failures
            .iter()
            .filter(|failure| !is_broken_pipe(failure))
        {
            say(format_args!("{failure:#}"));
        }
    }
}
