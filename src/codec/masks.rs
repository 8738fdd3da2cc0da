//! Pixels that hold their own colour, with each channel under a mask.

use multiversion::multiversion;

use super::bytes::ByteOrder;
use crate::error::{Error, Result};
use crate::image::{Colour, Description, Pixels, rgb};

pub(crate) const RGB_888: [u32; 4] = [0xff_0000, 0xff00, 0xff, 0];
pub(crate) const BGR_888: [u32; 4] = [0xff, 0xff00, 0xff_0000, 0];

/// Turns stored rows into RGB, or into RGBA if there is a mask for alpha.
pub(crate) struct Masks {
    /// Red, green, blue and alpha.
    channels: [Channel; 4],
    pixel_len: usize,
    order: ByteOrder,
    /// What each level of red, green and blue is then replaced by.
    map: Option<Box<[Colour; 256]>>,
}

impl Masks {
    /// `bits` is 8, 16, 24 or 32. This says in `description` what the rows become.
    pub fn new(
        masks: [u32; 4],
        bits: u32,
        order: ByteOrder,
        description: &mut Description,
    ) -> Result<Self> {
        let masks = masks.map(|mask| mask & u32::MAX >> (32 - bits));
        if masks == [0; 4] {
            return Err(Error::Damaged(format!(
                "the bit masks select none of a pixel's {bits} bits"
            )));
        }
        description.raster.pixels = if masks[3] == 0 {
            Pixels::Rgb
        } else {
            Pixels::Rgba
        };
        description.narrowed = masks.iter().any(|mask| mask.count_ones() > 8);
        Ok(Self {
            channels: masks.map(Channel::new),
            pixel_len: bits as usize / 8,
            order,
            map: None,
        })
    }

    /// Has each sample looked up in its own column of `colours`, as far as they go. There must be
    /// no alpha.
    pub fn through_map(self, colours: &[Colour]) -> Self {
        let unchanged = std::array::from_fn(|level| [level as u8; 3]);
        let mut map = Box::new(unchanged);
        for (column, channel) in self.channels[..3].iter().enumerate() {
            for (value, colour) in (0..=channel.mask >> channel.shift).zip(colours) {
                map[usize::from(channel.sample(value << channel.shift))][column] = colour[column];
            }
        }
        Self {
            map: (*map != unchanged).then_some(map),
            ..self
        }
    }

    pub fn convert(&self, stored: &[u8], row: &mut [u8]) {
        self.pick(stored, row);
        if let Some(map) = &self.map {
            for pixel in row.as_chunks_mut::<3>().0 {
                *pixel = std::array::from_fn(|column| map[usize::from(pixel[column])][column]);
            }
        }
    }

    fn pick(&self, stored: &[u8], row: &mut [u8]) {
        if self
            .byte_positions()
            .is_some_and(|at| pick_bytes(self.pixel_len, at, stored, row))
        {
            return;
        }
        match (self.pixel_len, self.channels[3].mask) {
            (1, 0) => self.unmask::<1, 3>(stored, row),
            (1, _) => self.unmask::<1, 4>(stored, row),
            (2, 0) => self.unmask::<2, 3>(stored, row),
            (2, _) => self.unmask::<2, 4>(stored, row),
            (3, 0) => self.unmask::<3, 3>(stored, row),
            (3, _) => self.unmask::<3, 4>(stored, row),
            (_, 0) => self.unmask::<4, 3>(stored, row),
            (_, _) => self.unmask::<4, 4>(stored, row),
        }
    }

    /// Which stored byte each channel is, if those of red, green and blue are whole bytes.
    fn byte_positions(&self) -> Option<(usize, usize, usize, Option<usize>)> {
        let position = |channel: &Channel| {
            let from_low = (0..self.pixel_len).find(|byte| channel.mask == 0xff << (8 * byte))?;
            Some(match self.order {
                ByteOrder::Little => from_low,
                ByteOrder::Big => self.pixel_len - 1 - from_low,
            })
        };
        let [red, green, blue, alpha] = &self.channels;
        let alpha = if alpha.mask == 0 {
            None
        } else {
            Some(position(alpha)?)
        };
        Some((position(red)?, position(green)?, position(blue)?, alpha))
    }

    fn unmask<const IN: usize, const OUT: usize>(&self, stored: &[u8], row: &mut [u8]) {
        let Self {
            channels, order, ..
        } = *self;
        let stored = stored.as_chunks::<IN>().0;
        for (out, stored) in row.as_chunks_mut::<OUT>().0.iter_mut().zip(stored) {
            let pixel = order.integer(stored);
            *out = std::array::from_fn(|c| channels[c].sample(pixel));
        }
    }
}

/// Converts a row if its bytes are in one of the usual orders. As constants, those compile to
/// vector shuffles, which are several times faster than masking.
#[multiversion(targets("x86_64+avx2"))]
fn pick_bytes(
    pixel_len: usize,
    positions: (usize, usize, usize, Option<usize>),
    stored: &[u8],
    row: &mut [u8],
) -> bool {
    #[inline(always)]
    fn map<const IN: usize, const OUT: usize>(
        stored: &[u8],
        row: &mut [u8],
        pick: impl Fn([u8; IN]) -> [u8; OUT],
    ) {
        for (out, &pixel) in row.as_chunks_mut().0.iter_mut().zip(stored.as_chunks().0) {
            *out = pick(pixel);
        }
    }
    match (pixel_len, positions) {
        (3, (0, 1, 2, None)) => row.copy_from_slice(&stored[..row.len()]),
        (3, (2, 1, 0, None)) => rgb::swap_red_and_blue(stored, row),
        (4, (2, 1, 0, None)) => map(stored, row, |[b, g, r, _]| [r, g, b]),
        (4, (1, 2, 3, None)) => map(stored, row, |[_, r, g, b]| [r, g, b]),
        (4, (3, 2, 1, None)) => map(stored, row, |[_, b, g, r]| [r, g, b]),
        (4, (2, 1, 0, Some(3))) => map(stored, row, |[b, g, r, a]| [r, g, b, a]),
        _ => return false,
    }
    true
}

/// The bits under one mask, scaled to the nearest of 256 levels.
#[derive(Clone, Copy)]
struct Channel {
    mask: u32,
    shift: u32,
    /// 255 over the greatest value, with 48 bits after the point.
    scale: u64,
}

impl Channel {
    fn new(mask: u32) -> Self {
        let shift = mask.trailing_zeros() % 32;
        Self {
            mask,
            shift,
            scale: (255 << 48) / u64::from(mask >> shift).max(1),
        }
    }

    #[inline]
    fn sample(&self, pixel: u32) -> u8 {
        ((u64::from((pixel & self.mask) >> self.shift) * self.scale + (1 << 47)) >> 48) as u8
    }
}

/// A pixel with straight alpha, from a colour that has been multiplied by it.
pub(crate) fn unpremultiply(colour: Colour, alpha: u8) -> [u8; 4] {
    let [r, g, b] = match alpha {
        0 | 255 => colour,
        _ => colour.map(|sample| (u16::from(sample.min(alpha)) * 255 / u16::from(alpha)) as u8),
    };
    [r, g, b, alpha]
}
