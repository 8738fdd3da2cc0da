//! Reading a source forwards.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::bytes::Source;

/// Reads a source forwards through a buffer.
///
/// Reads start small and double, so that a probe which gives up early costs little.
pub(crate) struct Cursor<'a> {
    source: &'a dyn Source,
    buffer: Vec<u8>,
    /// Where `buffer` starts in the source.
    start: u64,
    /// How much of `buffer` is consumed.
    used: usize,
}

impl<'a> Cursor<'a> {
    const FIRST_READ: usize = 4 << 10;
    const LARGEST_READ: usize = 64 << 10;

    pub fn new(source: &'a dyn Source, offset: u64) -> Self {
        Self { source, buffer: Vec::new(), start: offset, used: 0 }
    }

    pub fn offset(&self) -> u64 {
        self.start + self.used as u64
    }

    /// The bytes ahead: at least `wanted` of them, unless the source ends first.
    #[inline]
    pub fn window(&mut self, wanted: usize) -> io::Result<&[u8]> {
        if self.buffer.len() - self.used < wanted {
            self.refill(wanted)?;
        }
        Ok(&self.buffer[self.used..])
    }

    /// Steps over `count` bytes of the last window.
    #[inline]
    pub fn advance(&mut self, count: usize) {
        self.used += count;
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> io::Result<()> {
        let end = self.start + self.buffer.len() as u64;
        if end >= self.source.len() {
            return Ok(());
        }
        let size = (self.buffer.len() * 2).clamp(Self::FIRST_READ, Self::LARGEST_READ).max(wanted);
        let kept = self.buffer.len() - self.used;
        self.buffer.copy_within(self.used.., 0);
        (self.start, self.used) = (self.offset(), 0);
        self.buffer.resize(self.source.available(self.start, size), 0);
        self.source.read_exact_at(end, &mut self.buffer[kept..])
    }
}

impl Read for Cursor<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let count = self.window(1)?.read(buf)?;
        self.advance(count);
        Ok(count)
    }
}

impl BufRead for Cursor<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.window(1)
    }

    fn consume(&mut self, count: usize) {
        self.advance(count);
    }
}

impl Seek for Cursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => self.source.len().checked_add_signed(step),
            SeekFrom::Current(step) => self.offset().checked_add_signed(step),
        };
        let offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        match offset.checked_sub(self.start) {
            Some(used) if used <= self.buffer.len() as u64 => self.used = used as usize,
            _ => *self = Self::new(self.source, offset),
        }
        Ok(offset)
    }
}
