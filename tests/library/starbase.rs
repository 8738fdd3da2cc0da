//! Reading Starbase files.

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn up_to_eight_planes_index_the_map_in_every_mode() {
    for (cmap_mode, name) in [(0, "0 (normal)"), (1, "1 (monotonic)"), (4, "4 (full)")] {
        let file = Starbase {
            cmap_mode,
            ..Starbase::pixel_major([3, 1], 2)
        }
        .mapped(&[RED, GREEN, BLUE, WHITE]);
        let bitmap = open(file.with(&[2, 0xfc, 1]));
        assert_eq!(
            (bitmap.rgb(), bitmap.field("cmap_mode")),
            (vec![BLUE, RED, GREEN], name.into())
        );
    }
}

#[test]
fn without_a_map_full_colour_is_3_3_2_and_monotonic_is_grey() {
    assert_eq!(
        open(
            Starbase::pixel_major([3, 1], 8)
                .full_colour()
                .with(&[0xe0, 0x1c, 0x03])
        )
        .rgb(),
        [RED, GREEN, BLUE]
    );
    let grey = open(
        Starbase {
            cmap_mode: 1,
            ..Starbase::pixel_major([3, 1], 4)
        }
        .with(&[0, 1, 15]),
    );
    assert_eq!(grey.levels(), [0, 17, 255]);
    assert_has(grey.field("note"), "grey ramp from black is assumed");
}

#[test]
fn without_a_map_normal_mode_has_the_default_map() {
    let colours = open(Starbase::pixel_major([256, 1], 8).with(&Vec::from_iter(0..=255))).rgb();
    let yellow = [255, 255, 0];
    let cyan = [0, 255, 255];
    let magenta = [255, 0, 255];
    assert_eq!(
        colours[..8],
        [BLACK, WHITE, RED, yellow, GREEN, cyan, BLUE, magenta]
    );
    assert_eq!(
        [colours[8], colours[9], colours[17]],
        [[26; 3], [51; 3], WHITE]
    );
    // Green falls fastest, past the corners white and magenta. The last before black is a sixth.
    assert_eq!(
        [colours[18], colours[22], colours[23]],
        [[255, 213, 255], [255, 43, 255], [213, 255, 255]]
    );
    assert_eq!(
        [colours[63], colours[254], colours[255]],
        [[255, 255, 191], [0, 43, 0], BLACK]
    );
    assert_eq!(
        open(Starbase::plane_major([2, 1], 2).with(&[0x40, 0xc0])).rgb(),
        [RED, yellow]
    );
}

#[test]
fn planes_of_a_byte_a_pixel_that_are_cut_short_do_not_pass_for_packed_ones() {
    let file = Starbase {
        pixel_align: 8,
        ..Starbase::plane_major([3, 2], 1)
    }
    .with(&[1; 6]);
    assert_has(
        refusal(&file[..file.len() - 1]),
        "needs 6 bytes after offset 256, found 5",
    );
}

#[test]
fn planes_are_stored_least_significant_first() {
    let file = Starbase::plane_major([9, 1], 3)
        .mapped(&greys(8))
        .with(&hex("5580 3300 0f80"));
    assert_eq!(open(file).levels(), [0, 1, 2, 3, 4, 5, 6, 7, 5]);
}

#[test]
fn at_24_planes_the_banks_are_blue_green_red_and_the_map_is_not_applied() {
    let banked = open(
        Starbase::pixel_major([2, 1], 24)
            .mapped(&[RED; 256])
            .with(&[1, 2, 3, 4, 5, 6]),
    );
    assert_eq!(banked.rgb(), [[5, 3, 1], [6, 4, 2]]);
    assert_has(banked.field("note"), "not a ramp");
    let planes: Vec<u8> = (0..24)
        .map(|plane| if [0, 9, 23].contains(&plane) { 0x80 } else { 0 })
        .collect();
    assert_eq!(
        open(Starbase::plane_major([1, 1], 24).with(&planes)).rgb(),
        [[128, 2, 1]]
    );
}

#[test]
fn twelve_planes_of_full_colour_are_4_4_4_in_two_banks_or_three() {
    let file = Starbase::pixel_major([1, 1], 12).full_colour();
    let nibbles = Starbase {
        num_banks: 3,
        ..file.clone()
    };
    for bytes in [
        file.with(&[0x21, 0x03]),
        nibbles.with(&[1, 2, 3]),
        nibbles.with(&[0x10, 0x20, 0x30]),
    ] {
        assert_eq!(open(bytes).rgb(), [[0x33, 0x22, 0x11]]);
    }
}

#[test]
fn other_depths_use_a_map_that_covers_them_or_else_grey() {
    let mut map = vec![BLACK; 512];
    map[0x102] = GREEN;
    assert_eq!(
        open(Starbase::pixel_major([1, 1], 9).mapped(&map).with(&[2, 1])).rgb(),
        [GREEN]
    );
    assert_eq!(
        open(Starbase::pixel_major([1, 1], 10).mapped(&map).with(&[4, 2])).levels(),
        [0x81]
    );
    assert_eq!(
        open(Starbase::pixel_major([1, 1], 32).with(&[1, 2, 3, 4])).levels(),
        [4]
    );
    assert_has(
        refusal(Starbase::pixel_major([1, 1], 33).with(&[0; 5])),
        "33 planes",
    );
}

#[test]
fn a_single_plane_has_one_as_black_packed_or_at_a_byte_a_pixel() {
    let single = Starbase {
        bm_mode: 5,
        ..Starbase::plane_major([3, 2], 1)
    };
    let aligned = Starbase {
        pixel_align: 8,
        ..single.clone()
    };
    for bytes in [
        single.with(&[0xa0, 0x40]),
        aligned.with(&[1, 0, 255, 0, 1, 0]),
        aligned.with(&[0xa0, 0x40]),
    ] {
        assert_eq!(open(bytes).art(), ["#-#", "-#-"]);
    }
}

#[test]
fn little_endian_files_and_user_data_are_read_and_noted() {
    let file = Starbase {
        little_endian: true,
        ..Starbase::pixel_major([2, 1], 1)
    }
    .mapped(&[RED, BLUE]);
    let bitmap = open([file.with(&[1, 0]), b"notes".to_vec()].concat());
    assert_eq!(bitmap.rgb(), [BLUE, RED]);
    assert_has(bitmap.field("note"), "little-endian");
    assert_has(bitmap.field("note"), "5 bytes of user data");
}

#[test]
fn text_in_the_header_is_escaped() {
    const DEVICE_ID: usize = 20;
    let file = patched(
        &Starbase::pixel_major([1, 1], 8).with(&[0]),
        DEVICE_ID,
        b"a\nwidth: 9\x1b\0",
    );
    assert_eq!(open(file).field("device_id"), r"a\nwidth: 9\x1b");
}

#[test]
fn a_pixel_that_lacks_a_bank_is_damaged() {
    let file = Starbase::pixel_major([2, 1], 24).with(&[1, 2, 3, 4, 5]);
    assert_has(
        refusal(file.clone()),
        "needs 6 bytes after offset 256, found 5",
    );
    assert_eq!(salvage(file).rgb(), [[5, 3, 1], WHITE]);
}
