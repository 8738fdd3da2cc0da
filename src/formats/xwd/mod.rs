//! X window dumps: a header, the window's name, colours, and an `XImage` as its server laid it out.

mod header;
mod pixels;

use self::header::{HEADER_LEN, Header};
use self::pixels::{Colouring, Picture};
use crate::codec::bytes::ByteOrder;
use crate::codec::colour_table::{self, Rgba};
use crate::codec::masks::Masks;
use crate::codec::reader::{Decoder, Found, Image, Probe, header_cut_short, note_surplus};
use crate::codec::stored::StoredRows;
use crate::error::Result;
use crate::escape::Escaped;
use crate::image::{BLACK, Description, Pixels, WHITE, bits};
use crate::source::Source;

/// An `XWDColor`.
const COLOUR_LEN: usize = 12;
const LONGEST_NAME: usize = 256;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    Ok(Header::parse(&probe.head).map(|header| image(probe, header)).into())
}

fn image(probe: &Probe, header: Header) -> Result<Image> {
    let raster = probe.raster(header.width.into(), header.height.into(), Pixels::Rgb)?;
    header.check()?;
    let mut description = Description::new("xwd", header.depth, raster);
    header.describe(&mut description);
    let name_len = (header.header_size as usize - HEADER_LEN).min(LONGEST_NAME);
    let name = probe.read_vec(HEADER_LEN as u64, name_len)?;
    description.field("window_name", Escaped::c_string(&name).to_string());

    let (colours_offset, colours_len) =
        (u64::from(header.header_size), header.ncolors as usize * COLOUR_LEN);
    let found = probe.available(colours_offset, colours_len);
    if found < colours_len {
        return Err(header_cut_short("colour map", colours_offset, colours_len, found));
    }
    let colouring = colouring(probe, &header, &mut description)?;
    let (planes, depth) =
        if header.has_planes() { (header.depth, 1) } else { (1, header.bits_per_pixel) };
    let rows = StoredRows {
        offset: colours_offset + colours_len as u64,
        stride: header.bytes_per_line as usize,
        depth,
        lead: header.xoffset * depth,
    };
    let len = rows.len(header.height * planes);
    note_surplus(probe, rows.offset + len, &mut description);
    let damage = probe.shortage(&description, rows.offset, len);
    let decoder = Decoder::random(Picture { header, rows, colouring });
    Ok(Image { damage, ..Image::new(description, decoder) })
}

/// Says in `description` what the pixels become.
fn colouring(probe: &Probe, header: &Header, description: &mut Description) -> Result<Colouring> {
    if header.is_direct() {
        let [red, green, blue] = header.masks;
        let masks = [red, green, blue, 0];
        return Ok(match header.bits_per_pixel {
            bits @ 8.. if !header.has_planes() => {
                Colouring::Stored(Masks::new(masks, bits, header.byte_order, description)?)
            }
            _ => Colouring::Gathered(Masks::new(masks, 32, ByteOrder::Little, description)?),
        });
    }
    let (pixels, pixel_values) = colour_table::narrowest(colours(probe, header, description)?);
    description.raster.pixels = pixels;
    Ok(Colouring::Mapped(pixel_values))
}

/// The colour of every pixel value. An entry says which value it is for.
fn colours(probe: &Probe, header: &Header, description: &mut Description) -> Result<Vec<Rgba>> {
    let Header { depth, file_order: order, .. } = *header;
    if header.ncolors == 0 && depth == 1 {
        description.note("there are no colours; 1 is assumed to be black");
        return Ok(vec![colour_table::opaque(WHITE), colour_table::opaque(BLACK)]);
    } else if header.ncolors == 0 {
        description.note("there are no colours; a grey ramp from black is assumed");
        description.narrowed = depth > 8;
        let grey = |value| colour_table::opaque([bits::widen(value, depth); 3]);
        return Ok((0..1 << depth).map(grey).collect());
    }
    let count = header.ncolors.min(1 << 16) as usize;
    let entries = probe.read_vec(header.header_size.into(), count * COLOUR_LEN)?;
    let mut colours = vec![None; 1 << depth];
    for entry in entries.as_chunks::<COLOUR_LEN>().0 {
        let high_byte = |at: usize| (order.u16([entry[at], entry[at + 1]]) >> 8) as u8;
        if let Some(colour) = colours.get_mut(order.integer(&entry[..4]) as usize) {
            *colour = Some([4, 6, 8].map(high_byte));
        }
    }
    let missing = colours.iter().filter(|colour| colour.is_none()).count();
    if missing > 0 {
        description.note(format!("{missing} pixel values have no colour, and show as black"));
    }
    Ok(colours.into_iter().map(|colour| colour_table::opaque(colour.unwrap_or(BLACK))).collect())
}
