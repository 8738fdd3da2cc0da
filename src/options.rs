//! The choices that change how bitmaps are read and converted.

/// How bitmaps are read and converted. Start from [`Options::default`] and set fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What happens to colours that a view cannot hold.
    pub dither: Dither,
    /// How hard PNG views are deflated.
    pub png_compression: PngCompression,
    /// The colours of Plan 9 pictures at ldepth 3.
    pub plan9_palette: Plan9Palette,
    /// Whether damaged images get views, with what cannot be read left white.
    pub salvage: bool,
    /// The most pixels that an image may have.
    pub max_pixels: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dither: Dither::Ordered,
            png_compression: PngCompression::None,
            plan9_palette: Plan9Palette::Auto,
            salvage: false,
            max_pixels: 1 << 30,
        }
    }
}

/// What happens to colours that a view cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dither {
    /// They become a regular pattern of the colours that it can.
    Ordered,
    /// They become the nearest colour that it can.
    None,
}

/// How hard PNG views are deflated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PngCompression {
    /// Not at all, so the size follows from the header.
    None,
    /// Quickly.
    Fast,
    /// Tightly.
    Best,
}

/// The colours of Plan 9 pictures at ldepth 3, which their header does not tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plan9Palette {
    /// `Rgb332` to read uncompressed files named `*.3` or `*.3c`, and `Rgbv` for all else.
    Auto,
    /// The map of the third and later editions.
    Rgbv,
    /// The map of the first two editions.
    Rgb332,
}
