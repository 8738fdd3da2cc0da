//! Error diffusion.

use bitmapfs::{Bitmap, Dither, Plan9Palette};
use image::{DynamicImage, GrayImage, Luma, Rgb, RgbImage, imageops};

use super::scenes::*;
use crate::support::files::*;
use crate::support::picture::*;

fn diffusing(file: Vec<u8>) -> Bitmap {
    open_with(file, |options| options.dither = Dither::Diffusion)
}

/// What a view of `picture` shows.
fn diffused(picture: impl Into<DynamicImage>, kind: &str) -> RgbImage {
    DynamicImage::from(open(diffusing(bmp_of(picture)).bytes(kind)).picture()).into_rgb8()
}

/// The mean squared difference that is left after a blur, which stands for the eye.
fn blurred_error(a: impl Into<DynamicImage>, b: impl Into<DynamicImage>) -> f32 {
    let [a, b] = [a.into(), b.into()].map(|picture| imageops::blur(&picture.into_rgb32f(), 1.5));
    a.iter().zip(&*b).map(|(a, b)| (a - b).powi(2)).sum::<f32>() / a.len() as f32
}

/// The 256 colours of ldepth 3.
fn colours_of(palette: Plan9Palette) -> Vec<[u8; 3]> {
    let file = plan9("3 0 0 256 1", &Vec::from_iter(0..=255));
    open_with(file, |options| options.plan9_palette = palette).rgb()
}

struct Nearest(Vec<[u8; 3]>);

impl imageops::ColorMap for Nearest {
    type Color = Rgb<u8>;

    fn index_of(&self, colour: &Rgb<u8>) -> usize {
        let distance = |&index: &usize| -> u32 {
            (0..3)
                .map(|c| u32::from(self.0[index][c].abs_diff(colour[c])).pow(2))
                .sum()
        };
        (0..self.0.len()).min_by_key(distance).unwrap()
    }

    fn map_color(&self, colour: &mut Rgb<u8>) {
        colour.0 = self.0[self.index_of(colour)];
    }
}

#[test]
fn one_bit_is_closer_to_the_picture_than_the_image_crates_floyd_steinberg() {
    let picture = DynamicImage::from(photograph(300, 200)).into_luma8();
    let mut theirs = picture.clone();
    imageops::dither(&mut theirs, &imageops::BiLevel);
    let ours = diffused(picture.clone(), "xbm");
    assert!(blurred_error(picture.clone(), ours) < blurred_error(picture, theirs));
}

#[test]
fn rgbv_is_closer_to_the_picture_than_the_image_crates_floyd_steinberg() {
    let picture = photograph(200, 150);
    let mut theirs = picture.clone();
    imageops::dither(&mut theirs, &Nearest(colours_of(Plan9Palette::Rgbv)));
    let ours = diffused(picture.clone(), "plan9");
    assert!(blurred_error(picture.clone(), ours) < blurred_error(picture, theirs));
}

/// White rows on top leave no error, and move the picture against the bands.
#[test]
fn where_the_bands_fall_makes_no_difference() {
    let picture = photograph(4096, 300);
    let mut lowered = RgbImage::from_pixel(4096, 310, Rgb(WHITE));
    imageops::replace(&mut lowered, &picture, 0, 10);
    for kind in ["rfc797", "plan9"] {
        assert!(
            diffused(lowered.clone(), kind).ends_with(&diffused(picture.clone(), kind)),
            "{kind}"
        );
    }
}

#[test]
fn reading_backwards_gives_the_same_bytes() {
    let file = bmp_of(photograph(2048, 1100));
    for kind in ["rfc797", "plan9"] {
        let whole = diffusing(file.clone()).bytes(kind);
        let fresh = diffusing(file.clone());
        for (number, piece) in whole.chunks(50_000).enumerate().rev() {
            let mut got = vec![0; piece.len()];
            let mut view = fresh.view(0, kind.parse().unwrap()).unwrap();
            view.read_at(50_000 * number as u64, &mut got).unwrap();
            assert!(got == piece, "piece {number} of {kind}");
        }
    }
}

#[test]
fn colours_that_the_view_holds_are_undisturbed_among_others() {
    let cases = [
        ("xbm", Plan9Palette::Rgbv, vec![BLACK, WHITE]),
        ("plan9", Plan9Palette::Rgbv, colours_of(Plan9Palette::Rgbv)),
        (
            "plan9",
            Plan9Palette::Rgb332,
            colours_of(Plan9Palette::Rgb332),
        ),
    ];
    for (kind, palette, held) in cases {
        let mut picture = photograph(256, 64);
        for (x, y, pixel) in picture.enumerate_pixels_mut() {
            if grain(x, y, 9) < 100 {
                pixel.0 = held[x as usize % held.len()];
            }
        }
        let view = open_with(bmp_of(picture.clone()), |options| {
            options.dither = Dither::Diffusion;
            options.plan9_palette = palette;
        });
        let seen = open_with(view.bytes(kind), |options| options.plan9_palette = palette).rgb();
        for (source, seen) in picture.pixels().zip(seen) {
            assert!(
                source.0 == seen || !held.contains(&source.0),
                "{source:?} in {kind}"
            );
        }
    }
}

#[test]
fn greys_get_no_colour_in_the_plan9_view() {
    let ramp = GrayImage::from_fn(256, 32, |x, _| Luma([x as u8]));
    assert!(
        diffused(ramp, "plan9")
            .pixels()
            .all(|&Rgb([r, g, b])| r == g && g == b)
    );
}

#[test]
fn views_that_need_no_dither_are_as_without_it() {
    let two_colours = Bmp::new(8, 1, 1, hex("5a000000"))
        .coloured(&[RED, BLUE])
        .bytes();
    for (file, kind) in [(two_colours, "xbm"), (bmp_of(photograph(9, 9)), "starbase")] {
        let diffusing = diffusing(file.clone());
        let plain = open_with(file, |_| {});
        assert_eq!(diffusing.bytes(kind), plain.bytes(kind));
        assert_eq!(diffusing.header(0).unwrap(), plain.header(0).unwrap());
    }
}
