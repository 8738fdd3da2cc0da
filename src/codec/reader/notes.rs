//! What several readers have to say of their files.

use std::fmt::Display;

use crate::error::Error;
use crate::image::{Description, Point};
use crate::source::Source;

/// The error for a file that ends within a header.
pub(crate) fn header_cut_short(what: &str, offset: u64, needed: usize, found: usize) -> Error {
    Error::Damaged(format!(
        "the {what} is cut short: it needs {needed} bytes after offset {offset}, found {found}"
    ))
}

/// Notes a palette that has no colour for some of the indices that the source can store.
pub(crate) fn note_short_palette(description: &mut Description) {
    let pixels = &description.raster.pixels;
    if let Some(colours) = pixels.palette().map(|palette| palette.len())
        && colours < 1 << description.depth.min(pixels.bits())
    {
        description.note(format!(
            "the palette ends at index {}; any index past it shows as its darkest colour",
            colours - 1
        ));
    }
}

/// Notes any bytes that the file has after `end`.
pub(crate) fn note_surplus(source: &dyn Source, end: u64, description: &mut Description) {
    if source.len() > end {
        description.note(format!("{} bytes follow the image", source.len() - end));
    }
}

/// The error for a variant of a format that is not read.
pub(crate) fn unsupported(what: impl Display, expected: &str) -> Error {
    Error::Unsupported(format!("{what} is not supported; expected {expected}"))
}

/// Pixels an inch as pixels a metre, if both are of a size that the views can hold.
pub(crate) fn per_metre(per_inch: [u32; 2]) -> Option<[u32; 2]> {
    let convert = |pixels: u32| i32::try_from((u64::from(pixels) * 10_000 + 127) / 254).ok();
    match per_inch.map(convert) {
        [Some(across @ 1..), Some(down @ 1..)] => Some([across as u32, down as u32]),
        _ => None,
    }
}

/// Reports a hotspot as the X formats give it, where a negative one is none.
pub(crate) fn describe_hotspot(hotspot: [Option<i64>; 2], description: &mut Description) {
    for (name, value) in ["x_hot", "y_hot"].into_iter().zip(hotspot) {
        description
            .fields
            .extend(value.map(|value| (name, value.into())));
    }
    let coordinate = |value: Option<i64>| i32::try_from(value?).ok().filter(|&value| value >= 0);
    if let [Some(x), Some(y)] = hotspot.map(coordinate) {
        description.hotspot = Some(Point { x, y });
    }
}

/// Has `explain` say where in a file the fault is, if `error` is one of the image itself.
pub(crate) fn explained(error: Error, explain: impl Fn(&str) -> String) -> Error {
    match error {
        Error::Damaged(cause) => Error::Damaged(explain(&cause)),
        Error::Unsupported(cause) => Error::Unsupported(explain(&cause)),
        error => error,
    }
}
