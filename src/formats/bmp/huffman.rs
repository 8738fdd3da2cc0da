//! OS/2's Huffman 1D: the one-dimensional coding of Group 3 fax, high bit first.
//!
//! White runs are index 0 and black runs index 1. A row may follow any number of end-of-line codes.
//! Resume offsets count bits.

use std::convert::Infallible;
use std::io;

use fax::maps::{black, white};

use crate::codec::reader::{DecodeStream, Resume};
use crate::image::{Band, bits};
use crate::source::{Cursor, Source};

/// A run of fewer pixels than this ends its colour; a longer one is added to the next.
const MAKE_UP: u16 = 64;
/// An end-of-line code is at least this many zeros, then a one.
const EOL_ZEROS: u32 = 11;

pub(super) struct Huffman;

impl DecodeStream for Huffman {
    fn decode(&self, source: &dyn Source, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let mut stream =
            Stream { cursor: Cursor::new(source, from.offset / 8), bit: (from.offset % 8) as u32 };
        let mut line = vec![0; band.width() as usize];
        for row in band.rows() {
            let drawn = stream.row(&mut line)?;
            bits::pack(&line[..drawn], 1, band.row_mut(row));
            if drawn < line.len() {
                let (offset, width) = (stream.cursor.offset(), line.len());
                let what =
                    if offset + 2 >= source.len() { "is cut short" } else { "has an invalid code" };
                let cause = format!(
                    "Huffman data {what} at offset {offset}: found {drawn} of the {width} pixels \
                     of row {row}"
                );
                band.lose_from(row, drawn as u32, cause);
                break;
            }
        }
        Ok(Resume::at(stream.cursor.offset() * 8 + u64::from(stream.bit)))
    }
}

struct Stream<'a> {
    cursor: Cursor<'a>,
    /// How many bits of the cursor's byte are used.
    bit: u32,
}

impl Stream<'_> {
    /// Draws one row and returns how many pixels it got: all of them, unless the data is bad.
    fn row(&mut self, line: &mut [u8]) -> io::Result<usize> {
        self.skip_ends_of_line()?;
        let (mut x, mut colour) = (0, 0);
        loop {
            let mut ahead = self.ahead()?;
            let run =
                if colour == 0 { white::decode(&mut ahead) } else { black::decode(&mut ahead) };
            let Some(run) = run.filter(|_| ahead.used <= ahead.len) else { return Ok(x) };
            let Some(pixels) = line.get_mut(x..x + usize::from(run)) else { return Ok(x) };
            pixels.fill(colour);
            x += pixels.len();
            self.skip(ahead.used);
            if run < MAKE_UP {
                if x == line.len() {
                    return Ok(x);
                }
                colour ^= 1;
            }
        }
    }

    fn skip_ends_of_line(&mut self) -> io::Result<()> {
        loop {
            let ahead = self.ahead()?;
            match ahead.bits.leading_zeros() {
                zeros if zeros < EOL_ZEROS || ahead.len <= EOL_ZEROS => return Ok(()),
                zeros if zeros < ahead.len => self.skip(zeros + 1),
                _ => self.skip(ahead.len - EOL_ZEROS),
            }
        }
    }

    fn ahead(&mut self) -> io::Result<Ahead> {
        let window = self.cursor.window(4)?;
        let bytes = std::array::from_fn(|i| window.get(i).copied().unwrap_or(0));
        let len = (window.len().min(4) as u32 * 8).saturating_sub(self.bit);
        Ok(Ahead { bits: u32::from_be_bytes(bytes) << self.bit, len, used: 0 })
    }

    fn skip(&mut self, count: u32) {
        self.cursor.advance(((self.bit + count) / 8) as usize);
        self.bit = (self.bit + count) % 8;
    }
}

/// The next `len` bits of the stream, followed by zeros: enough for any one code.
struct Ahead {
    bits: u32,
    len: u32,
    used: u32,
}

impl fax::BitReader for Ahead {
    type Error = Infallible;

    fn peek(&self, count: u8) -> Option<u16> {
        Some((u64::from(self.bits << self.used) >> (32 - count)) as u16)
    }

    fn consume(&mut self, count: u8) -> Result<(), Infallible> {
        self.used += u32::from(count);
        Ok(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        (self.len.saturating_sub(self.used) % 8) as u8
    }
}
