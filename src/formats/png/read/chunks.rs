//! Finding one's way through the chunks of a PNG.

use std::io;

use crate::codec::bytes::be32;
use crate::escape::Escaped;
use crate::source::{Cursor, Source};

pub(super) const NO_END_MARKER: &str = "the PNG has no end marker (IEND)";
pub(super) const CUT_SHORT: &str = "it is cut short";
pub(super) const CRC_LEN: usize = 4;

/// What is wrong with the file, if anything.
pub(super) type OrDamage<T> = Result<T, String>;

/// The message for the PNG that starts at `offset`.
pub(super) fn explain(offset: u64, why: &str) -> String {
    match offset {
        0 => format!("the PNG cannot be decoded: {why}"),
        _ => format!("the PNG at offset {offset} cannot be decoded: {why}"),
    }
}

/// What comes before a chunk's data.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub offset: u64,
    pub len: u32,
    pub kind: [u8; 4],
}

impl Head {
    pub const LEN: usize = 8;

    /// `bytes` are those of the file from `offset` on.
    pub fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let bytes @ &[.., a, b, c, d] = bytes.first_chunk::<{ Self::LEN }>()?;
        Some(Self {
            offset,
            len: be32(bytes, 0),
            kind: [a, b, c, d],
        })
    }

    pub fn peek(cursor: &mut Cursor) -> io::Result<Option<Self>> {
        let offset = cursor.offset();
        Ok(Self::parse(cursor.window(Self::LEN)?, offset))
    }

    /// The bytes in the whole chunk.
    pub fn span(self) -> u64 {
        (Self::LEN + CRC_LEN) as u64 + u64::from(self.len)
    }

    /// Takes the chunk, at whose head `cursor` stands, and gives its data if the CRC fits.
    pub fn read<'a>(self, cursor: &'a mut Cursor) -> io::Result<OrDamage<&'a [u8]>> {
        let chunk = cursor.take(self.span() as usize)?;
        if chunk.len() as u64 != self.span() {
            return Ok(Err(CUT_SHORT.into()));
        }
        Ok(match chunk.split_last_chunk() {
            None => Err(CUT_SHORT.into()),
            Some((summed, &crc)) if crc32fast::hash(&summed[4..]) == u32::from_be_bytes(crc) => {
                Ok(&summed[Self::LEN..])
            }
            Some(_) => Err(self.wrong_crc()),
        })
    }

    pub fn wrong_crc(self) -> String {
        format!(
            "the {} chunk at offset {} has a wrong CRC",
            Escaped(&self.kind),
            self.offset
        )
    }
}

/// Where a walk through chunks comes to.
#[derive(PartialEq, Eq)]
pub(super) enum Ending {
    Marker,
    /// The chunks stop without it, after the last of the data.
    Bare,
    /// The data is cut, or there were too many chunks to go through.
    Unknown,
}

/// Goes through up to `most` chunks from `offset` on.
pub(super) fn ending(source: &dyn Source, mut offset: u64, most: usize) -> io::Result<Ending> {
    for _ in 0..most {
        let head = Head::parse(&source.read_vec(offset, Head::LEN)?, offset);
        match head.filter(|head| head.kind.iter().all(u8::is_ascii_alphabetic)) {
            Some(head) if offset + head.span() > source.len() && &head.kind == b"IDAT" => break,
            Some(head) if offset + head.span() > source.len() => return Ok(Ending::Bare),
            Some(head) if &head.kind == b"IEND" => return Ok(Ending::Marker),
            Some(head) => offset += head.span(),
            None => return Ok(Ending::Bare),
        }
    }
    Ok(Ending::Unknown)
}

/// Whether a few reads show that no `IEND` follows the chunk at `offset`. Where they leave it open,
/// decoding finds out.
pub(super) fn is_known_to_lack_end(file: &dyn Source, offset: u64) -> io::Result<bool> {
    const MOST_READS: usize = 64;
    const END: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";
    let tail = file.read_vec(file.len().saturating_sub(END.len() as u64), END.len())?;
    Ok(tail != END && ending(file, offset, MOST_READS)? == Ending::Bare)
}
