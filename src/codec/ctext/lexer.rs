//! Tokens of C, loosely: names in real bitmaps have dots, dashes and leading digits.

use std::io;
use std::ops::Range;

use super::constant::Constant;
use super::needle::Needle;
use crate::source::{Cursor, Source};

static END_OF_COMMENT: Needle = Needle::new("*/");

const CTRL_Z: u8 = 0x1a;
/// Text pasted from a web page has these for blanks: alone in Latin-1, after 0xc2 in UTF-8.
const NO_BREAK_SPACE: u8 = 0xa0;
/// A longer word is split, so that a token takes bounded memory.
const LONGEST_WORD: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    /// A name, a number or a quoted literal: see [`Lexer::word`].
    Word,
    /// Any other byte.
    Mark(u8),
    Newline,
    /// See [`Lexer::comment`].
    Comment,
    End,
}

/// What can stand between two tokens.
enum Gap {
    Blank { len: usize },
    Newline,
    LineComment,
    BlockComment,
}

impl Gap {
    #[inline]
    fn starting(text: &[u8]) -> Option<Self> {
        Some(match text {
            [b' ' | b'\t' | 0x0b | 0x0c | NO_BREAK_SPACE, ..] => Self::Blank { len: 1 },
            [b'\\', b'\r', b'\n', ..] => Self::Blank { len: 3 },
            [0xc2, NO_BREAK_SPACE, ..] | [b'\\', b'\r' | b'\n', ..] => Self::Blank { len: 2 },
            [b'\r' | b'\n', ..] => Self::Newline,
            [b'/', b'/', ..] => Self::LineComment,
            [b'/', b'*', ..] => Self::BlockComment,
            _ => return None,
        })
    }
}

/// Splits a text into tokens, passing over blanks and comments.
pub(crate) struct Lexer<'a> {
    pub cursor: Cursor<'a>,
    word: Vec<u8>,
    comment: Range<u64>,
    /// The last run of non-blanks that was peeked at.
    non_blanks: Range<u64>,
}

fn is_word_byte(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let mut table = [true; 256];
        let mut byte = 0;
        let mut marks: &[u8] = b"[]{}()=,;*#\"\\";
        while byte <= b' ' {
            table[byte as usize] = false;
            byte += 1;
        }
        while let [mark, rest @ ..] = marks {
            table[*mark as usize] = false;
            marks = rest;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// The length of the word that starts `text`. It ends at a gap, or at a byte that `belongs` refuses.
fn word_len(text: &[u8], belongs: impl Fn(u8) -> bool) -> Option<usize> {
    (1..text.len()).find(|&at| match text[at..] {
        [b'0'..=b'9' | b'A'..=b'Z' | b'_' | b'a'..=b'z', ..] => false,
        [b'/', b'*' | b'/', ..] | [0xc2, NO_BREAK_SPACE, ..] | [b'\\', b'\r' | b'\n', ..] => true,
        [NO_BREAK_SPACE, ..] => text[at - 1].is_ascii(),
        _ => !belongs(text[at]),
    })
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a dyn Source, offset: u64) -> Self {
        Self {
            cursor: Cursor::new(text, offset),
            word: Vec::new(),
            comment: 0..0,
            non_blanks: 0..0,
        }
    }

    /// The text of the last [`Token::Word`].
    pub fn word(&self) -> &[u8] {
        &self.word
    }

    /// The value of the last [`Token::Word`], if it is a constant.
    pub fn constant(&self) -> Option<Constant> {
        Constant::parse(&self.word)
    }

    /// Where in the text the last [`Token::Word`] starts, until the lexer moves on.
    pub fn word_start(&self) -> u64 {
        self.cursor.offset() - self.word.len() as u64
    }

    /// Where in the text the last [`Token::Comment`] is.
    pub fn comment(&self) -> Range<u64> {
        self.comment.clone()
    }

    /// Whether nothing at all follows the last token, which may therefore have been cut.
    pub fn at_end(&mut self) -> io::Result<bool> {
        Ok(self.cursor.window(1)?.is_empty())
    }

    /// The next token that is not a newline or a comment.
    pub fn token(&mut self) -> io::Result<Token> {
        self.token_other_than(&[Token::Newline, Token::Comment])
    }

    pub fn token_or_newline(&mut self) -> io::Result<Token> {
        self.token_other_than(&[Token::Comment])
    }

    pub fn token_or_comment(&mut self) -> io::Result<Token> {
        self.token_other_than(&[Token::Newline])
    }

    #[inline]
    fn token_other_than(&mut self, unwanted: &[Token]) -> io::Result<Token> {
        while let Some(gap) = Gap::starting(self.cursor.window(3)?) {
            if let Some(token) = self.pass(gap)?.filter(|token| !unwanted.contains(token)) {
                return Ok(token);
            }
        }
        let (len, token) = match *self.cursor.window(1)? {
            [] | [CTRL_Z, ..] => (0, Token::End),
            [quote @ (b'\'' | b'"'), ..] => (self.take_literal(quote)?, Token::Word),
            [byte, ..] if is_word_byte(byte) => {
                (self.take(|text| word_len(text, is_word_byte))?, Token::Word)
            }
            [byte, ..] => (1, Token::Mark(byte)),
        };
        self.cursor.advance(len);
        Ok(token)
    }

    /// Moves to the next token without taking it, and gives its first byte.
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        while let Some(gap) = Gap::starting(self.cursor.window(3)?) {
            self.pass(gap)?;
        }
        Ok(self
            .cursor
            .window(1)?
            .first()
            .copied()
            .filter(|&byte| byte != CTRL_Z))
    }

    /// Takes the next token if it is `mark`.
    pub fn accept(&mut self, mark: u8) -> io::Result<bool> {
        let found = self.peek()? == Some(mark);
        self.cursor.advance(found.into());
        Ok(found)
    }

    /// Moves to the next token of this line without taking it, and gives the run of non-blanks
    /// that starts there. To Xlib, any such run is a name.
    pub fn peek_non_blanks(&mut self) -> io::Result<&[u8]> {
        loop {
            match Gap::starting(self.cursor.window(3)?) {
                Some(Gap::Newline) => return Ok(&[]),
                Some(gap) => _ = self.pass(gap)?,
                None => break,
            }
        }
        let start = self.cursor.offset();
        let window = self.cursor.window(LONGEST_WORD)?;
        let text = &window[..window.len().min(LONGEST_WORD)];
        // A run may have a token at each byte, and is not gone through again for each. Its last
        // bytes are, since they may start a gap.
        let known = if self.non_blanks.contains(&start) {
            self.non_blanks.end - start
        } else {
            0
        };
        let skipped = (known as usize).saturating_sub(2);
        let len =
            word_len(&text[skipped..], |byte| byte > b' ').map_or(text.len(), |len| skipped + len);
        self.non_blanks = start..start + len as u64;
        Ok(&text[..len])
    }

    /// Passes over the rest of a string in which a backslash is nothing special. One that is not
    /// closed ends with its line.
    pub fn skip_raw_string(&mut self) -> io::Result<()> {
        self.skip_to(|text| memchr::memchr3(b'"', b'\r', b'\n', text).map(|at| at + 1))
    }

    /// Passes over the rest of a line in which nothing is special, and its ending.
    pub fn skip_raw_line(&mut self) -> io::Result<()> {
        self.skip_to(|text| memchr::memchr2(b'\r', b'\n', text))?;
        let window = self.cursor.window(2)?;
        let len = if window.starts_with(b"\r\n") {
            2
        } else {
            window.len().min(1)
        };
        self.cursor.advance(len);
        Ok(())
    }

    /// Passes over a gap, and gives the token that it makes, if any.
    #[inline]
    fn pass(&mut self, gap: Gap) -> io::Result<Option<Token>> {
        let start = self.cursor.offset();
        match gap {
            Gap::Blank { len } => {
                self.cursor.advance(len);
                return Ok(None);
            }
            Gap::Newline => {
                self.cursor.advance(1);
                return Ok(Some(Token::Newline));
            }
            Gap::LineComment => self.skip_to(|text| memchr::memchr2(b'\r', b'\n', text))?,
            Gap::BlockComment => {
                self.cursor.advance(2);
                self.skip_to(|text| END_OF_COMMENT.find(text).map(|at| at + 2))?;
            }
        }
        self.comment = start..self.cursor.offset();
        Ok(Some(Token::Comment))
    }

    /// Passes over the rest of a preprocessor line.
    pub fn skip_line(&mut self) -> io::Result<()> {
        loop {
            // Only these can end the line, or start something that hides its end.
            let is_special =
                |byte: u8| matches!(byte, b'\n' | b'\r' | b'/' | b'\\' | b'"' | b'\'' | CTRL_Z);
            let window = self.cursor.window(1)?;
            let window = &window[..window.len().min(LONGEST_WORD)];
            let plain = window
                .iter()
                .position(|&byte| is_special(byte))
                .unwrap_or(window.len());
            // An apostrophe may be part of a word, so that is lexed from its start.
            let len = match window.get(plain) {
                Some(b'\n' | b'\r' | b'"' | b'\\' | b'/') => plain,
                _ => window[..plain]
                    .iter()
                    .rposition(|&byte| !is_word_byte(byte))
                    .map_or(0, |before| before + 1),
            };
            self.cursor.advance(len);
            if matches!(self.token_or_newline()?, Token::Newline | Token::End) {
                return Ok(());
            }
        }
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
        self.word
            .extend_from_slice(&text[..end(text).unwrap_or(text.len())]);
        Ok(self.word.len())
    }
}
