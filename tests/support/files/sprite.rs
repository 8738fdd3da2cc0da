//! The sprite files of RISC OS.

use super::bytes::*;

#[derive(Clone)]
pub struct Sprite {
    pub name: &'static [u8],
    pub mode: u32,
    /// Longs a row, and rows.
    pub size: [u32; 2],
    /// The first and the last.
    pub bits: [u32; 2],
    pub palette: Vec<[u8; 3]>,
    pub image: Vec<u8>,
    pub mask: Vec<u8>,
}

/// The mode of a sprite that has a type, at 90 dots an inch.
pub const fn sprite_type(kind: u32) -> u32 {
    kind << 27 | 90 << 14 | 90 << 1 | 1
}

impl Sprite {
    /// One row, which ends with this bit of its last long.
    pub fn row(mode: u32, last_bit: u32, image: &[u8]) -> Self {
        let longs = image.len().div_ceil(4);
        Self {
            name: b"dot",
            mode,
            size: [longs as u32, 1],
            bits: [0, last_bit],
            palette: Vec::new(),
            image: padded(image.into(), 4 * longs),
            mask: Vec::new(),
        }
    }

    pub fn coloured(self, palette: &[[u8; 3]]) -> Self {
        Self {
            palette: palette.into(),
            ..self
        }
    }

    pub fn masked(self, mask: &[u8]) -> Self {
        Self {
            mask: padded(mask.into(), mask.len().next_multiple_of(4)),
            ..self
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let entry = |&[r, g, b]: &[u8; 3]| [16, r, g, b, 16, 1, 2, 3];
        let palette = Vec::from_iter(self.palette.iter().flat_map(entry));
        let image = 44 + palette.len() as u32;
        let image_end = image + self.image.len() as u32;
        let mask = if self.mask.is_empty() {
            image
        } else {
            image_end
        };
        [
            le(&[image_end + self.mask.len() as u32]),
            padded(self.name.into(), 12),
            le(&self.size.map(|count| count - 1)),
            le(&self.bits),
            le(&[image, mask, self.mode]),
            palette,
            self.image.clone(),
            self.mask.clone(),
        ]
        .concat()
    }
}

pub fn sprite_file(sprites: &[Sprite]) -> Vec<u8> {
    let body = Vec::from_iter(sprites.iter().flat_map(Sprite::bytes));
    [
        le(&[sprites.len() as u32, 16, 16 + body.len() as u32]),
        body,
    ]
    .concat()
}
