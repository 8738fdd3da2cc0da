//! Rows of pixels written as C constants. Resume offsets count characters of the text.

use std::io;

use super::hex_literals;
use super::lexer::{Lexer, Token};
use super::text::{Encoding, Text};
use crate::codec::budget::Input;
use crate::codec::reader::{DecodeStream, Resume};
use crate::escape::Escaped;
use crate::image::{Band, bits};

/// Which end of a value has the leftmost pixel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BitOrder {
    LowFirst,
    HighFirst,
}

/// Decodes rows that are padded to whole values.
pub(crate) struct Values {
    pub encoding: Encoding,
    /// 8, 16 or 32.
    pub value_bits: u32,
    pub order: BitOrder,
    /// How many values the image takes.
    pub count: u64,
    /// Where in the text the values end. If that is known, braces before it only group them.
    pub end: Option<u64>,
}

/// What stood where a value was expected.
enum NoValue {
    End,
    Text(Vec<u8>),
}

impl DecodeStream for Values {
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let text = Text::new(source, self.encoding).up_to(self.end.unwrap_or(u64::MAX));
        let mut lexer = Lexer::new(&text, from.offset);
        let row_len = band.row_len();
        let value_len = self.value_bits as usize / 8;
        let stored_len = row_len.next_multiple_of(value_len);
        let mut stored = vec![0; stored_len * band.rows().len()];
        let shortfall = match value_len {
            1 => self.read::<1>(&mut lexer, &mut stored),
            2 => self.read::<2>(&mut lexer, &mut stored),
            _ => self.read::<4>(&mut lexer, &mut stored),
        }?;
        if self.order == BitOrder::LowFirst {
            if value_len > 1 {
                stored.chunks_exact_mut(value_len).for_each(<[u8]>::reverse);
            }
            bits::reverse_each(&mut stored);
        }
        for (row, stored) in band.rows_mut().zip(stored.chunks_exact(stored_len)) {
            row.copy_from_slice(&stored[..row_len]);
        }
        if let Some((filled, instead)) = shortfall {
            let first_row = band.rows().start;
            let bytes_found = u64::from(first_row) * stored_len as u64 + filled as u64;
            let cause = self.explain(&instead, bytes_found / value_len as u64, &lexer);
            let x = (filled % stored_len) as u32 * 8 / band.bits();
            band.lose_from(first_row + (filled / stored_len) as u32, x, cause);
        }
        Ok(Resume::at(lexer.cursor.offset()))
    }
}

impl Values {
    /// Fills `out` with big-endian values of `LEN` bytes. If they fail, says after how many bytes
    /// and why.
    fn read<const LEN: usize>(
        &self,
        lexer: &mut Lexer,
        out: &mut [u8],
    ) -> io::Result<Option<(usize, NoValue)>> {
        let out = out.as_chunks_mut::<LEN>().0;
        let mut filled = 0;
        loop {
            let (used, taken) = hex_literals::take(lexer.cursor.window(1)?, &mut out[filled..]);
            lexer.cursor.advance(used);
            filled += taken;
            let Some(slot) = out.get_mut(filled) else {
                return Ok(None);
            };
            match self.any_value(lexer)? {
                Ok(value) => slot.copy_from_slice(&value.to_be_bytes()[4 - LEN..]),
                Err(instead) => return Ok(Some((filled * LEN, instead))),
            }
            filled += 1;
        }
    }

    fn any_value(&self, lexer: &mut Lexer) -> io::Result<Result<u32, NoValue>> {
        let mut in_cast = false;
        loop {
            match lexer.token()? {
                Token::Mark(b',') => {}
                Token::Mark(b'{' | b'}') if self.end.is_some() => {}
                // A condition may switch values off, and which it does cannot be known here.
                Token::Mark(b'#') => match (lexer.token_or_newline()?, lexer.word()) {
                    (Token::Word, word) if word.starts_with(b"if") => {
                        return Ok(Err(NoValue::Text([b"#", word].concat())));
                    }
                    (Token::Newline, _) => {}
                    _ => lexer.skip_line()?,
                },
                Token::Mark(mark @ (b'(' | b')')) => in_cast = mark == b'(',
                Token::Word if self.may_be_cut(lexer)? => return Ok(Err(NoValue::End)),
                Token::Word if in_cast && lexer.constant().is_none() => {}
                Token::Word => {
                    let value = lexer
                        .constant()
                        .and_then(|constant| constant.as_word(self.value_bits));
                    return Ok(value.ok_or_else(|| NoValue::Text(lexer.word().to_vec())));
                }
                Token::Mark(b'}') | Token::End => return Ok(Err(NoValue::End)),
                Token::Mark(mark) => return Ok(Err(NoValue::Text(vec![mark]))),
                Token::Newline | Token::Comment => {}
            }
        }
    }

    /// Whether the last word ends the text, and is not a word with all its hexadecimal digits.
    fn may_be_cut(&self, lexer: &mut Lexer) -> io::Result<bool> {
        let digits = || lexer.constant()?.hex_digits;
        let is_full = self.value_bits > 8 && digits() == Some(self.value_bits as usize / 4);
        Ok(!is_full && lexer.at_end()?)
    }

    /// `lexer` stands after what was in place of a value.
    fn explain(&self, instead: &NoValue, found: u64, lexer: &Lexer) -> String {
        let end = lexer.cursor.offset();
        match instead {
            NoValue::End => {
                let offset = self.encoding.file_offset(end);
                format!(
                    "the array is cut short at offset {offset}: expected {} values, found {found}",
                    self.count
                )
            }
            NoValue::Text(text) => {
                let offset = self.encoding.file_offset(end - text.len() as u64);
                let shown = Escaped(&text[..text.len().min(32)]);
                format!(
                    "expected a value of {} bits at offset {offset}, found \"{shown}\"",
                    self.value_bits
                )
            }
        }
    }
}
