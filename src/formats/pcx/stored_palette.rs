//! The palette of 256 colours. It follows the pixels, or else ends the file.
//!
//! Any byte can look like its marker. So the end of the file is believed only if the pixels do not
//! lead to a palette, or are too many to follow.

use std::io;

use super::encoding::Encoding;
use super::header::Header;
use crate::codec::reader::Probe;
use crate::codec::region::{RegionReader, Span};
use crate::codec::runs::measure;
use crate::image::Palette;
use crate::source::Source;

/// What comes before the colours.
const MARKER: u8 = 12;
const STORED_LEN: usize = 1 + 3 * 256;
/// Finding where the runs end takes reading them all. A longer file is first looked at from its end.
const ALWAYS_MEASURED: u64 = 1 << 20;
const MOST_MEASURED: u64 = 32 << 20;
/// Transfer programs fill the last block of a file, with Ctrl-Z or with zeros.
const BLOCK_LEN: u64 = 128;
const CTRL_Z: u8 = 0x1a;
const MOST_PADDING: u64 = 16 << 10;
/// As many bytes after the pixels as 16 colours take are more than a writer's slip.
const MANY_LEFT_OVER: u64 = 3 * 16;

pub(super) enum StoredPalette {
    Palette {
        offset: u64,
        colours: Palette,
    },
    /// With the cause.
    CutShort(String),
    /// There is none, but there are so many bytes after the pixels that may have been one.
    Unrecognised(u64),
    Missing,
}

impl StoredPalette {
    /// That of the picture which lies in `span`.
    pub fn find(probe: &Probe, header: &Header, span: &Span) -> io::Result<Self> {
        let file = RegionReader::new(span, probe.input());
        let at_end = Self::ending_file(&file, header)?;
        let most_measured = if at_end.is_some() {
            ALWAYS_MEASURED
        } else {
            MOST_MEASURED
        };
        let end_of_pixels = end_of_pixels(probe, &file, header, most_measured)?;
        if let Some(offset) = end_of_pixels {
            if offset >= file.len() {
                return Ok(Self::Missing);
            }
            if let Some(after_pixels) = Self::at(&file, offset)? {
                return Ok(after_pixels);
            }
        }
        match at_end {
            Some(palette) => Ok(palette),
            None => Self::before_padding(&file, header, end_of_pixels),
        }
    }

    /// The one in the last bytes of a file that shows no sign of padding.
    fn ending_file(file: &dyn Source, header: &Header) -> io::Result<Option<Self>> {
        let offset = file.len().saturating_sub(STORED_LEN as u64);
        if offset <= header.rows().offset || may_be_padded(file)? {
            return Ok(None);
        }
        Self::at(file, offset)
    }

    /// The one that only padding follows. Its own last bytes may look like padding too.
    fn before_padding(
        file: &dyn Source,
        header: &Header,
        end_of_pixels: Option<u64>,
    ) -> io::Result<Self> {
        let start = file
            .len()
            .saturating_sub(MOST_PADDING)
            .max(header.rows().offset + 1);
        let tail = file.read_vec(start, MOST_PADDING as usize)?;
        let filler = if tail.last() == Some(&CTRL_Z) {
            CTRL_Z
        } else {
            0
        };
        let padding_len = tail
            .iter()
            .rev()
            .take_while(|&&byte| byte == filler)
            .count();
        let unpadded_len = file.len() - padding_len as u64;
        let left_over = end_of_pixels.map(|end| unpadded_len.saturating_sub(end));
        if left_over == Some(0) {
            return Ok(Self::Missing);
        }
        let ending_at = |end: u64| end.saturating_sub(STORED_LEN as u64);
        let mut earliest = ending_at(unpadded_len);
        if filler == 0 {
            // Many palettes end in zeros, so the search must not reach back into the pixels.
            let after_pixels = end_of_pixels.unwrap_or(u64::MAX);
            earliest = earliest.max(after_pixels).min(ending_at(file.len()));
        }
        let found = (start..)
            .zip(tail.windows(STORED_LEN))
            .find(|&(offset, bytes)| offset >= earliest && bytes[0] == MARKER);
        Ok(match (found, left_over) {
            (Some((offset, bytes)), _) => Self::whole(offset, &bytes[1..]),
            (None, Some(count @ MANY_LEFT_OVER..)) => Self::Unrecognised(count),
            (None, _) => Self::Missing,
        })
    }

    /// The one at `offset`, if the marker is there.
    fn at(file: &dyn Source, offset: u64) -> io::Result<Option<Self>> {
        let bytes = file.read_vec(offset, STORED_LEN)?;
        Ok(match &bytes[..] {
            [MARKER, colours @ ..] if bytes.len() == STORED_LEN => {
                Some(Self::whole(offset, colours))
            }
            [MARKER, ..] => Some(Self::CutShort(format!(
                "the palette is cut short: it needs {STORED_LEN} bytes after the pixels, found {}",
                bytes.len()
            ))),
            _ => None,
        })
    }

    fn whole(offset: u64, colours: &[u8]) -> Self {
        Self::Palette {
            offset,
            colours: Palette::new(colours.as_chunks().0.to_vec()),
        }
    }
}

/// Gives `None` if the runs are cut short, or more than `most_measured` bytes follow the header.
fn end_of_pixels(
    probe: &Probe,
    file: &dyn Source,
    header: &Header,
    most_measured: u64,
) -> io::Result<Option<u64>> {
    let rows = header.rows();
    let needed = rows.len(header.height);
    if !header.is_encoded {
        return Ok(Some(rows.offset + needed));
    }
    let stored_len = file.len().saturating_sub(rows.offset);
    if stored_len > most_measured {
        return Ok(None);
    }
    probe.allow(stored_len);
    Ok(measure(file, Encoding, rows.offset, needed)?.map(|(end, _)| end))
}

fn may_be_padded(file: &dyn Source) -> io::Result<bool> {
    Ok(match file.read_vec(file.len() - 1, 1)?[..] {
        [CTRL_Z] => true,
        [0] => file.len().is_multiple_of(BLOCK_LEN),
        _ => false,
    })
}
