//! Bitfiles: a rectangle, then run-length codes for rows of 16-bit words, each XORed with the row
//! above it.
//!
//! There is no magic number, so the codes must fill the rectangle exactly and end with the file.

use std::io;
use std::sync::OnceLock;

use crate::codec::budget::Input;
use crate::codec::reader::{DecodeBand, Decoder, Found, Image, Probe, Resume};
use crate::codec::runs::{Run, RunCode, Runs};
use crate::error::Result;
use crate::image::{Band, Description, Pixels, Point};
use crate::source::{Cursor, Source};

const HEADER_LEN: u64 = 10;
/// A probe follows the codes of a file of up to this length to their end.
const LONGEST_PROVEN: u64 = 1 << 20;
/// Of a longer file, it follows so many bytes.
const SAMPLE_LEN: u64 = 32 << 10;
/// Each checkpoint keeps a row, so their number bounds the memory.
const MOST_CHECKPOINTS: usize = 256;
/// Checkpoints are at least this many decoded bytes apart.
const CHECKPOINT_SPACING: usize = 128 << 10;

/// n under 128 is followed by n words, and 128 + n by one word to repeat n times.
#[derive(Clone, Copy)]
struct WordRuns;

impl RunCode for WordRuns {
    const LONGEST: usize = 1 + 2 * 127;
    const CROSSES_ROWS: bool = true;

    #[inline]
    fn parse(self, codes: &[u8]) -> Option<Run> {
        let (words, times) = match usize::from(*codes.first()?) {
            count @ ..128 => (count, 1),
            count => (1, count - 128),
        };
        let code_len = 1 + 2 * words;
        (code_len <= codes.len()).then_some(Run {
            code_len,
            data: 1..code_len,
            times,
        })
    }
}

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let Some(corners @ [x0, y0, x1, y1]) = corners(&probe.head) else {
        return Ok(Found::none());
    };
    let width = x1.abs_diff(x0);
    let height = y1.abs_diff(y0);
    let stride = width.div_ceil(16) as usize * 2;
    if !fills_rows(probe, stride as u64, height.into())? {
        return Ok(Found::none());
    }
    Ok(Found::one(
        probe
            .raster(width.into(), height.into(), Pixels::ink())
            .map(|raster| {
                let origin = Point { x: x0, y: y0 };
                let mut description = Description {
                    origin,
                    ..Description::new("blit", 1, raster)
                };
                description.field("form", "bitfile");
                for (name, value) in ["origin.x", "origin.y", "corner.x", "corner.y"]
                    .into_iter()
                    .zip(corners)
                {
                    description.field(name, value);
                }
                let spacing =
                    (CHECKPOINT_SPACING / stride).max((height as usize).div_ceil(MOST_CHECKPOINTS));
                let bitfile = Bitfile {
                    stride,
                    height,
                    spacing: spacing as u32,
                    checkpoints: OnceLock::new(),
                };
                Image::new(description, Decoder::random(bitfile))
            }),
    ))
}

/// The rectangle in the header, unless it is empty.
fn corners(head: &[u8]) -> Option<[i32; 4]> {
    let &[[0, 0], x0, y0, x1, y1] = head.as_chunks().0.first_chunk()? else {
        return None;
    };
    let corners @ [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|word| i16::from_le_bytes(word).into());
    (x0 < x1 && y0 < y1).then_some(corners)
}

/// Whether there is a rectangle, and none of the codes after it is empty.
pub(in crate::formats) fn may_start(start: &Probe) -> bool {
    if corners(&start.head).is_none() {
        return false;
    }
    let mut codes = &start.head[HEADER_LEN as usize..];
    while let Some(run) = WordRuns.parse(codes) {
        if run.len() == 0 {
            return false;
        }
        codes = &codes[run.code_len..];
    }
    true
}

/// Whether the codes fill the rows and end with the file. A file that is too long to follow to its
/// end must instead have no code that is empty or crosses a row, as far as it is followed.
fn fills_rows(source: &dyn Source, stride: u64, height: u64) -> io::Result<bool> {
    let needed = stride * height;
    let is_long = source.len() > LONGEST_PROVEN;
    // At the most, each word has a code of its own.
    if source.len() > HEADER_LEN + needed / 2 * 3 {
        return Ok(false);
    }
    let mut cursor = Cursor::new(source, HEADER_LEN);
    let mut filled = 0;
    while filled < needed && (!is_long || cursor.offset() < SAMPLE_LEN) {
        let Some(run) = WordRuns.parse(cursor.window(WordRuns::LONGEST)?) else {
            return Ok(false);
        };
        let len = run.len() as u64;
        if len == 0 || (is_long && filled % stride + len > stride) {
            return Ok(false);
        }
        cursor.advance(run.code_len);
        filled += len;
    }
    Ok(match needed.checked_sub(filled) {
        Some(0) => cursor.offset() == source.len(),
        Some(_) => is_long,
        None => false,
    })
}

/// Where a row's codes start, and the row above it.
#[derive(Clone)]
struct Checkpoint {
    from: Resume,
    above: Vec<u8>,
}

/// A row depends on the one above, which a [`Resume`] cannot hold, so this keeps its own index.
struct Bitfile {
    stride: usize,
    height: u32,
    /// Rows from one checkpoint to the next.
    spacing: u32,
    /// Made when a band far from the top is first wanted.
    checkpoints: OnceLock<Vec<Checkpoint>>,
}

impl Bitfile {
    fn start(&self) -> Checkpoint {
        Checkpoint {
            from: Resume::at(HEADER_LEN),
            above: vec![0; self.stride],
        }
    }

    fn checkpoint(&self, source: &Input, number: usize) -> io::Result<Checkpoint> {
        if number == 0 {
            return Ok(self.start());
        }
        if self.checkpoints.get().is_none() {
            let mut rows = Rows::new(source, self.start());
            let mut checkpoints = Vec::new();
            for y in 0..self.height {
                checkpoints.extend(y.is_multiple_of(self.spacing).then(|| rows.checkpoint()));
                rows.next()?;
            }
            self.checkpoints.get_or_init(|| checkpoints);
        }
        Ok(self.checkpoints.wait()[number].clone())
    }
}

impl DecodeBand for Bitfile {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let wanted = band.rows();
        let row_len = band.row_len();
        let number = wanted.start / self.spacing;
        let mut rows = Rows::new(source, self.checkpoint(source, number as usize)?);
        for y in number * self.spacing..wanted.end {
            match rows.next()? {
                Some(row) if y >= wanted.start => band.row_mut(y).copy_from_slice(&row[..row_len]),
                Some(_) => {}
                None => {
                    let end = source.len();
                    let height = self.height;
                    let cause =
                        format!("the codes are cut short at offset {end}: expected {height} rows");
                    band.lose_from(y, 0, cause);
                    break;
                }
            }
        }
        Ok(())
    }

    fn table_bytes(&self) -> usize {
        let further = (self.height - 1) / self.spacing;
        2 * further as usize * (size_of::<Checkpoint>() + self.stride)
    }
}

struct Rows<'a> {
    runs: Runs<'a, WordRuns>,
    row: Vec<u8>,
    changes: Vec<u8>,
}

impl<'a> Rows<'a> {
    fn new(source: &'a Input, Checkpoint { from, above }: Checkpoint) -> Self {
        Self {
            runs: Runs::new(source, WordRuns, from),
            changes: vec![0; above.len()],
            row: above,
        }
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            from: self.runs.resume(),
            above: self.row.clone(),
        }
    }

    /// The next row, unless the codes end within it.
    fn next(&mut self) -> io::Result<Option<&[u8]>> {
        let is_whole = self.runs.fill(&mut self.changes)? == self.changes.len();
        self.row
            .iter_mut()
            .zip(&self.changes)
            .for_each(|(byte, change)| *byte ^= change);
        Ok(is_whole.then_some(&self.row))
    }
}
