//! Positional reading of a source's bytes, and a buffered cursor on top of it.

use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;

/// The bytes of one version of one file.
pub(crate) trait Source: Sync {
    fn len(&self) -> u64;

    /// Fills `buf` from `offset`. The range lies within `len`.
    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()>;

    /// Fills as much of `buf` as there is from `offset`, and returns how much that was.
    fn read_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<usize> {
        let count = self.available(offset, buf.len());
        if count > 0 {
            self.read_exact_at(offset, &mut buf[..count])?;
        }
        Ok(count)
    }

    /// Up to `count` bytes from `offset`.
    fn read_vec(&self, offset: u64, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.available(offset, count)];
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    /// How many of `count` bytes from `offset` exist.
    fn available(&self, offset: u64, count: usize) -> usize {
        self.len().saturating_sub(offset).min(count as u64) as usize
    }
}

impl Source for Vec<u8> {
    fn len(&self) -> u64 {
        self.as_slice().len() as u64
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        buf.copy_from_slice(&self[offset as usize..][..buf.len()]);
        Ok(())
    }
}

/// An open file, as long as it was when opened.
pub(crate) struct OpenFile {
    pub file: File,
    pub len: u64,
}

impl Source for OpenFile {
    fn len(&self) -> u64 {
        self.len
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.file.read_exact_at(buf, offset)
    }
}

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
