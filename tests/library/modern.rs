//! Reading PNG, JPEG and netpbm's formats, and the colour profiles that travel with pictures.

use image::{DynamicImage, ImageDecoder, ImageFormat, Rgb, RgbImage};
use png::{BitDepth, ColorType};

use crate::support::files::*;
use crate::support::picture::*;

/// A PNG of one row.
fn png(
    width: u32,
    kind: (ColorType, BitDepth),
    data: &[u8],
    more: impl FnOnce(&mut png::Info),
) -> Vec<u8> {
    let mut info = png::Info::with_size(width, 1);
    (info.color_type, info.bit_depth) = kind;
    more(&mut info);
    let mut file = Vec::new();
    let mut writer = png::Encoder::with_info(&mut file, info)
        .unwrap()
        .write_header()
        .unwrap();
    writer.write_image_data(data).unwrap();
    writer.finish().unwrap();
    file
}

/// A JPEG with a different colour in each corner.
fn jpeg() -> Vec<u8> {
    let corners = RgbImage::from_fn(32, 16, |x, y| {
        Rgb([255 * (x / 16) as u8, 255 * (y / 8) as u8, 0])
    });
    encoded(&corners.into(), ImageFormat::Jpeg)
}

#[test]
fn a_png_keeps_its_palette_and_its_transparency() {
    let bitmap = open(png(
        3,
        (ColorType::Indexed, BitDepth::Two),
        &[0b1001_0000],
        |info| {
            info.palette = Some([RED, GREEN, BLUE].concat().into());
            info.trns = Some(vec![0, 128].into());
        },
    ));
    assert_eq!(
        bitmap.rgba(),
        [[0, 0, 255, 255], [0, 255, 0, 128], [255, 0, 0, 0]]
    );
    assert_eq!(
        (bitmap.field("palette[2]"), bitmap.bytes("png")[25]),
        ("#0000ff".into(), 3)
    );
}

#[test]
fn png_greys_may_have_a_transparent_level_and_deep_samples_are_narrowed() {
    let keyed = png(2, (ColorType::Grayscale, BitDepth::Four), &[0x3f], |info| {
        info.trns = Some(vec![0, 3].into())
    });
    assert_eq!(open(keyed).rgba(), [[51, 51, 51, 0], [255; 4]]);
    let deep = open(png(
        2,
        (ColorType::Grayscale, BitDepth::Sixteen),
        &hex("1212 fefe"),
        |_| {},
    ));
    assert_eq!(
        (deep.levels(), deep.field("depth")),
        (vec![0x12, 0xfe], "16".into())
    );
    assert_has(deep.field("lossy"), "png");
}

#[test]
fn a_png_that_is_cut_or_corrupt_is_damaged() {
    let file = png(1, (ColorType::Rgb, BitDepth::Eight), &RED, |_| {});
    assert_has(
        refusal(&file[..20]),
        "the PNG cannot be decoded: it is cut short",
    );
    assert_has(decoding_error(&file[..file.len() - 14]), "it is cut short");
    let checksum = file.len() - 13;
    assert_has(
        decoding_error(patched(&file, checksum, &[!file[checksum]])),
        "CRC",
    );
}

#[test]
fn a_jpeg_is_turned_as_its_exif_orientation_says() {
    let upright = DynamicImage::from(open(jpeg()).picture());
    for number in 1..=8 {
        let little = hex(&format!(
            "49492a00 08000000 0100 1201 0300 01000000 0{number}000000 00000000"
        ));
        let mut expected = upright.clone();
        expected.apply_orientation(image::metadata::Orientation::from_exif(number).unwrap());
        for tiff in [exif(number), little] {
            let file = with_segment(&jpeg(), 0xe1, &[b"Exif\0\0", &tiff[..]].concat());
            assert!(open(file).picture() == expected.to_rgba8(), "{number}");
        }
    }
}

#[test]
fn a_jpeg_that_is_cut_is_damaged_and_one_of_another_process_is_refused() {
    let file = jpeg();
    assert_has(
        decoding_error(&file[..file.len() - 4]),
        "scan 1 is cut short at offset",
    );
    assert_has(refusal(&file[..40]), "cut short before its first scan");
    let frame = file
        .windows(2)
        .position(|marker| marker == [0xff, 0xc0])
        .unwrap();
    let marker_code = frame + 1;
    assert_has(
        refusal(patched(&file, marker_code, &[0xc9])),
        "SOF9 is not supported",
    );
}

#[test]
fn an_rgb_profile_goes_from_png_jpeg_and_bmp_into_the_png_view() {
    let profile = |space: &[u8]| {
        [
            &be(&[200])[..],
            &[0; 12],
            space,
            &[0; 16],
            b"acsp",
            &[7; 160],
        ]
        .concat()
    };
    let carriers = |profile: &[u8]| {
        let part = |number: u8, bytes: &[u8]| [b"ICC_PROFILE\0", &[number, 2][..], bytes].concat();
        let second = with_segment(&jpeg(), 0xe2, &part(1, &profile[..99]));
        let mut bitmap = Bmp::new(1, 1, 24, [&[0; 4], profile].concat()).header(124);
        bitmap.extra = [vec![0; 16], b"DEBM".to_vec(), vec![0; 52], le(&[128, 200])].concat();
        [
            png(1, (ColorType::Rgb, BitDepth::Eight), &RED, |info| {
                info.icc_profile = Some(profile.to_vec().into())
            }),
            with_segment(&second, 0xe2, &part(2, &profile[99..])),
            bitmap.bytes(),
        ]
    };
    for (space, fate) in [
        (b"RGB ", "goes into the PNG and BMP views"),
        (b"CMYK", "is dropped"),
    ] {
        for file in carriers(&profile(space)) {
            let bitmap = open(file);
            assert_has(
                bitmap.field("note"),
                &format!("colour profile of 200 bytes {fate}"),
            );
            let view = std::io::Cursor::new(bitmap.bytes("png"));
            let carried = image::codecs::png::PngDecoder::new(view)
                .unwrap()
                .icc_profile()
                .unwrap();
            assert_eq!(carried, (space == b"RGB ").then(|| profile(space)));
        }
    }
}

#[test]
fn pbm_has_one_as_black_and_plain_bits_need_no_blanks() {
    for file in [
        &b"P1 3 2 101\n0 1 # a row\n0"[..],
        b"P4#a\n3#b\n2#c\n\xa0\x40",
        b"P4\r\n3 2\r\n\xa0\x40",
    ] {
        assert_eq!(open(file).art(), ["#-#", "-#-"]);
    }
    assert_eq!(open(*b"P5 2 1 255\r\n\n").levels(), [10, 10]);
}

#[test]
fn samples_are_scaled_from_any_maxval() {
    assert_eq!(open("P2 3 1 3\n0 1 3").levels(), [0, 85, 255]);
    assert_eq!(open(*b"P5 2 1 100\n\x01\x32").levels(), [3, 128]);
    assert_eq!(open("P3 1 1 1000\n1000 500 0\n").rgb(), [[255, 128, 0]]);
    assert_eq!(
        open(*b"P6 1 1 256\n\x01\x00\x00\x80\x00\x00").rgb(),
        [[255, 128, 0]]
    );
    assert_eq!(open("P2 1 1 1\n1").field("lossy"), "none");
}

#[test]
fn raw_images_may_follow_one_another() {
    let bitmap = open(*b"P4 2 1\n\x80\nP5 1 1 255\n\x00junk");
    assert_eq!(
        (bitmap.image_count(), bitmap.art(), bitmap.art_of(1)),
        (2, vec!["#-".into()], vec!["#".into()])
    );
}

#[test]
fn a_sample_that_is_missing_or_too_large_is_damage() {
    assert_has(
        refusal(*b"P6 2 1 255\n12345"),
        "needs 6 bytes after offset 11, found 5",
    );
    assert_has(
        decoding_error(*b"P5 1 1 9\n\x0a"),
        "a sample of 10; expected at most 9",
    );
    assert_has(
        decoding_error("P2 2 1 9\n1 10\n"),
        "at most 9 for row 0 near offset 13, found 10",
    );
    assert_has(decoding_error("P2 2 1 9\n1 x\n"), "found \"x\"");
}

#[test]
fn plain_samples_need_no_last_newline_and_any_white_space_ends_a_header() {
    let bitmap = open("P2 2 1 255\n1 25");
    assert_eq!(bitmap.levels(), [1, 25]);
    assert_has(
        bitmap.field("note"),
        "ends in the sample 25 with no newline",
    );
    assert_eq!(open("P2 2 1 255\n1 26").field("note"), "");
    assert_eq!(open(*b"P5 1 1 255\x0b\x07").levels(), [7]);
}
