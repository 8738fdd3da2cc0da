//! Guessing which end of a value has the leftmost pixel.
//!
//! X has it in the low bit. Libraries for small displays, and Mac programs, use the same definitions
//! with the high bit. Read the wrong way, each value is mirrored, and the picture tears at the
//! borders between values. Where rows are padded, it also loses pixels at its right edge.

use std::io;

use crate::codec::budget::Input;
use crate::codec::bytes::ByteOrder;
use crate::codec::ctext::{BitOrder, Values};
use crate::codec::reader::{DecodeStream, Resume};
use crate::image::{Band, Pixels, Raster};

/// A lead of fewer changes than this may be chance, however few there are in all.
const LEAST_LEAD: u64 = 4;

/// What the rows of an array look like in one order.
#[derive(Default)]
struct OrderTally {
    /// How often the colour changes across a border between two values.
    changes: u64,
    /// Which levels the bits have that would pad the rows.
    has_set_padding: bool,
    has_clear_padding: bool,
}

impl OrderTally {
    /// `mask` has the bits of the last `value` of a row that are no pixels.
    fn add_padding(&mut self, value: u32, mask: u32) {
        self.has_set_padding |= value & mask != 0;
        self.has_clear_padding |= !value & mask != 0;
    }

    /// Writers pad with zeros or with ones. Anything else looks like a part of the picture.
    fn cuts_picture(&self) -> bool {
        self.has_set_padding && self.has_clear_padding
    }
}

#[derive(Default)]
pub(super) struct OrderEvidence {
    low_first: OrderTally,
    high_first: OrderTally,
    /// The changes among the seven pairs of bits in the low byte of the value before each border.
    /// The order makes no difference to these.
    changes_within: u64,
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
        let raster = Raster { width: row_values as u32 * bits, height, pixels: Pixels::ink() };
        let mut band = Band::new(&raster, 0..height);
        // In this order the band has each value as it is written, high byte first.
        Values { order: BitOrder::HighFirst, ..values }.decode(
            file,
            Resume::at(start),
            &mut band,
        )?;
        let padding_bits = raster.width - width as u32;
        let mut row = Vec::new();
        for y in band.rows() {
            let stored = band.row(y).chunks_exact(bits as usize / 8);
            row.clear();
            row.extend(stored.map(|bytes| ByteOrder::Big.integer(bytes)));
            self.add_row(&row, bits, padding_bits);
        }
        Ok(())
    }

    fn add_row(&mut self, row: &[u32], bits: u32, padding_bits: u32) {
        let high_bit = |value: u32| value >> (bits - 1);
        for (&left, &right) in row.iter().zip(&row[1..]) {
            self.low_first.changes += u64::from(high_bit(left) != right & 1);
            self.high_first.changes += u64::from(left & 1 != high_bit(right));
            self.changes_within += u64::from(((left ^ left >> 1) & 0x7f).count_ones());
        }
        let last = row[row.len() - 1];
        let low_bits = (1 << padding_bits) - 1;
        self.low_first.add_padding(last, low_bits << (bits - padding_bits));
        self.high_first.add_padding(last, low_bits);
    }

    /// An order that would cut off a part of the picture loses to one that would not. Failing that,
    /// the high bit is first only if it gives clearly fewer changes.
    pub fn likelier_order(&self) -> BitOrder {
        let is_high_first = match (self.low_first.cuts_picture(), self.high_first.cuts_picture()) {
            (true, false) => true,
            (false, true) => false,
            _ => self.high_first_tears_less(),
        };
        if is_high_first { BitOrder::HighFirst } else { BitOrder::LowFirst }
    }

    /// Whether it has under half the changes, or under three quarters and is nearer to their rate
    /// within values. A dithered picture has more changes when it is read the right way, and that
    /// rate tells it from a torn one.
    fn high_first_tears_less(&self) -> bool {
        let low = self.low_first.changes;
        let high = self.high_first.changes;
        let usual = self.changes_within / 7;
        let is_nearer = high.abs_diff(usual) <= low.abs_diff(usual);
        let has_fewer = 2 * high < low || (4 * high < 3 * low && is_nearer);
        has_fewer && low - high >= LEAST_LEAD
    }
}
