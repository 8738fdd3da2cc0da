//! What every writer provides: a prefix, strips that are each encoded by themselves, and a suffix.
//!
//! A view's size and its bytes by range follow from that, so they are written once, in `view`.

use crate::error::Result;
use crate::image::{Description, Raster};
use crate::options::Options;

/// What a writer is asked to write. Its pixels are already in the writer's gamut.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    pub description: &'a Description,
    /// The source's name less its extension.
    pub stem: &'a [u8],
    pub options: &'a Options,
}

impl Target<'_> {
    pub fn raster(&self) -> &Raster {
        &self.description.raster
    }
}

/// The decoded rows of a raster, by their distance from the top.
pub(crate) trait Rows {
    fn row(&mut self, y: u32) -> Result<&[u8]>;
}

pub(crate) struct Layout {
    pub prefix: Vec<u8>,
    pub strips: Strips,
    pub suffix: Vec<u8>,
}

impl Layout {
    /// A layout of `count` strips of `len` bytes, with no suffix.
    pub fn even(
        prefix: Vec<u8>,
        count: u32,
        len: usize,
        fill: impl FnMut(u32, &mut dyn Rows, &mut [u8]) -> Result<()> + 'static,
    ) -> Self {
        let strips = SizedStrips {
            count,
            len,
            last_len: len,
            fill: Box::new(fill),
            trailer: None,
        };
        Self {
            prefix,
            strips: Strips::Sized(strips),
            suffix: Vec::new(),
        }
    }

    /// The bytes in the whole view, unless it has to be encoded to tell.
    pub fn size(&self) -> Option<u64> {
        let Strips::Sized(SizedStrips {
            count,
            len,
            last_len,
            trailer,
            ..
        }) = &self.strips
        else {
            return None;
        };
        let trailer_len = trailer.map_or(0, |trailer| (trailer.encode)(Adler::EMPTY).len());
        Some(
            u64::from(count - 1) * *len as u64
                + (self.prefix.len() + last_len + trailer_len + self.suffix.len()) as u64,
        )
    }

    /// The layout of a format that stores the rows of `raster` as they are, after a header.
    pub fn rows(header: Vec<u8>, raster: &Raster) -> Self {
        Self::even(header, raster.height, raster.row_len(), |y, rows, out| {
            rows.row(y).map(|row| out.copy_from_slice(row))
        })
    }
}

pub(crate) enum Strips {
    Sized(SizedStrips),
    Compressed(CompressedStrips),
}

/// Sets every byte of the numbered strip.
pub(crate) type FillStrip = dyn FnMut(u32, &mut dyn Rows, &mut [u8]) -> Result<()>;

/// At least one strip. Each has `len` bytes, but for the last.
pub(crate) struct SizedStrips {
    pub count: u32,
    pub len: usize,
    pub last_len: usize,
    pub fill: Box<FillStrip>,
    pub trailer: Option<Trailer>,
}

/// Bytes after the last strip that hold a checksum of them all.
#[derive(Clone, Copy)]
pub(crate) struct Trailer {
    /// What a filled strip adds to the checksum.
    pub checksum: fn(&[u8]) -> Adler,
    /// The length of the result does not depend on the checksum.
    pub encode: fn(Adler) -> Vec<u8>,
}

/// Gives the numbered strip. Several threads may call it at once.
pub(crate) type EncodeStrip = dyn Fn(u32, &mut dyn Rows) -> Result<CompressedStrip> + Sync;

/// Strips whose lengths are known only by encoding them.
pub(crate) struct CompressedStrips {
    pub count: u32,
    pub encode: Box<EncodeStrip>,
    /// The bytes after the last strip, from the checksum of them all.
    pub trailer: fn(Adler) -> Vec<u8>,
}

pub(crate) struct CompressedStrip {
    pub bytes: Vec<u8>,
    /// Of the bytes before compression.
    pub checksum: Adler,
}

/// The Adler-32 of some bytes, in a form that joins with that of the bytes after them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Adler {
    pub sum: u32,
    /// How many bytes there were, modulo [`Adler::BASE`].
    len: u32,
}

impl Adler {
    const BASE: u64 = 65521;
    pub const EMPTY: Self = Self { sum: 1, len: 0 };

    pub fn of(bytes: &[u8]) -> Self {
        Self {
            sum: simd_adler32::adler32(&bytes),
            len: (bytes.len() as u64 % Self::BASE) as u32,
        }
    }

    pub fn followed_by(self, next: Self) -> Self {
        let halves = |adler: Self| (u64::from(adler.sum & 0xffff), u64::from(adler.sum >> 16));
        let (a1, b1) = halves(self);
        let (a2, b2) = halves(next);
        // `next` was summed from 1. Summing it from `a1` adds the difference once for each byte.
        let lift = a1 + Self::BASE - 1;
        let a = (a2 + lift) % Self::BASE;
        let b = (b1 + b2 + lift * u64::from(next.len)) % Self::BASE;
        Self {
            sum: (b << 16 | a) as u32,
            len: (self.len + next.len) % Self::BASE as u32,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_sums_equal_the_sum_of_the_whole() {
        let bytes: Vec<u8> = (0..200_000u32)
            .map(|i| (i.wrapping_mul(i) >> 3) as u8)
            .collect();
        for chunk in [1000, 65521, 70_000] {
            let joined = bytes
                .chunks(chunk)
                .map(Adler::of)
                .fold(Adler::EMPTY, Adler::followed_by);
            assert_eq!(joined, Adler::of(&bytes));
        }
    }
}
