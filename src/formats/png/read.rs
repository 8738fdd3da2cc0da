//! Reading PNG, as a file or inside a BMP or an icon. Palettes and greys stay indexed.

use std::io;

use png::{BitDepth, ColorType, DecodingError, Info, Reader, Transformations};

use crate::codec::library::{self, Stream, Verdict};
use crate::codec::profile;
use crate::codec::reader::{DecodeBand, Decoder, Found, Image, Probe};
use crate::error::{Error, Result};
use crate::image::{Band, Description, Palette, Pixels, Value};
use crate::source::{Cursor, Source};

pub(in crate::formats) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// Whether an embedded colour profile is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Profile {
    Keep,
    Skip,
}

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let is_png = probe.head.starts_with(SIGNATURE);
    Ok(is_png.then(|| image(probe, 0, Profile::Keep)).into_iter().collect())
}

/// Describes the PNG at `offset`.
pub(in crate::formats) fn image(probe: &Probe, offset: u64, profile: Profile) -> Result<Image> {
    let stream = Stream { name: "PNG", offset };
    let described = stream.read(probe, |cursor| {
        let mut decoder = png::Decoder::new(cursor);
        let (width, height) = decoder.read_header_info().map_err(complaint)?.size();
        Ok(match library::raster(probe, width.into(), height.into(), Pixels::Rgb) {
            Ok(raster) => {
                let reader = read_info(decoder, profile)?;
                let mut description = Description::new("png", 0, raster);
                description.raster.pixels = pixels(&reader)?;
                describe(reader.info(), &mut description);
                Ok(description)
            }
            Err(over_limit) => Err(over_limit),
        })
    })?;
    let description = described.map_err(Error::Damaged)??;
    Ok(Image::new(description, Decoder::Whole(Box::new(Png(stream)))))
}

fn complaint(error: DecodingError) -> String {
    match error {
        DecodingError::IoError(_) => "it is cut short".into(),
        error => error.to_string(),
    }
}

/// Reads up to the pixels, and has them given as [`pixels`] says.
fn read_info(mut decoder: png::Decoder<Cursor>, profile: Profile) -> Verdict<Reader<Cursor>> {
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(profile == Profile::Skip);
    let header = decoder.read_header_info().map_err(complaint)?;
    if header.bits_per_pixel() > 8 {
        decoder.set_transformations(Transformations::normalize_to_color8());
    }
    decoder.read_info().map_err(complaint)
}

fn pixels(reader: &Reader<Cursor>) -> Verdict<Pixels> {
    let (colour_type, depth) = reader.output_color_type();
    let (bits, transparency) = (depth as u32, reader.info().trns.as_deref().unwrap_or(&[]));
    let entries: Vec<[u8; 4]> = match colour_type {
        ColorType::Rgb => return Ok(Pixels::Rgb),
        ColorType::Rgba | ColorType::GrayscaleAlpha => return Ok(Pixels::Rgba),
        ColorType::Grayscale => {
            let alpha = |level: u8| if transparency == [level] { 0 } else { 255 };
            let ramp = Palette::grey_ramp(bits);
            ramp.iter().zip(0..=255).map(|(&[r, g, b], level)| [r, g, b, alpha(level)]).collect()
        }
        ColorType::Indexed => {
            let colours = reader.info().palette.as_deref().unwrap_or(&[]).as_chunks().0;
            let alphas = transparency.iter().copied().chain(std::iter::repeat(255));
            colours.iter().zip(alphas).take(1 << bits).map(|(&[r, g, b], a)| [r, g, b, a]).collect()
        }
    };
    if entries.is_empty() {
        return Err("its pixels are indices, and it has no palette".into());
    }
    Ok(Pixels::Indexed { bits, palette: Palette::with_alpha(entries) })
}

fn describe(info: &Info, description: &mut Description) {
    let colour_type = match info.color_type {
        ColorType::Grayscale => "greyscale",
        ColorType::Rgb => "truecolour",
        ColorType::Indexed => "indexed-colour",
        ColorType::GrayscaleAlpha => "greyscale with alpha",
        ColorType::Rgba => "truecolour with alpha",
    };
    description.depth = info.bits_per_pixel() as u32;
    description.narrowed = info.bit_depth == BitDepth::Sixteen;
    description.field("bit-depth", info.bit_depth as u32);
    description.field("colour-type", Value::named(info.color_type as u8, colour_type));
    description.field("interlaced", if info.interlaced { "yes" } else { "no" });
    description.resolution = info
        .pixel_dims
        .filter(|dimensions| dimensions.unit == png::Unit::Meter)
        .map(|dimensions| [dimensions.xppu, dimensions.yppu])
        .filter(|both| both.iter().all(|&pixels| pixels as i32 > 0));
    if let Some(animation) = info.animation_control {
        let frames = animation.num_frames;
        description
            .note(format!("only the still image is shown of an animation of {frames} frames"));
    }
    if let Some(embedded) = &info.icc_profile {
        profile::keep(embedded.len(), embedded, description);
    }
}

struct Png(Stream);

impl DecodeBand for Png {
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()> {
        let mut whole_rows = 0;
        let verdict = self.0.read(source, |cursor| decode(cursor, band, &mut whole_rows))?;
        if let Err(cause) = verdict {
            band.lose_from(whole_rows, 0, cause);
        }
        Ok(())
    }
}

fn decode(cursor: Cursor, band: &mut Band, whole_rows: &mut u32) -> Verdict<()> {
    let mut reader = read_info(png::Decoder::new(cursor), Profile::Skip)?;
    let has_grey_alpha = reader.output_color_type().0 == ColorType::GrayscaleAlpha;
    let stored_len = if has_grey_alpha { band.row_len() / 2 } else { band.row_len() };
    let height = band.rows().end;
    if reader.output_buffer_size() != Some(stored_len * height as usize) {
        return Err("its header has changed since it was first read".into());
    }
    if reader.info().interlaced {
        reader.next_frame(band.bytes_mut()).map_err(complaint)?;
        if has_grey_alpha {
            spread_grey(band.bytes_mut());
        }
        return Ok(());
    }
    for row in band.rows_mut() {
        reader.read_row(&mut row[..stored_len]).map_err(complaint)?;
        if has_grey_alpha {
            spread_grey(row);
        }
        *whole_rows += 1;
    }
    // This reads to the end of the data, where its last checksum is.
    reader.read_row(&mut []).map(drop).map_err(complaint)
}

/// Turns the grey and alpha in the first half of `pixels` into RGBA, from the end so that none is
/// overwritten unread.
fn spread_grey(pixels: &mut [u8]) {
    for i in (0..pixels.len() / 4).rev() {
        let (grey, alpha) = (pixels[2 * i], pixels[2 * i + 1]);
        pixels[4 * i..][..4].copy_from_slice(&[grey, grey, grey, alpha]);
    }
}
