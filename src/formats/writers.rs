//! The table of writers, and the kinds of view that follow from it.

use std::fmt;
use std::str::FromStr;

use self::Offer::{Always, Asked, Form};
use self::Sizes::{Any, Square, UpTo};
use super::{bmp, face, plan9, png, pnm, rfc797, starbase, xbm};
use crate::codec::layout::{Layout, Target};
use crate::error::{Error, Result};
use crate::image::{Depth, Fit, Gamut, Pixels, Size};
use crate::options::Options;

struct Writer {
    /// The name in options and in `header.txt`.
    name: &'static str,
    extension: &'static str,
    /// What `header.txt` calls the format of a source that is like this view.
    format: &'static str,
    offer: Offer,
    sizes: Sizes,
    /// Whether it stores colours multiplied by their alpha.
    premultiplies: bool,
    /// The colours that it holds of a picture whose palette has been laid on the background.
    gamut: fn(&Pixels, &Options) -> Gamut,
    layout: fn(&Target) -> Result<Layout>,
}

/// When folders have a view.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Offer {
    Always,
    Asked,
    /// If it is asked for. It is another view at a fixed depth.
    Form,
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

/// The gamut of a format that has every depth.
fn by_depth(_: &Pixels, options: &Options) -> Gamut {
    match options.depth {
        None => Gamut::Any,
        Some(Depth::One) => Gamut::Ink,
        Some(depth @ (Depth::Four | Depth::Eight)) => Gamut::Palette(depth as u32),
        Some(Depth::TwentyFour) => Gamut::Rgb,
        Some(Depth::ThirtyTwo) => Gamut::Rgba,
    }
}

#[rustfmt::skip]
const WRITERS: &[Writer] = &[
    Writer { name: "bmp",      extension: "bmp",       format: "bmp",          offer: Always, sizes: Any,        premultiplies: false, gamut: by_depth,            layout: bmp::layout },
    Writer { name: "starbase", extension: "starbase",  format: "starbase",     offer: Always, sizes: Any,        premultiplies: false, gamut: starbase::gamut,     layout: starbase::layout },
    Writer { name: "plan9",    extension: "plan9",     format: "plan9",        offer: Always, sizes: Any,        premultiplies: true,  gamut: plan9::gamut,        layout: plan9::layout },
    Writer { name: "xbm",      extension: "xbm",       format: "xbm",          offer: Always, sizes: Any,        premultiplies: false, gamut: |_, _| Gamut::Ink,   layout: xbm::layout },
    Writer { name: "face",     extension: "face",      format: "plan9-face",   offer: Always, sizes: Square(48), premultiplies: false, gamut: plan9::ldepth_gamut, layout: face::face_layout },
    Writer { name: "cursor",   extension: "cursor",    format: "plan9-cursor", offer: Always, sizes: Square(16), premultiplies: false, gamut: |_, _| Gamut::Ink,   layout: face::cursor_layout },
    Writer { name: "rfc797",   extension: "rfc797",    format: "rfc797",       offer: Always, sizes: Any,        premultiplies: false, gamut: |_, _| Gamut::Ink,   layout: rfc797::layout },
    Writer { name: "png",      extension: "png",       format: "png",          offer: Always, sizes: Any,        premultiplies: false, gamut: by_depth,            layout: png::write::layout },
    Writer { name: "pnm",      extension: "pnm",       format: "pnm",          offer: Asked,  sizes: Any,        premultiplies: false, gamut: pnm::write::gamut,   layout: pnm::write::layout },
    Writer { name: "thumb",    extension: "thumb.png", format: "png",          offer: Asked,  sizes: UpTo(256),  premultiplies: false, gamut: by_depth,            layout: png::write::stored_layout },
    Writer { name: "pbm",      extension: "pbm",       format: "pnm",          offer: Form,   sizes: Any,        premultiplies: false, gamut: |_, _| Gamut::Ink,   layout: pnm::write::layout },
    Writer { name: "pgm",      extension: "pgm",       format: "pnm",          offer: Form,   sizes: Any,        premultiplies: false, gamut: |_, _| Gamut::Grey,  layout: pnm::write::layout },
    Writer { name: "ppm",      extension: "ppm",       format: "pnm",          offer: Form,   sizes: Any,        premultiplies: false, gamut: |_, _| Gamut::Rgb,   layout: pnm::write::layout },
];

/// A format that images are converted to, named as its extension: `bmp`, `png`, `xbm`, `plan9`,
/// `rfc797`, `starbase`, `face`, `cursor` or `pnm`; or `thumb`, a PNG of at most 256x256 pixels.
/// `pbm`, `pgm` and `ppm` name the three forms of `pnm`.
///
/// ```
/// let png: bitmapfs::ViewKind = "png".parse()?;
/// assert_eq!(png.name(), "png");
/// # Ok::<(), bitmapfs::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ViewKind(u8);

impl ViewKind {
    pub(crate) const PBM: Self = Self::named("pbm");
    pub(crate) const PNG: Self = Self::named("png");
    pub(crate) const THUMB: Self = Self::named("thumb");

    /// For constants. A name that is not in the table fails the build.
    const fn named(name: &str) -> Self {
        let mut row = 0;
        while !WRITERS[row]
            .name
            .as_bytes()
            .eq_ignore_ascii_case(name.as_bytes())
        {
            row += 1;
        }
        Self(row as u8)
    }

    /// Every kind of view, less the forms of `pnm`.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::with_forms().filter(|kind| !kind.is_form())
    }

    pub(crate) fn with_forms() -> impl Iterator<Item = Self> {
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
        self.writer().offer == Always
    }

    /// Whether it is another view at a fixed depth.
    pub(crate) fn is_form(self) -> bool {
        self.writer().offer == Form
    }

    /// What `header.txt` calls the format of a source that is like this view.
    pub(crate) fn format(self) -> &'static str {
        self.writer().format
    }

    /// Whether it stores colours multiplied by their alpha.
    pub(crate) fn premultiplies(self) -> bool {
        self.writer().premultiplies
    }

    /// The size in pixels of this view of a picture.
    pub(crate) fn size(self, picture: Size, options: &Options) -> Size {
        self.canvas(options)
            .unwrap_or_else(|| self.scaled_size(picture, options))
    }

    /// The size of the picture in this view, without any padding.
    pub(crate) fn scaled_size(self, picture: Size, options: &Options) -> Size {
        let fit = match self.canvas(options) {
            Some(Size { width, height }) => Some(Fit::new(width, height)),
            None => self
                .own_fit()
                .into_iter()
                .chain(options.fit)
                .reduce(Fit::within),
        };
        fit.map_or(picture, |fit| fit.apply(picture))
    }

    /// The size that pictures are padded to.
    fn canvas(self, options: &Options) -> Option<Size> {
        if !options.pad {
            return None;
        }
        let asked = options.fit?.size();
        Some(self.own_fit().map_or(asked, |own| own.apply(asked)))
    }

    fn own_fit(self) -> Option<Fit> {
        let UpTo(side) = self.writer().sizes else {
            return None;
        };
        Some(Fit::square(side))
    }

    /// The colours that this view of `pixels` has.
    pub(crate) fn gamut(self, pixels: &Pixels, options: &Options) -> Gamut {
        match pixels.has_alpha() {
            true => (self.writer().gamut)(&pixels.with_palette_on(options.background), options),
            false => (self.writer().gamut)(pixels, options),
        }
    }

    /// The kind's place in [`ViewKind::with_forms`].
    pub(crate) fn ordinal(self) -> u8 {
        self.0
    }

    /// Whether the view is meant for a picture of this size, once that is fitted.
    pub(crate) fn suits(self, picture: Size, options: &Options) -> bool {
        self.required_size()
            .is_none_or(|required| self.size(picture, options) == required)
    }

    pub(crate) fn layout(self, target: &Target) -> Result<Layout> {
        let size = target.raster().size();
        match self.required_size() {
            Some(required) if size != required => {
                let mut why = format!("a {self} is {required} pixels, and this image is {size}");
                why += &match Fit::square(required.width).apply(size) == required {
                    true => format!(" (--fit {required} scales it)"),
                    false => format!(" (--fit {required} --pad makes it so)"),
                };
                Err(Error::Unsupported(why))
            }
            _ => (self.writer().layout)(target),
        }
    }

    fn required_size(self) -> Option<Size> {
        match self.writer().sizes {
            Square(side) => Some(Size {
                width: side,
                height: side,
            }),
            Any | UpTo(_) => None,
        }
    }

    fn writer(self) -> &'static Writer {
        &WRITERS[usize::from(self.0)]
    }
}

impl FromStr for ViewKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::with_forms()
            .find(|kind| kind.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| {
                let known: Vec<_> = Self::with_forms().map(Self::name).collect();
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
