//! Tokens of C, loosely: names in real bitmaps have dots, dashes and leading digits.

use std::io;

use super::Constant;
use crate::source::{Cursor, Source};

const CTRL_Z: u8 = 0x1a;
/// Text pasted from a web page has these for blanks: alone in Latin-1, after 0xc2 in UTF-8.
const NO_BREAK_SPACE: u8 = 0xa0;
/// A longer word is split, so that a token takes bounded memory.
const LONGEST_WORD: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Token {
    /// A name, a number or a quoted literal: see [`Lexer::word`].
    Word,
    /// Any other byte.
    Mark(u8),
    Newline,
    End,
}

/// Splits a text into tokens, passing over blanks and comments.
pub(in crate::formats) struct Lexer<'a> {
    pub cursor: Cursor<'a>,
    word: Vec<u8>,
}

fn is_word_byte(byte: u8) -> bool {
    byte > b' '
        && !matches!(
            byte,
            b'[' | b']'
                | b'{'
                | b'}'
                | b'('
                | b')'
                | b'='
                | b','
                | b';'
                | b'*'
                | b'#'
                | b'"'
                | b'\\'
        )
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a dyn Source, offset: u64) -> Self {
        Self { cursor: Cursor::new(text, offset), word: Vec::new() }
    }

    /// The text of the last [`Token::Word`].
    pub fn word(&self) -> &[u8] {
        &self.word
    }

    /// The value of the last [`Token::Word`], if it is a constant.
    pub fn constant(&self) -> Option<Constant> {
        Constant::parse(&self.word)
    }

    /// Whether nothing at all follows the last token, which may therefore have been cut.
    pub fn at_end(&mut self) -> io::Result<bool> {
        Ok(self.cursor.window(1)?.is_empty())
    }

    /// The next token that is not a [`Token::Newline`].
    pub fn token(&mut self) -> io::Result<Token> {
        loop {
            match self.token_or_newline()? {
                Token::Newline => {}
                token => return Ok(token),
            }
        }
    }

    pub fn token_or_newline(&mut self) -> io::Result<Token> {
        loop {
            let (len, token) = match *self.cursor.window(3)? {
                [] | [CTRL_Z, ..] => return Ok(Token::End),
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => (1, None),
                [NO_BREAK_SPACE, ..] => (1, None),
                [0xc2, NO_BREAK_SPACE, ..] => (2, None),
                [b'\\', b'\r', b'\n', ..] => (3, None),
                [b'\\', b'\r' | b'\n', ..] => (2, None),
                [b'\r' | b'\n', ..] => (1, Some(Token::Newline)),
                [b'/', b'/', ..] => {
                    self.skip_to(|text| memchr::memchr2(b'\r', b'\n', text)).map(|()| (0, None))?
                }
                [b'/', b'*', ..] => {
                    self.cursor.advance(2);
                    self.skip_to(|text| memchr::memmem::find(text, b"*/").map(|at| at + 2))?;
                    continue;
                }
                [quote @ (b'\'' | b'"'), ..] => (self.take_literal(quote)?, Some(Token::Word)),
                [byte, ..] if is_word_byte(byte) => (self.take_word()?, Some(Token::Word)),
                [byte, ..] => (1, Some(Token::Mark(byte))),
            };
            self.cursor.advance(len);
            if let Some(token) = token {
                return Ok(token);
            }
        }
    }

    /// Passes over the rest of a preprocessor line.
    pub fn skip_line(&mut self) -> io::Result<()> {
        while !matches!(self.token_or_newline()?, Token::Newline | Token::End) {}
        Ok(())
    }

    /// Passes over text up to the place that `find` sees in it by one or two bytes, or to the end.
    fn skip_to(&mut self, mut find: impl FnMut(&[u8]) -> Option<usize>) -> io::Result<()> {
        loop {
            let window = self.cursor.window(2)?;
            let (len, done) = match find(window) {
                Some(at) => (at, true),
                None if window.len() < 2 => (window.len(), true),
                None => (window.len() - 1, false),
            };
            self.cursor.advance(len);
            if done {
                return Ok(());
            }
        }
    }

    fn take_word(&mut self) -> io::Result<usize> {
        self.take(|text| {
            let ends = |&at: &usize| match text[at..] {
                [b'/', b'*' | b'/', ..] | [0xc2, NO_BREAK_SPACE, ..] => true,
                [NO_BREAK_SPACE, ..] => text[at - 1].is_ascii(),
                _ => !is_word_byte(text[at]),
            };
            (1..text.len()).find(ends)
        })
    }

    /// A literal that is not closed ends with its line, as after the apostrophe in `#error don't`.
    fn take_literal(&mut self, quote: u8) -> io::Result<usize> {
        self.take(|text| {
            let mut at = 1;
            loop {
                match *text.get(at)? {
                    b'\r' | b'\n' => return Some(at),
                    byte if byte == quote => return Some(at + 1),
                    b'\\' => at += 2,
                    _ => at += 1,
                }
            }
        })
    }

    /// Makes the text up to `end` the word, and returns its length.
    fn take(&mut self, end: impl Fn(&[u8]) -> Option<usize>) -> io::Result<usize> {
        let window = self.cursor.window(LONGEST_WORD)?;
        let text = &window[..window.len().min(LONGEST_WORD)];
        self.word.clear();
        self.word.extend_from_slice(&text[..end(text).unwrap_or(text.len())]);
        Ok(self.word.len())
    }
}
