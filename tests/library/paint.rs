//! PCX, TGA and SGI, in the forms that today's programs do not write.

use crate::support::files::*;
use crate::support::picture::*;

// Where some fields are.
const TGA_COLOUR_MAP_TYPE: usize = 1;
const TGA_EXTENSION_OFFSET_IN_FOOTER: usize = 0;
const TGA_ATTRIBUTES_TYPE_IN_EXTENSION: usize = 494;
const SGI_COLORMAP_LOW_BYTE: usize = 107;

#[test]
fn a_pcx_without_a_palette_has_the_colours_of_its_display() {
    assert_eq!(open(pcx([2, 1], 1, 1, 1, &[9; 48], &[0x40])).art(), ["#-"]);
    assert_eq!(
        open(pcx([2, 1], 1, 3, 1, &[], &[0x80, 0, 0x40])).rgb(),
        [BLUE, RED]
    );
    assert_eq!(
        open(pcx([2, 1], 4, 1, 1, &[], &[0x69])).rgb(),
        [[0xaa, 0x55, 0], [0x55, 0x55, 0xff]]
    );
    let cga = open(pcx([3, 1], 2, 1, 1, &[0x10, 0, 0, 0x60], &[0x1c]));
    assert_eq!(cga.rgb(), [[0, 0, 0xaa], [0x55, 0xff, 0xff], WHITE]);
}

#[test]
fn a_note_tells_of_the_colours_that_a_pcx_of_one_bit_is_not_given() {
    let with = |colours: [[u8; 3]; 2]| open(pcx([2, 1], 1, 1, 1, colours.as_flattened(), &[0x40]));
    for colours in [[BLUE, RED], [WHITE, BLACK]] {
        assert_eq!(with(colours).art(), ["#-"]);
        assert_has(with(colours).field("note"), "two colours are not applied");
    }
    for colours in [[BLACK, WHITE], [BLACK, BLACK], [WHITE, WHITE]] {
        assert_eq!(with(colours).field("note"), "");
    }
}

#[test]
fn the_palette_after_the_pixels_comes_before_that_at_the_end() {
    let palette = |colour: [u8; 3]| [vec![12], colour.repeat(256)].concat();
    let with = |tail: Vec<u8>| pcx([2, 1], 8, 1, 2, &[], &[vec![0xc2, 7], tail].concat());
    assert_eq!(
        open(with([palette(RED), palette(BLUE)].concat())).rgb(),
        [RED; 2]
    );
    assert_eq!(
        open(with([vec![0; 5], palette(BLUE)].concat())).rgb(),
        [BLUE; 2]
    );
    assert_eq!(open(with(Vec::new())).levels(), [7, 7]);
    assert_has(
        refusal(with(palette(RED)[..99].into())),
        "the palette is cut short",
    );
}

/// One row of `codes` and a palette in which every byte could be the marker.
fn pcx_of_twelves(width: u16, codes: &[u8]) -> Vec<u8> {
    pcx(
        [width, 1],
        8,
        1,
        width,
        &[],
        &[codes, &[12, 255, 0, 0], &[12; 765]].concat(),
    )
}

#[test]
fn the_pixels_of_a_pcx_may_end_anywhere_among_literals() {
    for literals in 0..40 {
        let codes = [vec![0xc2, 0], vec![0; literals]].concat();
        let file = pcx_of_twelves(literals as u16 + 2, &codes);
        for padding in [&[][..], &[0x1a], &[0x1a; 100], &[0; 7], &[0x1a; 1000]] {
            assert_eq!(
                open([&file, padding].concat()).rgb(),
                vec![RED; literals + 2]
            );
        }
        for kept in [1, 2, 16, 400, 768] {
            let cut = &file[..128 + codes.len() + kept];
            assert_has(
                refusal(cut),
                &format!("needs 769 bytes after the pixels, found {kept}"),
            );
        }
    }
}

#[test]
fn padding_does_not_shift_the_palette_of_a_large_pcx() {
    let palette = [&[12, 255, 0, 0][..], &[12; 765]].concat();
    let file = pcx(
        [1100, 1000],
        8,
        1,
        1100,
        &[],
        &[vec![0; 1_100_000], palette].concat(),
    );
    let in_blocks = padded(file.clone(), file.len().next_multiple_of(128));
    for file in [[&file[..], &[0x1a; 9]].concat(), in_blocks, file] {
        assert_eq!(open(file).field("palette[0]"), "#ff0000");
    }
}

#[test]
fn a_palette_that_is_apart_from_the_pixels_is_found_before_padding() {
    for last_byte in [7, 0, 0x1a] {
        let palette = [&[12, 255, 0, 0][..], &[12; 600], &[last_byte; 165]].concat();
        let file = pcx([900, 1], 8, 1, 900, &[], &[vec![0; 901], palette].concat());
        let in_blocks = padded(file.clone(), file.len().next_multiple_of(128));
        let with = |count: usize| [file.clone(), vec![0x1a; count]].concat();
        for file in [with(1), with(50), with(1000), in_blocks] {
            assert_eq!(open(file).rgb(), [RED; 900], "{last_byte}");
        }
    }
    let grey = pcx(
        [900, 1],
        8,
        1,
        900,
        &[],
        &[[12; 900], [0x1a; 900]].concat()[..950],
    );
    assert_eq!(open(grey).levels(), [12; 900]);
}

#[test]
fn the_pixels_and_the_palette_of_a_pcx_do_not_pass_for_each_other() {
    let palette = [vec![12], vec![1; 768]].concat();
    let short = pcx([4, 2], 8, 1, 4, &[], &[vec![0; 6], palette].concat());
    assert_has(decoding_error(short), "found 1 of 2 rows");
    assert_eq!(
        open(pcx([900, 1], 8, 1, 900, &[], &[12; 900])).field("palette[1]"),
        "#010101"
    );
}

#[test]
fn a_page_of_a_dcx_ends_where_the_next_starts() {
    let pages = [
        le(&[0x3ade_68b1, 16, 145, 0]),
        pcx([8, 2], 1, 1, 1, &[], &[1]),
        pcx([2, 1], 1, 1, 1, &[], &[0x40]),
    ]
    .concat();
    assert_has(decoding_error(pages.clone()), "found 1 of 2 rows");
    assert_eq!(open(pages).art_of(1), ["#-"]);
}

#[test]
fn a_tga_needs_its_footer_its_name_or_its_exact_length() {
    for file in [
        tga(3, [2, 1], 8, 0, &[1, 2]),
        tga(11, [2, 1], 8, 0, &[0x81, 2]),
    ] {
        let longer = [file.clone(), vec![0]].concat();
        assert!(!stays_plain("a", file) && !stays_plain("a", [&longer, TGA_FOOTER].concat()));
        assert!(stays_plain("a", longer.clone()) && !stays_plain("a.TGA", longer));
    }
}

#[test]
fn a_tga_starts_at_the_corner_that_its_descriptor_names() {
    let levels = |descriptor| open(tga(11, [2, 2], 8, descriptor, &[0, 1, 0x81, 2, 0, 3])).levels();
    assert_eq!(
        [0x20, 0x30, 0, 0x10].map(levels),
        [[1, 2, 2, 3], [2, 1, 3, 2], [2, 3, 1, 2], [3, 2, 2, 1]]
    );
}

#[test]
fn the_last_byte_of_a_tga_is_alpha_unless_the_extension_area_denies_it_or_it_is_unused() {
    let file = |alpha| tga(2, [2, 1], 32, 0, &[0, 0, 64, alpha, 0, 0, 64, 0]);
    let with_attributes = |kind| {
        [
            file(128),
            patched(&[0; 495], 494, &[kind]),
            patched(TGA_FOOTER, TGA_EXTENSION_OFFSET_IN_FOOTER, &[26]),
        ]
        .concat()
    };
    let first = |file| open(file).rgba()[0];
    assert_eq!(
        [file(128), file(0), with_attributes(2), with_attributes(4)].map(first),
        [
            [64, 0, 0, 128],
            [64, 0, 0, 255],
            [64, 0, 0, 255],
            [127, 0, 0, 128]
        ]
    );
    assert_eq!(
        open(tga(2, [1, 1], 16, 1, &le16(&[0x0c00]))).rgb(),
        [[25, 0, 0]]
    );
}

#[test]
fn the_top_bit_of_a_16_bit_tga_is_alpha_only_if_the_extension_area_says_so() {
    let alphas = |file: &[u8], kind| {
        let footer = patched(TGA_FOOTER, 0, &le(&[file.len() as u32]));
        let extension = patched(&[0; 495], TGA_ATTRIBUTES_TYPE_IN_EXTENSION, &[kind]);
        let bitmap = open([file, &extension, &footer].concat());
        Vec::from_iter(bitmap.rgba().iter().map(|pixel| pixel[3]))
    };
    let colours = le16(&[0xfc00, 0x7c00]);
    let mapped = tga(1, [2, 1], 8, 0, &[&colours[..], &[0, 1]].concat());
    for file in [
        tga(2, [2, 1], 16, 1, &colours),
        tga(10, [2, 1], 16, 0, &[&[1], &colours[..]].concat()),
        patched(&mapped, TGA_COLOUR_MAP_TYPE, &[1, 1, 0, 0, 2, 0, 16]),
    ] {
        assert_eq!([0, 1, 2].map(|kind| alphas(&file, kind)), [[255, 255]; 3]);
        assert_eq!([3, 4].map(|kind| alphas(&file, kind)), [[255, 0]; 2]);
    }
    assert_eq!(
        alphas(&tga(2, [2, 1], 16, 1, &le16(&[0x7c00; 2])), 3),
        [255, 255]
    );
}

#[test]
fn the_map_of_a_tga_starts_at_its_first_index() {
    let file = patched(
        &tga(1, [2, 1], 8, 0, &[255, 0, 0, 0, 0, 255, 6, 5]),
        TGA_COLOUR_MAP_TYPE,
        &[1, 1, 5, 0, 2, 0, 24],
    );
    assert_eq!(open(file).rgb(), [RED, BLUE]);
}

#[test]
fn rows_of_an_sgi_may_share_their_runs_and_must_be_filled_exactly() {
    let file = |runs: &str| sgi([3, 2, 1], 1, &[be(&[528, 528, 6, 6]), hex(runs)].concat());
    assert_eq!(open(file("02 07 81 09 00")).levels(), [7, 7, 9, 7, 7, 9]);
    for runs in ["02 07 00 00 00 00", "04 07 00 00 00 00"] {
        assert_has(decoding_error(file(runs)), "do not fill it exactly");
    }
}

#[test]
fn a_bad_row_anywhere_in_an_sgi_leaves_the_others_their_alpha() {
    const HEIGHT: usize = 9;
    let runs_start = 512 + 16 * HEIGHT as u32;
    // One pixel of 255, one of 0, and none.
    let [full, zero, bad] = [0, 3, 6].map(|offset| runs_start + offset);
    let salvaged = |bad_row: usize, visible_row: Option<usize>| {
        let mut offsets = [[full; HEIGHT], [zero; HEIGHT]];
        if let Some(row) = visible_row {
            offsets[1][row] = full;
        }
        offsets[0][bad_row] = bad;
        let tables = [be(offsets.as_flattened()), be(&[3; 2 * HEIGHT])].concat();
        let file = sgi(
            [1, HEIGHT as u16, 2],
            1,
            &[tables, hex("01ff00 010000 000000")].concat(),
        );
        Vec::from_iter(salvage(file).rgba().iter().rev().map(|pixel| pixel[3]))
    };
    for bad_row in 0..HEIGHT {
        for visible_row in (0..HEIGHT).filter(|&row| row != bad_row) {
            let alpha = |row| {
                if row == bad_row || row == visible_row {
                    255
                } else {
                    0
                }
            };
            assert_eq!(
                salvaged(bad_row, Some(visible_row)),
                Vec::from_iter((0..HEIGHT).map(alpha))
            );
        }
        assert_eq!(salvaged(bad_row, None), [255; HEIGHT]);
    }
}

#[test]
fn a_dithered_sgi_has_red_lowest_and_a_screen_map_is_refused() {
    let with_map = |kind| {
        patched(
            &sgi([2, 1, 1], 0, &[0x07, 0xc0]),
            SGI_COLORMAP_LOW_BYTE,
            &[kind],
        )
    };
    assert_eq!(open(with_map(1)).rgb(), [RED, BLUE]);
    assert_has(refusal(with_map(2)), "COLORMAP 2 (screen) is not supported");
}
