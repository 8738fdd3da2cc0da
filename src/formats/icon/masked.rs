//! A bitmap seen through an AND mask.
//!
//! Where the mask is 1 the screen shows, or is inverted. Inverted pixels are shown black, since
//! I-beams and cross-hairs have no others. But where no masked pixel of a bitmap in full colour is
//! black, its writer has only left the colour there, and nothing is inverted.

use std::io;
use std::sync::OnceLock;

use crate::codec::budget::Input;
use crate::codec::colour_table::{self, PixelValue, RowPacker};
use crate::codec::reader::{DecodeBand, DecodeStream, Decoder, Image, Probe, Resume};
use crate::codec::stored::StoredRows;
use crate::formats::bmp::direct::Alpha;
use crate::image::{BLACK, Band, Pixels, Raster, TRANSPARENT, WHITE, bits};
use crate::source::{Cursor, Source};

pub(super) struct Mask {
    pub and: StoredRows,
    /// The pixels that invert. Without this, they are the white ones.
    pub xor: Option<StoredRows>,
    /// The bitmap's own alpha, which counts instead of the mask if it is used.
    pub alpha: Option<Alpha>,
    /// The bitmap's rows, if they are uncompressed at 24 or 32 bits.
    pub full_colour: Option<StoredRows>,
    /// Why the mask is not whole, if the file's length does not show that.
    pub shortage: Option<String>,
}

impl Mask {
    pub fn new(and: StoredRows) -> Self {
        Self {
            and,
            xor: None,
            alpha: None,
            full_colour: None,
            shortage: None,
        }
    }

    /// Makes `image` show through the mask.
    pub fn apply(mut self, probe: &Probe, image: Image) -> Image {
        let Image {
            mut description,
            decoder,
            damage,
            ..
        } = image;
        let bitmap = description.raster.clone();
        let needed = self.and.len(bitmap.height);
        let found = probe.len().saturating_sub(self.and.offset);
        self.shortage = self.shortage.or_else(|| {
            let offset = self.and.offset;
            (found < needed).then(|| {
                format!("the mask is cut short: it needs {needed} bytes after offset {offset}, found {found}")
            })
        });
        // Only decoding tells whether a bitmap with alpha needs its mask.
        let damage = match &self.shortage {
            Some(_) if self.alpha.is_some() && damage.is_none() => {
                description
                    .note("the mask is short or missing, which is damage if alpha is not used");
                None
            }
            shortage => damage.or(shortage.clone()),
        };
        let (pixels, pixel_values) = Entries::new(&bitmap.pixels);
        description.raster.pixels = pixels;
        let layers = Layers {
            bitmap,
            mask: self,
            pixel_values,
            white_inverts: OnceLock::new(),
        };
        let decoder = match decoder {
            Decoder::Random(inner) => Decoder::random(Masked { inner, layers }),
            Decoder::Sequential(_) | Decoder::Staged(_) => {
                unreachable!("a PNG or JPEG has no mask")
            }
            Decoder::Stream {
                start,
                decoder: inner,
            } => Decoder::stream(start.offset, Masked { inner, layers }),
        };
        Image {
            order: image.order,
            damage,
            ..Image::new(description, decoder)
        }
    }
}

struct Entries {
    /// For each index, if the bitmap has a palette.
    indexed: Vec<PixelValue>,
    black: PixelValue,
    transparent: PixelValue,
}

impl Entries {
    /// Also gives the pixels of the masked picture.
    fn new(bitmap: &Pixels) -> (Pixels, Self) {
        let Some(palette) = bitmap.palette() else {
            let black = colour_table::opaque(BLACK);
            return (
                Pixels::Rgba,
                Self {
                    indexed: Vec::new(),
                    black,
                    transparent: TRANSPARENT,
                },
            );
        };
        let mut colours: Vec<_> = palette.entries().chain([TRANSPARENT]).collect();
        let black = palette
            .iter()
            .position(|&colour| colour == BLACK)
            .unwrap_or_else(|| {
                colours.push(colour_table::opaque(BLACK));
                colours.len() - 1
            });
        let (pixels, indexed) = colour_table::narrowest(colours);
        (
            pixels,
            Self {
                black: indexed[black],
                transparent: indexed[palette.len()],
                indexed,
            },
        )
    }
}

struct Layers {
    bitmap: Raster,
    mask: Mask,
    pixel_values: Entries,
    white_inverts: OnceLock<bool>,
}

impl Layers {
    /// Fills `band` from the same rows of the bitmap, which `decode` gives.
    fn compose<T>(
        &self,
        source: &Input,
        band: &mut Band,
        decode: impl FnOnce(&mut Band) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut bitmap = Band::new(&self.bitmap, band.rows());
        let outcome = decode(&mut bitmap)?;
        bitmap.normalise(&self.bitmap.pixels);
        // What is missing is already white, or unmasked.
        band.findings = bitmap.findings.clone();
        match &self.mask.alpha {
            Some(alpha) if alpha.is_used(source)? => {
                band.bytes_mut().copy_from_slice(bitmap.bytes())
            }
            _ => {
                self.mask_rows(source, &bitmap, band)?;
                self.mask
                    .shortage
                    .iter()
                    .for_each(|cause| band.spoil(cause));
            }
        }
        Ok(outcome)
    }

    fn white_inverts(&self, source: &dyn Source) -> io::Result<bool> {
        let Some(colours) = self.mask.full_colour else {
            return Ok(true);
        };
        if let Some(&known) = self.white_inverts.get() {
            return Ok(known);
        }
        let [mut colour_rows, mut mask_rows] =
            [colours, self.mask.and].map(|rows| Cursor::new(source, rows.offset));
        let mut masked = vec![0; self.bitmap.width as usize];
        let mut has_black = false;
        for _ in 0..self.bitmap.height {
            let mask = mask_rows.take(self.mask.and.stride)?;
            if has_black || mask.len() < self.mask.and.stride {
                break;
            }
            bits::unpack(mask, 1, &mut masked);
            let pixels = colour_rows
                .take(colours.stride)?
                .chunks_exact(colours.depth as usize / 8);
            has_black = pixels
                .zip(&masked)
                .any(|(pixel, &masked)| masked == 1 && pixel[..3] == BLACK);
        }
        Ok(*self.white_inverts.get_or_init(|| has_black))
    }

    fn mask_rows(&self, source: &Input, bitmap: &Band, band: &mut Band) -> io::Result<()> {
        let Mask { and, xor, .. } = &self.mask;
        let width = self.bitmap.width as usize;
        let and_rows = and.read(source, band.rows())?;
        let xor_rows = xor.map(|xor| xor.read(source, band.rows())).transpose()?;
        let white_inverts = self.white_inverts(source)?;
        let mut packer = RowPacker::new(band.width(), band.bits());
        let mut indices = vec![0; width];
        let mut colours = Vec::with_capacity(width);
        for (i, (y, row)) in band.rows().zip(band.rows_mut()).enumerate() {
            let is_set =
                |rows: &[u8], x: usize| rows[i * and.stride + x / 8] & 0x80 >> (x % 8) != 0;
            self.colours(bitmap.row(y), &mut indices, &mut colours);
            let pixel_values = colours.iter().enumerate().map(|(x, &(value, is_white))| {
                let inverts = || {
                    xor_rows
                        .as_ref()
                        .map_or(is_white && white_inverts, |rows| is_set(rows, x))
                };
                match is_set(&and_rows, x) {
                    false => value,
                    true if inverts() => self.pixel_values.black,
                    true => self.pixel_values.transparent,
                }
            });
            packer.fill(row, pixel_values);
        }
        Ok(())
    }

    /// The value for each pixel of a row of the bitmap, and whether it is white.
    fn colours(&self, row: &[u8], indices: &mut [u8], colours: &mut Vec<(PixelValue, bool)>) {
        colours.clear();
        match &self.bitmap.pixels {
            Pixels::Indexed { bits, palette } => {
                bits::unpack(row, *bits, indices);
                let indices = indices.iter().map(|&index| usize::from(index));
                colours
                    .extend(indices.map(|i| (self.pixel_values.indexed[i], palette[i] == WHITE)));
            }
            direct => {
                let pixels = row.chunks_exact(direct.bits() as usize / 8);
                let pixels = pixels.map(|pixel| [pixel[0], pixel[1], pixel[2]]);
                colours
                    .extend(pixels.map(|colour| (colour_table::opaque(colour), colour == WHITE)));
            }
        }
    }

    fn table_bytes(&self) -> usize {
        2 * self.pixel_values.indexed.capacity() * size_of::<PixelValue>()
    }
}

struct Masked<D> {
    inner: D,
    layers: Layers,
}

impl DecodeBand for Masked<Box<dyn DecodeBand>> {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        self.layers
            .compose(source, band, |bitmap| self.inner.decode(source, bitmap))
    }

    fn table_bytes(&self) -> usize {
        self.layers.table_bytes()
    }
}

impl DecodeStream for Masked<Box<dyn DecodeStream>> {
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        self.layers.compose(source, band, |bitmap| {
            self.inner.decode(source, from, bitmap)
        })
    }

    fn table_bytes(&self) -> usize {
        self.layers.table_bytes()
    }
}
