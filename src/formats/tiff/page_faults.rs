//! Faults that only the page as a whole shows.
//!
//! Bands are decoded apart. A page is looked through once, and only when a band gives cause.

use std::io;
use std::sync::OnceLock;

use super::compression::Compression;
use super::fax::FaxStrip;
use super::layout::Layout;
use crate::codec::budget::Input;
use crate::image::Size;

/// So many chunks of a page are looked through.
const MOST_CHUNKS: u64 = 1 << 17;

#[derive(Default)]
pub(super) struct PageFaults {
    is_all_noise: OnceLock<bool>,
    overlap: OnceLock<Option<String>>,
}

impl PageFaults {
    /// Whether the page is a fax without one whole line. `source` is `file` in the order of its bits.
    pub fn is_all_noise(&self, file: &Input, source: &Input, layout: &Layout) -> io::Result<bool> {
        if let Some(&known) = self.is_all_noise.get() {
            return Ok(known);
        }
        let found = is_all_noise(file, source, layout)?;
        Ok(*self.is_all_noise.get_or_init(|| found))
    }

    /// Describes an uncompressed chunk among the first `count` whose byte count is too small for
    /// its rows, and whose rows reach into another chunk. Either alone is found in sound files.
    pub fn overlap(&self, file: &Input, layout: &Layout, count: u64) -> io::Result<Option<String>> {
        if let Some(known) = self.overlap.get() {
            return Ok(known.clone());
        }
        let found = overlap(file, layout, count)?;
        Ok(self.overlap.get_or_init(|| found).clone())
    }
}

fn is_all_noise(file: &Input, source: &Input, layout: &Layout) -> io::Result<bool> {
    let Compression::Fax(coding) = layout.compression else {
        return Ok(false);
    };
    let count = layout.number(1, 0).min(MOST_CHUNKS);
    let places = file.read_index(|| layout.places(file, 0..count))?;
    for (number, place) in (0..).zip(places) {
        let Some(place) = place else { continue };
        let size = Size {
            height: layout.rows_shown(number),
            ..layout.chunk
        };
        if FaxStrip::new(coding, place, size).find_whole_line(source)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn overlap(file: &Input, layout: &Layout, count: u64) -> io::Result<Option<String>> {
    let places = file.read_index(|| layout.places(file, 0..count.min(MOST_CHUNKS)))?;
    let mut starts = Vec::from_iter(places.iter().flatten().map(|place| place.start));
    starts.sort_unstable();
    for (number, place) in (0..).zip(places) {
        let Some(place) = place else { continue };
        let Some(&next) = starts.get(starts.partition_point(|&start| start <= place.start)) else {
            continue;
        };
        let needed = layout.len_shown(number);
        if place.end.max(next) < place.start + needed {
            return Ok(Some(format!(
                "the strip or tile at offset {} has {} of its {needed} bytes, and runs into the \
                 one at offset {next}",
                place.start,
                place.end - place.start
            )));
        }
    }
    Ok(None)
}
