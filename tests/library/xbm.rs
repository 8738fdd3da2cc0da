//! Reading X bitmaps.

use bitmapfs::Bitmap;

use crate::support::files::*;
use crate::support::picture::*;

/// Ten pixels by two, in the values 0x41, 0x02, 0xff, 0x00.
const PICTURE: [&str; 2] = ["#-----#--#", "########--"];
const SIZES: &str = "#define a_width 10\n#define a_height 2\n";
const VALUES: &str = "{ 0x41, 0x02, 0xff, 0x00 };\n";

fn with_values(values: &str) -> String {
    format!("{SIZES}static char a_bits[] = {{{values}")
}

#[track_caller]
fn assert_is_the_picture(text: impl AsRef<[u8]>) {
    assert_eq!(
        open(text.as_ref()).art(),
        PICTURE,
        "{}",
        String::from_utf8_lossy(text.as_ref())
    );
}

#[test]
fn nested_squares_of_the_specification() {
    let top = [
        "################",
        "#--------------#",
        "#-############-#",
        "#-#----------#-#",
        "#-#-########-#-#",
        "#-#-#------#-#-#",
        "#-#-#-####-#-#-#",
        "#-#-#-#--#-#-#-#",
    ];
    let values =
        hex("ffff 0180 fdbf 05a0 f5af 15a8 d5ab 55aa 55aa d5ab 15a8 f5af 05a0 fdbf 0180 ffff");
    let whole: Vec<_> = top.iter().chain(top.iter().rev()).copied().collect();
    assert_eq!(open(xbm("test", 16, 16, &values)).art(), whole);
}

#[test]
fn smiley_of_the_specification_keeps_its_hotspot() {
    let values =
        hex("c007 3018 0820 0440 4444 0280 0280 0280 2288 628c c447 0440 0820 3018 c007 0000");
    let bitmap = open(format!(
        "#define smiley_x_hot 8\n#define smiley_y_hot 7\n{}",
        xbm("smiley", 16, 16, &values)
    ));
    let black: [&[usize]; 16] = [
        &[6, 7, 8, 9, 10],
        &[4, 5, 11, 12],
        &[3, 13],
        &[2, 14],
        &[2, 6, 10, 14],
        &[1, 15],
        &[1, 15],
        &[1, 15],
        &[1, 5, 11, 15],
        &[1, 5, 6, 10, 11, 15],
        &[2, 6, 7, 8, 9, 10, 14],
        &[2, 14],
        &[3, 13],
        &[4, 5, 11, 12],
        &[6, 7, 8, 9, 10],
        &[],
    ];
    assert_eq!(
        bitmap.art(),
        black.map(|row| (0..16)
            .map(|x| if row.contains(&x) { '#' } else { '-' })
            .collect::<String>())
    );
    assert_has(
        bitmap.text("xbm"),
        "#define file_x_hot 8\n#define file_y_hot 7\n",
    );
}

#[test]
fn a_hotspot_of_minus_one_is_none() {
    let bitmap = open(format!(
        "#define a_x_hot -1\n#define a_y_hot -1\n{}",
        xbm("a", 8, 1, &[0])
    ));
    assert_eq!(bitmap.field("x_hot"), "-1");
    assert!(!bitmap.text("xbm").contains("hot"));
}

#[test]
fn x10_has_the_low_byte_leftmost_and_pads_rows_to_16_bits() {
    assert_is_the_picture(format!(
        "{SIZES}static short a_bits[] = {{ 0x0241, 0x00ff }};"
    ));
    let narrow = "#define a_width 3\n#define a_height 2\nstatic unsigned short a_bits[] = { 0xff01, 0x0004 };";
    assert_eq!(open(narrow).art(), ["#--", "--#"]);
}

#[test]
fn declarations_come_in_many_dialects() {
    for declaration in [
        "static const unsigned char a_bits[] =",
        "const uint8_t a_bits[4] PROGMEM =",
        "PROGMEM const unsigned char a[] =",
        "static unsigned char U8G_PROGMEM a_bits [2 * 2]\n=\n",
        "static char __attribute__((aligned(4))) a_bits[] __attribute__((unused)) =",
        "static char other_bits[] =",
        "#ifndef A_H\n#define A_H\n#include <a/b.h>\n#error don't\nstatic char a_bits[] =",
        "static char rcsid[] = \"$Id$\";\nextern \"C\" {\nchar a_bits[] =",
    ] {
        assert_is_the_picture(format!("{SIZES}{declaration}{VALUES}"));
    }
}

#[test]
fn names_need_not_be_c_or_agree() {
    for (width, height, array) in [
        ("2x.a-b_width", "2x.a-b_height", "2x.a-b_bits"),
        ("width", "height", "bits"),
        ("_width", "_height", "_bits"),
        ("ab_width", "a_height", "a_bits"),
        ("logoWidth", "logoHeight", "logo"),
        ("LOGO_WIDTH", "LOGO_HEIGHT", "logo_bits"),
        ("image_width", "image_height", "picture"),
        ("*a.m.bm_width", "*a.m.bm_height", "*a.m.bm_bits"),
        ("(s)a.bm_width", "(s)a.bm_height", "(s)a.bm_bits"),
        ("it's,#1_width", "it's,#1_height", "it's,#1_bits"),
    ] {
        assert_is_the_picture(format!(
            "#define {height} 2 // rows\n# define\t{width} (0xA)\nstatic char {array}[] = {VALUES}"
        ));
    }
}

#[test]
fn a_size_may_have_a_cast() {
    let with = |width: &str| {
        format!("#define a_width {width}\n#define a_height 2\nchar a_bits[] = {VALUES}")
    };
    for width in [
        "(unsigned int)10",
        "((uint8_t) 10)",
        "( Dimension ) (0xaU);",
        "(int)(long)+10 // pixels",
        "(std::size_t) /* across */ 10",
    ] {
        assert_is_the_picture(with(width));
    }
    for width in [
        "(MARGIN)+10",
        "(MARGIN + 10)",
        "(int)5 * 2",
        "scaled(10)",
        "(int)",
        "(int 10)",
    ] {
        assert!(stays_plain("a", with(width)), "{width}");
    }
    assert_eq!(
        open(format!("#define a_x_hot (int)-1\n{}", with("10"))).field("x_hot"),
        "-1"
    );
}

#[test]
fn sizes_may_be_constants() {
    for sizes in [
        "static const unsigned int a_width = 10;\nstatic const unsigned int a_height = 2;",
        "const int a_width=10,a_height=2;",
        "constexpr auto aWidth = (uint8_t) 10u; constexpr auto aHeight\n= /* rows */ (2);",
        "const uint8_t a_width PROGMEM = 0x0a; const uint8_t a_height PROGMEM = 2;",
        "#define a_width 10\nint const other_height = 2;\n#define other_width 10",
        "#define a_width 10\n#define a_height 2\nconst int aWidth = 20;",
        "#define width 10\n#define height 2\nconst int border_width = 3;",
        "const short width = 10; const short height = 2;",
        "static int a_width = 10; static int a_height = 2;",
    ] {
        assert_is_the_picture(format!("{sizes}\nstatic char a_bits[] = {VALUES}"));
    }
    assert_is_the_picture(format!(
        "const char a_width = 10, a_height = 2, a_bits[] = {VALUES}"
    ));
}

#[test]
fn a_constant_counts_only_for_an_array_that_shares_its_prefix_or_is_named_bits() {
    let file = |prefix: &str, name: &str| {
        format!("const int {prefix}width = 10, {prefix}height = 2; char {name}[] = {VALUES}")
    };
    for name in ["logo", "logo_data", "LogoBitmap", "other_bits"] {
        assert_is_the_picture(file("logo_", name));
    }
    for (prefix, name) in [
        ("kernel_", "gamma"),
        ("g_", "gamma"),
        ("", "gamma"),
        ("", "Gamma"),
    ] {
        assert!(stays_plain("a.h", file(prefix, name)), "{prefix} {name}");
    }
}

#[test]
fn what_a_program_computes_or_assigns_is_no_size() {
    for sizes in [
        "const int a_width = 5 * 2; const int a_height = 2;",
        "const int *a_width = 10; const int a_height = 2;",
        "int width = 10; int height = 2;",
        "void f(void) { a_width = 10; const int a_height = 2; }",
    ] {
        let file = format!("{sizes}\nstatic char a_bits[] = {VALUES}");
        assert!(
            Bitmap::from_bytes("a.c", file.into(), &searching()).is_err(),
            "{sizes}"
        );
    }
    let program =
        format!("const int count = 3, a_width = 10, a_height = 2; char a_bits[] = {VALUES}");
    assert!(stays_plain("a.c", program.clone()));
    assert_eq!(open_as("a.c", program, &searching()).art(), PICTURE);
}

#[test]
fn values_may_have_any_c_spelling_and_comments_between_them() {
    for values in [
        "0x41,0x02,0xff,0x00}",
        "0X41 , 0x2 , 0XFF , 0 , }",
        "65, 2u, 255UL, 0x000}",
        "0101, 0b10, 0377, 00}",
        r"'A', '\2', '\xff', '\0'}",
        "(char)0x41, +2, -1, (unsigned char) (0)}",
        "0x41, /* 0x99, } */ 0x02, // 0x99,\n 0xff/**/,\n#pragma once\n0x00\n#\n}",
        "0x41, 0x02, 0xff, 0x00, 0x99, 0x99}",
    ] {
        assert_is_the_picture(with_values(values));
    }
}

#[test]
fn the_fast_path_for_usual_values_agrees_with_the_lexer_over_many_bands() {
    let mut random = fastrand::Rng::with_seed(3);
    let values: Vec<u8> = (0..300 * 1000).map(|_| random.u8(..)).collect();
    let usual = xbm("a", 2400, 1000, &values);
    let expected = rfc797(
        2400,
        1000,
        [1, 1],
        &values
            .iter()
            .map(|value| value.reverse_bits())
            .collect::<Vec<_>>(),
    );
    assert!(open(usual.replace(',', "u,")).bytes("rfc797") == expected);
    let bitmap = open(usual);
    assert!(bitmap.bytes("rfc797") == expected);
    assert_has(bitmap.field("note"), "not searched for more images");
}

#[test]
fn each_described_array_is_an_image() {
    let between = "static char table[] = { 1, 2, 3 };\nstruct s { int (*f)(void); } t = { 0 };\n";
    let bitmap = open(xbm("a", 2, 1, &[1]) + between + &xbm("b", 3, 1, &[6]));
    assert_eq!(
        (bitmap.image_count(), bitmap.field("images")),
        (2, "2".into())
    );
    assert_eq!(art(&decode(&bitmap.view_of(1, "png"))), ["-##"]);
}

#[test]
fn a_mask_may_share_the_sizes_of_the_array_before_it() {
    let more = "static char a_mask_bits[] = { 2 };\nstatic char a_other_bits[] = { 1, 2 };";
    let bitmap = open(xbm("a", 2, 1, &[1]) + more);
    assert_eq!(
        (
            bitmap.image_count(),
            art(&decode(&bitmap.view_of(1, "png")))
        ),
        (2, vec!["-#".into()])
    );
}

#[test]
fn too_few_values_or_a_bad_one_is_damage() {
    assert_has(
        decoding_error(with_values("0x41, 0x02, 0xff};")),
        "expected 4 values, found 3",
    );
    assert_has(
        decoding_error(with_values("0x41, 0x02, 0xff, 0x0")),
        "expected 4 values, found 3",
    );
    assert_has(
        decoding_error(with_values("0x41, 0xzz, 0xff, 0x00};")),
        r#"at offset 68, found "0xzz""#,
    );
    assert_has(
        decoding_error(with_values("0x41, 0x102, 0xff, 0x00};")),
        "a value of 8 bits",
    );
    assert_has(
        decoding_error(with_values("0x41 - 1, 0x02, 0xff};")),
        r#"found "-""#,
    );
    assert_has(
        decoding_error(with_values("1,\n#if 0\n2,\n#endif\n3, 4, 5};")),
        "found \"#if\"",
    );
    assert_has(
        refusal(xbm("a", 800, 600, &[0; 9])),
        "800x600 needs 60000 values",
    );
    assert_eq!(
        salvage(with_values("0x41, 0x03, 0x01};")).art(),
        ["#-----#-##", "#---------"]
    );
}

#[test]
fn an_array_of_pointers_is_not_a_name_with_a_star() {
    for values in ["{ first, second, third, fourth };", "{ 0, 0, 0, 0 };"] {
        assert!(stays_plain(
            "a",
            format!("{SIZES}static char *a_bits[] = {values}")
        ));
    }
}

#[test]
fn shorts_that_are_filled_as_bytes_are_bytes() {
    assert_is_the_picture(format!("{SIZES}static short a_bits[] = {VALUES}"));
    assert_is_the_picture(format!(
        "{SIZES}static short a_bits[] = {{ 0x0241, 0x00ff, 0x0000, 0x0000 }};"
    ));
}

#[test]
fn each_frame_of_an_array_of_images_is_an_image() {
    let flat = "{0x41,2,0xff,0, /* , */ 1,0,0,2,};";
    let braced = "{{0x41,2,0xff,0}, {1,0,0,2,},};";
    for array in [
        format!("a_bits[2][4] = {flat}"),
        format!("a_bits[][2 * 2] = {braced}"),
        format!("a_bits[FRAMES][SIZE] = {flat}"),
        format!("a_bits[FRAMES][SIZE] = {braced}"),
        format!("a[2][4] = {flat}"),
        "a_bits[2][5] = {0x41,2,0xff,0,9, 1,0,0,2,9};".into(),
        "a_bits[2][2][2] = {{{0x41,2},{0xff,0}}, {{1,0},{0,2}}};".into(),
    ] {
        let bitmap = open(format!("{SIZES}static char {array}"));
        assert_eq!(
            (bitmap.image_count(), bitmap.art()),
            (2, PICTURE.map(String::from).into()),
            "{array}"
        );
        assert_eq!(bitmap.art_of(1), ["#---------", "---------#"], "{array}");
    }
}

#[test]
fn an_array_of_rows_is_one_image() {
    for array in [
        "[2][2] = {{0x41, 2}, {0xff, 0}};",
        "[H][W] = {{0x41, 2}, {0xff, 0}};",
        "[2][2] = {0x41, 2, 0xff, 0};",
    ] {
        let bitmap = open(format!("{SIZES}static char a_bits{array}"));
        assert_eq!(
            (bitmap.image_count(), bitmap.art()),
            (1, PICTURE.map(String::from).into()),
            "{array}"
        );
    }
    let wide_rows = format!("{SIZES}char a_bits[2][3] = {{{{0x41, 2, 0}}, {{0xff, 0, 0}}}};");
    assert_has(refusal(wide_rows), "neither rows nor images of 4");
}

#[test]
fn a_short_frame_is_damaged_and_takes_nothing_from_the_next() {
    let file = format!("{SIZES}char a_bits[2][4] = {{{{0x41, 2, 0xff}}, {{1, 0, 0, 2}}}};");
    assert_has(decoding_error(file.clone()), "expected 4 values, found 3");
    assert_eq!(open(file).art_of(1), ["#---------", "---------#"]);
}
