//! Reading the icons and cursors of Windows and OS/2.

use image::{ImageFormat, RgbImage};

use crate::support::files::*;
use crate::support::picture::*;

/// Black, white, black, white; to go under a mask of 0, 0, 1, 1.
fn stripes() -> Bmp {
    Bmp::new(4, 1, 1, hex("50000000")).coloured(&[BLACK, WHITE])
}

const MASK: [u8; 4] = [0x30, 0, 0, 0];

fn blank(side: i32, depth: u32) -> Bmp {
    Bmp::new(
        side,
        side,
        depth,
        vec![0; (side as u32 * depth).div_ceil(32) as usize * 4 * side as usize],
    )
}

#[test]
fn the_mask_is_transparent_but_over_white_it_inverts_and_shows_black() {
    let direct = Bmp::new(4, 1, 24, hex("000000 ffffff 000000 ffffff"));
    let unused_alpha = Bmp::new(4, 1, 32, hex("00000000 ffffff00 00000000 ffffff00"));
    for bitmap in [stripes(), direct, unused_alpha] {
        assert_eq!(
            open(ico(&[with_mask(&bitmap, &MASK)], None)).art(),
            ["#- #"]
        );
    }
    // Colour type 3 is indexed.
    assert_eq!(
        open(ico(&[with_mask(&stripes(), &MASK)], None)).bytes("png")[25],
        3
    );
}

#[test]
fn in_full_colour_nothing_inverts_if_no_masked_pixel_is_black() {
    let direct = Bmp::new(4, 1, 24, hex("000000 ffffff 0000ff ffffff"));
    let unused_alpha = Bmp::new(4, 1, 32, hex("00000000 ffffff00 ffffff00 ffffff00"));
    let one_bit = Bmp::new(4, 1, 1, hex("70000000")).coloured(&[BLACK, WHITE]);
    for (bitmap, row) in [(direct, "#-  "), (unused_alpha, "#-  "), (one_bit, "#-##")] {
        assert_eq!(open(ico(&[with_mask(&bitmap, &MASK)], None)).art(), [row]);
    }
}

#[test]
fn a_mask_that_alpha_makes_needless_may_be_short_or_missing() {
    let files = |pixels| {
        let bitmap = Bmp::new(2, 1, 32, hex(pixels));
        let bare = ico(&[with_mask(&bitmap, &[])], None);
        let whole = ico(&[with_mask(&bitmap, &MASK)], None);
        [
            [&bare[..], b"\n"].concat(),
            whole[..whole.len() - 4].to_vec(),
            ico(&[with_mask(&bitmap, &[0, 0])], None),
        ]
    };
    for file in files("01020300 04050680") {
        assert_eq!(open(file).rgba(), [[3, 2, 1, 0], [6, 5, 4, 128]]);
    }
    for file in files("01020300 04050600") {
        assert_has(decoding_error(file), "cut short");
    }
}

#[test]
fn alpha_counts_instead_of_the_mask_if_any_pixel_has_it() {
    let bitmap = Bmp::new(2, 1, 32, hex("01020300 04050680"));
    let icon = open(ico(&[with_mask(&bitmap, &[0x40, 0, 0, 0])], None));
    assert_eq!(icon.rgba(), [[3, 2, 1, 0], [6, 5, 4, 128]]);
}

#[test]
fn rows_and_mask_are_bottom_up_and_a_cursor_has_its_hotspot() {
    let bitmap = Bmp::new(2, 2, 1, hex("80000000 00000000")).coloured(&[BLACK, WHITE]);
    let cursor = open(ico(
        &[with_mask(&bitmap, &hex("00000000 40000000"))],
        Some([1, 0]),
    ));
    assert_eq!(cursor.art(), ["# ", "-#"]);
    assert_has(cursor.text("xbm"), "x_hot 1\n#define file_y_hot 0\n");
    assert_eq!(
        ["idType", "wXHotspot"].map(|key| cursor.field(key)),
        ["2 (cursor)", "1"]
    );
}

#[test]
fn the_largest_then_deepest_image_is_first_and_the_rest_keep_their_order() {
    let image = |side, depth| with_mask(&blank(side, depth), &vec![0; 4 * side as usize]);
    let png = encoded(&RgbImage::new(2, 2).into(), ImageFormat::Png);
    let file = ico(
        &[image(2, 32), image(3, 4), png, image(3, 8), image(3, 8)],
        None,
    );
    let icon = open(file.clone());
    let entries = (0..icon.image_count()).map(|image| {
        icon.header(image)
            .unwrap()
            .lines()
            .nth(4)
            .unwrap()
            .to_owned()
    });
    assert_eq!(
        Vec::from_iter(entries),
        [4, 1, 2, 3, 5].map(|entry| format!("entry: {entry}"))
    );
    assert_has(refusal(&file[..file.len() - 1100]), "cut short");
}

#[test]
fn a_mask_may_be_missing_or_unpadded_only_where_the_image_is_known_to_end() {
    let bitmap = Bmp::new(4, 2, 1, hex("50000000 50000000")).coloured(&[BLACK, WHITE]);
    let twice = |mask: &[u8]| {
        open(ico(
            &[with_mask(&bitmap, mask), with_mask(&bitmap, mask)],
            None,
        ))
    };
    for (mask, row) in [(&[][..], "#-#-"), (&[0x30, 0x30], "#- #")] {
        assert_eq!([0, 1].map(|image| twice(mask).art_of(image)), [[row; 2]; 2]);
    }
    assert_has(
        twice(&MASK).header(0).unwrap_err().to_string(),
        "needs 64 bytes, found 60",
    );
    let whole = ico(&[with_mask(&bitmap, &MASK.repeat(2))], None);
    assert_has(refusal(&whole[..whole.len() - 8]), "the mask is cut short");
}

#[test]
fn the_46_zeros_that_ffmpeg_writes_for_16_rows_of_mask_are_no_damage() {
    let file = |mask_len: usize| ico(&[with_mask(&blank(16, 24), &vec![0; mask_len])], None);
    assert_eq!(open(file(46)).rgb(), [BLACK; 256]);
    assert_has(refusal(file(47)), "cut short");
}

#[test]
fn a_height_that_is_not_doubled_counts_if_the_directory_and_the_length_agree() {
    let bitmap = Bmp::new(4, 2, 1, hex("50000000 f0000000")).coloured(&[BLACK, WHITE]);
    let whole = ico(&[with_mask(&bitmap, &hex("30000000 00000000"))], None);
    const SIZE_IN_DIRECTORY: usize = 6;
    const HEIGHT_IN_IMAGE: usize = 22 + 8;
    let single = patched(
        &patched(&whole, SIZE_IN_DIRECTORY, &[4, 2]),
        HEIGHT_IN_IMAGE,
        &le(&[2]),
    );
    assert_eq!(open(single.clone()).art(), ["----", "#- #"]);
    assert_has(open(single.clone()).field("note"), "not twice that");
    assert_eq!(
        open(patched(&single, SIZE_IN_DIRECTORY, &[4, 1])).field("height"),
        "1"
    );
}

#[test]
fn an_icon_that_is_cut_before_its_first_image_needs_its_name() {
    let file = &ico(&[with_mask(&stripes(), &MASK)], None)[..30];
    assert!(stays_plain("a", file));
    let error = open_as("a.ICO", file, &all_formats())
        .header(0)
        .unwrap_err();
    assert_has(
        error.to_string(),
        "expected a bitmap header or a PNG at offset 22",
    );
}

fn os2(kind: &'static str, colours: Option<Bmp>) -> Os2Icon {
    Os2Icon {
        kind,
        size: [4, 1],
        masks: hex("50000000 30000000"),
        colours,
    }
}

#[test]
fn os2_has_xor_below_and_above_and_counts_its_hotspot_from_the_bottom() {
    for kind in ["IC", "PT"] {
        assert_eq!(open(os2(kind, None).at(0)).art(), ["#- #"]);
    }
    let masks = hex("80000000 00000000 00000000 40000000");
    let pointer = open(
        Os2Icon {
            kind: "PT",
            size: [2, 2],
            masks,
            colours: None,
        }
        .at(0),
    );
    assert_eq!(pointer.art(), ["# ", "-#"]);
    assert_has(pointer.text("xbm"), "x_hot 1\n#define file_y_hot 1\n");
}

#[test]
fn an_os2_colour_bitmap_shows_where_the_and_mask_is_clear() {
    let plain = Bmp::new(4, 1, 4, hex("01010000")).coloured(&[RED, BLUE]);
    let runs = Bmp {
        data: hex("0401 0001"),
        ..plain.clone().header(64).compressed(2)
    };
    for (kind, colours) in [("CI", plain.clone().header(12)), ("CP", runs)] {
        let icon = open(os2(kind, Some(colours)).at(0));
        assert_eq!(
            icon.rgba(),
            [
                [255, 0, 0, 255],
                [0, 0, 255, 255],
                [255, 255, 255, 0],
                [0, 0, 0, 255]
            ]
        );
    }
    assert_has(
        refusal(os2("CI", None).at(0)),
        "expected the colour bitmap's header at offset 32",
    );
    assert_has(
        refusal(os2("CI", Some(blank(2, 4))).at(0)),
        "the colour bitmap is 2x2; expected 4x1",
    );
}

#[test]
fn an_os2_array_gives_each_image_with_the_deepest_first() {
    let colours = Bmp::new(4, 1, 4, hex("00000000")).coloured(&[RED]);
    let file = Os2Icon::array(&[os2("IC", None), os2("CI", Some(colours))]);
    let icon = open(file.clone());
    assert_eq!(
        (icon.image_count(), icon.art(), icon.art_of(1)),
        (2, vec!["?? #".into()], vec!["#- #".into()])
    );
    assert!(!is_bitmap(file.clone()));
    assert_has(refusal(&file[..60]), "next header at offset 54");
}
