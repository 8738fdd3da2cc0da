//! Reading a source forwards.

use std::io;

use super::bytes::Source;

/// A place in a source, and a buffer of what follows. It is lent the source for each read.
///
/// Reads start small and double, so that a probe which gives up early costs little.
pub(crate) struct ReadAhead {
    buffer: Vec<u8>,
    /// Where `buffer` starts in the source.
    start: u64,
    /// How much of `buffer` is consumed.
    used: usize,
    /// Nothing is read from here on.
    end: u64,
}

impl ReadAhead {
    const FIRST_READ: usize = 4 << 10;
    pub const LARGEST_READ: usize = 64 << 10;

    pub fn new(offset: u64) -> Self {
        Self::between(offset, u64::MAX)
    }

    /// One that takes the source to end at `end`.
    pub fn between(offset: u64, end: u64) -> Self {
        Self {
            buffer: Vec::new(),
            start: offset,
            used: 0,
            end,
        }
    }

    pub fn offset(&self) -> u64 {
        self.start + self.used as u64
    }

    /// The bytes ahead: at least `wanted` of them, unless the source ends first.
    #[inline]
    pub fn window(&mut self, source: &dyn Source, wanted: usize) -> io::Result<&[u8]> {
        if self.buffer.len() - self.used < wanted {
            self.refill(source, wanted)?;
        }
        Ok(&self.buffer[self.used..])
    }

    /// Steps over `count` bytes of the last window.
    #[inline]
    pub fn advance(&mut self, count: usize) {
        self.used += count;
    }

    fn seek(&mut self, offset: u64) {
        match offset
            .checked_sub(self.start)
            .filter(|&used| used <= self.buffer.len() as u64)
        {
            Some(used) => self.used = used as usize,
            None => *self = Self::between(offset, self.end),
        }
    }

    #[cold]
    fn refill(&mut self, source: &dyn Source, wanted: usize) -> io::Result<()> {
        let buffer_end = self.start + self.buffer.len() as u64;
        let end = self.end.min(source.len());
        if buffer_end >= end {
            return Ok(());
        }
        let size = (self.buffer.len() * 2)
            .clamp(Self::FIRST_READ, Self::LARGEST_READ)
            .max(wanted);
        let kept = self.buffer.len() - self.used;
        self.buffer.copy_within(self.used.., 0);
        self.start = self.offset();
        self.used = 0;
        self.buffer
            .resize((end - self.start).min(size as u64) as usize, 0);
        source.read_exact_at(buffer_end, &mut self.buffer[kept..])
    }
}

/// A place in a source, together with that.
pub(crate) struct Cursor<'a>(Place<'a>);

enum Place<'a> {
    InMemory { bytes: &'a [u8], offset: u64 },
    Buffered(&'a dyn Source, ReadAhead),
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a dyn Source, offset: u64) -> Self {
        Self::between(source, offset, u64::MAX)
    }

    /// One that takes the source to end at `end`.
    pub fn between(source: &'a dyn Source, offset: u64, end: u64) -> Self {
        Self(match source.in_memory() {
            Some(bytes) => Place::InMemory {
                bytes: &bytes[..end.min(bytes.len() as u64) as usize],
                offset,
            },
            None => Place::Buffered(source, ReadAhead::between(offset, end)),
        })
    }

    #[inline]
    pub fn offset(&self) -> u64 {
        match &self.0 {
            Place::InMemory { offset, .. } => *offset,
            Place::Buffered(_, ahead) => ahead.offset(),
        }
    }

    /// The bytes ahead: at least `wanted` of them, unless the source ends first.
    #[inline]
    pub fn window(&mut self, wanted: usize) -> io::Result<&[u8]> {
        match &mut self.0 {
            Place::InMemory { bytes, offset } => {
                let ahead = &bytes[(*offset).min(bytes.len() as u64) as usize..];
                Ok(&ahead[..ahead.len().min(wanted.max(ReadAhead::LARGEST_READ))])
            }
            Place::Buffered(source, ahead) => ahead.window(*source, wanted),
        }
    }

    /// Steps over `count` bytes of the last window.
    #[inline]
    pub fn advance(&mut self, count: usize) {
        match &mut self.0 {
            Place::InMemory { offset, .. } => *offset += count as u64,
            Place::Buffered(_, ahead) => ahead.advance(count),
        }
    }

    /// Steps over any number of bytes, without reading them.
    pub fn skip(&mut self, count: u64) {
        self.seek(self.offset().saturating_add(count));
    }

    pub fn seek(&mut self, to: u64) {
        match &mut self.0 {
            Place::InMemory { offset, .. } => *offset = to,
            Place::Buffered(_, ahead) => ahead.seek(to),
        }
    }

    /// Takes the next `N` bytes, if there are so many.
    pub fn array<const N: usize>(&mut self) -> io::Result<Option<[u8; N]>> {
        Ok(self.take(N)?.first_chunk().copied())
    }

    /// Takes the next `count` bytes, or as many as there are.
    pub fn take(&mut self, count: usize) -> io::Result<&[u8]> {
        let len = self.window(count)?.len().min(count);
        self.advance(len);
        let passed = match &self.0 {
            Place::InMemory { bytes, offset } => {
                &bytes[..(*offset).min(bytes.len() as u64) as usize]
            }
            Place::Buffered(_, ahead) => &ahead.buffer[..ahead.used],
        };
        Ok(&passed[passed.len() - len..])
    }
}
