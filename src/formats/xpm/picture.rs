//! From a pixmap's values and colours to its description and decoder.

use super::header::{Choices, Colours, MOST_CHARS_PER_PIXEL, Values};
use super::lines::{Lines, Syntax};
use super::pixels::{Rows, Table};
use crate::codec::colour_table;
use crate::codec::ctext::Text;
use crate::codec::reader::{Decoder, Image, Probe, describe_hotspot};
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::image::{Description, Pixels};
use crate::source::Source;

/// As many as there are.
const MOST_COLOURS: u32 = 1 << 24;

/// A pixmap that has been recognised.
pub(super) struct Pixmap<'a> {
    pub version: u32,
    pub name: &'a [u8],
    pub values: Values,
}

impl Pixmap<'_> {
    /// Passes over the line of values, if it is one and colours follow it.
    pub fn take_values(lines: &mut Lines) -> Result<Option<Values>> {
        lines.pass_comments(|_| false)?;
        let Some(values) = lines.peek_line()?.and_then(Values::parse) else {
            return Ok(None);
        };
        lines.pass(0)?;
        let is_colour = |line: &[u8]| Choices::parse(line, values.chars_per_pixel).is_some();
        lines.pass_comments(is_colour)?;
        let has_colour = lines.peek_line()?.is_some_and(is_colour);
        Ok((has_colour || lines.syntax == Syntax::Plain).then_some(values))
    }

    /// Checks the limits, before any colour is read.
    pub fn description(&self, probe: &Probe) -> Result<Description> {
        let Values {
            width,
            height,
            ncolors,
            chars_per_pixel,
            hotspot,
            has_extensions,
        } = self.values;
        let raster = probe.raster(width.into(), height.into(), Pixels::Rgb)?;
        if chars_per_pixel > MOST_CHARS_PER_PIXEL {
            return Err(Error::Unsupported(format!(
                "{chars_per_pixel} characters a pixel are not supported; expected at most \
                 {MOST_CHARS_PER_PIXEL}"
            )));
        } else if ncolors > MOST_COLOURS {
            return Err(Error::OverLimit(format!(
                "{ncolors} colours are over the limit of {MOST_COLOURS}"
            )));
        }
        let depth = ncolors.next_power_of_two().ilog2().max(1);
        let mut description = Description::new("xpm", depth, raster);
        if !self.name.is_empty() {
            description.field("name", Escaped(self.name).to_string());
        }
        description.field("version", self.version);
        description.field("ncolors", ncolors);
        description.field("chars_per_pixel", chars_per_pixel);
        describe_hotspot(hotspot, &mut description);
        if has_extensions {
            description.note("the extensions after the pixels are not read");
        }
        Ok(description)
    }

    /// `lines` stands after `colours`, or in XPM1 before the rows, and is left at the first row.
    pub fn image(
        &self,
        text: &Text,
        lines: &mut Lines,
        mut description: Description,
        colours: Colours,
    ) -> Result<Image> {
        let values @ Values {
            width,
            height,
            ncolors,
            ..
        } = self.values;
        let syntax = lines.syntax;
        if colours.codes.len() < ncolors as usize {
            let found = colours.codes.len();
            let offset = text.encoding.file_offset(lines.offset());
            return Err(Error::Damaged(format!(
                "the colours end at offset {offset}: expected {ncolors}, found {found}"
            )));
        }
        let (pixels, pixel_values) = colour_table::narrowest(colours.colours);
        description.raster.pixels = pixels;
        description.notes.extend(colours.oddity);
        let row_len = values.row_len();
        lines.pass_comments(|line| line.len() >= row_len.min(64))?;
        if lines
            .peek(row_len + 1)?
            .is_some_and(|row| syntax.line(row).len() > row_len)
        {
            description.note(format!(
                "the first row is longer than {width} pixels, and is cropped"
            ));
        }
        text.note(&mut description);
        let start = lines.offset();
        let shortage = text.shortage(start, height.into(), "rows", row_len as u64);
        let damage =
            shortage.map(|needs| format!("the pixmap is cut short: {width}x{height} {needs}"));
        let rows = Rows {
            encoding: text.encoding,
            syntax,
            values,
            table: Table::new(colours.codes, pixel_values),
        };
        let damage = colours.damage.or(damage);
        Ok(Image {
            damage,
            ..Image::new(description, Decoder::stream(start, rows))
        })
    }

    /// Whether rows in C that start at `start` leave no room in `text` for anything else.
    pub fn fills(&self, text: &Text, start: u64) -> bool {
        let usual_line = self.values.row_len() as u64 + "\"\",\n".len() as u64;
        let rows_len = usual_line.saturating_mul(self.values.height.into());
        start.saturating_add(rows_len) >= text.len().saturating_sub("\n} ;\n".len() as u64)
    }
}
