//! Embedded colour profiles on their way into views.

use std::io::Cursor;

use bitmapfs::{Bitmap, PngCompression};
use image::ImageDecoder;
use image::codecs::png::PngDecoder;

use super::scenes::*;
use crate::support::files::*;
use crate::support::picture::*;

/// An RGB profile of `len` bytes whose header says that it has `declared`.
fn profile(len: u32, declared: u32) -> Vec<u8> {
    let header = [&be(&[declared])[..], &[0; 12], b"RGB ", &[0; 16], b"acsp"].concat();
    header
        .into_iter()
        .chain((40..len).map(|at| grain(at, 0, 0)))
        .collect()
}

/// A BMP of a red and a blue pixel.
fn carrying(profile: &[u8]) -> Vec<u8> {
    let mut bmp = Bmp::new(2, 1, 24, [&hex("0000ff ff0000 0000"), profile].concat()).header(124);
    let place = le(&[124 + 8, profile.len() as u32]);
    bmp.extra = [vec![0; 16], b"DEBM".to_vec(), vec![0; 52], place].concat();
    bmp.bytes()
}

fn profile_in_png(bitmap: &Bitmap, kind: &str) -> Option<Vec<u8>> {
    PngDecoder::new(Cursor::new(bitmap.bytes(kind)))
        .unwrap()
        .icc_profile()
        .unwrap()
}

#[test]
fn the_bmp_view_has_the_profile_where_its_v5_header_says() {
    let view = open(carrying(&profile(200, 200))).bytes("bmp");
    let field = |at: usize| u32::from_le_bytes(*view[at..].first_chunk().unwrap()) as usize;
    assert_eq!(field(bmp_offset::FILE_SIZE), view.len());
    assert_eq!(field(bmp_offset::HEADER_SIZE), 124);
    assert_eq!(view[bmp_offset::CS_TYPE..][..4], *b"DEBM");
    let start = bmp_offset::HEADER_SIZE + field(bmp_offset::PROFILE_DATA);
    assert_eq!(
        view[start..][..field(bmp_offset::PROFILE_SIZE)],
        profile(200, 200)
    );
    assert_eq!(decode(&view).into_raw(), hex("ff0000ff 0000ffff"));
}

#[test]
fn a_long_profile_reaches_scaled_and_compressed_pngs() {
    let profile = profile(150_000, 150_000);
    let bitmap = open_with(carrying(&profile), |options| {
        options.fit = "1x1".parse().ok();
        options.png_compression = PngCompression::Fast;
    });
    for kind in ["png", "thumb"] {
        assert!(
            profile_in_png(&bitmap, kind).as_ref() == Some(&profile),
            "{kind}"
        );
    }
}

#[test]
fn a_profile_is_trimmed_to_its_declared_length_or_dropped_if_it_is_shorter() {
    let padded = open(carrying(&profile(204, 200)));
    assert_eq!(profile_in_png(&padded, "png"), Some(profile(200, 200)));
    let short = open(carrying(&profile(196, 200)));
    assert_eq!(profile_in_png(&short, "png"), None);
    assert_has(short.field("note"), "196 bytes is dropped");
}
