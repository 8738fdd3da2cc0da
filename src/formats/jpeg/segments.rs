//! Markers, and the segments that they start.

use std::io;

use crate::source::{Cursor, Source};

pub(super) const HUFFMAN_TABLES: u8 = 0xc4;
pub(in crate::formats) const FIRST_RESTART: u8 = 0xd0;
pub(super) const LAST_RESTART: u8 = 0xd7;
pub(in crate::formats) const START_OF_IMAGE: u8 = 0xd8;
pub(in crate::formats) const END_OF_IMAGE: u8 = 0xd9;
pub(in crate::formats) const START_OF_SCAN: u8 = 0xda;
pub(super) const QUANTIZATION_TABLES: u8 = 0xdb;
pub(super) const RESTART_INTERVAL: u8 = 0xdd;

pub(super) const MARKER_LEN: usize = 2;

pub(super) const NO_END_MARKER: &str = "the JPEG has no end marker";

/// What is wrong with the file, if anything.
pub(super) type OrDamage<T> = Result<T, String>;

/// The message for the JPEG that starts at `offset`.
pub(super) fn explain(offset: u64, why: &str) -> String {
    match offset {
        0 => format!("the JPEG cannot be decoded: {why}"),
        _ => format!("the JPEG at offset {offset} cannot be decoded: {why}"),
    }
}

/// Moves to the body of the next segment, past up to `reach` other bytes, and gives its marker and
/// the length of that body.
pub(super) fn next(cursor: &mut Cursor, reach: u64) -> io::Result<Option<(u8, usize)>> {
    let last = cursor.offset().saturating_add(reach);
    while cursor.offset() <= last {
        let skipped = match *cursor.window(4)? {
            [0xff, END_OF_IMAGE, ..] => return Ok(Some((END_OF_IMAGE, 0))),
            [0xff, marker @ (0xc0..=0xcf | 0xda..=0xfe), high, low, ..] => {
                cursor.advance(4);
                let len = usize::from(u16::from_be_bytes([high, low]));
                return Ok(Some((marker, len.saturating_sub(2))));
            }
            [_, ref rest @ ..] => 1 + memchr::memchr(0xff, rest).unwrap_or(rest.len()),
            [] => break,
        };
        cursor.advance(skipped);
    }
    Ok(None)
}

/// Passes over what may come before a segment, and says whether something else takes its place.
pub(super) fn has_stray_bytes(cursor: &mut Cursor) -> io::Result<bool> {
    loop {
        match cursor.window(2)? {
            [0xff, 0xff, ..] => cursor.advance(1),
            [0xff, FIRST_RESTART..=LAST_RESTART, ..] => cursor.advance(MARKER_LEN),
            [0xff, START_OF_IMAGE, ..] => return Ok(true),
            [0xff, 0xc0..=0xfe, ..] | [0xff] | [] => return Ok(false),
            _ => return Ok(true),
        }
    }
}

/// Whether a few reads show that no end marker follows the coded data at `offset`. Where they leave
/// it open, decoding finds out.
pub(super) fn is_known_to_lack_end(file: &dyn Source, offset: u64) -> io::Result<bool> {
    const SHORT: u64 = 64 << 10;
    const TAIL: usize = 4096;
    if file.read_vec(file.len().saturating_sub(2), 2)? == [0xff, END_OF_IMAGE] {
        return Ok(false);
    }
    if file.len().saturating_sub(offset) > SHORT {
        // Other data may follow the marker, but then the file does not end as coded data does.
        let tail = file.read_vec(file.len() - TAIL as u64, TAIL)?;
        let after_ff = memchr::memchr_iter(0xff, &tail[..TAIL - 1]).map(|at| tail[at + 1]);
        let (stuffed, other): (Vec<_>, Vec<_>) =
            after_ff.partition(|byte| matches!(*byte, 0 | FIRST_RESTART..=LAST_RESTART));
        return Ok(stuffed.len() >= 4 && other.is_empty());
    }
    let mut cursor = Cursor::new(file, offset);
    while let Some((marker, len)) = next(&mut cursor, u64::MAX)? {
        if marker == END_OF_IMAGE {
            return Ok(false);
        }
        cursor.skip(len as u64);
    }
    Ok(true)
}
