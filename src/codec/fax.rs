//! The codings of fax machines (ITU-T T.4 and T.6), high bit first. A set bit in a row is black.
//!
//! The `fax` crate has the codes. Its decoders are not used, since they own their input, cannot mix
//! the two codings as Group 3 does, and make up rows that are missing.

use std::convert::Infallible;
use std::io;
use std::sync::LazyLock;

use fax::maps::{black, white};

use super::bytes::Bits;
use crate::source::{ReadAhead, Source};

/// A run of fewer pixels than this ends its colour; a longer one is added to the next.
const MAKE_UP: u32 = 64;
/// An end-of-line code is at least this many zeros, then a one.
const EOL_ZEROS: u32 = 11;
const LONGEST_CODE: u32 = 13;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coding {
    /// Runs, with each row starting on a byte.
    Aligned,
    /// Runs, after any number of end-of-line codes.
    Group3,
    /// After those codes a bit says whether a row is runs, or differences from the row above.
    Group3Mixed,
    /// Differences from the row above.
    Group4,
}

pub(crate) struct Fax {
    coding: Coding,
    pub input: ReadAhead,
    /// How many bits of the input's next byte are used.
    pub bit: usize,
    /// Where the colour changes in this row and in the one above, starting with white to black.
    changes: Vec<u32>,
    above: Vec<u32>,
}

impl Fax {
    pub fn new(coding: Coding, input: ReadAhead) -> Self {
        Self { coding, input, bit: 0, changes: Vec::new(), above: Vec::new() }
    }

    /// Draws one row on zeros, and returns how many pixels it got: all, unless the data is bad.
    pub fn row(&mut self, source: &dyn Source, width: u32, row: &mut [u8]) -> io::Result<u32> {
        let has_eol = matches!(self.coding, Coding::Group3 | Coding::Group3Mixed)
            && self.skip_ends_of_line(source)?;
        // No pixel takes more than a byte.
        let mut bits =
            Bits { bytes: self.input.window(source, width as usize + 64)?, used: self.bit };
        let is_runs = match self.coding {
            Coding::Aligned | Coding::Group3 => true,
            Coding::Group3Mixed => !has_eol || bits.take(1) == Some(1),
            Coding::Group4 => false,
        };
        std::mem::swap(&mut self.changes, &mut self.above);
        self.changes.clear();
        // Two of each colour stand for the changes that the row does not have.
        self.above.extend([width; 4]);
        let mut line = Line { bits: &mut bits, width, x: 0, changes: &mut self.changes };
        let is_whole = if is_runs { line.runs() } else { line.differences(&self.above) }.is_some();
        let drawn = if is_whole { width } else { line.x.min(width - 1) };
        for black in self.changes.chunks(2) {
            set_bits(row, black[0] as usize, black.get(1).map_or(drawn, |&end| end) as usize);
        }
        let used =
            if self.coding == Coding::Aligned { bits.used.next_multiple_of(8) } else { bits.used };
        self.input.advance(used / 8);
        self.bit = used % 8;
        Ok(drawn)
    }

    /// What is wrong, once a row has fallen short.
    pub fn fault(&mut self, source: &dyn Source) -> io::Result<&'static str> {
        Ok(if self.input.window(source, 3)?.len() < 3 {
            "is cut short"
        } else {
            "has an invalid code"
        })
    }

    /// Says whether there was one. In mixed coding, the next bit then belongs to it.
    fn skip_ends_of_line(&mut self, source: &dyn Source) -> io::Result<bool> {
        let mut found = false;
        loop {
            let bits = Bits { bytes: self.input.window(source, 8)?, used: self.bit };
            let (zeros, left) = (
                bits.peek(32).leading_zeros(),
                (bits.bytes.len() * 8).saturating_sub(self.bit).min(32) as u32,
            );
            if zeros < EOL_ZEROS || left <= EOL_ZEROS {
                return Ok(found);
            }
            found |= zeros < left;
            let used = self.bit + if zeros < left { zeros + 1 } else { left - EOL_ZEROS } as usize;
            self.input.advance(used / 8);
            self.bit = used % 8;
            if found && self.coding == Coding::Group3Mixed {
                return Ok(true);
            }
        }
    }
}

/// A row that is being decoded. Its methods give `None` at a bad code.
struct Line<'a, 'b> {
    bits: &'a mut Bits<'b>,
    width: u32,
    x: u32,
    changes: &'a mut Vec<u32>,
}

impl Line<'_, '_> {
    fn runs(&mut self) -> Option<()> {
        while self.x < self.width {
            self.run()?;
        }
        Some(())
    }

    fn differences(&mut self, above: &[u32]) -> Option<()> {
        // The first change above that is right of `x`. Before the row's first pixel, all are.
        let (mut next, mut has_begun) = (0, false);
        while self.x < self.width {
            while has_begun && above[next] <= self.x {
                next += 1;
            }
            let b1 = next + ((next ^ self.changes.len()) & 1);
            let code = self.bits.peek(7);
            let vertical = |distance: i32| {
                above[b1].checked_add_signed(
                    if code >> (7 - Self::vertical_len(distance)) & 1 == 1 {
                        distance
                    } else {
                        -distance
                    },
                )
            };
            match code.leading_zeros() - 25 {
                zeros @ (0 | 1 | 4 | 5) => {
                    let distance = [0, 1, 0, 0, 2, 3][zeros as usize];
                    let x = vertical(distance).filter(|x| (self.x..=self.width).contains(x))?;
                    self.bits.skip(Self::vertical_len(distance))?;
                    self.x = x;
                    self.changes.push(x);
                }
                2 => {
                    self.bits.skip(3)?;
                    self.run()?;
                    self.run()?;
                }
                3 => {
                    self.bits.skip(4)?;
                    self.x = above[b1 + 1];
                }
                _ => return None,
            }
            has_begun = true;
        }
        Some(())
    }

    /// The bits in the code for a change this far from the one above.
    fn vertical_len(distance: i32) -> u32 {
        [1, 3, 6, 7][distance as usize]
    }

    fn run(&mut self) -> Option<()> {
        let codes = &RUN_CODES[self.changes.len() % 2];
        loop {
            let (run, len) = codes[self.bits.peek(LONGEST_CODE) as usize];
            let end = Some(self.x + u32::from(run)).filter(|&end| len > 0 && end <= self.width)?;
            self.bits.skip(len.into())?;
            self.x = end;
            if u32::from(run) < MAKE_UP {
                self.changes.push(end);
                return Some(());
            }
        }
    }
}

fn set_bits(row: &mut [u8], start: usize, end: usize) {
    if start < end {
        let (first, last) = (start / 8, (end - 1) / 8);
        let (from_start, to_end) = (0xff >> (start % 8), 0xff << (7 - (end - 1) % 8));
        if first == last {
            row[first] |= from_start & to_end;
        } else {
            row[first] |= from_start;
            row[first + 1..last].fill(0xff);
            row[last] = to_end;
        }
    }
}

/// For white and for black: the run and the length of the code that any 13 bits start with, or zeros.
static RUN_CODES: LazyLock<[Vec<(u16, u8)>; 2]> = LazyLock::new(|| {
    [false, true].map(|is_black| {
        let mut table = Vec::with_capacity(1 << LONGEST_CODE);
        while table.len() < 1 << LONGEST_CODE {
            let mut code = Code { bits: (table.len() as u32) << (32 - LONGEST_CODE), used: 0 };
            let run = if is_black { black::decode(&mut code) } else { white::decode(&mut code) };
            let copies = run.map_or(1, |_| 1 << (LONGEST_CODE - u32::from(code.used)));
            table.extend(std::iter::repeat_n(run.map_or((0, 0), |run| (run, code.used)), copies));
        }
        table
    })
});

/// One pattern of bits, for the crate to look up.
struct Code {
    bits: u32,
    used: u8,
}

impl fax::BitReader for Code {
    type Error = Infallible;

    fn peek(&self, count: u8) -> Option<u16> {
        Some((u64::from(self.bits << self.used) >> (32 - count)) as u16)
    }

    fn consume(&mut self, count: u8) -> Result<(), Infallible> {
        self.used += count;
        Ok(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        0
    }
}
