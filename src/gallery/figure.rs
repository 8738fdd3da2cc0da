//! How large a picture is shown. Lengths are in CSS pixels, and agree with `templates/tiles.css`.

use std::path::PathBuf;

use askama::Template;

use super::link::Href;
use crate::image::Size;

/// The room for a picture in a tile of one, two and three cells.
const WIDTHS: [u32; 3] = [84, 176, 256];
const HEIGHTS: [u32; 3] = [64, 160, 256];
const MOST_ENLARGED_IN_A_TILE: u32 = 3;
/// A small picture is enlarged to about this on its own page.
const STAGE: Size = Size {
    width: 640,
    height: 448,
};
const MOST_ENLARGED: u32 = 16;
/// A strip is cut into pieces of this width, which wrap as words do.
const PIECE: u32 = 280;
/// A tile has no more of a strip than is this high when it is wrapped.
const TALLEST_STRIP_TILE: u32 = 560;

/// A file that shows an image.
pub(crate) struct ShownImage {
    /// From the root of the gallery.
    pub path: PathBuf,
    /// In the picture's true proportions.
    pub size: Size,
    /// Whether the file may have other proportions, so that the browser has to stretch it.
    pub is_stretched: bool,
    pub is_thumbnail: bool,
}

impl ShownImage {
    /// Whether it is like a font: too wide for a tile, and no more than a line if it were reduced.
    /// A browser cannot both stretch a picture and cut it into pieces.
    pub(super) fn is_wrapped(&self) -> bool {
        let Size { width, height } = self.size;
        let is_low = height <= 64 || (height <= 160 && self.size.area() <= 1 << 18);
        let is_long = (WIDTHS[2] + 1..=1 << 16).contains(&width) && width / height >= 8;
        is_long && is_low && !self.is_stretched
    }
}

/// How many times a picture of this size is enlarged in a tile.
pub(super) fn zoom_in_tile(size: Size) -> u32 {
    let most_that_fits = (WIDTHS[0] / size.width).min(HEIGHTS[0] / size.height);
    most_that_fits.clamp(1, MOST_ENLARGED_IN_A_TILE)
}

#[derive(Template)]
#[template(path = "figure.html", whitespace = "suppress")]
pub(super) struct Figure {
    src: Href,
    alt: String,
    /// The picture's own width.
    natural: u32,
    pub size: Size,
    /// Whether its pixels are shown with hard edges.
    is_sharp: bool,
    is_stretched: bool,
    /// For a strip: the left end and the width of each piece.
    pieces: Vec<(u32, u32)>,
    /// Whether a strip goes on after its last piece.
    is_cut: bool,
}

impl Figure {
    /// In a tile, for a thumbnail, a picture no larger, or a strip.
    pub fn small(src: Href, alt: &str, shown: &ShownImage) -> Self {
        let zoom = zoom_in_tile(shown.size);
        let most_pieces = TALLEST_STRIP_TILE / (shown.size.height + 2);
        Self::new(src, alt, shown, zoom, most_pieces)
    }

    /// On its own page.
    pub fn large(src: Href, alt: &str, shown: &ShownImage) -> Self {
        let size = shown.size;
        let zoom = match shown.is_wrapped() {
            true => (48 / size.height).clamp(1, 3),
            false => (STAGE.width / size.width)
                .min(STAGE.height / size.height)
                .clamp(1, MOST_ENLARGED),
        };
        Self::new(src, alt, shown, zoom, u32::MAX)
    }

    fn new(src: Href, alt: &str, shown: &ShownImage, zoom: u32, most_pieces: u32) -> Self {
        let natural = shown.size;
        let has_own_pixels = !shown.is_thumbnail && natural.width <= STAGE.width;
        let size = Size {
            width: natural.width * zoom,
            height: natural.height * zoom,
        };
        let count = if shown.is_wrapped() {
            size.width.div_ceil(PIECE)
        } else {
            0
        };
        let pieces = (0..count.min(most_pieces))
            .map(|number| (number * PIECE, PIECE.min(size.width - number * PIECE)));
        Self {
            src,
            alt: alt.into(),
            natural: natural.width,
            size,
            is_sharp: zoom > 1 || (shown.is_stretched && has_own_pixels),
            is_stretched: shown.is_stretched,
            pieces: pieces.collect(),
            is_cut: count > most_pieces,
        }
    }

    pub fn is_wrapped(&self) -> bool {
        !self.pieces.is_empty()
    }

    /// How many columns and rows its tile takes.
    pub fn cells(&self) -> [usize; 2] {
        let span =
            |rooms: [u32; 3], length| 1 + rooms[..2].iter().filter(|&&room| length > room).count();
        [
            span(WIDTHS, self.size.width),
            span(HEIGHTS, self.size.height),
        ]
    }
}
