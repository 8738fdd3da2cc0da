//! Error diffusion, to black and white or to a fixed palette.
//!
//! Rows go from the top, and run left and right in turn. A pixel's error goes 7/16 ahead, 5/16
//! down, and 4/16 down and behind. Its colour is chosen as if the error that reached it were twice
//! as large, which cancels the sharpening that plain diffusion adds. A colour that the view holds
//! is kept, and passes on the error that reached it.
//!
//! All that a row takes from those above it is one row of [`Errors`], so diffusion can be stopped
//! after any row and resumed there with the same result.

use std::array::from_fn;

use super::bits;
use super::colour::{Background, Colour};
use super::mono::ToLuma;
use super::quantize::{ColourMap, NearestTable};
use super::raster::{Pixels, Raster};
use super::rgb::ToRgb;

/// Errors are counted in sixteenths of a level.
const FRACTION_BITS: u32 = 4;

/// The colours that a view holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Gamut {
    /// Those of [`Pixels::ink`].
    Ink,
    Map(&'static ColourMap),
}

impl Gamut {
    /// The pixels that diffusion gives.
    pub fn pixels(self) -> Pixels {
        match self {
            Self::Ink => Pixels::ink(),
            Self::Map(map) => Pixels::Indexed { bits: 8, palette: map.palette().clone() },
        }
    }

    fn channels(self) -> usize {
        match self {
            Self::Ink => 1,
            Self::Map(_) => 3,
        }
    }
}

/// What the rows above pass down to each sample of a row.
#[derive(Clone)]
pub(crate) struct Errors(Vec<i16>);

impl Errors {
    /// What the top row gets.
    pub fn none(width: u32, gamut: Gamut) -> Self {
        Self(vec![0; width as usize * gamut.channels()])
    }

    /// The bytes that the errors of a row take.
    pub fn len_for(width: u32, gamut: Gamut) -> usize {
        width as usize * gamut.channels() * size_of::<i16>()
    }

    pub fn len(&self) -> usize {
        size_of_val(&*self.0)
    }
}

/// Converts rows to the pixels of a [`Gamut`].
pub(crate) enum Diffuser {
    /// The converter, and a row at a byte a pixel.
    Ink(ToLuma, Vec<u8>),
    Map(ToRgb, &'static ColourMap),
}

impl Diffuser {
    pub fn new(raster: &Raster, gamut: Gamut, background: Background) -> Self {
        match gamut {
            Gamut::Ink => {
                Self::Ink(ToLuma::new(raster, background), vec![0; raster.width as usize])
            }
            Gamut::Map(map) => Self::Map(ToRgb::new(raster, background), map),
        }
    }

    /// Converts row `y` into `out`, and replaces `errors` by those for the next row.
    pub fn convert(&mut self, row: &[u8], y: u32, Errors(errors): &mut Errors, out: &mut [u8]) {
        match self {
            Self::Ink(lumas, line) => {
                let lumas = lumas.convert(row).as_chunks().0;
                diffuse_row(&Threshold, y, lumas, errors.as_chunks_mut().0, line);
                bits::pack(line, 1, out);
            }
            Self::Map(rgb, map) => {
                let nearest = Nearest { table: map.nearest(), colours: map.palette() };
                diffuse_row(&nearest, y, rgb.convert(row), errors.as_chunks_mut().0, out);
            }
        }
    }
}

/// Chooses what stands for a pixel of `N` samples.
trait Quantizer<const N: usize> {
    /// How many levels beyond black or white the error from above may push a sample. The rest is
    /// dropped: it would pile up where no colour can make up for it, and then smear.
    const MARGIN: i32;

    /// The index and the samples for `pixel`, of which `aim` is wanted, in sixteenths.
    fn choose(&self, pixel: [u8; N], aim: [i32; N]) -> (u8, [u8; N]);
}

struct Threshold;

impl Quantizer<1> for Threshold {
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

struct Nearest<'a> {
    table: &'a NearestTable,
    colours: &'a [Colour],
}

impl Quantizer<3> for Nearest<'_> {
    const MARGIN: i32 = 32;

    #[inline]
    fn choose(&self, pixel: Colour, aim: [i32; 3]) -> (u8, Colour) {
        let own = self.table.index_of(pixel);
        let aimed = self.table.index_of(from_fn(|c| (aim[c] >> FRACTION_BITS).clamp(0, 255) as u8));
        let index = if self.colours[usize::from(own)] == pixel { own } else { aimed };
        (index, self.colours[usize::from(index)])
    }
}

fn diffuse_row<const N: usize>(
    quantizer: &impl Quantizer<N>,
    y: u32,
    pixels: &[[u8; N]],
    errors: &mut [[i16; N]],
    out: &mut [u8],
) {
    let row = pixels.iter().zip(errors).zip(out);
    if y.is_multiple_of(2) { diffuse(quantizer, row) } else { diffuse(quantizer, row.rev()) }
}

/// Error that would leave by a side of the picture goes down instead.
fn diffuse<'a, const N: usize, Q: Quantizer<N>>(
    quantizer: &Q,
    row: impl Iterator<Item = ((&'a [u8; N], &'a mut [i16; N]), &'a mut u8)>,
) {
    let fine = |level: u8| i32::from(level) << FRACTION_BITS;
    let (least, most) = (-Q::MARGIN << FRACTION_BITS, (255 + Q::MARGIN) << FRACTION_BITS);
    let add = |errors: &mut [i16; N], more: [i32; N]| {
        *errors = from_fn(|c| errors[c] + more[c] as i16);
    };
    let (mut ahead, mut previous) = ([0; N], None);
    for ((&pixel, errors), out) in row {
        let from_above = |c: usize| (fine(pixel[c]) + i32::from(errors[c])).clamp(least, most);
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
