//! Decoding a pixmap's rows. Resume offsets count characters of the text.

use std::collections::HashMap;
use std::io;

use foldhash::fast::RandomState;

use super::header::{Code, Values, code};
use super::lines::{Lines, Syntax};
use crate::codec::budget::Input;
use crate::codec::colour_table::{PixelValue, RowPacker};
use crate::codec::ctext::{Encoding, Text};
use crate::codec::reader::{DecodeStream, Resume};
use crate::escape::Escaped;
use crate::image::Band;

/// No colour has this value, since a transparent one is white.
const UNKNOWN: PixelValue = [0; 4];

pub(super) struct Rows {
    pub encoding: Encoding,
    pub syntax: Syntax,
    pub values: Values,
    pub table: Table,
}

/// The value for each code.
pub(super) struct Table(HashMap<Code, PixelValue, RandomState>);

impl Table {
    /// Of two colours with one code, the later counts.
    pub fn new(codes: Vec<Code>, pixel_values: Vec<PixelValue>) -> Self {
        Self(codes.into_iter().zip(pixel_values).collect())
    }

    #[inline]
    fn search(&self, chars: &[u8]) -> PixelValue {
        self.0.get(&code(chars)).copied().unwrap_or(UNKNOWN)
    }

    /// A table that codes of one or two characters index. Building it for each band costs little,
    /// and keeping it for each icon in an archive would cost much.
    fn spread(&self, chars_per_pixel: u32) -> Vec<PixelValue> {
        let len = if chars_per_pixel <= 2 {
            1 << (8 * chars_per_pixel)
        } else {
            0
        };
        let mut spread = vec![UNKNOWN; len];
        for (&code, &value) in self.0.iter().take(len) {
            spread[code as usize] = value;
        }
        spread
    }
}

impl DecodeStream for Rows {
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let text = Text::new(source, self.encoding);
        let mut lines = Lines::new(&text, from.offset, self.syntax);
        let mut packer = RowPacker::new(band.width(), band.bits());
        let spread = self.table.spread(self.values.chars_per_pixel);
        let row_len = self.values.row_len();
        for y in band.rows() {
            lines.seek()?;
            let offset = self.encoding.file_offset(lines.offset());
            let chars = lines.peek(row_len)?;
            // The end of a line is in no code, so a short row has one that is unknown.
            let all_known = self.value(
                chars.unwrap_or_default(),
                &spread,
                &mut packer,
                band.row_mut(y),
            );
            if !all_known || chars.is_none_or(|chars| chars.len() < row_len) {
                let (x, cause) = self.explain(chars, y, offset);
                band.lose_from(y, x, cause);
                break;
            }
            lines.pass(row_len)?;
        }
        Ok(Resume::at(lines.offset()))
    }

    fn table_bytes(&self) -> usize {
        // The map has an eighth more slots than it fills, and a byte more for each.
        self.table.0.capacity() * 8 / 7 * (size_of::<(Code, PixelValue)>() + 1)
    }
}

impl Rows {
    /// Returns whether all the codes are known.
    // Apart from `decode`, the loops have the registers to themselves.
    #[inline(never)]
    fn value(
        &self,
        chars: &[u8],
        spread: &[PixelValue],
        packer: &mut RowPacker,
        row: &mut [u8],
    ) -> bool {
        #[inline]
        fn fill(
            packer: &mut RowPacker,
            row: &mut [u8],
            pixel_values: impl Iterator<Item = PixelValue>,
        ) -> bool {
            let mut any_unknown = false;
            // Noting them on the way saves a second pass over the row.
            packer.fill(
                row,
                pixel_values.inspect(|&value| any_unknown |= value == UNKNOWN),
            );
            !any_unknown
        }
        // With their lengths known, the tables need no bounds checks.
        if let Ok(spread) = <&[PixelValue; 1 << 8]>::try_from(spread) {
            fill(
                packer,
                row,
                chars.iter().map(|&char| spread[usize::from(char)]),
            )
        } else if let Ok(spread) = <&[PixelValue; 1 << 16]>::try_from(spread) {
            let codes = chars
                .as_chunks()
                .0
                .iter()
                .map(|&pair| u16::from_le_bytes(pair));
            fill(packer, row, codes.map(|code| spread[usize::from(code)]))
        } else {
            let codes = chars.chunks_exact(self.values.chars_per_pixel as usize);
            fill(packer, row, codes.map(|chars| self.table.search(chars)))
        }
    }

    /// The column at which row `y` fails, and why.
    fn explain(&self, chars: Option<&[u8]>, y: u32, offset: u64) -> (u32, String) {
        let Values {
            width,
            height,
            chars_per_pixel,
            ..
        } = self.values;
        let Some(chars) = chars else {
            let cause =
                format!("the pixmap ends at offset {offset}: expected {height} rows, found {y}");
            return (0, cause);
        };
        let codes = self
            .syntax
            .line(chars)
            .chunks_exact(chars_per_pixel as usize);
        let found = codes.len() as u32;
        match codes
            .zip(0..)
            .find(|(chars, _)| self.table.search(chars) == UNKNOWN)
        {
            Some((chars, x)) => {
                let chars = Escaped(chars);
                (
                    x,
                    format!(
                        "the row at offset {offset} has \"{chars}\" at x = {x}, which is no colour"
                    ),
                )
            }
            None => (
                found,
                format!(
                    "the row at offset {offset} is cut short: expected {width} pixels, found {found}"
                ),
            ),
        }
    }
}
