//! `IHDR`, and what the stored pixels become.

use super::chunks::OrDamage;
use crate::codec::bytes::be32;
use crate::image::{Description, Palette, Pixels, Value, bits};

/// The discriminant is the number in `IHDR`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ColourType {
    Greyscale = 0,
    Truecolour = 2,
    Indexed = 3,
    GreyscaleWithAlpha = 4,
    TruecolourWithAlpha = 6,
}

#[derive(Clone)]
pub(super) struct Header {
    pub width: u32,
    pub height: u32,
    bit_depth: u32,
    colour_type: ColourType,
    pub is_interlaced: bool,
    /// The stored pixel that is transparent, where that takes an alpha channel.
    key: Option<Vec<u8>>,
}

impl Header {
    pub fn parse(data: &[u8]) -> OrDamage<Self> {
        let &[
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            bit_depth,
            colour_type,
            0,
            0,
            interlace @ ..=1,
        ] = data
        else {
            return Err("its IHDR chunk is not valid".into());
        };
        let colour_type = match (colour_type, bit_depth) {
            (0, 1 | 2 | 4 | 8 | 16) => ColourType::Greyscale,
            (2, 8 | 16) => ColourType::Truecolour,
            (3, 1 | 2 | 4 | 8) => ColourType::Indexed,
            (4, 8 | 16) => ColourType::GreyscaleWithAlpha,
            (6, 8 | 16) => ColourType::TruecolourWithAlpha,
            _ => {
                return Err(format!(
                    "there is no colour type {colour_type} of {bit_depth} bits"
                ));
            }
        };
        let width = be32(data, 0);
        let height = be32(data, 4);
        let is_interlaced = interlace == 1;
        Ok(Self {
            width,
            height,
            bit_depth: bit_depth.into(),
            colour_type,
            is_interlaced,
            key: None,
        })
    }

    fn channels(&self) -> u32 {
        match self.colour_type {
            ColourType::Greyscale | ColourType::Indexed => 1,
            ColourType::GreyscaleWithAlpha => 2,
            ColourType::Truecolour => 3,
            ColourType::TruecolourWithAlpha => 4,
        }
    }

    /// Bits a stored pixel.
    pub fn depth(&self) -> u32 {
        self.channels() * self.bit_depth
    }

    /// Bits a pixel in what [`Header::convert`] gives.
    pub fn converted_bits(&self) -> u32 {
        match (self.channels(), &self.key) {
            (1, None) => self.bit_depth.min(8),
            (3, None) => 24,
            _ => 32,
        }
    }

    /// What the pixels become, given the data of `PLTE` and `tRNS`.
    pub fn pixels(&mut self, palette: &[u8], transparency: &[u8]) -> OrDamage<Pixels> {
        let has_key = transparency.len() == 2 * self.channels() as usize;
        let bits = self.bit_depth.min(8);
        let entries: Vec<[u8; 4]> = match self.colour_type {
            ColourType::Indexed => {
                let alphas = transparency.iter().copied().chain(std::iter::repeat(255));
                let colours = palette.as_chunks().0.iter().take(1 << bits);
                colours
                    .zip(alphas)
                    .map(|(&[r, g, b], a)| [r, g, b, a])
                    .collect()
            }
            ColourType::Greyscale if self.bit_depth <= 8 || !has_key => {
                let alpha = |level: u8| {
                    if has_key && transparency[1] == level {
                        0
                    } else {
                        255
                    }
                };
                let ramp = Palette::grey_ramp(bits);
                ramp.iter()
                    .zip(0..=255)
                    .map(|(&[r, g, b], level)| [r, g, b, alpha(level)])
                    .collect()
            }
            ColourType::Truecolour if !has_key => return Ok(Pixels::Rgb),
            ColourType::Greyscale | ColourType::Truecolour => {
                let unused = 2 - self.bit_depth as usize / 8;
                self.key = Some(
                    transparency
                        .chunks(2)
                        .flat_map(|word| &word[unused..])
                        .copied()
                        .collect(),
                );
                return Ok(Pixels::Rgba);
            }
            _ => return Ok(Pixels::Rgba),
        };
        if entries.is_empty() {
            return Err("its pixels are indices, and it has no palette".into());
        }
        Ok(Pixels::Indexed {
            bits,
            palette: Palette::with_alpha(entries),
        })
    }

    /// Turns an unfiltered row, or one of a pass, into `out`.
    pub fn convert(&self, stored: &[u8], out: &mut [u8]) {
        if self.depth() == self.converted_bits() && self.key.is_none() && self.bit_depth <= 8 {
            return out.copy_from_slice(stored);
        }
        let sample_len = self.bit_depth as usize / 8;
        if self.converted_bits() == 8 * self.channels() {
            return out
                .iter_mut()
                .zip(stored.iter().step_by(2))
                .for_each(|(out, &high)| *out = high);
        }
        let pixels = stored.chunks_exact(bits::packed_len(1, self.depth()));
        for (out, pixel) in out.as_chunks_mut().0.iter_mut().zip(pixels) {
            let sample = |channel: usize| pixel[channel * sample_len];
            let keyed = || {
                if self.key.as_deref() == Some(pixel) {
                    0
                } else {
                    255
                }
            };
            *out = match self.colour_type {
                ColourType::Truecolour => [sample(0), sample(1), sample(2), keyed()],
                ColourType::GreyscaleWithAlpha => [sample(0), sample(0), sample(0), sample(1)],
                _ => [sample(0), sample(0), sample(0), keyed()],
            };
        }
    }

    pub fn describe(&self, description: &mut Description) {
        let colour_type = match self.colour_type {
            ColourType::Greyscale => "greyscale",
            ColourType::Truecolour => "truecolour",
            ColourType::Indexed => "indexed-colour",
            ColourType::GreyscaleWithAlpha => "greyscale with alpha",
            ColourType::TruecolourWithAlpha => "truecolour with alpha",
        };
        description.narrowed = self.bit_depth == 16;
        description.field("bit-depth", self.bit_depth);
        description.field(
            "colour-type",
            Value::named(self.colour_type as u8, colour_type),
        );
        description.field("interlaced", if self.is_interlaced { "yes" } else { "no" });
    }
}
