//! Alpha: the views that keep it, and the background in those that do not.

use bitmapfs::{Bitmap, Dither};
use image::RgbaImage;

use super::scenes::*;
use crate::support::picture::*;

/// A square whose left half is white and whose right half is clear: with a palette, and without.
fn logos(side: u32) -> [Vec<u8>; 2] {
    let row = ["w", "."].map(|key| key.repeat(side as usize / 2)).concat() + "\n";
    let rows = row.repeat(side as usize);
    let pixel = |x, _| {
        if x < side / 2 {
            [255; 4]
        } else {
            [9, 99, 199, 0]
        }
        .into()
    };
    [
        format!("! XPM2\n{side} {side} 2 1\n. c None\nw c white\n{rows}").into(),
        bmp_of(RgbaImage::from_fn(side, side, pixel)),
    ]
}

fn on(background: &str, file: &[u8], dither: Dither) -> Bitmap {
    open_with(file, |options| {
        options.background = background.parse().unwrap();
        options.dither = dither;
    })
}

#[test]
fn the_background_shows_in_every_view_without_alpha() {
    let views = ["starbase", "plan9", "xbm", "rfc797", "pnm", "cursor"].map(|kind| (kind, 16));
    for (kind, side) in views.into_iter().chain([("face", 48)]) {
        let rows =
            |right: &str| vec![["-", right].map(|half| half.repeat(side / 2)).concat(); side];
        for file in logos(side as u32) {
            for dither in [Dither::Ordered, Dither::Diffusion, Dither::None] {
                let seen = |background| open(on(background, &file, dither).bytes(kind)).art();
                assert_eq!(
                    [seen("black"), seen("white")],
                    [rows("#"), rows("-")],
                    "{kind}"
                );
            }
        }
    }
}

#[test]
fn views_with_alpha_keep_it_whatever_the_background_and_the_others_are_lossy() {
    for file in logos(2) {
        let bitmap = on("red", &file, Dither::Ordered);
        for kind in ["bmp", "png", "thumb"] {
            assert_eq!(art(&decode(&bitmap.bytes(kind))), ["- ", "- "], "{kind}");
        }
        assert_eq!(bitmap.field("lossy"), "starbase plan9 xbm rfc797");
    }
}

#[test]
fn partial_alpha_mixes_with_the_background() {
    let file = bmp_of(RgbaImage::from_raw(1, 1, vec![255, 0, 100, 51]).unwrap());
    // A fifth of the pixel, and four fifths of 0, 200, 50.
    assert_eq!(
        open(on("#00c832", &file, Dither::Ordered).bytes("pnm")).rgb(),
        [[51, 160, 60]]
    );
}

#[test]
fn a_palette_with_transparency_stays_indexed_in_png() {
    let [indexed, _] = logos(2);
    let view = std::io::Cursor::new(open(indexed).bytes("png"));
    let reader = png::Decoder::new(view).read_info().unwrap();
    assert_eq!(reader.info().color_type, png::ColorType::Indexed);
    assert_eq!(reader.info().trns.as_deref(), Some(&[0][..]));
}
