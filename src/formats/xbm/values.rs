//! Decoding the array's values. Resume offsets count characters of the text.

use std::io;

use crate::escape::Escaped;
use crate::formats::ctext::{Encoding, Lexer, Text, Token};
use crate::formats::reader::{DecodeStream, Resume};
use crate::image::Band;
use crate::source::Source;

pub(super) struct Values {
    pub encoding: Encoding,
    pub value_bits: u32,
    /// How many values the image takes.
    pub count: u64,
}

/// What stood where a value was expected.
enum NoValue {
    End,
    Text(Vec<u8>),
}

impl DecodeStream for Values {
    fn decode(&self, source: &dyn Source, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let text = Text::new(source, self.encoding);
        let mut lexer = Lexer::new(&text, from.offset);
        let (row_len, value_len) = (band.row_len(), self.value_bits as usize / 8);
        let stored_len = row_len.next_multiple_of(value_len);
        let mut stored = vec![0; stored_len * band.rows().len()];
        let shortfall = self.read(&mut lexer, &mut stored)?;
        // A value has its leftmost pixel in the low bit.
        stored.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        for (row, stored) in band.rows_mut().zip(stored.chunks_exact(stored_len)) {
            row.copy_from_slice(&stored[..row_len]);
        }
        if let Some((filled, instead)) = shortfall {
            let first_row = band.rows().start;
            let found =
                (u64::from(first_row) * stored_len as u64 + filled as u64) / value_len as u64;
            let cause = self.explain(&instead, found, lexer.cursor.offset());
            band.lose_from(
                first_row + (filled / stored_len) as u32,
                (filled % stored_len) as u32 * 8,
                cause,
            );
        }
        Ok(Resume::at(lexer.cursor.offset()))
    }
}

impl Values {
    /// Fills `out` with values, low byte first. If they fail, says after how many bytes and why.
    fn read(&self, lexer: &mut Lexer, out: &mut [u8]) -> io::Result<Option<(usize, NoValue)>> {
        let value_len = self.value_bits as usize / 8;
        let mut filled = 0;
        loop {
            if value_len == 1 {
                let (used, taken) =
                    usual_values(lexer.cursor.window(USUAL_LOOKAHEAD)?, &mut out[filled..]);
                lexer.cursor.advance(used);
                filled += taken;
            }
            if filled == out.len() {
                return Ok(None);
            }
            match self.any_value(lexer)? {
                Ok(value) => {
                    out[filled..][..value_len].copy_from_slice(&value.to_le_bytes()[..value_len])
                }
                Err(instead) => return Ok(Some((filled, instead))),
            }
            filled += value_len;
        }
    }

    fn any_value(&self, lexer: &mut Lexer) -> io::Result<Result<u32, NoValue>> {
        let mut in_cast = false;
        loop {
            match lexer.token()? {
                Token::Mark(b',') => {}
                // A condition may switch values off, and which it does cannot be known here.
                Token::Mark(b'#') => match (lexer.token_or_newline()?, lexer.word()) {
                    (Token::Word, word) if word.starts_with(b"if") => {
                        return Ok(Err(NoValue::Text([b"#", word].concat())));
                    }
                    (Token::Newline, _) => {}
                    _ => lexer.skip_line()?,
                },
                Token::Mark(mark @ (b'(' | b')')) => in_cast = mark == b'(',
                Token::Word if lexer.at_end()? => return Ok(Err(NoValue::End)),
                Token::Word if in_cast && lexer.constant().is_none() => {}
                Token::Word => {
                    let value =
                        lexer.constant().and_then(|constant| constant.as_word(self.value_bits));
                    return Ok(value.ok_or_else(|| NoValue::Text(lexer.word().to_vec())));
                }
                Token::Mark(b'}') | Token::End | Token::Newline => return Ok(Err(NoValue::End)),
                Token::Mark(mark) => return Ok(Err(NoValue::Text(vec![mark]))),
            }
        }
    }

    /// `end` is the position in the text after what stood in place of a value.
    fn explain(&self, instead: &NoValue, found: u64, end: u64) -> String {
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

const USUAL_LOOKAHEAD: usize = 6;

/// The value of each hexadecimal digit, and a number over 255 for every other byte.
const HEX: [u16; 256] = {
    let mut table = [0x100; 256];
    let mut digit = 0;
    while digit < 16 {
        table[b"0123456789abcdef"[digit] as usize] = digit as u16;
        table[b"0123456789ABCDEF"[digit] as usize] = digit as u16;
        digit += 1;
    }
    table
};

/// Takes values spelled `0x12,` from `text`, as nearly all are, and stops at anything else. That is
/// many times faster than making tokens. Returns the characters used and the values taken.
fn usual_values(text: &[u8], out: &mut [u8]) -> (usize, usize) {
    let (mut rest, mut taken) = (text, 0);
    while let (Some(ahead), Some(slot)) =
        (rest.first_chunk::<USUAL_LOOKAHEAD>(), out.get_mut(taken))
    {
        match *ahead {
            [b'0', b'x' | b'X', high, low, b',', next] => {
                let Ok(value) = u8::try_from(HEX[usize::from(high)] << 4 | HEX[usize::from(low)])
                else {
                    break;
                };
                *slot = value;
                taken += 1;
                rest = if next == b' ' { &rest[6..] } else { &rest[5..] };
            }
            [b' ' | b'\t' | b'\r' | b'\n' | b',', ..] => rest = &rest[1..],
            _ => break,
        }
    }
    (text.len() - rest.len(), taken)
}
