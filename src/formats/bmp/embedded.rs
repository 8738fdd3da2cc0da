//! A PNG or JPEG stream inside a BMP. Libraries decode these whole, so a lower limit applies.

use std::io::{self, Seek, SeekFrom};

use parking_lot::Mutex;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::formats::reader::{DecodeBand, Decoder, Image, Probe};
use crate::image::{Band, Description, Pixels, Raster};
use crate::source::{Cursor, Source};

const MAX_PIXELS: u64 = 1 << 26;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Jpeg,
    Png,
}

impl Codec {
    /// Describes the stream at `offset`, which must be of the size that the BMP header gives.
    pub fn image(self, probe: &Probe, offset: u64, raster: Raster, depth: u32) -> Result<Image> {
        let Raster { width, height, .. } = raster;
        if u64::from(width) * u64::from(height) > MAX_PIXELS {
            return Err(Error::OverLimit(format!(
                "{width}x{height} is over the limit of {MAX_PIXELS} pixels for an embedded JPEG \
                 or PNG"
            )));
        }
        let embedded = Embedded { codec: self, offset, width, height };
        let mut description = Description::new("bmp", depth, raster);
        embedded
            .with_stream(probe, |stream| match self {
                Self::Jpeg => {
                    let components =
                        embedded.open_jpeg(stream)?.info().map_or(3, |info| info.components);
                    description.depth = u32::from(components) * 8;
                    Ok(())
                }
                Self::Png => {
                    let reader = embedded.open_png(stream)?;
                    description.depth = reader.info().bits_per_pixel() as u32;
                    description.narrowed = reader.info().bit_depth == png::BitDepth::Sixteen;
                    if matches!(
                        reader.output_color_type().0,
                        png::ColorType::Rgba | png::ColorType::GrayscaleAlpha
                    ) {
                        description.raster.pixels = Pixels::Rgba;
                    }
                    Ok(())
                }
            })?
            .map_err(Error::Damaged)?;
        Ok(Image::new(description, Decoder::Whole(Box::new(embedded))))
    }
}

struct Embedded {
    codec: Codec,
    offset: u64,
    width: u32,
    height: u32,
}

/// A library's result, with its complaint as text.
type Verdict<T> = Result<T, String>;

impl DecodeBand for Embedded {
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()> {
        // Whatever the library does not reach stays white.
        band.bytes_mut().fill(0xff);
        let verdict = self.with_stream(source, |stream| match self.codec {
            Codec::Jpeg => self.decode_jpeg(stream, band.bytes_mut()),
            Codec::Png => self.decode_png(stream, band),
        })?;
        if let Err(cause) = verdict {
            band.lose_from(self.height, 0, cause);
        }
        Ok(())
    }
}

impl Embedded {
    /// Runs a library on the stream, and tells a failure to read the source from damage.
    fn with_stream(
        &self,
        source: &dyn Source,
        work: impl FnOnce(Cursor) -> Verdict<()>,
    ) -> io::Result<Verdict<()>> {
        let watched = Watched { source, failure: Mutex::new(None) };
        let verdict = work(Cursor::new(&watched, self.offset));
        let name = if self.codec == Codec::Jpeg { "JPEG" } else { "PNG" };
        match watched.failure.into_inner() {
            Some(failure) => Err(failure),
            None => Ok(verdict.map_err(|why| {
                format!(
                    "the {name} at offset {} cannot be decoded: {}",
                    self.offset,
                    Escaped(why.trim().as_bytes())
                )
            })),
        }
    }

    fn check_size(&self, width: u32, height: u32) -> Verdict<()> {
        if (width, height) == (self.width, self.height) {
            return Ok(());
        }
        Err(format!(
            "it is {width}x{height}, but the BMP header says {}x{}",
            self.width, self.height
        ))
    }

    fn open_jpeg<'a>(&self, stream: Cursor<'a>) -> Verdict<JpegDecoder<Cursor<'a>>> {
        let options = DecoderOptions::default()
            .set_strict_mode(false)
            // Its vector code need not round as its plain code does, and views must not differ.
            .set_use_unsafe(false)
            .set_max_width(u16::MAX.into())
            .set_max_height(u16::MAX.into())
            .jpeg_set_out_colorspace(ColorSpace::RGB);
        let mut decoder = JpegDecoder::new_with_options(stream, options);
        decoder.decode_headers().map_err(|error| error.to_string())?;
        // Stray bytes between the headers are harmless, but faults in the picture are not.
        decoder.set_options(options.set_strict_mode(true));
        let (width, height) = decoder.dimensions().unwrap_or_default();
        self.check_size(width as u32, height as u32)?;
        Ok(decoder)
    }

    fn decode_jpeg(&self, mut stream: Cursor, out: &mut [u8]) -> Verdict<()> {
        let whole = jpeg_has_end(&mut stream).map_err(|error| error.to_string())?;
        stream.seek(SeekFrom::Start(self.offset)).map_err(|error| error.to_string())?;
        let decoded = self.open_jpeg(stream)?.decode_into(out).map_err(|error| error.to_string());
        if whole { decoded } else { Err("it is cut short before its end marker".into()) }
    }

    fn open_png<'a>(&self, stream: Cursor<'a>) -> Verdict<png::Reader<Cursor<'a>>> {
        let mut decoder = png::Decoder::new(stream);
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let header = decoder.read_header_info().map_err(|error| error.to_string())?;
        self.check_size(header.width, header.height)?;
        decoder.read_info().map_err(|error| error.to_string())
    }

    fn decode_png(&self, stream: Cursor, band: &mut Band) -> Verdict<()> {
        let mut reader = self.open_png(stream)?;
        let (samples, pixel_len) =
            (reader.output_color_type().0.samples(), band.bits() as usize / 8);
        let out = band.bytes_mut();
        let count = out.len() / pixel_len;
        let verdict = reader.next_frame(&mut out[..count * samples]);
        if samples < pixel_len {
            // Grey is spread to colour in place, from the end so that none is lost unread.
            for i in (0..count).rev() {
                let (grey, alpha) = (out[i * samples], out[(i + 1) * samples - 1]);
                out[i * pixel_len..][..pixel_len]
                    .copy_from_slice(&[grey, grey, grey, alpha][..pixel_len]);
            }
        }
        verdict.map(drop).map_err(|error| error.to_string())
    }
}

/// Walks a JPEG's markers to its end. The library makes up the last blocks of one that lacks them.
fn jpeg_has_end(stream: &mut Cursor) -> io::Result<bool> {
    loop {
        let step = match *stream.window(4)? {
            [0xff, 0xd9, ..] => return Ok(true),
            [0xff, 0xc0..=0xcf | 0xda..=0xfe, high, low, ..] => {
                2 + usize::from(u16::from_be_bytes([high, low]))
            }
            [_, ref rest @ ..] => 1 + memchr::memchr(0xff, rest).unwrap_or(rest.len()),
            [] => return Ok(false),
        };
        stream.seek_relative(step as i64)?;
    }
}

/// A source that keeps its own failure, which a library would report as bad data or not at all.
struct Watched<'a> {
    source: &'a dyn Source,
    failure: Mutex<Option<io::Error>>,
}

impl Source for Watched<'_> {
    fn len(&self) -> u64 {
        self.source.len()
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        self.source.read_exact_at(offset, buf).map_err(|failure| {
            let kind = failure.kind();
            *self.failure.lock() = Some(failure);
            kind.into()
        })
    }
}
