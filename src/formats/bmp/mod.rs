//! Windows and OS/2 bitmaps: `BM` files, `BA` arrays of them, DIBs without a file header, and the
//! bitmaps of Windows 2. Icons are built of the same parts.

pub(super) mod array;
pub(super) mod dib;
pub(super) mod direct;
pub(super) mod header;
mod huffman;
pub(super) mod picture;
pub(super) mod placement;
pub(super) mod report;
mod rle;
pub(super) mod windows2;
mod write;

pub(crate) use write::is_plain;
pub(super) use write::layout;

use self::dib::Dib;
use self::header::BITMAP;
use crate::codec::reader::{Found, Probe};
use crate::error::Result;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    if probe.head.starts_with(array::MAGIC) {
        let mut found = Found::new(probe);
        let entries = array::entries(probe, &[BITMAP])?;
        found.extend(entries.into_iter().map(|dib| picture::image(probe, dib?)));
        return Ok(found);
    }
    let dib = Dib::parse(&probe.head, 0, &[BITMAP]).or_else(|| Dib::headerless(probe));
    Ok(dib.map(|dib| picture::image(probe, dib)).into())
}

/// Whether this may be the start of a DIB that only its length proves.
pub(super) fn may_start(start: &Probe) -> bool {
    Dib::bare(&start.head, 0).is_some_and(|dib| dib.info.compression().is_ok())
}
