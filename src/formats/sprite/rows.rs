//! The rows of a sprite, and those of its mask.

use std::io;
use std::sync::OnceLock;

use super::header::Header;
use super::mode::{MaskForm, Mode};
use crate::codec::budget::Input;
use crate::codec::colour_table::MaskedTable;
use crate::codec::reader::DecodeBand;
use crate::codec::stored::{StoredRows, cut_short};
use crate::image::{Band, Colour, Pixels, Size, bits};
use crate::source::{Cursor, Source};

pub(super) struct SpriteRows {
    size: Size,
    image: StoredRows,
    mask: Option<(StoredRows, MaskForm)>,
    colouring: Colouring,
}

enum Colouring {
    /// Indices that are opaque or clear.
    Table(MaskedTable),
    /// Indices with any alpha.
    Palette(Vec<Colour>),
    /// With red lowest.
    Rgb555,
    /// Three bytes and a spare one. Whether that is alpha is known once it has been looked at.
    Bytes { has_alpha: OnceLock<bool> },
}

impl SpriteRows {
    /// Also gives what the decoded rows have.
    pub fn new(header: &Header, mode: Mode, size: Size, colours: Vec<Colour>) -> (Pixels, Self) {
        let image = StoredRows {
            offset: header.image_offset(),
            stride: header.stride as usize,
            depth: mode.depth,
            lead: header.first_bit,
        };
        let mask_rows = |offset| match mode.mask_form {
            MaskForm::LikeImage => StoredRows { offset, ..image },
            MaskForm::Bits => StoredRows::padded(offset, size.width, 1, 4),
            MaskForm::Alpha => StoredRows::padded(offset, size.width, 8, 4),
        };
        let mask = header
            .mask_offset()
            .map(|offset| (mask_rows(offset), mode.mask_form));
        let (pixels, colouring) = match (mode.depth, mask) {
            (..=8, Some((_, MaskForm::Alpha))) => (Pixels::Rgba, Colouring::Palette(colours)),
            (..=8, _) => {
                let (pixels, table) = MaskedTable::new(&colours, mask.is_some());
                (pixels, Colouring::Table(table))
            }
            (16, None) => (Pixels::Rgb, Colouring::Rgb555),
            (16, Some(_)) => (Pixels::Rgba, Colouring::Rgb555),
            _ => {
                let has_alpha = mask.map_or_else(OnceLock::new, |_| false.into());
                (Pixels::Rgba, Colouring::Bytes { has_alpha })
            }
        };
        let rows = Self {
            size,
            image,
            mask,
            colouring,
        };
        (pixels, rows)
    }

    pub fn mask_name(&self) -> &'static str {
        match self.mask {
            None => "no",
            Some((_, MaskForm::Alpha)) => "alpha",
            Some(_) => "yes",
        }
    }

    /// The offset and the length of the image, and of any mask.
    pub fn extents(&self) -> impl Iterator<Item = (u64, u64)> {
        let mask = self.mask.map(|(rows, _)| rows);
        let all = [self.image].into_iter().chain(mask);
        all.map(|rows| (rows.offset, rows.len(self.size.height)))
    }

    /// Whether the spare byte of some pixel is neither 0 nor 255. Programs that mean nothing by it
    /// leave either.
    fn uses_spare_byte(&self, file: &Input) -> io::Result<bool> {
        let end = self.image.after(self.size.height).offset.min(file.len());
        let mut cursor = Cursor::between(file, self.image.offset, end);
        let mut values = vec![0; self.size.width as usize];
        while cursor.offset() < end {
            unpack(cursor.take(self.image.stride)?, self.image, &mut values);
            if values.iter().any(|value| !matches!(value >> 24, 0 | 255)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_own_alpha(&self, file: &Input) -> io::Result<bool> {
        let Colouring::Bytes { has_alpha } = &self.colouring else {
            return Ok(false);
        };
        if let Some(&known) = has_alpha.get() {
            return Ok(known);
        }
        let is_used = self.uses_spare_byte(file)?;
        Ok(*has_alpha.get_or_init(|| is_used))
    }

    /// The alpha of each pixel in `band`. Where the file lacks the mask, the image shows.
    fn alphas(&self, file: &Input, band: &mut Band) -> io::Result<Vec<u8>> {
        let width = self.size.width as usize;
        let mut alphas = file.buffer(width * band.rows().len())?;
        alphas.fill(u8::MAX);
        let Some((mask, form)) = self.mask else {
            return Ok(alphas);
        };
        let mut cursor = Cursor::between(
            file,
            mask.after(band.rows().start).offset,
            mask.after(band.rows().end).offset,
        );
        let mut values = vec![0; width];
        for row in alphas.chunks_mut(width) {
            let stored = cursor.take(mask.stride)?;
            if stored.len() < mask.stride {
                band.spoil(cut_short(file));
                break;
            }
            unpack(stored, mask, &mut values);
            for (alpha, &value) in row.iter_mut().zip(&values) {
                if form == MaskForm::Alpha || value == 0 {
                    *alpha = value as u8;
                }
            }
        }
        Ok(alphas)
    }
}

impl DecodeBand for SpriteRows {
    fn decode(&self, file: &Input, band: &mut Band) -> io::Result<()> {
        let width = self.size.width as usize;
        let has_own_alpha = self.has_own_alpha(file)?;
        let mut alphas = self.alphas(file, band)?;
        let mut alphas = alphas.chunks_mut(width);
        let mut values = vec![0; width];
        self.image.decode(file, band, |stored, row| {
            let Some(alphas) = alphas.next() else {
                return;
            };
            unpack(stored, self.image, &mut values);
            if has_own_alpha {
                for (alpha, value) in alphas.iter_mut().zip(&values) {
                    *alpha = (value >> 24) as u8;
                }
            }
            self.colouring.fill(&values, alphas, row);
        })
    }

    fn table_bytes(&self) -> usize {
        match &self.colouring {
            Colouring::Table(table) => table.table_bytes(),
            Colouring::Palette(colours) => size_of_val(&**colours),
            Colouring::Rgb555 | Colouring::Bytes { .. } => 0,
        }
    }
}

impl Colouring {
    fn fill(&self, values: &[u32], alphas: &[u8], row: &mut [u8]) {
        match self {
            Self::Table(table) => {
                let indices = Vec::from_iter(values.iter().map(|&value| value as u8));
                table.fill(&indices, alphas, row);
            }
            Self::Palette(colours) => {
                fill_with(values, alphas, row, |index| colours[index as usize])
            }
            Self::Rgb555 => fill_with(values, alphas, row, |value| {
                [0, 5, 10].map(|shift| bits::scale(value >> shift & 31, 5))
            }),
            Self::Bytes { .. } => fill_with(values, alphas, row, |value| {
                [0, 8, 16].map(|shift| (value >> shift) as u8)
            }),
        }
    }
}

/// Fills a `row` of RGB or of RGBA.
fn fill_with(values: &[u32], alphas: &[u8], row: &mut [u8], colour: impl Fn(u32) -> Colour) {
    let pixel_len = row.len() / values.len();
    for (pixel, (&value, &alpha)) in row.chunks_mut(pixel_len).zip(values.iter().zip(alphas)) {
        let [red, green, blue] = colour(value);
        pixel.copy_from_slice(&[red, green, blue, alpha][..pixel_len]);
    }
}

/// Fills `values` with the pixels in one of `rows`. Those that `stored` lacks are 0.
fn unpack(stored: &[u8], rows: StoredRows, values: &mut [u32]) {
    let depth = rows.depth as usize;
    let largest = (1u64 << depth) - 1;
    for (x, value) in values.iter_mut().enumerate() {
        let bit = rows.lead as usize + x * depth;
        let rest = stored.get(bit / 8..).unwrap_or_default();
        let bytes = rest
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)));
        *value = (u64::from_le_bytes(bytes) >> (bit % 8) & largest) as u32;
    }
}
