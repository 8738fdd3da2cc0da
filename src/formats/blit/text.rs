//! Blit bitmaps as text: 16x16 textures in C, and larger icons as bare lines of 16-bit words.

use std::io;

use crate::codec::ctext::{
    BitOrder, Count, Declarations, Lexer, Needle, Scope, Table, Text, Token, Values, count_values,
};
use crate::codec::reader::{Decoder, Found, Image, Probe};
use crate::error::Result;
use crate::escape::Escaped;
use crate::formats::sun_icon;
use crate::image::{Description, Pixels};

const WORD_BITS: u32 = 16;
const TEXTURE_SIDE: u64 = 16;
/// Fewer lines than this are so little to go by that each must end in a comma.
const FEW_ROWS: usize = 4;
/// A Sun icon has so many words a line, whatever its width. Such lines are taken for rows only as
/// far as they make a square.
const SUN_ICON_COLUMNS: usize = 8;

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let text = Text::searchable(probe);
    let mut lexer = Lexer::new(&text, text.first_of_interest(probe, |_| false)?);
    match lexer.peek()? {
        Some(b'0') => rows(probe, &text),
        _ => textures(probe, &text, lexer, Scope::Picture),
    }
}

pub(in crate::formats) fn search(probe: &Probe) -> Result<Found> {
    let text = Text::searchable(probe);
    textures(probe, &text, Lexer::new(&text, 0), Scope::Program)
}

pub(in crate::formats) fn may_be_in(text: &[u8]) -> bool {
    static TYPE: Needle = Needle::new("Texture");
    TYPE.is_in(text)
}

fn rows(probe: &Probe, text: &Text) -> Result<Found> {
    let Some(table) = Table::parse(text)? else {
        return Ok(Found::none());
    };
    let height = table.lines.len();
    let has_commas = match height {
        ..FEW_ROWS => height > 1 && table.lines_ending_in_comma == height,
        _ => table.lines_with_comma * 2 > height,
    };
    let is_picture = has_commas
        && table.widest == WORD_BITS
        && table.in_hex == table.values.len()
        && !table.is_code(probe);
    let words = match table.columns() {
        Some(words) if is_picture => words,
        _ => return Ok(Found::none()),
    };
    let is_piece_of_sun_icon = words == SUN_ICON_COLUMNS && height > words * WORD_BITS as usize;
    if is_piece_of_sun_icon || sun_icon::is_announced(text)? {
        return Ok(Found::none());
    }
    let raster = probe.raster(
        words as u64 * u64::from(WORD_BITS),
        height as u64,
        Pixels::ink(),
    );
    Ok(Found::one(raster.map(|raster| {
        let mut description = Description::new("blit", 1, raster);
        description.field("form", "rows");
        description.note("the file has no header; its height is taken to be its number of lines");
        text.note(&mut description);
        Image::new(description, Table::decoder(table.bytes(WORD_BITS)))
    })))
}

fn textures(probe: &Probe, text: &Text, mut lexer: Lexer, scope: Scope) -> Result<Found> {
    let mut found = Found::new(probe);
    // Where the text first has something other than a texture.
    let mut other = None;
    while found.has_room() {
        let offset = lexer.cursor.offset();
        let token = lexer.token()?;
        let is_texture = match (token, lexer.word()) {
            (Token::End | Token::Mark(0), _) => break,
            (Token::Mark(b';'), _) | (Token::Word, b"static") => continue,
            (Token::Mark(b'#'), _) => {
                lexer.skip_line()?;
                continue;
            }
            (Token::Word, b"Texture" | b"Texture16") => Texture::parse(&mut lexer)?,
            _ => None,
        };
        match is_texture {
            Some(texture) => found.push(texture.image(probe, text)),
            None if found.is_empty() && scope == Scope::Picture => break,
            None => other = other.or(Some(offset)),
        }
    }
    if let Some(offset) = other
        && scope == Scope::Picture
        && Declarations::new(text, offset).has_function()?
    {
        return Ok(Found::none());
    }
    Ok(found)
}

struct Texture {
    name: Vec<u8>,
    /// Where its values start.
    start: u64,
    count: u64,
}

impl Texture {
    /// Parses what follows the word `Texture`. The `=` is often missing, and a name need not be C.
    fn parse(lexer: &mut Lexer) -> io::Result<Option<Self>> {
        const LONGEST_NAME: usize = 256;
        lexer.peek()?;
        let window = lexer.cursor.window(LONGEST_NAME)?;
        let Some(brace) = window
            .iter()
            .take(LONGEST_NAME)
            .position(|&byte| byte == b'{')
        else {
            return Ok(None);
        };
        let head = window[..brace].trim_ascii_end();
        let name = head
            .strip_suffix(b"=")
            .unwrap_or(head)
            .trim_ascii_end()
            .to_vec();
        if name.iter().any(|byte| b";\r\n".contains(byte)) {
            return Ok(None);
        }
        lexer.cursor.advance(brace + 1);
        let start = lexer.cursor.offset();
        if !lexer.peek()?.is_some_and(|first| first.is_ascii_digit()) {
            return Ok(None);
        }
        Ok(match count_values(lexer)? {
            Count::Exactly(count @ TEXTURE_SIDE) | Count::AtLeast(count @ ..=TEXTURE_SIDE) => {
                Some(Self { name, start, count })
            }
            _ => None,
        })
    }

    fn image(self, probe: &Probe, text: &Text) -> Result<Image> {
        let raster = probe.raster(TEXTURE_SIDE, TEXTURE_SIDE, Pixels::ink())?;
        let mut description = Description::new("blit", 1, raster);
        description.field("form", "texture");
        description.field("name", Escaped(&self.name).to_string());
        text.note(&mut description);
        // The last word has no comma to be counted by.
        let damage = (self.count + 1 < TEXTURE_SIDE).then(|| {
            format!(
                "the texture is cut short: expected {TEXTURE_SIDE} values, found {}",
                self.count
            )
        });
        let values = Values {
            encoding: text.encoding,
            value_bits: WORD_BITS,
            order: BitOrder::HighFirst,
            count: TEXTURE_SIDE,
            end: None,
        };
        Ok(Image {
            damage,
            ..Image::new(description, Decoder::stream(self.start, values))
        })
    }
}
