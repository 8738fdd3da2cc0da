//! What every reader provides, and the pieces that they share.
//!
//! A probe reads headers only, checks the limits, and gives a description and a decoder. A decoder
//! holds no state between bands and fails only if the source cannot be read: it reports damage on
//! the band, having filled in what it could, so that refusing and salvaging are one code path.

use std::cell::Cell;
use std::ffi::OsStr;
use std::io;
use std::ops::Range;
use std::path::Path;

use crate::error::{Error, Result};
use crate::image::{Band, Description, Pixels, Raster, bits};
use crate::options::Options;
use crate::source::Source;

pub(crate) const MAX_SIDE: u64 = 1 << 20;
pub(crate) const MAX_IMAGES: usize = 4096;

/// A thread keeps a buffer of up to this many bytes between bands.
const LARGEST_SPARE: usize = 512 << 10;

/// The images in a file, or why each cannot be shown. Empty if the file is not in the format.
/// A reader stops looking once it has found more than [`MAX_IMAGES`].
pub(crate) type Found = Vec<Result<Image>>;

/// A file being recognised. As a [`Source`] it serves its first bytes from memory.
pub(crate) struct Probe<'a> {
    source: &'a dyn Source,
    name: &'a OsStr,
    /// The start of the file: enough for any fixed header and its palette.
    pub head: Vec<u8>,
    pub options: &'a Options,
}

impl<'a> Probe<'a> {
    pub fn new(source: &'a dyn Source, name: &'a OsStr, options: &'a Options) -> io::Result<Self> {
        Ok(Self { source, name, head: source.read_vec(0, 4096)?, options })
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        Path::new(self.name).extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
    }

    /// The raster of an image, if its size is within the limits.
    pub fn raster(&self, width: u64, height: u64, pixels: Pixels) -> Result<Raster> {
        let max_pixels = self.options.max_pixels;
        if width == 0 || height == 0 {
            Err(Error::Damaged(format!(
                "the image is empty: {width}x{height}, expected at least 1x1"
            )))
        } else if width.max(height) > MAX_SIDE {
            Err(Error::OverLimit(format!(
                "{width}x{height} is over the limit of {MAX_SIDE} pixels a side"
            )))
        } else if width * height > max_pixels {
            let count = width * height;
            Err(Error::OverLimit(format!(
                "{width}x{height} is {count} pixels, over the limit of {max_pixels} (--max-pixels \
                 raises it)"
            )))
        } else {
            Ok(Raster { width: width as u32, height: height as u32, pixels })
        }
    }

    /// Describes the damage if the file does not hold `needed` bytes of pixels after `offset`.
    pub fn shortage(&self, description: &Description, offset: u64, needed: u64) -> Option<String> {
        let found = self.len().saturating_sub(offset);
        let Description { raster: Raster { width, height, .. }, depth, .. } = description;
        let unit = if *depth == 1 { "bit" } else { "bits" };
        (found < needed).then(|| {
            format!(
                "pixel data is cut short: {width}x{height} at {depth} {unit} needs {needed} bytes \
                 after offset {offset}, found {found}"
            )
        })
    }
}

impl Source for Probe<'_> {
    fn len(&self) -> u64 {
        self.source.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        if offset + buf.len() as u64 <= self.head.len() as u64 {
            self.head.read_exact_at(offset, buf)
        } else {
            self.source.read_exact_at(offset, buf)
        }
    }
}

/// The error for a file that ends within a header.
pub(crate) fn header_cut_short(what: &str, offset: u64, needed: usize, found: usize) -> Error {
    Error::Damaged(format!(
        "the {what} is cut short: it needs {needed} bytes after offset {offset}, found {found}"
    ))
}

/// One image of a file, ready to be decoded.
pub(crate) struct Image {
    pub description: Description,
    pub order: RowOrder,
    pub decoder: Decoder,
    /// The stored planes, each a top-down raster of [`Pixels::ink`].
    pub planes: Vec<Plane>,
    /// Damage that is plain from the header and the file's length.
    pub damage: Option<String>,
}

impl Image {
    /// An undamaged top-down image without planes.
    pub fn new(description: Description, decoder: Decoder) -> Self {
        Self { description, order: RowOrder::TopDown, decoder, planes: Vec::new(), damage: None }
    }
}

pub(crate) struct Plane {
    /// The plane's number in the source; 0 is least significant.
    pub number: u32,
    pub decoder: Decoder,
}

/// Which row a source stores first. Decoders count rows in that order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RowOrder {
    TopDown,
    BottomUp,
}

impl RowOrder {
    /// Turns a distance from the top into a stored row's number, or back.
    pub fn flip(self, row: u32, height: u32) -> u32 {
        match self {
            Self::TopDown => row,
            Self::BottomUp => height - 1 - row,
        }
    }
}

/// How a source's rows can be reached.
pub(crate) enum Decoder {
    /// Any band by itself.
    Random(Box<dyn DecodeBand>),
    /// All rows at once, as a single band.
    Whole(Box<dyn DecodeBand>),
    /// Each band from where the one before it ended; the first from `start`.
    Stream { start: Resume, decoder: Box<dyn DecodeStream> },
}

pub(crate) trait DecodeBand: Send + Sync {
    /// Fills `band`, whose bytes start as zero.
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()>;

    /// The most memory that the decoder's tables can take.
    fn table_bytes(&self) -> usize {
        0
    }
}

pub(crate) trait DecodeStream: Send + Sync {
    /// Fills `band`, whose bytes start as zero, and returns where the next band starts. That
    /// means nothing once the band is damaged.
    fn decode(&self, source: &dyn Source, from: Resume, band: &mut Band) -> io::Result<Resume>;
}

/// All that a [`DecodeStream`] needs to carry on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Resume {
    /// A position in the source, in the decoder's own unit.
    pub offset: u64,
    /// The next pixel to draw, for streams that can skip pixels.
    pub x: u32,
    pub row: u32,
}

impl Resume {
    pub fn at(offset: u64) -> Self {
        Self { offset, ..Self::default() }
    }
}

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
        Self { offset, stride: bits::packed_len(width, depth), depth, lead: 0 }
    }

    /// The bytes that `rows` rows take.
    pub fn len(&self, rows: u32) -> u64 {
        self.stride as u64 * u64::from(rows)
    }

    /// The stored bytes of some rows, with zeros for any that the file lacks.
    pub fn read(&self, source: &dyn Source, rows: Range<u32>) -> io::Result<Vec<u8>> {
        let mut stored = vec![0; self.stride * rows.len()];
        source.read_at(self.offset + self.len(rows.start), &mut stored)?;
        Ok(stored)
    }

    /// The row and column of the first pixel that the file lacks.
    pub fn end_of_data(&self, source: &dyn Source) -> (u32, u32) {
        let (present, stride) = (source.len().saturating_sub(self.offset), self.stride as u64);
        let x = (present % stride * 8).saturating_sub(self.lead.into()) / u64::from(self.depth);
        ((present / stride).min(u32::MAX.into()) as u32, x as u32)
    }

    /// Fills `band` by calling `convert(stored, decoded)` for each row.
    pub fn decode(
        &self,
        source: &dyn Source,
        band: &mut Band,
        mut convert: impl FnMut(&[u8], &mut [u8]),
    ) -> io::Result<()> {
        // Clearing a fresh buffer for each band would take as long as converting it.
        thread_local!(static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });
        let mut stored = SPARE.take();
        stored.resize(self.stride * band.rows().len(), 0);
        let len = source.read_at(self.offset + self.len(band.rows().start), &mut stored)?;
        stored[len..].fill(0);
        for (stored, row) in stored.chunks_exact(self.stride).zip(band.rows_mut()) {
            convert(stored, row);
        }
        if stored.capacity() <= LARGEST_SPARE {
            SPARE.set(stored);
        }
        lose_missing(source, band, self.end_of_data(source));
        Ok(())
    }
}

/// Rows whose stored pixels need no conversion.
impl DecodeBand for StoredRows {
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()> {
        StoredRows::decode(self, source, band, |stored, row| {
            bits::shift_left(stored, self.lead, row)
        })
    }
}

/// Marks the part of `band` that lies past the end of the file, which comes at `row` and `x`.
pub(crate) fn lose_missing(source: &dyn Source, band: &mut Band, (row, x): (u32, u32)) {
    if row < band.rows().end {
        band.lose_from(row, x, cut_short(source));
    }
}

/// The damage to pixels that lie past the end of the file.
pub(crate) fn cut_short(source: &dyn Source) -> String {
    format!("pixel data is cut short at offset {}", source.len())
}
