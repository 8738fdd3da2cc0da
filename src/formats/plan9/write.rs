//! The `.plan9` view: the uncompressed ldepth format of bitmap(6).

use super::header::stored_rows;
use super::palettes;
use crate::codec::layout::{Layout, MonoRows, Rows, Target};
use crate::error::Result;
use crate::image::{ColourMap, Pixels, Point, ToIndices, bits};
use crate::options::Plan9Palette;

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    let (width, height) = (target.raster().width, target.raster().height);
    let corner = |min: Point| {
        Some(Point {
            x: min.x.checked_add_unsigned(width)?,
            y: min.y.checked_add_unsigned(height)?,
        })
    };
    let (min, max) = match corner(target.description.origin) {
        Some(max) => (target.description.origin, max),
        None => (Point::default(), Point { x: width as i32, y: height as i32 }),
    };
    let mut values = LdepthRows::new(target);
    let header = [values.ldepth as i32, min.x, min.y, max.x, max.y]
        .map(|number| format!("{number:11} "))
        .concat();
    let (stored, exact) = (stored_rows(0, min, width, 1 << values.ldepth), values.is_exact());
    let row_len = bits::packed_len(width, stored.depth);
    let layout = Layout::even(header.into_bytes(), height, stored.stride, move |y, rows, out| {
        let (row, spill) = out.split_at_mut(row_len);
        values.fill(rows, y, row)?;
        spill.fill(0);
        bits::shift_right(out, stored.lead);
        Ok(())
    });
    Ok(layout.exact_if(exact))
}

/// Gives rows at the smallest ldepth whose greys hold the palette exactly, or else at ldepth 3.
pub(in crate::formats) struct LdepthRows {
    pub ldepth: u32,
    method: Method,
    has_alpha: bool,
}

enum Method {
    Mono(MonoRows),
    /// The converter, and a row at a byte a pixel.
    Indices(ToIndices, Vec<u8>),
}

impl LdepthRows {
    pub fn new(target: &Target) -> Self {
        let raster = target.raster();
        let (ldepth, map) = Self::choose(&target.opaque_pixels(), target.options.plan9_palette);
        let method = match ldepth {
            0 => Method::Mono(target.mono_rows()),
            _ => Method::Indices(
                ToIndices::new(raster, map, target.options.dither, target.options.background),
                vec![0; raster.width as usize],
            ),
        };
        Self { ldepth, method, has_alpha: raster.pixels.has_alpha() }
    }

    /// The ldepth for some pixels, and its colours.
    pub fn choose(pixels: &Pixels, choice: Plan9Palette) -> (u32, &'static ColourMap) {
        let map = |ldepth| palettes::of_ldepth(ldepth, choice);
        let ldepth = (0..3).find(|&ldepth| pixels.within(map(ldepth).palette())).unwrap_or(3);
        (ldepth, map(ldepth))
    }

    pub fn is_exact(&self) -> bool {
        match &self.method {
            _ if self.has_alpha => false,
            Method::Mono(_) => true,
            Method::Indices(convert, _) => convert.is_exact(),
        }
    }

    /// Fills `out`, which is as long as a packed row, with row `y`.
    pub fn fill(&mut self, rows: &mut dyn Rows, y: u32, out: &mut [u8]) -> Result<()> {
        match &mut self.method {
            Method::Mono(mono) => out.copy_from_slice(mono.row(rows, y)?),
            Method::Indices(convert, line) => {
                convert.convert(rows.row(y)?, y, line);
                bits::pack(line, 1 << self.ldepth, out);
            }
        }
        Ok(())
    }
}
