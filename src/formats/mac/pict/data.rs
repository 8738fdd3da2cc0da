//! Reading the data of opcodes. To pass the end of the picture is damage.

use std::ops::Range;

use crate::codec::bytes::ByteOrder;
use crate::error::{Error, Result};
use crate::formats::mac::rectangle::Rectangle;
use crate::source::{Cursor, Source};

pub(super) struct Data<'a> {
    cursor: Cursor<'a>,
    end: u64,
}

impl<'a> Data<'a> {
    /// `bytes` lie within `source`.
    pub fn new(source: &'a dyn Source, bytes: Range<u64>) -> Self {
        Self {
            cursor: Cursor::between(source, bytes.start, bytes.end),
            end: bytes.end,
        }
    }

    pub fn offset(&self) -> u64 {
        self.cursor.offset()
    }

    /// How many bytes there still are.
    pub fn left(&self) -> u64 {
        self.end - self.offset()
    }

    /// Up to `count` bytes, which are not taken.
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let window = self.cursor.window(count)?;
        Ok(&window[..count.min(window.len())])
    }

    pub fn bytes(&mut self, count: usize) -> Result<&[u8]> {
        self.need(count as u64)?;
        Ok(self.cursor.take(count)?)
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        self.need(count)?;
        self.cursor.skip(count);
        Ok(())
    }

    /// An unsigned integer of `len` bytes.
    pub fn number(&mut self, len: usize) -> Result<u32> {
        Ok(ByteOrder::Big.integer(self.bytes(len)?))
    }

    pub fn word(&mut self) -> Result<u32> {
        self.number(2)
    }

    pub fn rectangle(&mut self) -> Result<Rectangle> {
        Ok(Rectangle::parse(self.bytes(Rectangle::LEN)?, 0))
    }

    /// Skips a length of `len` bytes, and as many bytes as that says.
    pub fn skip_counted(&mut self, len: usize) -> Result<()> {
        let count = self.number(len)?;
        self.skip(count.into())
    }

    /// The same for a length that counts itself, as that of a region does.
    pub fn skip_block(&mut self, len: usize) -> Result<()> {
        let count = self.number(len)?;
        let rest = u64::from(count).checked_sub(len as u64).ok_or_else(|| {
            Error::Damaged(format!("a length is {count}, expected at least {len}"))
        })?;
        self.skip(rest)
    }

    pub fn need(&self, count: u64) -> Result<()> {
        if count <= self.left() {
            return Ok(());
        }
        Err(Error::Damaged(format!(
            "it is cut short: it needs {count} bytes after offset {}, found {}",
            self.offset(),
            self.left()
        )))
    }
}
