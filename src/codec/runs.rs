//! Run-length codes that expand to bytes, as Sun rasters, picfiles and Blit bitfiles have.

use std::io;
use std::ops::Range;

use super::reader::{DecodeStream, Resume};
use super::stored::StoredRows;
use crate::image::{Band, bits};
use crate::source::{Cursor, Source};

/// A run this short is made by one store of this length, and the next run covers the excess. That
/// saves a call and a hard-to-predict branch for most runs of a real picture.
pub(crate) const SHORT_RUN: usize = 16;

/// What one code stands for.
pub(crate) struct Run {
    /// The bytes in the code.
    pub code_len: usize,
    /// The part of the code that is repeated.
    pub data: Range<usize>,
    pub times: usize,
}

impl Run {
    /// The bytes that it expands to.
    pub fn len(&self) -> usize {
        self.data.len() * self.times
    }
}

pub(crate) trait RunCode: Copy + Send + Sync {
    /// The most bytes that a code can have.
    const LONGEST: usize;
    /// Whether a run may go on from one row into the next.
    const CROSSES_ROWS: bool;

    /// The run at the start of `codes`, unless they end within it.
    fn parse(self, codes: &[u8]) -> Option<Run>;
}

/// Expands codes, from any byte of any run on.
pub(crate) struct Runs<'a, C> {
    /// At the start of the current run's code.
    cursor: Cursor<'a>,
    code: C,
    /// How many bytes of the current run have been given.
    given: usize,
}

impl<'a, C: RunCode> Runs<'a, C> {
    pub fn new(source: &'a dyn Source, code: C, from: Resume) -> Self {
        Self { cursor: Cursor::new(source, from.offset), code, given: from.x as usize }
    }

    pub fn resume(&self) -> Resume {
        Resume { x: self.given as u32, ..Resume::at(self.cursor.offset()) }
    }

    /// Fills as much of `out` as the file has codes for, and returns how much that was.
    pub fn fill(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
            if self.given == 0 {
                let codes = self.cursor.window(C::LONGEST)?;
                let (used, made) = whole_runs(self.code, codes, &mut out[filled..]);
                self.cursor.advance(used);
                filled += made;
            }
            let codes = self.cursor.window(C::LONGEST)?;
            let Some(run) = self.code.parse(codes) else { break };
            let len = (run.len() - self.given).min(out.len() - filled);
            let bytes = codes[run.data.clone()].iter().cycle().skip(self.given);
            out[filled..][..len].iter_mut().zip(bytes).for_each(|(out, &byte)| *out = byte);
            (filled, self.given) = (filled + len, self.given + len);
            if self.given == run.len() {
                self.cursor.advance(run.code_len);
                self.given = 0;
            }
        }
        Ok(filled)
    }
}

/// Expands runs while they are far from the end of both `codes` and `out`. Returns the bytes used
/// and the bytes made.
#[inline]
fn whole_runs<C: RunCode>(code: C, codes: &[u8], out: &mut [u8]) -> (usize, usize) {
    let (mut used, mut made) = (0, 0);
    while let Some(codes) = codes.get(used..used + C::LONGEST + SHORT_RUN)
        && let Some(run) = code.parse(codes)
        && let Some(out) = out.get_mut(made..made + run.len() + SHORT_RUN)
    {
        match &codes[run.data.clone()] {
            data if run.times == 1 && data.len() <= SHORT_RUN => {
                out[..SHORT_RUN].copy_from_slice(&codes[run.data.start..][..SHORT_RUN]);
            }
            &[byte] if run.times <= SHORT_RUN => out[..SHORT_RUN].fill(byte),
            &[byte] => out[..run.times].fill(byte),
            [] => {}
            data => {
                let copies = out[..run.len()].chunks_exact_mut(data.len());
                copies.for_each(|copy| copy.copy_from_slice(data));
            }
        }
        (used, made) = (used + run.code_len, made + run.len());
    }
    (used, made)
}

/// Decodes rows that expand to the shape of `rows`, by calling `convert(stored, decoded)` for each.
pub(crate) struct RunRows<C, F> {
    pub code: C,
    pub rows: StoredRows,
    pub height: u32,
    pub convert: F,
}

impl<C: RunCode, F: Fn(&[u8], &mut [u8]) + Send + Sync> DecodeStream for RunRows<C, F> {
    fn decode(&self, source: &dyn Source, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let Self { rows: StoredRows { stride, depth, .. }, height, .. } = *self;
        let mut runs = Runs::new(source, self.code, from);
        let mut stored = vec![0; stride];
        for row in band.rows() {
            let filled = runs.fill(&mut stored)?;
            (self.convert)(&stored, band.row_mut(row));
            let Resume { offset, x: given, .. } = runs.resume();
            // The last row needs no padding.
            let needed =
                if row + 1 < height { stride } else { bits::packed_len(band.width(), depth) };
            if filled < needed {
                let cause = format!(
                    "run-length data is cut short at offset {}: found {row} of {height} rows",
                    source.len()
                );
                band.lose_from(row, filled as u32 * 8 / depth, cause);
                break;
            }
            if given > 0 && !C::CROSSES_ROWS {
                let cause = format!("the run at offset {offset} goes past the end of row {row}");
                band.lose_from(row, 0, cause);
                break;
            }
        }
        Ok(runs.resume())
    }
}
