//! The crates that expand compressed data, behind one interface that can stop after any byte.
//! All that they do is charged to the budget of the file.

use std::io;

use weezl::decode::{Configuration, Decoder};
use weezl::{BitOrder, LzwStatus};
use zlib_rs::{Inflate, InflateFlush, Status};

use super::budget::Input;
use super::output::Output;
use crate::error::{Error, Result};
use crate::source::Cursor;

/// Setting up the tables for a stream takes as long as unpacking this many bytes.
pub(crate) const START_COST: u64 = 2 << 10;
/// So may one coded byte, even if it makes none.
const CODE_COST: u64 = 32;
const WINDOW_BITS: u8 = 15;

/// What one call has done.
pub(crate) struct Progress {
    pub read: usize,
    pub written: usize,
    pub state: State,
}

impl Progress {
    fn charged_to(self, file: &Input) -> io::Result<Self> {
        file.charge_unpacked(CODE_COST * self.read as u64 + self.written as u64)?;
        Ok(self)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    Open,
    Ended,
    /// With what is wrong, to follow "the data".
    Broken(&'static str),
}

pub(crate) trait Decompress: Send {
    /// Goes on until `input` or `output` is used up, or nearly. Having done nothing while
    /// [`State::Open`] means that it needs more input.
    fn run(&mut self, file: &Input, input: &[u8], output: &mut [u8]) -> io::Result<Progress>;
}

/// A zlib stream (RFC 1950), whose checksum is verified.
pub(crate) struct Zlib(Inflate);

impl Zlib {
    /// About the memory that one takes.
    pub const STATE_BYTES: usize = 48 << 10;

    pub fn new(file: &Input) -> io::Result<Self> {
        file.charge_unpacked(START_COST)?;
        Ok(Self(Inflate::new(true, WINDOW_BITS)))
    }
}

impl Decompress for Zlib {
    fn run(&mut self, file: &Input, input: &[u8], output: &mut [u8]) -> io::Result<Progress> {
        let read_before = self.0.total_in();
        let written_before = self.0.total_out();
        let state = match self.0.decompress(input, output, InflateFlush::NoFlush) {
            Ok(Status::StreamEnd) => State::Ended,
            Ok(Status::Ok | Status::BufError) => State::Open,
            Err(_) if self.0.error_message() == Some("incorrect data check") => {
                State::Broken("has a wrong Adler-32 checksum")
            }
            Err(_) => State::Broken("is not a valid zlib stream"),
        };
        let read = self.0.total_in() - read_before;
        let written = self.0.total_out() - written_before;
        Progress {
            read: read as usize,
            written: written as usize,
            state,
        }
        .charged_to(file)
    }
}

/// Streams of Deflate (RFC 1951) that follow one another in a wrapper. Each is gone through once, so
/// only what it makes is charged, by the [`Output`].
pub(crate) struct RawDeflate {
    inflate: Inflate,
    piece: Vec<u8>,
}

impl RawDeflate {
    const PIECE_LEN: u64 = 32 << 10;

    pub fn new() -> Self {
        Self {
            inflate: Inflate::new(false, WINDOW_BITS),
            piece: Vec::new(),
        }
    }

    /// Expands the stream at `stored` until it ends or `out` is full. `watch` sees all that it makes.
    pub fn expand(
        &mut self,
        stored: &mut Cursor,
        out: &mut Output,
        mut watch: impl FnMut(&[u8]),
    ) -> Result<()> {
        let Self { inflate, piece } = self;
        inflate.reset(false);
        while !out.is_full() {
            piece.resize(out.room().min(Self::PIECE_LEN) as usize, 0);
            let read_before = inflate.total_in();
            let written_before = inflate.total_out();
            let status = inflate.decompress(stored.window(1)?, piece, InflateFlush::NoFlush);
            let read = (inflate.total_in() - read_before) as usize;
            let written = (inflate.total_out() - written_before) as usize;
            stored.advance(read);
            watch(&piece[..written]);
            out.extend(&piece[..written])?;
            let fault = match status {
                Ok(Status::StreamEnd) => break,
                Ok(_) if read + written > 0 => continue,
                Ok(_) => "is cut short at",
                Err(_) => "is not valid before",
            };
            let offset = stored.offset();
            return Err(Error::Damaged(format!(
                "the Deflate data {fault} offset {offset}"
            )));
        }
        Ok(())
    }
}

/// LZW, in which nothing after the last byte that is asked for matters.
pub(crate) struct Lzw(Decoder);

impl Lzw {
    /// About the memory that one takes.
    pub const STATE_BYTES: usize = 64 << 10;

    /// As in GIF and in the first TIFF files, for symbols of up to 11 `bits`. Only the low byte of
    /// a symbol is given.
    pub fn low_bit_first(file: &Input, bits: u8) -> io::Result<Self> {
        Self::new(file, Configuration::new(BitOrder::Lsb, bits))
    }

    pub fn of_tiff(file: &Input) -> io::Result<Self> {
        Self::new(file, Configuration::with_tiff_size_switch(BitOrder::Msb, 8))
    }

    fn new(file: &Input, configuration: Configuration) -> io::Result<Self> {
        file.charge_unpacked(START_COST)?;
        Ok(Self(configuration.with_yield_on_full_buffer(true).build()))
    }
}

impl Decompress for Lzw {
    fn run(&mut self, file: &Input, input: &[u8], output: &mut [u8]) -> io::Result<Progress> {
        /// The crate holds no more codes than this that it has read and not used.
        const MOST_HELD: usize = 64;
        let mut result = self.0.decode_bytes(input, output);
        // It stops at a code that clears its table, though that reads and writes nothing.
        for _ in 0..MOST_HELD {
            if result.consumed_in + result.consumed_out > 0
                || !matches!(result.status, Ok(LzwStatus::Ok | LzwStatus::NoProgress))
            {
                break;
            }
            result = self.0.decode_bytes(input, output);
        }
        let state = match result.status {
            Ok(LzwStatus::Ok | LzwStatus::NoProgress) => State::Open,
            Ok(LzwStatus::Done) => State::Ended,
            Err(_) => State::Broken("has an LZW code that is not defined"),
        };
        Progress {
            read: result.consumed_in,
            written: result.consumed_out,
            state,
        }
        .charged_to(file)
    }
}

/// What a whole zlib stream expands to, as far as `limit` bytes. Gives `None` if it is broken.
pub(crate) fn inflate(
    file: &Input,
    mut stream: &[u8],
    limit: usize,
) -> io::Result<Option<Vec<u8>>> {
    let mut zlib = Zlib::new(file)?;
    let mut out = Vec::new();
    loop {
        let filled = out.len();
        out.resize((2 * filled).max(4096).min(limit), 0);
        let Progress {
            read,
            written,
            state,
        } = zlib.run(file, stream, &mut out[filled..])?;
        out.truncate(filled + written);
        stream = &stream[read..];
        match state {
            State::Open if out.len() < limit && read + written > 0 => {}
            _ => return Ok((state == State::Ended || out.len() == limit).then_some(out)),
        }
    }
}
