//! The colours of a PCX: in its header, after its pixels, or those of the display that it was for.

use std::io;

use super::Encoding;
use super::header::Header;
use crate::codec::reader::Probe;
use crate::codec::region::{Seen, Span};
use crate::codec::runs::measure;
use crate::image::{Colour, Description, Palette};
use crate::source::Source;

/// What comes before a palette of 256 colours.
const MARKER: u8 = 12;
const STORED_LEN: usize = 1 + 3 * 256;
/// Finding where the runs end takes reading them all. A longer file is first looked at from its end.
const ALWAYS_MEASURED: u64 = 1 << 20;
const MOST_MEASURED: u64 = 32 << 20;

/// For up to 16 colours.
pub(super) fn in_header(header: &Header, description: &mut Description) -> Palette {
    let (stored, depth) = (&header.bytes[16..64], header.bits * header.planes);
    let has_none = matches!(header.version, 0 | 3) || stored.iter().all(|&byte| byte == 0);
    match (header.bits, header.planes) {
        (1, 1) => Palette::grey_ramp(1),
        (2, _) if stored[6..12] == [0; 6] => cga(&header.bytes),
        (_, 3) if has_none => {
            Palette::from_fn(3, |index| [4, 2, 1].map(|bit| if index & bit == 0 { 0 } else { 255 }))
        }
        _ if has_none => {
            description.note("there is no palette; the IBM PC's colours are assumed");
            Palette::from_fn(depth, ibm)
        }
        _ => Palette::new(stored.as_chunks().0[..1 << depth].to_vec()),
    }
}

fn cga(header: &[u8; Header::LEN]) -> Palette {
    let [settings, green, blue] = [header[19], header[20], header[21]];
    let (is_cyan, is_bright) = match header[68] {
        0 => (settings & 0x40 != 0, settings & 0x20 != 0),
        _ => (green <= blue, green.max(blue) > 200),
    };
    let colour = |index| {
        if index == 0 {
            header[16] >> 4
        } else {
            2 * index + u8::from(is_cyan) + 8 * u8::from(is_bright)
        }
    };
    Palette::from_fn(2, |index| ibm(colour(index)))
}

fn ibm(index: u8) -> Colour {
    const BROWN: Colour = [0xaa, 0x55, 0];
    let level = |bit: u8| 0xaa * u8::from(index & bit != 0) + 0x55 * (index >> 3);
    if index == 6 { BROWN } else { [4, 2, 1].map(level) }
}

/// For 256 colours, of a picture that lies in `span`. This may find `damage`.
pub(super) fn after_pixels(
    probe: &Probe,
    header: &Header,
    span: &Span,
    description: &mut Description,
    damage: &mut Option<String>,
) -> io::Result<Palette> {
    let (file, rows) = (Seen::new(span, probe), header.rows());
    let (stored_len, needed) = (file.len().saturating_sub(rows.offset), rows.len(header.height));
    let at = |offset| -> io::Result<_> {
        Ok(Some(file.read_vec(offset, STORED_LEN)?).filter(|bytes| bytes.first() == Some(&MARKER)))
    };
    let last =
        if stored_len > STORED_LEN as u64 { at(file.len() - STORED_LEN as u64)? } else { None };
    let end_of_pixels = match header.is_encoded {
        false => Some(rows.offset + needed),
        true if stored_len <= if last.is_some() { ALWAYS_MEASURED } else { MOST_MEASURED } => {
            probe.allow(stored_len);
            measure(&file, Encoding, rows.offset, needed)?.map(|(end, _)| end)
        }
        true => None,
    };
    match (end_of_pixels.map(at).transpose()?.flatten(), last) {
        (Some(bytes), _) | (None, Some(bytes)) if bytes.len() == STORED_LEN => {
            return Ok(Palette::new(bytes[1..].as_chunks().0.to_vec()));
        }
        (Some(bytes), _) => {
            *damage = Some(format!(
                "the palette is cut short: it needs {STORED_LEN} bytes after the pixels, found {}",
                bytes.len()
            ))
        }
        _ => description.note(
            "there is no palette, so the file may be cut short; a grey ramp from black is assumed",
        ),
    }
    Ok(Palette::grey_ramp(8))
}
