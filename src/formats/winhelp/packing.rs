//! The ways in which a picture's rows are packed: in runs, in LZ77, or in the one and then the other.

use std::io;

use crate::codec::budget::Input;
use crate::codec::lzss::{self, Repeat};
use crate::codec::output::Output;
use crate::error::Result;
use crate::image::Value;
use crate::source::{Cursor, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Packing {
    None,
    Runs,
    Lz77,
    RunsInLz77,
}

impl Packing {
    pub fn of_number(number: u8) -> Option<Self> {
        let all = [Self::None, Self::Runs, Self::Lz77, Self::RunsInLz77];
        all.get(usize::from(number)).copied()
    }

    pub fn value(self) -> Value {
        let name = match self {
            Self::None => "none",
            Self::Runs => "runs",
            Self::Lz77 => "LZ77",
            Self::RunsInLz77 => "runs, then LZ77",
        };
        Value::named(self as u8, name)
    }

    /// Unpacks all of `data`, or until `out` is full.
    pub fn unpack(self, data: &Input, out: &mut Output) -> Result<()> {
        let mut codes = Cursor::new(data, 0);
        let mut runs = RunState::BeforeCode;
        match self {
            Self::None => for_each_piece(&mut codes, data.len(), out, Output::extend),
            Self::Runs => for_each_piece(&mut codes, data.len(), out, |out, piece| {
                runs.expand(piece, out)
            }),
            Self::Lz77 => expand_lz77(&mut codes, out),
            Self::RunsInLz77 => {
                let mut sink = |piece: &[u8]| runs.expand(piece, out);
                let mut run_codes = Output::new(*data, u64::MAX, &mut sink);
                let outcome = expand_lz77(&mut codes, &mut run_codes);
                run_codes.flush()?;
                outcome
            }
        }
    }
}

fn for_each_piece<'a>(
    codes: &mut Cursor,
    end: u64,
    out: &mut Output<'a>,
    mut take: impl FnMut(&mut Output<'a>, &[u8]) -> io::Result<()>,
) -> Result<()> {
    while codes.offset() < end && !out.is_full() {
        let piece = codes.window(1)?;
        take(out, piece)?;
        let len = piece.len();
        codes.advance(len);
    }
    Ok(())
}

fn expand_lz77(codes: &mut Cursor, out: &mut Output) -> Result<()> {
    lzss::expand(codes, out, 0, |bytes, _| {
        let word = usize::from(u16::from_le_bytes(bytes));
        Repeat {
            distance: (word & 0xfff) + 1,
            len: (word >> 12) + 3,
        }
    })
}

/// 128 + n is followed by n bytes, and n under 128 by one to repeat n times. The codes come in pieces
/// that may end anywhere.
#[derive(Clone, Copy)]
enum RunState {
    BeforeCode,
    /// With so many to go.
    InLiterals(usize),
    /// Before the byte that is repeated so often.
    InRun(usize),
}

impl RunState {
    fn expand(&mut self, mut codes: &[u8], out: &mut Output) -> io::Result<()> {
        while let [first, rest @ ..] = codes
            && !out.is_full()
        {
            (*self, codes) = match (*self, usize::from(*first)) {
                (Self::BeforeCode, count @ ..128) => (Self::InRun(count), rest),
                (Self::BeforeCode, code) => (Self::InLiterals(code - 128), rest),
                (Self::InRun(count), _) => {
                    out.extend(&[*first; 128][..count])?;
                    (Self::BeforeCode, rest)
                }
                (Self::InLiterals(0), _) => (Self::BeforeCode, codes),
                (Self::InLiterals(count), _) => {
                    let (literals, rest) = codes.split_at(count.min(codes.len()));
                    out.extend(literals)?;
                    (Self::InLiterals(count - literals.len()), rest)
                }
            };
        }
        Ok(())
    }
}
