//! The coded data of a scan, with its stuffed zeros taken out.

use std::io;

use super::huffman::Table;
use crate::source::{ReadAhead, Source};

/// No block has more bytes than this, and a word to read past them.
const LONGEST_BLOCK: usize = 64 * 4 + 16;
/// So many bytes are made ready at a time.
pub(super) const BATCH: usize = 4096;
/// libjpeg reads up to so many bytes ahead, and says nothing of those.
const MOST_SPARE_ZEROS: usize = 7;

/// What ends a stretch of coded data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Marker(u8),
    EndOfFile,
}

/// Gives the bits between two markers.
pub(super) struct CodedData {
    input: ReadAhead,
    /// Once the stop is reached, zeros follow the `len` real bytes.
    bytes: Vec<u8>,
    len: usize,
    /// How many bits of `bytes` have been taken.
    position: usize,
    /// If it has been reached, `input` stands at it.
    stop: Option<Stop>,
}

impl CodedData {
    pub fn new(offset: u64, end: u64) -> Self {
        let input = ReadAhead::between(offset, end);
        Self {
            input,
            bytes: Vec::new(),
            len: 0,
            position: 0,
            stop: None,
        }
    }

    /// About where in the file the next bit is.
    pub fn offset(&self) -> u64 {
        self.input.offset() - self.len.saturating_sub(self.position / 8) as u64
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// Runs `decode` on the bits of one block. Gives `None` if that does, or takes more than there are.
    #[inline]
    pub fn block(
        &mut self,
        source: &dyn Source,
        decode: impl FnOnce(&mut Bits) -> Option<()>,
    ) -> io::Result<Option<()>> {
        if self.stop.is_none() && self.len < self.position / 8 + LONGEST_BLOCK {
            self.refill(source)?;
        }
        let mut bits = Bits {
            bytes: &self.bytes,
            position: self.position,
        };
        let decoded = decode(&mut bits);
        self.position = bits.position;
        Ok(decoded.filter(|()| !self.has_run_out()))
    }

    pub fn has_run_out(&self) -> bool {
        self.position > 8 * self.len
    }

    /// Whether the data ends here as an encoder ends it, with ones up to a whole byte. Zeros that
    /// fill the rest of a preallocated file are valid codes too, but do not end so.
    pub fn is_padded(&self) -> bool {
        let byte = self.position / 8;
        let used = self.position % 8;
        match used {
            0 => byte >= self.len || self.bytes[byte.saturating_sub(1)..=byte] != [0, 0],
            _ => self.bytes[byte] | !(0xff >> used) == 0xff,
        }
    }

    /// Takes the last bytes before the stop if they are a few zeros, which some encoders add.
    pub fn skip_spare_zeros(&mut self) {
        let rest = self
            .bytes
            .get(self.position.div_ceil(8)..self.len)
            .unwrap_or_default();
        let is_spare = rest.len() <= MOST_SPARE_ZEROS && rest.iter().all(|&byte| byte == 0);
        if self.stop.is_some() && is_spare {
            self.position = 8 * self.len;
        }
    }

    /// Moves to the stop. Also gives how many whole bytes before it were not taken.
    pub fn skip_to_stop(&mut self, source: &dyn Source) -> io::Result<(Stop, usize)> {
        let mut stray = 0;
        loop {
            stray += self.len.saturating_sub(self.position.div_ceil(8));
            self.position = 8 * self.len;
            match self.stop {
                Some(stop) => return Ok((stop, stray)),
                None => self.refill(source)?,
            }
        }
    }

    /// Steps over the marker that it has stopped at, and returns to the data after it.
    pub fn pass_marker(&mut self) {
        self.input.advance(2);
        self.len = 0;
        self.position = 0;
        self.stop = None;
        self.bytes.clear();
    }

    #[cold]
    fn refill(&mut self, source: &dyn Source) -> io::Result<()> {
        self.bytes.drain(..self.position / 8);
        self.position %= 8;
        while self.bytes.len() < BATCH && self.stop.is_none() {
            let window = self.input.window(source, 2)?;
            let (kept, used) = match *window {
                [0xff, 0, ..] => (1, 2),
                // Any number of these may come before a marker.
                [0xff, 0xff, ..] => (0, 1),
                [0xff, marker, ..] => {
                    self.stop = Some(Stop::Marker(marker));
                    (0, 0)
                }
                [] | [0xff] => {
                    self.stop = Some(Stop::EndOfFile);
                    (0, 0)
                }
                _ => {
                    let plain = &window[..window.len().min(BATCH)];
                    let len = memchr::memchr(0xff, plain).unwrap_or(plain.len());
                    (len, len)
                }
            };
            self.bytes.extend_from_slice(&window[..kept]);
            self.input.advance(used);
        }
        self.len = self.bytes.len();
        if self.stop.is_some() {
            self.bytes.resize(self.len + LONGEST_BLOCK, 0);
        }
        Ok(())
    }
}

/// The bits of one block, high bit first.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    /// At least 57 bits, from the top.
    #[inline]
    fn ahead(&self) -> u64 {
        let word = self
            .bytes
            .get(self.position / 8..)
            .and_then(<[u8]>::first_chunk);
        word.map_or(0, |&word| u64::from_be_bytes(word) << (self.position % 8))
    }

    /// Takes up to 16 bits.
    #[inline]
    pub fn take(&mut self, count: u32) -> u32 {
        let value = top(self.ahead(), count);
        self.position += count as usize;
        value
    }

    /// Takes a code whose low four bits are a size, and a signed value of that size. Gives the
    /// code's high four bits and the value, which is 0 only if the size is.
    #[inline]
    pub fn run_and_value(&mut self, table: &Table) -> Option<(usize, i32)> {
        let ahead = self.ahead();
        let (len, symbol) = table.decode(ahead)?;
        let size = u32::from(symbol & 15);
        let after = ahead << len;
        self.position += (len + size) as usize;
        // A value that starts with 0 is negative, and counts from the lowest of its size.
        let is_negative = !(after as i64 >> 63) as i32;
        Some((
            usize::from(symbol >> 4),
            top(after, size) as i32 + (is_negative & (1 - (1 << size))),
        ))
    }
}

#[inline]
fn top(word: u64, count: u32) -> u32 {
    (word >> 32 >> (32 - count)) as u32
}
