//! Which image of an icon file its folder shows.

use std::cmp::Reverse;

use crate::codec::reader::{Found, Image};
use crate::error::Result;

/// An image, and how many pixels it has even if it cannot be read.
pub(super) struct Entry {
    pub area: u64,
    pub image: Result<Image>,
}

impl Entry {
    /// An entry whose size is not known.
    pub fn lost(image: Result<Image>) -> Self {
        Self { area: u64::MAX, image }
    }

    /// One that cannot be read ranks as high as it might, so that damage never puts another
    /// picture in its place.
    fn rank(&self) -> (u64, u32) {
        match &self.image {
            Ok(Image { description, .. }) => {
                let raster = &description.raster;
                (u64::from(raster.width) * u64::from(raster.height), description.depth)
            }
            Err(_) => (self.area, u32::MAX),
        }
    }
}

/// Puts the largest, then deepest, image first. The others stay in the order of the file, and each
/// gets its place in that as a field.
pub(super) fn best_first(entries: Vec<Entry>) -> Found {
    let best = (0..entries.len()).min_by_key(|&index| Reverse(entries[index].rank()));
    let mut found: Found = entries.into_iter().map(|entry| entry.image).collect();
    for (number, image) in (1u32..).zip(&mut found) {
        if let Ok(image) = image {
            image.description.fields.insert(0, ("entry", number.into()));
        }
    }
    if let Some(best) = best {
        found[..=best].rotate_right(1);
    }
    found
}
