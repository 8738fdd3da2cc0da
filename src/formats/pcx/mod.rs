//! ZSoft's PCX: a header of 128 bytes, then for each row its planes in turn, run-length coded. A DCX
//! is a list of such pages.

mod encoding;
mod header;
mod palette;
mod stored_palette;

use std::sync::Arc;

use self::encoding::Encoding;
use self::header::Header;
use self::stored_palette::StoredPalette;
use crate::codec::bytes::le32;
use crate::codec::planes;
use crate::codec::reader::{Found, Image, Probe, header_cut_short};
use crate::codec::region::{Span, within};
use crate::codec::runs::rows_decoder;
use crate::error::{Error, Result};
use crate::image::{Description, Palette, Pixels};
use crate::source::Source;

const DCX_MAGIC: [u8; 4] = [0xb1, 0x68, 0xde, 0x3a];
const MOST_PAGES: usize = 1024;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    if probe.head.starts_with(&DCX_MAGIC) {
        return pages(probe);
    }
    if probe.len() <= Header::LEN as u64 {
        return Ok(Found::none());
    }
    let header = Header::parse(&probe.head, 0);
    Ok(header
        .map(|header| image(probe, &header, probe.len()))
        .into())
}

fn pages(probe: &Probe) -> Result<Found> {
    let list = probe.read_vec(4, 4 * MOST_PAGES)?;
    let offsets = Vec::from_iter(
        list.chunks_exact(4)
            .map(|offset| u64::from(le32(offset, 0)))
            .take_while(|&offset| offset > 0),
    );
    let mut found = Found::new(probe);
    for &offset in &offsets {
        let end = offsets
            .iter()
            .copied()
            .filter(|&next| next > offset)
            .fold(probe.len(), u64::min);
        let bytes = probe.read_vec(offset, Header::LEN)?;
        found.push(match Header::parse(&bytes, offset) {
            Some(header) => image(probe, &header, end),
            None if bytes.len() < Header::LEN => {
                Err(header_cut_short("header", offset, Header::LEN, bytes.len()))
            }
            None => Err(Error::Damaged(format!(
                "expected the header of a PCX at offset {offset}"
            ))),
        });
    }
    Ok(found)
}

/// The picture whose bytes stop at `end`.
fn image(probe: &Probe, header: &Header, end: u64) -> Result<Image> {
    let &Header {
        width,
        height,
        bits,
        planes: count,
        line_len,
        ..
    } = header;
    let mut description = Description::new(
        "pcx",
        bits * count,
        probe.raster(width.into(), height.into(), Pixels::Rgb)?,
    );
    header.describe(&mut description);
    let rows = header.rows();
    let mut span = Span::up_to(probe, end);
    let mut damage = (!header.is_encoded)
        .then(|| probe.shortage(&description, rows.offset, rows.len(height)))
        .flatten();
    description.raster.pixels = match (bits, count) {
        (8, 3) => Pixels::Rgb,
        (8, 4) => Pixels::Rgba,
        (8, _) => {
            let mut palette = Palette::grey_ramp(8);
            match StoredPalette::find(probe, header, &span)? {
                StoredPalette::Palette { offset, colours } => {
                    // Runs that lack pixels must not take them from the palette.
                    span = Span::up_to(probe, offset);
                    palette = colours;
                }
                StoredPalette::CutShort(cause) => damage = Some(cause),
                StoredPalette::Unrecognised(count) => {
                    description.damage_after = Some(format!(
                        "the {count} bytes after the pixels are no palette; a grey ramp from black is assumed"
                    ));
                }
                StoredPalette::Missing => description.note(
                    "there is no palette, so the file may be cut short; a grey ramp from black is assumed",
                ),
            }
            Pixels::Indexed { bits, palette }
        }
        _ => Pixels::Indexed {
            bits: planes::index_bits(bits * count),
            palette: palette::in_header(header, &mut description),
        },
    };
    let convert = move |stored: &[u8], row: &mut [u8]| match (bits, count) {
        (_, 1) => row.copy_from_slice(&stored[..row.len()]),
        (8, _) => planes::interleave(&Vec::from_iter(stored.chunks_exact(line_len)), row),
        _ => planes::to_indices(stored, count, line_len, width as usize, row),
    };
    let decoder = rows_decoder(header.is_encoded.then_some(Encoding), rows, height, convert);
    Ok(Image {
        damage,
        ..Image::new(description, within(Arc::new(span), decoder))
    })
}
