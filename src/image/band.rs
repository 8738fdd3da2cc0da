//! A run of decoded rows: the unit of decoding and of caching.

use std::ops::Range;
use std::slice::ChunksExactMut;

use super::bad_rows::BadRows;
use super::bits;
use super::raster::{Pixels, Raster};

/// What decoding has found wrong.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Findings {
    /// Why some pixels could not be read.
    pub damage: Option<String>,
    /// Damage that leaves the pixels whole.
    pub flaw: Option<String>,
    /// Those of this band alone. They are shown, and count as a flaw.
    pub bad_rows: BadRows,
}

impl Findings {
    /// Its flaw, or else its bad rows, in words that hold for the whole picture.
    pub fn any_flaw(&self) -> Option<&str> {
        match &self.flaw {
            Some(flaw) => Some(flaw),
            None if self.bad_rows.is_empty() => None,
            None => Some("some lines are garbled or missing (check lists them)"),
        }
    }
}

/// Consecutive rows of a raster, numbered and kept in the order that the source stores them.
pub(crate) struct Band {
    rows: Range<u32>,
    width: u32,
    bits: u32,
    /// A byte of the pixels that stand for what could not be read.
    blank: u8,
    data: Vec<u8>,
    pub findings: Findings,
}

impl Band {
    /// A band whose bytes are all zero.
    pub fn new(raster: &Raster, rows: Range<u32>) -> Self {
        let bits = raster.pixels.bits();
        let blank = raster
            .pixels
            .palette()
            .map_or(0xff, |palette| bits::widen(palette.lightest().into(), bits));
        let data = vec![0; raster.row_len() * rows.len()];
        Self {
            rows,
            width: raster.width,
            bits,
            blank,
            data,
            findings: Findings::default(),
        }
    }

    pub fn rows(&self) -> Range<u32> {
        self.rows.clone()
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    /// Bits a pixel.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub fn row_len(&self) -> usize {
        bits::packed_len(self.width, self.bits)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.data
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.data
    }

    pub fn row(&self, row: u32) -> &[u8] {
        &self.data[self.span(row)]
    }

    pub fn row_mut(&mut self, row: u32) -> &mut [u8] {
        let span = self.span(row);
        &mut self.data[span]
    }

    pub fn rows_mut(&mut self) -> ChunksExactMut<'_, u8> {
        let row_len = self.row_len();
        self.data.chunks_exact_mut(row_len)
    }

    fn span(&self, row: u32) -> Range<usize> {
        let start = (row - self.rows.start) as usize * self.row_len();
        start..start + self.row_len()
    }

    /// Why some of the band could not be read.
    pub fn damage(&self) -> Option<&str> {
        self.findings.damage.as_deref()
    }

    /// Records damage, and leaves the pixels as they are.
    pub fn spoil(&mut self, cause: impl Into<String>) {
        self.findings.damage.get_or_insert_with(|| cause.into());
    }

    /// Makes all its pixels those that stand for what could not be read.
    pub fn blank(&mut self) {
        self.data.fill(self.blank);
    }

    /// Records that pixels could not be read, and blanks those that are in the band: `rows`, from
    /// column `x` of the first of them on.
    pub fn lose(&mut self, rows: Range<u32>, x: u32, cause: impl Into<String>) {
        for row in rows.start.max(self.rows.start)..rows.end.min(self.rows.end) {
            let start = if row == rows.start {
                x as usize * self.bits as usize
            } else {
                0
            };
            let blank = self.blank;
            bits::fill_from(self.row_mut(row), start, blank);
        }
        self.spoil(cause);
    }

    /// The same for only some `bytes` of each of `rows`, which are in the band.
    pub fn lose_part(&mut self, rows: Range<u32>, bytes: Range<usize>, cause: impl Into<String>) {
        let blank = self.blank;
        rows.for_each(|row| self.row_mut(row)[bytes.clone()].fill(blank));
        self.spoil(cause);
    }

    /// [`Band::lose`] for everything from column `x` of `row` on.
    pub fn lose_from(&mut self, row: u32, x: u32, cause: impl Into<String>) {
        self.lose(row..u32::MAX, x, cause);
    }

    /// Establishes what writers rely on and files do not promise: indices are within the palette
    /// (others become its darkest colour) and padding bits are zero.
    pub fn normalise(&mut self, pixels: &Pixels) {
        let Pixels::Indexed { bits, palette } = pixels else {
            return;
        };
        if palette.len() < 1 << bits {
            let last = (palette.len() - 1) as u8;
            let darkest = palette.darkest();
            let mut indices = vec![0; self.width as usize];
            for row in self.rows_mut() {
                bits::unpack(row, *bits, &mut indices);
                if indices.iter().fold(0, |highest, &index| index.max(highest)) > last {
                    indices
                        .iter_mut()
                        .filter(|index| **index > last)
                        .for_each(|index| *index = darkest);
                    bits::pack(&indices, *bits, row);
                }
            }
        }
        let used = self.width as usize * *bits as usize;
        self.rows_mut()
            .for_each(|row| bits::fill_from(row, used, 0));
    }
}
