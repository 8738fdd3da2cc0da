//! Decoding samples at any maxval, from bytes or from decimal text.

use std::io;

use super::header::{self, Header, Kind};
use crate::codec::budget::Input;
use crate::codec::bytes::ByteOrder;
use crate::codec::ctext::{Encoding, Text};
use crate::codec::reader::{DecodeBand, DecodeStream, Resume};
use crate::codec::stored::StoredRows;
use crate::escape::Escaped;
use crate::image::{Band, Palette, Pixels, bits};
use crate::source::Cursor;

/// What the samples become. Greys that fit a byte stay as they are, as indices.
pub(super) fn pixels(header: &Header) -> Pixels {
    match (header.kind(), header.maxval) {
        (Kind::Pbm, _) => Pixels::ink(),
        (Kind::Pgm, maxval @ ..=255) => {
            let greys: Vec<_> = (0..=maxval)
                .map(|sample| [scale(sample, maxval); 3])
                .collect();
            Pixels::Indexed {
                bits: bits::for_indices(greys.len()),
                palette: Palette::new(greys),
            }
        }
        (Kind::Pgm, _) => Pixels::Indexed {
            bits: 8,
            palette: Palette::grey_ramp(8),
        },
        (Kind::Ppm, _) => Pixels::Rgb,
    }
}

/// The nearest of 256 levels.
fn scale(sample: u32, maxval: u32) -> u8 {
    ((sample * 255 + maxval / 2) / maxval) as u8
}

/// The byte that stands for each sample up to the maxval.
fn levels(header: &Header) -> Vec<u8> {
    let are_indices = header.kind() != Kind::Ppm && header.maxval <= 255;
    let level = |sample| {
        if are_indices {
            sample as u8
        } else {
            scale(sample, header.maxval)
        }
    };
    (0..=header.maxval).map(level).collect()
}

/// Raw samples of one or two bytes.
pub(super) struct Raw {
    pub header: Header,
    pub rows: StoredRows,
}

impl DecodeBand for Raw {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let Header { width, maxval, .. } = self.header;
        let levels = levels(&self.header);
        let bits = band.bits();
        let mut line = vec![0; (width * self.header.samples()) as usize];
        let mut rows = band.rows();
        let mut first_excess = None;
        self.rows.decode(source, band, |stored, row| {
            let samples = stored.chunks_exact(stored.len() / line.len());
            let y = rows.next();
            for (out, sample) in line.iter_mut().zip(samples) {
                let sample = ByteOrder::Big.integer(sample);
                match levels.get(sample as usize) {
                    Some(&level) => *out = level,
                    None => first_excess = first_excess.or(y.zip(Some(sample))),
                }
            }
            bits::pack(&line, bits, row);
        })?;
        if let Some((y, sample)) = first_excess {
            band.lose_from(
                y,
                0,
                format!("row {y} has a sample of {sample}; expected at most {maxval}"),
            );
        }
        Ok(())
    }
}

/// Samples in decimal. Resume offsets count characters of the text.
pub(super) struct Plain {
    pub header: Header,
    pub encoding: Encoding,
}

impl DecodeStream for Plain {
    fn decode(&self, source: &Input, from: Resume, band: &mut Band) -> io::Result<Resume> {
        let text = Text::new(source, self.encoding);
        let mut cursor = Cursor::new(&text, from.offset);
        let levels = levels(&self.header);
        let samples = self.header.samples();
        let mut line = vec![0; (self.header.width * samples) as usize];
        for y in band.rows() {
            let shortfall = self.read(&mut cursor, &levels, &mut line)?;
            bits::pack(&line, band.bits(), band.row_mut(y));
            if let Some((filled, instead)) = shortfall {
                let maxval = self.header.maxval;
                let offset = self.encoding.file_offset(cursor.offset());
                let cause = format!(
                    "expected a sample of at most {maxval} for row {y} near offset {offset}, found {instead}"
                );
                band.lose_from(y, filled as u32 / samples, cause);
                break;
            }
        }
        Ok(Resume::at(cursor.offset()))
    }
}

impl Plain {
    /// Fills `line`. If the samples fail, says after how many, and what stood there instead.
    fn read(
        &self,
        cursor: &mut Cursor,
        levels: &[u8],
        line: &mut [u8],
    ) -> io::Result<Option<(usize, String)>> {
        // Bits need no blanks between them.
        let most_digits = if self.header.kind() == Kind::Pbm {
            1
        } else {
            usize::MAX
        };
        for (filled, out) in line.iter_mut().enumerate() {
            let sample = header::number(cursor, most_digits)?;
            let after = cursor.window(1)?;
            let instead = match sample.map(|sample| (sample, levels.get(sample as usize))) {
                Some((_, Some(&level))) => {
                    *out = level;
                    continue;
                }
                Some((sample, None)) => sample.to_string(),
                None if after.is_empty() => "that the file is cut short".into(),
                None => format!("\"{}\"", Escaped(&after[..1])),
            };
            return Ok(Some((filled, instead)));
        }
        Ok(None)
    }
}
