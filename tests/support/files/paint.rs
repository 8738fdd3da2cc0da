//! PCX, TGA, SGI and GIF.

use std::collections::HashMap;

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
        [
            &[10, 5, 1, bits][..],
            &le16(&[0, 0, width - 1, height - 1, 72, 72]),
            palette,
        ]
        .concat(),
        65,
    );
    [
        &padded([start, vec![planes], le16(&[line_len])].concat(), 128),
        data,
    ]
    .concat()
}

/// It has no colour map.
pub fn tga(image_type: u8, size: [u16; 2], depth: u8, descriptor: u8, data: &[u8]) -> Vec<u8> {
    [
        &padded(vec![0, 0, image_type], 12),
        &le16(&size),
        &[depth, descriptor][..],
        data,
    ]
    .concat()
}

/// The size includes the number of channels.
pub fn sgi(size: [u16; 3], storage: u8, data: &[u8]) -> Vec<u8> {
    [
        &padded([vec![1, 0xda, storage, 1, 0, 3], be16(&size)].concat(), 512),
        data,
    ]
    .concat()
}

/// Its colours are black, red, green and blue. `frame` is left, top, width and height.
pub fn gif(screen: [u16; 2], frame: [u16; 4], transparent: Option<u8>, indices: &[u8]) -> Vec<u8> {
    let header = [
        b"GIF89a",
        &le16(&screen)[..],
        &[0x81, 3, 0],
        [BLACK, RED, GREEN, BLUE].as_flattened(),
    ]
    .concat();
    let control = transparent.map_or(Vec::new(), |index| vec![b'!', 0xf9, 4, 1, 0, 0, index, 0]);
    // With symbols of seven bits each code is a byte, and clearing the table keeps it so.
    let blocks = indices
        .chunks(100)
        .flat_map(|some| [&[some.len() as u8 + 1, 0x80], some].concat());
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

/// A GIF of 256 greys, whose LZW has symbols of `code_size` bits and is cleared whenever it is full.
pub fn grey_gif(size: [u16; 2], code_size: u8, levels: &[impl Copy + Into<usize>]) -> Vec<u8> {
    let clear = 1 << code_size;
    let mut bits = Vec::new();
    let mut write = |code: usize, entries: usize| {
        let width = (clear + 1 + entries).ilog2() + 1;
        bits.extend((0..width).map(|bit| (code >> bit & 1) as u8));
    };
    let mut table = HashMap::new();
    write(clear, 0);
    let mut string = levels[0].into();
    for level in levels[1..].iter().map(|&level| level.into()) {
        if let Some(&longer) = table.get(&(string, level)) {
            string = longer;
            continue;
        }
        write(string, table.len());
        table.insert((string, level), clear + 2 + table.len());
        if clear + 2 + table.len() == 4095 {
            write(clear, table.len());
            table.clear();
        }
        string = level;
    }
    write(string, table.len());
    write(clear + 1, table.len() + 1);
    let data = Vec::from_iter(
        bits.chunks(8)
            .map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit)),
    );
    let blocks = data
        .chunks(255)
        .flat_map(|block| [&[block.len() as u8], block].concat());
    let header = [
        b"GIF89a",
        &le16(&size)[..],
        &[0xf7, 0, 0],
        greys(256).as_flattened(),
    ]
    .concat();
    let descriptor = [vec![b',', 0, 0, 0, 0], le16(&size), vec![0, code_size]].concat();
    [header, descriptor, blocks.collect(), vec![0, b';']].concat()
}
