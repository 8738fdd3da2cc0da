//! The header of one sprite.

use std::ops::Range;

use crate::codec::bytes::le32;
use crate::error::{Error, Result};
use crate::escape::Escaped;

pub(super) struct Header {
    /// Where in the file it starts.
    offset: u64,
    /// The step to the next.
    pub size: u32,
    /// Already escaped.
    pub name: String,
    /// The bytes in a row.
    pub stride: u64,
    pub height: u64,
    /// The bits of a row's first and last long at which its pixels start and end.
    pub first_bit: u32,
    last_bit: u32,
    /// These two are from the sprite's start.
    image: u32,
    mask: u32,
    pub mode: u32,
}

impl Header {
    pub const LEN: usize = 44;

    /// `bytes` are those at `offset`.
    pub fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let bytes = bytes.get(..Self::LEN)?;
        let latin1 = bytes[4..16].iter().take_while(|&&byte| byte != 0);
        let name = String::from_iter(latin1.map(|&byte| char::from(byte)));
        Some(Self {
            offset,
            size: le32(bytes, 0),
            name: Escaped(name.as_bytes()).to_string(),
            stride: 4 * (u64::from(le32(bytes, 16)) + 1),
            height: u64::from(le32(bytes, 20)) + 1,
            first_bit: le32(bytes, 24),
            last_bit: le32(bytes, 28),
            image: le32(bytes, 32),
            mask: le32(bytes, 36),
            mode: le32(bytes, 40),
        })
    }

    fn has_valid_bits(&self) -> bool {
        self.first_bit < 32 && self.last_bit < 32
    }

    /// Whether its rows lie between its header and its end.
    pub fn holds_its_image(&self) -> bool {
        let image_len = self.stride.saturating_mul(self.height);
        self.has_valid_bits()
            && self.image >= Self::LEN as u32
            && image_len.saturating_add(self.image.into()) <= self.size.into()
    }

    pub fn width(&self, depth: u32) -> Result<u64> {
        if !self.has_valid_bits() {
            return Err(Error::Damaged(format!(
                "its rows go from bit {} to bit {}, expected both under 32",
                self.first_bit, self.last_bit
            )));
        }
        let unused = self.first_bit + 31 - self.last_bit;
        Ok((8 * self.stride).saturating_sub(unused.into()) / u64::from(depth))
    }

    /// These are places in the file.
    pub fn image_offset(&self) -> u64 {
        self.offset + u64::from(self.image)
    }

    pub fn mask_offset(&self) -> Option<u64> {
        (self.mask != self.image).then(|| self.offset + u64::from(self.mask))
    }

    /// What lies between the header and the rows.
    pub fn palette(&self) -> Range<u64> {
        let start = self.offset + Self::LEN as u64;
        let mask = self.mask_offset().filter(|&mask| mask >= start);
        let end = self.image_offset().min(mask.unwrap_or(u64::MAX));
        start..end.max(start)
    }
}
