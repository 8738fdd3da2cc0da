//! Colour tables, and the system's own colours.

use crate::codec::bytes::be16;
use crate::error::{Error, Result};
use crate::image::{BLACK, Colour, WHITE};

pub(super) const TABLE_HEADER_LEN: usize = 8;
const ENTRY_LEN: usize = 8;
/// In the flags: the entries are in order, whatever their indices say.
const IS_OF_A_DEVICE: u32 = 0x8000;

const SIXTEEN: [u32; 16] = [
    0xffffff, 0xfcf305, 0xff6402, 0xdd0806, 0xf20884, 0x4600a5, 0x0000d4, 0x02abea, 0x1fb714,
    0x006411, 0x562c05, 0x90713a, 0xc0c0c0, 0x808080, 0x404040, 0x000000,
];

/// The bytes in the colour table that starts with `header`.
pub(super) fn table_len(header: &[u8]) -> Result<usize> {
    match (be16(header, 6) as u16).wrapping_add(1) {
        count @ ..=256 => Ok(TABLE_HEADER_LEN + ENTRY_LEN * usize::from(count)),
        count => Err(Error::Damaged(format!(
            "the colour table has {count} entries, expected at most 256"
        ))),
    }
}

/// The colour that a whole `table` gives each index of up to 8 bits. Those that it lacks are black.
pub(super) fn of_table(table: &[u8], depth: u32) -> Vec<Colour> {
    let entries = table[TABLE_HEADER_LEN..].as_chunks::<ENTRY_LEN>().0;
    let goes_by_place =
        be16(table, 4) & IS_OF_A_DEVICE != 0 || entries.iter().all(|entry| be16(entry, 0) == 0);
    let mut colours = vec![BLACK; 1 << depth];
    for (place, entry) in entries.iter().enumerate() {
        let index = match goes_by_place {
            true => place,
            false => be16(entry, 0) as usize,
        };
        if let Some(colour) = colours.get_mut(index) {
            *colour = [entry[2], entry[4], entry[6]];
        }
    }
    colours
}

/// The colours of pixels of 1, 4 or 8 bits that come without a table.
pub(super) fn of_system(depth: u32) -> Vec<Colour> {
    let split = |rgb: u32| [16, 8, 0].map(|shift| (rgb >> shift) as u8);
    match depth {
        1 => vec![WHITE, BLACK],
        4 => SIXTEEN.map(split).into(),
        _ => (0..=255).map(of_256).collect(),
    }
}

/// A cube from white that stops short of black, ramps of the levels that it lacks, and black.
fn of_256(index: u8) -> Colour {
    const RAMP: [u8; 10] = [0xee, 0xdd, 0xbb, 0xaa, 0x88, 0x77, 0x55, 0x44, 0x22, 0x11];
    let Some(past_cube) = index.checked_sub(215) else {
        return [index / 36, index / 6 % 6, index % 6].map(|step| 255 - 51 * step);
    };
    let level = RAMP[usize::from(past_cube % 10)];
    match past_cube / 10 {
        0 => [level, 0, 0],
        1 => [0, level, 0],
        2 => [0, 0, level],
        3 => [level; 3],
        _ => BLACK,
    }
}
