//! Error diffusion, to black and white or to a palette.
//!
//! Rows go from the top, and run left and right in turn. A pixel's error goes 7/16 ahead, 5/16
//! down, and 4/16 down and behind. Its colour is chosen as if the error that reached it were twice
//! as large, which cancels the sharpening that plain diffusion adds. A colour that the view holds
//! is kept, and passes on the error that reached it.
//!
//! All that a row takes from those above it is one row of [`Errors`], so diffusion can be stopped
//! after any row and resumed there with the same result.

use std::array::from_fn;
use std::sync::Arc;

use multiversion::multiversion;

use super::analysis::Prepared;
use super::bits;
use super::chosen::Nearest;
use super::colour::Colour;
use super::fixed::{ColourMap, NearestTable};
use super::mono::ToLuma;
use super::raster::Raster;
use super::reduction::{Gamut, Reduction};
use super::rgb::ToRgb;

/// Errors are counted in sixteenths of a level.
const FRACTION_BITS: u32 = 4;

/// What the rows above pass down to each sample of a row.
#[derive(Clone)]
pub(crate) struct Errors(Vec<i16>);

impl Errors {
    pub fn len(&self) -> usize {
        size_of_val(&*self.0)
    }
}

/// Carries out a [`Reduction`] by diffusion.
pub(crate) struct Diffuser {
    method: Method,
    /// Bits a pixel in what it makes, and a row of that at a byte each.
    bits: u32,
    line: Vec<u8>,
}

enum Method {
    Ink(ToLuma),
    Fixed(ToRgb, &'static ColourMap),
    Chosen(ToRgb, Arc<Nearest>),
}

impl Diffuser {
    pub fn new(source: &Raster, reduction: &Reduction, prepared: &Prepared) -> Self {
        let rgb = || ToRgb::new(source, reduction.background);
        let method = match (reduction.gamut, prepared) {
            (_, Prepared::Palette(nearest)) => Method::Chosen(rgb(), Arc::clone(nearest)),
            (Gamut::Fixed(map), _) => Method::Fixed(rgb(), map),
            _ => Method::Ink(ToLuma::new(source, reduction.background)),
        };
        Self {
            method,
            bits: reduction.pixels(&source.pixels).bits(),
            line: vec![0; source.width as usize],
        }
    }

    /// What the top row gets.
    pub fn no_errors(&self) -> Errors {
        Errors(vec![0; self.errors_len() / size_of::<i16>()])
    }

    /// The bytes that the errors of a row take.
    pub fn errors_len(&self) -> usize {
        let channels = if let Method::Ink(_) = self.method {
            1
        } else {
            3
        };
        self.line.len() * channels * size_of::<i16>()
    }

    /// Converts row `y` into `out`, and replaces `errors` by those for the next row.
    pub fn convert(&mut self, row: &[u8], y: u32, Errors(errors): &mut Errors, out: &mut [u8]) {
        let line = &mut self.line;
        match &mut self.method {
            Method::Ink(lumas) => {
                diffuse_row(
                    &Midway,
                    y,
                    lumas.convert(row).as_chunks().0,
                    errors.as_chunks_mut().0,
                    line,
                );
            }
            Method::Fixed(rgb, map) => {
                let palette = InPalette {
                    table: map.nearest(),
                    colours: map.palette(),
                    most_error: i16::MAX,
                };
                diffuse_row(
                    &palette,
                    y,
                    rgb.convert(row),
                    errors.as_chunks_mut().0,
                    line,
                );
            }
            Method::Chosen(rgb, nearest) => {
                diffuse_row_in_chosen(nearest, y, rgb.convert(row), errors.as_chunks_mut().0, line);
            }
        }
        bits::pack(line, self.bits, out);
    }
}

/// Chooses what stands for a pixel of `N` samples.
trait Quantizer<const N: usize> {
    /// How many levels beyond black or white the error from above may push a sample. The rest is
    /// dropped: it would pile up where no colour can make up for it, and then smear.
    const MARGIN: i32;

    /// What is left of an error from above. A palette that does not span the colour cube cannot make
    /// up for a large one either.
    fn limit(&self, error: i16) -> i16 {
        error
    }

    /// The index and the samples for `pixel`, of which `aim` is wanted, in sixteenths.
    fn choose(&self, pixel: [u8; N], aim: [i32; N]) -> (u8, [u8; N]);
}

struct Midway;

impl Quantizer<1> for Midway {
    const MARGIN: i32 = 128;

    #[inline]
    fn choose(&self, [luma]: [u8; 1], [aim]: [i32; 1]) -> (u8, [u8; 1]) {
        // A branch on `aim` would be mispredicted half of the time.
        let select = std::hint::select_unpredictable;
        let midway = 255 << FRACTION_BITS >> 1;
        let threshold = select(luma == 0, i32::MAX, select(luma == 255, i32::MIN, midway));
        let black = aim < threshold;
        (black.into(), [u8::from(black).wrapping_sub(1)])
    }
}

trait Table {
    fn index_of(&self, colour: Colour) -> u8;
}

impl Table for NearestTable {
    #[inline(always)]
    fn index_of(&self, colour: Colour) -> u8 {
        NearestTable::index_of(self, colour)
    }
}

impl Table for Nearest {
    #[inline(always)]
    fn index_of(&self, colour: Colour) -> u8 {
        Nearest::index_of(self, colour)
    }
}

struct InPalette<'a, T> {
    table: &'a T,
    colours: &'a [Colour],
    most_error: i16,
}

impl<T: Table> Quantizer<3> for InPalette<'_, T> {
    const MARGIN: i32 = 32;

    #[inline]
    fn limit(&self, error: i16) -> i16 {
        error.max(-self.most_error).min(self.most_error)
    }

    #[inline(always)]
    fn choose(&self, pixel: Colour, aim: [i32; 3]) -> (u8, Colour) {
        let own = self.table.index_of(pixel);
        let aimed = self
            .table
            .index_of(from_fn(|c| (aim[c] >> FRACTION_BITS).clamp(0, 255) as u8));
        let index = if self.colours[usize::from(own)] == pixel {
            own
        } else {
            aimed
        };
        (index, self.colours[usize::from(index)])
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn diffuse_row_in_chosen(
    nearest: &Nearest,
    y: u32,
    pixels: &[Colour],
    errors: &mut [[i16; 3]],
    out: &mut [u8],
) {
    let most_error = nearest.spacing() << FRACTION_BITS;
    let palette = InPalette {
        table: nearest,
        colours: nearest.palette(),
        most_error,
    };
    diffuse_row(&palette, y, pixels, errors, out);
}

#[inline(always)]
fn diffuse_row<const N: usize>(
    quantizer: &impl Quantizer<N>,
    y: u32,
    pixels: &[[u8; N]],
    errors: &mut [[i16; N]],
    out: &mut [u8],
) {
    let row = pixels.iter().zip(errors).zip(out);
    if y.is_multiple_of(2) {
        diffuse(quantizer, row)
    } else {
        diffuse(quantizer, row.rev())
    }
}

/// Error that would leave by a side of the picture goes down instead.
#[inline(always)]
fn diffuse<'a, const N: usize, Q: Quantizer<N>>(
    quantizer: &Q,
    row: impl Iterator<Item = ((&'a [u8; N], &'a mut [i16; N]), &'a mut u8)>,
) {
    let fine = |level: u8| i32::from(level) << FRACTION_BITS;
    let least = -Q::MARGIN << FRACTION_BITS;
    let most = (255 + Q::MARGIN) << FRACTION_BITS;
    let add = |errors: &mut [i16; N], more: [i32; N]| {
        *errors = from_fn(|c| errors[c] + more[c] as i16);
    };
    let mut ahead = [0; N];
    let mut previous = None;
    for ((&pixel, errors), out) in row {
        let from_above =
            |c: usize| (fine(pixel[c]) + i32::from(quantizer.limit(errors[c]))).clamp(least, most);
        let wanted: [i32; N] = from_fn(|c| from_above(c) + ahead[c]);
        let (index, got) = quantizer.choose(pixel, from_fn(|c| 2 * wanted[c] - fine(pixel[c])));
        *out = index;

        let error: [i32; N] = from_fn(|c| wanted[c] - fine(got[c]));
        ahead = from_fn(|c| (7 * error[c] + 8) >> 4);
        let behind = from_fn(|c| (4 * error[c] + 8) >> 4);
        *errors = from_fn(|c| (error[c] - ahead[c] - behind[c]) as i16);
        add(previous.unwrap_or(&mut *errors), behind);
        previous = Some(errors);
    }
    if let Some(last) = previous {
        add(last, ahead);
    }
}
