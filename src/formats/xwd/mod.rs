//! X window dumps: a header, the window's name, colours, and an `XImage` as its server laid it out.

mod header;
mod pixels;

use self::header::{HEADER_LEN, Header};
use self::pixels::{Colouring, PixelDecoder};
use crate::codec::bytes::ByteOrder;
use crate::codec::colour_table::{self, Rgba};
use crate::codec::masks::Masks;
use crate::codec::reader::{Decoder, Found, Image, Probe, header_cut_short, note_surplus};
use crate::codec::stored::StoredRows;
use crate::error::Result;
use crate::escape::Escaped;
use crate::image::{BLACK, Colour, Description, Pixels, WHITE, bits};
use crate::source::Source;

/// An `XWDColor`.
const COLOUR_LEN: usize = 12;
const LONGEST_NAME: usize = 256;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    Ok(Header::parse(&probe.head)
        .map(|header| image(probe, header))
        .into())
}

fn image(probe: &Probe, header: Header) -> Result<Image> {
    let raster = probe.raster(header.width.into(), header.height.into(), Pixels::Rgb)?;
    header.check()?;
    let mut description = Description::new("xwd", header.depth, raster);
    header.describe(&mut description);
    let name_len = (header.header_size as usize - HEADER_LEN).min(LONGEST_NAME);
    let name = probe.read_vec(HEADER_LEN as u64, name_len)?;
    description.field("window_name", Escaped::c_string(&name).to_string());

    let colours_offset = u64::from(header.header_size);
    let colours_len = header.ncolors as usize * COLOUR_LEN;
    let found = probe.available(colours_offset, colours_len);
    if found < colours_len {
        return Err(header_cut_short(
            "colour map",
            colours_offset,
            colours_len,
            found,
        ));
    }
    let colouring = colouring(probe, &header, &mut description)?;
    let (planes, depth) = if header.has_planes() {
        (header.depth, 1)
    } else {
        (1, header.bits_per_pixel)
    };
    let rows = StoredRows {
        offset: colours_offset + colours_len as u64,
        stride: header.bytes_per_line as usize,
        depth,
        lead: header.xoffset * depth,
    };
    let len = rows.len(header.height * planes);
    note_surplus(probe, rows.offset + len, &mut description);
    let damage = probe.shortage(&description, rows.offset, len);
    let decoder = Decoder::random(PixelDecoder {
        header,
        rows,
        colouring,
    });
    Ok(Image {
        damage,
        ..Image::new(description, decoder)
    })
}

/// Says in `description` what the pixels become.
fn colouring(probe: &Probe, header: &Header, description: &mut Description) -> Result<Colouring> {
    if header.is_direct() {
        let [red, green, blue] = header.masks;
        let is_stored = header.bits_per_pixel >= 8 && !header.has_planes();
        let (bits, order) = if is_stored {
            (header.bits_per_pixel, header.byte_order)
        } else {
            (32, ByteOrder::Little)
        };
        let mut masks = Masks::new([red, green, blue, 0], bits, order, description)?;
        if header.has_map_for_samples() {
            masks = masks.through_map(&Vec::from_iter(
                entries(probe, header)?.map(|(_, colour)| colour),
            ));
        }
        return Ok(if is_stored {
            Colouring::Stored(masks)
        } else {
            Colouring::Gathered(masks)
        });
    }
    let (pixels, pixel_values) = colour_table::narrowest(colours(probe, header, description)?);
    description.raster.pixels = pixels;
    Ok(Colouring::Mapped(pixel_values))
}

/// Each `XWDColor`: the pixel value that it is for, and the high bytes of its colour.
fn entries(probe: &Probe, header: &Header) -> Result<impl Iterator<Item = (u32, Colour)>> {
    let order = header.file_order;
    let count = header.ncolors.min(1 << 16) as usize;
    let bytes = probe.read_vec(header.header_size.into(), count * COLOUR_LEN)?;
    Ok((0..bytes.as_slice().len() / COLOUR_LEN).map(move |number| {
        let entry = &bytes[number * COLOUR_LEN..];
        let high_byte = |at: usize| (order.u16([entry[at], entry[at + 1]]) >> 8) as u8;
        (order.integer(&entry[..4]), [4, 6, 8].map(high_byte))
    }))
}

/// The colour of every pixel value.
fn colours(probe: &Probe, header: &Header, description: &mut Description) -> Result<Vec<Rgba>> {
    let depth = header.depth;
    if header.ncolors == 0 && depth == 1 {
        description.note("there are no colours; 1 is assumed to be black");
        return Ok(vec![
            colour_table::opaque(WHITE),
            colour_table::opaque(BLACK),
        ]);
    } else if header.ncolors == 0 {
        description.note("there are no colours; a grey ramp from black is assumed");
        description.narrowed = depth > 8;
        let grey = |value| colour_table::opaque([bits::widen(value, depth); 3]);
        return Ok((0..1 << depth).map(grey).collect());
    }
    let mut colours = vec![None; 1 << depth];
    for (value, colour) in entries(probe, header)? {
        if let Some(slot) = colours.get_mut(value as usize) {
            *slot = Some(colour);
        }
    }
    let missing = colours.iter().filter(|colour| colour.is_none()).count();
    if missing > 0 {
        description.note(format!(
            "{missing} pixel values have no colour, and show as black"
        ));
    }
    Ok(colours
        .into_iter()
        .map(|colour| colour_table::opaque(colour.unwrap_or(BLACK)))
        .collect())
}
