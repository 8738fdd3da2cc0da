//! SGI images: a header of 512 bytes, then all rows of each channel in turn, from the bottom. Where
//! they are run-length coded, a table says where each starts.

use std::io;
use std::ops::Range;

use crate::codec::alpha::opaque_if_clear;
use crate::codec::budget::Input;
use crate::codec::bytes::{be16, be32};
use crate::codec::planes;
use crate::codec::reader::{DecodeBand, Decoder, Found, Image, Probe, RowOrder, unsupported};
use crate::codec::runs::{Run, RunCode, expand};
use crate::codec::stored::{StoredRows, cut_short};
use crate::error::Result;
use crate::escape::Escaped;
use crate::image::{Band, Description, Palette, Pixels, Value, bits};
use crate::source::Source;

const HEADER_LEN: u64 = 512;
/// So many bytes are read for a coded row whose length is not known, and more only if it needs them.
const SHORT_ROW: usize = 4 << 10;
const COLOUR_MAPS: [&str; 4] = ["normal", "dithered", "screen", "colormap"];

#[derive(Clone, Copy)]
struct Sgi {
    is_coded: bool,
    /// The bytes in a sample.
    sample_len: usize,
    width: u32,
    height: u32,
    channels: u32,
    colour_map: u32,
}

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    if probe.len() <= HEADER_LEN {
        return Ok(Found::none());
    }
    let sgi = Sgi::parse(&probe.head);
    Ok(sgi.map(|sgi| image(probe, sgi)).into())
}

fn image(probe: &Probe, sgi: Sgi) -> Result<Image> {
    let Sgi {
        width,
        height,
        channels,
        colour_map,
        ..
    } = sgi;
    let map_name = Value::named(colour_map, COLOUR_MAPS[colour_map as usize]);
    let dithered = |byte: u8| {
        [(0, 3), (3, 3), (6, 2)]
            .map(|(shift, len)| bits::scale(u32::from(byte >> shift) & ((1 << len) - 1), len))
    };
    let pixels = match (colour_map, channels) {
        (2.., _) => return Err(unsupported(format_args!("COLORMAP {map_name}"), "0 or 1")),
        (1, 1) => Pixels::Indexed {
            bits: 8,
            palette: Palette::from_fn(8, dithered),
        },
        (_, 1) => Pixels::Indexed {
            bits: 8,
            palette: Palette::grey_ramp(8),
        },
        (_, 3) => Pixels::Rgb,
        _ => Pixels::Rgba,
    };
    let depth = 8 * sgi.sample_len as u32 * channels;
    let mut description = Description::new(
        "sgi",
        depth,
        probe.raster(width.into(), height.into(), pixels)?,
    );
    description.narrowed = sgi.sample_len > 1;
    description.field(
        "STORAGE",
        Value::named(
            u8::from(sgi.is_coded),
            if sgi.is_coded { "RLE" } else { "VERBATIM" },
        ),
    );
    description.field("BPC", sgi.sample_len as u32);
    description.field("DIMENSION", be16(&probe.head, 4));
    description.field("ZSIZE", channels);
    description.field("PIXMIN", be32(&probe.head, 12) as i32);
    description.field("PIXMAX", be32(&probe.head, 16) as i32);
    description.field(
        "IMAGENAME",
        Escaped::c_string(&probe.head[24..104]).to_string(),
    );
    description.field("COLORMAP", map_name);
    // There are two tables, of offsets and of lengths.
    let needed = if sgi.is_coded {
        8 * u64::from(height * channels)
    } else {
        sgi.rows().len(height * channels)
    };
    let damage = probe.shortage(&description, HEADER_LEN, needed);
    Ok(opaque_if_clear(
        probe,
        Image {
            order: RowOrder::BottomUp,
            damage,
            ..Image::new(description, Decoder::random(sgi))
        },
    )?)
}

impl Sgi {
    /// Parses a plausible header.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let &[
            1,
            0xda,
            storage @ (0 | 1),
            sample_len @ (1 | 2),
            0,
            dimension @ 1..=3,
            ..,
        ] = bytes.first_chunk::<108>()?
        else {
            return None;
        };
        let size = |axis: u8| {
            if axis < dimension {
                be16(bytes, 6 + 2 * usize::from(axis))
            } else {
                1
            }
        };
        let sgi = Self {
            is_coded: storage == 1,
            sample_len: sample_len.into(),
            width: size(0),
            height: size(1),
            channels: size(2),
            colour_map: be32(bytes, 104),
        };
        (sgi.width > 0 && sgi.height > 0 && (1..=4).contains(&sgi.channels) && sgi.colour_map <= 3)
            .then_some(sgi)
    }

    fn rows(self) -> StoredRows {
        StoredRows::packed(HEADER_LEN, self.width, 8 * self.sample_len as u32)
    }

    /// The samples in some rows, which count on from one channel to the next. Each that is not whole
    /// is given to `lose`, by its place among them and with the cause.
    fn read(
        self,
        source: &Input,
        rows: Range<u32>,
        mut lose: impl FnMut(u32, String),
    ) -> io::Result<Vec<u8>> {
        let stored = self.rows();
        if !self.is_coded {
            let missing = stored.end_of_data(source).0.max(rows.start)..rows.end;
            missing.for_each(|row| lose(row - rows.start, cut_short(source)));
            return stored.read(source, rows);
        }
        let table = StoredRows::packed(HEADER_LEN, 1, 32).read(source, rows.clone())?;
        let offsets = Vec::from_iter(
            table
                .chunks_exact(4)
                .map(|offset| u64::from(be32(offset, 0))),
        );
        // The table of lengths is not needed, since no row takes more than this.
        let longest = 2 * stored.stride;
        let (first, last) = offsets
            .iter()
            .fold((u64::MAX, 0), |(first, last), &offset| {
                (offset.min(first), offset.max(last))
            });
        let is_together = last - first <= 4 * (longest * rows.len()) as u64;
        // The last row is seldom longer than all the others.
        let spread = (last - first) as usize;
        let batch_len = if is_together {
            spread + spread.max(SHORT_ROW).min(longest)
        } else {
            0
        };
        let batch = source.read_vec(first, batch_len)?;
        let mut samples = source.buffer(stored.stride * rows.len())?;
        let code = Runs {
            sample_len: self.sample_len,
        };
        for ((index, &offset), row) in (0..)
            .zip(&offsets)
            .zip(samples.chunks_exact_mut(stored.stride))
        {
            let alone;
            let mut codes = batch.get((offset - first) as usize..).unwrap_or_default();
            let mut overrun = 0;
            let (_, mut made) = expand(code, codes, &mut overrun, row);
            if made < row.len() && codes.len() < source.available(offset, longest) {
                alone = source.read_vec(offset, longest)?;
                codes = &alone;
                (_, made) = expand(code, codes, &mut overrun, row);
            }
            if made < row.len() || overrun > 0 || offset < HEADER_LEN {
                let what = if codes.len() < longest && made < row.len() {
                    "are cut short"
                } else {
                    "do not fill it exactly"
                };
                lose(
                    index,
                    format!(
                        "the runs of a row of {} pixels, at offset {offset}, {what}",
                        self.width
                    ),
                );
            }
        }
        Ok(samples)
    }
}

impl DecodeBand for Sgi {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let Range { start, end } = band.rows();
        let mut lost = Vec::new();
        let mut channels = Vec::new();
        for first in (0..self.channels).map(|channel| channel * self.height) {
            let samples = self.read(source, first + start..first + end, |index, cause| {
                lost.push((start + index, cause))
            })?;
            channels.push(if self.sample_len == 1 {
                samples
            } else {
                samples.into_iter().step_by(2).collect()
            });
        }
        match &channels[..] {
            [grey, alpha] => planes::interleave(&[grey, grey, grey, alpha], band.bytes_mut()),
            channels => planes::interleave(
                &Vec::from_iter(channels.iter().map(Vec::as_slice)),
                band.bytes_mut(),
            ),
        }
        lost.into_iter()
            .for_each(|(row, cause)| band.lose(row..row + 1, 0, cause));
        Ok(())
    }
}

/// A code is as long as a sample. n is followed by one sample to repeat n times, 128 + n by n
/// samples, and 0 ends the row.
#[derive(Clone, Copy)]
struct Runs {
    sample_len: usize,
}

impl RunCode for Runs {
    const LONGEST: usize = 2 * 128;
    const CROSSES_ROWS: bool = false;

    #[inline]
    fn parse(self, codes: &[u8]) -> Option<Run> {
        let (samples, times) = match usize::from(*codes.get(self.sample_len - 1)?) {
            0 | 128 => return None,
            count @ ..128 => (1, count),
            count => (count - 128, 1),
        };
        let code_len = (1 + samples) * self.sample_len;
        (code_len <= codes.len()).then_some(Run {
            code_len,
            data: self.sample_len..code_len,
            times,
        })
    }
}
