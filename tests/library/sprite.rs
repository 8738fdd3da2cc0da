//! The sprites of RISC OS.

use bitmapfs::Bitmap;

use crate::support::files::*;
use crate::support::picture::*;

fn shown(sprite: Sprite) -> Bitmap {
    open(sprite_file(&[sprite]))
}

fn alphas(sprite: Sprite) -> Vec<u8> {
    shown(sprite).rgba().iter().map(|pixel| pixel[3]).collect()
}

#[test]
fn a_row_goes_from_its_first_bit_to_its_last_with_the_lowest_leftmost() {
    let sprite = Sprite {
        name: b"caf\xe9\n56789ab",
        size: [2, 2],
        bits: [29, 1],
        ..Sprite::row(18, 0, &le(&[0x3fff_ffff, 0xffff_fffe, 0x8000_0000, 1]))
    };
    let bitmap = shown(sprite);
    assert_eq!(bitmap.art(), ["#---#", "--##-"]);
    assert_eq!(
        [bitmap.field("name"), bitmap.field("mode")],
        ["café\\n56789ab", "18"]
    );
}

#[test]
fn colours_that_a_palette_lacks_are_the_desktops() {
    let colours = |sprite| shown(sprite).rgb().concat();
    assert_eq!(
        colours(Sprite::row(19, 7, &[0b11_10_01_00])),
        hex("ffffff bbbbbb 777777 000000")
    );
    assert_eq!(colours(Sprite::row(20, 7, &[0xf8])), hex("004499 00bbff"));
    let bytes = Sprite::row(21, 31, &[0, 0x17, 0x61, 0x8a]);
    assert_eq!(colours(bytes.clone()), hex("000000 ff3333 11dd11 2222ee"));
    assert_eq!(
        colours(bytes.clone().coloured(&[[0xf0, 0x10, 0]]))[..6],
        hex("ff1100 ff3333")
    );
    assert_eq!(
        colours(bytes.coloured(&[[0xf0, 0x10, 0], [1; 3]]))[..3],
        hex("f01000")
    );
}

#[test]
fn deep_pixels_have_red_lowest_and_a_spare_byte_that_may_be_alpha() {
    assert_eq!(
        shown(Sprite::row(sprite_type(5), 31, &le16(&[0x801f, 0x7c00]))).rgb(),
        [RED, BLUE]
    );
    let with_spare = |first: u8| Sprite::row(sprite_type(6), 31, &[255, 0, 0, first, 0, 0, 255, 0]);
    assert_eq!(shown(with_spare(255)).rgb(), [RED, BLUE]);
    assert_eq!(alphas(with_spare(9)), [9, 0]);
    assert_eq!(alphas(with_spare(9).masked(&[2])), [0, 255]);
}

#[test]
fn a_mask_is_like_the_image_under_a_screens_number_and_else_has_bits_or_alpha() {
    let three = |mode| Sprite {
        bits: [4, 15],
        ..Sprite::row(mode, 0, &[0x77; 2])
    };
    assert_eq!(alphas(three(20).masked(&[0x0f, 0xf1])), [0, 255, 255]);
    assert_eq!(alphas(three(20).masked(&[0])), [0; 3]);
    assert_eq!(
        alphas(three(sprite_type(3)).masked(&[0b101])),
        [255, 0, 255]
    );
    assert_eq!(
        alphas(three(sprite_type(3) | 1 << 31).masked(&[1, 0, 200])),
        [1, 0, 200]
    );
}

#[test]
fn the_mode_gives_the_depth_and_the_shape_of_the_pixels() {
    let half_as_many_rows = sprite_type(4) - (45 << 14);
    for (mode, expected) in [
        (0, "1 1x2"),
        (12, "4 1x2"),
        (28, "8 "),
        (49, "8 2x1"),
        (half_as_many_rows, "8 1x2"),
    ] {
        let bitmap = shown(Sprite::row(mode, 31, &[0]));
        assert_eq!(
            [bitmap.field("depth"), bitmap.field("stretch")].join(" "),
            expected
        );
    }
    for mode in [7, 50, sprite_type(7), sprite_type(1) - 1] {
        assert_has(
            refusal(sprite_file(&[Sprite::row(mode, 31, &[0])])),
            "is not supported",
        );
    }
}

#[test]
fn the_headers_of_the_file_and_of_the_first_sprite_must_agree() {
    let file = sprite_file(&[Sprite::row(18, 31, &[0])]);
    assert!(!stays_plain("a", [&file[..], b"tail"].concat()));
    for (at, number) in [
        (0, 0),
        (0, 2),
        (4, 12),
        (8, 63),
        (12, 47),
        (36, 32),
        (40, 32),
        (44, 40),
    ] {
        assert!(
            stays_plain("a,ff9", patched(&file, at, &le(&[number]))),
            "{at}"
        );
    }
}

#[test]
fn a_sprite_that_passes_the_end_is_damaged_and_a_lost_header_ends_the_file() {
    let sprite = Sprite::row(18, 1, &[1]).masked(&[1]);
    let file = sprite_file(&[sprite.clone(), sprite.clone(), sprite]);
    let second = 12 + 52;
    for (damaged, count, cause) in [
        (
            file[..second + 50].to_vec(),
            3,
            "sprite 'dot': pixel data is cut short",
        ),
        (
            file[..second + 43].to_vec(),
            2,
            "the sprite's header is cut short",
        ),
        (patched(&file, second, &le(&[43])), 2, "has a size of 43"),
    ] {
        let bitmap = open(damaged);
        assert_eq!(
            (bitmap.image_count(), bitmap.art()),
            (count, vec!["# ".into()])
        );
        assert_has(bitmap.header(1).unwrap_err().to_string(), cause);
    }
    assert_eq!(salvage(&file[..second + 48]).art_of(1), ["#-"]);
}
