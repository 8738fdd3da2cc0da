//! The codes of one line: runs, or differences from the line above.

use std::convert::Infallible;
use std::sync::LazyLock;

use fax::maps::{black, white};

use crate::codec::bytes::Bits;

/// A run of fewer pixels than this ends its colour; a longer one is added to the next.
const MAKE_UP: u32 = 64;
const LONGEST_CODE: u32 = 13;

/// Why a line has not come out at its width.
#[derive(Clone, Copy)]
pub(super) enum CodeFault {
    /// What follows is no code that can stand here. It may be the end of the line or of the data.
    NoCode,
    /// The colour at hand goes on past the edge.
    TooLong,
}

/// A line that is being decoded.
pub(super) struct Line<'a, 'b> {
    pub bits: &'a mut Bits<'b>,
    pub width: u32,
    pub x: u32,
    pub changes: &'a mut Vec<u32>,
}

impl Line<'_, '_> {
    pub fn runs(&mut self) -> Result<(), CodeFault> {
        while self.x < self.width {
            self.run()?;
        }
        Ok(())
    }

    pub fn differences(&mut self, above: &[u32]) -> Result<(), CodeFault> {
        // The first change above that is right of `x`. Before the row's first pixel, all are.
        let mut next = 0;
        let mut has_begun = false;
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
                    let x = vertical(distance)
                        .filter(|&x| x >= self.x)
                        .ok_or(CodeFault::NoCode)?;
                    self.advance(Self::vertical_len(distance), x)?;
                    self.changes.push(x);
                }
                2 => {
                    self.advance(3, self.x)?;
                    self.run()?;
                    self.run()?;
                }
                3 => self.advance(4, above[b1 + 1])?,
                _ => return Err(CodeFault::NoCode),
            }
            has_begun = true;
        }
        Ok(())
    }

    /// Takes a code of `len` bits, which leads to column `x`.
    #[inline]
    fn advance(&mut self, len: u32, x: u32) -> Result<(), CodeFault> {
        if x > self.width {
            return Err(CodeFault::TooLong);
        }
        self.bits.skip(len).ok_or(CodeFault::NoCode)?;
        self.x = x;
        Ok(())
    }

    /// The bits in the code for a change this far from the one above.
    fn vertical_len(distance: i32) -> u32 {
        [1, 3, 6, 7][distance as usize]
    }

    fn run(&mut self) -> Result<(), CodeFault> {
        let codes = &RUN_CODES[self.changes.len() % 2];
        loop {
            let (run, len) = codes[self.bits.peek(LONGEST_CODE) as usize];
            if len == 0 {
                return Err(CodeFault::NoCode);
            }
            self.advance(len.into(), self.x + u32::from(run))?;
            if u32::from(run) < MAKE_UP {
                self.changes.push(self.x);
                return Ok(());
            }
        }
    }
}

/// For white and for black: the run and the length of the code that any 13 bits start with, or zeros.
static RUN_CODES: LazyLock<[Vec<(u16, u8)>; 2]> = LazyLock::new(|| {
    [false, true].map(|is_black| {
        let mut table = Vec::with_capacity(1 << LONGEST_CODE);
        while table.len() < 1 << LONGEST_CODE {
            let mut code = Code {
                bits: (table.len() as u32) << (32 - LONGEST_CODE),
                used: 0,
            };
            let run = if is_black {
                black::decode(&mut code)
            } else {
                white::decode(&mut code)
            };
            let copies = run.map_or(1, |_| 1 << (LONGEST_CODE - u32::from(code.used)));
            table.extend(std::iter::repeat_n(
                run.map_or((0, 0), |run| (run, code.used)),
                copies,
            ));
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
