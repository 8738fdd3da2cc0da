//! C source as editors save it: the part that XBM files, faces and cursors have in common.

mod constant;
mod lexer;

pub(super) use constant::Constant;
pub(super) use lexer::{Lexer, Token};

use std::io;

use crate::source::Source;

/// Probes read no further than this into a text.
pub(super) const SEARCH_LIMIT: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Byte,
    Utf16Le,
    Utf16Be,
}

/// How a file stores its characters.
#[derive(Clone, Copy)]
pub(super) struct Encoding {
    unit: Unit,
    /// The length of the byte-order mark.
    start: u64,
}

impl Encoding {
    pub fn detect(head: &[u8]) -> Self {
        let (unit, start) = match head {
            [0xef, 0xbb, 0xbf, ..] => (Unit::Byte, 3),
            [0xff, 0xfe, ..] => (Unit::Utf16Le, 2),
            [0xfe, 0xff, ..] => (Unit::Utf16Be, 2),
            [1..=127, 0, 1..=127, 0, ..] => (Unit::Utf16Le, 0),
            [0, 1..=127, 0, 1..=127, ..] => (Unit::Utf16Be, 0),
            _ => (Unit::Byte, 0),
        };
        Self { unit, start }
    }

    /// The encoding's name, if the file is more than plain bytes.
    pub fn name(self) -> Option<&'static str> {
        match self.unit {
            Unit::Byte => (self.start > 0).then_some("UTF-8 with a byte-order mark"),
            Unit::Utf16Le => Some("UTF-16LE"),
            Unit::Utf16Be => Some("UTF-16BE"),
        }
    }

    /// Where in the file a character of the text is.
    pub fn file_offset(self, offset: u64) -> u64 {
        self.start + offset * self.unit_len()
    }

    fn unit_len(self) -> u64 {
        if self.unit == Unit::Byte { 1 } else { 2 }
    }
}

/// A text file at one byte a code unit. UTF-16 beyond Latin-1 cannot matter to C and becomes `?`.
pub(super) struct Text<'a> {
    file: &'a dyn Source,
    encoding: Encoding,
    file_len: u64,
}

impl<'a> Text<'a> {
    pub fn new(file: &'a dyn Source, encoding: Encoding) -> Self {
        Self { file, encoding, file_len: file.len() }
    }

    /// The text as far as [`SEARCH_LIMIT`].
    pub fn searchable(file: &'a dyn Source, encoding: Encoding) -> Self {
        Self { file, encoding, file_len: file.len().min(SEARCH_LIMIT) }
    }
}

impl Source for Text<'_> {
    fn len(&self) -> u64 {
        (self.file_len - self.encoding.start) / self.encoding.unit_len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        let offset = self.encoding.file_offset(offset);
        let code_unit = match self.encoding.unit {
            Unit::Byte => return self.file.read_exact_at(offset, buf),
            Unit::Utf16Le => u16::from_le_bytes,
            Unit::Utf16Be => u16::from_be_bytes,
        };
        let wide = self.file.read_vec(offset, buf.len() * 2)?;
        for (out, &pair) in buf.iter_mut().zip(wide.as_chunks().0) {
            *out = u8::try_from(code_unit(pair)).unwrap_or(b'?');
        }
        Ok(())
    }
}
