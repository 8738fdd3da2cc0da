//! BinHex 4: a Mac file as text, at six bits a character and with runs of bytes shortened. What that
//! unpacks to is a header and the two forks, each followed by its CRC.

use std::io;
use std::ops::Range;

use super::crc;
use super::file::{LONGEST_NAME, MacFile, range_at};
use crate::codec::bytes::be32;
use crate::codec::ctext::Needle;
use crate::codec::output::Output;
use crate::codec::reader::HEAD_LEN;
use crate::error::Result;
use crate::source::{Cursor, Source};

const ALPHABET: &[u8; 64] = b"!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr";
const VALUES: [Option<u8>; 256] = {
    let mut values = [None; 256];
    let mut value = 0;
    while value < ALPHABET.len() {
        values[ALPHABET[value] as usize] = Some(value as u8);
        value += 1;
    }
    values
};
const RUN_MARKER: u8 = 0x90;
const CRC_LEN: u64 = 2;
/// What the header has after the name.
const FIELDS_LEN: usize = 21;
pub(in crate::formats) const LONGEST_HEADER: usize = 1 + LONGEST_NAME as usize + FIELDS_LEN;

pub(in crate::formats) fn is_announced(head: &[u8]) -> bool {
    announcements(head).next().is_some()
}

/// A place in each line that announces BinHex.
fn announcements(head: &[u8]) -> impl Iterator<Item = usize> {
    const WORDS: &str = "(This file must be converted";
    static NEEDLE: Needle = Needle::new(WORDS);
    let starts_line = |end: &usize| matches!(head[..end - WORDS.len()], [] | [.., b'\r' | b'\n']);
    NEEDLE.ends(head).filter(starts_line)
}

/// Nothing here is damage: a fork that is cut short is judged by its own format.
pub(in crate::formats) fn unpack(text: &mut Cursor, out: &mut Output) -> Result<()> {
    let has_data = skip_to_data(text)?;
    if !has_data {
        return Ok(());
    }
    let mut runs = RunExpander::default();
    let mut bits = 0u32;
    let mut bit_count = 0;
    while !out.is_full() {
        let Some([character]) = text.array()? else {
            break;
        };
        if character.is_ascii_whitespace() {
            continue;
        }
        let Some(value) = VALUES[usize::from(character)] else {
            break;
        };
        bits = bits << 6 | u32::from(value);
        bit_count += 6;
        if bit_count >= 8 {
            bit_count -= 8;
            runs.take((bits >> bit_count) as u8, out)?;
        }
    }
    Ok(())
}

/// Steps over the colon that follows an announcement. Returns whether there is one.
fn skip_to_data(text: &mut Cursor) -> io::Result<bool> {
    for place in Vec::from_iter(announcements(text.take(HEAD_LEN)?)) {
        text.seek(place as u64);
        next_such(text, |byte| matches!(byte, b'\r' | b'\n'))?;
        if next_such(text, |byte| !byte.is_ascii_whitespace())? == Some(b':') {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Takes bytes until one `is_wanted`, but no more than may lie between two lines.
fn next_such(text: &mut Cursor, is_wanted: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
    for _ in 0..HEAD_LEN {
        match text.array()? {
            Some([byte]) if is_wanted(byte) => return Ok(Some(byte)),
            Some(_) => {}
            None => break,
        }
    }
    Ok(None)
}

#[derive(Default)]
struct RunExpander {
    last: u8,
    is_after_marker: bool,
}

impl RunExpander {
    fn take(&mut self, byte: u8, out: &mut Output) -> io::Result<()> {
        let was_after_marker = std::mem::take(&mut self.is_after_marker);
        match (was_after_marker, byte) {
            (false, RUN_MARKER) => {
                self.is_after_marker = true;
                return Ok(());
            }
            (false, byte) => self.last = byte,
            (true, 0) => self.last = RUN_MARKER,
            (true, count) => return out.extend(&[self.last; 255][1..count.into()]),
        }
        out.push(self.last)
    }
}

/// The file whose header `unpacked` starts with, if that is sound.
pub(in crate::formats) fn parse(unpacked: &[u8]) -> Option<MacFile> {
    let &[name_len @ 1..=LONGEST_NAME, ref rest @ ..] = unpacked else {
        return None;
    };
    let (name, rest) = rest.split_at_checked(name_len.into())?;
    let fields = rest.get(..FIELDS_LEN)?;
    let header_len = 1 + name.len() + FIELDS_LEN;
    let data_fork = range_at(header_len as u64, be32(fields, 11));
    crc::holds(&unpacked[..header_len]).then(|| MacFile {
        container: "binhex",
        name: Some(name.into()),
        type_and_creator: fields[1..].first_chunk().copied(),
        resource_fork: range_at(data_fork.end + CRC_LEN, be32(fields, 15)),
        data_fork,
    })
}

/// A note for each fork that is whole and has a wrong CRC.
pub(in crate::formats) fn crc_notes(
    unpacked: &dyn Source,
    file: &MacFile,
) -> io::Result<Vec<String>> {
    let mut notes = Vec::new();
    for (name, fork) in [("data", &file.data_fork), ("resource", &file.resource_fork)] {
        let end = fork.end + CRC_LEN;
        if end <= unpacked.len() && crc_of(unpacked, fork.start..end)? != 0 {
            notes.push(format!("the CRC of the {name} fork is wrong"));
        }
    }
    Ok(notes)
}

fn crc_of(source: &dyn Source, range: Range<u64>) -> io::Result<u16> {
    let mut cursor = Cursor::between(source, range.start, range.end);
    let mut crc = 0;
    while cursor.offset() < range.end {
        let piece = cursor.window(1)?;
        crc = crc::update(crc, piece);
        let len = piece.len();
        cursor.advance(len);
    }
    Ok(crc)
}
