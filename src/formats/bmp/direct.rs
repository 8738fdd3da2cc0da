//! Uncompressed pixels that hold their own colour: 16, 24, 32 and 64 bits.

use std::io;
use std::sync::{LazyLock, OnceLock};

use crate::codec::budget::Input;
use crate::codec::bytes::ByteOrder;
use crate::codec::masks::Masks;
use crate::codec::reader::{DecodeBand, Decoder};
use crate::codec::stored::StoredRows;
use crate::error::Result;
use crate::image::{Band, Description, Pixels, Raster, bits};
use crate::source::{Cursor, Source};

/// Chooses the decoder, and says in `description` what it gives.
pub(super) fn decoder(
    rows: StoredRows,
    masks: [u32; 4],
    description: &mut Description,
) -> Result<Decoder> {
    let (samples, alpha_mask) = if rows.depth == 64 {
        description.raster.pixels = Pixels::Rgba;
        description.narrowed = true;
        description.note("samples are linear light, and are converted to sRGB");
        (Samples::Linear, 0xffff << 48)
    } else {
        let samples = Masks::new(masks, rows.depth, ByteOrder::Little, description)?;
        (Samples::Masked(samples), masks[3].into())
    };
    let alpha = Alpha::new(rows, &description.raster, alpha_mask);
    Ok(Decoder::random(Direct {
        rows,
        samples,
        alpha,
    }))
}

enum Samples {
    Masked(Masks),
    /// Blue, green, red and alpha as s2.13 fixed point, in linear light.
    Linear,
}

struct Direct {
    rows: StoredRows,
    samples: Samples,
    alpha: Option<Alpha>,
}

impl DecodeBand for Direct {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        self.rows
            .decode(source, band, |stored, row| match &self.samples {
                Samples::Masked(masks) => masks.convert(stored, row),
                Samples::Linear => convert_linear(stored, row),
            })?;
        if let Some(alpha) = &self.alpha
            && !alpha.is_used(source)?
        {
            band.bytes_mut()
                .as_chunks_mut::<4>()
                .0
                .iter_mut()
                .for_each(|pixel| pixel[3] = 255);
        }
        Ok(())
    }
}

/// An alpha channel, which does not count if it is 0 in every pixel.
///
/// That is found out at the first decode, so sizes still follow from headers. The search stops at
/// the first pixel that shows.
pub(in crate::formats) struct Alpha {
    rows: StoredRows,
    width: u32,
    height: u32,
    /// In a little-endian pixel.
    mask: u64,
    is_used: OnceLock<bool>,
}

impl Alpha {
    /// Gives `None` unless the raster has an alpha channel.
    pub fn new(rows: StoredRows, raster: &Raster, mask: u64) -> Option<Self> {
        let Raster { width, height, .. } = *raster;
        (raster.pixels == Pixels::Rgba).then(|| Self {
            rows,
            width,
            height,
            mask,
            is_used: OnceLock::new(),
        })
    }

    pub fn is_used(&self, source: &dyn Source) -> io::Result<bool> {
        if let Some(&known) = self.is_used.get() {
            return Ok(known);
        }
        let found = self.search(source)?;
        Ok(*self.is_used.get_or_init(|| found))
    }

    fn search(&self, source: &dyn Source) -> io::Result<bool> {
        let pixel_len = self.rows.depth as usize / 8;
        let row_len = bits::packed_len(self.width, self.rows.depth);
        let mask = self.mask.to_le_bytes()[..pixel_len].repeat(self.width as usize);
        let mut cursor = Cursor::new(source, self.rows.offset);
        for _ in 0..self.height {
            let window = cursor.window(self.rows.stride)?;
            let row = &window[..row_len.min(window.len())];
            if row
                .iter()
                .zip(&mask)
                .fold(0, |shown, (byte, mask)| shown | byte & mask)
                != 0
            {
                return Ok(true);
            }
            let len = self.rows.stride.min(window.len());
            cursor.advance(len);
        }
        Ok(false)
    }
}

const ONE: u16 = 1 << 13;

static SRGB: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let encode = |linear: f64| {
        if linear <= 0.003_130_8 {
            12.92 * linear
        } else {
            1.055 * linear.powf(1.0 / 2.4) - 0.055
        }
    };
    (0..=ONE)
        .map(|sample| (encode(f64::from(sample) / f64::from(ONE)) * 255.0).round() as u8)
        .collect()
});

fn convert_linear(stored: &[u8], row: &mut [u8]) {
    let srgb = &**SRGB;
    for (out, stored) in row
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(stored.as_chunks::<8>().0)
    {
        let sample = |at: usize| {
            i16::from_le_bytes([stored[at], stored[at + 1]]).clamp(0, ONE as i16) as usize
        };
        let alpha = (sample(6) * 255 + usize::from(ONE / 2)) / usize::from(ONE);
        *out = [
            srgb[sample(4)],
            srgb[sample(2)],
            srgb[sample(0)],
            alpha as u8,
        ];
    }
}
