//! Text files in any of the encodings that editors save.

use std::borrow::Cow;
use std::io;

use super::lexer::Lexer;
use crate::codec::reader::Probe;
use crate::image::Description;
use crate::source::Source;

/// Probes read no further than this into a text.
pub(crate) const SEARCH_LIMIT: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Byte,
    Utf16Le,
    Utf16Be,
}

/// How a file stores its characters.
#[derive(Clone, Copy)]
pub(crate) struct Encoding {
    unit: Unit,
    /// The length of the byte-order mark.
    start: u64,
}

impl Encoding {
    /// A byte a character, without a mark.
    pub(super) const PLAIN: Self = Self {
        unit: Unit::Byte,
        start: 0,
    };

    fn detect(head: &[u8]) -> Self {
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

    /// Names the encoding in `description`, if the file is more than plain bytes.
    pub fn note(self, description: &mut Description) {
        let name = match self.unit {
            Unit::Byte if self.start == 0 => return,
            Unit::Byte => "UTF-8 with a byte-order mark",
            Unit::Utf16Le => "UTF-16LE",
            Unit::Utf16Be => "UTF-16BE",
        };
        description.note(format!("the text is {name}"));
    }

    /// Where in the file a character of the text is.
    pub fn file_offset(self, offset: u64) -> u64 {
        self.start + offset * self.unit_len()
    }

    /// How many characters the first `len` bytes of the file hold.
    fn characters(self, len: u64) -> u64 {
        (len - self.start) / self.unit_len()
    }

    fn unit_len(self) -> u64 {
        if self.unit == Unit::Byte { 1 } else { 2 }
    }
}

/// A text file at one byte a code unit. UTF-16 beyond Latin-1 cannot matter to C and becomes `?`.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    file: &'a dyn Source,
    pub encoding: Encoding,
    /// The characters that are in view.
    len: u64,
}

impl<'a> Text<'a> {
    pub fn new(file: &'a dyn Source, encoding: Encoding) -> Self {
        Self {
            file,
            encoding,
            len: encoding.characters(file.len()),
        }
    }

    /// All the text of a file that is being recognised.
    pub fn whole(probe: &'a Probe) -> Self {
        Self::new(probe, Encoding::detect(&probe.head))
    }

    /// The text as far as [`SEARCH_LIMIT`].
    pub fn searchable(probe: &'a Probe) -> Self {
        let text = Self::whole(probe);
        text.up_to(text.encoding.characters(SEARCH_LIMIT))
    }

    pub fn up_to(self, end: u64) -> Self {
        Self {
            len: self.len.min(end),
            ..self
        }
    }

    /// Whether the file has no more than what is in view.
    pub fn is_whole(&self) -> bool {
        self.len == self.encoding.characters(self.file.len())
    }

    /// Its first `len` characters.
    pub fn start(&self, len: u64) -> io::Result<Cow<'_, [u8]>> {
        let len = len.min(self.len) as usize;
        self.in_memory().map_or_else(
            || self.read_vec(0, len).map(Cow::Owned),
            |bytes| Ok(bytes[..len].into()),
        )
    }

    /// Where a reader need start in the text of `probe`: after its leading comments and directives,
    /// unless something in them `matters`. Headers can have thousands, and they are lexed only once.
    pub fn first_of_interest(
        &self,
        probe: &Probe,
        matters: impl Fn(&[u8]) -> bool,
    ) -> io::Result<u64> {
        let len = match probe.preamble_len.get() {
            Some(&len) => len,
            None => {
                let mut lexer = Lexer::new(self, 0);
                while lexer.accept(b'#')? {
                    lexer.skip_line()?;
                }
                *probe.preamble_len.get_or_init(|| lexer.cursor.offset())
            }
        };
        Ok(if matters(&self.start(len)?) { 0 } else { len })
    }

    /// Notes the encoding, and that only a part was searched.
    pub fn note(&self, description: &mut Description) {
        self.encoding.note(description);
        if !self.is_whole() {
            description.note("the file is over 1 MiB and is not searched for more images");
        }
    }

    /// Describes the damage if the file is too short for `needed` items after `start`, each of
    /// which takes at least `least` characters.
    pub fn shortage(&self, start: u64, needed: u64, items: &str, least: u64) -> Option<String> {
        let offset = self.encoding.file_offset(start);
        let found = self.file.len().saturating_sub(offset);
        (found / self.encoding.unit_len() < needed * least).then(|| {
            format!("needs {needed} {items} after offset {offset}, found only {found} bytes")
        })
    }
}

/// Whether `start`, the first bytes of a file, has hardly anything but comments of C.
pub(crate) fn has_long_comment(start: &Probe) -> bool {
    /// What it may take to get from those to a picture's size.
    const FIRST_DECLARATION: u64 = 512;
    let text = Text::whole(start);
    let mut lexer = Lexer::new(&text, 0);
    let is_read = lexer.peek().is_ok();
    is_read && lexer.cursor.offset() + FIRST_DECLARATION >= text.len()
}

impl Source for Text<'_> {
    fn len(&self) -> u64 {
        self.len
    }

    fn in_memory(&self) -> Option<&[u8]> {
        if self.encoding.unit != Unit::Byte {
            return None;
        }
        let bytes = self.file.in_memory()?;
        Some(&bytes[self.encoding.start as usize..][..self.len as usize])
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
