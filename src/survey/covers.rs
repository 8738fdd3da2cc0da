//! Choosing, from headers alone, the pictures that stand for a directory and the directories that
//! stand for a tree.
//!
//! Merit is in points, of which ten make up for half the size. Only whole numbers are used, so every
//! machine chooses alike.

use std::cmp::{Ordering, Reverse};
use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use super::gallery_directory::GalleryDirectory;
use super::shortlist::{Candidate, Shortlist};
use crate::formats::Format;
use crate::image::{Size, Stretch};
use crate::view::{Colours, Stem, Summary};

/// A picture gains nothing from more pixels than a thumbnail has, or from more bytes than this.
const AMPLE_AREA: u64 = 256 * 192;
const AMPLE_BYTES: u64 = 48 << 10;
const FEW_BYTES: u64 = 3 << 10;
/// The thumbnail of a larger picture keeps its page waiting.
const SLOW_AREA: u64 = 1 << 24;
/// A directory is judged by so many of its pictures, and loses much if it has fewer.
const JUDGED_BY: usize = 3;

/// As much of the image that stands for a file as it takes to choose it and to show it.
#[derive(Clone)]
pub(crate) struct CoverImage {
    pub format: Format,
    pub stem: Stem,
    /// The first is 0.
    pub image: u16,
    pub size: Size,
    pub stretch: Stretch,
    merit: i16,
}

impl CoverImage {
    /// `bytes` is the image's share of its file.
    pub fn new(format: Format, stem: Stem, image: usize, summary: &Summary, bytes: u64) -> Self {
        Self {
            format,
            stem,
            image: image as u16,
            size: summary.size,
            stretch: summary.stretch,
            merit: merit_of(summary, bytes) as i16,
        }
    }
}

fn merit_of(summary: &Summary, bytes: u64) -> i32 {
    let Size { width, height } = summary.stretch.apply(summary.size);
    let area = summary.size.area();
    // A picture that is mostly blank is packed into few bytes.
    let content = bytes.min(area).min(AMPLE_BYTES);
    let colour = match summary.colours {
        Colours::Two => 0,
        Colours::Greys => 15,
        Colours::Few => 20,
        // A glyph in one colour is often stored as if it had millions.
        Colours::Many if bytes < FEW_BYTES.min(area / 2) => 0,
        Colours::Many => 45,
    };
    let elongation = width.max(height) / (2 * width.min(height)).max(1);
    let flaws = 3 * points(u64::from(elongation) + 1) + if area > SLOW_AREA { 30 } else { 0 };
    points(area.min(AMPLE_AREA)) + points(content) + colour - flaws
}

/// Ten for each doubling.
fn points(amount: u64) -> i32 {
    let amount = u128::from(amount.clamp(1, 1 << 24));
    2 * amount.pow(5).ilog2() as i32
}

/// A picture that may stand for a directory above it.
#[derive(Clone)]
pub(crate) struct Cover {
    pub gallery_dir: Arc<GalleryDirectory>,
    pub name: OsString,
    pub image: CoverImage,
    /// Decides between equals. By their names they would be neighbours, which are often alike.
    lot: u32,
}

impl Cover {
    pub fn new(gallery_dir: &Arc<GalleryDirectory>, name: OsString, image: CoverImage) -> Self {
        Self {
            gallery_dir: Arc::clone(gallery_dir),
            lot: crc32fast::hash(name.as_encoded_bytes()),
            name,
            image,
        }
    }

    fn first_word(&self) -> Option<&[u8]> {
        let name = self.name.as_encoded_bytes();
        name.split(|byte| !byte.is_ascii_alphabetic()).next()
    }
}

impl Candidate for Cover {
    const KEPT: usize = 12;

    fn compare(&self, other: &Self) -> Ordering {
        let rank = |cover: &Self| (Reverse(cover.merit()), cover.lot);
        rank(self)
            .cmp(&rank(other))
            .then_with(|| self.gallery_dir.path.cmp(&other.gallery_dir.path))
            .then_with(|| self.name.cmp(&other.name))
    }

    /// Copies of a picture, and the frames of a series, have one size.
    fn is_same_kind(&self, other: &Self) -> bool {
        self.image.size == other.image.size
    }

    fn merit(&self) -> i32 {
        self.image.merit.into()
    }

    fn likeness(&self, other: &Self) -> i32 {
        points_for([
            (self.name == other.name, 60),
            (self.is_same_kind(other), 25),
            (self.first_word() == other.first_word(), 25),
            (self.gallery_dir.path == other.gallery_dir.path, 10),
        ])
    }
}

/// A directory with pictures of its own, which may stand for a tree.
pub(crate) struct RichDirectory {
    pub gallery_dir: Arc<GalleryDirectory>,
    pub pictures: u64,
    pub covers: Shortlist<Cover>,
    /// The name of its first picture.
    first: OsString,
    /// The size of its best.
    size: Size,
    merit: i32,
}

impl RichDirectory {
    /// Gives `None` if it has nothing to show.
    pub fn new(
        gallery_dir: &Arc<GalleryDirectory>,
        first: &OsStr,
        pictures: u64,
        covers: &Shortlist<Cover>,
    ) -> Option<Self> {
        let best = covers.choose(JUDGED_BY, |_| true);
        let size = best.first()?.image.size;
        let sum: i32 = best.iter().map(|cover| cover.merit()).sum();
        Some(Self {
            gallery_dir: Arc::clone(gallery_dir),
            pictures,
            covers: covers.clone(),
            first: first.into(),
            size,
            merit: sum / JUDGED_BY as i32 + points(pictures),
        })
    }
}

impl Candidate for Arc<RichDirectory> {
    const KEPT: usize = 48;

    fn compare(&self, other: &Self) -> Ordering {
        let by_path = || self.gallery_dir.path.cmp(&other.gallery_dir.path);
        other.merit.cmp(&self.merit).then_with(by_path)
    }

    /// A theme of icons has the same names for each size, and an archive for each release.
    fn is_same_kind(&self, other: &Self) -> bool {
        self.first == other.first
    }

    fn merit(&self) -> i32 {
        self.merit
    }

    fn likeness(&self, other: &Self) -> i32 {
        let ours = &self.gallery_dir.path;
        let theirs = &other.gallery_dir.path;
        points_for([
            (self.is_same_kind(other), 80),
            (self.size == other.size, 20),
            (ours.parent() == theirs.parent(), 10),
            (ours.file_name() == theirs.file_name(), 3),
        ])
    }
}

/// The sum of the points whose conditions hold.
fn points_for<const N: usize>(conditions: [(bool, i32); N]) -> i32 {
    let held = conditions.into_iter().filter(|(holds, _)| *holds);
    held.map(|(_, points)| points).sum()
}
