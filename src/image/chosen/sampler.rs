//! Which colours a picture has.

use std::collections::HashSet;

use foldhash::fast::FixedState;

use super::cluster;
use crate::image::colour::Colour;
use crate::image::size::Size;

/// About so many pixels stand for a larger picture. More would gain under 0.01 dB.
const SAMPLES: u64 = 1 << 18;

pub(in crate::image) struct ColourSampler {
    /// How many colours the palette has.
    count: usize,
    /// One that it must have.
    pinned: Option<Colour>,
    /// All colours so far, until they are too many.
    distinct: Option<HashSet<Colour, FixedState>>,
    samples: Vec<Colour>,
    /// The mean distance between samples. Each is uneven, so as not to fall in step with a pattern.
    stride: u64,
    /// How far into the next row the next sample is.
    next: usize,
}

impl ColourSampler {
    pub fn new(count: usize, size: Size, pinned: Option<Colour>) -> Self {
        let distinct = Some(pinned.into_iter().collect());
        let stride = size.area().div_ceil(SAMPLES);
        Self {
            count,
            pinned,
            distinct,
            samples: Vec::new(),
            stride,
            next: 0,
        }
    }

    pub fn add(&mut self, row: &[Colour]) {
        if let Some(distinct) = &mut self.distinct {
            let is_too_many =
                |run: &[Colour]| distinct.insert(run[0]) && distinct.len() > self.count;
            if row.chunk_by(|a, b| a == b).any(is_too_many) {
                self.distinct = None;
            }
        }
        while let Some(&colour) = row.get(self.next) {
            self.samples.push(colour);
            // Multiples of the golden ratio fall evenly.
            let fraction = (self.samples.len() as u32).wrapping_mul(0x9e37_79b9);
            self.next += 1 + ((u64::from(fraction) * (2 * self.stride - 1)) >> 32) as usize;
        }
        self.next -= row.len();
    }

    /// The palette, in order. Its last colour is repeated if the picture has fewer.
    pub fn choose(self) -> Vec<Colour> {
        let mut colours = match self.distinct {
            Some(distinct) => Vec::from_iter(distinct),
            None => cluster::choose(self.samples, self.count, self.pinned),
        };
        colours.sort_unstable();
        colours.dedup();
        colours.resize(self.count, colours.last().copied().unwrap_or_default());
        colours
    }
}
