//! Run-length codes that expand to bytes. A format says how one code is read, and the rest is here.

use std::io;
use std::ops::Range;

use super::budget::Input;
use super::reader::{DecodeStream, Decoder, Resume};
use super::stored::StoredRows;
use crate::image::Band;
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

    /// Whether its bytes stand for themselves. Each is then a code of its own, and they are taken
    /// together only for speed.
    fn is_bare(&self) -> bool {
        self.data.len() == self.code_len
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

/// n under 128 is followed by n + 1 bytes, n over 128 by one to repeat 257 - n times, and 128 is
/// nothing.
#[derive(Clone, Copy)]
pub(crate) struct PackBits;

impl RunCode for PackBits {
    const LONGEST: usize = 129;
    const CROSSES_ROWS: bool = true;

    #[inline]
    fn parse(self, codes: &[u8]) -> Option<Run> {
        packed_run(codes, 1)
    }
}

/// The same with words of two bytes.
#[derive(Clone, Copy)]
pub(crate) struct PackWords;

impl RunCode for PackWords {
    const LONGEST: usize = 257;
    const CROSSES_ROWS: bool = true;

    #[inline]
    fn parse(self, codes: &[u8]) -> Option<Run> {
        packed_run(codes, 2)
    }
}

#[inline(always)]
fn packed_run(codes: &[u8], item_len: usize) -> Option<Run> {
    let (items, times) = match usize::from(*codes.first()?) {
        count @ ..128 => (count + 1, 1),
        128 => (0, 0),
        count => (1, 257 - count),
    };
    let len = items * item_len;
    (len < codes.len()).then_some(Run {
        code_len: 1 + len,
        data: 1..1 + len,
        times,
    })
}

/// Where the codes at `offset` end that make `wanted` bytes, and how many more they make. Gives
/// `None` if the source ends first.
pub(crate) fn measure<C: RunCode>(
    source: &dyn Source,
    code: C,
    offset: u64,
    wanted: u64,
) -> io::Result<Option<(u64, u64)>> {
    let mut cursor = Cursor::new(source, offset);
    let mut made = 0;
    while made < wanted {
        let Some(run) = code.parse(cursor.window(C::LONGEST)?) else {
            return Ok(None);
        };
        if run.len() as u64 > wanted - made && run.is_bare() {
            return Ok(Some((cursor.offset() + (wanted - made), 0)));
        }
        cursor.advance(run.code_len);
        made += run.len() as u64;
    }
    Ok(Some((cursor.offset(), made - wanted)))
}

/// Expands `codes` into `out` until either ends. `given` is how much of the first run has been
/// taken already, and becomes the same for the next call. Returns the bytes used and the bytes made.
pub(crate) fn expand<C: RunCode>(
    code: C,
    codes: &[u8],
    given: &mut usize,
    out: &mut [u8],
) -> (usize, usize) {
    let mut used = 0;
    let mut made = 0;
    while made < out.len() {
        if *given == 0 {
            let (more_used, more_made) = whole_runs(code, &codes[used..], &mut out[made..]);
            used += more_used;
            made += more_made;
        }
        let Some(run) = code.parse(&codes[used..]) else {
            break;
        };
        let len = (run.len() - *given).min(out.len() - made);
        match &codes[used..][run.data.clone()] {
            &[byte] => out[made..][..len].fill(byte),
            data if run.times == 1 => out[made..][..len].copy_from_slice(&data[*given..][..len]),
            data => out[made..][..len]
                .iter_mut()
                .zip(data.iter().cycle().skip(*given))
                .for_each(|(out, &byte)| *out = byte),
        }
        made += len;
        *given += len;
        if *given == run.len() {
            used += run.code_len;
            *given = 0;
        }
    }
    (used, made)
}

/// Expands codes, from any byte of any run on.
pub(crate) struct Runs<'a, C> {
    source: &'a Input<'a>,
    /// At the start of the current run's code.
    cursor: Cursor<'a>,
    code: C,
    /// How many bytes of the current run have been given.
    given: usize,
}

impl<'a, C: RunCode> Runs<'a, C> {
    pub fn new(source: &'a Input, code: C, from: Resume) -> Self {
        Self {
            source,
            cursor: Cursor::new(source, from.offset),
            code,
            given: from.x as usize,
        }
    }

    pub fn resume(&self) -> Resume {
        Resume {
            x: self.given as u32,
            ..Resume::at(self.cursor.offset())
        }
    }

    /// Fills as much of `out` as the file has codes for, and returns how much that was.
    pub fn fill(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
            let (used, made) = expand(
                self.code,
                self.cursor.window(C::LONGEST)?,
                &mut self.given,
                &mut out[filled..],
            );
            self.cursor.advance(used);
            filled += made;
            if used + made == 0 {
                break;
            }
        }
        self.source.charge_unpacked(filled as u64)?;
        Ok(filled)
    }
}

/// Expands runs while they are far from the end of both `codes` and `out`. Returns the bytes used
/// and the bytes made.
#[inline]
fn whole_runs<C: RunCode>(code: C, codes: &[u8], out: &mut [u8]) -> (usize, usize) {
    let mut used = 0;
    let mut made = 0;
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
            &[a, b, c] => repeat::<3>(u32::from_le_bytes([a, b, c, 0]), out),
            &[a, b, c, d] => repeat::<4>(u32::from_le_bytes([a, b, c, d]), out),
            data => {
                let copies = out[..run.len()].chunks_exact_mut(data.len());
                copies.for_each(|copy| copy.copy_from_slice(data));
            }
        }
        used += run.code_len;
        made += run.len();
    }
    (used, made)
}

/// Fills all but the last [`SHORT_RUN`] bytes of `out` with a pixel of `LEN` bytes, several at a store.
#[inline]
fn repeat<const LEN: usize>(pixel: u32, out: &mut [u8]) {
    let count = SHORT_RUN / LEN;
    let pattern = (0..count).fold(0, |pattern, index| {
        pattern | u128::from(pixel) << (8 * LEN * index)
    });
    for at in (0..out.len() - SHORT_RUN).step_by(count * LEN) {
        out[at..][..SHORT_RUN].copy_from_slice(&pattern.to_le_bytes());
    }
}

/// Decodes rows that expand to the shape of `rows`, by calling `convert(stored, decoded)` for each.
pub(crate) struct RunRows<C, F> {
    pub code: C,
    pub rows: StoredRows,
    pub height: u32,
    pub convert: F,
}

impl<C: RunCode, F: Fn(&[u8], &mut [u8]) + Send + Sync> DecodeStream for RunRows<C, F> {
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let Self {
            rows: rows @ StoredRows { stride, .. },
            height,
            ..
        } = *self;
        let mut runs = Runs::new(source, self.code, from);
        let mut stored = source.buffer(stride)?;
        for row in band.rows() {
            let filled = runs.fill(&mut stored)?;
            (self.convert)(&stored, band.row_mut(row));
            let Resume {
                offset, x: given, ..
            } = runs.resume();
            // The last row needs no padding.
            let pixels = rows.pixels_in(filled as u64);
            if filled < stride && (row + 1 < height || pixels < band.width()) {
                let cause = format!(
                    "run-length data is cut short at offset {}: found {row} of {height} rows",
                    source.len()
                );
                band.lose_from(row, pixels, cause);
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

/// A decoder for `height` rows that are stored in `code`, if there is one, and else as they are.
pub(crate) fn rows_decoder<C: RunCode + 'static>(
    code: Option<C>,
    rows: StoredRows,
    height: u32,
    convert: impl Fn(&[u8], &mut [u8]) + Send + Sync + 'static,
) -> Decoder {
    match code {
        Some(code) => Decoder::stream(
            rows.offset,
            RunRows {
                code,
                rows,
                height,
                convert,
            },
        ),
        None => rows.converted(convert),
    }
}
