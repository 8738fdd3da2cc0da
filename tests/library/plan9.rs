//! Reading Plan 9's binary files.

use bitmapfs::Plan9Palette;

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn zero_is_white_in_ldepth_files_and_black_in_channel_files() {
    assert_eq!(open(plan9("0 0 0 2 1", &[0x40])).levels(), [255, 0]);
    assert_eq!(
        open(plan9("1 0 0 4 1", &[0x1b])).levels(),
        [255, 170, 85, 0]
    );
    assert_eq!(open(plan9("2 0 0 2 1", &[0x1e])).levels(), [238, 17]);
    assert_eq!(open(plan9("k1 0 0 2 1", &[0x40])).levels(), [0, 255]);
    assert_eq!(
        open(plan9("k2 0 0 4 1", &[0x1b])).levels(),
        [0, 85, 170, 255]
    );
    assert_eq!(open(plan9("m4 0 0 2 1", &[0x1e])).levels(), [17, 238]);
}

#[test]
fn rows_start_within_a_byte_at_any_origin_and_the_view_keeps_it() {
    for header in ["0 5 7 10 9", "0 -3 -1 2 1"] {
        let file = plan9(header, &hex("05 80 02 40"));
        let bitmap = open(file.clone());
        assert_eq!(bitmap.art(), ["#-##-", "-#--#"]);
        assert_eq!(bitmap.bytes("plan9"), file);
    }
}

#[test]
fn ldepth_3_is_the_rgbv_map_inverted() {
    let colours = [BLACK, [0, 0, 0x44], RED, BLUE, [0x55; 3], WHITE];
    let indices = [0x00, 0x01, 0xf0, 0x36, 0x55, 0xff];
    assert_eq!(open(plan9("m8 0 0 6 1", &indices)).rgb(), colours);
    assert_eq!(
        open(plan9("3 0 0 6 1", &indices.map(|index| !index))).rgb(),
        colours
    );
}

#[test]
fn the_old_palette_goes_by_the_name_or_the_option() {
    let file = plan9("3 0 0 5 1", &[0x00, 0x1f, 0x25, 85, 170]);
    let old = [WHITE, RED, [219, 219, 170], [0xaa; 3], [0x55; 3]];
    let with = |palette| options(|options| options.plan9_palette = palette);
    assert_eq!(
        open_as("a.3c", file.clone(), &with(Plan9Palette::Auto)).rgb(),
        old
    );
    assert_ne!(
        open_as("a.3", file.clone(), &with(Plan9Palette::Rgbv)).rgb(),
        old
    );
    let chosen = open_as("a", file.clone(), &with(Plan9Palette::Rgb332));
    assert_eq!((chosen.rgb(), chosen.bytes("plan9")), (old.to_vec(), file));
}

#[test]
fn a_pixel_is_little_endian_with_the_first_channel_on_top() {
    for (channels, stored, pixel) in [
        ("r8g8b8", "010203", [3, 2, 1, 255]),
        ("b8g8r8", "010203", [1, 2, 3, 255]),
        ("x8r8g8b8", "01020300", [3, 2, 1, 255]),
        ("r5g6b5", "1f84", [132, 130, 255, 255]),
        ("x1r5g5b5", "00fc", [255, 0, 0, 255]),
        ("r3g3b2", "a6", [182, 36, 170, 255]),
        ("k16", "ff80", [128, 128, 128, 255]),
        ("r8g8b8a8", "80 10 40 ff", [255, 127, 31, 128]),
        ("a8b8g8r8", "010203ff", [1, 2, 3, 255]),
        ("k8a8", "40 20", [127, 127, 127, 64]),
        ("m8a8", "ff f0", [255, 0, 0, 255]),
        ("k2a2", "70", [85, 85, 85, 255]),
    ] {
        assert_eq!(
            open(plan9(&format!("{channels} 0 0 1 1"), &hex(stored))).rgba(),
            [pixel],
            "{channels}"
        );
    }
    assert_has(refusal(plan9("r8g8b7 0 0 1 1", &[0; 3])), "it has 23 bits");
}

#[test]
fn compressed_blocks_have_literals_and_copies_that_may_overlap() {
    let blocks = [(12, hex("81 0102 0c01")), (13, hex("80 09 0000"))];
    assert_eq!(
        open(compressed_plan9("k8 0 10 4 13", &blocks)).levels(),
        [1, 2, 1, 2, 1, 2, 1, 2, 9, 9, 9, 9]
    );
    assert_eq!(
        open(compressed_plan9("0 0 0 4 1", &[(1, hex("80 50"))])).art(),
        ["-#-#"]
    );
}

#[test]
fn expanding_agrees_with_copying_byte_by_byte_over_many_blocks_and_bands() {
    let mut random = fastrand::Rng::with_seed(4);
    let width = 997;
    let rows_a_block = 37;
    let mut pixels = Vec::new();
    let mut blocks = Vec::new();
    for block in 1..=12 {
        let start = pixels.len();
        let end = block * rows_a_block * width;
        let mut codes = Vec::new();
        while pixels.len() < end {
            let left = end - pixels.len();
            let behind = pixels.len() - start;
            if behind == 0 || left < 3 || random.u8(..40) == 0 {
                let literal: Vec<u8> = (0..random.usize(1..=128).min(left))
                    .map(|_| random.u8(..))
                    .collect();
                codes.push(127 + literal.len() as u8);
                codes.extend(&literal);
                pixels.extend(literal);
            } else {
                let reach = [1, 40, 1024][random.usize(..3)];
                let count = random.usize(3..=34).min(left);
                let back = random.usize(1..=behind.min(reach));
                codes.extend((((count - 3) << 10 | (back - 1)) as u16).to_be_bytes());
                (0..count).for_each(|_| pixels.push(pixels[pixels.len() - back]));
            }
        }
        blocks.push(((block * rows_a_block) as i32, codes));
    }
    assert!(
        open(compressed_plan9(
            &format!("k8 0 0 {width} {}", 12 * rows_a_block),
            &blocks
        ))
        .levels()
            == pixels
    );
}

#[test]
fn a_corrupt_block_is_reported_and_salvage_spares_the_others() {
    let file = compressed_plan9(
        "k8 0 0 3 3",
        &[
            (1, hex("82 010203")),
            (2, hex("0000")),
            (3, hex("82 040506")),
        ],
    );
    assert_has(
        decoding_error(file.clone()),
        "the block at offset 99 is corrupt: a code copies from 1 bytes back",
    );
    assert_eq!(
        salvage(file.clone()).levels(),
        [1, 2, 3, 255, 255, 255, 4, 5, 6]
    );
    assert_has(refusal(&file[..file.len() - 1]), "needs 4 bytes, found 3");
    assert_has(
        refusal(compressed_plan9("k8 0 0 3 3", &[(4, hex("0000"))])),
        "ends at y = 4; expected 1 to 3",
    );
    assert_has(
        decoding_error(compressed_plan9("k8 0 0 3 1", &[(1, hex("83 01020304"))])),
        "more bytes than its rows hold",
    );
}

#[test]
fn a_subfont_has_exactly_the_length_of_its_table() {
    for image in [
        plan9("k1 0 0 8 1", &[0x0f]),
        compressed_plan9("k1 0 0 8 1", &[(1, hex("80 0f"))]),
    ] {
        let subfont = [image, plan9("2 13 11", &[0; 18])].concat();
        let bitmap = open(subfont.clone());
        assert_eq!(
            ["subfont-glyphs", "subfont-height", "subfont-ascent"].map(|key| bitmap.field(key)),
            ["2", "13", "11"]
        );
        assert_eq!(bitmap.art(), ["####----"]);
        assert_has(
            open(&subfont[..subfont.len() - 1]).field("note"),
            "a subfont of 2 glyphs needs 54 bytes, found 53",
        );
    }
}

#[test]
fn concatenated_bitmaps_are_further_images() {
    let bitmap = open(
        [
            plan9("0 0 0 2 1", &[0x80]),
            plan9("0 0 0 3 1", &[0x60]),
            plan9("0 0 0 8 2", &[0]),
        ]
        .concat(),
    );
    assert_eq!((bitmap.image_count(), bitmap.art()), (3, vec!["#-".into()]));
    assert_eq!(art(&decode(&bitmap.view_of(1, "png"))), ["-##"]);
    assert_has(
        bitmap.header(2).unwrap_err().to_string(),
        "needs 2 bytes after offset 182, found 1",
    );
}

#[test]
fn rows_may_have_the_extra_byte_of_later_libraries_only_left_of_zero() {
    assert_eq!(
        open(plan9("k8 -4 0 -2 2", &[1, 2, 9, 3, 4, 9])).levels(),
        [1, 2, 3, 4]
    );
    assert_eq!(
        open(plan9("k8 -4 0 -2 2", &[1, 2, 3, 4])).levels(),
        [1, 2, 3, 4]
    );
    assert_eq!(
        open(plan9("k8 2 0 4 2", &[1, 2, 9, 3, 4, 9])).levels(),
        [1, 2, 9, 3]
    );
}
