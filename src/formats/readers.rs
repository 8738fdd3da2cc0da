//! The table of readers, and recognising a file by it.

use std::str::FromStr;

use super::{
    blit, bmp, face, icon, jpeg, picfile, plan9, png, pnm, rfc797, starbase, sun_icon, sun_raster,
    xbm, xpm, xwd,
};
use crate::codec::reader::{Found, Image, MAX_IMAGES, Probe};
use crate::error::{Error, Result};
use crate::options::Formats;
use crate::options::Group::{self, All, Default, Legacy};

struct Reader {
    /// The name in `--formats`. The dialects of a format may each have a row under one name.
    name: &'static str,
    /// The smallest group that has it.
    group: Group,
    /// Extensions that a source's name loses in the names of its views.
    extensions: &'static [&'static str],
    probe: Find,
    /// Finds the format's pictures in a C program. This is tried only when no probe finds any.
    search: Option<Find>,
}

type Find = fn(&Probe) -> Result<Found>;

impl Reader {
    const fn new(
        name: &'static str,
        group: Group,
        probe: Find,
        extensions: &'static [&'static str],
    ) -> Self {
        Self { name, group, extensions, probe, search: None }
    }

    const fn searching(self, search: Find) -> Self {
        Self { search: Some(search), ..self }
    }
}

/// Readers are tried in this order: the default group first, so that no other changes what it
/// reads, and within a group those with a magic number first.
#[rustfmt::skip]
const READERS: &[Reader] = &[
    Reader::new("bmp",        Default, bmp::probe,           &["bmp", "dib", "rle"]),
    Reader::new("starbase",   Default, starbase::probe,      &["starbase", "bmf", "bf"]),
    Reader::new("plan9",      Default, plan9::probe,         &["plan9", "bit"]),
    Reader::new("sun-icon",   Default, sun_icon::probe,      &[]).searching(sun_icon::search),
    Reader::new("xbm",        Default, xbm::probe,           &["xbm", "bm"]).searching(xbm::search),
    Reader::new("plan9",      Default, face::probe,          &[]),
    Reader::new("bmp",        Default, bmp::windows2::probe, &[]),
    Reader::new("rfc797",     Default, rfc797::probe,        &["rfc797"]),
    Reader::new("sun-raster", Legacy,  sun_raster::probe,    &["ras", "rast", "rs", "sun", "im1", "im8", "im24", "im32"]),
    Reader::new("os2-icon",   Legacy,  icon::os2::probe,     &["ico", "ptr"]),
    Reader::new("ico",        Legacy,  icon::windows::probe, &["ico", "cur"]),
    Reader::new("xwd",        Legacy,  xwd::probe,           &["xwd"]),
    Reader::new("picfile",    Legacy,  picfile::probe,       &["pic"]),
    Reader::new("xpm",        Legacy,  xpm::probe,           &["xpm", "pm"]).searching(xpm::search),
    Reader::new("blit",       Legacy,  blit::text::probe,    &[]).searching(blit::text::search),
    Reader::new("blit",       Legacy,  blit::bitfile::probe, &[]),
    Reader::new("png",        All,     png::read::probe,     &["png"]),
    Reader::new("jpeg",       All,     jpeg::probe,          &["jpg", "jpeg", "jpe", "jfif"]),
    Reader::new("pnm",        All,     pnm::read::probe,     &["pnm", "pbm", "pgm", "ppm"]),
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
        Self::all().find(|format| format.group() == Default && format.lists(extension))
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

    pub fn is_for_browsers(self) -> bool {
        matches!(self.name(), "png" | "jpeg" | "gif")
    }

    pub fn is_in(self, formats: Formats) -> bool {
        Some(self.group()) <= formats.group || formats.rows & 1 << self.0 != 0
    }
}

impl Formats {
    /// These, and the formats that browsers show.
    pub(crate) fn with_web(self) -> Self {
        let web = Format::all().filter(|format| format.is_for_browsers());
        Self { rows: web.fold(self.rows, |rows, format| rows | 1 << format.0), ..self }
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

/// What a bitmap holds.
pub(crate) struct Contents {
    pub format: Format,
    /// How many images it has: at least one.
    pub count: usize,
    /// The first of them or all, or why each cannot be shown.
    pub images: Vec<Result<Image>>,
}

/// The format that a file is in among those that are off, if any. It is in none that is on.
pub(crate) fn other_format(probe: &Probe) -> Option<Format> {
    let is_off = |format: Format| !format.is_in(probe.options.formats);
    Some(probe_for(probe, is_off).ok()??.format)
}

/// Finds the format of a file and its images, from its headers. Gives `None` if it is not a bitmap.
///
/// An error is a failure to read the source; what is wrong with an image is in its own entry.
pub(crate) fn probe(probe: &Probe) -> Result<Option<Contents>> {
    probe_for(probe, |format| format.is_in(probe.options.formats))
}

fn probe_for(probe: &Probe, is_wanted: impl Fn(Format) -> bool) -> Result<Option<Contents>> {
    let formats = || Format::all().filter(|&format| is_wanted(format));
    let probes = formats().map(|format| (format, READERS[format.0].probe));
    let searches = formats().filter_map(|format| Some((format, READERS[format.0].search?)));
    for (format, find) in probes.chain(searches.filter(|_| probe.options.search_programs)) {
        let refused = |why| Ok(Some(Contents { format, count: 1, images: vec![Err(why)] }));
        match find(probe).and_then(|found| Ok((found.len(), found.into_images()?))) {
            Err(error) => return probe.overdraft().map_or(Err(error), refused),
            Ok((0, _)) => {}
            Ok((count @ ..=MAX_IMAGES, images)) => {
                return Ok(Some(Contents { format, count, images }));
            }
            Ok(_) => {
                let message = format!("the file holds more images than the limit of {MAX_IMAGES}");
                return refused(Error::OverLimit(message));
            }
        }
    }
    Ok(None)
}
