//! Asking for a depth, and the palettes that are chosen for it.

use std::collections::HashSet;

use bitmapfs::{Bitmap, Dither, Formats};
use image::{ImageFormat, Rgb, RgbImage};

use crate::support::files::*;
use crate::support::picture::*;

fn at_depth(file: impl Into<Vec<u8>>, depth: &str, dither: Dither) -> Bitmap {
    let depth = Some(depth.parse().unwrap());
    open_as(
        "a",
        file,
        &options(|options| {
            (options.formats, options.depth, options.dither) = (Formats::ALL, depth, dither)
        }),
    )
}

fn png(picture: RgbImage) -> Vec<u8> {
    encoded(&picture.into(), ImageFormat::Png)
}

const DITHERS: [Dither; 3] = [Dither::Ordered, Dither::Diffusion, Dither::None];

#[test]
fn a_four_bit_icon_becomes_a_four_bit_bmp_with_the_header_of_windows_3() {
    let colours: Vec<_> = (0..15)
        .map(|index| [index * 17, 0, 9])
        .chain([WHITE])
        .collect();
    let icon = ico(
        &[with_mask(
            &Bmp::new(2, 1, 4, hex("e0000000")).coloured(&colours),
            &hex("40000000"),
        )],
        None,
    );
    let view = at_depth(icon, "4", Dither::Ordered).bytes("bmp");
    // bfOffBits, biSize, the size, the planes and the depth, and BI_RGB.
    assert_eq!(view[10..34], le(&[14 + 40 + 64, 40, 2, 1, 4 << 16 | 1, 0]));
    assert_eq!(
        decode(&view).into_raw(),
        [238, 0, 9, 255, 255, 255, 255, 255]
    );
}

#[test]
fn each_format_takes_the_depth_or_the_next_that_it_has() {
    let file = png(scenery(48, 48, 0));
    for (depth, expected) in [
        ("1", "1 1 1 1 1 1 1"),
        ("4", "4 4 4 4 4 24 1"),
        ("8", "8 8 8 8 8 24 1"),
        ("24", "24 24 24 8 24 24 1"),
        ("32", "32 32 32 8 24 24 1"),
    ] {
        let bitmap = at_depth(file.clone(), depth, Dither::Ordered);
        let views = ["bmp", "png", "plan9", "face", "starbase", "pnm", "xbm"]
            .map(|kind| open(bitmap.bytes(kind)));
        assert_eq!(
            views.each_ref().map(|view| view.field("depth")).join(" "),
            expected
        );
        assert!(
            views[0].picture() == views[1].picture() && views[4].picture() == views[1].picture()
        );
    }
}

#[test]
fn plan_9_gets_channels_in_full_colour_with_alpha_premultiplied() {
    let file = encoded(
        &image::RgbaImage::from_pixel(1, 1, image::Rgba([255, 128, 0, 128])).into(),
        ImageFormat::Png,
    );
    let [opaque, clear] = ["24", "32"].map(|depth| at_depth(file.clone(), depth, Dither::None));
    assert_eq!(
        opaque.bytes("plan9"),
        plan9("r8g8b8 0 0 1 1", &[127, 191, 255])
    );
    assert_eq!(
        clear.bytes("plan9"),
        plan9("a8r8g8b8 0 0 1 1", &[0, 64, 128, 128])
    );
    assert_eq!(clear.field("lossy"), "starbase plan9 xbm rfc797");
}

#[test]
fn few_colours_are_kept_exactly_with_any_dither_however_close_or_rare() {
    for (depth, count) in [("4", 16), ("8", 256)] {
        let mut picture = RgbImage::from_fn(700, 600, |x, y| {
            Rgb([
                100,
                100 + ((x + y) % (count - 1) / 16) as u8,
                ((x + y) % (count - 1) % 16) as u8,
            ])
        });
        picture[(699, 599)] = Rgb([101, 100, 0]);
        for dither in DITHERS {
            let bitmap = at_depth(png(picture.clone()), depth, dither);
            assert!(bitmap.rgb().concat() == *picture, "{depth} {dither:?}");
            // The header cannot tell that they are few.
            assert_has(bitmap.field("lossy"), "bmp");
        }
    }
    assert_eq!(
        at_depth(xbm("a", 1, 1, &[1]), "8", Dither::None).field("lossy"),
        "none"
    );
}

#[test]
fn a_chosen_palette_has_the_same_bytes_in_any_range_and_dithering_keeps_the_tones() {
    let picture = RgbImage::from_fn(600, 500, |x, y| {
        Rgb([(x * 255 / 600) as u8, (y / 2) as u8, 90])
    });
    let coarse = |picture: &RgbImage| image::imageops::thumbnail(picture, 75, 62);
    let errors = DITHERS.map(|dither| {
        let open = || at_depth(png(picture.clone()), "4", dither);
        let whole = open().bytes("bmp");
        let mut piece = [0; 999];
        for offset in [0, 100_000] {
            open()
                .view(0, "bmp".parse().unwrap())
                .unwrap()
                .read_at(offset as u64, &mut piece)
                .unwrap();
            assert_eq!(piece, whole[offset..][..999]);
        }
        let shown = image::load_from_memory(&whole).unwrap().into_rgb8();
        assert_eq!(shown.pixels().collect::<HashSet<_>>().len(), 16);
        coarse(&shown)
            .iter()
            .zip(coarse(&picture).iter())
            .map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2))
            .sum::<u64>()
    });
    assert!(
        errors[0] < errors[2] * 2 / 3 && errors[1] < errors[2] * 2 / 3,
        "{errors:?}"
    );
}

#[test]
fn the_forms_of_pnm_can_be_asked_for_by_name() {
    let bitmap = open(png(RgbImage::from_fn(2, 1, |x, _| {
        Rgb([255 * x as u8, 0, 0])
    })));
    assert_eq!(bitmap.bytes("ppm"), b"P6\n2 1\n255\n\0\0\0\xff\0\0");
    assert_eq!(bitmap.bytes("pgm"), b"P5\n2 1\n255\n\0\x4d");
    assert!(bitmap.bytes("pbm").starts_with(b"P4\n2 1\n"));
}
