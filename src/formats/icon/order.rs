//! Which image of an icon file its folder shows: the largest, then deepest.

use crate::codec::reader::{Image, Rank};
use crate::error::Result;

/// Takes the images of a file in its own order, each with its rank.
pub(in crate::formats) type Take<'a> = &'a mut dyn FnMut(Result<Image>, Rank);

/// The area of an image whose size is not known.
pub(in crate::formats) const UNKNOWN_AREA: u64 = u64::MAX;

/// An image that cannot be read ranks as high as it might with its `stated_area`, so that damage
/// never puts another picture in its place.
pub(in crate::formats) fn rank(image: &Result<Image>, stated_area: u64) -> Rank {
    match image {
        Ok(Image { description, .. }) => Rank {
            area: description.raster.size().area(),
            depth: description.depth,
        },
        Err(_) => Rank {
            area: stated_area,
            depth: u32::MAX,
        },
    }
}
