//! Plan 9's text forms: faces and cursors, as lines of C constants with no header.
//!
//! Real faces are 48x48. Other sizes must prove more, since tables of numbers, other icons and
//! faces that were cut short come in the same shapes.

use super::plan9::{LdepthRows, palettes};
use super::sun_icon;
use crate::codec::ctext::{Table, Text};
use crate::codec::layout::{Layout, Rows, Target};
use crate::codec::reader::{Found, Image, Probe};
use crate::error::Result;
use crate::image::{Description, Pixels};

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
    let Some(table) = Table::parse(&text)? else { return Ok(Found::none()) };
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
        Some(Shape::Face { side, word_bits, ldepth })
    };
    let mut word_sizes = [8, 16, 32].into_iter().filter(|&word_bits| word_bits >= table.widest);
    if side == FACE_SIDE {
        return word_sizes.find_map(face);
    }
    // Half or a quarter of a face is also square, at two or four times the depth.
    if !side.is_multiple_of(16) || !in_hex || table.is_code(probe) {
        return None;
    }
    match face(word_sizes.next()?)? {
        // These are a table of bytes, and a Blit icon that is wider than it is high.
        Shape::Face { word_bits: 8, ldepth: 3, .. } => None,
        Shape::Face { word_bits: 16, ldepth: 1.., .. } => None,
        shape => Some(shape),
    }
}

fn image(probe: &Probe, text: &Text, table: &Table, shape: Shape) -> Result<Image> {
    let square = |side: usize, pixels| probe.raster(side as u64, side as u64, pixels);
    let (mut description, rows) = match shape {
        Shape::Face { side, word_bits, ldepth } => {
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
