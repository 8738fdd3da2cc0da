//! Reading RFC 797 files.

use bitmapfs::Options;

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn increments_repeat_pixels_and_lines_in_all_views_but_its_own() {
    let file = rfc797(3, 2, [2, 3], &[0xa0, 0x40]);
    let bitmap = open(file.clone());
    assert_eq!(bitmap.art(), [["##--##"; 3], ["--##--"; 3]].concat());
    assert_eq!(bitmap.bytes("rfc797"), file);
}

#[test]
fn without_its_name_a_file_needs_its_exact_length_and_small_increments() {
    assert!(is_bitmap(rfc797(9, 1, [1, 8], &[0; 2])));
    for file in [
        rfc797(9, 1, [1, 1], &[0]),
        rfc797(9, 1, [1, 1], &[0; 3]),
        rfc797(9, 1, [0, 1], &[0; 2]),
        rfc797(9, 1, [1, 9], &[0; 2]),
        rfc797(0, 1, [1, 1], &[]),
    ] {
        assert!(!is_bitmap(file));
    }
}

#[test]
fn with_its_name_a_file_may_be_padded_and_is_damaged_if_short() {
    let named = |bytes| open_as("page.RFC797", bytes, &Options::default());
    assert_eq!(named(rfc797(2, 1, [0, 0], &[0x80, 0, 0])).art(), ["#-"]);
    assert_has(
        named(rfc797(9, 2, [1, 1], &[0; 3]))
            .header(0)
            .unwrap_err()
            .to_string(),
        "needs 4 bytes after offset 10, found 3",
    );
    let salvaged = open_as(
        "page.rfc797",
        rfc797(9, 2, [1, 2], &[0xff; 3]),
        &options(|options| options.salvage = true),
    );
    assert_eq!(
        salvaged.art(),
        ["#########", "#########", "########-", "########-"]
    );
}
