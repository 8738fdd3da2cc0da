//! Channel strings such as `r8g8b8`. A pixel is a little-endian integer with the first channel in
//! its high bits; 0 is black, and alpha is premultiplied.

use super::palettes::rgbv;
use crate::codec::masks::unpremultiply;
use crate::error::{Error, Result};
use crate::image::{Palette, Pixels, bits, rgb};

#[derive(Clone, Copy, PartialEq, Eq)]
struct Channel {
    letter: char,
    bits: u32,
}

#[derive(Clone)]
pub(super) struct Channels(Vec<Channel>);

impl Channels {
    pub fn parse(text: &str) -> Result<Self> {
        let refuse = |why: &str| {
            Error::Unsupported(format!(
                "the channel string \"{text}\" is not supported: {why}"
            ))
        };
        let mut channels = Vec::<Channel>::new();
        let letters = text.chars().filter(|c| !c.is_ascii_digit());
        let widths = text.split(|c: char| !c.is_ascii_digit()).skip(1);
        for (letter, width) in letters.zip(widths) {
            let bits = width
                .parse()
                .ok()
                .filter(|bits| "rgbkamx".contains(letter) && (1..=32).contains(bits));
            let bits =
                bits.ok_or_else(|| refuse("expected letters of \"rgbkamx\", each with a width"))?;
            if letter != 'x' && channels.iter().any(|channel| channel.letter == letter) {
                return Err(refuse("a channel appears twice"));
            }
            channels.push(Channel { letter, bits });
        }
        let channels = Self(channels);
        match channels.depth() {
            1 | 2 | 4 | 8 | 16 | 24 | 32 => Ok(channels),
            depth => Err(refuse(&format!(
                "it has {depth} bits; expected 1, 2, 4, 8, 16, 24 or 32"
            ))),
        }
    }

    pub fn depth(&self) -> u32 {
        self.0.iter().map(|channel| channel.bits).sum()
    }

    pub fn is_deeper_than_bytes(&self) -> bool {
        self.0
            .iter()
            .any(|channel| channel.letter != 'x' && channel.bits > 8)
    }

    fn has_alpha(&self) -> bool {
        self.0.iter().any(|channel| channel.letter == 'a')
    }

    /// Opaque pixels of up to a byte stay as they are, as indices.
    pub fn pixels(&self) -> Pixels {
        match self.depth() {
            _ if self.has_alpha() => Pixels::Rgba,
            bits @ ..=8 => {
                let palette = Palette::from_fn(bits, |index| {
                    let [r, g, b, _] = self.colour(index.into());
                    [r, g, b]
                });
                Pixels::Indexed { bits, palette }
            }
            _ => Pixels::Rgb,
        }
    }

    /// Red, green, blue and straight alpha.
    fn colour(&self, mut pixel: u64) -> [u8; 4] {
        let mut colour = [0; 3];
        let mut alpha = 255;
        for &Channel { letter, bits } in self.0.iter().rev() {
            let sample = bits::widen((pixel & ((1 << bits) - 1)) as u32, bits);
            pixel >>= bits;
            match letter {
                'r' => colour[0] = sample,
                'g' => colour[1] = sample,
                'b' => colour[2] = sample,
                'm' if bits == 8 => colour = rgbv(sample),
                'k' | 'm' => colour = [sample; 3],
                'a' => alpha = sample,
                _ => {}
            }
        }
        unpremultiply(colour, alpha)
    }
}

/// Turns stored rows into RGB or RGBA.
pub(super) struct Unpacker<'a> {
    channels: &'a Channels,
    /// A row of pixels narrower than a byte, spread to a byte each.
    spread: Vec<u8>,
}

impl<'a> Unpacker<'a> {
    pub fn new(channels: &'a Channels) -> Self {
        Self {
            channels,
            spread: Vec::new(),
        }
    }

    /// `lead` bits come before the first pixel of `stored`.
    pub fn convert<'s>(&'s mut self, mut stored: &'s [u8], lead: u32, row: &mut [u8]) {
        let depth = self.channels.depth();
        if self.channels.0 == ['r', 'g', 'b'].map(|letter| Channel { letter, bits: 8 }) {
            return rgb::swap_red_and_blue(stored, row);
        }
        if depth < 8 {
            self.spread.resize(stored.len() * 8 / depth as usize, 0);
            bits::unpack(stored, depth, &mut self.spread);
            stored = &self.spread[(lead / depth) as usize..];
        }
        let pixels = stored.chunks_exact(depth.div_ceil(8) as usize);
        let colours = pixels.map(|bytes| {
            self.channels.colour(
                bytes
                    .iter()
                    .rfold(0, |pixel, &byte| pixel << 8 | u64::from(byte)),
            )
        });
        if self.channels.has_alpha() {
            row.as_chunks_mut()
                .0
                .iter_mut()
                .zip(colours)
                .for_each(|(out, colour)| *out = colour);
        } else {
            row.as_chunks_mut()
                .0
                .iter_mut()
                .zip(colours)
                .for_each(|(out, [r, g, b, _])| *out = [r, g, b]);
        }
    }
}
