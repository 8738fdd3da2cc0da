//! Pixels that are looked up in a table of any length. They stay indexed if its colours fit.

use std::collections::HashMap;

use crate::image::{Colour, Palette, Pixels, TRANSPARENT, bits};

/// Red, green, blue and alpha.
pub(crate) type Rgba = [u8; 4];

/// A pixel as a row holds it, in its first one, three or four bytes. It is all zeros only if it
/// stands for a colour that is.
pub(crate) type PixelValue = [u8; 4];

pub(crate) fn opaque([r, g, b]: [u8; 3]) -> Rgba {
    [r, g, b, 255]
}

/// The narrowest pixels that hold `colours`, of which there is at least one, and the value for each.
pub(crate) fn narrowest(colours: Vec<Rgba>) -> (Pixels, Vec<PixelValue>) {
    let indexed = match colours.len() {
        ..=256 => Some((colours.clone(), (0..=255).take(colours.len()).collect())),
        _ => distinct(&colours),
    };
    match indexed {
        Some((entries, indices)) => {
            let bits = bits::for_indices(entries.len());
            let palette = Palette::with_alpha(entries);
            let pixel_values = indices
                .into_iter()
                .map(|index| [index, 0, 0, 255])
                .collect();
            (Pixels::Indexed { bits, palette }, pixel_values)
        }
        None if colours.iter().all(|colour| colour[3] == 255) => (Pixels::Rgb, colours),
        None => (Pixels::Rgba, colours),
    }
}

/// The different colours, and the index of each of `colours` among them, unless they are over 256.
fn distinct(colours: &[Rgba]) -> Option<(Vec<Rgba>, Vec<u8>)> {
    let mut entries = Vec::new();
    let mut known = HashMap::new();
    let mut index = |&colour: &Rgba| {
        let index = *known.entry(colour).or_insert_with(|| {
            entries.push(colour);
            entries.len() - 1
        });
        u8::try_from(index).ok()
    };
    let indices = colours.iter().map(&mut index).collect::<Option<_>>()?;
    Some((entries, indices))
}

/// The colours of indices that a mask may hide.
pub(crate) struct MaskedTable {
    /// One for each index, and then one for what is hidden, if anything can be.
    pixel_values: Vec<PixelValue>,
    bits: u32,
}

impl MaskedTable {
    /// Also gives the narrowest pixels for it. There is a colour for every index that can occur.
    pub fn new(colours: &[Colour], has_mask: bool) -> (Pixels, Self) {
        let entries = colours.iter().copied().map(opaque);
        let (pixels, pixel_values) =
            narrowest(entries.chain(has_mask.then_some(TRANSPARENT)).collect());
        let bits = pixels.bits();
        (pixels, Self { pixel_values, bits })
    }

    /// Fills `row` from a byte for each pixel in `indices` and in `mask`, where 0 hides it.
    pub fn fill(&self, indices: &[u8], mask: &[u8], row: &mut [u8]) {
        let hidden = self.pixel_values.len() - 1;
        let value = |(&index, &mask): (&u8, &u8)| match mask {
            0 => self.pixel_values[hidden],
            _ => self.pixel_values[usize::from(index)],
        };
        let mut packer = RowPacker::new(indices.len() as u32, self.bits);
        packer.fill(row, indices.iter().zip(mask).map(value));
    }

    pub fn table_bytes(&self) -> usize {
        self.pixel_values.capacity() * size_of::<PixelValue>()
    }
}

/// Fills rows of one raster with pixel values.
pub(crate) struct RowPacker {
    bits: u32,
    /// A row at a byte a pixel, if its pixels are narrower.
    line: Vec<u8>,
}

impl RowPacker {
    pub fn new(width: u32, bits: u32) -> Self {
        Self {
            bits,
            line: vec![0; if bits < 8 { width as usize } else { 0 }],
        }
    }

    // Inlined, whatever the caller's iterator notes on the way stays in a register.
    #[inline(always)]
    pub fn fill(&mut self, row: &mut [u8], pixel_values: impl Iterator<Item = PixelValue>) {
        match self.bits {
            ..8 => {
                fill::<1>(&mut self.line, pixel_values);
                bits::pack(&self.line, self.bits, row);
            }
            8 => fill::<1>(row, pixel_values),
            24 => fill::<3>(row, pixel_values),
            _ => fill::<4>(row, pixel_values),
        }
    }
}

#[inline]
fn fill<const LEN: usize>(row: &mut [u8], pixel_values: impl Iterator<Item = PixelValue>) {
    for (out, value) in row.as_chunks_mut::<LEN>().0.iter_mut().zip(pixel_values) {
        out.copy_from_slice(&value[..LEN]);
    }
}
