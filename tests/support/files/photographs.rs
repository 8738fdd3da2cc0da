//! PNG chunk by chunk, and additions to a JPEG.

use super::bytes::{be, hex};

pub fn png_chunk(kind: &str, data: &[u8]) -> Vec<u8> {
    let summed = [kind.as_bytes(), data].concat();
    [
        be(&[data.len() as u32]),
        summed.clone(),
        be(&[crc32fast::hash(&summed)]),
    ]
    .concat()
}

/// A PNG of eight-bit greys, with `chunks` between its header and its zlib stream.
pub fn grey_png(size: [u32; 2], chunks: &[Vec<u8>], stream: &[u8]) -> Vec<u8> {
    let header = png_chunk("IHDR", &[be(&size), vec![8, 0, 0, 0, 0]].concat());
    let rest = [
        chunks.concat(),
        png_chunk("IDAT", stream),
        png_chunk("IEND", &[]),
    ]
    .concat();
    [&b"\x89PNG\r\n\x1a\n"[..], &header, &rest].concat()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 1)
}

/// Exif's TIFF structure, with nothing but an orientation.
pub fn exif(orientation: u8) -> Vec<u8> {
    hex(&format!(
        "4d4d002a 00000008 0001 0112 0003 00000001 000{orientation}0000 00000000"
    ))
}

/// `jpeg` with a further segment after its start marker.
pub fn with_segment(jpeg: &[u8], marker: u8, body: &[u8]) -> Vec<u8> {
    [
        &jpeg[..2],
        &[0xff, marker],
        &(body.len() as u16 + 2).to_be_bytes(),
        body,
        &jpeg[2..],
    ]
    .concat()
}

pub fn with_orientation(jpeg: &[u8], orientation: u8) -> Vec<u8> {
    with_segment(jpeg, 0xe1, &[b"Exif\0\0", &exif(orientation)[..]].concat())
}

/// Where in a JPEG each of these markers is.
pub fn markers(jpeg: &[u8], wanted: std::ops::RangeInclusive<u8>) -> Vec<usize> {
    (0..jpeg.len() - 1)
        .filter(|&at| jpeg[at] == 0xff && wanted.contains(&jpeg[at + 1]))
        .collect()
}

/// A picture with detail everywhere, which differs with `seed`.
pub fn scenery(width: u32, height: u32, seed: u32) -> image::RgbImage {
    image::RgbImage::from_fn(width, height, |x, y| {
        image::Rgb(
            [x * 3 + seed * 40, y * 2 + x / 9, (x / 7) ^ (y / 5 * 11)].map(|level| level as u8),
        )
    })
}
