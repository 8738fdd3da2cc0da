//! The lines of a pixmap: strings of C, or in XPM2 the lines of the file.
//!
//! Strings are read raw. A backslash is a pixel like any other, and `/*` occurs inside rows.

use std::io;

use crate::codec::ctext::Lexer;
use crate::source::Source;

/// No line of values or colours is read beyond this.
const LONGEST_LINE: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    C,
    Plain,
}

impl Syntax {
    /// The part of `text` before the end of a line.
    pub fn line(self, text: &[u8]) -> &[u8] {
        let end = match self {
            Self::C => memchr::memchr3(b'"', b'\r', b'\n', text),
            Self::Plain => memchr::memchr2(b'\r', b'\n', text),
        };
        &text[..end.unwrap_or(text.len())]
    }
}

pub(super) struct Lines<'a> {
    lexer: Lexer<'a>,
    pub syntax: Syntax,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a dyn Source, offset: u64, syntax: Syntax) -> Self {
        Self {
            lexer: Lexer::new(text, offset),
            syntax,
        }
    }

    pub fn offset(&self) -> u64 {
        self.lexer.cursor.offset()
    }

    /// Moves to where the next line is, and returns whether there is one.
    pub fn seek(&mut self) -> io::Result<bool> {
        if self.syntax == Syntax::Plain {
            return Ok(!self.lexer.at_end()?);
        }
        while self.lexer.accept(b',')? {}
        Ok(self.lexer.peek()? == Some(b'"'))
    }

    /// Up to `len` characters from the start of the next line. They may run past its end.
    pub fn peek(&mut self, len: usize) -> io::Result<Option<&[u8]>> {
        if !self.seek()? {
            return Ok(None);
        }
        let quote = self.quote_len();
        let window = &self.lexer.cursor.window(quote + len)?[quote..];
        Ok(Some(&window[..len.min(window.len())]))
    }

    /// The next line, which is one of values or of a colour.
    pub fn peek_line(&mut self) -> io::Result<Option<&[u8]>> {
        let syntax = self.syntax;
        Ok(self.peek(LONGEST_LINE)?.map(|text| syntax.line(text)))
    }

    /// Passes over the line that was peeked at, which has at least `len` characters.
    pub fn pass(&mut self, len: usize) -> io::Result<()> {
        self.lexer.cursor.advance(self.quote_len() + len);
        match self.syntax {
            Syntax::C => self.lexer.skip_raw_string(),
            Syntax::Plain => self.lexer.skip_raw_line(),
        }
    }

    /// Passes over XPM2's comments, which start with `!` and are not what `is_data` takes.
    pub fn pass_comments(&mut self, is_data: impl Fn(&[u8]) -> bool) -> io::Result<()> {
        while self.syntax == Syntax::Plain
            && self
                .peek_line()?
                .is_some_and(|line| (line.starts_with(b"!") || line.is_empty()) && !is_data(line))
        {
            self.pass(0)?;
        }
        Ok(())
    }

    fn quote_len(&self) -> usize {
        usize::from(self.syntax == Syntax::C)
    }
}
