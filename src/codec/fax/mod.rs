//! The codings of fax machines (ITU-T T.4 and T.6), high bit first. A set bit in a row is black.
//!
//! The `fax` crate has the codes. Its decoders are not used, since they own their input, cannot mix
//! the two codings as Group 3 does, and make up rows that are missing.

mod line;

use std::io;

use self::line::{CodeFault, Line};
use super::budget::Input;
use super::bytes::Bits;
use crate::source::{ReadAhead, Source};

/// An end-of-line code is at least this many zeros, then a one.
const EOL_ZEROS: u32 = 11;
/// A change of colour may be one bit of code, and takes as long as unpacking this many bytes.
const CHANGE_COST: usize = 8;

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

impl Coding {
    pub fn is_group_3(self) -> bool {
        matches!(self, Self::Group3 | Self::Group3Mixed)
    }
}

/// How a line compares with the width of the page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineLength {
    Whole,
    /// Its codes stop after so many pixels, which is fewer than all.
    Short(u32),
    /// A run that starts after so many pixels goes past the edge. It has been drawn up to there.
    Long(u32),
}

pub(crate) struct Fax {
    coding: Coding,
    pub input: ReadAhead,
    /// How many bits of the input's next byte are used.
    pub bit: usize,
    /// Where the colour changes in this row and in the one above, starting with white to black.
    changes: Vec<u32>,
    above: Vec<u32>,
    /// Whether the last thing taken was an end-of-line code.
    is_after_eol: bool,
}

impl Fax {
    pub fn new(coding: Coding, input: ReadAhead) -> Self {
        Self {
            coding,
            input,
            bit: 0,
            changes: Vec::new(),
            above: Vec::new(),
            is_after_eol: false,
        }
    }

    /// Draws one row on zeros, and returns how many pixels it got: all, unless the data is bad.
    pub fn row(&mut self, source: &Input, width: u32, row: &mut [u8]) -> io::Result<u32> {
        while self.coding.is_group_3() && self.is_at_eol(source)? {
            if !self.take_eol(source)? {
                break;
            }
        }
        Ok(match self.line(source, width, row)? {
            LineLength::Whole => width,
            LineLength::Short(pixels) | LineLength::Long(pixels) => pixels,
        })
    }

    /// Draws the line whose codes come next on zeros, as far as they go.
    pub fn line(&mut self, source: &Input, width: u32, row: &mut [u8]) -> io::Result<LineLength> {
        let has_tag = self.has_tag();
        self.is_after_eol = false;
        // No pixel takes more than a byte.
        let mut bits = Bits {
            bytes: self.input.window(source, width as usize + 64)?,
            used: self.bit,
        };
        let is_runs = if has_tag {
            bits.take(1) == Some(1)
        } else {
            self.coding != Coding::Group4
        };
        std::mem::swap(&mut self.changes, &mut self.above);
        self.changes.clear();
        // Two of each colour stand for the changes that the row does not have.
        self.above.extend([width; 4]);
        let mut line = Line {
            bits: &mut bits,
            width,
            x: 0,
            changes: &mut self.changes,
        };
        let decoded = if is_runs {
            line.runs()
        } else {
            line.differences(&self.above)
        };
        let reached = line.x;
        let (length, end) = match decoded {
            Ok(()) => (LineLength::Whole, width),
            Err(CodeFault::NoCode) => (LineLength::Short(reached.min(width - 1)), reached),
            Err(CodeFault::TooLong) => (LineLength::Long(reached.min(width - 1)), width),
        };
        if self.changes.len() % 2 == 1 {
            self.changes.push(end);
        }
        for &[start, end] in self.changes.as_chunks().0 {
            set_bits(row, start as usize, end as usize);
        }
        source.charge_unpacked((row.len() + CHANGE_COST * self.changes.len()) as u64)?;
        let used = if self.coding == Coding::Aligned {
            bits.used.next_multiple_of(8)
        } else {
            bits.used
        };
        self.skip(used - self.bit);
        Ok(length)
    }

    /// What is wrong, once a row has fallen short.
    pub fn fault(&mut self, source: &dyn Source) -> io::Result<&'static str> {
        Ok(if self.has_run_out(source)? {
            "is cut short"
        } else {
            "has an invalid code"
        })
    }

    /// Whether so little is left that the lack of a code means nothing else.
    pub fn has_run_out(&mut self, source: &dyn Source) -> io::Result<bool> {
        Ok(self.input.window(source, 3)?.len() < 3)
    }

    /// Whether the line has no more codes: an end-of-line code comes next, or only zeros do.
    pub fn is_at_eol(&mut self, source: &dyn Source) -> io::Result<bool> {
        let tag_len = usize::from(self.has_tag());
        let mut bits = self.ahead(source)?;
        bits.used += tag_len;
        Ok(bits.peek(EOL_ZEROS) == 0)
    }

    /// Passes over anything, until [`Fax::is_at_eol`].
    pub fn seek_eol(&mut self, source: &dyn Source) -> io::Result<()> {
        self.skip_tag(source)?;
        loop {
            let ahead = self.ahead(source)?.peek(32);
            let zeros = ahead.leading_zeros();
            if zeros >= EOL_ZEROS {
                return Ok(());
            }
            let ones = (ahead << zeros).leading_ones();
            self.skip((zeros + ones) as usize);
        }
    }

    /// Takes one end-of-line code with the zeros that pad it, and says whether there was one.
    pub fn take_eol(&mut self, source: &dyn Source) -> io::Result<bool> {
        self.skip_tag(source)?;
        loop {
            let bits = self.ahead(source)?;
            let zeros = bits.peek(32).leading_zeros();
            let left = (bits.bytes.len() * 8).saturating_sub(bits.used).min(32) as u32;
            if zeros < EOL_ZEROS || left <= EOL_ZEROS {
                return Ok(false);
            }
            if zeros < left {
                self.skip(zeros as usize + 1);
                self.is_after_eol = true;
                return Ok(true);
            }
            self.skip((left - EOL_ZEROS) as usize);
        }
    }

    /// Whether the next bit is the one that says how a line is coded.
    fn has_tag(&self) -> bool {
        self.is_after_eol && self.coding == Coding::Group3Mixed
    }

    fn skip_tag(&mut self, source: &dyn Source) -> io::Result<()> {
        if self.has_tag() && !self.ahead(source)?.bytes.is_empty() {
            self.skip(1);
        }
        self.is_after_eol = false;
        Ok(())
    }

    /// At least the next 32 bits, unless the data ends first.
    fn ahead(&mut self, source: &dyn Source) -> io::Result<Bits<'_>> {
        Ok(Bits {
            bytes: self.input.window(source, 8)?,
            used: self.bit,
        })
    }

    /// Steps over bits that have been looked at.
    fn skip(&mut self, count: usize) {
        let used = self.bit + count;
        self.input.advance(used / 8);
        self.bit = used % 8;
    }
}

fn set_bits(row: &mut [u8], start: usize, end: usize) {
    if start < end {
        let first = start / 8;
        let last = (end - 1) / 8;
        let from_start = 0xff >> (start % 8);
        let to_end = 0xff << (7 - (end - 1) % 8);
        if first == last {
            row[first] |= from_start & to_end;
        } else {
            row[first] |= from_start;
            row[first + 1..last].fill(0xff);
            row[last] = to_end;
        }
    }
}
