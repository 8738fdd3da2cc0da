//! Pictures whose alpha is 0 in every pixel. Their writers meant nothing by it, and they are opaque.

use std::io;
use std::sync::OnceLock;

use super::reader::{DecodeBand, DecodeStream, Decoder, Image, Probe, Resume};
use crate::image::{Band, Palette, Pixels, Raster, bits};
use crate::source::Source;

/// A probe looks through so many bytes of indices for one that shows. A picture that is clear for
/// longer than that stays so.
const MOST_PROBED: u64 = 1 << 20;
const LARGEST_STEP: usize = 128 << 10;

/// Makes `image` opaque if it would be clear throughout. Any search ends at the first pixel that shows.
///
/// With four bytes a pixel, that waits for the first decode. A palette is part of the header, and so
/// has to be settled now.
pub(crate) fn opaque_if_clear(probe: &Probe, mut image: Image) -> io::Result<Image> {
    let raster = image.description.raster.clone();
    match &raster.pixels {
        Pixels::Rgba => {
            let (start, is_random) = match image.decoder {
                Decoder::Stream { start, .. } => (start, false),
                _ => (Resume::default(), true),
            };
            let checked = Checked { inner: image.decoder, raster, shows: OnceLock::new() };
            image.decoder = if is_random {
                Decoder::random(checked)
            } else {
                Decoder::stream(start.offset, checked)
            };
        }
        Pixels::Indexed { bits, palette } if palette.alphas().contains(&0) => {
            probe.allow(2 * MOST_PROBED);
            let is_all_clear = palette.entries().all(|entry| entry[3] == 0);
            if is_all_clear || !shows_anything(&image.decoder, &raster, probe, MOST_PROBED)? {
                image.description.raster.pixels =
                    Pixels::Indexed { bits: *bits, palette: Palette::new(palette.to_vec()) };
                image.description.note("every pixel would be transparent, so none is");
            }
        }
        _ => {}
    }
    Ok(image)
}

/// Whether any pixel is not clear, or there are more than `limit` bytes of them.
fn shows_anything(
    decoder: &Decoder,
    raster: &Raster,
    source: &dyn Source,
    limit: u64,
) -> io::Result<bool> {
    let (mut row, mut from) = (0, None);
    while row < raster.height {
        if u64::from(row) * raster.row_len() as u64 > limit {
            return Ok(true);
        }
        let count = row.min((LARGEST_STEP / raster.row_len()) as u32).max(1);
        let mut band = Band::new(raster, row..raster.height.min(row + count));
        from = Some(decode(decoder, source, from, &mut band)?);
        let (is_damaged, pixels) = (band.damage().is_some(), &raster.pixels);
        let shows = match pixels.palette().map(Palette::entry_table) {
            // What is lost is white.
            None => band
                .bytes()
                .as_chunks::<4>()
                .0
                .iter()
                .any(|&pixel| pixel[3] != 0 && !(is_damaged && pixel == [255; 4])),
            Some(entries) => {
                let mut indices = vec![0; raster.width as usize];
                band.rows_mut().any(|row| {
                    bits::unpack(row, pixels.bits(), &mut indices);
                    indices.iter().any(|&index| entries[usize::from(index)][3] != 0)
                })
            }
        };
        if shows || is_damaged {
            return Ok(shows);
        }
        row = band.rows().end;
    }
    Ok(false)
}

fn decode(
    decoder: &Decoder,
    source: &dyn Source,
    from: Option<Resume>,
    band: &mut Band,
) -> io::Result<Resume> {
    match decoder {
        Decoder::Random(decoder) => decoder.decode(source, band).map(|()| Resume::default()),
        Decoder::Stream { start, decoder } => decoder.decode(source, from.unwrap_or(*start), band),
        Decoder::Sequential(_) | Decoder::Staged(_) => {
            unreachable!("formats of these kinds mean their alpha")
        }
    }
}

struct Checked {
    inner: Decoder,
    raster: Raster,
    shows: OnceLock<bool>,
}

impl DecodeStream for Checked {
    fn decode(&self, source: &dyn Source, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let shows = match self.shows.get() {
            Some(&known) => known,
            None => {
                let shows = shows_anything(&self.inner, &self.raster, source, u64::MAX)?;
                *self.shows.get_or_init(|| shows)
            }
        };
        let next = decode(&self.inner, source, Some(from), band)?;
        if !shows {
            band.bytes_mut().as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = 255);
        }
        Ok(next)
    }

    fn table_bytes(&self) -> usize {
        self.inner.table_bytes()
    }
}

impl DecodeBand for Checked {
    fn decode(&self, source: &dyn Source, band: &mut Band) -> io::Result<()> {
        DecodeStream::decode(self, source, Resume::default(), band).map(drop)
    }

    fn table_bytes(&self) -> usize {
        self.inner.table_bytes()
    }
}
