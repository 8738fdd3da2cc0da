//! PCX, TGA, SGI and GIF.

use super::bytes::*;

pub const TGA_FOOTER: &[u8] = b"\0\0\0\0\0\0\0\0TRUEVISION-XFILE.\0";

pub fn pcx(
    [width, height]: [u16; 2],
    bits: u8,
    planes: u8,
    line_len: u16,
    palette: &[u8],
    data: &[u8],
) -> Vec<u8> {
    let start = padded(
        [&[10, 5, 1, bits][..], &le16(&[0, 0, width - 1, height - 1, 72, 72]), palette].concat(),
        65,
    );
    [&padded([start, vec![planes], le16(&[line_len])].concat(), 128), data].concat()
}

/// It has no colour map.
pub fn tga(image_type: u8, size: [u16; 2], depth: u8, descriptor: u8, data: &[u8]) -> Vec<u8> {
    [&padded(vec![0, 0, image_type], 12), &le16(&size), &[depth, descriptor][..], data].concat()
}

/// The size includes the number of channels.
pub fn sgi(size: [u16; 3], storage: u8, data: &[u8]) -> Vec<u8> {
    [&padded([vec![1, 0xda, storage, 1, 0, 3], be16(&size)].concat(), 512), data].concat()
}

/// Its colours are black, red, green and blue. `frame` is left, top, width and height.
pub fn gif(screen: [u16; 2], frame: [u16; 4], transparent: Option<u8>, indices: &[u8]) -> Vec<u8> {
    let header =
        [b"GIF89a", &le16(&screen)[..], &[0x81, 3, 0], [BLACK, RED, GREEN, BLUE].as_flattened()]
            .concat();
    let control = transparent.map_or(Vec::new(), |index| vec![b'!', 0xf9, 4, 1, 0, 0, index, 0]);
    // With symbols of seven bits each code is a byte, and clearing the table keeps it so.
    let blocks =
        indices.chunks(100).flat_map(|some| [&[some.len() as u8 + 1, 0x80], some].concat());
    [
        header,
        control,
        vec![b','],
        le16(&frame),
        vec![0, 7],
        blocks.collect(),
        vec![1, 0x81, 0, b';'],
    ]
    .concat()
}
