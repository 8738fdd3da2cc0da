//! What a run has to tell: warnings as they come, and failures at the end, where they are seen.

use std::path::PathBuf;

use super::job::Report;
use crate::cli::report::{about, is_broken_pipe, say};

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
        const ADVICE: &str = "(--all-images writes them all)";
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
        for failure in self.failures.iter().filter(|failure| !is_broken_pipe(failure)) {
            say(format_args!("{failure:#}"));
        }
    }
}
