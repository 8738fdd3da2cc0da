//! The images that a reader finds in a file.
//!
//! A small file can describe thousands of images, and a listing needs only the first. So those that
//! are not asked for are counted and let go. All count towards the limit on memory, kept or not, so
//! that a file is refused or not whichever are wanted. Only a reader that counts images unread, with
//! [`Found::pass_over`], may show the first of a file whose others are over a limit.

use super::extent::{Extent, MAX_IMAGES};
use super::image::Image;
use super::probe::Probe;
use crate::codec::budget::check_listing_memory;
use crate::error::{Error, Result};

/// All images of a file are kept for as long as they take no more than this many bytes.
const LIGHT: usize = 128 << 10;

/// How good a claim an image has to be shown first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    pub area: u64,
    pub depth: u32,
}

/// An image, or why it cannot be shown, with its number.
pub(crate) struct Numbered {
    pub index: usize,
    pub image: Result<Image>,
}

/// The images in a file, or why each cannot be shown. Empty if the file is not in the format.
#[derive(Default)]
pub(crate) struct Found {
    /// Numbered in the order of the file.
    kept: Vec<Numbered>,
    count: usize,
    /// The number of the first of the highest rank, and that rank.
    best: Option<(usize, Rank)>,
    /// The number of the first sound image of the greatest area, and that area.
    largest: (usize, u64),
    /// The memory that all have taken.
    weight: usize,
    extent: Extent,
    file_len: u64,
    /// The first failure to read the source, or limit that was passed. It spoils them all.
    failure: Option<Error>,
}

impl Found {
    /// For a reader that may find several images.
    pub fn new(probe: &Probe) -> Self {
        Self::none().continued(probe)
    }

    pub fn none() -> Self {
        Self::default()
    }

    pub fn one(image: Result<Image>) -> Self {
        Some(image).into()
    }

    /// Makes those of any reader ready for more images of the same file.
    pub fn continued(self, probe: &Probe) -> Self {
        Self {
            extent: probe.extent,
            file_len: probe.file_len(),
            ..self
        }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Which of the images that have been looked at is the largest, numbered as they are shown.
    pub fn largest(&self) -> usize {
        let best = self.best.map_or(0, |(index, _)| index);
        shown_index(self.largest.0, best)
    }

    /// Whether a reader should look for more.
    pub fn has_room(&self) -> bool {
        self.failure.is_none()
    }

    pub fn push(&mut self, image: Result<Image>) {
        self.add(image, Rank::default());
    }

    /// Adds an image of a file that shows its best first. Its place in the file becomes a field.
    pub fn push_ranked(&mut self, mut image: Result<Image>, rank: Rank) {
        if let Ok(image) = &mut image {
            image
                .description
                .fields
                .insert(0, ("entry", (self.count as u32 + 1).into()));
        }
        self.add(image, rank);
    }

    /// Changes the images that are kept, for a file that is inside another.
    pub fn adjust(&mut self, change: impl Fn(Result<Image>) -> Result<Image>) {
        let changed = |Numbered { index, image }| Numbered {
            index,
            image: change(image),
        };
        self.kept = self.kept.drain(..).map(changed).collect();
    }

    /// Counts an image that has not been looked at.
    pub fn pass_over(&mut self) {
        self.count += 1;
        if self.count > MAX_IMAGES {
            let message = format!("the file holds more images than the limit of {MAX_IMAGES}");
            self.failure.get_or_insert(Error::OverLimit(message));
        }
    }

    fn add(&mut self, image: Result<Image>, rank: Rank) {
        self.keep(image, rank);
        if self.count > 1
            && let Err(error) = check_listing_memory(self.weight as u64, self.file_len)
        {
            self.failure.get_or_insert(error);
        }
        if self.failure.is_some() {
            self.kept.clear();
        } else if self.weight > LIGHT && self.extent == Extent::First {
            let best = self.best.map(|(index, _)| index);
            self.kept.retain(|image| Some(image.index) == best);
        }
    }

    fn keep(&mut self, mut image: Result<Image>, rank: Rank) {
        let index = self.count;
        self.pass_over();
        match &mut image {
            // Of a few images, the spare room is not worth a call to the allocator.
            Ok(image) if self.weight > LIGHT => image.description.fields.shrink_to_fit(),
            Err(error @ Error::Io(_)) => _ = self.failure.get_or_insert_with(|| error.clone()),
            _ => {}
        }
        if self.best.is_none_or(|(_, best)| rank > best) {
            self.best = Some((index, rank));
        }
        if let Ok(image @ Image { damage: None, .. }) = &image {
            let area = image.description.raster.size().area();
            if area > self.largest.1 {
                self.largest = (index, area);
            }
        }
        self.weight += Image::weight_of(&image);
        self.kept.push(Numbered { index, image });
    }

    /// The images that were kept, numbered as they are shown: the best, and then the others in the
    /// order of the file. Each that would cost too much to decode has become an error.
    ///
    /// Fails if the source could not be read for any image, or the file is over a limit.
    pub fn into_images(self, probe: &Probe) -> Result<Vec<Numbered>> {
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        let Some((best, _)) = self.best else {
            return Ok(Vec::new());
        };
        check_listing_memory(self.weight as u64, probe.file_len())?;
        let mut images = self.kept;
        for Numbered { index, image } in &mut images {
            *index = shown_index(*index, best);
            if let Ok(Err(refusal)) = image.as_ref().map(|image| image.check(probe.file_len())) {
                *image = Err(refusal);
            }
        }
        if let Some(place) = images.iter().position(|image| image.index == 0) {
            images[..=place].rotate_right(1);
        }
        Ok(images)
    }
}

/// The number of an image once `best` has been moved to the front.
fn shown_index(index: usize, best: usize) -> usize {
    if index == best {
        0
    } else {
        index + usize::from(index < best)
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
    /// Takes no more once there is no room.
    fn extend<I: IntoIterator<Item = Result<Image>>>(&mut self, images: I) {
        let mut images = images.into_iter();
        while self.has_room()
            && let Some(image) = images.next()
        {
            self.push(image);
        }
    }
}
