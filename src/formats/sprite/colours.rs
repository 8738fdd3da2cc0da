//! A sprite's palette, and the desktop's colours for the entries that it lacks.

use std::io;

use super::header::Header;
use crate::image::Colour;
use crate::source::Source;

/// A colour to show, and one to flash to.
const ENTRY_LEN: usize = 8;

const DESKTOP: [u32; 16] = [
    0xffffff, 0xdddddd, 0xbbbbbb, 0x999999, 0x777777, 0x555555, 0x333333, 0x000000, 0x004499,
    0xeeee00, 0x00cc00, 0xdd0000, 0xeeeebb, 0x558800, 0xffbb00, 0x00bbff,
];

/// The colour of every index, or none if the pixels are no indices.
pub(super) fn read(file: &dyn Source, header: &Header, depth: u32) -> io::Result<Vec<Colour>> {
    if depth > 8 {
        return Ok(Vec::new());
    }
    let count: usize = 1 << depth;
    let place = header.palette();
    let len = (place.end - place.start).min((count * ENTRY_LEN) as u64);
    let entries = file.read_vec(place.start, len as usize)?;
    let entries = entries.chunks_exact(ENTRY_LEN);
    let mut colours = Vec::from_iter(entries.map(|entry| [entry[1], entry[2], entry[3]]));

    // The first machines had four bits a component, and many programs stored only those.
    let levels = colours.as_flattened_mut();
    if levels.iter().all(|level| level % 16 == 0) {
        levels.iter_mut().for_each(|level| *level |= *level >> 4);
    }
    colours.extend((colours.len()..count).map(|index| default(index, depth)));
    Ok(colours)
}

fn default(index: usize, depth: u32) -> Colour {
    let desktop = |index: usize| [16, 8, 0].map(|shift| (DESKTOP[index] >> shift) as u8);
    // Each component has two bits of its own, and the lowest two of the index.
    let level = |[high, low]: [usize; 2]| {
        let own = (index >> high & 1) << 1 | index >> low & 1;
        17 * (own << 2 | index & 3) as u8
    };
    match depth {
        1 => desktop([0, 7][index]),
        2 => desktop([0, 2, 4, 7][index]),
        4 => desktop(index),
        _ => [[4, 2], [6, 5], [7, 3]].map(level),
    }
}
