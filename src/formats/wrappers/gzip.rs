//! gzip (RFC 1952): members of Deflate, each with a checksum and a length, which are joined.

use super::wrapper::{Renaming, Wrapper};
use crate::codec::bytes::le32;
use crate::codec::decompress::RawDeflate;
use crate::codec::output::Output;
use crate::error::{Error, Result};
use crate::source::Cursor;

const HEADER_LEN: usize = 10;
const FHCRC: u8 = 2;
const FEXTRA: u8 = 4;
const FNAME: u8 = 8;
const FCOMMENT: u8 = 16;

pub(in crate::formats) fn open(head: &[u8]) -> Option<Wrapper> {
    starts_member(head).then_some(Wrapper {
        unpack,
        renaming: Renaming::DropSuffix,
    })
}

fn starts_member(bytes: &[u8]) -> bool {
    matches!(bytes, [0x1f, 0x8b, 8, ..0x20, ..])
}

fn unpack(stored: &mut Cursor, out: &mut Output) -> Result<()> {
    let mut deflate = RawDeflate::new();
    while starts_member(stored.window(HEADER_LEN)?) {
        skip_header(stored)?;
        let start = out.made();
        let mut crc = crc32fast::Hasher::new();
        deflate.expand(stored, out, |piece| crc.update(piece))?;
        if out.is_full() {
            break;
        }
        check_trailer(stored, crc.finalize(), out.made() - start)?;
    }
    Ok(())
}

fn skip_header(stored: &mut Cursor) -> Result<()> {
    let [_, _, _, flags, ..] = take::<HEADER_LEN>(stored)?;
    if flags & FEXTRA != 0 {
        let len = u16::from_le_bytes(take(stored)?);
        stored.skip(len.into());
    }
    for text in [FNAME, FCOMMENT] {
        if flags & text != 0 {
            while take(stored)? != [0] {}
        }
    }
    if flags & FHCRC != 0 {
        stored.skip(2);
    }
    Ok(())
}

fn check_trailer(stored: &mut Cursor, crc: u32, len: u64) -> Result<()> {
    let offset = stored.offset();
    let trailer = take::<8>(stored)?;
    let stated_crc = le32(&trailer, 0);
    let stated_len = le32(&trailer, 4);
    if stated_crc != crc {
        return Err(Error::Damaged(format!(
            "the CRC-32 at offset {offset} is wrong: expected {stated_crc:08x}, found {crc:08x}"
        )));
    }
    if stated_len != len as u32 {
        return Err(Error::Damaged(format!(
            "the length after offset {offset} is wrong: expected {stated_len} bytes, found {len}"
        )));
    }
    Ok(())
}

fn take<const N: usize>(stored: &mut Cursor) -> Result<[u8; N]> {
    let bytes = stored.array()?;
    bytes.ok_or_else(|| Error::Damaged(format!("it is cut short at offset {}", stored.offset())))
}
