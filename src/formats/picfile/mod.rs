//! The picture files of Research Unix and early Plan 9: a header of text, perhaps a colour map,
//! and pixels in one of four encodings.

mod channels;
mod header;

use std::io;

use self::channels::{Channels, MOST_CHANNELS};
use self::header::{Header, shown};
use crate::codec::budget::Input;
use crate::codec::reader::{
    DecodeBand, Decoder, Found, Image, Probe, header_cut_short, note_surplus, per_metre,
};
use crate::codec::runs::{Run, RunCode, RunRows};
use crate::codec::stored::{StoredRows, lose_missing};
use crate::error::{Error, Result};
use crate::image::{Band, Description, Palette, Pixels, Point};
use crate::source::Source;

const MAP_LEN: usize = 3 * 256;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let header = Header::read(probe, &probe.head)?;
    // Settings files start with `TYPE=` too.
    let image = header.and_then(|header| Some(image(probe, &header, header.numbers("WINDOW")?)));
    Ok(image.into())
}

fn image(probe: &Probe, header: &Header, [x0, y0, x1, y1]: [i32; 4]) -> Result<Image> {
    if !header.is_whole {
        let end = probe.len();
        return Err(Error::Damaged(format!(
            "the header is cut short: expected an empty line before offset {end}"
        )));
    }
    let extent = |min: i32, max: i32| u64::try_from(i64::from(max) - i64::from(min)).unwrap_or(0);
    let raster = probe.raster(extent(x0, x1), extent(y0, y1), Pixels::ink())?;
    let width = raster.width;
    let height = raster.height;
    let origin = Point { x: x0, y: y0 };
    let mut description = Description {
        origin,
        ..Description::new("picfile", 1, raster)
    };
    header.describe(&mut description);
    description.resolution = header
        .numbers("RES")
        .and_then(|both| per_metre(both.map(|pixels| pixels.max(0) as u32)));
    let (map, offset) = map(probe, header)?;
    let (decoder, len) = match header.get("TYPE").unwrap_or_default() {
        b"bitmap" => {
            let rows = StoredRows::padded(offset, width, 1, 2);
            (Decoder::random(rows), rows.len(height))
        }
        encoding @ (b"dump" | b"runcode" | b"pico") => {
            let channels = Channels::new(header, map, &mut description)?;
            let rows = StoredRows::packed(offset, width, description.depth);
            let code = PixelRuns {
                channels: channels.count,
            };
            let decoder = if encoding == b"pico" {
                let first = StoredRows::packed(offset, width, 8);
                Decoder::random(Planes {
                    first,
                    height,
                    channels,
                })
            } else {
                let convert = move |stored: &[u8], row: &mut [u8]| channels.convert(stored, row);
                if encoding == b"runcode" {
                    let runs = RunRows {
                        code,
                        rows,
                        height,
                        convert,
                    };
                    return Ok(Image::new(description, Decoder::stream(offset, runs)));
                }
                rows.converted(convert)
            };
            (decoder, rows.len(height))
        }
        other => {
            return Err(Error::Unsupported(format!(
                "TYPE={} is not supported; expected dump, runcode, pico or bitmap",
                shown(other)
            )));
        }
    };
    note_surplus(probe, offset + len, &mut description);
    let damage = probe.shortage(&description, offset, len);
    Ok(Image {
        damage,
        ..Image::new(description, decoder)
    })
}

/// The colour map, or a ramp if there is none, and where the pixels start.
fn map(probe: &Probe, header: &Header) -> Result<(Palette, u64)> {
    let offset = header.len();
    if header.get("CMAP").is_none() {
        return Ok((Palette::grey_ramp(8), offset));
    }
    let bytes = probe.read_vec(offset, MAP_LEN)?;
    if bytes.len() < MAP_LEN {
        return Err(header_cut_short("colour map", offset, MAP_LEN, bytes.len()));
    }
    Ok((
        Palette::new(bytes.as_chunks().0.to_vec()),
        offset + MAP_LEN as u64,
    ))
}

/// A count less one, and a pixel.
#[derive(Clone, Copy)]
struct PixelRuns {
    channels: usize,
}

impl RunCode for PixelRuns {
    const LONGEST: usize = 1 + MOST_CHANNELS;
    const CROSSES_ROWS: bool = false;

    #[inline]
    fn parse(self, codes: &[u8]) -> Option<Run> {
        let code = codes.get(..1 + self.channels)?;
        Some(Run {
            code_len: code.len(),
            data: 1..code.len(),
            times: usize::from(code[0]) + 1,
        })
    }
}

/// One whole plane for each channel.
struct Planes {
    first: StoredRows,
    height: u32,
    channels: Channels,
}

impl DecodeBand for Planes {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let count = self.channels.count;
        let plane = |channel: usize| self.first.after(channel as u32 * self.height);
        let stride = self.first.stride * count;
        let mut stored = source.buffer(stride * band.rows().len())?;
        for channel in 0..count {
            let samples = plane(channel).read(source, band.rows())?;
            for (pixel, sample) in stored.chunks_exact_mut(count).zip(samples) {
                pixel[channel] = sample;
            }
        }
        for (row, stored) in band.rows_mut().zip(stored.chunks_exact(stride)) {
            self.channels.convert(stored, row);
        }
        lose_missing(source, band, plane(count - 1).end_of_data(source));
        Ok(())
    }
}
