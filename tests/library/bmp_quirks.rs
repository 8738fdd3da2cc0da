//! BMP files as careless writers make them, each beside the sound or damaged file that it resembles.

use crate::support::files::*;
use crate::support::picture::*;

const BGRA: [u32; 4] = [0xff_0000, 0xff00, 0xff, 0xff00_0000];

fn with_offset(file: &[u8], offset: u32) -> Vec<u8> {
    patched(file, bmp_offset::OFF_BITS, &le(&[offset]))
}

/// Red then blue, with a palette of 16 colours.
fn indexed() -> Bmp {
    Bmp::new(2, 1, 4, hex("1f000000")).coloured(&[&[GREEN, RED], &[BLUE; 14][..]].concat())
}

#[test]
fn pixels_follow_a_palette_that_the_offset_leaves_out() {
    let runs = Bmp {
        data: hex("021f 0001"),
        ..indexed().compressed(2)
    };
    for file in [
        indexed().bytes(),
        indexed().header(124).bytes(),
        runs.bytes(),
    ] {
        for offset in [54, 40 + 64, 54 + 8] {
            let bitmap = open(with_offset(&file, offset));
            assert_eq!(bitmap.rgb(), [RED, BLUE], "{offset}");
            assert_has(
                bitmap.field("note"),
                "leaves out part of the headers and palette",
            );
        }
    }
}

#[test]
fn such_a_file_is_damaged_when_cut_and_not_grey() {
    let file = with_offset(&indexed().bytes(), 54);
    for len in 54..file.len() - 3 {
        assert_has(refusal(&file[..len]), "cut short");
    }
    let without_size = patched(&file, bmp_offset::FILE_SIZE, &le(&[0]));
    assert_has(refusal(&without_size[..file.len() - 4]), "cut short");
}

#[test]
fn a_palette_that_is_really_missing_or_short_is_not_looked_for_in_the_pixels() {
    let missing = open(indexed().coloured(&[]).bytes());
    assert_eq!(missing.levels(), [17, 255]);
    assert_has(missing.field("note"), "no palette");
    let short = Bmp::new(2, 1, 4, hex("10000000"))
        .header(12)
        .coloured(&[BLUE, RED])
        .bytes();
    assert_eq!(open([short, vec![0x1a; 100]].concat()).rgb(), [RED, BLUE]);
}

#[test]
fn pixels_follow_masks_or_a_longer_header_that_the_offset_leaves_out() {
    let masked = Bmp::new(1, 1, 32, hex("01020300")).masked(&BGRA[..3]);
    for file in [masked.bytes(), masked.clone().header(124).bytes()] {
        let file = with_offset(&file, 54);
        assert_eq!(open(file.clone()).rgb(), [[3, 2, 1]]);
        assert_has(refusal(&file[..file.len() - 1]), "cut short");
    }
    let no_room = patched(
        &with_offset(&masked.bytes(), 54),
        bmp_offset::FILE_SIZE,
        &le(&[0]),
    );
    assert_has(
        refusal(&no_room[..67]),
        "bfOffBits is 54, within the headers",
    );
    let repeated = Bmp {
        data: [le(&BGRA[..3]), hex("01020300")].concat(),
        ..masked.header(124)
    };
    assert_eq!(open(repeated.bytes()).rgb(), [[3, 2, 1]]);
}

#[test]
fn palette_entries_of_three_bytes_are_told_by_their_room_and_their_fourth_bytes() {
    let file = |palette: &str| {
        let data = [hex(palette), hex("1b000000")].concat();
        with_offset(&Bmp::new(4, 1, 2, data).coloured(&[]).bytes(), 54 + 12)
    };
    assert_eq!(
        open(file("0000ff 00ff00 ff0000 ffffff")).rgb(),
        [RED, GREEN, BLUE, WHITE]
    );
    assert_eq!(
        open(file("0000ff00 00ff0000 00000000")).rgb(),
        [RED, GREEN, BLACK, BLACK]
    );
}

#[test]
fn the_last_row_may_lack_its_padding_but_not_a_pixel() {
    let file = Bmp::new(1, 2, 24, hex("0000ff00 ff000000")).bytes();
    assert_eq!(open(&file[..file.len() - 1]).rgb(), [BLUE, RED]);
    assert_has(
        refusal(&file[..file.len() - 2]),
        "needs 8 bytes after offset 54, found 6",
    );
}

#[test]
fn all_rows_may_lack_padding_if_a_size_field_agrees() {
    let file = Bmp::new(1, 3, 24, hex("0000ff 00ff00 ff0000")).bytes();
    let no_size = patched(&file, bmp_offset::FILE_SIZE, &le(&[0]));
    let no_size_image = patched(&file, bmp_offset::SIZE_IMAGE, &le(&[0]));
    assert_has(
        refusal(patched(&no_size, bmp_offset::SIZE_IMAGE, &le(&[0]))),
        "cut short",
    );
    for file in [no_size, no_size_image] {
        assert_eq!(open(file).rgb(), [BLUE, GREEN, RED]);
    }
}

#[test]
fn alpha_in_the_top_byte_counts_without_bit_fields_if_the_header_has_its_mask() {
    let plain = Bmp::new(1, 1, 32, hex("01020304"));
    for len in [108, 124] {
        let file = plain.clone().header(len).masked(&BGRA).compressed(0);
        assert_eq!(open(file.bytes()).rgba(), [[3, 2, 1, 4]]);
        assert_eq!(open(plain.clone().header(len).bytes()).rgb(), [[3, 2, 1]]);
    }
}

#[test]
fn alpha_that_is_zero_everywhere_is_opaque_and_one_pixel_in_any_band_makes_it_count() {
    let file = |data: &[u8]| {
        Bmp::new(300, 300, 32, data)
            .header(56)
            .masked(&BGRA)
            .bytes()
    };
    let mut data = hex("0000ff00").repeat(300 * 300);
    assert!(open(file(&data)).rgb() == vec![RED; 300 * 300]);
    *data.last_mut().unwrap() = 1;
    let shown: Vec<_> = open(file(&data))
        .rgba()
        .into_iter()
        .filter(|pixel| pixel[3] > 0)
        .collect();
    assert_eq!(shown, [[255, 0, 0, 1]]);
    let short = Bmp::new(1, 1, 16, hex("007c ffff"))
        .header(56)
        .masked(&[0x7c00, 0x3e0, 0x1f, 0x8000]);
    assert_eq!(open(short.bytes()).rgb(), [RED]);
    assert_eq!(
        open(Bmp::new(1, 1, 64, hex("0000 0000 0020 0000")).bytes()).rgb(),
        [RED]
    );
}

#[test]
fn a_windows_2_bitmap_is_top_down_with_one_as_white_and_needs_its_length_or_its_name() {
    let file = hex("0200 0000 0300 0200 0200 01 01 00000000 a000 4000");
    let with_copy = [&file[..], &file[2..]].concat();
    for file in [&file, &with_copy] {
        assert_eq!(open(file.clone()).art(), ["-#-", "#-#"]);
    }
    let cut = &file[..file.len() - 1];
    const PLANES: usize = 8;
    assert!(stays_plain("a", cut) && stays_plain("a.bmp", patched(&file, PLANES, &[3])));
    let error = open_as("a.bmp", cut, &all_formats()).header(0).unwrap_err();
    assert_has(error.to_string(), "needs 4 bytes after offset 16, found 3");
}
