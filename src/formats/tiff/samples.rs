//! What the samples of a pixel stand for.

use std::ops::Range;

use super::directory::{Directory, Tag};
use crate::codec::bytes::ByteOrder;
use crate::codec::masks::unpremultiply;
use crate::codec::planes;
use crate::codec::reader::unsupported;
use crate::error::{Error, Result};
use crate::image::{Colour, Description, Palette, Pixels, Value, bits};

const MOST_SAMPLES: u32 = 8;

#[derive(Clone, Copy)]
struct Alpha {
    /// Its place among the samples of a pixel.
    sample: usize,
    is_premultiplied: bool,
}

impl Alpha {
    /// The first of the `extra` samples that `ExtraSamples` does not call unspecified. Without that
    /// tag it is the first of them all.
    fn among(extra: Range<u32>, directory: &Directory, is_next: bool) -> Result<Option<Self>> {
        const UNSPECIFIED: u32 = 0;
        const ASSOCIATED: u32 = 1;
        if extra.is_empty() {
            return Ok(None);
        }
        let kinds = directory.numbers(Tag::ExtraSamples, extra.len() as u64)?;
        if is_next || kinds.is_empty() {
            return Ok(Some(Self {
                sample: extra.start as usize,
                is_premultiplied: is_next,
            }));
        }
        let first = extra.zip(kinds).find(|&(_, kind)| kind != UNSPECIFIED);
        Ok(first.map(|(sample, kind)| Self {
            sample: sample as usize,
            is_premultiplied: kind == ASSOCIATED,
        }))
    }
}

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
    /// The colour for each value of the first sample, or of its high byte. Empty for RGB.
    colours: Vec<Colour>,
    alpha: Option<Alpha>,
}

impl Samples {
    /// Says in `description` what the pixels become.
    pub fn new(directory: &Directory, is_fax: bool, description: &mut Description) -> Result<Self> {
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
        let assumed = if count >= 3 { 2 } else { u32::from(!is_fax) };
        let photometric = directory
            .number(Tag::PhotometricInterpretation)?
            .unwrap_or(assumed);
        let grey = Palette::grey_ramp(bits.min(8));
        let (name, colours) = match (photometric, count) {
            (0, _) => ("WhiteIsZero", grey.reversed().to_vec()),
            (1, _) => ("BlackIsZero", grey.to_vec()),
            (2, 3..) => ("RGB", Vec::new()),
            (3, _) => ("palette", colour_map(directory, bits)?),
            (5, 2) => ("NeXT's grey and alpha", grey.to_vec()),
            _ => {
                let name = [(2, "RGB"), (5, "CMYK"), (6, "YCbCr"), (8, "Lab")]
                    .into_iter()
                    .find(|&(number, _)| number == photometric);
                let named = Value::named(photometric, name.map_or("unknown", |(_, name)| name));
                return Err(unsupported(
                    format_args!("PhotometricInterpretation {named} with {count} samples"),
                    "grey, a palette or RGB",
                ));
            }
        };
        let colour_samples = if colours.is_empty() { 3 } else { 1 };
        let alpha = Alpha::among(colour_samples..count, directory, photometric == 5)?;
        let is_planar = count > 1 && directory.number(Tag::PlanarConfiguration)? == Some(2);
        description.field("PhotometricInterpretation", Value::named(photometric, name));
        description.field("BitsPerSample", bits);
        description.field("SamplesPerPixel", count);
        description.field("PlanarConfiguration", 1 + u32::from(is_planar));
        description.depth = bits * count;
        description.narrowed = bits > 8 && photometric != 3;
        description.raster.pixels = match (alpha, colours.len()) {
            (Some(_), _) => Pixels::Rgba,
            (None, 1..=256) => Pixels::Indexed {
                bits: bits.min(8),
                palette: Palette::new(colours.clone()),
            },
            (None, _) => Pixels::Rgb,
        };
        Ok(Self {
            order: directory.order,
            bits,
            count: count as usize,
            is_planar,
            colours,
            alpha,
        })
    }

    fn colour_samples(&self) -> usize {
        if self.colours.is_empty() { 3 } else { 1 }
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

    fn in_chunk(&self) -> usize {
        if self.is_planar { 1 } else { self.count }
    }

    /// The bits that a chunk has of each pixel.
    pub fn chunk_bits(&self) -> u32 {
        self.bits * self.in_chunk() as u32
    }

    pub fn table_bytes(&self) -> usize {
        size_of_val(&*self.colours)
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
            SampleConversion::BySample => self.convert_any(stored, width, row),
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
        let is_direct = self.colours.is_empty() && self.bits == 8 && !is_premultiplied;
        if self.in_chunk() == self.used() && (is_direct || (self.is_indexed() && self.bits <= 8)) {
            SampleConversion::Copy
        } else if self.is_planar && is_direct {
            SampleConversion::Interleave
        } else {
            SampleConversion::BySample
        }
    }

    fn is_indexed(&self) -> bool {
        self.alpha.is_none() && (1..=256).contains(&self.colours.len())
    }

    fn convert_any(&self, stored: &[&[u8]], width: usize, row: &mut [u8]) {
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
            usize::from(if self.bits == 16 && self.colours.len() <= 256 {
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
            let colour @ [r, g, b] = if self.colours.is_empty() {
                [0, 1, 2].map(|which| level(sample(x, which)))
            } else {
                self.colours[index(x)]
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

/// All reds, then greens, then blues. Some writers give them eight bits instead of sixteen.
fn colour_map(directory: &Directory, bits: u32) -> Result<Vec<Colour>> {
    let count = 1usize << bits;
    let stored = directory
        .values(Tag::ColorMap)
        .ok_or_else(|| directory.lacks(Tag::ColorMap))?
        .count;
    // A map may be longer than the samples can index.
    let column = (stored / 3).min(1 << 16) as usize;
    if column < count {
        return Err(Error::Damaged(format!(
            "the ColorMap has {stored} values; expected {}",
            3 * count
        )));
    }
    let values = directory.numbers(Tag::ColorMap, 3 * column as u64)?;
    let shift = if values.iter().all(|&value| value < 256) {
        0
    } else {
        8
    };
    Ok((0..count)
        .map(|index| [0, 1, 2].map(|which| (values[which * column + index] >> shift) as u8))
        .collect())
}
