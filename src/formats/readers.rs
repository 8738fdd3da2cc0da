//! The table of readers, and recognising a file by it.

use std::ffi::OsStr;
use std::str::FromStr;

use super::reader::{Found, Image, MAX_IMAGES, Probe};
use super::{bmp, face, plan9, rfc797, starbase, xbm};
use crate::error::{Error, Result};
use crate::options::{Formats, Group, Options};
use crate::source::Source;

struct Reader {
    /// The name in `--formats`. The dialects of a format may each have a row under one name.
    name: &'static str,
    /// The smallest group that has it.
    group: Group,
    /// Extensions that a source's name loses in the names of its views.
    extensions: &'static [&'static str],
    probe: fn(&Probe) -> Result<Found>,
}

/// Readers are tried in this order: those with a magic number first.
#[rustfmt::skip]
const READERS: &[Reader] = &[
    Reader { name: "bmp",      group: Group::Default, extensions: &["bmp", "dib", "rle"],     probe: bmp::probe },
    Reader { name: "starbase", group: Group::Default, extensions: &["starbase", "bmf", "bf"], probe: starbase::probe },
    Reader { name: "plan9",    group: Group::Default, extensions: &["plan9", "bit"],          probe: plan9::probe },
    Reader { name: "xbm",      group: Group::Default, extensions: &["xbm", "bm"],             probe: xbm::probe },
    Reader { name: "plan9",    group: Group::Default, extensions: &[],                        probe: face::probe },
    Reader { name: "rfc797",   group: Group::Default, extensions: &["rfc797"],                probe: rfc797::probe },
];

/// A format that is read.
#[derive(Clone, Copy)]
pub(crate) struct Format(usize);

impl Format {
    fn all() -> impl Iterator<Item = Self> {
        (0..READERS.len()).map(Self)
    }

    /// The format of the default group whose files commonly have this extension.
    pub fn of_extension(extension: &[u8]) -> Option<Self> {
        Self::all().find(|format| format.group() == Group::Default && format.lists(extension))
    }

    /// The name in `--formats`.
    pub fn name(self) -> &'static str {
        READERS[self.0].name
    }

    /// The smallest group that has the format.
    pub fn group(self) -> Group {
        READERS[self.0].group
    }

    /// Whether a source in this format loses `extension` in the names of its views.
    pub fn drops(self, extension: &[u8]) -> bool {
        self.lists(extension) || Self::of_extension(extension).is_some()
    }

    fn lists(self, extension: &[u8]) -> bool {
        let known = READERS[self.0].extensions;
        known.iter().any(|known| extension.eq_ignore_ascii_case(known.as_bytes()))
    }

    pub fn is_in(self, formats: Formats) -> bool {
        Some(self.group()) <= formats.group || formats.rows & 1 << self.0 != 0
    }
}

impl FromStr for Formats {
    type Err = Error;

    /// A colon or a plus may separate the names where a comma would end a mount option.
    fn from_str(list: &str) -> Result<Self> {
        let mut formats = Self { group: None, rows: 0 };
        for name in list.split([',', ':', '+']).map(str::trim) {
            let group =
                Group::ALL.into_iter().find(|group| group.name().eq_ignore_ascii_case(name));
            let named = Format::all().filter(|format| format.name().eq_ignore_ascii_case(name));
            let rows = named.fold(0, |rows, format| rows | 1 << format.0);
            if group.is_none() && rows == 0 {
                return Err(unknown_format(name));
            }
            formats = Self { group: formats.group.max(group), rows: formats.rows | rows };
        }
        Ok(formats)
    }
}

fn unknown_format(name: &str) -> Error {
    let mut known = Group::ALL.map(Group::name).to_vec();
    for format in Format::all() {
        if !known.contains(&format.name()) {
            known.push(format.name());
        }
    }
    Error::Unsupported(format!("{name:?} is not a format; expected one of {}", known.join(", ")))
}

/// Finds the format of a file and its images, from its headers. Gives `None` if it is not a bitmap.
///
/// An error is a failure to read the source; what is wrong with an image is in its own entry.
pub(crate) fn probe(
    source: &dyn Source,
    name: &OsStr,
    options: &Options,
) -> Result<Option<(Format, Found)>> {
    let probe = Probe::new(source, name, options)?;
    for format in Format::all().filter(|format| format.is_in(options.formats)) {
        let found = (READERS[format.0].probe)(&probe)?;
        if let Some(Err(error)) = found.iter().find(|image| matches!(image, Err(Error::Io(_)))) {
            return Err(error.clone());
        }
        if found.len() > MAX_IMAGES {
            let message = format!("the file holds more images than the limit of {MAX_IMAGES}");
            return Ok(Some((format, vec![Err(Error::OverLimit(message))])));
        }
        if !found.is_empty() {
            let admitted = found.into_iter().map(|image| admit(image?, options));
            return Ok(Some((format, admitted.collect())));
        }
    }
    Ok(None)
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
