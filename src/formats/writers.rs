//! The table of writers, and the kinds of view that follow from it.

use std::fmt;
use std::str::FromStr;

use super::layout::{Layout, Target};
use super::{bmp, face, plan9, png, rfc797, starbase, xbm};
use crate::error::{Error, Result};

struct Writer {
    /// The name of the view, which is also its extension.
    name: &'static str,
    layout: fn(&Target) -> Result<Layout>,
    /// The side of the one square size that gets this view, if not every size does.
    side: Option<u32>,
}

#[rustfmt::skip]
const WRITERS: &[Writer] = &[
    Writer { name: "bmp",      layout: bmp::layout,         side: None },
    Writer { name: "starbase", layout: starbase::layout,    side: None },
    Writer { name: "plan9",    layout: plan9::layout,       side: None },
    Writer { name: "xbm",      layout: xbm::layout,         side: None },
    Writer { name: "face",     layout: face::face_layout,   side: Some(48) },
    Writer { name: "cursor",   layout: face::cursor_layout, side: Some(16) },
    Writer { name: "rfc797",   layout: rfc797::layout,      side: None },
    Writer { name: "png",      layout: png::write::layout,  side: None },
];

/// A format that images are converted to, named as its extension: `bmp`, `png`, `xbm`, `plan9`,
/// `rfc797`, `starbase`, `face` or `cursor`.
///
/// ```
/// let png: bitmapfs::ViewKind = "png".parse()?;
/// assert_eq!(png.name(), "png");
/// # Ok::<(), bitmapfs::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ViewKind(u8);

impl ViewKind {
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
        self.writer().name
    }

    /// The kind's place in [`ViewKind::all`].
    pub(crate) fn ordinal(self) -> u8 {
        self.0
    }

    /// Whether the view is meant for images of this size.
    pub(crate) fn suits(self, width: u32, height: u32) -> bool {
        self.writer().side.is_none_or(|side| (width, height) == (side, side))
    }

    pub(crate) fn layout(self, target: &Target) -> Result<Layout> {
        let (width, height) = (target.raster().width, target.raster().height);
        match self.writer().side {
            Some(side) if !self.suits(width, height) => Err(Error::Unsupported(format!(
                "a {self} is {side}x{side} pixels, and this image is {width}x{height}"
            ))),
            _ => (self.writer().layout)(target),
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
