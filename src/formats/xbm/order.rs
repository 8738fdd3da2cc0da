//! Guessing which end of a value has the leftmost pixel.
//!
//! X has it in the low bit. Libraries for small displays, and Mac programs, use the same definitions
//! with the high bit. Read the wrong way, each value is mirrored: the picture tears at the borders
//! between values, its margins move inwards, and its right edge goes into the padding.
//!
//! All of that makes a pixel harder to predict from its neighbours. So the measure is how many bits
//! a compressor would need in each order. Unlike a count of changes of colour, it is not misled by
//! stripes or dithering, which it learns.

use std::io;

use crate::codec::budget::Input;
use crate::codec::ctext::{BitOrder, Values};
use crate::codec::reader::{DecodeStream, Resume};
use crate::image::{Band, Pixels, Raster};

/// A saving of up to so many bits may be chance. Mirroring a right picture is worse than leaving a
/// wrong one, and real X bitmaps save up to 9 when they are read the wrong way.
const CHANCE_SAVING: f64 = 10.0;
/// The bits of the lower pixels in the number of a square. Those above them are 8 and 2.
const LOWER_LEFT: usize = 4;
const LOWER_RIGHT: usize = 1;

/// What the rows of an array look like in one order, with white around them.
#[derive(Default)]
struct OrderTally {
    /// How often each square of two by two pixels occurs.
    squares: [u64; 16],
    /// How many bits of padding are 0, and how many are 1.
    padding: [u64; 2],
}

impl OrderTally {
    /// Adds a picture of `width` pixels. `column` gives the bit of a row of `band` for each of them,
    /// and then for each bit of padding.
    fn add(&mut self, band: &Band, width: usize, column: impl Fn(usize) -> usize) {
        let mut above = vec![0; width];
        for y in band.rows() {
            let row = band.row(y);
            let pixel = |x: usize| row[column(x) / 8] >> (7 - column(x) % 8) & 1;
            let mut left_pair = 0;
            for (x, upper) in above.iter_mut().enumerate() {
                let lower = pixel(x);
                let pair = usize::from(*upper << 1 | lower);
                self.squares[left_pair << 2 | pair] += 1;
                left_pair = pair;
                *upper = lower;
            }
            self.squares[left_pair << 2] += 1;
            for x in width..band.width() as usize {
                self.padding[usize::from(pixel(x))] += 1;
            }
        }
    }

    /// Writers pad with zeros or with ones. Anything else looks like a part of the picture.
    fn has_mixed_padding(&self) -> bool {
        !self.padding.contains(&0)
    }

    /// The mean of going through the rows from the left and from the right, so that a picture and
    /// its mirror image take the same.
    fn compressed_bits(&self) -> f64 {
        let pixels = self
            .bits_to_predict(LOWER_LEFT)
            .midpoint(self.bits_to_predict(LOWER_RIGHT));
        pixels + coded_bits(self.padding)
    }

    /// What it takes to code one `corner` of every square, given the other three.
    fn bits_to_predict(&self, corner: usize) -> f64 {
        let contexts = (0..self.squares.len()).filter(|square| square & corner == 0);
        contexts
            .map(|rest| coded_bits([self.squares[rest], self.squares[rest | corner]]))
            .sum()
    }
}

/// About what an adaptive coder takes for so many zeros and ones: their entropy, and the cost of
/// learning their odds.
fn coded_bits(counts: [u64; 2]) -> f64 {
    let total = (counts[0] + counts[1]) as f64;
    let occurring = counts
        .into_iter()
        .filter(|&count| count > 0)
        .map(|count| count as f64);
    let entropy: f64 = occurring.map(|count| count * (total / count).log2()).sum();
    entropy + (1.0 + 3.0 * total).log2() / 2.0
}

#[derive(Default)]
pub(super) struct OrderEvidence {
    low_first: OrderTally,
    high_first: OrderTally,
    /// Whether a row has more than one value.
    has_borders: bool,
}

impl OrderEvidence {
    /// Adds that of the `values` at `start` in the text, whose rows have `width` pixels.
    pub fn gather(
        &mut self,
        file: &Input,
        values: Values,
        start: u64,
        width: u64,
    ) -> io::Result<()> {
        let bits = values.value_bits;
        let row_values = width.div_ceil(bits.into());
        let height = (values.count / row_values) as u32;
        if height == 0 {
            return Ok(());
        }
        let raster = Raster {
            width: row_values as u32 * bits,
            height,
            pixels: Pixels::ink(),
        };
        let mut band = Band::new(&raster, 0..height);
        // In this order the band has each value as it is written, high byte first.
        Values {
            order: BitOrder::HighFirst,
            ..values
        }
        .decode(file, Resume::at(start), &mut band)?;
        self.has_borders = row_values > 1;
        self.high_first.add(&band, width as usize, |x| x);
        self.low_first
            .add(&band, width as usize, |x| x ^ (bits as usize - 1));
        Ok(())
    }

    pub fn likelier_order(&self) -> BitOrder {
        let saving = self.low_first.compressed_bits() - self.high_first.compressed_bits();
        // A picture without borders cannot tear, and its padding may be all that shows the order.
        let is_shown_by_padding = !self.has_borders
            && !self.high_first.has_mixed_padding()
            && self.low_first.has_mixed_padding();
        if saving > CHANCE_SAVING || is_shown_by_padding {
            BitOrder::HighFirst
        } else {
            BitOrder::LowFirst
        }
    }
}
