//! Strips of stored deflate blocks, whose lengths follow from the header.

use super::{CHUNK_HEAD, CHUNK_TAIL, Division, seal_chunk};
use crate::formats::layout::{Adler, FillStrip, Strips};
use crate::image::Raster;

/// A read encodes whole strips for their CRC, so small ones waste little at its two ends.
const STRIP_LEN: usize = 16 << 10;
const BLOCK_HEAD: usize = 5;
const LONGEST_BLOCK: usize = u16::MAX as usize;

pub(super) fn strips(raster: &Raster) -> (u32, Strips) {
    let division = Division::new(raster, STRIP_LEN);
    let chunk_len = |strip| {
        let len = division.len(strip);
        CHUNK_HEAD + len.div_ceil(LONGEST_BLOCK) * BLOCK_HEAD + len + CHUNK_TAIL
    };
    let fill: Box<FillStrip> = Box::new(move |strip, rows, chunk| {
        let len = division.len(strip);
        let blocks = &mut chunk[CHUNK_HEAD..];
        let lines = &mut blocks[BLOCK_HEAD..][..len];
        for (y, line) in division.rows(strip).zip(lines.chunks_exact_mut(division.line_len)) {
            line[0] = 0;
            line[1..].copy_from_slice(rows.row(y)?);
        }
        let adler = Adler::of(lines);
        frame_blocks(blocks, len);
        seal_chunk(chunk, b"IDAT");
        Ok(adler)
    });
    let count = division.count();
    (count, Strips::Sized { len: chunk_len(0), last_len: chunk_len(count - 1), fill })
}

/// Makes stored blocks, in place, of the `len` bytes that follow the room for one block header.
fn frame_blocks(blocks: &mut [u8], len: usize) {
    for block in (0..len.div_ceil(LONGEST_BLOCK)).rev() {
        let (from, to) = (BLOCK_HEAD + block * LONGEST_BLOCK, block * (BLOCK_HEAD + LONGEST_BLOCK));
        let block_len = (len - block * LONGEST_BLOCK).min(LONGEST_BLOCK);
        if block > 0 {
            blocks.copy_within(from..from + block_len, to + BLOCK_HEAD);
        }
        let [low, high] = (block_len as u16).to_le_bytes();
        blocks[to..][..BLOCK_HEAD].copy_from_slice(&[0, low, high, !low, !high]);
    }
}
