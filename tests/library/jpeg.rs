//! JPEG files that are odd or damaged. `tools::jpeg` holds the decoder against libjpeg.

use image::ImageFormat;

use crate::support::files::*;
use crate::support::picture::*;

fn jpeg() -> Vec<u8> {
    encoded(&scenery(48, 40, 0).into(), ImageFormat::Jpeg)
}

#[test]
fn oddities_that_libjpeg_passes_over_change_nothing() {
    let file = jpeg();
    let picture = open(jpeg()).picture();
    let tables = markers(&file, 0xc4..=0xc4)[0];
    let scan = markers(&file, 0xda..=0xda)[0];
    for (oddity, odd) in [
        (
            "no Huffman tables",
            [&file[..tables], &file[scan..]].concat(),
        ),
        ("stray bytes", [&file[..2], b"\0junk", &file[2..]].concat()),
        (
            "fill bytes",
            [&file[..scan], &[0xff; 3], &file[scan..]].concat(),
        ),
        (
            "a short Adobe marker",
            with_segment(&file, 0xee, b"Adobe\0"),
        ),
        (
            "JFIF and Adobe's RGB",
            with_segment(&file, 0xee, b"Adobe\0\x64\0\0\0\0\0"),
        ),
        ("a trailer", [&file, &b"\xff\xd8 more"[..]].concat()),
    ] {
        let bitmap = open(odd);
        assert!(
            bitmap.picture() == picture && bitmap.field("note").is_empty(),
            "{oddity}"
        );
    }
    assert!(stays_plain(
        "a.jpg",
        *b"\xff\xd8 and no more of a JPEG than that"
    ));
}

#[test]
fn one_that_lacks_only_its_end_marker_shows_with_a_note() {
    let file = jpeg();
    for trailer in [&b""[..], b"\xff", b"a trailer"] {
        let bitmap = open([&file[..file.len() - 2], trailer].concat());
        assert!(bitmap.picture() == open(jpeg()).picture());
        assert_eq!(bitmap.field("note"), "the JPEG has no end marker");
    }
}

#[test]
fn too_few_blocks_are_damage_whatever_follows_them() {
    let file = jpeg();
    for len in (file.len() - 150..file.len() - 4).step_by(3) {
        assert_has(
            decoding_error([&file[..len], &[0xff, 0xd9]].concat()),
            "too few blocks",
        );
        assert_has(
            decoding_error([&file[..len], &[0; 5000]].concat()),
            "cut short",
        );
    }
    let salvaged = salvage(&file[..file.len() - 150]).picture();
    assert_eq!(
        (salvaged[(0, 0)], salvaged[(47, 39)].0),
        (open(file).picture()[(0, 0)], [255; 4])
    );
}

#[test]
fn a_large_picture_is_turned_through_a_temporary_file_and_scaled_alike() {
    let file = encoded(&scenery(1203, 901, 0).into(), ImageFormat::Jpeg);
    let views =
        |file: Vec<u8>| ["png", "thumb"].map(|kind| decode(&open(file.clone()).bytes(kind)));
    let upright = views(file.clone());
    for number in 2..=8 {
        for (turned, upright) in views(with_orientation(&file, number))
            .into_iter()
            .zip(&upright)
        {
            let mut expected = image::DynamicImage::from(upright.clone());
            expected.apply_orientation(image::metadata::Orientation::from_exif(number).unwrap());
            assert!(turned == expected.to_rgba8(), "{number}");
        }
    }
}
