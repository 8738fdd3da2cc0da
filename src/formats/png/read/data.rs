//! The zlib stream that is spread over the `IDAT` chunks.

use std::io;

use super::chunks::{self, CRC_LEN, CUT_SHORT, Ending, Head, NO_END_MARKER, OrDamage};
use crate::codec::budget::Input;
use crate::codec::decompress::{Decompress, Progress, State, Zlib};
use crate::source::{ReadAhead, Source};

/// The stream is followed for so many bytes past the last row, to reach its checksum.
const MOST_SURPLUS: usize = 1 << 20;

pub(super) struct Data {
    input: ReadAhead,
    chunk: Option<OpenChunk>,
    zlib: Zlib,
    /// Why no more bytes come, once that is so.
    stop: Option<Stop>,
}

struct OpenChunk {
    head: Head,
    left: usize,
    crc: crc32fast::Hasher,
}

enum Stop {
    EndOfStream,
    /// Another chunk comes before the stream has ended.
    EndOfChunks,
    Damage(String),
}

impl Data {
    /// `offset` is that of the first chunk.
    pub fn new(source: &Input, offset: u64) -> io::Result<Self> {
        Ok(Self {
            input: ReadAhead::new(offset),
            chunk: None,
            zlib: Zlib::new(source)?,
            stop: None,
        })
    }

    /// Fills as much of `out` as the stream has, and returns how much that was.
    pub fn fill(&mut self, source: &Input, out: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < out.len() && self.stop.is_none() {
            let left = self.chunk.as_ref().map_or(0, |chunk| chunk.left);
            let window = self.input.window(source, 1)?;
            let input = &window[..window.len().min(left)];
            let Progress {
                read,
                written,
                state,
            } = self.zlib.run(source, input, &mut out[filled..])?;
            if let Some(chunk) = &mut self.chunk {
                chunk.crc.update(&input[..read]);
                chunk.left -= read;
            }
            self.input.advance(read);
            filled += written;
            self.stop = match state {
                State::Open if read + written > 0 => None,
                State::Open if left > 0 => Some(Stop::Damage(CUT_SHORT.into())),
                State::Open => self.next_chunk(source)?,
                State::Ended => Some(Stop::EndOfStream),
                State::Broken(what) => Some(Stop::Damage(format!(
                    "the data before offset {} {what}",
                    self.input.offset()
                ))),
            };
        }
        Ok(filled)
    }

    /// Why [`Data::fill`] has given too little.
    pub fn shortage(&self) -> String {
        match &self.stop {
            Some(Stop::Damage(why)) => why.clone(),
            _ => format!(
                "its data ends before offset {}, with rows missing",
                self.input.offset()
            ),
        }
    }

    /// Verifies what follows the last row. Gives any damage that leaves the pixels whole.
    pub fn finish(&mut self, source: &Input) -> io::Result<OrDamage<Option<String>>> {
        let mut surplus = [0; 4096];
        for _ in 0..MOST_SURPLUS / surplus.len() {
            self.fill(source, &mut surplus)?;
        }
        Ok(match &self.stop {
            None => Ok(Some("the PNG has far more data than its rows take".into())),
            Some(Stop::EndOfChunks) => Ok(Some("the PNG's data lacks its checksum".into())),
            Some(Stop::Damage(why)) => Err(why.clone()),
            Some(Stop::EndOfStream) => match self.close_chunk(source)? {
                Ok(())
                    if chunks::ending(source, self.input.offset(), usize::MAX)?
                        == Ending::Marker =>
                {
                    Ok(None)
                }
                closed => closed.map(|()| Some(NO_END_MARKER.into())),
            },
        })
    }

    fn next_chunk(&mut self, source: &dyn Source) -> io::Result<Option<Stop>> {
        if let Err(why) = self.close_chunk(source)? {
            return Ok(Some(Stop::Damage(why)));
        }
        let offset = self.input.offset();
        Ok(
            match Head::parse(self.input.window(source, Head::LEN)?, offset) {
                Some(head) if &head.kind == b"IDAT" => {
                    let mut crc = crc32fast::Hasher::new();
                    crc.update(&head.kind);
                    self.chunk = Some(OpenChunk {
                        head,
                        left: head.len as usize,
                        crc,
                    });
                    self.input.advance(Head::LEN);
                    None
                }
                Some(_) => Some(Stop::EndOfChunks),
                None => Some(Stop::Damage(CUT_SHORT.into())),
            },
        )
    }

    /// Passes over the rest of the chunk, and checks its CRC.
    fn close_chunk(&mut self, source: &dyn Source) -> io::Result<OrDamage<()>> {
        let Some(OpenChunk {
            head,
            mut left,
            mut crc,
        }) = self.chunk.take()
        else {
            return Ok(Ok(()));
        };
        while let window @ [_, ..] = self.input.window(source, 1)?
            && left > 0
        {
            let len = window.len().min(left);
            crc.update(&window[..len]);
            self.input.advance(len);
            left -= len;
        }
        let Some(&stored) = self.input.window(source, CRC_LEN)?.first_chunk() else {
            return Ok(Err(CUT_SHORT.into()));
        };
        self.input.advance(CRC_LEN);
        Ok(if crc.finalize() == u32::from_be_bytes(stored) {
            Ok(())
        } else {
            Err(head.wrong_crc())
        })
    }
}
