//! `square_pixels`, and which pictures have pixels of another shape.

use bitmapfs::{Bitmap, Options};
use image::imageops::{FilterType, resize};

use crate::support::files::*;
use crate::support::picture::*;

fn squared(bytes: &[u8], change: impl FnOnce(&mut Options)) -> Bitmap {
    let mut options = all_formats();
    options.square_pixels = true;
    change(&mut options);
    open_as("image", bytes, &options)
}

fn blank_pcx([width, height]: [u16; 2], bits: u8, planes: u8, dpi: [u16; 2]) -> Vec<u8> {
    let line_len = (width * u16::from(bits)).div_ceil(8);
    let zeros = vec![0; usize::from(line_len) * usize::from(planes) * usize::from(height)];
    let file = pcx([width, height], bits, planes, line_len, &[], &zeros);
    patched(&file, PCX_RESOLUTION, &le16(&dpi))
}

const PCX_RESOLUTION: usize = 12;

fn degas(resolution: u16) -> Vec<u8> {
    let palette = Vec::from_iter((0..16).map(|index| 0x111 * (index % 8)));
    let screen = (0..32_000).map(|at| (at % 251) as u8);
    [be16(&[resolution]), be16(&palette), screen.collect()].concat()
}

#[test]
fn the_header_gives_the_factors_of_screens_and_faxes_with_or_without_the_option() {
    let icon = |width: usize, planes| amiga_icon(1, &[(&vec![1; width], planes)], &[], &[]);
    for (what, file, stretch) in [
        ("low resolution", degas(0), ""),
        ("medium resolution", degas(1), "1x2"),
        ("high resolution", degas(2), ""),
        ("EGA", blank_pcx([640, 200], 1, 4, [640, 200]), "1x2"),
        ("256 colours", blank_pcx([640, 200], 8, 1, [640, 200]), ""),
        ("a standard fax", blank_pcx([64, 9], 1, 1, [204, 98]), "1x2"),
        ("a fine fax", blank_pcx([64, 9], 1, 1, [204, 196]), ""),
        ("a screen's size", blank_pcx([64, 9], 1, 1, [640, 200]), ""),
        ("a wide icon", icon(2, 2), "1x2"),
        ("a square icon", icon(1, 2), ""),
        ("an icon of eight colours", icon(2, 3), ""),
    ] {
        assert_eq!(open(file.clone()).field("stretch"), stretch, "{what}");
        assert_eq!(squared(&file, |_| {}).field("stretch"), stretch, "{what}");
    }
}

#[test]
fn rows_are_repeated_and_no_view_becomes_lossy_by_it() {
    let plain = open(degas(1));
    let stretched = squared(&degas(1), |_| {});
    let wanted = resize(&plain.picture(), 640, 400, FilterType::Nearest);
    for view in ["png", "bmp"] {
        assert!(decode(&stretched.bytes(view)) == wanted, "{view}");
    }
    assert_eq!(stretched.field("lossy"), plain.field("lossy"));
    assert_eq!(
        ["height", "fitted"].map(|key| stretched.field(key)),
        ["200", "640x400"]
    );
}

#[test]
fn a_picture_is_stretched_before_it_is_fitted() {
    let fit = |options: &mut Options| options.fit = "100x100".parse().ok();
    let stretched = squared(&degas(1), |_| {}).bytes("png");
    let fitted = squared(&degas(1), fit).picture();
    assert_eq!(fitted.dimensions(), (100, 63));
    assert!(fitted == squared(&stretched, fit).picture());
}

#[test]
fn a_picture_of_square_pixels_keeps_its_bytes() {
    assert!(squared(&degas(0), |_| {}).bytes("bmp") == open(degas(0)).bytes("bmp"));
}
