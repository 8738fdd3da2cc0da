//! The colours of Plan 9's pixel values. In ldepth files 0 is white.

use std::sync::LazyLock;

use crate::image::{Colour, ColourMap, Description, Palette, Pixels, colour_of_332};
use crate::options::Plan9Palette;

/// The colour at `index` of the rgbv map, in which 0 is black.
pub(super) fn rgbv(index: u8) -> Colour {
    let c = u32::from(index);
    let r = c >> 6;
    let v = c >> 4 & 3;
    let j = (c + r - v) & 15;
    let g = j >> 2;
    let b = j & 3;
    match r.max(g).max(b) {
        0 => [(17 * v) as u8; 3],
        m => [r, g, b].map(|x| (x * 17 * (4 * m + v) / m) as u8),
    }
}

/// The colour of a stored byte in the first two editions.
fn rgb332(byte: u8) -> Colour {
    match byte {
        85 | 170 => [!byte; 3],
        _ => colour_of_332(!byte),
    }
}

/// The colours of the stored values at `ldepth`, which is at most 3.
pub(super) fn of_ldepth(ldepth: u32, choice: Plan9Palette) -> &'static ColourMap {
    static GREYS: LazyLock<[ColourMap; 3]> =
        LazyLock::new(|| [1, 2, 4].map(|bits| ColourMap::new(Palette::grey_ramp(bits).reversed())));
    static RGBV: LazyLock<ColourMap> =
        LazyLock::new(|| ColourMap::new(Palette::from_fn(8, rgbv).reversed()));
    static RGB332: LazyLock<ColourMap> =
        LazyLock::new(|| ColourMap::new(Palette::from_fn(8, rgb332)));
    match (ldepth, choice) {
        (0..=2, _) => &GREYS[ldepth as usize],
        (_, Plan9Palette::Rgb332) => &RGB332,
        (_, Plan9Palette::Auto | Plan9Palette::Rgbv) => &RGBV,
    }
}

/// Says in `description` that its pixels are stored values at `ldepth`.
pub(in crate::formats) fn describe_ldepth(
    ldepth: u32,
    choice: Plan9Palette,
    description: &mut Description,
) {
    description.depth = 1 << ldepth;
    description.raster.pixels = Pixels::Indexed {
        bits: 1 << ldepth,
        palette: of_ldepth(ldepth, choice).palette().clone(),
    };
    if ldepth == 3 {
        let name = if choice == Plan9Palette::Rgb332 {
            "rgb332"
        } else {
            "rgbv"
        };
        description.note(format!(
            "the file does not name its palette; {name} is assumed (see --plan9-palette)"
        ));
    }
}
