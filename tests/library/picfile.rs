//! Reading picfiles.

use crate::support::files::*;
use crate::support::picture::*;

/// Two pixels in a row.
fn pair(kind: &str, more: &str, data: &[u8]) -> Vec<u8> {
    picfile(
        format!("TYPE={kind} WINDOW=5_-1_7_0 {more}").trim_end(),
        data,
    )
}

#[test]
fn one_channel_is_grey_from_black_and_the_header_is_reported() {
    for channel in ["", "CHAN=m", "NCHAN=1 CHAN=r"] {
        assert_eq!(open(pair("dump", channel, &[0, 200])).levels(), [0, 200]);
    }
    let bitmap = open(pair("dump", "RES=100_200 COMMAND=a COMMAND=b\x1b", &[0, 0]));
    assert_eq!(
        ["WINDOW", "COMMAND"].map(|key| bitmap.field(key)),
        ["5 -1 7 0", r"b\x1b"]
    );
    assert_eq!(bitmap.bytes("bmp")[38..46], le(&[3937, 7874]));
}

#[test]
fn channels_are_named_alpha_is_premultiplied_and_others_are_skipped() {
    let file = pair(
        "dump",
        "NCHAN=5 CHAN=zbgra",
        &hex("09 010203 ff  09 001133 33"),
    );
    assert_eq!(open(file).rgba(), [[3, 2, 1, 255], [255, 85, 0, 0x33]]);
    assert_has(
        refusal(pair("dump", "NCHAN=2 CHAN=uv", &[0; 4])),
        "CHAN=uv is not supported",
    );
}

#[test]
fn a_map_colours_one_channel_or_each_of_three_by_its_own_column() {
    let map: Vec<u8> = (0..=255).flat_map(|i: u8| [i, !i, i / 2]).collect();
    let mapped = |more: &str, data: &[u8]| open(pair("dump", more, &[&map, data].concat())).rgb();
    assert_eq!(mapped("CMAP=", &[0, 10]), [[0, 255, 0], [10, 245, 5]]);
    assert_eq!(
        mapped("NCHAN=3 CMAP=", &[1, 2, 8, 0, 0, 0]),
        [[1, 253, 4], [0, 255, 0]]
    );
    assert_has(
        refusal(pair("dump", "CMAP=", &[0; 9])),
        "colour map is cut short",
    );
}

#[test]
fn pico_has_whole_planes_and_bitmap_has_one_as_black() {
    assert_eq!(
        open(pair("pico", "NCHAN=3", &[1, 2, 3, 4, 5, 6])).rgb(),
        [[1, 3, 5], [2, 4, 6]]
    );
    assert_eq!(
        open(picfile("TYPE=bitmap WINDOW=0_0_2_2", &hex("8000 4000"))).art(),
        ["#-", "-#"]
    );
}

#[test]
fn a_run_is_a_count_less_one_and_may_not_cross_rows() {
    let file = |codes| picfile("TYPE=runcode WINDOW=0_0_3_2", &hex(codes));
    assert_eq!(open(file("0107 0008 0209")).levels(), [7, 7, 8, 9, 9, 9]);
    assert_has(
        decoding_error(file("0107 0308")),
        "goes past the end of row 0",
    );
    assert_has(decoding_error(file("0107 0008 02")), "found 1 of 2 rows");
}

#[test]
fn other_types_are_refused_and_short_files_damaged() {
    assert_has(
        refusal(pair("ccitt-g4", "", &[0])),
        "TYPE=ccitt-g4 is not supported",
    );
    assert_has(
        refusal(pair("dump", "", &[0])),
        "needs 2 bytes after offset 27, found 1",
    );
    assert_has(
        refusal("TYPE=dump\nWINDOW=0 0 1 1\nNCH"),
        "the header is cut short",
    );
}
