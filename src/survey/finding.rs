//! What one entry of a directory is: a picture, no picture, or unknown.
//!
//! Only [`Examiner::examine`] makes a [`Finding`], and it turns every failure into
//! [`Verdict::Unknown`]. So a verdict that hides a name always rests on an answer from the source.

use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use foldhash::quality::FixedState;

use super::covers::CoverImage;
use super::formats_off::FileKind;
use crate::codec::reader::Extent;
use crate::error::Result;
use crate::formats::Format;
use crate::options::Options;
use crate::source::{
    Access, Audience, DirEntry, Interest, Kind, LinkResolver, LinkTarget, OpenDir, Place,
    SourceFile, Stat, Tree, Unresolved, Version,
};
use crate::view::{Document, Picture, Stem};

/// A file that has changed this lately may still be being written.
const UNSETTLED: Duration = Duration::from_secs(10);

/// Whether a file that was probed with the formats for browsers added to `options` is a picture to
/// whoever browses. One that is only passed through must be sound.
pub(crate) fn counts_as_picture(first: &Picture, options: &Options) -> bool {
    let strict = Options {
        salvage: false,
        ..*options
    };
    first.format().is_in(options.formats) || first.summary(&strict).is_ok()
}

pub(super) struct Finding {
    verdict: Verdict,
    /// Whether it may come to differ while its directory stays the same, and is worth a look even in
    /// a quick check.
    is_watched: bool,
}

/// What an entry is, or what it leads to if it is a symlink.
pub(super) enum Verdict {
    Picture(Fingerprint, PictureFacts),
    /// With the fingerprint of the file, if there is one.
    NoPicture(Option<Fingerprint>),
    /// No picture either, but only since its format is off.
    FormatOff(FileOff),
    Unknown,
    /// What is below it decides.
    Directory,
    DirectoryLink(Place),
}

/// Stands for one version of a file under one name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fingerprint(u64);

#[derive(Clone, Copy)]
pub(super) struct FileOff {
    pub fingerprint: Fingerprint,
    pub format: Format,
    /// Who may read it.
    pub access: Access,
}

#[derive(Clone)]
pub(super) struct PictureFacts {
    /// Who may read it.
    pub access: Access,
    /// `None` if it is damaged, or is reached through a symlink.
    pub cover: Option<CoverImage>,
    pub images: u16,
    /// Whether its format is off, so that it is shown as the file that it is.
    pub is_passed_through: bool,
}

impl Finding {
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// If the entry is to be watched, a number that changes when the finding does.
    pub fn watch(&self) -> Option<u64> {
        let (fingerprint, place) = match &self.verdict {
            Verdict::Picture(fingerprint, _) => (Some(*fingerprint), None),
            Verdict::NoPicture(fingerprint) => (*fingerprint, None),
            Verdict::FormatOff(file) => (Some(file.fingerprint), None),
            Verdict::DirectoryLink(place) => (None, Some(place)),
            Verdict::Unknown | Verdict::Directory => (None, None),
        };
        let variant = std::mem::discriminant(&self.verdict);
        self.is_watched
            .then(|| FixedState::default().hash_one((variant, fingerprint, place)))
    }
}

/// What was found in a directory before, so that a file is read again only if it has changed.
pub(super) trait EarlierFindings {
    fn recall(&self, name: &OsStr, fingerprint: Fingerprint) -> Option<Verdict>;
}

pub(super) struct Examiner {
    tree: Arc<Tree>,
    options: Options,
    audience: Audience,
    examined: AtomicUsize,
    pub interest: Arc<Interest>,
}

/// A file to be judged, which is listed as `listed_as`.
#[derive(Clone, Copy)]
struct ExaminedFile<'a> {
    listed_as: &'a OsStr,
    dir: &'a OpenDir,
    name: &'a OsStr,
    is_link: bool,
}

impl ExaminedFile<'_> {
    fn fingerprint(&self, stat: &Stat) -> Fingerprint {
        let identity = (self.listed_as, self.name, self.is_link, stat.version);
        Fingerprint(FixedState::default().hash_one(identity))
    }
}

impl Examiner {
    pub fn new(
        tree: Arc<Tree>,
        options: Options,
        audience: Audience,
        interest: Arc<Interest>,
    ) -> Self {
        Self {
            tree,
            options,
            audience,
            examined: AtomicUsize::new(0),
            interest,
        }
    }

    /// How many entries and directories the source has answered for so far.
    pub fn examined(&self) -> usize {
        self.examined.load(Ordering::Relaxed)
    }

    /// Opens and describes the directory at `place`.
    pub fn enter(&self, place: &Place) -> io::Result<(OpenDir, Stat)> {
        let entered = self.tree.enter(place);
        self.examined.fetch_add(1, Ordering::Relaxed);
        entered
    }

    pub fn enter_root(&self) -> io::Result<(OpenDir, Stat)> {
        let (root, stat) = self.tree.root_dir()?;
        Ok((self.tree.open_dir(&Arc::new(root))?, stat))
    }

    /// Looks at an entry that `dir` had when it was of this `version`.
    pub fn examine(
        &self,
        dir: &OpenDir,
        version: &Version,
        entry: &DirEntry,
        earlier: Option<&impl EarlierFindings>,
    ) -> Finding {
        let finding = self.try_to_examine(dir, version, entry, earlier);
        self.examined.fetch_add(1, Ordering::Relaxed);
        finding.unwrap_or(Finding {
            verdict: Verdict::Unknown,
            is_watched: true,
        })
    }

    fn try_to_examine(
        &self,
        dir: &OpenDir,
        version: &Version,
        entry: &DirEntry,
        earlier: Option<&impl EarlierFindings>,
    ) -> Result<Finding> {
        let name = &*entry.name;
        let file = ExaminedFile {
            listed_as: name,
            dir,
            name,
            is_link: false,
        };
        let lasting = |verdict| {
            Ok(Finding {
                verdict,
                is_watched: false,
            })
        };
        match entry.kind {
            Some(Kind::Directory) => return lasting(Verdict::Directory),
            Some(Kind::Symlink) => return self.examine_link(dir, name, earlier),
            // Opening it tells as much as describing it would.
            Some(Kind::File) if earlier.is_none() => {
                if let Ok(finding) = self.probe(file) {
                    return Ok(finding);
                }
            }
            _ => {}
        }
        match dir.stat(name)? {
            Some(stat) if stat.kind == Kind::Directory => lasting(Verdict::Directory),
            Some(stat) if stat.kind == Kind::Symlink => self.examine_link(dir, name, earlier),
            Some(stat) => self.examine_file(file, &stat, earlier),
            // It is of a kind that is left out, or has been removed.
            None if dir.has_entry(name) || dir.version()? != *version => Ok(Finding {
                verdict: Verdict::NoPicture(None),
                is_watched: true,
            }),
            None => Err(io::Error::other("it is listed, but cannot be found").into()),
        }
    }

    /// A link is always watched, since its target changes without its directory.
    fn examine_link(
        &self,
        dir: &OpenDir,
        name: &OsStr,
        earlier: Option<&impl EarlierFindings>,
    ) -> Result<Finding> {
        let verdict = match LinkResolver::new(&self.tree, dir).follow_chain(name) {
            Ok(target) if target.stat.kind == Kind::Directory => {
                Verdict::DirectoryLink(target.dir.place(&target.name))
            }
            Ok(LinkTarget {
                dir,
                name: target,
                stat,
            }) => {
                let file = ExaminedFile {
                    listed_as: name,
                    dir: &dir,
                    name: &target,
                    is_link: true,
                };
                self.examine_file(file, &stat, earlier)?.verdict
            }
            Err(Unresolved::Nowhere) => Verdict::NoPicture(None),
            Err(Unresolved::Closed) => Verdict::Unknown,
            Err(Unresolved::Failed(error)) => return Err(error.into()),
        };
        Ok(Finding {
            verdict,
            is_watched: true,
        })
    }

    fn examine_file(
        &self,
        file: ExaminedFile,
        stat: &Stat,
        earlier: Option<&impl EarlierFindings>,
    ) -> Result<Finding> {
        let fingerprint = file.fingerprint(stat);
        if stat.version.size == 0 {
            return Ok(self.finding_of_file(Verdict::NoPicture(Some(fingerprint)), stat));
        }
        match earlier.and_then(|earlier| earlier.recall(file.listed_as, fingerprint)) {
            Some(verdict) => Ok(self.finding_of_file(verdict, stat)),
            None => self.probe(file),
        }
    }

    fn probe(&self, examined_file: ExaminedFile) -> Result<Finding> {
        let formats = self.options.formats;
        let options = Options {
            formats: formats.with_web(),
            salvage: false,
            ..self.options
        };
        let file = examined_file.dir.open(examined_file.name)?;
        let name = examined_file.name;
        let kind = file.examine(
            |source| FileKind::of(source, name, &options),
            FileKind::is_no_bitmap,
        )?;
        let fingerprint = examined_file.fingerprint(file.stat());
        let access = file.stat().access();
        let verdict = match kind {
            FileKind::Bitmap(document) if counts_as_picture(document.first(), &self.options) => {
                let cover = match examined_file.is_link {
                    true => None,
                    false => cover_image(&file, name, &document, &options)?,
                };
                let facts = PictureFacts {
                    access,
                    cover,
                    images: document.image_count() as u16,
                    is_passed_through: !document.first().format().is_in(formats),
                };
                Verdict::Picture(fingerprint, facts)
            }
            FileKind::FormatOff(format) => Verdict::FormatOff(FileOff {
                fingerprint,
                format,
                access,
            }),
            FileKind::Bitmap(_) | FileKind::Other => Verdict::NoPicture(Some(fingerprint)),
        };
        Ok(self.finding_of_file(verdict, file.stat()))
    }

    fn finding_of_file(&self, verdict: Verdict, stat: &Stat) -> Finding {
        let may_be_on_its_way = stat.version.size == 0 || has_changed_within(stat, UNSETTLED);
        // Others must not hear of a picture once it is closed to them.
        let may_be_closed =
            self.audience == Audience::Others && matches!(verdict, Verdict::Picture(..));
        Finding {
            verdict,
            is_watched: may_be_on_its_way || may_be_closed,
        }
    }
}

/// The image that stands for a `file`, if that is sound. `document` has at least its first.
fn cover_image(
    file: &SourceFile,
    name: &OsStr,
    document: &Document,
    options: &Options,
) -> Result<Option<CoverImage>> {
    let index = document.first().cover_of_file();
    let picture = match document.get(index) {
        Some(picture) => Some(Arc::clone(picture)),
        None => Document::of_file(file, name, options, Extent::All)?
            .and_then(|all| all.get(index).cloned()),
    };
    let bytes = file.stat().version.size / document.image_count() as u64;
    Ok(picture.and_then(|picture| {
        let summary = picture.summary(options).ok()?;
        let stem = Stem::of(&picture, name);
        Some(CoverImage::new(
            picture.format(),
            stem,
            index,
            &summary,
            bytes,
        ))
    }))
}

pub(super) fn has_changed_within(stat: &Stat, age: Duration) -> bool {
    !stat
        .version
        .ctime
        .elapsed()
        .is_ok_and(|elapsed| elapsed >= age)
}
