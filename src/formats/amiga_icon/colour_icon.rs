//! The colour icons of AmigaOS 3.5: an IFF form with a `FACE` for the size, and an `IMAG` an image.

use super::indexed::Indexed;
use crate::codec::bytes::{Bits, be16};
use crate::codec::iff::Chunks;
use crate::codec::reader::{Image, Probe, header_cut_short, unsupported};
use crate::error::{Error, Result};
use crate::image::Colour;
use crate::source::Source;

const HEADER_LEN: usize = 10;
/// The header, and two parts whose lengths are words.
const LONGEST: u64 = HEADER_LEN as u64 + (2 << 16);

/// The images of the form at `offset`, if there is one.
pub(super) fn images(probe: &Probe, offset: u64) -> Result<Vec<Result<Image>>> {
    let start = probe.read_vec(offset, 12)?;
    let Some((b"ICON", mut chunks)) = Chunks::of_form(probe, &start, offset) else {
        return Ok(Vec::new());
    };
    let mut images = Vec::new();
    let mut size = None;
    let mut colours = Vec::new();
    while images.len() < 2
        && let Some((id, data)) = chunks.next()?
    {
        let read = || probe.read_vec(data.start, LONGEST.min(data.end - data.start) as usize);
        match (&id, size) {
            (b"FACE", _) => {
                size = read()?
                    .first_chunk::<2>()
                    .map(|sides| sides.map(|side| u32::from(side) + 1))
            }
            (b"IMAG", Some(size)) => {
                images.push(image(probe, &read()?, data.start, size, &mut colours))
            }
            _ => {}
        }
    }
    if images.is_empty() && chunks.end > probe.len() {
        images.push(Err(header_cut_short(
            "colour icon",
            offset,
            (chunks.end - offset) as usize,
            (probe.len() - offset) as usize,
        )));
    }
    Ok(images)
}

/// An image without a palette has the `colours` of the one before.
fn image(
    probe: &Probe,
    chunk: &[u8],
    offset: u64,
    size: [u32; 2],
    colours: &mut Vec<Colour>,
) -> Result<Image> {
    let cut_short = |needed| header_cut_short("IMAG chunk", offset, needed, chunk.len());
    let header @ &[
        transparent,
        last_colour,
        flags,
        pixels_packed,
        palette_packed,
        depth,
        ..,
    ] = chunk
        .first_chunk::<HEADER_LEN>()
        .ok_or_else(|| cut_short(HEADER_LEN))?;
    if !(1..=8).contains(&depth) {
        return Err(unsupported(
            format_args!("a colour icon of {depth} bits"),
            "1 to 8",
        ));
    }
    let pixels_end = HEADER_LEN + be16(header, 6) as usize + 1;
    let pixels = chunk
        .get(HEADER_LEN..pixels_end)
        .ok_or_else(|| cut_short(pixels_end))?;
    if flags & 2 != 0 {
        let wanted = 3 * (usize::from(last_colour) + 1);
        let samples = unpack(
            &chunk[pixels_end..],
            (palette_packed != 0).then_some(8),
            wanted,
        );
        if samples.len() < wanted {
            return Err(Error::Damaged(format!(
                "the palette of the IMAG chunk at offset {offset} is cut short: expected {wanted} values, found {}",
                samples.len()
            )));
        }
        *colours = samples
            .as_chunks::<3>()
            .0
            .iter()
            .map(|colour| colour.map(|sample| sample as u8))
            .collect();
    }
    let indexed = Indexed {
        kind: "colour icon",
        size,
        depth: depth.into(),
        colours,
        transparent: (flags & 1 != 0).then_some(transparent.into()),
    };
    indexed.image(probe, pixels.to_vec(), move |pixels, wanted| {
        unpack(pixels, (pixels_packed != 0).then_some(depth.into()), wanted)
    })
}

/// Up to `wanted` items: of so many bits in PackBits that ignores the bounds of bytes, or a byte each.
fn unpack(bytes: &[u8], packed_bits: Option<u32>, wanted: usize) -> Vec<u16> {
    let Some(bits) = packed_bits else {
        return bytes.iter().take(wanted).map(|&byte| byte.into()).collect();
    };
    let mut stream = Bits { bytes, used: 0 };
    let mut items = Vec::with_capacity(wanted);
    while items.len() < wanted
        && let Some(code) = stream.take(8)
    {
        let mut item = || stream.take(bits).map(|item| item as u16);
        match code {
            ..128 => items.extend((0..=code).map_while(|_| item())),
            128 => {}
            _ => items.extend(
                item()
                    .into_iter()
                    .flat_map(|item| std::iter::repeat_n(item, 257 - code as usize)),
            ),
        }
    }
    items.truncate(wanted);
    items
}
