//! Texts of nothing but constants, a line a row: faces, cursors and Blit icons.
//!
//! Their shape is all there is to go by, so a probe reads all of the text, and must tell a picture
//! from the tables of numbers that programs include.

use std::io;

use super::lexer::{Lexer, Token};
use super::text::{Encoding, Text};
use crate::codec::budget::Input;
use crate::codec::reader::{DecodeBand, Decoder, Probe};
use crate::image::Band;
use crate::source::Source;

/// Extensions of source code, and of the fragments that it includes.
const CODE_EXTENSIONS: &[&str] = &[
    "c", "cc", "cpp", "cxx", "h", "hh", "hpp", "hxx", "def", "in", "inc", "inl", "rs", "tab", "tbl",
];

#[derive(Default)]
pub(crate) struct Table {
    pub values: Vec<u32>,
    /// How many values each line has, for the lines that have any.
    pub lines: Vec<usize>,
    /// The bits in the widest value, as it is written.
    pub widest: u32,
    /// How many values are in hexadecimal.
    pub in_hex: usize,
    pub lines_with_comma: usize,
    pub lines_ending_in_comma: usize,
}

impl Table {
    /// Gives `None` if `text` is anything else, or ends within a value or a brace.
    pub fn parse(text: &Text) -> io::Result<Option<Self>> {
        let mut lexer = Lexer::new(text, 0);
        let mut table = Self::default();
        let mut on_line = 0;
        let mut open_braces = 0u32;
        let mut has_comma = false;
        let mut after_comma = false;
        while text.is_whole() {
            let token = lexer.token_or_newline()?;
            match token {
                Token::Word if table.push(&mut lexer)? => on_line += 1,
                Token::Newline | Token::End if on_line > 0 => {
                    table.lines.push(std::mem::take(&mut on_line));
                    table.lines_with_comma += usize::from(std::mem::take(&mut has_comma));
                    table.lines_ending_in_comma += usize::from(after_comma);
                }
                Token::Mark(b'{') => open_braces += 1,
                Token::Mark(b'}') => open_braces = open_braces.saturating_sub(1),
                Token::Mark(b',') => has_comma = true,
                Token::Mark(b';') | Token::Newline | Token::Comment => {}
                Token::Word | Token::Mark(_) => break,
                Token::End => return Ok((open_braces == 0).then_some(table)),
            }
            after_comma = token == Token::Mark(b',');
        }
        Ok(None)
    }

    /// Adds the lexer's word, if it is a whole constant.
    fn push(&mut self, lexer: &mut Lexer) -> io::Result<bool> {
        let Some(constant) = lexer.constant() else {
            return Ok(false);
        };
        let Ok(value) = u32::try_from(constant.value) else {
            return Ok(false);
        };
        let (bits, is_narrow) = match constant.hex_digits {
            Some(digits) => (
                (4 * digits as u32).min(32),
                4 * (digits as u32) < self.widest,
            ),
            None => (32 - value.leading_zeros(), value == 0 && self.in_hex > 0),
        };
        // A last value that is narrower than the rest, with nothing after it, was cut.
        if is_narrow && lexer.at_end()? {
            return Ok(false);
        }
        self.values.push(value);
        self.widest = self.widest.max(bits);
        self.in_hex += usize::from(constant.hex_digits.is_some());
        Ok(true)
    }

    /// How many values each line has, if all have the same number.
    pub fn columns(&self) -> Option<usize> {
        self.lines
            .first()
            .copied()
            .filter(|first| self.lines.iter().all(|count| count == first))
    }

    /// Whether the file's name or the values show this to be a table for a program.
    pub fn is_code(&self, probe: &Probe) -> bool {
        let ascends = self.values.is_sorted_by(|a, b| a < b);
        CODE_EXTENSIONS
            .iter()
            .any(|extension| probe.has_extension(extension))
            || ascends
            || self.is_crc_table()
    }

    /// In such a table, the entry for a byte is the XOR of those for its bits.
    fn is_crc_table(&self) -> bool {
        let Some(table) = self.values.first_chunk::<256>() else {
            return false;
        };
        let is_linear = (1..256usize).all(|byte| {
            let higher_bits = byte & (byte - 1);
            table[byte] == table[higher_bits] ^ table[byte ^ higher_bits]
        });
        is_linear && !table[1..].contains(&0)
    }

    /// The values as big-endian words.
    pub fn bytes(&self, word_bits: u32) -> Vec<u8> {
        let skipped = 4 - word_bits as usize / 8;
        self.values
            .iter()
            .flat_map(|value| value.to_be_bytes().into_iter().skip(skipped))
            .collect()
    }

    /// A decoder for `rows`, which the probe could not avoid reading.
    pub fn decoder(rows: Vec<u8>) -> Decoder {
        Decoder::random(Parsed(rows))
    }
}

/// Whether `start`, the first bytes of a file, is a table that is written as C would have it.
pub(crate) fn may_start_table(start: &Probe) -> bool {
    let text = Text::whole(start);
    let Ok(bytes) = text.start(u64::MAX) else {
        return false;
    };
    let Some(last_break) = memchr::memrchr2(b'\n', b'\r', &bytes) else {
        return false;
    };
    // The brace that opens the table may never be closed here.
    let lines = [&bytes[..=last_break], b"}}"].concat();
    let is_like_c = |table: Table| {
        table.in_hex * 2 > table.values.len() || table.lines_ending_in_comma * 2 > table.lines.len()
    };
    let table = Table::parse(&Text::new(&lines, Encoding::PLAIN));
    table.is_ok_and(|table| table.is_some_and(is_like_c))
}

struct Parsed(Vec<u8>);

impl DecodeBand for Parsed {
    fn decode(&self, _: &Input, band: &mut Band) -> io::Result<()> {
        let start = band.rows().start as usize * band.row_len();
        self.0.read_exact_at(start as u64, band.bytes_mut())
    }

    fn table_bytes(&self) -> usize {
        self.0.capacity()
    }
}
