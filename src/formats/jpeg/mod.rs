//! Reading JPEG, as a file or inside a BMP. Greys stay indexed.

mod exif;
mod segments;

use std::io::{self, Seek, SeekFrom};

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use self::exif::Orientation;
use self::segments::{Frame, Headers};
use crate::codec::library::{self, Stream, Verdict};
use crate::codec::profile;
use crate::codec::reader::{DecodeBand, Decoder, Found, Image, Probe};
use crate::error::{Error, Result};
use crate::image::{Band, Description, Palette, Pixels, Value};
use crate::source::{Cursor, Source};

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    Ok(starts_as_one(&probe.head).then(|| image(probe, 0)).into_iter().collect())
}

pub(super) fn starts_as_one(bytes: &[u8]) -> bool {
    matches!(bytes, [0xff, 0xd8, 0xff, 0xc0..=0xff, ..])
}

/// Describes the JPEG at `offset`. One inside another file is shown as it is stored.
pub(super) fn image(probe: &Probe, offset: u64) -> Result<Image> {
    let stream = Stream { name: "JPEG", offset };
    let headers = Headers::read(&mut Cursor::new(probe, offset))?;
    let headers = headers.map_err(|why| Error::Damaged(stream.explain(why)))?;
    let frame = headers.frame;
    let process = check(frame)?;
    let stated = headers.orientation.filter(|_| offset == 0);
    let orientation = stated.unwrap_or(Orientation::UPRIGHT);
    let pixels = match frame.components {
        1 => Pixels::Indexed { bits: 8, palette: Palette::grey_ramp(8) },
        _ => Pixels::Rgb,
    };
    let [width, height] = orientation.shown([frame.width, frame.height]);
    let raster = library::raster(probe, width.into(), height.into(), pixels)?;
    let mut description = Description::new("jpeg", u32::from(frame.components) * 8, raster);
    description.field("process", process);
    description.field("components", u32::from(frame.components));
    if let Some(stated) = stated {
        description.field("orientation", Value::named(stated.number(), stated.name()));
    }
    description.resolution = headers.resolution.map(|both| orientation.shown(both));
    if headers.profile_len > 0 {
        profile::keep(headers.profile_len, &headers.profile(), &mut description);
    }
    Ok(Image::new(description, Decoder::Whole(Box::new(Jpeg { stream, frame, orientation }))))
}

/// Names the coding process, if the library has it.
fn check(frame: Frame) -> Result<&'static str> {
    let Frame { marker, precision, components, .. } = frame;
    let (found, expected) = match (marker, precision, components) {
        (0xc0, 8, 1 | 3 | 4) => return Ok("baseline"),
        (0xc1, 8, 1 | 3 | 4) => return Ok("extended"),
        (0xc2, 8, 1 | 3 | 4) => return Ok("progressive"),
        (0xc0..=0xc2, 8, _) => (format!("{components} components"), "1, 3 or 4"),
        (0xc0..=0xc2, ..) => (format!("{precision} bits a sample"), "8"),
        _ => (
            format!("the coding process SOF{}", marker - 0xc0),
            "baseline, extended or progressive, with Huffman codes",
        ),
    };
    Err(Error::Unsupported(format!("a JPEG with {found} is not supported; expected {expected}")))
}

struct Jpeg {
    stream: Stream,
    frame: Frame,
    orientation: Orientation,
}

impl DecodeBand for Jpeg {
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()> {
        // Whatever the library does not reach stays white.
        band.bytes_mut().fill(0xff);
        let verdict = self.stream.read(source, |cursor| {
            if self.orientation == Orientation::UPRIGHT {
                return self.decode_stored(cursor, band.bytes_mut());
            }
            let mut stored = band.bytes().to_vec();
            let verdict = self.decode_stored(cursor, &mut stored);
            self.orientation.apply(&stored, band);
            verdict
        })?;
        if let Err(cause) = verdict {
            band.lose_from(band.rows().end, 0, cause);
        }
        Ok(())
    }
}

impl Jpeg {
    fn decode_stored(&self, mut cursor: Cursor, out: &mut [u8]) -> Verdict<()> {
        // The library makes up the last blocks of a picture that lacks them.
        let is_whole = segments::has_end(&mut cursor).map_err(|error| error.to_string())?;
        cursor.seek(SeekFrom::Start(self.stream.offset)).map_err(|error| error.to_string())?;
        let decoded = self.open(cursor)?.decode_into(out).map_err(|error| error.to_string());
        if is_whole { decoded } else { Err("it is cut short before its end marker".into()) }
    }

    fn open<'a>(&self, cursor: Cursor<'a>) -> Verdict<JpegDecoder<Cursor<'a>>> {
        let Frame { width, height, components, .. } = self.frame;
        let colours = if components == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
        let options = DecoderOptions::default()
            .set_strict_mode(false)
            // Its vector code need not round as its plain code does, and views must not differ.
            .set_use_unsafe(false)
            .set_max_width(width as usize)
            .set_max_height(height as usize)
            .jpeg_set_out_colorspace(colours);
        let mut decoder = JpegDecoder::new_with_options(cursor, options);
        decoder.decode_headers().map_err(|error| error.to_string())?;
        // Stray bytes between the headers are harmless, but faults in the picture are not.
        decoder.set_options(options.set_strict_mode(true));
        match decoder.dimensions().unwrap_or_default() {
            found if found == (width as usize, height as usize) => Ok(decoder),
            (across, down) => Err(format!("it has frames of {width}x{height} and {across}x{down}")),
        }
    }
}
