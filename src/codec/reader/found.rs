//! The images that a reader finds in a file.
//!
//! A small file can describe thousands of images, and a listing needs only the first. So unless
//! all are asked for, the others are counted and let go once they take much memory.

use super::decoder::{Decoder, RowOrder};
use super::probe::{Extent, Probe};
use crate::error::{Error, Result};
use crate::image::Description;

pub(crate) const MAX_IMAGES: usize = 4096;
/// With [`Extent::First`], further images are kept within this many bytes.
const LIGHT: usize = 128 << 10;
/// A generous figure for a field, a note or a plane, with its text.
const ITEM_WEIGHT: usize = 96;

/// One image of a file, ready to be decoded.
pub(crate) struct Image {
    pub description: Description,
    pub order: RowOrder,
    pub decoder: Decoder,
    /// The stored planes, each a top-down raster of one bit, where 1 is black.
    pub planes: Vec<Plane>,
    /// Damage that is plain from the header and the file's length.
    pub damage: Option<String>,
}

impl Image {
    /// An undamaged top-down image without planes.
    pub fn new(description: Description, decoder: Decoder) -> Self {
        Self { description, order: RowOrder::TopDown, decoder, planes: Vec::new(), damage: None }
    }

    /// The memory that an image takes, or the error that stands for it.
    pub fn weight_of(image: &Result<Self>) -> usize {
        let held = |Self { description, decoder, planes, .. }: &Self| {
            (description.fields.capacity() + description.notes.len() + planes.len()) * ITEM_WEIGHT
                + decoder.table_bytes()
                + description.raster.pixels.palette().map_or(0, |palette| 4 * palette.len())
                + description.profile.as_ref().map_or(0, |profile| profile.len())
        };
        size_of_val(image) + image.as_ref().map_or(2 * ITEM_WEIGHT, held)
    }
}

pub(crate) struct Plane {
    /// The plane's number in the source; 0 is least significant.
    pub number: u32,
    pub decoder: Decoder,
}

/// How good a claim an image has to be shown first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub area: u64,
    pub depth: u32,
}

/// The images in a file, or why each cannot be shown. Empty if the file is not in the format.
#[derive(Default)]
pub(crate) struct Found {
    /// All of them in the order of the file, or only the best.
    kept: Vec<Result<Image>>,
    count: usize,
    /// Where in `kept` the first of the highest rank is.
    best: (usize, Rank),
    /// How many more bytes may be kept.
    room: usize,
    /// The first failure to read the source, which spoils them all.
    failure: Option<Error>,
}

impl Found {
    /// For a reader that may find several images.
    pub fn new(probe: &Probe) -> Self {
        let room = if probe.extent == Extent::All { usize::MAX } else { LIGHT };
        Self { room, ..Self::default() }
    }

    pub fn none() -> Self {
        Self::default()
    }

    pub fn one(image: Result<Image>) -> Self {
        Some(image).into()
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Whether a reader should look for more. One more than the limit shows that it is passed.
    pub fn has_room(&self) -> bool {
        self.count <= MAX_IMAGES
    }

    pub fn push(&mut self, image: Result<Image>) {
        self.add(image, Rank::default());
    }

    /// Adds an image of a file that shows its best first. Its place in the file becomes a field.
    pub fn push_ranked(&mut self, mut image: Result<Image>, rank: Rank) {
        if let Ok(image) = &mut image {
            image.description.fields.insert(0, ("entry", (self.count as u32 + 1).into()));
        }
        self.add(image, rank);
    }

    /// Counts an image that has not been looked at. Only the best of the others is then kept.
    pub fn pass_over(&mut self) {
        (self.count, self.room) = (self.count + 1, 0);
        self.keep_within_room();
    }

    fn add(&mut self, image: Result<Image>, rank: Rank) {
        if let (Err(error @ Error::Io(_)), None) = (&image, &self.failure) {
            self.failure = Some(error.clone());
        }
        if self.kept.is_empty() || rank > self.best.1 {
            self.best = (self.kept.len(), rank);
        }
        self.room = self.room.saturating_sub(Image::weight_of(&image));
        self.kept.push(image);
        self.count += 1;
        self.keep_within_room();
    }

    fn keep_within_room(&mut self) {
        if self.room == 0 && !self.kept.is_empty() {
            self.kept.swap(0, std::mem::take(&mut self.best.0));
            self.kept.truncate(1);
        }
    }

    /// The images that were kept: the best, and then the others in the order of the file.
    ///
    /// Fails if the source could not be read for any image.
    pub fn into_images(mut self) -> Result<Vec<Result<Image>>> {
        if let Some(up_to_best) = self.kept.get_mut(..=self.best.0) {
            up_to_best.rotate_right(1);
        }
        self.failure.map_or(Ok(self.kept), Err)
    }
}

impl From<Option<Result<Image>>> for Found {
    fn from(image: Option<Result<Image>>) -> Self {
        let mut found = Self::none();
        found.extend(image);
        found
    }
}

impl Extend<Result<Image>> for Found {
    fn extend<I: IntoIterator<Item = Result<Image>>>(&mut self, images: I) {
        images.into_iter().for_each(|image| self.push(image));
    }
}
