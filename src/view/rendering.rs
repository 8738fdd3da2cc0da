//! The size and the bytes of any [`Layout`], written once for all formats.

use std::io::Write;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::Member;
use super::ledger::Ledger;
use super::rows::RowCursor;
use super::store::ViewId;
use crate::error::Result;
use crate::formats::layout::{Adler, Layout, Strips, Suffix};

pub(super) struct Rendering<'a> {
    id: ViewId,
    layout: Layout,
    rows: RowCursor<'a>,
    ledger: Option<Arc<Ledger>>,
    /// Takes a strip of which only part is wanted.
    scratch: Vec<u8>,
}

impl<'a> Rendering<'a> {
    pub fn new(layout: Layout, rows: RowCursor<'a>, member: Member) -> Self {
        Self { id: (rows.id, member), layout, rows, ledger: None, scratch: Vec::new() }
    }

    pub fn is_compressed(&self) -> bool {
        matches!(self.layout.strips, Strips::Compressed(_))
    }

    pub fn size(&mut self) -> Result<u64> {
        Ok(self.suffix_start()? + self.layout.suffix.bytes(Adler::EMPTY).len() as u64)
    }

    pub fn read_at(&mut self, offset: u64, buf: &mut [u8]) -> Result<usize> {
        let len = self.size()?.saturating_sub(offset).min(buf.len() as u64) as usize;
        let mut window = Window { offset, buf: &mut buf[..len] };
        window.take_from(0, &self.layout.prefix);
        let suffix_start = self.suffix_start()?;
        if !window.buf.is_empty() && window.offset < suffix_start {
            for strip in self.strip_at(window.offset)?..self.layout.strip_count {
                self.read_strip(strip, &mut window)?;
                if window.buf.is_empty() {
                    break;
                }
            }
        }
        if !window.buf.is_empty() {
            let checksum = self.checksum()?;
            window.take_from(suffix_start, &self.layout.suffix.bytes(checksum));
        }
        Ok(len)
    }

    /// Writes a compressed view in one pass, which needs neither its size nor the store.
    pub fn write_compressed(&mut self, out: &mut dyn Write) -> Result<()> {
        let Strips::Compressed(make) = &mut self.layout.strips else {
            unreachable!("the view is compressed")
        };
        let (mut pending, mut checksum) = (self.layout.prefix.clone(), Adler::EMPTY);
        for strip in 0..self.layout.strip_count {
            if strip > 0 {
                out.write_all(&pending)?;
                pending.clear();
            }
            let (bytes, sum) = make(strip, &mut self.rows)?;
            pending.extend(bytes);
            checksum = checksum.followed_by(sum);
        }
        pending.extend(self.layout.suffix.bytes(checksum));
        Ok(out.write_all(&pending)?)
    }

    fn suffix_start(&mut self) -> Result<u64> {
        Ok(self.span(self.layout.strip_count - 1)?.end)
    }

    /// Where a strip lies in the view.
    fn span(&mut self, strip: u32) -> Result<Range<u64>> {
        let (start, end) = match self.layout.strips {
            Strips::Sized { len, last_len, .. } => {
                let start = u64::from(strip) * len as u64;
                (
                    start,
                    start
                        + if strip + 1 == self.layout.strip_count { last_len } else { len } as u64,
                )
            }
            Strips::Compressed(_) => {
                let ends = &self.ledger()?.ends;
                (ends[..strip as usize].last().copied().unwrap_or(0), ends[strip as usize])
            }
        };
        let prefix_len = self.layout.prefix.len() as u64;
        Ok(prefix_len + start..prefix_len + end)
    }

    /// The strip that holds the byte at `offset`.
    fn strip_at(&mut self, offset: u64) -> Result<u32> {
        let offset = offset - self.layout.prefix.len() as u64;
        Ok(match self.layout.strips {
            Strips::Sized { len, .. } => (offset / len as u64) as u32,
            Strips::Compressed(_) => {
                self.ledger()?.ends.partition_point(|&end| end <= offset) as u32
            }
        })
    }

    /// Gives `window` what it wants of a strip, and returns the strip's checksum.
    fn read_strip(&mut self, strip: u32, window: &mut Window) -> Result<Adler> {
        let span = self.span(strip)?;
        let (store, rows) = (self.rows.store, &mut self.rows);
        let sum = match &mut self.layout.strips {
            Strips::Sized { fill, .. } => match window.claim(&span) {
                Some(out) => fill(strip, rows, out)?,
                None => {
                    self.scratch.resize((span.end - span.start) as usize, 0);
                    let sum = fill(strip, rows, &mut self.scratch)?;
                    window.take_from(span.start, &self.scratch);
                    sum
                }
            },
            Strips::Compressed(make) => {
                let encoded = store.strip(self.id, strip, || make(strip, rows))?;
                window.take_from(span.start, &encoded.0);
                encoded.1
            }
        };
        if matches!(self.layout.suffix, Suffix::Checksummed(_)) {
            let _ = self.ledger()?.sums[strip as usize].set(sum);
        }
        Ok(sum)
    }

    /// The checksum of all strips, if the suffix needs it. Encodes those that no read has yet.
    fn checksum(&mut self) -> Result<Adler> {
        let mut checksum = Adler::EMPTY;
        if matches!(self.layout.suffix, Suffix::Checksummed(_)) {
            let ledger = Arc::clone(self.ledger()?);
            for (strip, sum) in (0..).zip(&ledger.sums) {
                let sum = match sum.get() {
                    Some(&sum) => sum,
                    None => self.read_strip(strip, &mut Window { offset: 0, buf: &mut [] })?,
                };
                checksum = checksum.followed_by(sum);
            }
        }
        Ok(checksum)
    }

    /// The view's ledger. Starting one for a compressed view encodes all of it.
    fn ledger(&mut self) -> Result<&Arc<Ledger>> {
        let Self { id, layout, rows, ledger, .. } = self;
        let store = rows.store;
        let start = || {
            let mut ledger = Ledger {
                sums: vec![OnceLock::new(); layout.strip_count as usize],
                ends: Vec::new(),
            };
            if let Strips::Compressed(make) = &mut layout.strips {
                for (strip, sum) in (0..).zip(&mut ledger.sums) {
                    let encoded = store.strip(*id, strip, || make(strip, rows))?;
                    *sum = encoded.1.into();
                    ledger.ends.push(ledger.ends.last().unwrap_or(&0) + encoded.0.len() as u64);
                }
            }
            Ok(ledger)
        };
        match ledger {
            Some(ledger) => Ok(ledger),
            None => Ok(ledger.insert(store.ledger(*id, start)?)),
        }
    }
}

/// The part of a reader's buffer that is still to be filled, and where in the view it starts.
struct Window<'a> {
    offset: u64,
    buf: &'a mut [u8],
}

impl<'a> Window<'a> {
    /// Hands over the next `len` bytes.
    fn advance(&mut self, len: usize) -> &'a mut [u8] {
        let (taken, rest) = std::mem::take(&mut self.buf).split_at_mut(len);
        (self.offset, self.buf) = (self.offset + len as u64, rest);
        taken
    }

    /// Hands over the bytes for `span`, if the window starts with the whole of it.
    fn claim(&mut self, span: &Range<u64>) -> Option<&'a mut [u8]> {
        let len = (span.end - span.start) as usize;
        (self.offset == span.start && len <= self.buf.len()).then(|| self.advance(len))
    }

    /// Copies what the window starts with out of `bytes`, which lie at `start` in the view.
    fn take_from(&mut self, start: u64, bytes: &[u8]) {
        if let Some(bytes) =
            self.offset.checked_sub(start).and_then(|skipped| bytes.get(skipped as usize..))
        {
            let len = bytes.len().min(self.buf.len());
            self.advance(len).copy_from_slice(&bytes[..len]);
        }
    }
}
