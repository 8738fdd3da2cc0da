//! The file formats: one module each, reading and writing side by side, and the table of them.
//!
//! A reader [probes](reader) a header and decodes bands of rows. A writer gives a
//! [layout]. Neither knows of caches, byte ranges or FUSE.

#![forbid(unsafe_code)]

mod bmp;
mod ctext;
mod face;
pub(crate) mod layout;
pub(crate) mod pbm;
mod plan9;
mod png;
pub(crate) mod reader;
mod rfc797;
mod starbase;
mod xbm;

use std::ffi::OsStr;
use std::fmt;
use std::str::FromStr;

use self::layout::{Layout, Target};
use self::reader::{Found, Image, MAX_IMAGES, Probe};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::source::Source;

struct Format {
    /// The name of the view, which is also its extension.
    name: &'static str,
    /// Extensions that a source's name loses in the names of its views.
    extensions: &'static [&'static str],
    probe: Option<fn(&Probe) -> Result<Found>>,
    layout: fn(&Target) -> Result<Layout>,
    /// The side of the one square size that gets this view, if not every size does.
    side: Option<u32>,
}

/// Readers are tried in this order: those with a magic number first.
#[rustfmt::skip]
const FORMATS: &[Format] = &[
    Format { name: "bmp",      extensions: &["bmp", "dib", "rle"],     probe: Some(bmp::probe),      layout: bmp::layout,         side: None },
    Format { name: "starbase", extensions: &["starbase", "bmf", "bf"], probe: Some(starbase::probe), layout: starbase::layout,    side: None },
    Format { name: "plan9",    extensions: &["plan9", "bit"],          probe: Some(plan9::probe),    layout: plan9::layout,       side: None },
    Format { name: "xbm",      extensions: &["xbm", "bm"],             probe: Some(xbm::probe),      layout: xbm::layout,         side: None },
    // Faces and cursors are told apart only by their shape, so one probe finds both.
    Format { name: "face",     extensions: &[],                        probe: Some(face::probe),     layout: face::face_layout,   side: Some(48) },
    Format { name: "cursor",   extensions: &[],                        probe: None,                  layout: face::cursor_layout, side: Some(16) },
    Format { name: "rfc797",   extensions: &["rfc797"],                probe: Some(rfc797::probe),   layout: rfc797::layout,      side: None },
    Format { name: "png",      extensions: &[],                        probe: None,                  layout: png::layout,         side: None },
];

/// Finds the images in a file from its headers. There are none if it is not a bitmap.
///
/// An error is a failure to read the source; what is wrong with an image is in its own entry.
pub(crate) fn probe(source: &dyn Source, name: &OsStr, options: &Options) -> Result<Found> {
    let probe = Probe::new(source, name, options)?;
    for read in FORMATS.iter().filter_map(|format| format.probe) {
        let found = read(&probe)?;
        if let Some(Err(error)) = found.iter().find(|image| matches!(image, Err(Error::Io(_)))) {
            return Err(error.clone());
        }
        if found.len() > MAX_IMAGES {
            let message = format!("the file holds more images than the limit of {MAX_IMAGES}");
            return Ok(vec![Err(Error::OverLimit(message))]);
        }
        if !found.is_empty() {
            return Ok(found.into_iter().map(|image| admit(image?, options)).collect());
        }
    }
    Ok(Vec::new())
}

/// Refuses an image that is known to be damaged, unless it is to be salvaged.
fn admit(mut image: Image, options: &Options) -> Result<Image> {
    let description = &mut image.description;
    if let Some(damage) = &image.damage {
        if !options.salvage {
            return Err(Error::salvageable(damage));
        }
        description.note(format!("salvaged: {damage}"));
    }
    let pixels = &description.raster.pixels;
    if let Some(colours) = pixels.palette().map(|palette| palette.len())
        && colours < 1 << description.depth.min(pixels.bits())
    {
        description.note(format!(
            "the palette ends at index {}; any index past it shows as its darkest colour",
            colours - 1
        ));
    }
    Ok(image)
}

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
        (0..FORMATS.len() as u8).map(Self)
    }

    /// The view's name, which is also its file extension.
    pub fn name(self) -> &'static str {
        self.format().name
    }

    /// The kind's place in [`ViewKind::all`].
    pub(crate) fn ordinal(self) -> u8 {
        self.0
    }

    /// The format whose sources commonly have this extension, in any letter case.
    pub(crate) fn of_source_extension(extension: &[u8]) -> Option<Self> {
        let known = |kind: &Self| {
            kind.format()
                .extensions
                .iter()
                .any(|known| extension.eq_ignore_ascii_case(known.as_bytes()))
        };
        Self::all().find(known)
    }

    /// Whether the view is meant for images of this size.
    pub(crate) fn suits(self, width: u32, height: u32) -> bool {
        self.format().side.is_none_or(|side| (width, height) == (side, side))
    }

    pub(crate) fn layout(self, target: &Target) -> Result<Layout> {
        let (width, height) = (target.raster().width, target.raster().height);
        match self.format().side {
            Some(side) if !self.suits(width, height) => Err(Error::Unsupported(format!(
                "a {self} is {side}x{side} pixels, and this image is {width}x{height}"
            ))),
            _ => (self.format().layout)(target),
        }
    }

    fn format(self) -> &'static Format {
        &FORMATS[usize::from(self.0)]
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
