//! The orientation that a camera records instead of turning the picture.

use super::bytes::ByteOrder;
use crate::image::Orientation;

const ORIENTATION_TAG: u16 = 0x0112;

/// Looks in the first directory of Exif's TIFF structure.
pub(crate) fn orientation(tiff: &[u8]) -> Option<Orientation> {
    let order = ByteOrder::of_tiff(tiff)?;
    let [_, directory] = order.u32s(tiff)?;
    let (&count, entries) = tiff.get(directory as usize..)?.split_first_chunk()?;
    let mut entries = entries
        .as_chunks::<12>()
        .0
        .iter()
        .take(order.u16(count).into());
    let entry = entries.find(|entry| order.u16([entry[0], entry[1]]) == ORIENTATION_TAG)?;
    Orientation::new(order.integer(&entry[8..10]))
}
