//! What the samples of a pixel stand for.

use std::ops::Range;

use super::compression::Compression;
use super::directory::{Directory, Tag};
use super::ycbcr::YCbCr;
use crate::codec::reader::unsupported;
use crate::error::{Error, Result};
use crate::image::{Colour, Description, Palette, Value};

/// What the first samples are. The lists have the colour for each value of the one sample, or of
/// its high byte.
pub(super) enum Model {
    WhiteIsZero(Vec<Colour>),
    BlackIsZero(Vec<Colour>),
    /// Grey from black with premultiplied alpha, as in the earliest icons of NeXT.
    Next(Vec<Colour>),
    Palette(Vec<Colour>),
    Rgb,
    Cmyk,
    YCbCr(Box<YCbCr>),
    /// The decoder of JPEG makes RGB of it.
    YCbCrInJpeg,
}

impl Model {
    /// For pixels that have `count` samples of so many `bits`.
    pub fn of(
        directory: &Directory,
        count: u32,
        bits: u32,
        compression: Compression,
        description: &mut Description,
    ) -> Result<Self> {
        let is_fax = matches!(compression, Compression::Fax(_));
        let is_jpeg = compression == Compression::Jpeg;
        let assumed = if count >= 3 { 2 } else { u32::from(!is_fax) };
        let stated = directory.number(Tag::PhotometricInterpretation)?;
        if stated.is_none() {
            description.note("there is no PhotometricInterpretation; the one given is assumed");
        }
        let photometric = stated.unwrap_or(assumed);
        let named = Value::named(photometric, name(photometric, count));
        description.field("PhotometricInterpretation", named.clone());
        let grey = Palette::grey_ramp(bits.min(8));
        let expected = match (photometric, count, bits) {
            (0, ..) => return Ok(Self::WhiteIsZero(grey.reversed().to_vec())),
            (1, ..) => return Ok(Self::BlackIsZero(grey.to_vec())),
            (2, 3.., _) => return Ok(Self::Rgb),
            (3, ..) if is_jpeg => "grey, RGB, CMYK or YCbCr in a JPEG",
            (3, ..) => return Ok(Self::Palette(colour_map(directory, bits)?)),
            (5, 2, _) => return Ok(Self::Next(grey.to_vec())),
            (5, 4.., 8 | 16) => return Self::cmyk(directory, description),
            (6, 1, _) if is_jpeg => return Ok(Self::BlackIsZero(grey.to_vec())),
            (6, 3, _) if is_jpeg => return Ok(Self::YCbCrInJpeg),
            (6, 3, 8) => return Ok(Self::YCbCr(Box::new(YCbCr::of(directory, description)?))),
            (2, ..) => "3 samples or more",
            (5, ..) => "4 samples or more, of 8 or 16 bits",
            (6, ..) => "3 samples of 8 bits",
            _ => "grey, a palette, RGB, CMYK or YCbCr",
        };
        Err(unsupported(
            format_args!("PhotometricInterpretation {named} with {count} samples of {bits} bits"),
            expected,
        ))
    }

    fn cmyk(directory: &Directory, description: &mut Description) -> Result<Self> {
        if let Some(set) = directory.number(Tag::InkSet)?.filter(|&set| set != 1) {
            return Err(unsupported(format_args!("InkSet {set}"), "1 (CMYK)"));
        }
        description.note("the inks are converted to RGB without a colour profile");
        Ok(Self::Cmyk)
    }

    /// How many samples make a colour.
    pub fn samples(&self) -> u32 {
        match self {
            Self::Rgb | Self::YCbCr(_) | Self::YCbCrInJpeg => 3,
            Self::Cmyk => 4,
            _ => 1,
        }
    }

    /// Its list of colours, which is empty if a colour has several samples.
    pub fn colours(&self) -> &[Colour] {
        match self {
            Self::WhiteIsZero(colours)
            | Self::BlackIsZero(colours)
            | Self::Next(colours)
            | Self::Palette(colours) => colours,
            Self::Rgb | Self::Cmyk | Self::YCbCr(_) | Self::YCbCrInJpeg => &[],
        }
    }
}

fn name(photometric: u32, count: u32) -> &'static str {
    match photometric {
        0 => "WhiteIsZero",
        1 => "BlackIsZero",
        2 => "RGB",
        3 => "palette",
        5 if count == 2 => "NeXT's grey and alpha",
        5 => "CMYK",
        6 => "YCbCr",
        8 => "Lab",
        _ => "unknown",
    }
}

#[derive(Clone, Copy)]
pub(super) struct Alpha {
    /// Its place among the samples of a pixel.
    pub sample: usize,
    pub is_premultiplied: bool,
}

impl Alpha {
    /// The first of the `extra` samples that `ExtraSamples` does not call unspecified. Without that
    /// tag it is the first of them all.
    pub fn among(extra: Range<u32>, directory: &Directory, model: &Model) -> Result<Option<Self>> {
        const UNSPECIFIED: u32 = 0;
        const ASSOCIATED: u32 = 1;
        if extra.is_empty() {
            return Ok(None);
        }
        let kinds = directory.numbers(Tag::ExtraSamples, extra.len() as u64)?;
        let is_next = matches!(model, Model::Next(_));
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
