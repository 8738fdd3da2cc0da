//! The files that `convert`, `info` and `check` read.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use walkdir::WalkDir;

use super::shown;
use crate::bitmap::Bitmap;
use crate::error::Result;
use crate::options::{Formats, Options};

pub(super) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Opens a file that the user has named, which may be a pipe, in whichever format it has.
pub(super) fn open(path: &Path, options: &Options) -> Result<Bitmap> {
    let options = &Options { formats: Formats::ALL, search_programs: true, ..*options };
    if is_dash(path) {
        spool(OsStr::new("image"), io::stdin(), options)
    } else if path.metadata()?.file_type().is_fifo() {
        spool(path.file_name().unwrap_or_default(), File::open(path)?, options)
    } else {
        Bitmap::open(path, options)
    }
}

/// Readers need to seek, so a pipe goes through a nameless temporary file.
fn spool(name: &OsStr, mut pipe: impl Read, options: &Options) -> Result<Bitmap> {
    let mut file = tempfile::tempfile()?;
    io::copy(&mut pipe, &mut file)?;
    Bitmap::from_file(name, file, options)
}

/// The regular files under a directory, found without following symlinks.
pub(super) struct Survey {
    /// In order of their names.
    pub files: Vec<PathBuf>,
    /// A line for each directory that could not be read.
    pub failures: Vec<String>,
}

/// Surveys `root`, less the directories under it that `skip` picks.
pub(super) fn survey(root: &Path, skip: impl Fn(&Path) -> bool) -> Survey {
    let mut survey = Survey { files: Vec::new(), failures: Vec::new() };
    let skipped = |entry: &walkdir::DirEntry| {
        entry.depth() > 0 && entry.file_type().is_dir() && skip(entry.path())
    };
    for entry in WalkDir::new(root).into_iter().filter_entry(|entry| !skipped(entry)) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => survey.files.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => {
                let path = shown(error.path().unwrap_or(root));
                survey.failures.push(format!(
                    "{path}: {}",
                    error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into())
                ));
            }
        }
    }
    survey.files.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    survey
}

/// A bar that shows only if standard error is a terminal.
pub(super) fn progress_bar(files: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left");
    ProgressBar::new(files as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
