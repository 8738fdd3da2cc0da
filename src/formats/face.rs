//! Plan 9's text forms: faces and cursors, as lines of C constants with no header.
//!
//! Real faces are 48x48. Other sizes must prove more, since tables of numbers, other icons and
//! faces that were cut short come in the same shapes.

use super::plan9::palettes;
use super::sun_icon;
use crate::codec::bytes::ByteOrder;
use crate::codec::ctext::{Table, Text};
use crate::codec::layout::{Layout, Target};
use crate::codec::reader::{Found, Image, Probe};
use crate::error::Result;
use crate::image::{Description, Pixels, Raster};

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

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let text = Text::searchable(probe);
    let Some(table) = Table::parse(&text)? else {
        return Ok(Found::none());
    };
    match shape(probe, &table) {
        Some(shape) if !sun_icon::is_announced(&text)? => {
            Ok(Found::one(image(probe, &text, &table, shape)))
        }
        _ => Ok(Found::none()),
    }
}

fn shape(probe: &Probe, table: &Table) -> Option<Shape> {
    let side = table.lines.len();
    let in_hex = table.in_hex * 2 > table.values.len();
    // Columns of decimals are far more often data than C, unless their lines end in commas.
    if !in_hex && (side < 2 || table.lines_ending_in_comma + 2 < side.max(4)) {
        return None;
    }
    if table.widest <= 8 && table.values.len() == 2 * PLANE_LEN {
        return (!table.is_code(probe)).then_some(Shape::TwoPlaneCursor);
    }
    let words = table.columns()?;
    if table.widest <= 8 && (side, words) == (CURSOR_SIDE, 2) {
        return (!table.is_code(probe)).then_some(Shape::Cursor);
    }
    let face = |word_bits: u32| {
        let ldepth = (0..=3).find(|ldepth| side << ldepth == words * word_bits as usize)?;
        Some(Shape::Face {
            side,
            word_bits,
            ldepth,
        })
    };
    let mut word_sizes = [8, 16, 32]
        .into_iter()
        .filter(|&word_bits| word_bits >= table.widest);
    if side == FACE_SIDE {
        return word_sizes.find_map(face);
    }
    // Half or a quarter of a face is also square, at two or four times the depth.
    if !side.is_multiple_of(16) || !in_hex || table.is_code(probe) {
        return None;
    }
    match face(word_sizes.next()?)? {
        // These are a table of bytes, and a Blit icon that is wider than it is high.
        Shape::Face {
            word_bits: 8,
            ldepth: 3,
            ..
        } => None,
        Shape::Face {
            word_bits: 16,
            ldepth: 1..,
            ..
        } => None,
        shape => Some(shape),
    }
}

fn image(probe: &Probe, text: &Text, table: &Table, shape: Shape) -> Result<Image> {
    let square = |side: usize, pixels| probe.raster(side as u64, side as u64, pixels);
    let (mut description, rows) = match shape {
        Shape::Face {
            side,
            word_bits,
            ldepth,
        } => {
            let mut description = Description::new("plan9-face", 1, square(side, Pixels::ink())?);
            palettes::describe_ldepth(ldepth, probe.options.plan9_palette, &mut description);
            description.field("ldepth", ldepth);
            description.field("word-bits", word_bits);
            (description, table.bytes(word_bits))
        }
        Shape::Cursor => {
            let raster = square(CURSOR_SIDE, Pixels::ink())?;
            (Description::new("plan9-cursor", 1, raster), table.bytes(8))
        }
        Shape::TwoPlaneCursor => {
            let mut description =
                Description::new("plan9-cursor", 2, square(CURSOR_SIDE, Pixels::Rgba)?);
            description.field("planes", "clr set");
            (description, two_plane_pixels(&table.bytes(8)))
        }
    };
    text.note(&mut description);
    Ok(Image::new(description, Table::decoder(rows)))
}

fn two_plane_pixels(planes: &[u8]) -> Vec<u8> {
    let on = |plane: usize, i: usize| planes[plane * PLANE_LEN + i / 8] & 0x80 >> (i % 8) != 0;
    let colour = |i| match (on(0, i), on(1, i)) {
        (_, true) => [0, 0, 0, 255],
        (true, false) => [255, 255, 255, 255],
        (false, false) => [255, 255, 255, 0],
    };
    (0..PLANE_LEN * 8).flat_map(colour).collect()
}

/// Shorts at one bit a pixel and longs at more, as bitmap(6) says.
pub(super) fn face_layout(target: &Target) -> Result<Layout> {
    Ok(text_layout(
        target.raster(),
        if target.raster().pixels.bits() == 1 {
            2
        } else {
            4
        },
    ))
}

pub(super) fn cursor_layout(target: &Target) -> Result<Layout> {
    Ok(text_layout(target.raster(), 1))
}

/// A line of words of `word_len` bytes for each row.
fn text_layout(raster: &Raster, word_len: usize) -> Layout {
    let line_len = raster.row_len() / word_len * ("0x, ".len() + 2 * word_len);
    Layout::even(Vec::new(), raster.height, line_len, move |y, rows, out| {
        let word = |bytes| {
            format!(
                "0x{:0digits$x},",
                ByteOrder::Big.integer(bytes),
                digits = 2 * word_len
            )
        };
        let line = rows
            .row(y)?
            .chunks(word_len)
            .map(word)
            .collect::<Vec<_>>()
            .join(" ")
            + "\n";
        out.copy_from_slice(line.as_bytes());
        Ok(())
    })
}
