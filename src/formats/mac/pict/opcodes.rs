//! The opcodes, and how to get past those that are not drawn.

use super::data::Data;
use super::pixmap::PixMap;
use crate::error::Result;

pub(super) const CLIP: u32 = 0x01;
pub(super) const ORIGIN: u32 = 0x0c;
pub(super) const END: u32 = 0xff;
pub(super) const HEADER: u32 = 0x0c00;
pub(super) const QUICKTIME: u32 = 0x8200;

pub(super) fn is_bitmap(opcode: u32) -> bool {
    matches!(opcode, 0x90 | 0x91 | 0x98..=0x9b)
}

/// Whether it draws a line, text or a shape.
pub(super) fn is_drawing(opcode: u32) -> bool {
    matches!(opcode, 0x20..=0x23 | 0x28..=0x2b | 0x30..=0x8f)
}

/// Skips the data of any opcode but a bitmap.
pub(super) fn skip(opcode: u32, data: &mut Data) -> Result<()> {
    if let Some(len) = fixed_len(opcode) {
        return data.skip(len.into());
    }
    let (fixed, count_len) = match opcode {
        CLIP | 0x70..=0x77 | 0x80..=0x87 => return data.skip_block(2),
        0x12..=0x14 => return skip_pixel_pattern(data),
        // Text, after its place.
        0x28 => (4, 1),
        0x29 | 0x2a => (1, 1),
        0x2b => (2, 1),
        // A comment, after its kind.
        0xa1 => (2, 2),
        0xd0.. => (0, 4),
        _ => (0, 2),
    };
    data.skip(fixed)?;
    data.skip_counted(count_len)
}

fn fixed_len(opcode: u32) -> Option<u32> {
    Some(match opcode {
        0x00 | 0x17..=0x19 | 0x1c | 0x1e | 0xb0..=0xcf | 0x8000..=0x80ff => 0,
        // The same shape again.
        0x38..=0x3f | 0x48..=0x4f | 0x58..=0x5f | 0x78..=0x7f | 0x88..=0x8f => 0,
        0x04 | 0x11 => 1,
        0x03 | 0x05 | 0x08 | 0x0d | 0x15 | 0x16 | 0x23 | 0xa0 => 2,
        0x06 | 0x07 | 0x0b | 0x0c | 0x0e | 0x0f | 0x21 | 0x68..=0x6f => 4,
        0x1a | 0x1b | 0x1d | 0x1f | 0x22 => 6,
        0x02 | 0x09 | 0x0a | 0x10 | 0x20 | 0x30..=0x37 | 0x40..=0x47 | 0x50..=0x57 => 8,
        0x60..=0x67 => 12,
        0x0100..=0x7fff => 2 * (opcode >> 8),
        _ => return None,
    })
}

fn skip_pixel_pattern(data: &mut Data) -> Result<()> {
    const FULL_COLOUR: u32 = 1;
    const DITHERED: u32 = 2;
    let kind = data.word()?;
    data.skip(8)?;
    match kind {
        FULL_COLOUR => PixMap::skip_pattern(data),
        DITHERED => data.skip(6),
        _ => Ok(()),
    }
}
