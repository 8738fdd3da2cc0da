//! The palette of 256 colours. It follows the pixels, or else ends the file.
//!
//! Any byte can look like its marker. So the end of the file is believed only if the pixels do not
//! lead to a palette, or are too many to follow.

use std::io;

use super::encoding::Encoding;
use super::header::Header;
use crate::codec::reader::Probe;
use crate::codec::region::{Seen, Span};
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

pub(super) enum StoredPalette {
    Palette {
        offset: u64,
        colours: Palette,
    },
    /// With the cause.
    CutShort(String),
    Missing,
}

impl StoredPalette {
    /// That of the picture which lies in `span`.
    pub fn find(probe: &Probe, header: &Header, span: &Span) -> io::Result<Self> {
        let file = Seen::new(span, probe.input());
        let rows = header.rows();
        let needed = rows.len(header.height);
        let stored_len = file.len().saturating_sub(rows.offset);
        let last = match stored_len > STORED_LEN as u64 {
            true => Self::at(&file, file.len() - STORED_LEN as u64)?,
            false => Self::Missing,
        };
        let is_likely = matches!(last, Self::Palette { .. }) && !may_be_padded(&file)?;
        let most_measured = if is_likely { ALWAYS_MEASURED } else { MOST_MEASURED };
        let end_of_pixels = if !header.is_encoded {
            Some(rows.offset + needed)
        } else if stored_len <= most_measured {
            probe.allow(stored_len);
            measure(&file, Encoding, rows.offset, needed)?.map(|(end, _)| end)
        } else {
            None
        };
        let Some(end_of_pixels) = end_of_pixels else { return Ok(last) };
        Ok(match Self::at(&file, end_of_pixels)? {
            Self::Missing if end_of_pixels != file.len() => last,
            after_pixels => after_pixels,
        })
    }

    fn at(file: &dyn Source, offset: u64) -> io::Result<Self> {
        let bytes = file.read_vec(offset, STORED_LEN)?;
        Ok(match &bytes[..] {
            [MARKER, colours @ ..] if bytes.len() == STORED_LEN => {
                Self::Palette { offset, colours: Palette::new(colours.as_chunks().0.to_vec()) }
            }
            [MARKER, ..] => Self::CutShort(format!(
                "the palette is cut short: it needs {STORED_LEN} bytes after the pixels, found {}",
                bytes.len()
            )),
            _ => Self::Missing,
        })
    }
}

fn may_be_padded(file: &dyn Source) -> io::Result<bool> {
    Ok(match file.read_vec(file.len() - 1, 1)?[..] {
        [CTRL_Z] => true,
        [0] => file.len().is_multiple_of(BLOCK_LEN),
        _ => false,
    })
}
