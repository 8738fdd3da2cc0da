//! Putting a picture on a larger canvas. That is clear if the picture has alpha, and else has the
//! background's colour. Indices stay indices if the palette has that colour, or room for it.

use super::bits;
use super::colour::{Background, TRANSPARENT};
use super::palette::Palette;
use super::raster::{Pixels, Raster};
use super::rgb::{ToRgb, ToRgba};
use super::size::{Rect, Size};

pub(crate) struct Padder {
    pub canvas: Raster,
    pub picture: Rect,
    /// A pixel of the canvas, in one, three or four bytes.
    filler: Vec<u8>,
    method: Method,
    line: Vec<u8>,
}

enum Method {
    /// Of so many bits.
    Indices(u32),
    Rgb(ToRgb),
    Rgba(ToRgba),
}

impl Padder {
    pub fn new(source: &Raster, canvas: Size, background: Background) -> Self {
        let has_alpha = source.pixels.has_alpha();
        let [r, g, b] = background.colour();
        let colour = if has_alpha {
            TRANSPARENT
        } else {
            [r, g, b, 255]
        };
        let indexed = source
            .pixels
            .palette()
            .and_then(|palette| with_entry(palette, colour));
        let (pixels, filler, method) = match indexed {
            Some((palette, index)) => {
                let bits = source.pixels.bits().max(bits::for_indices(palette.len()));
                (
                    Pixels::Indexed { bits, palette },
                    vec![index],
                    Method::Indices(source.pixels.bits()),
                )
            }
            None if has_alpha => (
                Pixels::Rgba,
                colour.to_vec(),
                Method::Rgba(ToRgba::new(&source.pixels)),
            ),
            None => (
                Pixels::Rgb,
                vec![r, g, b],
                Method::Rgb(ToRgb::new(source, background)),
            ),
        };
        let picture = Rect::centred(source.size(), canvas);
        let canvas = Raster {
            width: canvas.width,
            height: canvas.height,
            pixels,
        };
        Self {
            canvas,
            picture,
            filler,
            method,
            line: Vec::new(),
        }
    }

    /// Makes a row of the canvas, with `row` of the picture in it if there is one there.
    pub fn convert(&mut self, row: Option<&[u8]>, out: &mut [u8]) {
        let len = self.filler.len();
        let columns = self.picture.columns();
        if row.is_none() || self.line.is_empty() {
            self.line = self.filler.repeat(self.canvas.width as usize);
        }
        let middle = &mut self.line[columns.start * len..columns.end * len];
        match (row, &mut self.method) {
            (None, _) => {}
            (Some(row), Method::Indices(bits)) => bits::unpack(row, *bits, middle),
            (Some(row), Method::Rgb(rgb)) => {
                middle.copy_from_slice(rgb.convert(row).as_flattened())
            }
            (Some(row), Method::Rgba(rgba)) => rgba.convert(row, middle),
        }
        bits::pack(&self.line, self.canvas.pixels.bits(), out);
    }
}

/// `palette` with an entry that looks like `colour`, and the index of that.
fn with_entry(palette: &Palette, colour: [u8; 4]) -> Option<(Palette, u8)> {
    let looks_alike = |entry: [u8; 4]| entry == colour || (entry[3], colour[3]) == (0, 0);
    match palette.entries().position(looks_alike) {
        Some(index) => Some((palette.clone(), index as u8)),
        None => {
            let index = u8::try_from(palette.len()).ok()?;
            Some((
                Palette::with_alpha(palette.entries().chain([colour]).collect()),
                index,
            ))
        }
    }
}
