//! `bitmapfs check`: decode everything and list what is damaged.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use rayon::prelude::*;

use super::args::CheckArgs;
use super::{exit_code, inputs, say, shown};
use crate::bitmap::Bitmap;
use crate::error::{Error, Result};

pub(super) fn run(args: &CheckArgs) -> anyhow::Result<ExitCode> {
    let options = args.reading.options();
    let mut out = io::stdout().lock();
    let (mut checked, mut bad) = (0, 0);
    for path in &args.paths {
        let reports: Vec<Vec<String>> = if path.is_dir() {
            let survey = inputs::survey(path, |_| false);
            let bar = inputs::progress_bar(survey.files.len());
            let opened = survey
                .files
                .par_iter()
                .inspect(|_| bar.inc(1))
                .map(|file| (file, Bitmap::open(file, &options)));
            let bitmaps = opened.filter(|(_, bitmap)| !matches!(bitmap, Err(Error::NotABitmap)));
            let mut reports: Vec<_> = bitmaps.map(|(file, bitmap)| faults(file, bitmap)).collect();
            bar.finish_and_clear();
            reports.extend(survey.failures.into_iter().map(|line| vec![line]));
            reports
        } else {
            vec![faults(path, inputs::open(path, &options))]
        };
        checked += reports.len();
        bad += reports.iter().filter(|lines| !lines.is_empty()).count();
        reports.iter().flatten().try_for_each(|line| writeln!(out, "{line}"))?;
    }
    say(format_args!("{checked} checked, {bad} bad"));
    Ok(exit_code(bad == 0))
}

/// A line for each image of a file that cannot be read.
fn faults(path: &Path, bitmap: Result<Bitmap>) -> Vec<String> {
    let line = |image: usize, error: Error| match image {
        0 => format!("{}: {error}", shown(path)),
        _ => format!("{}: image {}: {error}", shown(path), image + 1),
    };
    match bitmap {
        Ok(bitmap) => (0..bitmap.image_count())
            .filter_map(|image| Some(line(image, bitmap.check(image).err()?)))
            .collect(),
        Err(error) => vec![line(0, error)],
    }
}
