//! The bitmaps in help files, and SHG and MRB files.

use crate::support::files::*;
use crate::support::picture::*;

/// One black row of this width.
fn line(width: u32) -> HelpPicture {
    HelpPicture::ddb([width, 1], &[0; 2])
}

fn metafile() -> HelpPicture {
    HelpPicture { kind: 8, ..line(1) }
}

#[test]
fn sets_go_by_their_place_in_the_file_and_metafiles_are_not_counted() {
    let files = [
        picture_set(&[line(1), metafile(), line(2)]),
        picture_set(&[metafile()]),
        picture_set(&[line(3)]),
    ];
    let names = [
        ("bm7", 2),
        ("|SYSTEM", 0),
        ("|bm", 0),
        ("|bm1", 1),
        ("|bm10", 0),
        ("|bm2x", 0),
        ("|bm3", 2),
    ];
    let bitmap = open(help_file(&names, &files));
    let describe = |image| {
        ["name", "width"]
            .map(|key| bitmap.field_of(image, key))
            .join(" ")
    };
    assert_eq!(
        Vec::from_iter((0..bitmap.image_count()).map(describe)),
        ["|bm10 1", "|bm10 2", "bm7 3", "|bm3 3"]
    );
    assert!(stays_plain("a.hlp", help_file(&[("|bm1", 1)], &files)));
}

#[test]
fn a_file_whose_directory_cannot_be_followed_stays_plain() {
    let file = help_file(&[("|bm0", 0)], &[picture_set(&[line(1)])]);
    let leaf = HELP_PAGES + HELP_PAGE_LEN;
    assert!(!stays_plain("a", file.clone()));
    for (at, number) in [
        (4, 9999),
        (25, 0),
        (HELP_PAGES + 4, 2),
        (leaf + 2, 99),
        (leaf + 6, 1),
    ] {
        assert!(
            stays_plain("a.hlp", patched(&file, at, &le16(&[number]))),
            "{at}"
        );
    }
}

#[test]
fn a_loose_set_must_have_a_picture_straight_after_its_table() {
    let file = picture_set(&[line(1)]);
    assert_eq!(open(patched(&file, 1, b"P")).art(), ["#"]);
    for (at, byte) in [(2, 0), (4, 9), (8, 7), (9, 4)] {
        assert!(stays_plain("a.shg", patched(&file, at, &[byte])), "{at}");
    }
}

#[test]
fn a_dib_is_bottom_up_as_in_bmp_and_a_ddb_top_down_with_white_set() {
    let shown = |picture| open(picture_set(&[picture]));
    assert_eq!(
        shown(HelpPicture::ddb([3, 2], &hex("8000 6000"))).art(),
        ["-##", "#--"]
    );
    for (depth, palette, rows) in [
        (1, &[RED, BLUE][..], "80000000 00000000"),
        (4, &[GREEN, RED, BLUE], "20000000 10000000"),
        (8, &[GREEN, RED, BLUE], "02000000 01000000"),
        (16, &[], "1f000000 007c0000"),
        (24, &[], "ff000000 0000ff00"),
        (32, &[], "ff000077 0000ff77"),
    ] {
        assert_eq!(
            shown(HelpPicture::dib([1, 2], depth, palette, &hex(rows))).rgb(),
            [RED, BLUE]
        );
    }
    let coloured = HelpPicture {
        depth: 4,
        ..line(1)
    };
    assert_has(
        refusal(picture_set(&[coloured])),
        "a DDB with 1 planes of depth 4 is not supported",
    );
}

#[test]
fn each_packing_gives_the_same_rows_and_a_surplus_is_ignored() {
    for (packing, codes) in [
        (0, "0102 0202 0202 0102 ff"),
        (1, "81 01 00 ff 80 05 02 85 0102"),
        (2, "0c 01 02 0010 0500"),
        (3, "20 82 01 02 04 02 0400 ff"),
    ] {
        let picture = HelpPicture::dib([8, 1], 8, &greys(3), &hex(codes)).packed(packing);
        assert_eq!(
            open(picture_set(&[picture])).levels(),
            [1, 2, 2, 2, 2, 2, 1, 2],
            "{packing}"
        );
    }
}

#[test]
fn a_large_picture_in_both_packings_is_whole() {
    let levels = Vec::from_iter((0..800_000u32).map(|at| (at / 5 % 251) as u8));
    let runs = Vec::from_iter(
        levels
            .chunks(5)
            .flat_map(|run| [0x82, run[0], run[0], 3, run[0]]),
    );
    let picture = HelpPicture::dib([800, 1000], 8, &greys(256), &literals(0, &runs));
    let top_down = Vec::from_iter(levels.chunks(800).rev().flatten().copied());
    assert!(open(picture_set(&[picture.packed(3)])).levels() == top_down);
}

#[test]
fn damage_names_its_set_and_spoils_no_other() {
    let two_rows = |packing, codes| HelpPicture::ddb([1, 2], &hex(codes)).packed(packing);
    let files = [
        b"rubbish".into(),
        picture_set(&[line(1), HelpPicture { kind: 7, ..line(1) }]),
        picture_set(&[
            two_rows(0, "0000"),
            two_rows(1, "0200"),
            two_rows(2, "04 0000 0200"),
        ]),
        picture_set(&[line(1)]),
    ];
    let file = help_file(
        &[("|bm0", 0), ("|bm1", 1), ("|bm2", 2), ("|bm3", 3)],
        &files,
    );
    let bitmap = open(file.clone());
    let causes = [
        "|bm0: expected a set of pictures",
        "has type 7 and packing 0",
        "|bm2: pixel data is cut short",
        "expected 4 bytes once unpacked, found 2",
        "copies from 3 bytes back, after only 2",
    ];
    for (image, cause) in causes.into_iter().enumerate() {
        assert_has(bitmap.verify(image).unwrap_err().to_string(), cause);
    }
    assert_eq!(bitmap.art_of(5), ["#"]);
    let salvaged = salvage(file);
    assert_eq!(
        [2, 3, 4].map(|image| salvaged.art_of(image).concat()),
        ["#-"; 3]
    );
}

#[test]
fn only_the_resolution_of_an_ega_has_tall_pixels() {
    for (resolution, stretch) in [
        ([96, 48], "1x2"),
        ([96, 72], ""),
        ([0, 48], ""),
        ([200, 100], ""),
    ] {
        let picture = HelpPicture {
            resolution,
            ..line(1)
        };
        assert_eq!(open(picture_set(&[picture])).field("stretch"), stretch);
    }
}
