//! Uncompressed pixels that hold their own colour: 16, 24, 32 and 64 bits.

use std::io;
use std::sync::LazyLock;

use crate::error::{Error, Result};
use crate::formats::reader::{DecodeBand, Decoder};
use crate::formats::stored::StoredRows;
use crate::image::{Band, Description, Pixels, rgb};
use crate::source::Source;

/// Chooses the decoder, and says in `description` what it gives.
pub(super) fn decoder(
    rows: StoredRows,
    masks: Option<[u32; 4]>,
    description: &mut Description,
) -> Result<Decoder> {
    let masks = match (masks, rows.depth) {
        (Some(masks), depth) => masks.map(|mask| mask & u32::MAX >> (32 - depth)),
        (None, 16) => [0x7c00, 0x03e0, 0x001f, 0],
        (None, 32) => [0xff_0000, 0xff00, 0xff, 0],
        (None, 24) => return Ok(Decoder::Random(Box::new(Bgr(rows)))),
        (None, _) => {
            description.raster.pixels = Pixels::Rgba;
            description.narrowed = true;
            description.note("samples are linear light, and are converted to sRGB");
            return Ok(Decoder::Random(Box::new(Linear(rows))));
        }
    };
    if masks == [0; 4] {
        return Err(Error::Damaged(format!(
            "the bit masks select none of a pixel's {} bits",
            rows.depth
        )));
    }
    if masks[3] != 0 {
        description.raster.pixels = Pixels::Rgba;
    }
    description.narrowed = masks.iter().any(|mask| mask.count_ones() > 8);
    Ok(Decoder::Random(Box::new(Masked { rows, masks })))
}

struct Bgr(StoredRows);

impl DecodeBand for Bgr {
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()> {
        self.0.decode(source, band, rgb::swap_red_and_blue)
    }
}

struct Masked {
    rows: StoredRows,
    masks: [u32; 4],
}

impl DecodeBand for Masked {
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()> {
        let convert = match (self.rows.depth, band.bits()) {
            (16, 24) => unmask::<2, 3>,
            (16, _) => unmask::<2, 4>,
            (24, 24) => unmask::<3, 3>,
            (24, _) => unmask::<3, 4>,
            (_, 24) => unmask::<4, 3>,
            (_, _) => unmask::<4, 4>,
        };
        let channels = self.masks.map(Channel::new);
        self.rows.decode(source, band, |stored, row| convert(&channels, stored, row))
    }
}

fn unmask<const IN: usize, const OUT: usize>(
    channels: &[Channel; 4],
    stored: &[u8],
    row: &mut [u8],
) {
    for (out, stored) in row.as_chunks_mut::<OUT>().0.iter_mut().zip(stored.as_chunks::<IN>().0) {
        let pixel = stored.iter().rfold(0, |pixel, &byte| pixel << 8 | u32::from(byte));
        *out = std::array::from_fn(|c| channels[c].sample(pixel));
    }
}

/// The bits under one mask, scaled to the nearest of 256 levels.
struct Channel {
    mask: u32,
    shift: u32,
    /// 255 over the greatest value, with 48 bits after the point.
    scale: u64,
}

impl Channel {
    fn new(mask: u32) -> Self {
        let shift = mask.trailing_zeros() % 32;
        Self { mask, shift, scale: (255 << 48) / u64::from(mask >> shift).max(1) }
    }

    #[inline]
    fn sample(&self, pixel: u32) -> u8 {
        ((u64::from((pixel & self.mask) >> self.shift) * self.scale + (1 << 47)) >> 48) as u8
    }
}

/// Blue, green, red and alpha as s2.13 fixed point, in linear light.
struct Linear(StoredRows);

const ONE: u16 = 1 << 13;

static SRGB: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let encode = |linear: f64| {
        if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
    };
    (0..=ONE)
        .map(|sample| (encode(f64::from(sample) / f64::from(ONE)) * 255.0).round() as u8)
        .collect()
});

impl DecodeBand for Linear {
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()> {
        let srgb = &**SRGB;
        self.0.decode(source, band, |stored, row| {
            for (out, stored) in row.as_chunks_mut().0.iter_mut().zip(stored.as_chunks::<8>().0) {
                let sample = |at: usize| {
                    i16::from_le_bytes([stored[at], stored[at + 1]]).clamp(0, ONE as i16) as usize
                };
                let alpha = (sample(6) * 255 + usize::from(ONE / 2)) / usize::from(ONE);
                *out = [srgb[sample(4)], srgb[sample(2)], srgb[sample(0)], alpha as u8];
            }
        })
    }
}
