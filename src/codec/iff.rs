//! The chunks of EA's Interchange File Format.

use std::io;
use std::ops::Range;

use super::bytes::be32;
use crate::source::{Cursor, Source};

/// A form is taken to end after so many.
const MOST_CHUNKS: usize = 512;

pub(crate) struct Chunks<'a> {
    cursor: Cursor<'a>,
    /// Where the form says that it ends.
    pub end: u64,
    count: usize,
    was_odd: bool,
}

impl<'a> Chunks<'a> {
    /// The type and the chunks of the form at `offset`, if `start` is that of one.
    pub fn of_form<'s>(
        source: &'a dyn Source,
        start: &'s [u8],
        offset: u64,
    ) -> Option<(&'s [u8; 4], Self)> {
        if !start.starts_with(b"FORM") {
            return None;
        }
        let kind = start.get(8..)?.first_chunk()?;
        Some((
            kind,
            Self {
                cursor: Cursor::new(source, offset + 12),
                end: offset + 8 + u64::from(be32(start, 4)),
                count: 0,
                was_odd: false,
            },
        ))
    }

    /// The name of the next chunk, and where its data is. The file may end before that does.
    pub fn next(&mut self) -> io::Result<Option<([u8; 4], Range<u64>)>> {
        // A chunk of odd length is padded, though not by every writer.
        let is_name = |bytes: &[u8]| {
            bytes
                .first_chunk::<4>()
                .is_some_and(|id| id.iter().all(|byte| (b' '..=b'~').contains(byte)))
        };
        if self.was_odd && self.cursor.window(5)?.get(1..).is_some_and(is_name) {
            self.cursor.skip(1);
        }
        self.count += 1;
        let is_within = self.cursor.offset() < self.end && self.count <= MOST_CHUNKS;
        let Some(head) = self
            .cursor
            .array::<8>()?
            .filter(|head| is_within && is_name(head))
        else {
            return Ok(None);
        };
        let start = self.cursor.offset();
        let len = u64::from(be32(&head, 4));
        self.cursor.skip(len);
        self.was_odd = len % 2 == 1;
        Ok(Some((
            [head[0], head[1], head[2], head[3]],
            start..start + len,
        )))
    }
}
