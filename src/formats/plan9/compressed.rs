//! Compressed data: blocks of whole rows, each a header and LZ77 codes that start afresh.
//!
//! The probe has to walk the block headers to find what follows the image. It keeps a sparse index
//! on the way, so any band decodes by itself, and damage in one block spares the others.

use std::io;
use std::ops::Range;

use super::header::{FIELD_LEN, decimals};
use super::lz77::{Expander, LONGEST_COPY};
use crate::codec::stored::StoredRows;
use crate::image::Band;
use crate::source::{Cursor, Source};

const HEADER_LEN: usize = 2 * FIELD_LEN;
/// Plan 9 writes no more than this in a block, or twice a row if that is more.
const USUAL_BLOCK_LEN: usize = 6000;
/// More is tolerated, within a bound: a block is read whole and expanded from its start.
const TOLERATED_BLOCK_LEN: usize = 64 << 10;
/// The index has an entry for about this many decoded bytes.
const INDEX_SPACING: usize = 32 << 10;

/// Where a block starts.
#[derive(Clone, Copy)]
struct Place {
    offset: u64,
    row: u32,
}

struct Block {
    rows: Range<u32>,
    /// The bytes of codes after the header.
    len: usize,
}

pub(super) struct Blocks {
    stride: usize,
    min_y: i32,
    height: u32,
    /// Starts with the first block.
    index: Vec<Place>,
}

/// What walking the block headers found.
pub(super) struct WalkedBlocks {
    pub blocks: Blocks,
    /// The offset after the last block.
    pub end: u64,
    pub damage: Option<String>,
    pub oddity: Option<String>,
}

impl Blocks {
    pub fn survey(
        source: &dyn Source,
        rows: StoredRows,
        min_y: i32,
        height: u32,
    ) -> io::Result<WalkedBlocks> {
        let mut place = Place {
            offset: rows.offset,
            row: 0,
        };
        let mut blocks = Self {
            stride: rows.stride,
            min_y,
            height,
            index: vec![place],
        };
        let mut indexed_row = 0;
        let mut longest = 0;
        let mut damage = None;
        while place.row < height && damage.is_none() {
            if (place.row - indexed_row) as usize * rows.stride >= INDEX_SPACING {
                blocks.index.push(place);
                indexed_row = place.row;
            }
            let mut header = [0; HEADER_LEN];
            let len = source.read_at(place.offset, &mut header)?;
            match blocks.block(place, &header[..len]) {
                Ok(block) => {
                    let found = source.available(place.offset + HEADER_LEN as u64, block.len);
                    damage = (found < block.len).then(|| {
                        format!(
                            "the block at offset {} is cut short: it needs {} bytes, found {found}",
                            place.offset, block.len
                        )
                    });
                    longest = longest.max(block.len);
                    place = place.after(&block);
                }
                Err(cause) => damage = Some(cause),
            }
        }
        let usual = USUAL_BLOCK_LEN.max(2 * rows.stride);
        let oddity = (longest > usual)
            .then(|| format!("a block has {longest} bytes, where Plan 9 allows {usual}"));
        Ok(WalkedBlocks {
            blocks,
            end: place.offset,
            damage,
            oddity,
        })
    }

    pub fn index_bytes(&self) -> usize {
        self.index.capacity() * size_of::<Place>()
    }

    /// Parses and checks the header at the start of `bytes`.
    fn block(&self, Place { offset, row }: Place, bytes: &[u8]) -> Result<Block, String> {
        let height = self.height;
        if bytes.len() < HEADER_LEN {
            return Err(format!(
                "compressed data is cut short at offset {offset}: found {row} of {height} rows"
            ));
        }
        let [max_y, len] = decimals(bytes)
            .ok_or_else(|| format!("expected a block header of two numbers at offset {offset}"))?;
        let y_of = |row: u32| i64::from(self.min_y) + i64::from(row);
        let first = y_of(row + 1);
        let last = y_of(height);
        if !(first..=last).contains(&max_y.into()) {
            return Err(format!(
                "the block at offset {offset} ends at y = {max_y}; expected {first} to {last}"
            ));
        }
        let rows = row..(i64::from(max_y) - y_of(0)) as u32;
        // Two bytes of code make at most `LONGEST_COPY` bytes.
        let least = rows.len() * self.stride / (LONGEST_COPY / 2);
        let most = TOLERATED_BLOCK_LEN.max(2 * self.stride);
        match usize::try_from(len) {
            Ok(len) if (least..=most).contains(&len) => Ok(Block { rows, len }),
            _ => Err(format!(
                "the block at offset {offset} has {len} bytes for {} rows; expected at least \
                 {least} and at most {most}",
                rows.len()
            )),
        }
    }

    /// Fills `band` by calling `convert(stored, decoded)` for each row.
    pub fn decode(
        &self,
        source: &dyn Source,
        band: &mut Band,
        mut convert: impl FnMut(&[u8], &mut [u8]),
    ) -> io::Result<()> {
        let wanted = band.rows();
        let mut place = self.index[self
            .index
            .partition_point(|place| place.row <= wanted.start)
            - 1];
        let mut cursor = Cursor::new(source, place.offset);
        let mut buffer = Vec::new();
        while place.row < wanted.end {
            let block = match self.block(place, cursor.window(HEADER_LEN)?) {
                Ok(block) => block,
                Err(cause) => {
                    band.lose_from(place.row, 0, cause);
                    break;
                }
            };
            cursor.advance(HEADER_LEN);
            let window = cursor.window(block.len)?;
            let codes = &window[..block.len.min(window.len())];
            if block.rows.end > wanted.start {
                let mut expander = Expander::new(codes, self.stride, &mut buffer);
                for row in block.rows.start..block.rows.end.min(wanted.end) {
                    match expander.next_row(row + 1 == block.rows.end) {
                        Ok(stored) if row >= wanted.start => convert(stored, band.row_mut(row)),
                        Ok(_) => {}
                        Err(why) => {
                            band.lose(
                                row..block.rows.end,
                                0,
                                format!("the block at offset {} is corrupt: {why}", place.offset),
                            );
                            break;
                        }
                    }
                }
            }
            let used = codes.len();
            cursor.advance(used);
            place = place.after(&block);
        }
        Ok(())
    }
}

impl Place {
    fn after(self, block: &Block) -> Self {
        Self {
            offset: self.offset + (HEADER_LEN + block.len) as u64,
            row: block.rows.end,
        }
    }
}
