//! How a page is cut into chunks, which are strips or tiles, and how each is compressed.

use std::io;
use std::ops::Range;

use super::compression::Compression;
use super::directory::{Directory, Tag, Values};
use super::samples::Samples;
use super::ycbcr::Subsampling;
use crate::codec::reader::{check_size, unsupported};
use crate::error::{Error, Result};
use crate::image::{Description, Size, bits};
use crate::source::Source;

/// No chunk can start within the header of the file.
const HEADER_LEN: u64 = 8;
/// The JPEGs of a page may have this many bytes of profiles and such between them, or as many as
/// the file has.
const JPEG_HEADERS_LEN: u64 = 16 << 20;

/// A picture of this size has no use for a wider one.
pub(super) fn widest_chunk(image: Size) -> u32 {
    (2 * image.width).max(4096)
}

pub(super) struct Layout {
    pub compression: Compression,
    /// Whether the bits of each stored byte are in reverse.
    pub is_reversed: bool,
    /// Whether each sample is the difference from the one to its left.
    pub is_differenced: bool,
    pub image: Size,
    pub chunk: Size,
    pub is_tiled: bool,
    /// The bytes in a row of a chunk.
    pub row_len: usize,
    pub subsampling: Subsampling,
    /// The bytes in a row as it is stored. With subsampling, that is a row of blocks.
    pub stored_row_len: usize,
    offsets: Values,
    byte_counts: Option<Values>,
}

impl Layout {
    pub fn new(
        directory: &Directory,
        compression: Compression,
        samples: &Samples,
        max_pixels: u64,
        description: &mut Description,
    ) -> Result<Self> {
        let image = description.raster.size();
        let chunk = match directory.number(Tag::TileWidth)? {
            Some(width) => Size {
                width,
                height: directory.required(Tag::TileLength)?,
            },
            None => {
                let rows = directory
                    .number(Tag::RowsPerStrip)?
                    .filter(|&rows| rows > 0);
                Size {
                    height: rows.unwrap_or(u32::MAX).min(image.height),
                    ..image
                }
            }
        };
        check_size(chunk.width.into(), chunk.height.into(), max_pixels)?;
        if chunk.width < image.width && !chunk.width.is_multiple_of(8) {
            return Err(unsupported(
                format_args!("a TileWidth of {}", chunk.width),
                "a multiple of 8",
            ));
        }
        if chunk.width > widest_chunk(image) {
            return Err(Error::Damaged(format!(
                "tiles of {chunk} are far too wide for a picture of {image}"
            )));
        }
        match directory.has(Tag::TileWidth) {
            true => description.field("tile", chunk.to_string()),
            false => description.field("RowsPerStrip", chunk.height),
        }
        if matches!(compression, Compression::Fax(_)) && samples.chunk_bits() != 1 {
            return Err(unsupported(
                format_args!("fax coding at {} bits a pixel", samples.chunk_bits()),
                "1 bit",
            ));
        }
        let subsampling = samples.subsampling;
        let predictor = directory.number(Tag::Predictor)?;
        let has_predictor = matches!(compression, Compression::Lzw | Compression::Deflate);
        let is_differenced = match (predictor, samples.bits) {
            _ if !has_predictor => false,
            (None | Some(0 | 1), _) => false,
            (Some(number), _) if !subsampling.is_none() => {
                return Err(unsupported(
                    format_args!("Predictor {number} with subsampled YCbCr"),
                    "a YCbCrSubSampling of 1 1",
                ));
            }
            (Some(2), 8 | 16) => true,
            (Some(number), bits) => {
                return Err(unsupported(
                    format_args!("Predictor {number} at {bits} bits a sample"),
                    "2 at 8 or 16 bits",
                ));
            }
        };
        description
            .fields
            .extend(predictor.map(|number| ("Predictor", number.into())));
        // Early writers of tiles use the tags of strips.
        let [offsets, byte_counts] = [
            [Tag::TileOffsets, Tag::StripOffsets],
            [Tag::TileByteCounts, Tag::StripByteCounts],
        ]
        .map(|tags| tags.into_iter().find_map(|tag| directory.values(tag)));
        let row_len = bits::packed_len(chunk.width, samples.chunk_bits());
        let stored_row_len = if subsampling.is_none() {
            row_len
        } else {
            subsampling.row_len(chunk.width)
        };
        let layout = Self {
            compression,
            // As in libtiff, a JPEG has the order of its own standard.
            is_reversed: compression != Compression::Jpeg
                && directory.number(Tag::FillOrder)? == Some(2),
            is_differenced,
            image,
            chunk,
            is_tiled: directory.has(Tag::TileWidth),
            row_len,
            subsampling,
            stored_row_len,
            offsets: offsets.ok_or_else(|| directory.lacks(Tag::StripOffsets))?,
            byte_counts,
        };
        let needed = layout.number(samples.last_plane() + 1, 0);
        if layout.offsets.count < needed {
            return Err(Error::Damaged(format!(
                "the picture needs {needed} strips or tiles, and has offsets for {}",
                layout.offsets.count
            )));
        }
        Ok(layout)
    }

    pub fn across(&self) -> u32 {
        self.image.width.div_ceil(self.chunk.width)
    }

    /// How many rows the chunk of this number holds. Tiles are all of one size.
    pub fn rows_in_chunk(&self, number: u64) -> u32 {
        if self.is_tiled {
            self.chunk.height
        } else {
            self.rows_shown(number)
        }
    }

    /// How many rows of the picture the chunk of this number has.
    pub fn rows_shown(&self, number: u64) -> u32 {
        let row = number % self.number(1, 0) / u64::from(self.across());
        self.chunk
            .height
            .min(self.image.height - row as u32 * self.chunk.height)
    }

    /// How much of the picture the chunk of this number has.
    pub fn size_shown(&self, number: u64) -> Size {
        let left = (number % u64::from(self.across())) as u32 * self.chunk.width;
        Size {
            width: self.chunk.width.min(self.image.width - left),
            height: self.rows_shown(number),
        }
    }

    /// The bytes that its rows in the picture take without compression.
    pub fn len_shown(&self, number: u64) -> u64 {
        self.stored_len(self.rows_shown(number))
    }

    /// How many stored rows hold the first `rows` of a chunk.
    pub fn stored_rows(&self, rows: u32) -> u32 {
        rows.div_ceil(self.subsampling.down)
    }

    fn stored_len(&self, rows: u32) -> u64 {
        u64::from(self.stored_rows(rows)) * self.stored_row_len as u64
    }

    /// The number of the first chunk in a row of them.
    pub fn number(&self, plane: usize, row: u32) -> u64 {
        let down = self.image.height.div_ceil(self.chunk.height);
        (plane as u64 * u64::from(down) + u64::from(row)) * u64::from(self.across())
    }

    /// Where some chunks are in the file, or `None` for each that was never written. Any whose
    /// offset is missing is past the file's end.
    pub fn places(
        &self,
        source: &dyn Source,
        numbers: Range<u64>,
    ) -> io::Result<Vec<Option<Range<u64>>>> {
        let count = (numbers.end - numbers.start) as usize;
        let offsets = self.offsets.read(source, numbers.clone())?;
        let byte_counts = self.byte_counts(source, numbers)?;
        let longest = self.longest_chunk(source.len());
        let place = |index: usize| {
            let offset = offsets
                .get(index)
                .map_or(source.len(), |&offset| offset.into());
            let len = byte_counts
                .get(index)
                .map_or(longest, |&len| longest.min(len.into()));
            (offset >= HEADER_LEN && len > 0).then_some(offset..offset + len)
        };
        Ok((0..count).map(place).collect())
    }

    /// No chunk is read further than any coding could need, however many share their bytes.
    fn longest_chunk(&self, file_len: u64) -> u64 {
        let headers = match self.compression {
            Compression::Jpeg => file_len.max(JPEG_HEADERS_LEN) / self.number(1, 0),
            _ => 0,
        };
        16 * self.stored_len(self.chunk.height) + 1024 + headers
    }

    /// Those of some chunks. There are none if the writer has left the whole table at 0.
    fn byte_counts(&self, source: &dyn Source, numbers: Range<u64>) -> io::Result<Vec<u32>> {
        let Some(table) = self.byte_counts else {
            return Ok(Vec::new());
        };
        let counts = table.read(source, numbers)?;
        let is_zero = |counts: &[u32]| counts.iter().all(|&count| count == 0);
        let is_unfilled = is_zero(&counts)
            && is_zero(&table.read(source, 0..1)?)
            && is_zero(&table.read(source, table.count - 1..table.count)?);
        Ok(if is_unfilled { Vec::new() } else { counts })
    }

    /// Describes the damage if the file ends before the last chunk does, as far as that is plain.
    pub fn shortage(&self, source: &dyn Source, last_plane: usize) -> io::Result<Option<String>> {
        let count = self.number(last_plane + 1, 0);
        let start = match self.offsets.read(source, count - 1..count)?[..] {
            [offset] => offset.into(),
            _ => source.len(),
        };
        let rows = (self.image.height - 1) % self.chunk.height + 1;
        let needed = if self.compression == Compression::None {
            self.stored_len(rows)
        } else {
            1
        };
        let found = source.len().saturating_sub(start);
        Ok((start >= HEADER_LEN && found < needed).then(|| {
            format!(
                "pixel data is cut short: the last strip or tile needs {needed} bytes after offset \
                 {start}, found {found}"
            )
        }))
    }
}
