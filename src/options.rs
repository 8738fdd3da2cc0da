//! The choices that change how bitmaps are read and converted.

use std::fmt;

pub use crate::image::{Background, Depth, Dither, Fit, Threshold};
use crate::image::{Description, Size, Stretch};

/// How bitmaps are read and converted. Start from [`Options::default`] and set fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// What happens to colours that a view cannot hold.
    pub dither: Dither,
    /// Whether rows or columns are repeated where the source's pixels are not square, before `fit`.
    pub square_pixels: bool,
    /// What converted views are scaled down to fit.
    pub fit: Option<Fit>,
    /// Whether they are then centred on exactly the size of `fit`, if that is given.
    pub pad: bool,
    /// The colour behind transparent pixels in views without transparency, and of padding.
    pub background: Background,
    /// Whether converted views are the negative, which is taken after `background` and `pad`.
    pub invert: bool,
    /// Bits a pixel in converted views, instead of as few as hold the picture.
    pub depth: Option<Depth>,
    /// Where one-bit views change from black to white, instead of being dithered.
    pub threshold: Option<Threshold>,
    /// How hard PNG views are deflated.
    pub png_compression: PngCompression,
    /// The colours of Plan 9 pictures at ldepth 3.
    pub plan9_palette: Plan9Palette,
    /// Whether damaged images get views, with what cannot be read left white.
    pub salvage: bool,
    /// The most pixels that an image may have.
    pub max_pixels: u64,
    /// Which formats count as bitmaps.
    pub formats: Formats,
    /// Whether bitmaps are also looked for among the other declarations and the functions of a C
    /// program. Without this or the format `c-source`, such a file is not a bitmap.
    pub search_programs: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dither: Dither::Ordered,
            square_pixels: false,
            fit: None,
            pad: false,
            invert: false,
            depth: None,
            threshold: None,
            background: Background::default(),
            png_compression: PngCompression::None,
            plan9_palette: Plan9Palette::Auto,
            salvage: false,
            max_pixels: 1 << 30,
            formats: Formats::DEFAULT,
            search_programs: false,
        }
    }
}

impl Options {
    /// How views are stretched, of a picture that gets its true proportions by `stretch`.
    pub(crate) fn stretch_of(&self, stretch: Stretch) -> Stretch {
        if self.square_pixels {
            stretch
        } else {
            Stretch::NONE
        }
    }

    /// The size of a picture before it is fitted.
    pub(crate) fn size_of(&self, picture: &Description) -> Size {
        self.stretch_of(picture.stretch)
            .apply(picture.raster.size())
    }

    /// The options that may change a view's bytes, less those that are at their defaults.
    ///
    /// Whatever passes a file through, or keeps an earlier result, decides by these. The pattern
    /// names every field, so a new option does not compile until it has its place here.
    pub(crate) fn adjustments(&self) -> impl Iterator<Item = Adjustment> + use<> {
        let Self {
            dither,
            square_pixels,
            fit,
            pad,
            background,
            invert,
            depth,
            threshold,
            png_compression,
            plan9_palette,
            salvage,
            // These decide whether a file has views at all.
            max_pixels: _,
            formats: _,
            search_programs: _,
        } = *self;
        let default = Self::default();
        let adjustments = [
            square_pixels.then_some(Adjustment::SquarePixels),
            fit.map(Adjustment::Fit),
            pad.then_some(Adjustment::Pad),
            depth.map(Adjustment::Depth),
            (background != default.background).then_some(Adjustment::Background(background)),
            invert.then_some(Adjustment::Invert),
            (dither != default.dither).then_some(Adjustment::Dither(dither)),
            threshold.map(Adjustment::Threshold),
            (png_compression != default.png_compression)
                .then_some(Adjustment::PngCompression(png_compression)),
            (plan9_palette != default.plan9_palette)
                .then_some(Adjustment::Plan9Palette(plan9_palette)),
            salvage.then_some(Adjustment::Salvage),
        ];
        adjustments.into_iter().flatten()
    }
}

/// One option that may change a view's bytes, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Adjustment {
    SquarePixels,
    Fit(Fit),
    Pad,
    Depth(Depth),
    Background(Background),
    Invert,
    Dither(Dither),
    Threshold(Threshold),
    PngCompression(PngCompression),
    Plan9Palette(Plan9Palette),
    Salvage,
}

/// The marks on outputs are made from this text. If it changes, `--update` converts them all again.
impl fmt::Display for Adjustment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SquarePixels => write!(f, "square-pixels"),
            Self::Fit(fit) => write!(f, "fit={fit}"),
            Self::Pad => write!(f, "pad"),
            Self::Depth(depth) => write!(f, "depth={depth}"),
            Self::Background(colour) => write!(f, "background={colour}"),
            Self::Invert => write!(f, "invert"),
            Self::Dither(dither) => write!(f, "dither={dither:?}"),
            Self::Threshold(threshold) => write!(f, "threshold={threshold:?}"),
            Self::PngCompression(level) => write!(f, "png-compression={level:?}"),
            Self::Plan9Palette(palette) => write!(f, "plan9-palette={palette:?}"),
            Self::Salvage => write!(f, "salvage"),
        }
    }
}

/// A set of formats to read: a group, or a list of names and groups as `--formats` takes it. A `-`
/// before a name or a group takes it out.
///
/// ```
/// let mut options = bitmapfs::Options::default();
/// options.formats = "bmp,xbm".parse()?;
/// options.formats = "any,-web".parse()?;
/// # Ok::<(), bitmapfs::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Formats {
    /// The largest group that is in the set whole.
    pub(crate) group: Option<Group>,
    /// A bit for each further row of the table of readers.
    pub(crate) rows: u64,
}

impl Formats {
    /// BMP, XBM, Plan 9, Starbase, RFC 797 and Sun icons. This set never changes.
    pub const DEFAULT: Self = Self {
        group: Some(Group::Default),
        rows: 0,
    };
    /// Those, and XPM, Windows and OS/2 icons, Sun raster, XWD, Blit and picfile.
    pub const LEGACY: Self = Self {
        group: Some(Group::Legacy),
        rows: 0,
    };
    /// Those, and PNG, JPEG and PNM.
    pub const ALL: Self = Self {
        group: Some(Group::All),
        rows: 0,
    };
    /// Every format that this release reads. This set grows.
    pub const ANY: Self = Self {
        group: Some(Group::Any),
        rows: 0,
    };
}

/// A group of formats. Each has all formats of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Group {
    Default,
    Legacy,
    All,
    Any,
}

impl Group {
    pub const ALL: [Self; 4] = [Self::Default, Self::Legacy, Self::All, Self::Any];

    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Legacy => "legacy",
            Self::All => "all",
            Self::Any => "any",
        }
    }
}

/// How hard PNG views are deflated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Plan9Palette {
    /// `Rgb332` to read uncompressed files named `*.3` or `*.3c`, and `Rgbv` for all else.
    Auto,
    /// The map of the third and later editions.
    Rgbv,
    /// The map of the first two editions.
    Rgb332,
}
