//! The five ways in which a scan codes a block. Each gives `None` at a code that cannot be there.

use std::ops::RangeInclusive;

use super::bits::Bits;
use super::huffman::Table;

/// Coefficients, a row at a time.
pub(super) type Block = [i16; 64];

/// Where in a block each coefficient of the zigzag is.
pub(super) const ZIGZAG: [u8; 64] = {
    let mut order = [0; 64];
    let mut count = 0;
    let mut diagonal = 0u8;
    while diagonal < 15 {
        let mut step = 0;
        while step <= diagonal {
            let row = if diagonal % 2 == 1 {
                step
            } else {
                diagonal - step
            };
            if row < 8 && diagonal - row < 8 {
                order[count] = 8 * row + diagonal - row;
                count += 1;
            }
            step += 1;
        }
        diagonal += 1;
    }
    order
};

/// The run that stands for sixteen zeros, where others without a value end the block.
const ZERO_RUN: usize = 15;

/// As in libjpeg, a run that goes too far ends at the last coefficient.
#[inline]
fn coefficient(block: &mut Block, place: usize) -> &mut i16 {
    &mut block[usize::from(ZIGZAG[place.min(63)]) % 64]
}

/// The DC coefficient less its `low` bits, as the difference from `predicted`.
#[inline]
pub(super) fn first_dc(
    bits: &mut Bits,
    table: &Table,
    predicted: &mut i32,
    low: u32,
    block: &mut Block,
) -> Option<()> {
    let (0, difference) = bits.run_and_value(table)? else {
        return None;
    };
    *predicted = predicted.wrapping_add(difference);
    block[0] = (*predicted << low) as i16;
    Some(())
}

#[inline]
pub(super) fn refine_dc(bits: &mut Bits, low: u32, block: &mut Block) {
    block[0] |= (bits.take(1) << low) as i16;
}

/// All AC coefficients, in a sequential scan.
#[inline]
pub(super) fn all_ac(bits: &mut Bits, table: &Table, block: &mut Block) -> Option<()> {
    let mut place = 1;
    while place < 64 {
        match bits.run_and_value(table)? {
            (ZERO_RUN, 0) => place += 16,
            (_, 0) => break,
            (run, value) => {
                *coefficient(block, place + run) = value as i16;
                place += run + 1;
            }
        }
    }
    Some(())
}

/// A band of AC coefficients, in a progressive scan.
pub(super) struct AcBand {
    pub places: RangeInclusive<usize>,
    /// How many low bits are left to later scans.
    pub low: u32,
    /// How many more blocks have no new coefficient.
    pub empty_blocks: u32,
}

impl AcBand {
    #[inline]
    pub fn first(&mut self, bits: &mut Bits, table: &Table, block: &mut Block) -> Option<()> {
        let mut place = *self.places.start();
        while self.empty_blocks == 0 && place <= *self.places.end() {
            match bits.run_and_value(table)? {
                (ZERO_RUN, 0) => place += 16,
                (size, 0) => self.take_empty_blocks(bits, size),
                (run, value) => {
                    *coefficient(block, place + run) = (value << self.low) as i16;
                    place += run + 1;
                }
            }
        }
        self.empty_blocks = self.empty_blocks.saturating_sub(1);
        Some(())
    }

    /// One more bit of each coefficient.
    #[inline]
    pub fn refine(&mut self, bits: &mut Bits, table: &Table, block: &mut Block) -> Option<()> {
        let mut place = *self.places.start();
        while self.empty_blocks == 0 && place <= *self.places.end() {
            match bits.run_and_value(table)? {
                (size @ ..ZERO_RUN, 0) => self.take_empty_blocks(bits, size),
                (run, sign @ -1..=1) => {
                    place = self.correct(bits, block, place, run);
                    if sign != 0 {
                        *coefficient(block, place) = (sign << self.low) as i16;
                    }
                    place += 1;
                }
                _ => return None,
            }
        }
        if self.empty_blocks > 0 {
            self.correct(bits, block, place, usize::MAX);
            self.empty_blocks -= 1;
        }
        Some(())
    }

    fn take_empty_blocks(&mut self, bits: &mut Bits, size: usize) {
        self.empty_blocks = (1 << size) + bits.take(size as u32);
    }

    /// Gives a bit to each coefficient from `start` on that is not zero, while passing so many
    /// `zeros`. Returns the place of the next zero.
    #[inline]
    fn correct(&self, bits: &mut Bits, block: &mut Block, start: usize, mut zeros: usize) -> usize {
        let bit = 1 << self.low;
        let end = self.places.end() + 1;
        for place in start..end {
            match coefficient(block, place) {
                0 if zeros == 0 => return place,
                0 => zeros -= 1,
                known => {
                    let grows = (bits.take(1) == 1) & (*known & bit == 0);
                    *known = known.wrapping_add(i16::from(grows) * known.signum() * bit);
                }
            }
        }
        end
    }
}
