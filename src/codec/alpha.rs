//! Pictures whose alpha is 0 in every pixel. Their writers meant nothing by it, and they are opaque.

use std::io;
use std::sync::OnceLock;

use super::budget::Input;
use super::reader::{DecodeBand, DecodeStream, Decoder, Image, Probe, Resume};
use crate::image::{Band, Palette, Pixels, Raster, bits};

/// A probe looks through so many bytes of indices for one that shows. A picture that is clear for
/// longer than that stays so.
const MOST_PROBED: u64 = 1 << 20;
const LARGEST_STEP: u64 = 128 << 10;
/// Where each row decodes by itself, the search goes on past so many bytes of damaged ones.
const MOST_LOST: u64 = 16 << 20;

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
            let checked = Checked {
                inner: image.decoder,
                raster,
                shows: OnceLock::new(),
            };
            image.decoder = if is_random {
                Decoder::random(checked)
            } else {
                Decoder::stream(start.offset, checked)
            };
        }
        Pixels::Indexed { bits, palette } if palette.alphas().contains(&0) => {
            probe.allow(2 * MOST_PROBED);
            let is_all_clear = palette.entries().all(|entry| entry[3] == 0);
            if is_all_clear
                || !shows_anything(&image.decoder, &raster, &probe.input(), MOST_PROBED)?
            {
                image.description.raster.pixels = Pixels::Indexed {
                    bits: *bits,
                    palette: Palette::new(palette.to_vec()),
                };
                image
                    .description
                    .note("every pixel would be transparent, so none is");
            }
        }
        _ => {}
    }
    Ok(image)
}

/// Whether any pixel that can be read is not clear, or there are more than `limit` bytes of them.
fn shows_anything(
    decoder: &Decoder,
    raster: &Raster,
    source: &Input,
    limit: u64,
) -> io::Result<bool> {
    let row_len = raster.row_len() as u64;
    let mut most_rows = (LARGEST_STEP / row_len).max(1) as u32;
    let mut row = 0;
    let mut from = None;
    let mut lost_rows = 0;
    while row < raster.height {
        if u64::from(row) * row_len > limit {
            return Ok(true);
        }
        let count = row.clamp(1, most_rows);
        let mut band = Band::new(raster, row..raster.height.min(row + count));
        source.charge_unpacked(band.bytes().len() as u64)?;
        let next = decode(decoder, source, from, &mut band)?;
        let is_damaged = band.damage().is_some();
        if is_damaged && count > 1 {
            // Only row by row can what is lost be told from what is white.
            most_rows = 1;
            continue;
        }
        if shows_in(&band, &raster.pixels) {
            return Ok(true);
        }
        lost_rows += u64::from(is_damaged);
        let can_go_on = matches!(decoder, Decoder::Random(_)) && lost_rows * row_len < MOST_LOST;
        if is_damaged && !can_go_on {
            break;
        }
        row = band.rows().end;
        from = Some(next);
    }
    Ok(false)
}

fn shows_in(band: &Band, pixels: &Pixels) -> bool {
    let Some(entries) = pixels.palette().map(Palette::entry_table) else {
        let is_damaged = band.damage().is_some();
        let is_lost = |pixel: [u8; 4]| is_damaged && pixel == [255; 4];
        return band
            .bytes()
            .as_chunks()
            .0
            .iter()
            .any(|&pixel| pixel[3] != 0 && !is_lost(pixel));
    };
    let mut indices = vec![0; band.width() as usize];
    for row in band.rows() {
        bits::unpack(band.row(row), pixels.bits(), &mut indices);
        if indices
            .iter()
            .any(|&index| entries[usize::from(index)][3] != 0)
        {
            return true;
        }
    }
    false
}

fn decode(
    decoder: &Decoder,
    source: &Input,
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
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let shows = match self.shows.get() {
            Some(&known) => known,
            None => {
                let shows = shows_anything(&self.inner, &self.raster, source, u64::MAX)?;
                *self.shows.get_or_init(|| shows)
            }
        };
        let next = decode(&self.inner, source, Some(from), band)?;
        if !shows {
            band.bytes_mut()
                .as_chunks_mut::<4>()
                .0
                .iter_mut()
                .for_each(|pixel| pixel[3] = 255);
        }
        Ok(next)
    }

    fn table_bytes(&self) -> usize {
        self.inner.table_bytes()
    }
}

impl DecodeBand for Checked {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        DecodeStream::decode(self, source, Resume::default(), band).map(drop)
    }

    fn table_bytes(&self) -> usize {
        self.inner.table_bytes()
    }
}
