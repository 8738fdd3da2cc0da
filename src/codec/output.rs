//! Where data that is unpacked from its start goes: it is counted, cut at a limit, and handed on in
//! pieces. The latest bytes stay at hand for the codes that copy them.

use std::io;

use super::budget::Input;

/// How far back a copy can reach.
pub(crate) const HISTORY: usize = 4096;
/// Bytes are handed on once there are so many.
const PIECE: usize = 64 << 10;

/// Takes each piece.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> io::Result<()>;

pub(crate) struct Output<'a> {
    file: Input<'a>,
    sink: Sink<'a>,
    /// Bytes past this many are dropped.
    limit: u64,
    /// How many bytes the sink has been given.
    given: u64,
    buffer: Vec<u8>,
    /// How much of `buffer` is only there to be copied from.
    history: usize,
}

impl<'a> Output<'a> {
    pub fn new(file: Input<'a>, limit: u64, sink: Sink<'a>) -> Self {
        Self {
            file,
            sink,
            limit,
            given: 0,
            buffer: Vec::new(),
            history: 0,
        }
    }

    /// Lets copies reach back before the start, where they find `byte`. Call it before any other.
    pub fn precede_with(&mut self, byte: u8) {
        self.buffer = vec![byte; HISTORY];
        self.history = HISTORY;
    }

    /// Lowers the limit, for data that states its length.
    pub fn end_at(&mut self, len: u64) {
        self.limit = self.limit.min(len);
    }

    /// How many bytes there have been.
    #[inline]
    pub fn made(&self) -> u64 {
        self.given + (self.buffer.len() - self.history) as u64
    }

    /// How many more are wanted.
    #[inline]
    pub fn room(&self) -> u64 {
        self.limit.saturating_sub(self.made())
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.room() == 0
    }

    #[inline]
    pub fn push(&mut self, byte: u8) -> io::Result<()> {
        self.buffer.push(byte);
        self.flush_if_due()
    }

    #[inline]
    pub fn extend(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.buffer.extend_from_slice(bytes);
        self.flush_if_due()
    }

    /// Repeats `len` bytes from `distance` back. Returns whether there is anything so far back.
    #[inline]
    pub fn copy(&mut self, distance: usize, len: usize) -> io::Result<bool> {
        let is_copied = copy_back(&mut self.buffer, distance, len).is_some();
        self.flush_if_due()?;
        Ok(is_copied)
    }

    #[inline]
    fn flush_if_due(&mut self) -> io::Result<()> {
        if self.buffer.len() >= PIECE {
            self.flush()?;
        }
        Ok(())
    }

    /// Hands on all that there is. Call this at the end.
    pub fn flush(&mut self) -> io::Result<()> {
        let len = self.made().min(self.limit) - self.given;
        self.file.charge_unpacked(len)?;
        (self.sink)(&self.buffer[self.history..][..len as usize])?;
        self.given += len;
        self.history = self.buffer.len().min(HISTORY);
        self.buffer.drain(..self.buffer.len() - self.history);
        Ok(())
    }
}

/// The copy of LZ77: appends `len` bytes from `distance` back, which may overlap what it writes.
/// Gives `None` if there is nothing there.
#[inline]
pub(crate) fn copy_back(bytes: &mut Vec<u8>, distance: usize, len: usize) -> Option<()> {
    if distance == 0 {
        return None;
    }
    let from = bytes.len().checked_sub(distance)?;
    let end = bytes.len() + len;
    while bytes.len() < end {
        let count = (end - bytes.len()).min(bytes.len() - from);
        bytes.extend_from_within(from..from + count);
    }
    Some(())
}
