//! Plan 9's text forms: faces and cursors, as lines of C constants with no header.
//!
//! The shape of the text is all there is to go by, so the probe reads all of it, and is strict
//! enough to leave tables of numbers and faces that were cut short as plain files.

use std::io;

use super::ctext::{Encoding, Lexer, SEARCH_LIMIT, Text, Token};
use super::layout::{Layout, Rows, Target};
use super::plan9::{LdepthRows, palettes};
use super::reader::{DecodeBand, Decoder, Found, Image, Probe};
use crate::error::Result;
use crate::image::{Band, Description, Pixels};
use crate::source::Source;

const FACE_SIDE: usize = 48;
const CURSOR_SIDE: usize = 16;
/// The bytes in one plane of a cursor.
const PLANE_LEN: usize = CURSOR_SIDE * CURSOR_SIDE / 8;

#[derive(Clone, Copy)]
enum Shape {
    Face {
        side: usize,
        word_bits: u32,
        ldepth: u32,
    },
    Cursor,
    /// A *clr* plane, then a *set* plane.
    TwoPlaneCursor,
}

/// A text of nothing but constants.
#[derive(Default)]
struct Table {
    values: Vec<u32>,
    /// How many values each line has, for the lines that have any.
    lines: Vec<usize>,
    /// The bits in the widest value, as it is written.
    widest: u32,
    in_hex: usize,
    lines_ending_in_comma: usize,
}

impl Table {
    fn parse(source: &dyn Source, encoding: Encoding) -> io::Result<Option<Self>> {
        let text = Text::new(source, encoding);
        let mut lexer = Lexer::new(&text, 0);
        let mut table = Self::default();
        let (mut on_line, mut open_braces, mut after_comma) = (0, 0u32, false);
        loop {
            let token = lexer.token_or_newline()?;
            match token {
                Token::Word => {
                    let Some(constant) = lexer.constant() else { return Ok(None) };
                    let Ok(value) = u32::try_from(constant.value) else { return Ok(None) };
                    let bits = constant
                        .hex_digits
                        .map_or(32 - value.leading_zeros(), |digits| (4 * digits as u32).min(32));
                    // A last value that is narrower than the rest, with nothing after it, was cut.
                    if constant
                        .hex_digits
                        .map_or(value == 0 && table.in_hex > 0, |_| bits < table.widest)
                        && lexer.at_end()?
                    {
                        return Ok(None);
                    }
                    table.values.push(value);
                    table.widest = table.widest.max(bits);
                    table.in_hex += usize::from(constant.hex_digits.is_some());
                    on_line += 1;
                }
                Token::Newline | Token::End if on_line > 0 => {
                    table.lines.push(std::mem::take(&mut on_line));
                    table.lines_ending_in_comma += usize::from(after_comma);
                }
                Token::Mark(b'{') => open_braces += 1,
                Token::Mark(b'}') => open_braces = open_braces.saturating_sub(1),
                Token::Mark(b',' | b';') | Token::Newline => {}
                Token::Mark(_) => return Ok(None),
                Token::End => return Ok((open_braces == 0).then_some(table)),
            }
            after_comma = token == Token::Mark(b',');
        }
    }

    fn shape(&self) -> Option<Shape> {
        let (side, &words) = (self.lines.len(), self.lines.first()?);
        let even = self.lines.iter().all(|&count| count == words);
        let in_hex = self.in_hex * 2 > self.values.len();
        // Columns of decimals are far more often data than C, unless their lines end in commas.
        if !in_hex && (side < 2 || self.lines_ending_in_comma + 2 < side.max(4)) {
            return None;
        }
        if self.widest <= 8 && self.values.len() == 2 * PLANE_LEN {
            return Some(Shape::TwoPlaneCursor);
        }
        if self.widest <= 8 && even && (side, words) == (CURSOR_SIDE, 2) {
            return Some(Shape::Cursor);
        }
        // Half or a quarter of a face is also square, at two or four times the depth.
        if !even || !side.is_multiple_of(16) || (side != FACE_SIDE && !in_hex) {
            return None;
        }
        [8, 16, 32].into_iter().filter(|&word_bits| word_bits >= self.widest).find_map(
            |word_bits| {
                let ldepth = (0..=3).find(|ldepth| side << ldepth == words * word_bits as usize)?;
                let table_of_bytes = side != FACE_SIDE && (word_bits, ldepth) == (8, 3);
                (!table_of_bytes).then_some(Shape::Face { side, word_bits, ldepth })
            },
        )
    }

    /// The picture's rows, as the raster has them.
    fn pixels(&self, shape: Shape) -> Vec<u8> {
        let bytes = |word_bits: u32| {
            self.values.iter().flat_map(move |value| {
                value.to_be_bytes().into_iter().skip(4 - word_bits as usize / 8)
            })
        };
        match shape {
            Shape::Face { word_bits, .. } => bytes(word_bits).collect(),
            Shape::Cursor => bytes(8).collect(),
            Shape::TwoPlaneCursor => {
                let on = |plane: usize, i: usize| {
                    self.values[plane * PLANE_LEN + i / 8] & 0x80 >> (i % 8) != 0
                };
                let colour = |i| match (on(0, i), on(1, i)) {
                    (_, true) => [0, 0, 0, 255],
                    (true, false) => [255, 255, 255, 255],
                    (false, false) => [255, 255, 255, 0],
                };
                (0..PLANE_LEN * 8).flat_map(colour).collect()
            }
        }
    }
}

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let encoding = Encoding::detect(&probe.head);
    let table = if probe.len() <= SEARCH_LIMIT { Table::parse(probe, encoding)? } else { None };
    Ok(table
        .and_then(|table| Some(image(probe, encoding, &table, table.shape()?)))
        .into_iter()
        .collect())
}

fn image(probe: &Probe, encoding: Encoding, table: &Table, shape: Shape) -> Result<Image> {
    let square = |side: usize, pixels| probe.raster(side as u64, side as u64, pixels);
    let mut description = match shape {
        Shape::Face { side, word_bits, ldepth } => {
            let mut description = Description::new("plan9-face", 1, square(side, Pixels::ink())?);
            palettes::describe_ldepth(ldepth, probe.options.plan9_palette, &mut description);
            description.field("ldepth", ldepth);
            description.field("word-bits", word_bits);
            description
        }
        Shape::Cursor => Description::new("plan9-cursor", 1, square(CURSOR_SIDE, Pixels::ink())?),
        Shape::TwoPlaneCursor => {
            let mut description =
                Description::new("plan9-cursor", 2, square(CURSOR_SIDE, Pixels::Rgba)?);
            description.field("planes", "clr set");
            description
        }
    };
    description.notes.extend(encoding.name().map(|name| format!("the text is {name}")));
    Ok(Image::new(description, Decoder::Random(Box::new(Parsed(table.pixels(shape))))))
}

/// The pixels, which the probe could not avoid reading.
struct Parsed(Vec<u8>);

impl DecodeBand for Parsed {
    fn decode(&self, _: &dyn Source, band: &mut Band) -> io::Result<()> {
        let start = band.rows().start as usize * band.row_len();
        self.0.read_exact_at(start as u64, band.bytes_mut())
    }

    fn table_bytes(&self) -> usize {
        self.0.capacity()
    }
}

/// Shorts at one bit a pixel and longs at more, as bitmap(6) says.
pub(super) fn face_layout(target: &Target) -> Result<Layout> {
    let mut values = LdepthRows::new(target);
    let (ldepth, exact) = (values.ldepth, values.is_exact());
    let word_len = if ldepth == 0 { 2 } else { 4 };
    Ok(text_layout(FACE_SIDE, ldepth, word_len, move |rows, y, row| values.fill(rows, y, row))
        .exact_if(exact))
}

pub(super) fn cursor_layout(target: &Target) -> Result<Layout> {
    let mut mono = target.mono_rows();
    let layout = text_layout(CURSOR_SIDE, 0, 1, move |rows, y, row| {
        mono.row(rows, y).map(|bits| row.copy_from_slice(bits))
    });
    Ok(layout.exact_if(target.raster().pixels.is_bilevel()))
}

/// A line of words of `word_len` bytes for each row that `fill` gives.
fn text_layout(
    side: usize,
    ldepth: u32,
    word_len: usize,
    mut fill: impl FnMut(&mut dyn Rows, u32, &mut [u8]) -> Result<()> + 'static,
) -> Layout {
    let mut row = vec![0; (side << ldepth) / 8];
    let line_len = row.len() / word_len * ("0x, ".len() + 2 * word_len);
    Layout::even(Vec::new(), side as u32, line_len, move |y, rows, out| {
        fill(rows, y, &mut row)?;
        let word = |bytes: &[u8]| {
            let value = bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte));
            format!("0x{value:0digits$x},", digits = 2 * word_len)
        };
        let line = row.chunks(word_len).map(word).collect::<Vec<_>>().join(" ") + "\n";
        out.copy_from_slice(line.as_bytes());
        Ok(())
    })
}
