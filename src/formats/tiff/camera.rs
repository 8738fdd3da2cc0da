//! Telling the raw files of cameras. They are built as TIFF files are, but the only picture in them
//! that could be read is a preview, which must not pass for the photograph.

use std::io;

use super::directory::{Directory, Tag};

/// Where Canon puts its mark: straight after the header.
const MARK_OFFSET: usize = 8;

/// Whether `directory`, of a file that starts with `head`, proves that to be a raw file.
pub(super) fn is_raw(head: &[u8], directory: &Directory) -> io::Result<bool> {
    if directory.has(Tag::DngVersion) {
        return Ok(true);
    }
    Ok(match head.get(MARK_OFFSET..).unwrap_or_default() {
        [b'C', b'R', 2, 0, ..] => true,
        // Most writers put the first pixels there, and those may spell anything.
        [b'C', b'R', ..] => !has_pixels_at_mark(directory)?,
        _ => false,
    })
}

fn has_pixels_at_mark(directory: &Directory) -> io::Result<bool> {
    let tag = if directory.has(Tag::TileOffsets) {
        Tag::TileOffsets
    } else {
        Tag::StripOffsets
    };
    Ok(directory.available(tag, 1)? == [MARK_OFFSET as u32])
}
