//! The table of writers, and the kinds of view that follow from it.

use std::fmt;
use std::str::FromStr;

use super::plan9::LdepthRows;
use super::{bmp, face, plan9, png, pnm, rfc797, starbase, xbm};
use crate::codec::layout::{Layout, Target};
use crate::error::{Error, Result};
use crate::image::{Fit, Gamut, Pixels, Size, is_black_or_white};
use crate::options::Options;

struct Writer {
    /// The name in options and in `header.txt`.
    name: &'static str,
    extension: &'static str,
    /// Whether folders have the view without being asked to.
    default: bool,
    sizes: Sizes,
    colours: Colours,
    layout: fn(&Target) -> Result<Layout>,
}

/// The sizes that a view comes in.
#[derive(Clone, Copy)]
enum Sizes {
    Any,
    /// Only pictures of this side, both ways, get the view.
    Square(u32),
    /// Pictures are scaled down to at most this side.
    UpTo(u32),
}

/// The colours that a view can have.
#[derive(Clone, Copy)]
enum Colours {
    Any,
    /// Black and white.
    Ink,
    /// Those of Plan 9's ldepth 3, unless a smaller ldepth holds the picture.
    Ldepth,
}

#[rustfmt::skip]
const WRITERS: &[Writer] = &[
    Writer { name: "bmp",      extension: "bmp",       default: true,  sizes: Sizes::Any,        colours: Colours::Any,    layout: bmp::layout },
    Writer { name: "starbase", extension: "starbase",  default: true,  sizes: Sizes::Any,        colours: Colours::Any,    layout: starbase::layout },
    Writer { name: "plan9",    extension: "plan9",     default: true,  sizes: Sizes::Any,        colours: Colours::Ldepth, layout: plan9::layout },
    Writer { name: "xbm",      extension: "xbm",       default: true,  sizes: Sizes::Any,        colours: Colours::Ink,    layout: xbm::layout },
    Writer { name: "face",     extension: "face",      default: true,  sizes: Sizes::Square(48), colours: Colours::Ldepth, layout: face::face_layout },
    Writer { name: "cursor",   extension: "cursor",    default: true,  sizes: Sizes::Square(16), colours: Colours::Ink,    layout: face::cursor_layout },
    Writer { name: "rfc797",   extension: "rfc797",    default: true,  sizes: Sizes::Any,        colours: Colours::Ink,    layout: rfc797::layout },
    Writer { name: "png",      extension: "png",       default: true,  sizes: Sizes::Any,        colours: Colours::Any,    layout: png::write::layout },
    Writer { name: "pnm",      extension: "pnm",       default: false, sizes: Sizes::Any,        colours: Colours::Any,    layout: pnm::write::layout },
    Writer { name: "thumb",    extension: "thumb.png", default: false, sizes: Sizes::UpTo(256),  colours: Colours::Any,    layout: png::write::stored_layout },
];

/// A format that images are converted to, named as its extension: `bmp`, `png`, `xbm`, `plan9`,
/// `rfc797`, `starbase`, `face`, `cursor` or `pnm`; or `thumb`, a PNG of at most 256x256 pixels.
///
/// ```
/// let png: bitmapfs::ViewKind = "png".parse()?;
/// assert_eq!(png.name(), "png");
/// # Ok::<(), bitmapfs::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ViewKind(u8);

impl ViewKind {
    pub(crate) const PNG: Self = Self(7);
    pub(crate) const THUMB: Self = Self(9);

    /// Every kind of view.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..WRITERS.len() as u8).map(Self)
    }

    /// The view's name, as options take it.
    pub fn name(self) -> &'static str {
        self.writer().name
    }

    /// What follows the stem and a dot in the name of the view's file.
    pub(crate) fn extension(self) -> &'static str {
        self.writer().extension
    }

    /// Whether folders have the view without being asked to.
    pub(crate) fn is_default(self) -> bool {
        self.writer().default
    }

    /// The size in pixels of this view of a picture.
    pub(crate) fn size(self, picture: Size, options: &Options) -> Size {
        let own = match self.writer().sizes {
            Sizes::UpTo(side) => Some(Fit::square(side)),
            Sizes::Any | Sizes::Square(_) => None,
        };
        let fit = own.into_iter().chain(options.fit).reduce(Fit::within);
        fit.map_or(picture, |fit| fit.apply(picture))
    }

    /// The colours that `pixels` are dithered to in this view, if it lacks some of them.
    pub(crate) fn gamut_for(self, pixels: &Pixels, options: &Options) -> Option<Gamut> {
        let pixels = pixels.with_palette_on(options.background);
        match self.writer().colours {
            Colours::Any => None,
            Colours::Ink => (!is_black_or_white(&pixels)).then_some(Gamut::Ink),
            Colours::Ldepth => {
                let (_, map) = LdepthRows::choose(&pixels, options.plan9_palette);
                (!pixels.within(map.palette())).then_some(Gamut::Map(map))
            }
        }
    }

    /// The kind's place in [`ViewKind::all`].
    pub(crate) fn ordinal(self) -> u8 {
        self.0
    }

    /// Whether the view is meant for a picture of this size, once that is fitted.
    pub(crate) fn suits(self, picture: Size, options: &Options) -> bool {
        self.required_size().is_none_or(|required| self.size(picture, options) == required)
    }

    pub(crate) fn layout(self, target: &Target) -> Result<Layout> {
        let size = target.raster().size();
        match self.required_size() {
            Some(required) if size != required => {
                let mut why = format!("a {self} is {required} pixels, and this image is {size}");
                if Fit::square(required.width).apply(size) == required {
                    why += &format!(" (--fit {required} scales it)");
                }
                Err(Error::Unsupported(why))
            }
            _ => (self.writer().layout)(target),
        }
    }

    fn required_size(self) -> Option<Size> {
        match self.writer().sizes {
            Sizes::Square(side) => Some(Size { width: side, height: side }),
            Sizes::Any | Sizes::UpTo(_) => None,
        }
    }

    fn writer(self) -> &'static Writer {
        &WRITERS[usize::from(self.0)]
    }
}

impl FromStr for ViewKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|kind| kind.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let known: Vec<_> = Self::all().map(Self::name).collect();
            Error::Unsupported(format!(
                "{name:?} is not a view; expected one of {}",
                known.join(", ")
            ))
        })
    }
}

impl fmt::Display for ViewKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for ViewKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
