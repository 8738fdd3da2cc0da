//! One output that is wanted of a source, and how a file that exists compares with it.

use std::io::{self, Write};
use std::path::Path;

use super::mark::{Damage, Mark, Product, SourceImage};
use super::occupant::OldFile;
use super::permissions::NewPermissions;
use super::times::Freshness;
use crate::bitmap::Bitmap;
use crate::cli::inputs::InputFile;
use crate::error::Error;
use crate::formats::ViewKind;
use crate::options::{Formats, Options, PngCompression};
use crate::source::{Readers, Source, SourceFile, Stat};
use crate::view::View;

/// The bytes and the mark both follow from this, so they cannot disagree.
#[derive(Clone, Copy)]
pub(in crate::cli::convert) struct OutputRequest<'a> {
    pub input: &'a InputFile,
    pub image: usize,
    pub product: Product<'a>,
    /// Who may read the source.
    pub readers: Readers,
    pub evidence: Evidence,
    pub ownership: Ownership<'a>,
}

/// What shows that a file without a mark is up to date.
#[derive(Clone, Copy)]
pub(in crate::cli::convert) enum Evidence {
    Times,
    /// It has the very bytes. It then gets a mark, so that it need not be compared again.
    Content,
}

/// Whose a file without a mark is.
#[derive(Clone, Copy)]
pub(in crate::cli::convert) enum Ownership<'a> {
    /// The user has asked for its name. It may be replaced, but is never removed.
    Unknown,
    /// A page of bitmapfs shows that it has written this name.
    Own,
    /// Someone else's.
    Foreign,
    /// Anyone may use its name. It is an output if this returns true for its path.
    OwnIf(&'a dyn Fn(&Path) -> bool),
}

impl Ownership<'_> {
    pub(super) fn may_replace(self, path: &Path) -> bool {
        matches!(self, Self::Unknown) || self.may_remove(path)
    }

    pub(super) fn may_remove(self, path: &Path) -> bool {
        match self {
            Self::Unknown | Self::Foreign => false,
            Self::Own => true,
            Self::OwnIf(is_own) => is_own(path),
        }
    }
}

/// Whether a file that exists is up to date.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OutputState {
    Outdated,
    Current,
    /// It has no mark, and has been found to have the very bytes.
    Identical,
}

/// Why an output was not written.
pub(in crate::cli::convert) enum WriteFault {
    Reading(Error),
    Writing(anyhow::Error),
}

impl<E: Into<anyhow::Error>> From<E> for WriteFault {
    fn from(error: E) -> Self {
        Self::Writing(error.into())
    }
}

/// How a file compares with a view.
#[derive(PartialEq, Eq)]
enum Comparison {
    Equal,
    /// It is the start of the view.
    Cut,
    Different,
}

impl OutputRequest<'_> {
    fn view(&self) -> Result<View<'_>, WriteFault> {
        let bitmap = &self.input.bitmap;
        let view = match self.product {
            Product::View(kind, options) => bitmap.view_with(self.image, kind, *options),
            Product::Original => bitmap.original(),
        };
        view.map_err(WriteFault::Reading)
    }

    /// Fails if the header shows that there is no such view.
    pub(super) fn check(&self) -> Result<(), WriteFault> {
        let Product::View(kind, options) = self.product else {
            return Ok(());
        };
        let picture = self
            .input
            .bitmap
            .picture(self.image)
            .map_err(WriteFault::Reading)?;
        picture
            .view_size(kind, options)
            .map_err(WriteFault::Reading)?;
        Ok(())
    }

    pub(super) fn origin(&self) -> SourceImage {
        SourceImage::new(&self.input.path, self.image)
    }

    pub(super) fn access(&self) -> NewPermissions {
        NewPermissions::of_file(self.input.stat.as_ref(), self.readers)
    }

    /// Gives the number of bytes. Tells a failure to write from a failure to read.
    pub(super) fn write_to(&self, out: impl Write) -> Result<u64, WriteFault> {
        let mut out = CountingWriter {
            out,
            len: 0,
            has_failed: false,
        };
        match self.view()?.write_to(&mut out) {
            Ok(()) => Ok(out.len),
            Err(error) if out.has_failed => Err(error.into()),
            Err(error) => Err(WriteFault::Reading(error)),
        }
    }

    /// The mark for the `len` bytes that have just been written. A pipe has no version to mark.
    pub(super) fn mark(&self, len: u64) -> Option<Mark> {
        let bitmap = &self.input.bitmap;
        let picture = bitmap.picture(self.image).ok()?;
        let is_damaged = picture
            .salvaged()
            .or(picture.warning(bitmap.options()))
            .is_some();
        let damage = if is_damaged {
            Damage::Salvaged
        } else {
            Damage::None
        };
        Some(Mark::new(
            self.origin(),
            self.input.stat.as_ref()?,
            self.product,
            damage,
            len,
        ))
    }

    /// What has the source's name now, if that is no longer the version that was read.
    pub(super) fn changed_source(&self) -> Option<Stat> {
        let content = |Stat { version, .. }: &Stat| (version.size, version.mtime, version.ctime);
        let read = self.input.stat?;
        self.input
            .stat_again()
            .filter(|now| content(now) != content(&read))
    }

    /// The state of `old`, which has this mark.
    pub(super) fn state_of(
        &self,
        old: &OldFile,
        mark: Option<Mark>,
    ) -> Result<OutputState, WriteFault> {
        // What comes through a pipe is always new.
        let Some(source) = &self.input.stat else {
            return Ok(OutputState::Outdated);
        };
        let is_current = match (mark, self.evidence) {
            (Some(mark), _) if !mark.is_of(self.origin(), source, self.product) => false,
            (Some(mark), _) if mark.describes(&old.stat) => true,
            // Someone who has retouched an output keeps it until its source or its options change.
            (Some(_), _) => compare(self.view()?, &old.path)? != Comparison::Cut,
            (None, Evidence::Times) => self.is_current_by_times(old, source)?,
            (None, Evidence::Content) => {
                let is_identical = compare(self.view()?, &old.path)? == Comparison::Equal;
                return Ok(if is_identical {
                    OutputState::Identical
                } else {
                    OutputState::Outdated
                });
            }
        };
        Ok(if is_current {
            OutputState::Current
        } else {
            OutputState::Outdated
        })
    }

    fn is_current_by_times(&self, old: &OldFile, source: &Stat) -> Result<bool, WriteFault> {
        Ok(match (Freshness::of(&old.stat, source), self.product) {
            (Freshness::Outdated, _) => false,
            (Freshness::Current, Product::View(..)) => true,
            _ => self.view()?.size().ok() == Some(old.stat.version.size),
        })
    }

    /// Whether `old`, which has no mark, may be an earlier output: it is empty, or converting it to
    /// this view changes no byte.
    ///
    /// No other program lays a PNG out just so. Simpler formats leave less choice, so there the name
    /// must have two extensions as well, as `logo.xbm.pgm` has.
    pub(super) fn could_have_made(&self, old: &OldFile) -> bool {
        let Product::View(kind, options) = self.product else {
            return false;
        };
        if old.stat.version.size == 0 {
            return true;
        }
        if kind.format() != ViewKind::PNG.format() && self.input.path.extension().is_none() {
            return false;
        }
        // The name goes into some views, with or without its extension.
        let names = [self.input.path.file_name(), self.input.path.file_stem()];
        let levels = [
            PngCompression::Fast,
            PngCompression::Best,
            PngCompression::None,
        ];
        let reading = Options {
            formats: Formats::ANY,
            depth: options.depth,
            plan9_palette: options.plan9_palette,
            ..Options::default()
        };
        names.into_iter().flatten().any(|name| {
            let Ok(file) = SourceFile::open(&old.path) else {
                return false;
            };
            let Ok(bitmap) = Bitmap::from_file(name, file, &reading) else {
                return false;
            };
            levels.into_iter().any(|png_compression| {
                let view = bitmap.view_with(
                    0,
                    kind,
                    Options {
                        png_compression,
                        ..reading
                    },
                );
                view.is_ok_and(|view| matches!(compare(view, &old.path), Ok(Comparison::Equal)))
            })
        })
    }

    /// Whether `old` is a picture in one of the formats that this run reads.
    pub(super) fn would_read(&self, old: &OldFile) -> bool {
        let Product::View(_, options) = self.product else {
            return false;
        };
        !matches!(Bitmap::open(&old.path, options), Err(Error::NotABitmap))
    }
}

/// Counts what is written, and notes whether the last write failed.
struct CountingWriter<W> {
    out: W,
    len: u64,
    has_failed: bool,
}

impl<W: Write> Write for CountingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes);
        self.has_failed = !matches!(written, Ok(1..));
        self.len += *written.as_ref().unwrap_or(&0) as u64;
        written
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn compare(mut view: View, path: &Path) -> Result<Comparison, WriteFault> {
    let file = SourceFile::open(path)?;
    let mut comparer = Comparer {
        file: &file,
        offset: 0,
        found: None,
    };
    let outcome = view.write_to(&mut comparer);
    if let Some(found) = comparer.found {
        return Ok(found?);
    }
    outcome.map_err(WriteFault::Reading)?;
    Ok(if comparer.offset == file.len() {
        Comparison::Equal
    } else {
        Comparison::Different
    })
}

/// Compares what is written to it with a file, and fails as soon as they differ.
struct Comparer<'a> {
    file: &'a SourceFile,
    offset: u64,
    /// Why it has failed.
    found: Option<io::Result<Comparison>>,
}

impl Write for Comparer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.found = match self.file.read_vec(self.offset, bytes.len()) {
            Ok(stored) if stored == bytes => {
                self.offset += bytes.len() as u64;
                return Ok(bytes.len());
            }
            Ok(stored) if bytes.starts_with(&stored) => Some(Ok(Comparison::Cut)),
            Ok(_) => Some(Ok(Comparison::Different)),
            Err(error) => Some(Err(error)),
        };
        Err(io::ErrorKind::InvalidData.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
