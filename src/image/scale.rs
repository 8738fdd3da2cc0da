//! Scaling down by averaging areas, with colours weighted by their alpha.
//!
//! A scaled row depends only on the source rows under it. Those are summed column by column, which
//! vectorises and is nearly all of the work; the sums are then averaged across, once for each
//! scaled row. All of it is in integers, and the result is rounded once.

use std::ops::Range;

use multiversion::multiversion;

use super::bits;
use super::palette::Palette;
use super::raster::{Pixels, Raster};
use super::size::Size;

/// The most that the weights of the rows under a scaled row add up to: this many times a sample
/// times its alpha fits 32 bits. In taller pictures a row's weight is rounded.
const MOST_WEIGHT: u32 = 1 << 16;

/// The raster that `source` becomes at `size`: greys stay grey, and alpha stays alpha.
pub(super) fn scaled_raster(source: &Raster, size: Size) -> Raster {
    let pixels = match &source.pixels {
        pixels if pixels.has_alpha() => Pixels::Rgba,
        pixels if pixels.is_grey() => Pixels::Indexed {
            bits: 8,
            palette: Palette::grey_ramp(8),
        },
        _ => Pixels::Rgb,
    };
    Raster {
        width: size.width,
        height: size.height,
        pixels,
    }
}

/// Makes the rows of a [`scaled_raster`]: [`Scaler::add`] each row under one, in any order, and
/// then [`Scaler::finish`] it.
pub(crate) struct Scaler {
    across: Axis,
    down: Axis,
    /// Samples in a scaled pixel.
    channels: usize,
    lookup: Option<Lookup>,
    /// For each source column, the weighted sum of each sample so far.
    sums: Vec<u32>,
}

impl Scaler {
    pub fn new(source: &Raster, scaled: &Raster) -> Self {
        let channels = scaled.pixels.bits() as usize / 8;
        Self {
            across: Axis::new(source.width, scaled.width, u32::MAX),
            down: Axis::new(source.height, scaled.height, MOST_WEIGHT),
            channels,
            lookup: Lookup::new(source, channels),
            sums: vec![0; source.width as usize * channels],
        }
    }

    /// The source rows that lie wholly or partly under scaled row `y`.
    pub fn rows_under(&self, y: u32) -> Range<u32> {
        self.down.span(y)
    }

    /// Counts `row`, which is row `source_y` of the source, towards scaled row `y`.
    pub fn add(&mut self, y: u32, source_y: u32, row: &[u8]) {
        let samples = self
            .lookup
            .as_mut()
            .map_or(row, |lookup| lookup.expand(row));
        let weight = self.down.weight(y, source_y);
        match self.channels {
            4 => add_premultiplied(samples.as_chunks().0, weight, self.sums.as_chunks_mut().0),
            _ => add_weighted(samples, weight, &mut self.sums),
        }
    }

    /// Writes the scaled row, and starts the next.
    pub fn finish(&mut self, out: &mut [u8]) {
        let area = self.across.total * self.down.total;
        let mean = |sum: u64, weight: u64| ((sum + weight / 2) / weight) as u8;
        match self.channels {
            1 => self.average(out, |[level]| [mean(level, area)]),
            3 => self.average::<3>(out, |sums| sums.map(|sum| mean(sum, area))),
            _ => self.average(out, |[r, g, b, alpha]| match alpha {
                0 => [0; 4],
                _ => [
                    mean(r, alpha),
                    mean(g, alpha),
                    mean(b, alpha),
                    mean(alpha, area),
                ],
            }),
        }
        self.sums.fill(0);
    }

    /// Walks the columns, sharing each between the one or two scaled pixels that it lies under.
    fn average<const N: usize>(&self, out: &mut [u8], pixel: impl Fn([u64; N]) -> [u8; N]) {
        let Axis {
            source: pixel_width,
            scaled: column_width,
            ..
        } = self.across;
        let mut pixels = out.as_chunks_mut::<N>().0.iter_mut();
        let mut totals = [0; N];
        let mut room = pixel_width;
        for column in self.sums.as_chunks::<N>().0 {
            let share = column_width.min(room);
            totals = std::array::from_fn(|c| totals[c] + u64::from(column[c]) * share);
            room -= share;
            if room == 0
                && let Some(out) = pixels.next()
            {
                *out = pixel(totals);
                let rest = column_width - share;
                totals = column.map(|sum| u64::from(sum) * rest);
                room = pixel_width - rest;
            }
        }
    }
}

/// One direction of the picture. In units that make both whole, a source pixel is `scaled` long
/// and a scaled pixel is `source` long.
#[derive(Clone, Copy)]
struct Axis {
    source: u64,
    scaled: u64,
    /// What the weights under one scaled pixel add up to.
    total: u64,
}

impl Axis {
    fn new(source: u32, scaled: u32, most_weight: u32) -> Self {
        Self {
            source: source.into(),
            scaled: scaled.into(),
            total: source.min(most_weight).into(),
        }
    }

    /// The source pixels under scaled pixel `at`.
    fn span(self, at: u32) -> Range<u32> {
        let start = u64::from(at) * self.source;
        (start / self.scaled) as u32..(start + self.source).div_ceil(self.scaled) as u32
    }

    /// How much of scaled pixel `at` the source pixel `under` makes up.
    fn weight(self, at: u32, under: u32) -> u32 {
        let weight_before = |pixel: u32| {
            let edge = u64::from(pixel) * self.scaled;
            let covered = edge
                .saturating_sub(u64::from(at) * self.source)
                .min(self.source);
            covered * self.total / self.source
        };
        (weight_before(under + 1) - weight_before(under)) as u32
    }
}

/// Turns rows of indices into rows of the first `channels` samples of their palette entries.
struct Lookup {
    bits: u32,
    channels: usize,
    entries: Box<[[u8; 4]; 256]>,
    indices: Vec<u8>,
    samples: Vec<u8>,
}

impl Lookup {
    /// Gives `None` if the rows of `source` are samples already.
    fn new(source: &Raster, channels: usize) -> Option<Self> {
        let bits = source.pixels.bits();
        let width = source.width as usize;
        let palette = source
            .pixels
            .palette()
            .filter(|&p| *p != Palette::grey_ramp(8))?;
        let indices = vec![0; width];
        let samples = vec![0; width * channels];
        Some(Self {
            bits,
            channels,
            entries: palette.entry_table(),
            indices,
            samples,
        })
    }

    fn expand(&mut self, row: &[u8]) -> &[u8] {
        bits::unpack(row, self.bits, &mut self.indices);
        match self.channels {
            1 => self.look_up::<1>(),
            3 => self.look_up::<3>(),
            _ => self.look_up::<4>(),
        }
        &self.samples
    }

    fn look_up<const N: usize>(&mut self) {
        let entries = &*self.entries;
        for (out, &index) in self
            .samples
            .as_chunks_mut::<N>()
            .0
            .iter_mut()
            .zip(&self.indices)
        {
            out.copy_from_slice(&entries[usize::from(index)][..N]);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_weighted(samples: &[u8], weight: u32, sums: &mut [u32]) {
    for (sum, &sample) in sums.iter_mut().zip(samples) {
        *sum += u32::from(sample) * weight;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_premultiplied(pixels: &[[u8; 4]], weight: u32, sums: &mut [[u32; 4]]) {
    for (sums, pixel) in sums.iter_mut().zip(pixels) {
        let weight = u32::from(pixel[3]) * weight;
        for (sum, sample) in sums.iter_mut().zip([pixel[0], pixel[1], pixel[2], 1]) {
            *sum += u32::from(sample) * weight;
        }
    }
}
