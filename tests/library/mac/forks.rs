//! Icons, cursors and pictures in resource forks.

use bitmapfs::Bitmap;

use crate::support::files::*;
use crate::support::picture::*;

/// One bit and a mask, of which only the first byte is not 0.
fn masked(side: usize, pixels: u8, mask: u8) -> Vec<u8> {
    [pixels, mask]
        .map(|first| padded(vec![first], side * side / 8))
        .concat()
}

fn first_pixels(bitmap: &Bitmap) -> Vec<String> {
    let first = |image| bitmap.art_of(image)[0][..4].to_owned();
    (0..bitmap.image_count()).map(first).collect()
}

#[test]
fn families_come_first_by_id_and_then_each_other_type() {
    let dot = picture(
        [0, 0, 1, 1],
        &[CopyBits::of_one_bit([0, 0, 1, 1], 1, &[0]).op()],
    );
    let bitmap = open(resource_fork(&[
        ("CURS", 1, b"", vec![1; 68]),
        ("SICN", 1, b"", vec![1; 95]),
        ("ICON", 2, b"", vec![1; 128]),
        ("cicn", 1, b"", cicn(1, 1, &[], &colour_table(0, &[]), &[0])),
        ("PICT", 9, b"", dot),
        ("PICT", 8, b"", picture([0, 0, 1, 1], &[])),
        ("ics#", 5, b"", vec![1; 64]),
        ("ICN#", 5, b"", vec![1; 256]),
        ("icl8", 5, b"", vec![1; 1024]),
        ("icm#", 5, b"", vec![1; 48]),
        ("icl4", 5, b"", Vec::new()),
        ("ics4", -7, b"Caf\x8e\xca\xff\n", vec![1; 128]),
    ]));
    let kind_and_id = |image| {
        let values = ["resource-type", "resource-id"].map(|key| bitmap.field_of(image, key));
        values.join(" ")
    };
    assert_eq!(
        Vec::from_iter((0..bitmap.image_count()).map(kind_and_id)).join(", "),
        "ics4 -7, icl8 5, ICN# 5, ics# 5, PICT 9, cicn 1, ICON 2, SICN 1, SICN 1, CURS 1"
    );
    assert_eq!(bitmap.field("resource-name"), "Café\u{a0}ˇ\\n");
    let fields = ["format", "container", "entry"].map(|key| bitmap.field_of(4, key));
    assert_eq!(fields, ["mac-resources", "raw", "5"]);
}

#[test]
fn a_colour_icon_takes_the_first_mask_of_its_family_and_black_shows_outside_ones_own() {
    let bitmap = open(resource_fork(&[
        ("icl8", 1, b"", vec![255; 1024]),
        ("ICN#", 1, b"", masked(32, 0xc0, 0xa0)),
        ("ICN#", 1, b"", masked(32, 0, 0x10)),
        ("ics4", 1, b"", vec![0xf0; 128]),
        ("ics4", 2, b"", vec![0xf0; 128]),
        ("ics#", 2, b"", masked(16, 0x80, 0)),
        ("ics#", 3, b"", masked(16, 0, 0)),
        (
            "CURS",
            1,
            b"",
            [masked(16, 0x40, 0x80), be16(&[3, 5])].concat(),
        ),
    ]));
    assert_eq!(
        first_pixels(&bitmap),
        [
            "# # ", "##- ", "   -", "#-#-", "#-#-", "#   ", "----", "-#  "
        ]
    );
    assert_eq!(bitmap.field_of(7, "hotspot"), "5 3");
    assert_has(
        String::from_utf8(bitmap.view_of(7, "xbm")).unwrap(),
        "_x_hot 5\n",
    );
}

#[test]
fn icons_have_the_colours_of_the_system() {
    let first = |kind, pixels: &[u8]| {
        let fork = resource_fork(&[(kind, 1, b"", padded(pixels.into(), 256))]);
        open(fork).rgb()[..7].concat()
    };
    assert_eq!(
        first("ics8", &[1, 43, 214, 215, 226, 244, 254]),
        hex("ffffcc cccccc 000033 ee0000 00dd00 000011 111111")
    );
    assert_eq!(
        first("ics4", &hex("13 68 bc f0")),
        hex("fcf305 dd0806 0000d4 1fb714 90713a c0c0c0 000000")
    );
}

#[test]
fn a_cicn_has_its_own_colours_and_perhaps_a_mask() {
    let table = colour_table(0, &[(0, WHITE), (3, RED)]);
    let icon = |mask: &[u8]| {
        (
            "cicn",
            1,
            &b""[..],
            cicn(4, 2, mask, &table, &[0b00_01_11_00, 0]),
        )
    };
    let bitmap = open(resource_fork(&[icon(&[0xe0]), icon(&[]), icon(&[0x0f])]));
    assert_eq!(first_pixels(&bitmap), ["-#? ", "-#?-", "-#?-"]);
    assert_eq!(bitmap.rgba()[2], [255, 0, 0, 255]);
}

#[test]
fn a_compressed_resource_is_left_out_even_as_a_mask() {
    let compressed = patched(&masked(32, 0, 0x80), 0, &hex("a89f6572"));
    let fork = resource_fork(&[("icl4", 1, b"", vec![0; 512]), ("ICN#", 1, b"", compressed)]);
    let bitmap = open(fork);
    assert_eq!(first_pixels(&bitmap), ["----"]);
    assert_eq!(bitmap.field("note"), "1 compressed resource is left out");
}

#[test]
fn a_damaged_resource_keeps_its_place_and_spoils_no_other() {
    let fork = resource_fork(&[
        ("ICON", 1, b"", vec![0xff; 100]),
        ("ICON", 2, b"", vec![0xff; 128]),
        ("PICT", 3, b"", vec![0; 9]),
    ]);
    let fork = patched(&fork, 256 + 104 + 132, &be(&[10]));
    let bitmap = open(fork.clone());
    let fault = |image| bitmap.header(image).unwrap_err().to_string();
    assert_has(
        fault(0),
        "resource 3 of type PICT: it leaves the fork's data",
    );
    assert_has(fault(1), "resource 1 of type ICON: pixel data is cut short");
    assert_eq!(bitmap.art_of(2)[31], "#".repeat(32));
    let salvaged = salvage(fork).art_of(1);
    assert_eq!([&salvaged[24][..1], &salvaged[25][..1]], ["#", "-"]);
}

#[test]
fn only_a_fork_whose_parts_all_fit_is_one() {
    let fork = resource_fork(&[("ICON", 1, b"", vec![1; 128]), ("STR ", 1, b"", vec![0])]);
    let map = 256 + 132 + 5;
    let with_gap = patched(&fork, 8, &be(&[136]));
    assert!(!stays_plain("a", [&fork[..], b"tail"].concat()));
    assert!(!stays_plain(
        "a",
        Forks::new("rsrc", Vec::new(), with_gap.clone()).apple_single()
    ));
    for near_miss in [
        with_gap,
        fork[..fork.len() - 1].into(),
        patched(&fork, map + 24, &be16(&[26])),
        patched(&fork, map + 28, &be16(&[9])),
        // The references of a type that is not read.
        patched(&fork, map + 42, &be16(&[9])),
        resource_fork(&[("STR ", 1, b"", vec![0])]),
        resource_fork(&[]),
    ] {
        assert!(stays_plain("a.rsrc", near_miss));
    }
}
