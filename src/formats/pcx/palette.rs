//! The colours of a PCX of up to 16: in its header, or those of the display that it was for.

use super::header::Header;
use crate::image::{BLACK, Colour, Description, Palette, WHITE};

pub(super) fn in_header(header: &Header, description: &mut Description) -> Palette {
    let stored = &header.bytes[16..64];
    let depth = header.bits * header.planes;
    let has_none = matches!(header.version, 0 | 3) || stored.iter().all(|&byte| byte == 0);
    match (header.bits, header.planes) {
        (1, 1) => {
            let colours = &stored.as_chunks().0[..2];
            if !has_none && colours[0] != colours[1] && colours != [BLACK, WHITE] {
                description
                    .note("the header's two colours are not applied: 0 is black and 1 white");
            }
            Palette::grey_ramp(1)
        }
        (2, _) if stored[6..12] == [0; 6] => cga(&header.bytes),
        (_, 3) if has_none => Palette::from_fn(3, |index| {
            [4, 2, 1].map(|bit| if index & bit == 0 { 0 } else { 255 })
        }),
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
    if index == 6 {
        BROWN
    } else {
        [4, 2, 1].map(level)
    }
}
