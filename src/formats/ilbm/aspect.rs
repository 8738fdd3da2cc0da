//! Which pictures have pixels that are not square.
//!
//! No field can be trusted alone. A brush has the mode and the aspect of the screen that it was
//! saved on, and converters set the interlace bit on anything. So a picture is stretched only if it
//! also has the size of such a screen.

use super::chunks::BitMapHeader;
use crate::image::Stretch;

const HIGH_RESOLUTION: u32 = 0x8000;
const INTERLACE: u32 = 0x4;

/// `mode` is the `CAMG` chunk.
pub(super) fn stretch(header: BitMapHeader, mode: Option<u32>) -> Stretch {
    let screen = mode.map(|mode| mode & (HIGH_RESOLUTION | INTERLACE));
    let [x_aspect, y_aspect] = header.aspect.map(u32::from);
    let claims_tall = x_aspect > 0 && 5 * x_aspect <= 3 * y_aspect;
    let claims_wide = y_aspect > 0 && 2 * x_aspect >= 3 * y_aspect;
    match (header.width, header.height, screen) {
        (600.., ..=300, Some(HIGH_RESOLUTION)) => Stretch::TALL,
        (600.., ..=300, None) if claims_tall => Stretch::TALL,
        (320..=384, 400.., Some(INTERLACE)) if claims_wide => Stretch::WIDE,
        (320, 400, None) => Stretch::WIDE,
        _ => Stretch::NONE,
    }
}
