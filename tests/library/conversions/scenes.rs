//! Pictures to convert. They are made with integers alone, so every machine has the same ones.

use std::io::Cursor;

use bitmapfs::{Bitmap, Options};
use image::{DynamicImage, GrayImage, ImageFormat, Luma, Rgb, RgbImage};

use crate::support::picture::{all_formats, open_as};

/// A byte that looks random.
pub fn grain(x: u32, y: u32, channel: u32) -> u8 {
    let mix = |hash: u32, word: u32| (hash ^ hash >> 15 ^ word).wrapping_mul(0x9e37_79b1);
    ([x, y, channel, 0].into_iter().fold(1, mix) >> 24) as u8
}

/// Smooth colour with some edges and a little grain.
pub fn photograph(width: u32, height: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        Rgb([0, 1, 2].map(|channel| {
            let phase = (x * (channel + 1) + y * (3 - channel)) / 2 + x / 90 * (y / 70) * 37;
            (phase % 480).abs_diff(240) as u8 + 4 + grain(x, y, channel) / 32
        }))
    })
}

/// Lines of text in sixteen made-up letters, black on white.
pub fn page(width: u32, height: u32) -> GrayImage {
    GrayImage::from_fn(width, height, |x, y| {
        let letter = grain(x / 8, y / 12, 0) / 16;
        let is_ink = y % 12 < 9 && grain(x % 8, y % 12, letter.into()) < 90;
        Luma([if is_ink { 0 } else { 255 }])
    })
}

/// `picture` as a BMP, encoded by the `image` crate.
pub fn bmp_of(picture: impl Into<DynamicImage>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture
        .into()
        .write_to(&mut file, ImageFormat::Bmp)
        .unwrap();
    file.into_inner()
}

/// Opens a file of any format, with the options that `change` leaves.
pub fn open_with(file: impl Into<Vec<u8>>, change: impl FnOnce(&mut Options)) -> Bitmap {
    let mut options = all_formats();
    change(&mut options);
    open_as("a", file, &options)
}
