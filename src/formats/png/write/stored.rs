//! Strips of stored deflate blocks, whose lengths follow from the header.

use super::chunk::{CHUNK_HEAD, CHUNK_TAIL, seal_chunk};
use super::division::Division;
use super::zlib::{self, BLOCK_HEAD, LONGEST_BLOCK};
use crate::codec::layout::{Adler, FillStrip, SizedStrips, Trailer};
use crate::image::Raster;

/// A read encodes whole strips for their CRC, so small ones waste little at its two ends.
const STRIP_LEN: usize = 16 << 10;

pub(super) fn strips(raster: &Raster) -> SizedStrips {
    let division = Division::new(raster, STRIP_LEN);
    let chunk_len = |strip| CHUNK_HEAD + zlib::stored_len(division.len(strip)) + CHUNK_TAIL;
    let fill: Box<FillStrip> = Box::new(move |strip, rows, chunk| {
        let len = division.len(strip);
        let blocks = &mut chunk[CHUNK_HEAD..];
        let lines = &mut blocks[BLOCK_HEAD..][..len];
        for (y, line) in division
            .rows(strip)
            .zip(lines.chunks_exact_mut(division.line_len))
        {
            line[0] = 0;
            line[1..].copy_from_slice(rows.row(y)?);
        }
        frame_blocks(blocks, len);
        seal_chunk(chunk, b"IDAT");
        Ok(())
    });
    let count = division.count();
    let trailer = Some(Trailer {
        checksum,
        encode: zlib::closing_chunk,
    });
    SizedStrips {
        count,
        len: chunk_len(0),
        last_len: chunk_len(count - 1),
        fill,
        trailer,
    }
}

/// The checksum of the bytes that a strip's blocks hold.
fn checksum(chunk: &[u8]) -> Adler {
    let blocks = chunk[CHUNK_HEAD..chunk.len() - CHUNK_TAIL].chunks(BLOCK_HEAD + LONGEST_BLOCK);
    blocks
        .map(|block| Adler::of(&block[BLOCK_HEAD..]))
        .fold(Adler::EMPTY, Adler::followed_by)
}

/// Makes stored blocks, in place, of the `len` bytes that follow the room for one block header.
fn frame_blocks(blocks: &mut [u8], len: usize) {
    for block in (0..len.div_ceil(LONGEST_BLOCK)).rev() {
        let from = BLOCK_HEAD + block * LONGEST_BLOCK;
        let to = block * (BLOCK_HEAD + LONGEST_BLOCK);
        let block_len = (len - block * LONGEST_BLOCK).min(LONGEST_BLOCK);
        if block > 0 {
            blocks.copy_within(from..from + block_len, to + BLOCK_HEAD);
        }
        blocks[to..][..BLOCK_HEAD].copy_from_slice(&zlib::block_head(block_len));
    }
}
