//! The bytes of a strip or tile in PackBits, LZW or Deflate, and what follows its last row.

use std::io;
use std::ops::Range;

use crate::codec::budget::Input;
use crate::codec::decompress::{Decompress, Lzw, Progress, State, Zlib};
use crate::codec::runs::{PackBits, RunCode, expand};
use crate::source::ReadAhead;

/// What one step of expanding has given.
pub(super) struct Expanded {
    pub len: usize,
    /// Why no more comes, if that is so.
    pub stop: Option<&'static str>,
}

/// What the end of the data says of rows that all seemed to be there.
pub(super) enum ChunkEnd {
    Sound,
    /// They may well be right.
    Flawed(&'static str),
    Damaged(&'static str),
}

pub(super) struct Compressed<D> {
    input: ReadAhead,
    decompress: D,
}

impl<D: Decompress> Compressed<D> {
    /// Fills some of `out`, which is not empty.
    pub fn expand(&mut self, source: &Input, out: &mut [u8]) -> io::Result<Expanded> {
        let Progress {
            read,
            written,
            state,
        } = self.run(source, out)?;
        Ok(match state {
            State::Open if read + written > 0 => Expanded {
                len: written,
                stop: None,
            },
            State::Open => Expanded {
                len: 0,
                stop: Some("is cut short"),
            },
            State::Ended => Expanded {
                len: written,
                stop: Some("ends with rows missing"),
            },
            // Whatever is wrong may have spoilt the rows that came with it.
            State::Broken(what) => Expanded {
                len: written.min(out.len() - 1),
                stop: Some(what),
            },
        })
    }

    fn run(&mut self, source: &Input, out: &mut [u8]) -> io::Result<Progress> {
        let progress =
            self.decompress
                .run(source, self.input.window(source, PackBits::LONGEST)?, out)?;
        self.input.advance(progress.read);
        Ok(progress)
    }
}

impl Compressed<Lzw> {
    pub fn lzw(source: &Input, place: Range<u64>) -> io::Result<Self> {
        let first_read = (place.end - place.start).min(ReadAhead::LARGEST_READ as u64);
        let mut input = ReadAhead::between(place.start, place.end);
        let start = input.window(source, first_read as usize)?;
        // A stream starts with the code 256, which shows the order of its bits.
        let is_old = matches!(start, [0, second, ..] if second % 2 == 1);
        let decompress = if is_old {
            Lzw::low_bit_first(source, 8)?
        } else {
            Lzw::of_tiff(source)?
        };
        Ok(Self { input, decompress })
    }
}

impl Compressed<Zlib> {
    pub fn deflate(source: &Input, place: Range<u64>) -> io::Result<Self> {
        Ok(Self {
            input: ReadAhead::between(place.start, place.end),
            decompress: Zlib::new(source)?,
        })
    }

    /// Goes on to the checksum. The chunk has `padding` more bytes that are not in the picture, and
    /// the search is given up `most_surplus` bytes after those.
    pub fn verify(
        &mut self,
        source: &Input,
        padding: u64,
        most_surplus: u64,
    ) -> io::Result<ChunkEnd> {
        let mut discarded = [0; 4096];
        let mut passed = 0;
        while passed <= padding + most_surplus {
            let Progress {
                read,
                written,
                state,
            } = self.run(source, &mut discarded)?;
            match state {
                State::Open if read + written > 0 => passed += written as u64,
                State::Open if passed > padding => {
                    return Ok(ChunkEnd::Damaged("has too much data, and no checksum"));
                }
                State::Open => return Ok(ChunkEnd::Flawed("lacks its checksum")),
                State::Ended => return Ok(ChunkEnd::Sound),
                State::Broken(what) => return Ok(ChunkEnd::Damaged(what)),
            }
        }
        Ok(ChunkEnd::Flawed("has far more data than its rows take"))
    }
}

impl Compressed<Unpack> {
    pub fn pack_bits(place: Range<u64>) -> Self {
        Self {
            input: ReadAhead::between(place.start, place.end),
            decompress: Unpack { given: 0 },
        }
    }

    /// For when all the rows of the chunk have been taken.
    pub fn verify(&self) -> ChunkEnd {
        match self.decompress.given {
            0 => ChunkEnd::Sound,
            _ => ChunkEnd::Flawed("has a run that goes past its last row"),
        }
    }
}

pub(super) struct Unpack {
    /// How many bytes of the current run have been given.
    given: usize,
}

impl Decompress for Unpack {
    fn run(&mut self, file: &Input, input: &[u8], output: &mut [u8]) -> io::Result<Progress> {
        let (read, written) = expand(PackBits, input, &mut self.given, output);
        file.charge_unpacked(written as u64)?;
        Ok(Progress {
            read,
            written,
            state: State::Open,
        })
    }
}
