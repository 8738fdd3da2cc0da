//! Faxes with line noise. The codes are from the tables of ITU-T T.4, and `tools::noise` holds the
//! reader against libtiff.

use crate::support::files::*;
use crate::support::picture::*;

/// Two white, three black and three white.
const LINE: &str = "0111 10 1000";
const ROW: &str = "--###---";
const BLANK: &str = "--------";
/// No code starts so.
const NOISE: &str = "000000001 1011";

#[test]
fn noise_in_group_3_spoils_only_its_own_line() {
    for (fault, codes, row) in [
        ("short", "000111 11", "-##-----"),
        ("long", "1110 0011", "------##"),
        ("long after its last pixel", "1110 11 0111 10", "------##"),
        ("a bad code", &format!("000111 010 {NOISE}"), "-#------"),
        ("empty", "", BLANK),
    ] {
        for place in 0..3 {
            let lines = [0, 1, 2].map(|line| if line == place { codes } else { LINE });
            let rows = [0, 1, 2].map(|line| if line == place { row } else { ROW });
            let file = fax(3, 3, &format!("|{}", lines.join("|"))).bytes();
            assert_eq!(open(file).art(), rows, "{fault} in line {place}");
        }
    }
}

#[test]
fn differences_go_by_a_bad_line_as_it_is_shown() {
    let codes = format!("|1 {LINE} |1 000111 11 |0 1 1 1 |0 {NOISE} |1 {LINE}");
    let file = fax(5, 3, &codes).with(292, &[1]).bytes();
    assert_eq!(open(file).art(), [ROW, "-##-----", "-##-----", BLANK, ROW]);
}

#[test]
fn end_of_line_codes_may_be_missing_doubled_padded_or_follow_noise() {
    for codes in [
        format!("{LINE} {LINE} {LINE}"),
        format!("|{LINE} {LINE} {LINE} ||||||"),
        format!("|{LINE} {LINE} {LINE} |||||| 1111 1111"),
        format!("|{LINE} |{LINE} {LINE}"),
        format!("{LINE} |{LINE} |{LINE}"),
        format!("||{LINE} ||{LINE} |||{LINE}"),
        format!("0000|{LINE} {}|{LINE} 0|{LINE} 1111", "0".repeat(99)),
        format!("1101 |{LINE} |{LINE} |{LINE}"),
    ] {
        assert_eq!(open(fax(3, 3, &codes).bytes()).art(), [ROW; 3], "{codes}");
    }
}

#[test]
fn a_page_that_ends_early_is_white_below_unless_the_file_is_cut() {
    for (compression, codes, endings) in [
        (3, format!("|{LINE} |{LINE}"), ["", "|", "||||||"]),
        (4, "001 0111 10 1  1 1 1".into(), ["", "|", "|| 1111 1111"]),
    ] {
        for ending in endings {
            let file = fax(4, compression, &format!("{codes} {ending}")).bytes();
            assert_eq!(
                open(file).art(),
                [ROW, ROW, BLANK, BLANK],
                "{compression}: {ending}"
            );
        }
        let cut = fax(4, compression, &codes).with(279, &[9]).bytes();
        assert_has(decoding_error(cut.clone()), "is cut short: found 2 rows");
        assert_eq!(salvage(cut).art(), [ROW, ROW, BLANK, BLANK]);
    }
}

#[test]
fn noise_is_damage_where_no_end_of_line_code_leads_out_of_it() {
    let noise = NOISE.repeat(3);
    for (compression, line) in [(2, "0111 10 1000 000000"), (3, LINE), (4, "001 0111 10 1")] {
        let file = fax(3, compression, &format!("{line} {noise}")).bytes();
        assert_has(decoding_error(file), "has an invalid code: found 1 rows");
    }
}

#[test]
fn a_page_without_one_whole_line_is_damage() {
    let zeros = "0".repeat(16);
    let noise = format!("|{NOISE}").repeat(3);
    for (compression, codes) in [
        (3, &noise[..]),
        (3, "|0111 |0111 |0111"),
        (4, &zeros),
        (4, "||"),
    ] {
        let file = fax(3, compression, codes).bytes();
        assert_has(decoding_error(file), "no line of the fax can be decoded");
    }
}

#[test]
fn one_whole_line_in_any_band_is_enough_to_show_a_page() {
    let codes = format!("{} |{LINE}", "|0111".repeat(199_999));
    let tall = fax(200_000, 3, &codes).bytes();
    assert_eq!(open(tall).art()[199_998..], [BLANK, ROW]);
}

/// libtiff too takes all before the first whole code for noise, and finds the last line missing.
#[test]
fn a_strip_whose_first_end_of_line_code_is_spoiled_starts_at_its_second() {
    let file = fax(2, 3, &format!("000100000001 10011 |{LINE}")).bytes();
    assert_eq!(open(file).art(), [ROW, BLANK]);
}

#[test]
fn no_flipped_bit_in_an_end_of_line_code_of_a_short_strip_loses_the_page() {
    let sound = fax_codes(&format!("|{LINE}").repeat(3));
    for rows in [1, 2] {
        for bit in (0..rows).flat_map(|row| 22 * row..22 * row + 12) {
            let mut last = fax_codes(&format!("|{LINE}").repeat(rows));
            last[bit / 8] ^= 0x80 >> (bit % 8);
            let page = fax(3 + rows as u32, 3, "")
                .with(278, &[3])
                .in_strips(&[&sound, &last]);
            assert_eq!(open(page.bytes()).art()[..3], [ROW; 3], "{rows}: {bit}");
        }
    }
}

#[test]
fn a_page_whose_lines_all_have_another_width_is_shown() {
    let codes = format!("|{LINE}").repeat(3);
    for (width, row) in [(6, "--###-"), (10, "--###-----")] {
        assert_eq!(
            open(fax(3, 3, &codes).with(256, &[width]).bytes()).art(),
            [row; 3]
        );
    }
}
