//! Reading Sun icons and raster files.

use crate::support::files::*;
use crate::support::picture::*;

const PICTURE: [&str; 2] = ["#--------------##-", "-#--------------#-"];

#[test]
fn an_icon_has_its_size_in_a_comment_and_the_high_bit_leftmost() {
    let comment = sun_comment(18, 2, 1, 16);
    let words = "0x8001,0x8000,0x4000,\n0x8000";
    for icon in [
        format!("{comment}{words}"),
        format!(
            "/* \"@(#)a 1.1\" */\n/* Art. Format_version = 1, Height=2,\n * Width=18 */{words},0x1,\n"
        ),
        format!("#define A_WIDTH 18\nstatic short a[0x2 * 2] = {{\n{comment}{words}\n}};\n}};"),
        format!("{comment}static char id[] = \"@(#)a\";\nshort a_bits[] = {{{words}}};"),
        format!("{}0x80018000, 0x40008000,", sun_comment(18, 2, 1, 32)),
    ] {
        assert!(is_bitmap(icon.clone()), "{icon}");
        assert_eq!(open(icon).art(), PICTURE);
    }
    assert_eq!(
        open(sun_comment(3, 1, 8, 16) + "0x0180, 0xff00\n").levels(),
        [1, 128, 255]
    );
}

#[test]
fn the_first_word_of_an_icon_need_not_be_in_hexadecimal() {
    let icon = open(sun_comment(2, 2, 1, 16) + "0, 0x8000, 0x4000,");
    assert_eq!(icon.art(), ["--", "#-"]);
}

#[test]
fn an_icon_whose_lines_have_the_shape_of_a_face_is_still_an_icon() {
    let icon = open(sun_comment(64, 64, 1, 16) + &("0x8000,".repeat(8) + "\n").repeat(32));
    assert_eq!(
        ["format", "width", "depth"].map(|key| icon.field(key)),
        ["sun-icon", "64", "1"]
    );
}

#[test]
fn an_xbm_that_kept_the_comment_of_an_icon_is_an_xbm() {
    let converted = "#define a_width 2\n#define a_height 1\nstatic short a_bits[] = { 0x0001 };";
    assert_eq!(open(sun_comment(2, 1, 1, 16) + converted).art(), ["#-"]);
}

#[test]
fn an_icon_with_too_few_words_is_damaged_and_takes_none_from_the_next() {
    let short = sun_comment(18, 2, 1, 16) + "0x8001,0x8000,0x4000,\n";
    assert_has(refusal(short.clone()), "18x2 needs 4 values, found 3");
    assert_has(
        decoding_error(short.clone() + "0x80"),
        "expected 4 values, found 3",
    );
    let salvaged = salvage(short + &sun_comment(16, 1, 1, 16) + "0xffff");
    assert_eq!(salvaged.art(), [PICTURE[0], "-#----------------"]);
    assert_eq!(salvaged.art_of(1), ["#".repeat(16)]);
    assert_has(
        refusal(sun_comment(16, 1, 3, 16) + "0x0000"),
        "Depth=3 is not supported",
    );
}

#[test]
fn without_a_map_a_raster_has_one_as_black_or_is_grey() {
    assert_eq!(
        open(sun_raster([3, 2], 1, 1, &[], &hex("a000 4000"))).art(),
        ["#-#", "-#-"]
    );
    assert_eq!(
        open(sun_raster([1, 2], 8, 0, &[], &hex("07ff 09ff"))).levels(),
        [7, 9]
    );
}

#[test]
fn a_map_is_reds_greens_and_blues_and_may_be_short() {
    let file = [
        be(&[0x59a6_6a95, 2, 1, 8, 999, 1, 1, 6]),
        hex("0102 0304 0506 0100"),
    ]
    .concat();
    assert_eq!(open(file.clone()).rgb(), [[2, 4, 6], [1, 3, 5]]);
    assert_has(
        refusal(&file[..35]),
        "colour map is cut short: it needs 6 bytes",
    );
    assert_eq!(
        open(sun_raster([2, 1], 1, 1, &[RED, BLUE], &[0x80, 0])).rgb(),
        [BLUE, RED]
    );
    let negative: Vec<_> = greys(256).into_iter().rev().collect();
    assert_eq!(
        open(sun_raster([1, 1], 24, 1, &negative, &hex("ffff0000"))).rgb(),
        [RED]
    );
}

#[test]
fn colours_are_blue_first_except_in_type_3_and_a_spare_byte_comes_before_them() {
    for (depth, kind, data) in [
        (24, 1, "03020100"),
        (24, 3, "01020300"),
        (32, 1, "09030201"),
        (32, 3, "09010203"),
    ] {
        assert_eq!(
            open(sun_raster([1, 1], depth, kind, &[], &hex(data))).rgb(),
            [[1, 2, 3]]
        );
    }
}

#[test]
fn runs_cross_rows_and_their_padding() {
    let file = |codes| sun_raster([3, 2], 8, 2, &[], &hex(codes));
    assert_eq!(
        open(file("8000 800305 06 07")).levels(),
        [0x80, 5, 5, 5, 6, 7]
    );
    assert_has(
        decoding_error(file("8000 800305 06 80")),
        "found 1 of 2 rows",
    );
    assert_eq!(
        salvage(file("8000 800305")).levels(),
        [0x80, 5, 5, 5, 255, 255]
    );
}

#[test]
fn rasters_of_other_types_are_refused_and_short_ones_damaged() {
    assert_has(
        refusal(sun_raster([1, 1], 8, 4, &[], &[0; 2])),
        "ras_type 4 is not supported",
    );
    assert_has(
        refusal(sun_raster([1, 1], 7, 1, &[], &[0; 2])),
        "ras_depth 7 is not supported",
    );
    assert_has(
        refusal(sun_raster([3, 2], 8, 1, &[], &[0; 6])),
        "needs 8 bytes after offset 32, found 6",
    );
}
