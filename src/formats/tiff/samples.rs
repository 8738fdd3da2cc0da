//! How the samples of a pixel are stored, and turning rows of them into pixels.

use std::borrow::Cow;

use super::cmyk;
use super::compression::Compression;
use super::directory::{Directory, Tag};
use super::photometric::{Alpha, Model};
use super::ycbcr::Subsampling;
use crate::codec::bytes::ByteOrder;
use crate::codec::masks::unpremultiply;
use crate::codec::planes;
use crate::codec::reader::unsupported;
use crate::error::Result;
use crate::image::{Description, Palette, Pixels, bits};

/// How often a byte counts as unpacked if colours are converted, which is charged as that too.
pub(super) const PASSES_WITH_CONVERSION: u64 = 8;

const MOST_SAMPLES: u32 = 8;

/// How stored rows become pixels.
#[derive(PartialEq, Eq)]
enum SampleConversion {
    Copy,
    Interleave,
    BySample,
}

pub(super) struct Samples {
    order: ByteOrder,
    /// In each sample.
    pub bits: u32,
    /// In each pixel, with those that are ignored.
    count: usize,
    /// Whether each has chunks of its own.
    is_planar: bool,
    pub subsampling: Subsampling,
    pub model: Model,
    alpha: Option<Alpha>,
}

impl Samples {
    /// Says in `description` what the pixels become.
    pub fn new(
        directory: &Directory,
        compression: Compression,
        description: &mut Description,
    ) -> Result<Self> {
        let count = directory.number(Tag::SamplesPerPixel)?.unwrap_or(1);
        if !(1..=MOST_SAMPLES).contains(&count) {
            return Err(unsupported(
                format_args!("SamplesPerPixel {count}"),
                "1 to 8",
            ));
        }
        if let Some(format) = directory
            .number(Tag::SampleFormat)?
            .filter(|format| !matches!(format, 1 | 4))
        {
            return Err(unsupported(
                format_args!("SampleFormat {format}"),
                "unsigned integers",
            ));
        }
        let widths = directory.numbers(Tag::BitsPerSample, count.into())?;
        let bits = widths.first().copied().unwrap_or(1);
        if !matches!(bits, 1 | 2 | 4 | 8 | 16) || widths.iter().any(|&width| width != bits) {
            return Err(unsupported(
                format_args!("BitsPerSample {widths:?}"),
                "1, 2, 4, 8 or 16, alike for all samples",
            ));
        }
        let model = Model::of(directory, count, bits, compression, description)?;
        let alpha = Alpha::among(model.samples()..count, directory, &model)?;
        let is_planar = count > 1 && directory.number(Tag::PlanarConfiguration)? == Some(2);
        description.field("BitsPerSample", bits);
        description.field("SamplesPerPixel", count);
        description.field("PlanarConfiguration", 1 + u32::from(is_planar));
        let subsampling = match model {
            Model::YCbCr(_) => Subsampling::of(directory, description)?,
            _ => Subsampling::NONE,
        };
        if is_planar && !subsampling.is_none() {
            return Err(unsupported(
                "subsampled YCbCr in separate planes",
                "a YCbCrSubSampling of 1 1",
            ));
        }
        let colours = model.colours();
        description.depth = bits * count;
        description.narrowed = bits > 8 && !matches!(model, Model::Palette(_));
        description.raster.pixels = match (alpha, colours.len()) {
            (Some(_), _) => Pixels::Rgba,
            (None, 1..=256) => Pixels::Indexed {
                bits: bits.min(8),
                palette: Palette::new(colours.to_vec()),
            },
            (None, _) => Pixels::Rgb,
        };
        Ok(Self {
            order: directory.order,
            bits,
            count: count as usize,
            is_planar,
            subsampling,
            model,
            alpha,
        })
    }

    fn colour_samples(&self) -> usize {
        self.model.samples() as usize
    }

    /// How many of a pixel's samples matter.
    fn used(&self) -> usize {
        self.colour_samples() + usize::from(self.alpha.is_some())
    }

    /// The numbers of the planes that a pixel is read from, in rising order. There is at least one.
    pub fn planes(&self) -> Vec<usize> {
        if !self.is_planar {
            return vec![0];
        }
        (0..self.colour_samples())
            .chain(self.alpha.map(|alpha| alpha.sample))
            .collect()
    }

    pub fn last_plane(&self) -> usize {
        self.planes().pop().unwrap_or(0)
    }

    /// The samples that a chunk has of each pixel.
    pub fn in_chunk(&self) -> usize {
        if self.is_planar { 1 } else { self.count }
    }

    /// The bits that a chunk has of each pixel.
    pub fn chunk_bits(&self) -> u32 {
        self.bits * self.in_chunk() as u32
    }

    pub fn table_bytes(&self) -> usize {
        size_of_val(self.model.colours())
    }

    /// Turns a row of differences into samples.
    pub fn accumulate(&self, row: &mut [u8]) {
        fn by<const N: usize>(row: &mut [u8]) {
            let mut left = [0u8; N];
            for pixel in row.as_chunks_mut::<N>().0 {
                left = std::array::from_fn(|sample| pixel[sample].wrapping_add(left[sample]));
                *pixel = left;
            }
        }
        match (self.bits, self.in_chunk()) {
            (8, 1) => by::<1>(row),
            (8, 3) => by::<3>(row),
            (8, 4) => by::<4>(row),
            (8, step) => {
                (step..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - step]))
            }
            (_, step) => {
                let words = row.as_chunks_mut::<2>().0;
                for at in step..words.len() {
                    let sum = self
                        .order
                        .u16(words[at])
                        .wrapping_add(self.order.u16(words[at - step]));
                    words[at] = if self.order == ByteOrder::Big {
                        sum.to_be_bytes()
                    } else {
                        sum.to_le_bytes()
                    };
                }
            }
        }
    }

    /// Fills `row` with `width` pixels, from the same row of each plane.
    pub fn convert(&self, stored: &[&[u8]], width: usize, row: &mut [u8]) {
        match self.conversion() {
            SampleConversion::Copy => row.copy_from_slice(&stored[0][..row.len()]),
            SampleConversion::Interleave => planes::interleave(stored, row),
            SampleConversion::BySample => match (&self.model, self.alpha) {
                (Model::YCbCr(ycbcr), _) => ycbcr.to_rgb(&self.levels(stored, width), row),
                (Model::Cmyk, None) => cmyk::to_rgb(&self.levels(stored, width), row),
                (Model::Cmyk, Some(alpha)) => {
                    cmyk::to_rgba(&self.levels(stored, width), alpha.is_premultiplied, row)
                }
                _ => self.convert_any(stored, width, row),
            },
        }
    }

    /// The work of converting `width` pixels, as bytes unpacked.
    pub fn conversion_cost(&self, width: usize) -> u64 {
        const COST_A_ROW: usize = 16;
        const COST_A_SAMPLE: usize = 4;
        let samples = if self.conversion() == SampleConversion::BySample {
            self.count * width
        } else {
            0
        };
        (COST_A_ROW + COST_A_SAMPLE * samples) as u64
    }

    fn conversion(&self) -> SampleConversion {
        let is_premultiplied = self.alpha.is_some_and(|alpha| alpha.is_premultiplied);
        let is_direct = matches!(self.model, Model::Rgb | Model::YCbCrInJpeg)
            && self.bits == 8
            && !is_premultiplied;
        if self.in_chunk() == self.used() && (is_direct || (self.is_indexed() && self.bits <= 8)) {
            SampleConversion::Copy
        } else if self.is_planar && is_direct {
            SampleConversion::Interleave
        } else {
            SampleConversion::BySample
        }
    }

    fn is_indexed(&self) -> bool {
        self.alpha.is_none() && (1..=256).contains(&self.model.colours().len())
    }

    /// The samples that matter of `width` pixels, a byte each and pixel by pixel. They are stored
    /// with 8 or 16 bits.
    fn levels<'a>(&self, stored: &[&'a [u8]], width: usize) -> Cow<'a, [u8]> {
        let used = self.used();
        if self.bits == 8 && self.in_chunk() == used {
            return stored[0].into();
        }
        let sample_len = self.bits as usize / 8;
        let high_byte = usize::from(self.bits == 16 && self.order == ByteOrder::Little);
        let mut levels = vec![0; width * used];
        for which in 0..used {
            let (plane, place) = match self.alpha {
                _ if self.is_planar => (which, 0),
                Some(alpha) if which == self.colour_samples() => (0, alpha.sample),
                _ => (0, which),
            };
            let stored_pixels = stored[plane].chunks_exact(self.in_chunk() * sample_len);
            for (pixel, stored) in levels.chunks_exact_mut(used).zip(stored_pixels) {
                pixel[which] = stored[place * sample_len + high_byte];
            }
        }
        levels.into()
    }

    fn convert_any(&self, stored: &[&[u8]], width: usize, row: &mut [u8]) {
        let colours = self.model.colours();
        let step = self.in_chunk();
        let planes = Vec::from_iter(
            stored
                .iter()
                .map(|stored| self.values(stored, width * step)),
        );
        let sample = |x: usize, which: usize| {
            if self.is_planar {
                planes[which][x]
            } else {
                planes[0][x * step + which]
            }
        };
        let level = |value: u16| {
            if self.bits == 16 {
                (value >> 8) as u8
            } else {
                bits::scale(value.into(), self.bits)
            }
        };
        let index = |x| {
            usize::from(if self.bits == 16 && colours.len() <= 256 {
                sample(x, 0) >> 8
            } else {
                sample(x, 0)
            })
        };
        if self.is_indexed() {
            return bits::pack(
                &Vec::from_iter((0..width).map(|x| index(x) as u8)),
                self.bits.min(8),
                row,
            );
        }
        for (x, pixel) in row
            .chunks_exact_mut(3 + usize::from(self.alpha.is_some()))
            .enumerate()
        {
            let colour @ [r, g, b] = if colours.is_empty() {
                [0, 1, 2].map(|which| level(sample(x, which)))
            } else {
                colours[index(x)]
            };
            let Some(alpha) = self.alpha else {
                pixel.copy_from_slice(&colour);
                continue;
            };
            // Of separate planes, only those that matter have been read.
            let which = if self.is_planar {
                self.colour_samples()
            } else {
                alpha.sample
            };
            let opacity = level(sample(x, which));
            if alpha.is_premultiplied {
                pixel.copy_from_slice(&unpremultiply(colour, opacity));
            } else {
                pixel.copy_from_slice(&[r, g, b, opacity]);
            }
        }
    }

    /// The first `count` samples of a stored row.
    fn values(&self, stored: &[u8], count: usize) -> Vec<u16> {
        if self.bits == 16 {
            return stored.as_chunks().0[..count]
                .iter()
                .map(|&word| self.order.u16(word))
                .collect();
        }
        let mut bytes = vec![0; count];
        bits::unpack(stored, self.bits, &mut bytes);
        bytes.into_iter().map(u16::from).collect()
    }
}
