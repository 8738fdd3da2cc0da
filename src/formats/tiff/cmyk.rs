//! From inks to RGB, without a profile. 0 is no ink.

use crate::codec::masks::unpremultiply;
use crate::image::Colour;

/// `inks` has four samples a pixel, and `row` three.
pub(super) fn to_rgb(inks: &[u8], row: &mut [u8]) {
    let pixels = row.as_chunks_mut().0.iter_mut();
    for (pixel, &[cyan, magenta, yellow, black]) in pixels.zip(inks.as_chunks().0) {
        *pixel = colour([cyan, magenta, yellow], black);
    }
}

/// `samples` has four inks and alpha for each pixel, and `row` has four samples.
pub(super) fn to_rgba(samples: &[u8], is_premultiplied: bool, row: &mut [u8]) {
    let pixels = row.as_chunks_mut().0.iter_mut();
    for (pixel, &[cyan, magenta, yellow, black, alpha]) in pixels.zip(samples.as_chunks().0) {
        let divisor = if is_premultiplied { alpha } else { u8::MAX };
        let [inks @ .., _] = unpremultiply([cyan, magenta, yellow], divisor);
        let [black, ..] = unpremultiply([black; 3], divisor);
        let [red, green, blue] = colour(inks, black);
        *pixel = [red, green, blue, alpha];
    }
}

fn colour(inks: [u8; 3], black: u8) -> Colour {
    let light = u16::from(255 - black);
    inks.map(|ink| ((u16::from(255 - ink) * light + 127) / 255) as u8)
}
