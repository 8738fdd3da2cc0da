//! The blocks of a GIF, as far as its first frame.

use std::io;

use crate::codec::bytes::le16;
use crate::codec::reader::header_cut_short;
use crate::error::{Error, Result};
use crate::image::{Colour, Rect, Size};
use crate::source::{Cursor, Source};

const EXTENSION: u8 = b'!';
const FRAME: u8 = b',';
const TRAILER: u8 = b';';
const GRAPHIC_CONTROL: u8 = 0xf9;
/// A second frame is looked for only if the first has fewer bytes than this.
const MOST_SKIPPED: u64 = 256 << 10;
/// Some writers leave a few bytes between blocks.
const MOST_STRAY: usize = 256;

/// All that comes before the pixels of the first frame.
pub(super) struct Start {
    pub screen: [u32; 2],
    pub place: Rect,
    pub colours: Vec<Colour>,
    pub transparent: Option<u8>,
    pub is_interlaced: bool,
    /// Whether it has a delay, or the file a count of loops.
    pub is_timed: bool,
    pub code_bits: u8,
}

pub(super) struct Blocks<'a>(Cursor<'a>);

impl<'a> Blocks<'a> {
    pub fn new(source: &'a dyn Source) -> Self {
        Self(Cursor::new(source, 0))
    }

    pub fn offset(&self) -> u64 {
        self.0.offset()
    }

    pub fn start(&mut self) -> Result<Start> {
        let header = self.take("header", 13)?;
        let screen = [le16(header, 6), le16(header, 8)];
        let flags = header[10];
        let global = self.colour_table(flags)?;
        let mut transparent = None;
        let mut is_timed = false;
        let mut stray = 0;
        loop {
            match self.take("list of blocks", 1)?[0] {
                FRAME => break,
                EXTENSION => {
                    let label = self.take("extension", 1)?[0];
                    match (label, self.0.window(12)?) {
                        (GRAPHIC_CONTROL, &[4..=255, flags, low, high, index, ..]) => {
                            transparent = (flags & 1 != 0).then_some(index);
                            is_timed |= (low, high) != (0, 0);
                        }
                        (_, data) => is_timed |= data.starts_with(b"\x0bNETSCAPE2.0"),
                    }
                    self.skip_data(u64::MAX)?;
                }
                byte if byte != TRAILER && stray < MOST_STRAY => stray += 1,
                _ => {
                    return Err(Error::Damaged(format!(
                        "expected a frame at offset {}",
                        self.offset() - 1
                    )));
                }
            }
        }
        let descriptor = self.take("image descriptor", 9)?;
        let [left, top, width, height] = [0, 2, 4, 6].map(|at| le16(descriptor, at));
        let flags = descriptor[8];
        let local = self.colour_table(flags)?;
        Ok(Start {
            screen,
            place: Rect {
                left,
                top,
                size: Size { width, height },
            },
            colours: if local.is_empty() { global } else { local },
            transparent,
            is_interlaced: flags & 0x40 != 0,
            is_timed,
            code_bits: self.take("frame", 1)?[0],
        })
    }

    /// Comes after [`Blocks::start`]. Gives `None` if it would take too long to tell.
    pub fn has_another_frame(&mut self) -> io::Result<Option<bool>> {
        let limit = self.offset() + MOST_SKIPPED;
        while self.skip_data(limit)? {
            match self.0.array()? {
                Some([EXTENSION, _]) => {}
                next => return Ok(Some(matches!(next, Some([FRAME, _])))),
            }
        }
        Ok(None)
    }

    fn take(&mut self, what: &str, len: usize) -> Result<&[u8]> {
        let offset = self.offset();
        let bytes = self.0.take(len)?;
        if bytes.len() < len {
            Err(header_cut_short(what, offset, len, bytes.len()))
        } else {
            Ok(bytes)
        }
    }

    fn colour_table(&mut self, flags: u8) -> Result<Vec<Colour>> {
        let count = if flags & 0x80 == 0 {
            0
        } else {
            2 << (flags & 7)
        };
        Ok(self.take("colour table", 3 * count)?.as_chunks().0.to_vec())
    }

    /// Passes over sub-blocks, and says whether they have ended before `limit`.
    fn skip_data(&mut self, limit: u64) -> io::Result<bool> {
        while self.offset() < limit {
            let Some([len @ 1..=255]) = self.0.array()? else {
                return Ok(true);
            };
            self.0.take(len.into())?;
        }
        Ok(false)
    }
}
