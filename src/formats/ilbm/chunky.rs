//! The depth of a `PBM `, which has a byte a pixel whatever planes it claims.

use std::io;
use std::ops::Range;

use super::chunks::{BitMapHeader, Form};
use crate::codec::reader::Probe;
use crate::codec::runs::{PackBits, expand};
use crate::source::Source;

/// So many bytes of pixels are looked through for one that does not fit the planes.
const MOST_PROBED: usize = 512 << 10;

/// A palette may have 256 colours in any case. Without one the planes say which value is white,
/// unless the pixels belie them, and more than eight must mean something else.
pub(super) fn planes(
    probe: &Probe,
    form: &Form,
    header: BitMapHeader,
    body: &Range<u64>,
) -> io::Result<u32> {
    if !form.colour_map.is_empty() {
        return Ok(8);
    }
    let is_belied = header.planes < 8 && highest_pixel(probe, header, body)? >> header.planes > 0;
    Ok(if is_belied { 8 } else { header.planes })
}

fn highest_pixel(probe: &Probe, header: BitMapHeader, body: &Range<u64>) -> io::Result<u8> {
    let width = header.width as usize;
    let row_len = width.next_multiple_of(2).max(2);
    let wanted = MOST_PROBED.min(row_len * header.height as usize);
    let stored_len = (body.end - body.start).min(MOST_PROBED as u64);
    probe.allow(stored_len);
    let mut bytes = probe.read_vec(body.start, stored_len as usize)?;
    if header.compression == 1 {
        let mut expanded = vec![0; wanted];
        let (_, made) = expand(PackBits, &bytes, &mut 0, &mut expanded);
        expanded.truncate(made);
        bytes = expanded;
    }
    bytes.truncate(wanted);
    let pixels = bytes.chunks(row_len).flat_map(|row| row.iter().take(width));
    Ok(pixels.copied().max().unwrap_or(0))
}
