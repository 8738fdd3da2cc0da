//! Reading the Blit's textures, rows and bitfiles.

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn a_texture_has_sixteen_words_whatever_its_name() {
    let words = " 0xC001, 0x0000,\n".repeat(8);
    for (start, name) in [
        ("dot = {", "dot"),
        ("Two words (and more) {", "Two words (and more)"),
        ("../a/b =\n{", "../a/b"),
    ] {
        let texture = open(format!("Texture {start}\n{words}\n}};\n"));
        assert_eq!(
            texture.art(),
            ["##-------------#", "----------------"].repeat(8)
        );
        assert_eq!(texture.field("name"), name);
    }
    assert_has(
        refusal(format!("Texture a = {{{}", &words[..40])),
        "expected 16 values, found 4",
    );
    assert!(stays_plain("a", format!("Texture a = {{{words}{words}}};")));
}

#[test]
fn bare_lines_of_words_are_rows_of_any_width_and_height() {
    for (words, height) in [(2, 2), (1, 41), (3, 47), (4, 32), (4, 48), (8, 100)] {
        let file = format!("{}\n", "0x8001,".repeat(words)).repeat(height);
        assert_eq!(
            open(file.clone()).art(),
            vec!["#--------------#".repeat(words); height]
        );
        assert!(!is_bitmap(file.clone()) && stays_plain("table.h", file));
    }
}

#[test]
fn lines_that_are_uneven_few_or_not_of_16_bit_words_are_not_rows() {
    let uneven = "0x8001,0x0000,\n".repeat(9) + "0x8001,\n";
    for file in [
        uneven,
        "0x8001, 0x0000\n".repeat(3),
        "0x8001, 0x0000,\n".into(),
        "0x81,\n".repeat(9),
        "0x80000001,\n".repeat(9),
        "0x8001, 7,\n".repeat(9),
        format!("\t{}\n", "0x8001,".repeat(8)).repeat(200),
    ] {
        assert!(stays_plain("a", file));
    }
}

#[test]
fn a_bitfile_has_literal_and_repeated_words_and_each_row_is_xored_with_the_last() {
    let bitmap = open(bitfile([-2, 7, 16, 9], &hex("02 8001 4000 82 c000")));
    assert_eq!(bitmap.art(), ["#--------------#-#", "-#-------------##-"]);
    assert_eq!(
        ["origin.x", "corner.y"].map(|key| bitmap.field(key)),
        ["-2", "9"]
    );
}

#[test]
fn the_codes_of_a_bitfile_must_fill_it_exactly_and_end_with_the_file() {
    for codes in [
        "02 8001 4000",
        "02 8001 4000 83 c000",
        "02 8001 4000 82 c000 00",
        "02 8001 4000 82 c0",
    ] {
        assert!(
            stays_plain("a", bitfile([0, 0, 18, 2], &hex(codes))),
            "{codes}"
        );
    }
}

#[test]
fn a_bitfile_too_long_to_prove_is_damaged_where_its_codes_end() {
    let row = [vec![100], vec![1; 200]].concat();
    let file = bitfile([0, 0, 1600, 6000], &row.repeat(6000));
    open(file.clone()).verify(0).unwrap();
    assert_has(
        decoding_error(&file[..file.len() - 1]),
        "the codes are cut short",
    );
    const MAX_X: usize = 6;
    assert!(stays_plain("a", patched(&file, MAX_X, &le16(&[1500]))));
}
