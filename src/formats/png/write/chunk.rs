//! PNG's chunks: a length, a type, data and a CRC.

/// A chunk's length and type, before its data.
pub(super) const CHUNK_HEAD: usize = 8;
/// A chunk's CRC, after its data.
pub(super) const CHUNK_TAIL: usize = 4;

/// A chunk whose data is `parts`, one after another.
pub(super) fn chunk(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let mut out = Vec::new();
    push_chunk(&mut out, kind, parts);
    out
}

pub(super) fn push_chunk(out: &mut Vec<u8>, kind: &[u8; 4], parts: &[&[u8]]) {
    let start = out.len();
    out.extend([0; CHUNK_HEAD]);
    parts.iter().for_each(|part| out.extend_from_slice(part));
    out.extend([0; CHUNK_TAIL]);
    seal_chunk(&mut out[start..], kind);
}

/// Fills in the length, type and CRC around the data that `chunk` already holds.
pub(super) fn seal_chunk(chunk: &mut [u8], kind: &[u8; 4]) {
    let (body, crc) = chunk.split_at_mut(chunk.len() - CHUNK_TAIL);
    let data_len = (body.len() - CHUNK_HEAD) as u32;
    body[..4].copy_from_slice(&data_len.to_be_bytes());
    body[4..CHUNK_HEAD].copy_from_slice(kind);
    crc.copy_from_slice(&crc32fast::hash(&body[4..]).to_be_bytes());
}
