//! An image file directory: tags, each with its values or the place where they are.

use std::io;
use std::ops::Range;

use crate::codec::bytes::ByteOrder;
use crate::codec::reader::header_cut_short;
use crate::error::{Error, Result};
use crate::source::Source;

const ENTRY_LEN: usize = 12;

/// Under their names in the specification.
#[derive(Clone, Copy, Debug)]
pub(super) enum Tag {
    NewSubfileType = 254,
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    PhotometricInterpretation = 262,
    FillOrder = 266,
    ImageDescription = 270,
    StripOffsets = 273,
    Orientation = 274,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    XResolution = 282,
    YResolution = 283,
    PlanarConfiguration = 284,
    T4Options = 292,
    ResolutionUnit = 296,
    Software = 305,
    Predictor = 317,
    ColorMap = 320,
    TileWidth = 322,
    TileLength = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    SubIfds = 330,
    InkSet = 332,
    ExtraSamples = 338,
    SampleFormat = 339,
    JpegTables = 347,
    JpegInterchangeFormat = 513,
    YCbCrCoefficients = 529,
    YCbCrSubSampling = 530,
    ReferenceBlackWhite = 532,
    IccProfile = 34675,
    DngVersion = 50706,
}

/// Where the values of a tag are. A fraction counts as two.
#[derive(Clone, Copy)]
pub(super) struct Values {
    order: ByteOrder,
    pub offset: u64,
    /// The bytes in each.
    len: usize,
    pub count: u64,
    pub are_fractions: bool,
}

impl Values {
    /// As many of some values as there are.
    pub fn read(self, source: &dyn Source, range: Range<u64>) -> io::Result<Vec<u32>> {
        let count = range.end.min(self.count).saturating_sub(range.start) as usize;
        let bytes = source.read_vec(
            self.offset + range.start * self.len as u64,
            count * self.len,
        )?;
        Ok(bytes
            .chunks_exact(self.len)
            .map(|value| self.order.integer(value))
            .collect())
    }

    pub fn end(self) -> u64 {
        self.offset + self.count * self.len as u64
    }
}

pub(super) struct Directory<'a> {
    source: &'a dyn Source,
    pub order: ByteOrder,
    /// Where the entries are.
    offset: u64,
    entries: Vec<u8>,
    /// Where the next directory is, or 0.
    pub next: u64,
}

impl<'a> Directory<'a> {
    pub fn read(source: &'a dyn Source, order: ByteOrder, offset: u64) -> Result<Self> {
        let count = source.read_vec(offset, 2)?;
        let len = ENTRY_LEN * order.integer(&count) as usize;
        let found = source.available(offset, 2 + len);
        if found < 2 + len {
            return Err(header_cut_short("directory", offset, 2 + len, found));
        }
        let mut entries = source.read_vec(offset + 2, len + 4)?;
        let next = order.u32s(&entries[len..]).map_or(0, |[next]| next.into());
        entries.truncate(len);
        Ok(Self {
            source,
            order,
            offset: offset + 2,
            entries,
            next,
        })
    }

    pub fn values(&self, tag: Tag) -> Option<Values> {
        let order = self.order;
        let (index, entry) = self
            .entries
            .chunks_exact(ENTRY_LEN)
            .enumerate()
            .find(|(_, entry)| order.integer(&entry[..2]) == tag as u32)?;
        let [_, count, pointer] = order.u32s(entry)?;
        let (len, parts) = match order.integer(&entry[2..4]) {
            1 | 2 | 6 | 7 => (1, 1),
            3 | 8 => (2, 1),
            4 | 9 | 13 => (4, 1),
            5 => (4, 2),
            _ => return None,
        };
        let count = parts * u64::from(count);
        let offset = if count * len as u64 <= 4 {
            self.offset + (index * ENTRY_LEN) as u64 + 8
        } else {
            pointer.into()
        };
        (count > 0).then_some(Values {
            order,
            offset,
            len,
            count,
            are_fractions: parts == 2,
        })
    }

    pub fn has(&self, tag: Tag) -> bool {
        self.values(tag).is_some()
    }

    /// Up to `most` values of a tag, as far as the file has them.
    pub fn available(&self, tag: Tag, most: u64) -> io::Result<Vec<u32>> {
        let Some(values) = self.values(tag) else {
            return Ok(Vec::new());
        };
        // Those within the entries have been read.
        let ends_within = values.end() <= self.offset + Source::len(&self.entries);
        match values.offset.checked_sub(self.offset) {
            Some(offset) if ends_within => Values { offset, ..values }.read(&self.entries, 0..most),
            _ => values.read(self.source, 0..most),
        }
    }

    /// The same for a tag that the pixels depend on.
    pub fn numbers(&self, tag: Tag, most: u64) -> Result<Vec<u32>> {
        let numbers = self.available(tag, most)?;
        match self
            .values(tag)
            .filter(|values| (numbers.len() as u64) < values.count.min(most))
        {
            Some(values) => Err(self.cut_short(tag, values)),
            None => Ok(numbers),
        }
    }

    pub fn number(&self, tag: Tag) -> Result<Option<u32>> {
        Ok(self.numbers(tag, 1)?.first().copied())
    }

    /// The values of a tag that should have `N` fractions. Some writers give integers.
    pub fn fractions<const N: usize>(&self, tag: Tag) -> Result<Option<[f64; N]>> {
        let Some(values) = self.values(tag) else {
            return Ok(None);
        };
        let parts = if values.are_fractions { 2 } else { 1 };
        let numbers = self.numbers(tag, (N * parts) as u64)?;
        let quotient = |parts: &[u32]| match *parts {
            [integer] => Some(f64::from(integer)),
            [0, _] => Some(0.0),
            [numerator, denominator @ 1..=u32::MAX] => {
                Some(f64::from(numerator) / f64::from(denominator))
            }
            _ => None,
        };
        let quotients = Vec::from_iter(numbers.chunks(parts).map_while(quotient));
        match quotients.try_into() {
            Ok(all) => Ok(Some(all)),
            Err(_) => Err(Error::Damaged(format!(
                "the {tag:?} tag does not hold {N} valid fractions"
            ))),
        }
    }

    pub fn required(&self, tag: Tag) -> Result<u32> {
        self.number(tag)?.ok_or_else(|| self.lacks(tag))
    }

    pub fn lacks(&self, tag: Tag) -> Error {
        Error::Damaged(format!(
            "the directory at offset {} has no {tag:?}",
            self.offset - 2
        ))
    }

    pub fn cut_short(&self, tag: Tag, values: Values) -> Error {
        let needed = (values.end() - values.offset) as usize;
        header_cut_short(
            &format!("{tag:?} tag"),
            values.offset,
            needed,
            self.source.available(values.offset, needed),
        )
    }
}
