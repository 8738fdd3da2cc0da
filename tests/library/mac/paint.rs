//! MacPaint.

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn a_page_of_packed_rows_is_a_painting_whatever_follows_it() {
    let bitmap = open([macpaint(), b"junk".repeat(99)].concat());
    assert_eq!(
        [bitmap.field("format"), bitmap.field("version")],
        ["macpaint", "2"]
    );
    let art = bitmap.art();
    assert_eq!((art[0].len(), art.len()), (576, 720));
    assert_eq!((&art[0][..2], art.concat().matches('#').count()), ("#-", 1));
}

#[test]
fn every_row_must_be_packed_as_macpaint_packs_it() {
    let file = macpaint();
    let last_row = file.len() - 2;
    let with_last_row = |codes: &[u8]| [&file[..last_row], codes].concat();
    assert!(!stays_plain(
        "a",
        with_last_row(&[vec![0x80; 98], hex("b9 00")].concat())
    ));
    for near_miss in [
        patched(&file, 3, &[4]),
        padded(file.clone(), 131_073),
        vec![0; 60_000],
        with_last_row(&[]),
        with_last_row(&hex("b8 00")),
        with_last_row(&[vec![0x80; 99], hex("b9 00")].concat()),
    ] {
        assert!(stays_plain("a.mac", near_miss));
    }
}

#[test]
fn the_type_of_a_painting_is_proof_enough_and_missing_rows_are_damage() {
    let cut = macpaint()[..1000].to_vec();
    let file = Forks::new("PNTG", cut, Vec::new()).macbinary(2);
    assert_has(decoding_error(&file[..1128]), "found 243 of 720 rows");
    assert_eq!(&salvage(&file[..1128]).art()[0][..2], "#-");

    let bare_header = padded(patched(&[0; 69], 65, b"PNTG"), 128);
    let bitmap = open([bare_header, patched(&macpaint(), 0, b"junk")].concat());
    assert_eq!(bitmap.picture(), open(macpaint()).picture());
}
