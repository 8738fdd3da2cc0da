//! `--fit` and the thumb view.

use bitmapfs::Bitmap;
use image::{GrayImage, Luma, RgbaImage};

use super::scenes::*;
use crate::support::files::*;
use crate::support::picture::*;

fn fitted(file: impl Into<Vec<u8>>, fit: &str) -> Bitmap {
    open_with(file, |options| options.fit = Some(fit.parse().unwrap()))
}

fn blank(width: u32, height: u32) -> Vec<u8> {
    rfc797(
        width,
        height,
        [1, 1],
        &vec![0; (width.div_ceil(8) * height) as usize],
    )
}

/// The definition: each source pixel counts by its alpha and by its area under the scaled one.
fn area_average(source: &RgbaImage, (width, height): (u32, u32)) -> RgbaImage {
    let overlap = |at: u32, scaled: u32, under: u32, side: u32| {
        ((at + 1) * side)
            .min((under + 1) * scaled)
            .saturating_sub((at * side).max(under * scaled))
    };
    RgbaImage::from_fn(width, height, |x, y| {
        let mut sums = [0.0; 4];
        for (u, v, pixel) in source.enumerate_pixels() {
            let area =
                overlap(x, width, u, source.width()) * overlap(y, height, v, source.height());
            let weight = f64::from(area) * f64::from(pixel[3]);
            for (sum, sample) in sums.iter_mut().zip([pixel[0], pixel[1], pixel[2], 1]) {
                *sum += weight * f64::from(sample);
            }
        }
        let [r, g, b, alpha] = sums;
        let whole = f64::from(source.width() * source.height());
        [r / alpha, g / alpha, b / alpha, alpha / whole]
            .map(|mean| mean.round() as u8)
            .into()
    })
}

#[test]
fn every_kind_of_pixel_is_averaged_by_area_and_alpha() {
    let noise = |len| Vec::from_iter((0..len).map(|at| grain(at, 0, 0)));
    let files = [
        bmp_of(photograph(37, 23)),
        bmp_of(page(37, 23)),
        bmp_of(RgbaImage::from_raw(37, 23, noise(4 * 37 * 23)).unwrap()),
        rfc797(37, 23, [1, 1], &noise(5 * 23)),
        plan9("1 0 0 37 23", &noise(10 * 23)),
        plan9("3 0 0 37 23", &noise(37 * 23)),
        b"! XPM2\n3 3 2 1\n. c None\nr c red\nr.r\n..r\nrrr\n".to_vec(),
    ];
    for (number, file) in files.into_iter().enumerate() {
        let source = open_with(file.clone(), |_| {}).picture();
        for fit in ["36x36", "20x7", "5x99", "2x2", "1x1"] {
            let scaled = fitted(file.clone(), fit).picture();
            let wanted = area_average(&source, scaled.dimensions());
            assert!(looks_like(&scaled, &wanted, 0), "file {number} at {fit}");
        }
    }
}

#[test]
fn the_colour_under_a_transparent_pixel_does_not_bleed() {
    let pixels = RgbaImage::from_raw(2, 1, hex("ff0000ff 00ff0000")).unwrap();
    assert_eq!(fitted(bmp_of(pixels), "1x1").rgba(), [[255, 0, 0, 128]]);
}

#[test]
fn a_picture_of_many_bands_is_scaled_alike_whichever_way_it_is_stored() {
    let picture = GrayImage::from_fn(3000, 3000, |_, y| Luma([(y / 12) as u8]));
    let wanted = Vec::from_iter((0..250).flat_map(|level| [level; 250]));
    for file in [plan9("k8 0 0 3000 3000", &picture), bmp_of(picture)] {
        assert!(fitted(file, "250x250").levels() == wanted);
    }
}

#[test]
fn the_sums_of_the_tallest_picture_do_not_overflow() {
    let pixels = [
        hex("ffffffff").repeat(1 << 19),
        hex("ff000000").repeat(1 << 19),
    ]
    .concat();
    let pixel = fitted(plan9("r8g8b8a8 0 0 1 1048576", &pixels), "1x1").rgba();
    assert_eq!(pixel, [[128, 128, 128, 255]]);
}

#[test]
fn the_aspect_is_kept_and_nothing_is_scaled_up() {
    let size = |width, height| {
        fitted(blank(width, height), "128x64")
            .picture()
            .dimensions()
    };
    assert_eq!(
        [
            size(640, 480),
            size(1000, 100),
            size(9000, 2),
            size(2, 9000),
            size(129, 64),
            size(9, 5)
        ],
        [(85, 64), (128, 13), (128, 1), (1, 64), (128, 64), (9, 5)]
    );
}

#[test]
fn a_picture_that_fits_is_as_without_the_option() {
    let file = bmp_of(photograph(20, 10));
    let fitted = fitted(file.clone(), "20x10");
    let plain = open_with(file, |_| {});
    assert_eq!(fitted.header(0).unwrap(), plain.header(0).unwrap());
    assert_eq!(fitted.bytes("bmp"), plain.bytes("bmp"));
}

#[test]
fn header_txt_keeps_the_size_and_names_every_scaled_view_as_lossy() {
    let bitmap = fitted(blank(200, 100), "50x50");
    assert_eq!(
        ["width", "height", "fitted", "lossy"].map(|key| bitmap.field(key)),
        ["200", "100", "50x25", "bmp starbase plan9 xbm rfc797 png"]
    );
}

#[test]
fn a_hotspot_stays_on_its_part_of_the_picture() {
    let hotspot = "#define a_x_hot 31\n#define a_y_hot 9\nstatic";
    let cursor = xbm("a", 32, 32, &[0; 128]).replace("static", hotspot);
    assert_has(
        fitted(cursor, "8x8").text("xbm"),
        "#define a_x_hot 7\n#define a_y_hot 2\n",
    );
}

#[test]
fn a_picture_keeps_its_size_on_paper() {
    let view = fitted(Bmp::new(20, 10, 8, [0; 200]).bytes(), "4x4").bytes("bmp");
    let resolution = ["biXPelsPerMeter", "biYPelsPerMeter"].map(|key| open(&*view).field(key));
    assert_eq!(
        resolution,
        [2835 / 5, 5670 / 5].map(|pixels: u32| pixels.to_string())
    );
}

#[test]
fn a_square_photograph_becomes_a_face() {
    let file = bmp_of(photograph(333, 333));
    let small = fitted(file.clone(), "48x48");
    let face = open(small.bytes("face"));
    assert_eq!(face.field("format"), "plan9-face");
    assert!(face.picture() == open(small.bytes("plan9")).picture());
    let refusal = open(file)
        .view(0, "face".parse().unwrap())
        .err()
        .unwrap()
        .to_string();
    assert_eq!(
        refusal,
        "a face is 48x48 pixels, and this image is 333x333 (--fit 48x48 scales it)"
    );
}

#[test]
fn a_thumb_is_the_picture_fitted_into_256_and_into_fit() {
    let file = bmp_of(photograph(600, 300));
    let thumb = |bitmap: Bitmap| decode(&bitmap.bytes("thumb"));
    assert!(thumb(open(&*file)) == fitted(&*file, "256x256").picture());
    assert_eq!(thumb(fitted(file, "500x100")).dimensions(), (200, 100));
    assert_eq!(art(&thumb(open(xbm("a", 3, 1, &[5])))), ["#-#"]);
}
