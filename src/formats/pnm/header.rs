//! The header, and the numbers and comments that it shares with plain pixels.

use std::io;

use crate::source::Cursor;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Pbm,
    Pgm,
    Ppm,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    /// The digit after the `P`.
    pub magic: u8,
    pub width: u32,
    pub height: u32,
    pub maxval: u32,
    /// Where the pixels start.
    pub end: u64,
}

impl Header {
    /// Parses a plausible header.
    pub fn parse(cursor: &mut Cursor) -> io::Result<Option<Self>> {
        let &[b'P', digit @ b'1'..=b'6', b' ' | b'\t'..=b'\r' | b'#', ..] = cursor.window(3)?
        else {
            return Ok(None);
        };
        cursor.advance(2);
        let mut header = Self {
            magic: digit - b'0',
            width: 0,
            height: 0,
            maxval: 1,
            end: 0,
        };
        let count = if header.kind() == Kind::Pbm { 2 } else { 3 };
        for field in [&mut header.width, &mut header.height, &mut header.maxval]
            .into_iter()
            .take(count)
        {
            let Some(number @ 1..) = number(cursor, usize::MAX)? else {
                return Ok(None);
            };
            *field = number;
        }
        // One blank ends the header. It may come after a comment.
        if cursor.window(1)?.starts_with(b"#") {
            skip_comment(cursor)?;
        }
        let ends = cursor
            .window(1)?
            .first()
            .is_some_and(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
        header.end = cursor.offset() + 1;
        Ok((ends && header.maxval <= u16::MAX.into()).then_some(header))
    }

    pub fn kind(&self) -> Kind {
        [Kind::Ppm, Kind::Pbm, Kind::Pgm][usize::from(self.magic % 3)]
    }

    pub fn is_plain(&self) -> bool {
        self.magic <= 3
    }

    /// The samples in a pixel.
    pub fn samples(&self) -> u32 {
        if self.kind() == Kind::Ppm { 3 } else { 1 }
    }
}

/// The next number, after any blanks and comments, as far as `most_digits`.
#[inline]
pub(super) fn number(cursor: &mut Cursor, most_digits: usize) -> io::Result<Option<u32>> {
    /// More digits than this are no number.
    const LONGEST: usize = 32;
    skip_blanks(cursor)?;
    let window = cursor.window(LONGEST + 1)?;
    let digits = window.iter().take(most_digits.min(LONGEST + 1));
    let len = digits.take_while(|byte| byte.is_ascii_digit()).count();
    let append =
        |value: u32, &digit: &u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
    let value = match len {
        1..=LONGEST => window[..len].iter().try_fold(0, append),
        _ => None,
    };
    cursor.advance(if value.is_some() { len } else { 0 });
    Ok(value)
}

#[inline]
pub(super) fn skip_blanks(cursor: &mut Cursor) -> io::Result<()> {
    loop {
        match *cursor.window(2)? {
            // The last is a no-break space, alone in Latin-1 and with a byte before it in UTF-8.
            [b' ' | b'\t'..=b'\r' | 0xa0, ..] | [0xc2, 0xa0, ..] => cursor.advance(1),
            [b'#', ..] => skip_comment(cursor)?,
            _ => return Ok(()),
        }
    }
}

/// Passes over a comment, up to the end of its line.
fn skip_comment(cursor: &mut Cursor) -> io::Result<()> {
    loop {
        let window = cursor.window(1)?;
        let end = memchr::memchr2(b'\r', b'\n', window);
        let len = end.unwrap_or(window.len());
        cursor.advance(len);
        if end.is_some() || len == 0 {
            return Ok(());
        }
    }
}
