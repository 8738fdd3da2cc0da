//! Compressed PNG.

use bitmapfs::PngCompression::{self, Best, Fast};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, RgbaImage};

use super::scenes::*;
use crate::support::files::*;
use crate::support::picture::*;

fn png(file: &[u8], compression: PngCompression) -> Vec<u8> {
    open_with(file, |options| options.png_compression = compression).bytes("png")
}

/// Photographs and line art in each kind of pixel. All but the last have several strips.
fn files() -> [Vec<u8>; 6] {
    let colour = photograph(700, 600);
    let fading = RgbaImage::from_fn(600, 500, |x, y| {
        let [r, g, b] = colour[(x, y)].0;
        [r, g, b, (x / 2).min(255) as u8].into()
    });
    let indices = page(1200, 1000)
        .into_raw()
        .into_iter()
        .map(|level| level / 255);
    [
        bmp_of(colour),
        bmp_of(fading),
        bmp_of(DynamicImage::from(photograph(1200, 1000)).into_luma8()),
        bmp_of(DynamicImage::from(page(700, 600)).into_rgb8()),
        Bmp::new(1200, 1000, 8, Vec::from_iter(indices))
            .coloured(&[RED, BLUE])
            .bytes(),
        open(bmp_of(page(64, 48))).bytes("xbm"),
    ]
}

#[test]
fn the_pixels_are_those_of_the_stored_view_and_best_is_no_larger_than_fast() {
    for (number, file) in files().iter().enumerate() {
        let [stored, fast, best] = [PngCompression::None, Fast, Best].map(|how| png(file, how));
        assert!(
            decode(&fast) == decode(&stored) && decode(&best) == decode(&stored),
            "{number}"
        );
        assert!(
            best.len() <= fast.len() && fast.len() < stored.len(),
            "{number}"
        );
    }
}

#[test]
fn fast_is_smaller_than_the_image_crates_fast() {
    for picture in [
        DynamicImage::from(photograph(700, 600)),
        page(700, 600).into(),
    ] {
        let mut theirs = Vec::new();
        let encoder =
            PngEncoder::new_with_quality(&mut theirs, CompressionType::Fast, FilterType::Adaptive);
        picture.write_with_encoder(encoder).unwrap();
        assert!(png(&bmp_of(picture), Fast).len() < theirs.len());
    }
}

/// Servers that mount one archive must agree. The sums may change with a release, as when the
/// encoder or `zlib-rs` is tuned, but never with the processor or the number of cores.
#[test]
fn the_bytes_are_the_same_on_every_machine() {
    let sums = files().map(|file| [Fast, Best].map(|how| crc32fast::hash(&png(&file, how))));
    let pinned = [
        [0x1bff_670e, 0x0a2a_0f12],
        [0x6be4_7199, 0x3910_f507],
        [0xaea4_2ac5, 0xebb2_3717],
        [0x6d6c_020f, 0xf3af_4b7d],
        [0x7fa4_a599, 0x2137_5287],
        [0x33a5_b84e, 0x29e9_fad7],
    ];
    assert_eq!(sums, pinned, "{sums:#010x?}");
}

#[test]
fn damage_that_a_thread_meets_fails_the_view() {
    let mut file = striped_rle(2000, 2000);
    file.truncate(file.len() / 2);
    let bitmap = open_with(file, |options| options.png_compression = Fast);
    let view = || bitmap.view(0, "png".parse().unwrap()).unwrap();
    let damage = bitmap.verify(0).unwrap_err().to_string();
    assert_eq!(view().size().unwrap_err().to_string(), damage);
    assert_eq!(view().write_to(Vec::new()).unwrap_err().to_string(), damage);
}
