//! Filling a reader's buffer from the parts of a view, in order.

use std::io::Write;
use std::ops::Range;

use crate::error::Result;

/// The part of a reader's buffer that is still to be filled, and where in the view it starts.
pub(super) struct Window<'a> {
    offset: u64,
    buf: &'a mut [u8],
}

impl<'a> Window<'a> {
    pub fn new(offset: u64, buf: &'a mut [u8]) -> Self {
        Self { offset, buf }
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether the next byte that the window wants comes before `end`.
    pub fn wants_before(&self, end: u64) -> bool {
        !self.buf.is_empty() && self.offset < end
    }

    /// Hands over the next `len` bytes, or as many as there are.
    fn advance(&mut self, len: u64) -> &'a mut [u8] {
        let len = len.min(self.buf.len() as u64);
        let (taken, rest) = std::mem::take(&mut self.buf).split_at_mut(len as usize);
        self.offset += len;
        self.buf = rest;
        taken
    }

    /// Hands over what the window starts with of `span`, as a window that counts from its start.
    pub fn split_off(&mut self, span: Range<u64>) -> Option<Self> {
        if !self.wants_before(span.end) {
            return None;
        }
        let offset = self.offset.checked_sub(span.start)?;
        Some(Self::new(offset, self.advance(span.end - self.offset)))
    }

    /// Hands over the bytes for `span`, if the window starts with the whole of it.
    pub fn claim(&mut self, span: &Range<u64>) -> Option<&'a mut [u8]> {
        let len = span.end - span.start;
        (self.offset == span.start && len <= self.buf.len() as u64).then(|| self.advance(len))
    }

    /// Copies what the window starts with out of `bytes`, which lie at `start` in the view.
    pub fn take_from(&mut self, start: u64, bytes: &[u8]) {
        if let Some(Self { offset, buf }) = self.split_off(start..start + bytes.len() as u64) {
            buf.copy_from_slice(&bytes[offset as usize..][..buf.len()]);
        }
    }
}

/// Writes the `size` bytes that `read_at` gives, in pieces large enough not to need a buffer.
pub(in crate::view) fn write_in_pieces(
    size: u64,
    out: &mut dyn Write,
    mut read_at: impl FnMut(u64, &mut [u8]) -> Result<usize>,
) -> Result<()> {
    const PIECE: u64 = 256 << 10;
    let mut piece = vec![0; size.min(PIECE) as usize];
    for offset in (0..size).step_by(PIECE as usize) {
        let len = read_at(offset, &mut piece)?;
        out.write_all(&piece[..len])?;
    }
    Ok(())
}
