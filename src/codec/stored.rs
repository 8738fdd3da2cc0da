//! Uncompressed rows, which most formats have.

use std::cell::Cell;
use std::io;
use std::ops::Range;

use super::budget::Input;
use super::reader::{DecodeBand, Decoder};
use crate::image::{Band, bits};
use crate::source::Source;

/// So many bytes are read at a time, or one row. A thread keeps such a buffer between bands.
const BATCH: usize = 512 << 10;

/// Uncompressed rows at equal distances in a file.
#[derive(Clone, Copy)]
pub(crate) struct StoredRows {
    pub offset: u64,
    /// Bytes from one row to the next.
    pub stride: usize,
    /// Bits a pixel.
    pub depth: u32,
    /// Bits before a row's first pixel.
    pub lead: u32,
}

impl StoredRows {
    /// Rows padded only to a whole byte.
    pub fn packed(offset: u64, width: u32, depth: u32) -> Self {
        Self {
            offset,
            stride: bits::packed_len(width, depth),
            depth,
            lead: 0,
        }
    }

    /// Rows padded to a multiple of `unit` bytes.
    pub fn padded(offset: u64, width: u32, depth: u32, unit: usize) -> Self {
        let packed = Self::packed(offset, width, depth);
        Self {
            stride: packed.stride.next_multiple_of(unit),
            ..packed
        }
    }

    /// Rows of `stride` bytes that have one plane after another, so that no pixel is whole until
    /// its row is.
    pub fn planar(offset: u64, stride: usize) -> Self {
        Self {
            offset,
            stride,
            depth: 1,
            lead: 8 * stride as u32,
        }
    }

    /// How many pixels the first `len` bytes of a row have.
    pub fn pixels_in(&self, len: u64) -> u32 {
        ((len * 8).saturating_sub(self.lead.into()) / u64::from(self.depth)) as u32
    }

    /// The rows that start where the first `rows` of these end.
    pub fn after(&self, rows: u32) -> Self {
        Self {
            offset: self.offset + self.len(rows),
            ..*self
        }
    }

    /// The bytes that `rows` rows take.
    pub fn len(&self, rows: u32) -> u64 {
        self.stride as u64 * u64::from(rows)
    }

    /// The stored bytes of some rows, with zeros for any that the file lacks.
    pub fn read(&self, source: &Input, rows: Range<u32>) -> io::Result<Vec<u8>> {
        let mut stored = source.buffer(self.stride * rows.len())?;
        source.read_at(self.offset + self.len(rows.start), &mut stored)?;
        Ok(stored)
    }

    /// The row and column of the first pixel that the file lacks.
    pub fn end_of_data(&self, source: &dyn Source) -> (u32, u32) {
        let present = source.len().saturating_sub(self.offset);
        let stride = self.stride as u64;
        (
            (present / stride).min(u32::MAX.into()) as u32,
            self.pixels_in(present % stride),
        )
    }

    /// A decoder that calls `convert(stored, decoded)` for each row.
    pub fn converted(self, convert: impl Fn(&[u8], &mut [u8]) + Send + Sync + 'static) -> Decoder {
        Decoder::random(Converted(self, convert))
    }

    /// Fills `band` by calling `convert(stored, decoded)` for each row that the file has any of.
    pub fn decode(
        &self,
        source: &dyn Source,
        band: &mut Band,
        mut convert: impl FnMut(&[u8], &mut [u8]),
    ) -> io::Result<()> {
        // Clearing a fresh buffer for each band would take as long as converting it.
        thread_local!(static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });
        let mut stored = SPARE.take();
        let end_of_data @ (cut_row, _) = self.end_of_data(source);
        let end = band.rows().end.min(cut_row.saturating_add(1));
        let step = (BATCH / self.stride).max(1);
        for first in (band.rows().start..end).step_by(step) {
            stored.resize(self.stride * step.min((end - first) as usize), 0);
            let len = source.read_at(self.offset + self.len(first), &mut stored)?;
            stored[len..].fill(0);
            let rows_done = (first - band.rows().start) as usize;
            for (stored, row) in stored
                .chunks_exact(self.stride)
                .zip(band.rows_mut().skip(rows_done))
            {
                convert(stored, row);
            }
        }
        if stored.capacity() <= BATCH {
            SPARE.set(stored);
        }
        lose_missing(source, band, end_of_data);
        Ok(())
    }
}

/// Rows whose stored pixels need no conversion.
impl DecodeBand for StoredRows {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        StoredRows::decode(self, source, band, |stored, row| {
            bits::shift_left(stored, self.lead, row)
        })
    }
}

struct Converted<F>(StoredRows, F);

impl<F: Fn(&[u8], &mut [u8]) + Send + Sync> DecodeBand for Converted<F> {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        self.0.decode(source, band, &self.1)
    }
}

/// Marks the part of `band` that lies past the end of the file, which comes at `row` and `x`.
pub(crate) fn lose_missing(source: &dyn Source, band: &mut Band, (row, x): (u32, u32)) {
    // A row that lacks only its padding is whole.
    let (row, x) = if x >= band.width() {
        (row.saturating_add(1), 0)
    } else {
        (row, x)
    };
    if row < band.rows().end {
        band.lose_from(row, x, cut_short(source));
    }
}

/// The damage to pixels that lie past the end of the file.
pub(crate) fn cut_short(source: &dyn Source) -> String {
    format!("pixel data is cut short at offset {}", source.len())
}
