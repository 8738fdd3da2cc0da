//! QuickDraw's bitmaps and pixel maps: their headers, and how their rows are stored.

use super::data::Data;
use crate::codec::bytes::be16;
use crate::codec::runs::{PackBits, PackWords, RunCode, expand};
use crate::error::{Error, Result};
use crate::formats::mac::colours;
use crate::formats::mac::rectangle::Rectangle;
use crate::image::{Colour, bits};

const IS_PIXMAP: u32 = 0x8000;
const ROW_BYTES_MASK: u32 = 0x3fff;
/// What a pixel map has after its bounds.
const FIELDS_LEN: usize = 36;
/// Shorter rows are never packed.
const SHORTEST_PACKED: usize = 8;

/// How a row is stored.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// In so many bytes.
    Plain(usize),
    /// After its length, which takes `length_len` bytes.
    Packed { length_len: usize, has_words: bool },
}

impl Storage {
    fn for_rows_of(row_bytes: usize, has_words: bool) -> Self {
        match row_bytes {
            ..SHORTEST_PACKED => Self::Plain(row_bytes),
            _ => Self::Packed {
                length_len: if row_bytes > 250 { 2 } else { 1 },
                has_words,
            },
        }
    }

    /// Skips up to `count` rows, and returns how many the picture has.
    pub fn skip(self, data: &mut Data, count: u64) -> Result<u64> {
        match self {
            Self::Plain(stride) => {
                let stride = stride as u64;
                let present = data.left().checked_div(stride).unwrap_or(count).min(count);
                data.skip(present * stride)?;
                Ok(present)
            }
            Self::Packed { length_len, .. } => {
                for row in 0..count {
                    match data.skip_counted(length_len) {
                        Err(Error::Damaged(_)) => return Ok(row),
                        skipped => skipped?,
                    }
                }
                Ok(count)
            }
        }
    }

    /// Fills `row` from the next one. A short one is filled up with zeros, and a long one is cut.
    pub fn read(self, data: &mut Data, row: &mut [u8]) -> Result<()> {
        let made = match self {
            Self::Plain(stride) => {
                let len = stride.min(row.len());
                row[..len].copy_from_slice(&data.bytes(stride)?[..len]);
                len
            }
            Self::Packed {
                length_len,
                has_words,
            } => {
                let len = data.number(length_len)? as usize;
                // A last code that is cut short still gives the bytes that it has.
                let codes = [data.bytes(len)?, &[0; PackWords::LONGEST]].concat();
                match has_words {
                    true => expand(PackWords, &codes, &mut 0, row).1,
                    false => expand(PackBits, &codes, &mut 0, row).1,
                }
            }
        };
        row[made..].fill(0);
        Ok(())
    }
}

/// What a row holds once it is unpacked.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// Of so many bits.
    Indices(u32),
    Rgb555,
    /// Pixels of so many bytes, which end in red, green and blue.
    Bytes(usize),
    /// So many planes, which end in red, green and blue.
    Planes(usize),
}

impl Layout {
    pub fn row_len(self, width: usize) -> usize {
        match self {
            Self::Indices(depth) => bits::packed_len(width as u32, depth),
            Self::Rgb555 => 2 * width,
            Self::Bytes(count) | Self::Planes(count) => count * width,
        }
    }
}

pub(super) struct PixMap {
    pub bounds: Rectangle,
    pub depth: u32,
    pub storage: Storage,
    pub layout: Layout,
    /// One for each index, if it has indices.
    pub colours: Vec<Colour>,
}

impl PixMap {
    /// Reads what the bitmap `opcode` has before its source rectangle.
    pub fn read(opcode: u32, data: &mut Data) -> Result<Self> {
        let is_direct = matches!(opcode, 0x9a | 0x9b);
        if is_direct {
            data.skip(4)?;
        }
        let flags = data.word()?;
        let row_bytes = (flags & ROW_BYTES_MASK) as usize;
        let bounds = data.rectangle()?;
        let mut pixmap = match is_direct {
            true => Self::direct(data.bytes(FIELDS_LEN)?, row_bytes, bounds)?,
            false => Self::indexed(data, flags & IS_PIXMAP != 0, row_bytes, bounds)?,
        };
        if matches!(opcode, 0x90 | 0x91) {
            pixmap.storage = Storage::Plain(row_bytes);
        }
        let stored_len = match pixmap.storage {
            Storage::Plain(stride) => stride,
            Storage::Packed { .. } => row_bytes,
        };
        let needed = pixmap.layout.row_len(bounds.width() as usize);
        if stored_len < needed {
            return Err(Error::Damaged(format!(
                "its rows have {stored_len} bytes, expected {needed} for {} pixels",
                bounds.width()
            )));
        }
        Ok(pixmap)
    }

    fn indexed(
        data: &mut Data,
        is_pixmap: bool,
        row_bytes: usize,
        bounds: Rectangle,
    ) -> Result<Self> {
        let depth = match is_pixmap {
            true => be16(data.bytes(FIELDS_LEN)?, 18),
            false => 1,
        };
        let colours = match depth {
            _ if !is_pixmap => colours::of_system(1),
            1 | 2 | 4 | 8 => colours::of_table(colour_table(data)?, depth),
            _ => {
                return Err(Error::Damaged(format!(
                    "its depth is {depth}, expected 1, 2, 4 or 8"
                )));
            }
        };
        Ok(Self {
            bounds,
            depth,
            storage: Storage::for_rows_of(row_bytes, false),
            layout: Layout::Indices(depth),
            colours,
        })
    }

    fn direct(fields: &[u8], row_bytes: usize, bounds: Rectangle) -> Result<Self> {
        let pack_type = be16(fields, 2);
        let depth = be16(fields, 18);
        let planes = if be16(fields, 20) == 4 { 4 } else { 3 };
        let plain = Storage::Plain(row_bytes);
        let (storage, layout) = match (depth, pack_type) {
            (16, 0 | 3) => (Storage::for_rows_of(row_bytes, true), Layout::Rgb555),
            (16, 1) => (plain, Layout::Rgb555),
            (32, 0 | 2 | 4) if row_bytes < SHORTEST_PACKED => (plain, Layout::Bytes(4)),
            (32, 1) => (plain, Layout::Bytes(4)),
            (32, 2) => (Storage::Plain(row_bytes * 3 / 4), Layout::Bytes(3)),
            (32, 0 | 4) => (
                Storage::for_rows_of(row_bytes, false),
                Layout::Planes(planes),
            ),
            _ => {
                return Err(Error::Damaged(format!(
                    "it has depth {depth} and pack type {pack_type}, expected 16 with 0, 1 or 3, \
                     or 32 with 0, 1, 2 or 4"
                )));
            }
        };
        Ok(Self {
            bounds,
            depth,
            storage,
            layout,
            colours: Vec::new(),
        })
    }

    /// Skips the pixel map of a pattern, with its rows.
    pub fn skip_pattern(data: &mut Data) -> Result<()> {
        let row_bytes = (data.word()? & ROW_BYTES_MASK) as usize;
        let height = data.rectangle()?.height();
        data.skip(FIELDS_LEN as u64)?;
        colour_table(data)?;
        let present = Storage::for_rows_of(row_bytes, false).skip(data, height)?;
        check_rows(present, height)
    }
}

fn colour_table<'a>(data: &'a mut Data) -> Result<&'a [u8]> {
    data.need(colours::TABLE_HEADER_LEN as u64)?;
    let len = colours::table_len(data.peek(colours::TABLE_HEADER_LEN)?)?;
    data.bytes(len)
}

/// Fails unless all rows are present.
pub(super) fn check_rows(present: u64, height: u64) -> Result<()> {
    if present < height {
        return Err(Error::Damaged(format!(
            "pixel data is cut short: found {present} of {height} rows"
        )));
    }
    Ok(())
}
