//! Plan 9 bitmaps, and the formats of Research Unix before them.

use super::bytes::le16;

/// Words as Plan 9's twelve-byte fields.
pub fn fields(words: &str) -> Vec<u8> {
    words
        .split(' ')
        .flat_map(|word| format!("{word:>11} ").into_bytes())
        .collect()
}

pub fn plan9(header: &str, data: &[u8]) -> Vec<u8> {
    [&fields(header), data].concat()
}

/// Each block is the y after its last row, and its codes.
pub fn compressed_plan9(header: &str, blocks: &[(i32, Vec<u8>)]) -> Vec<u8> {
    let blocks = blocks
        .iter()
        .flat_map(|(y, codes)| plan9(&format!("{y} {}", codes.len()), codes));
    b"compressed\n"
        .iter()
        .copied()
        .chain(fields(header))
        .chain(blocks)
        .collect()
}

/// `header` has a blank between its lines, and an underscore for a blank.
pub fn picfile(header: &str, data: &[u8]) -> Vec<u8> {
    [
        header.replace(' ', "\n").replace('_', " ").as_bytes(),
        b"\n\n",
        data,
    ]
    .concat()
}

pub fn bitfile(rectangle: [i16; 4], codes: &[u8]) -> Vec<u8> {
    [
        &[0, 0],
        &le16(&rectangle.map(|number| number as u16))[..],
        codes,
    ]
    .concat()
}
