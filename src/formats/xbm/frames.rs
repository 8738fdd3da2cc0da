//! Arrays of several dimensions. `name_bits[13][28]` is 13 images if an image takes 28 values, and
//! one image if a row does.

use std::io;

use crate::codec::ctext::{Array, Count, Lexer, Text, Token, count_values};
use crate::codec::reader::MAX_IMAGES;
use crate::source::Source;

/// The values of one image.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub start: u64,
    /// Where they end, if there may be braces among them.
    pub end: Option<u64>,
    pub count: Count,
}

/// Splits `whole`, which is all of `array`, into images of `needed` values. Gives nothing if the
/// array's elements are smaller than an image.
pub(super) fn split(
    text: &Text,
    array: &Array,
    whole: Frame,
    needed: u64,
) -> io::Result<Vec<Frame>> {
    let mut lexer = Lexer::new(text, whole.start);
    if array.inner_len.is_some_and(|len| len < needed) {
        Ok(Vec::new())
    } else if lexer.peek()? == Some(b'{') {
        let frames = in_braces(&mut lexer)?;
        let are_rows = matches!(frames[0].count, Count::Exactly(count) if count < needed);
        Ok(if are_rows && array.inner_len.is_none() {
            Vec::new()
        } else {
            frames
        })
    } else if array.inner_len.is_some() || whole.count.seen().is_multiple_of(needed) {
        in_a_row(&mut lexer, array.inner_len.unwrap_or(needed))
    } else {
        Ok(Vec::new())
    }
}

/// Where the values that `lexer` has just counted end, as [`Frame::end`] has it.
pub(super) fn end_of(lexer: &Lexer, count: Count) -> Option<u64> {
    Some(if let Count::Exactly(_) = count {
        lexer.cursor.offset()
    } else {
        u64::MAX
    })
}

/// Whether `frame` has only values that fit a byte.
pub(super) fn holds_bytes(text: &impl Source, frame: Frame) -> io::Result<bool> {
    let mut lexer = Lexer::new(text, frame.start);
    loop {
        match lexer.token()? {
            Token::Mark(b'}') => return Ok(true),
            Token::Mark(b',') => {}
            Token::Word
                if lexer
                    .constant()
                    .is_some_and(|value| value.hex_digits == Some(2)) => {}
            _ => return Ok(false),
        }
    }
}

fn in_braces(lexer: &mut Lexer) -> io::Result<Vec<Frame>> {
    let mut frames = Vec::new();
    while frames.len() <= MAX_IMAGES && lexer.accept(b'{')? {
        let start = lexer.cursor.offset();
        let count = count_values(lexer)?;
        frames.push(Frame {
            start,
            end: end_of(lexer, count),
            count,
        });
        lexer.accept(b',')?;
    }
    Ok(frames)
}

fn in_a_row(lexer: &mut Lexer, stride: u64) -> io::Result<Vec<Frame>> {
    let mut frames = Vec::new();
    while frames.len() <= MAX_IMAGES && !matches!(lexer.peek()?, None | Some(b'}')) {
        let start = lexer.cursor.offset();
        let mut commas = 0;
        while commas < stride && !matches!(lexer.peek()?, None | Some(b'}')) {
            commas += u64::from(lexer.token()? == Token::Mark(b','));
        }
        let count = if commas == stride {
            Count::Exactly(stride)
        } else {
            Count::AtLeast(commas)
        };
        frames.push(Frame {
            start,
            end: None,
            count,
        });
    }
    Ok(frames)
}
