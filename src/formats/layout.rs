//! What every writer provides: a prefix, strips that are each encoded by themselves, and a suffix.
//!
//! A view's size and its bytes by range follow from that, so they are written once, in `view`.

use crate::error::Result;
use crate::image::rgb::ToRgb;
use crate::image::{Description, Pixels, Raster, ToMono, bits};
use crate::options::Options;

/// What a writer is asked to write.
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

    /// The raster's pixels as a format without alpha sees their palette.
    pub fn opaque_pixels(&self) -> Pixels {
        self.raster().pixels.with_palette_on(self.options.background)
    }

    pub fn to_rgb(&self) -> ToRgb {
        ToRgb::new(self.raster(), self.options.background)
    }

    pub fn mono_rows(&self) -> MonoRows {
        let raster = self.raster();
        MonoRows {
            mono: ToMono::new(raster, self.options.dither, self.options.background),
            width: raster.width,
            row: Vec::new(),
        }
    }
}

/// The decoded rows of a raster, by their distance from the top.
pub(crate) trait Rows {
    fn row(&mut self, y: u32) -> Result<&[u8]>;
}

/// Gives rows at one bit a pixel, where 1 is black.
pub(crate) struct MonoRows {
    mono: ToMono,
    width: u32,
    row: Vec<u8>,
}

impl MonoRows {
    pub fn row_len(&self) -> usize {
        bits::packed_len(self.width, 1)
    }

    pub fn row(&mut self, rows: &mut dyn Rows, y: u32) -> Result<&[u8]> {
        self.row.resize(self.row_len(), 0);
        self.mono.convert(rows.row(y)?, y, &mut self.row);
        Ok(&self.row)
    }

    /// The layout of a format that stores these rows as they are, after a header.
    pub fn layout(mut self, header: Vec<u8>, height: u32) -> Layout {
        Layout::even(header, height, self.row_len(), move |y, rows, out| {
            self.mono.convert(rows.row(y)?, y, out);
            Ok(())
        })
    }
}

pub(crate) struct Layout {
    pub prefix: Vec<u8>,
    pub strip_count: u32,
    pub strips: Strips,
    pub suffix: Suffix,
    /// Whether the format holds every colour that the raster can have.
    pub exact: bool,
}

/// Sets every byte of the numbered strip.
pub(crate) type FillStrip = dyn FnMut(u32, &mut dyn Rows, &mut [u8]) -> Result<Adler>;
/// Gives the numbered strip.
pub(crate) type MakeStrip = dyn FnMut(u32, &mut dyn Rows) -> Result<(Vec<u8>, Adler)>;

pub(crate) enum Strips {
    /// Each has `len` bytes, but for the last.
    Sized { len: usize, last_len: usize, fill: Box<FillStrip> },
    /// Their lengths are known only by encoding them.
    Compressed(Box<MakeStrip>),
}

pub(crate) enum Suffix {
    Fixed(&'static [u8]),
    /// Made from the combined checksum of all strips. Its length does not depend on that.
    Checksummed(fn(Adler) -> Vec<u8>),
}

impl Suffix {
    pub fn bytes(&self, checksum: Adler) -> Vec<u8> {
        match self {
            Self::Fixed(bytes) => bytes.to_vec(),
            Self::Checksummed(make) => make(checksum),
        }
    }
}

impl Layout {
    /// An exact layout of `count` strips of `len` bytes, with no suffix.
    pub fn even(
        prefix: Vec<u8>,
        count: u32,
        len: usize,
        mut fill: impl FnMut(u32, &mut dyn Rows, &mut [u8]) -> Result<()> + 'static,
    ) -> Self {
        let fill: Box<FillStrip> =
            Box::new(move |strip, rows, out| fill(strip, rows, out).map(|()| Adler::EMPTY));
        let strips = Strips::Sized { len, last_len: len, fill };
        Self { prefix, strip_count: count, strips, suffix: Suffix::Fixed(b""), exact: true }
    }

    pub fn exact_if(self, exact: bool) -> Self {
        Self { exact, ..self }
    }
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
        Self { sum: simd_adler32::adler32(&bytes), len: (bytes.len() as u64 % Self::BASE) as u32 }
    }

    pub fn followed_by(self, next: Self) -> Self {
        let halves = |adler: Self| (u64::from(adler.sum & 0xffff), u64::from(adler.sum >> 16));
        let ((a1, b1), (a2, b2)) = (halves(self), halves(next));
        // `next` was summed from 1. Summing it from `a1` adds the difference once for each byte.
        let lift = a1 + Self::BASE - 1;
        let (a, b) =
            ((a2 + lift) % Self::BASE, (b1 + b2 + lift * u64::from(next.len)) % Self::BASE);
        Self { sum: (b << 16 | a) as u32, len: (self.len + next.len) % Self::BASE as u32 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_sums_equal_the_sum_of_the_whole() {
        let bytes: Vec<u8> = (0..200_000u32).map(|i| (i.wrapping_mul(i) >> 3) as u8).collect();
        for chunk in [1000, 65521, 70_000] {
            let joined = bytes.chunks(chunk).map(Adler::of).fold(Adler::EMPTY, Adler::followed_by);
            assert_eq!(joined, Adler::of(&bytes));
        }
    }
}
