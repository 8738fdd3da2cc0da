//! Reading X pixmaps.

use crate::support::files::*;
use crate::support::picture::*;

/// The colour of a pixel whose colour line goes on with `pairs`.
fn colour(pairs: &str) -> [u8; 4] {
    open(xpm(&["1 1 1 1", &format!("a {pairs}"), "a"])).rgba()[0]
}

#[test]
fn strings_are_raw_and_a_blank_is_a_pixel() {
    let lines = [
        "4 2 4 1",
        "  c None",
        "\\ c black",
        "/ c white",
        "* c white",
        "/* \\",
        "\\*/ ",
    ];
    let bitmap = open(xpm(&lines));
    assert_eq!(bitmap.art(), ["-- #", "#-- "]);
    assert_eq!(
        ["format", "name", "version"].map(|key| bitmap.field(key)),
        ["xpm", "a_xpm", "3"]
    );
    // Colour type 3 is indexed.
    assert_eq!(bitmap.bytes("png")[25], 3);
}

#[test]
fn colours_are_hexadecimal_or_the_names_of_x11() {
    for (value, [r, g, b]) in [
        ("#f80", [255, 136, 0]),
        ("#FF8000", [255, 128, 0]),
        ("#fff800001", [255, 128, 0]),
        ("#ffff80ff00ff", [255, 128, 0]),
        ("gray", [190; 3]),
        ("green", GREEN),
        ("Light  Sea green", [32, 178, 170]),
    ] {
        assert_eq!(colour(&format!("c {value}")), [r, g, b, 255], "{value}");
    }
    assert_eq!(colour("c NONE")[3], 0);
}

#[test]
fn keys_come_in_any_order_and_colour_is_preferred_to_grey_and_grey_to_mono() {
    for pairs in [
        "s m m white c red g black",
        "m white\tg4 black g red ",
        "g4 red m white",
        "s top shadow m red",
    ] {
        assert_eq!(colour(pairs), [255, 0, 0, 255], "{pairs}");
    }
    assert_eq!(colour("s None")[3], 0);
    let fallback = open(xpm(&["1 1 1 1", "a c plaid m black", "a"]));
    assert_eq!(fallback.art(), ["#"]);
    assert_has(
        fallback.field("note"),
        "colour 1 is \"plaid\", which is not known",
    );
    assert_has(
        refusal(xpm(&["1 1 1 1", "a c plaid", "a"])),
        "colour 1 is \"plaid\"; expected None",
    );
}

#[test]
fn the_values_may_have_a_hotspot_and_extensions() {
    let file = |values: &str| open(xpm(&[values, "a c red", "aa", "XPMEXT a b", "XPMENDEXT"]));
    assert_has(
        file("2 1 1 1 1 0 XPMEXT").text("xbm"),
        "x_hot 1\n#define file_y_hot 0\n",
    );
    assert!(!file(" 2\t1 1 1 -1 -1 ").text("xbm").contains("hot"));
    assert_eq!(file("2 1 1 1 XPMEXT").rgb(), [RED; 2]);
}

#[test]
fn the_comment_may_be_missing_or_late_and_the_name_anything() {
    let array = "{\n/* \"values\" */ \"1 1 1 1\" ,\n// colours\n\"a c red\"\n\"a\", \"a\"\n} ;";
    for start in [
        "static char *a[] =",
        "/* $Id$ */\n/* XPM */\n#ifndef A\nstatic const char * const a-b.xpm [3]=",
        "/* XPM2 C */ static char * (s)joe's.pm[] =",
        "/* XPM */ static char *a[]",
        "/* XPM */\n/* $Id$ */\n * (c) Someone, 1996; isn't C.\n */\nstatic char *a[] =",
    ] {
        assert_eq!(open(format!("{start}{array}")).rgb(), [RED], "{start}");
    }
}

#[test]
fn version_2_has_plain_lines_and_comments_before_them() {
    let file = "! XPM2 \n! a comment\n2 2 2 1\n! colors\n! c black\n  c white\n! \n !";
    assert_eq!(open(file).art(), ["#-", "-#"]);
    assert_has(
        decoding_error(file.replace("\n !", "\n \n")),
        "expected 2 pixels, found 1",
    );
}

#[test]
fn version_1_has_definitions_and_may_leave_its_last_string_open() {
    let start = "#define a_paxformat 1\n#define a_width 2\n#define a_height 1\n#define a_ncolors 2\n\
        #define a_chars_per_pixel 2\nstatic char *a_colors[] = {\n\"  \", \"#fff\",\n\". \", \"black\"\n};\n";
    let rest =
        "static char *a_mono[] = { \"  \", \"black\" };\nstatic char *a_pixels[] = {\n\".   \n};";
    let bitmap = open(format!("{start}{rest}"));
    assert_eq!(
        (bitmap.art(), bitmap.field("version")),
        (vec!["#-".into()], "1".into())
    );
    assert_has(refusal(start), "expected an array of pixels");
    let mono_first = start.replace(
        "static",
        "static char *a_mono[] = { \"  \", \"red\" };\nstatic",
    );
    assert_eq!(open(format!("{mono_first}{rest}")).art(), ["#-"]);
}

#[test]
fn a_pixmap_that_is_repeated_to_the_letter_is_one_image() {
    let [red, blue] = ["a c red", "a c blue"].map(|colour| xpm(&["1 1 1 1", colour, "a"]));
    assert_eq!(
        open(format!("{red} * the end of a comment */\n{red}")).image_count(),
        1
    );
    assert_eq!(open(format!("{red}{blue}")).image_count(), 2);
}

#[test]
fn over_256_codes_stay_indexed_if_their_colours_fit() {
    let colours = (0..300).map(|i| format!("{i:03} c #0000{:02x}", i % 200));
    let lines: Vec<_> = ["2 1 300 3".into()]
        .into_iter()
        .chain(colours)
        .chain(["299007".into()])
        .collect();
    let bitmap = open(xpm(&lines));
    assert_eq!(
        (bitmap.rgb(), bitmap.bytes("png")[25]),
        (vec![[0, 0, 99], [0, 0, 7]], 3)
    );
}

#[test]
fn missing_colours_rows_or_pixels_and_unknown_codes_are_damage() {
    let file = |rows: &[&str]| xpm(&[&["2 2 1 1", "a c black"], rows].concat());
    assert_has(decoding_error(file(&["aa"])), "expected 2 rows, found 1");
    assert_has(
        decoding_error(file(&["a", "aa"])),
        "expected 2 pixels, found 1",
    );
    assert_has(
        decoding_error(file(&["aa", "a\x1b"])),
        r#"has "\x1b" at x = 1"#,
    );
    assert_has(
        refusal(xpm(&["2 1 2 1", "a c red", "aa"])),
        "expected 2, found 1",
    );
    let cut = "static char *a[] = {\n\"2 2 1";
    assert_has(
        refusal(format!("/* XPM */\n{cut}")),
        "expected a line of values and a colour",
    );
    assert!(stays_plain("a.xpm", cut));
    assert_has(
        refusal(xpm(&["99 99 1 1", "a c red"])),
        "99x99 needs 99 rows",
    );
    assert_has(
        open(file(&["aaa", "aaa"])).field("note"),
        "longer than 2 pixels",
    );
    let salvaged = salvage(xpm(&["2 2 2 1", "a c black", "b c white", "aa", "a?"]));
    assert_eq!(salvaged.art(), ["##", "#-"]);
}

#[test]
fn colours_may_be_named_as_x_servers_and_imagemagick_name_them() {
    let shown = |value: &str| open(xpm(&["1 1 1 1", &format!("a c {value}"), "a"])).rgba()[0];
    for (value, [r, g, b]) in [
        ("teal", [0, 128, 128]),
        ("Rebecca Purple", [102, 51, 153]),
        ("web green", [0, 128, 0]),
        ("X11Green", [0, 255, 0]),
        ("MediumGoldenRod", [209, 193, 102]),
        ("rgb:f/80/1234", [255, 128, 0x12]),
    ] {
        assert_eq!(shown(value), [r, g, b, 255], "{value}");
    }
    assert_eq!(
        ["Transparent", "#transparent"].map(|value| shown(value)[3]),
        [0, 0]
    );
    assert_has(
        refusal(xpm(&["1 1 1 1", "a c rgb:1/2", "a"])),
        "expected None, an X11 name",
    );
}
