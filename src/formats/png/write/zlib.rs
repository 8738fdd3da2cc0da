//! The frame of a zlib stream, and deflate's stored blocks.

use super::chunk::chunk;
use crate::codec::layout::Adler;

pub(super) const HEADER: [u8; 2] = [0x78, 0x01];
/// A stored block's type and length, before its data.
pub(super) const BLOCK_HEAD: usize = 5;
pub(super) const LONGEST_BLOCK: usize = u16::MAX as usize;

/// The head of a stored block of `len` bytes that is not the last, if it starts on a byte.
pub(super) fn block_head(len: usize) -> [u8; BLOCK_HEAD] {
    let [low, high] = (len as u16).to_le_bytes();
    [0, low, high, !low, !high]
}

/// The bytes that `len` bytes take in stored blocks.
pub(super) fn stored_len(len: usize) -> usize {
    len.div_ceil(LONGEST_BLOCK) * BLOCK_HEAD + len
}

/// A whole stream that holds `bytes` as they are.
pub(super) fn stored_stream(bytes: &[u8]) -> Vec<u8> {
    let mut stream = HEADER.to_vec();
    for block in bytes.chunks(LONGEST_BLOCK) {
        stream.extend(block_head(block.len()));
        stream.extend_from_slice(block);
    }
    stream.extend(end(Adler::of(bytes)));
    stream
}

/// The `IDAT` chunk that ends a stream of pixels after its final block.
pub(super) fn checksum_chunk(checksum: Adler) -> Vec<u8> {
    chunk(b"IDAT", &[&checksum.sum.to_be_bytes()])
}

/// The `IDAT` chunk that ends a stream of pixels that has had no final block.
pub(super) fn closing_chunk(checksum: Adler) -> Vec<u8> {
    chunk(b"IDAT", &[&end(checksum)])
}

/// An empty final block, and the checksum.
fn end(checksum: Adler) -> [u8; 6] {
    let [a, b, c, d] = checksum.sum.to_be_bytes();
    [0x03, 0x00, a, b, c, d]
}
