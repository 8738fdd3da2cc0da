//! Converting the images of one file.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail};

use super::blank;
use super::destination::Destination;
use super::freshness::{Freshness, outdate_if_replaced};
use super::output::{Draft, check_close};
use crate::cli::inputs::Input;
use crate::cli::report::{about, fault, shown};
use crate::error::Error;
use crate::formats::ViewKind;
use crate::source::Stat;
use crate::view::{View, names};

/// What to do about an output that exists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Existing {
    Refuse,
    Replace,
    ReplaceOlder,
}

pub(super) struct Job {
    pub kind: ViewKind,
    pub existing: Existing,
    pub all_images: bool,
}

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
        Self { failures: vec![error], ..Self::default() }
    }
}

/// What became of one output.
#[derive(PartialEq, Eq)]
pub(super) enum Done {
    Nothing,
    Written,
    WrittenFromOldVersion,
}

/// Why an output was not written.
pub(super) enum Fault {
    Reading(Error),
    Writing(anyhow::Error),
}

impl<E: Into<anyhow::Error>> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Writing(error.into())
    }
}

impl Job {
    /// Whether there is nothing to do for a source, whatever it holds.
    pub fn can_skip_unread(&self, source: impl FnOnce() -> Option<Stat>, output: &Path) -> bool {
        self.existing == Existing::ReplaceOlder
            && !self.all_images
            && Stat::of_path(output)
                .is_ok_and(|output| Freshness::of(&output, source().as_ref()) == Freshness::Current)
    }

    /// Writes the first image to `output`, and any others beside it.
    pub fn convert(&self, input: &Input, output: &Path) -> Report {
        let (mut report, count) = (Report::default(), input.bitmap.image_count());
        let mut was_replaced = false;
        for image in 0..if self.all_images { count } else { 1 } {
            let output = self.path_of_image(output, image);
            let view = input.bitmap.view(image, self.kind).map_err(Fault::Reading);
            match view.and_then(|view| self.write(input, view, &output)) {
                Ok(Done::Nothing) => {}
                Ok(done) => {
                    report.written += 1;
                    was_replaced |= done == Done::WrittenFromOldVersion;
                    // The output is there, so a failure to look again need not be told.
                    let blank = blank::warning(&input.bitmap, image, self.kind).ok().flatten();
                    report.warnings.extend(blank.map(|warning| about(&input.path, image, warning)));
                }
                Err(Fault::Reading(error)) => {
                    report.failures.push(anyhow!(fault(&input.path, image, &error)))
                }
                Err(Fault::Writing(error)) => {
                    let what = format!("{}: cannot write {}", shown(&input.path), shown(&output));
                    report.failures.push(error.context(what));
                }
            }
        }
        let salvaged = input.bitmap.salvaged().map(|damage| format!("{damage} (salvaged)"));
        report.only_first = (count > 1 && !self.all_images && report.written > 0)
            .then(|| (input.path.clone(), count));
        let replaced = was_replaced
            .then(|| "it changed while it was being converted (--update converts it again)".into());
        let warnings = salvaged.into_iter().chain(replaced);
        report.warnings.extend(warnings.map(|warning| about(&input.path, 0, warning)));
        report
    }

    /// The second image of `a.png` goes to `a.image-2.png`.
    fn path_of_image(&self, first: &Path, image: usize) -> PathBuf {
        if image == 0 {
            return first.to_owned();
        }
        let numbered = |stem: &OsStr| [stem, names::of_image(image).as_ref()].join(OsStr::new("."));
        let usual_ending = format!(".{}", self.kind.extension());
        let name = first.file_name().unwrap_or_default().as_bytes();
        first.with_file_name(match name.strip_suffix(usual_ending.as_bytes()) {
            Some(stem) => names::flat(&numbered(OsStr::from_bytes(stem)), self.kind),
            None => {
                let stem = numbered(first.file_stem().unwrap_or_default());
                Vec::from_iter([&*stem].into_iter().chain(first.extension())).join(OsStr::new("."))
            }
        })
    }

    /// Writes a view of `input` to `output`, unless what is there is to stay.
    pub fn write(&self, input: &Input, mut view: View, output: &Path) -> Result<Done, Fault> {
        let source = input.stat.as_ref();
        let (path, old) = match Destination::at(output, input)? {
            Destination::Stream(stream) => {
                write(&mut view, &stream)?;
                check_close(&stream)?;
                return Ok(Done::Written);
            }
            Destination::File { path, old } => (path, old),
        };
        match (self.existing, &old) {
            (Existing::Refuse, Some(_)) => refuse()?,
            (Existing::ReplaceOlder, Some(old)) => match Freshness::of(old, source) {
                Freshness::Outdated => {}
                Freshness::PerhapsCut if view.size().ok() != Some(old.version.size) => {}
                _ => return Ok(Done::Nothing),
            },
            _ => {}
        }
        let draft = Draft::new(&path, source, old.as_ref())?;
        write(&mut view, draft.file())?;
        match draft.publish(self.existing != Existing::Refuse) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => refuse()?,
            published => published?,
        }
        // From here on a new source is newer than the output.
        Ok(match source.zip(input.stat_again()) {
            Some((read, now)) if outdate_if_replaced(&path, read, &now)? => {
                Done::WrittenFromOldVersion
            }
            _ => Done::Written,
        })
    }
}

pub(super) fn refuse() -> anyhow::Result<()> {
    bail!("it exists (--force replaces it)")
}

/// Tells a failure to write from a failure to read.
fn write(view: &mut View, out: impl Write) -> Result<(), Fault> {
    struct Watched<W> {
        out: W,
        has_failed: bool,
    }
    impl<W: Write> Write for Watched<W> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let written = self.out.write(bytes);
            self.has_failed = !matches!(written, Ok(1..));
            written
        }

        fn flush(&mut self) -> io::Result<()> {
            self.out.flush()
        }
    }
    let mut out = Watched { out, has_failed: false };
    view.write_to(&mut out)
        .map_err(|error| if out.has_failed { error.into() } else { Fault::Reading(error) })
}
