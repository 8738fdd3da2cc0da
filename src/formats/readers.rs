//! The table of readers, and recognising a file by it.

use std::str::FromStr;

use super::{
    amiga_icon, atari, blit, bmp, c_source, face, gif, icon, ilbm, jpeg, pcx, picfile, plan9, png,
    pnm, resources, rfc797, sgi, starbase, sun_icon, sun_raster, tga, tiff, xbm, xpm, xwd,
};
use crate::codec::reader::{Extent, Found, Numbered, Probe};
use crate::error::{Error, Result};
use crate::options::Formats;
use crate::options::Group::{self, All, Any, Default, Legacy};
use crate::source::Source;

struct Reader {
    /// The name in `--formats`. The dialects of a format may each have a row under one name.
    name: &'static str,
    /// The smallest group that has it.
    group: Group,
    /// Extensions that a source's name loses in the names of its views.
    extensions: &'static [&'static str],
    probe: Find,
    /// Whether browsers show it, so that a gallery can pass it through.
    is_for_browsers: bool,
    /// Whether its files are something else, with pictures inside.
    is_container: bool,
    /// Whether a gallery shows a file's largest image, and not its first.
    is_shown_by_largest: bool,
    /// Whether `--plan9-palette` changes how it is read.
    takes_plan9_palette: bool,
    /// In a longer file it is not looked for just to give a hint, since that reads the file through.
    longest_for_a_hint: u64,
}

type Find = fn(&Probe) -> Result<Found>;

impl Reader {
    const fn new(
        name: &'static str,
        group: Group,
        probe: Find,
        extensions: &'static [&'static str],
    ) -> Self {
        Self {
            name,
            group,
            extensions,
            probe,
            is_for_browsers: false,
            is_container: false,
            is_shown_by_largest: false,
            takes_plan9_palette: false,
            longest_for_a_hint: u64::MAX,
        }
    }

    const fn for_browsers(self) -> Self {
        Self {
            is_for_browsers: true,
            ..self
        }
    }

    const fn container(self) -> Self {
        Self {
            is_container: true,
            ..self
        }
    }

    const fn shown_by_largest(self) -> Self {
        Self {
            is_shown_by_largest: true,
            ..self
        }
    }

    const fn with_plan9_palette(self) -> Self {
        Self {
            takes_plan9_palette: true,
            ..self
        }
    }

    const fn hinted_up_to(self, len: u64) -> Self {
        Self {
            longest_for_a_hint: len,
            ..self
        }
    }
}

/// Readers are tried in this order: the default group first, so that no other changes what it
/// reads, and within a group those with a magic number first.
#[rustfmt::skip]
const READERS: &[Reader] = &[
    Reader::new("bmp",        Default, bmp::probe,           &["bmp", "dib", "rle"]),
    Reader::new("starbase",   Default, starbase::probe,      &["starbase", "bmf", "bf"]),
    Reader::new("plan9",      Default, plan9::probe,         &["plan9", "bit"]).with_plan9_palette(),
    Reader::new("sun-icon",   Default, sun_icon::probe,      &[]),
    Reader::new("xbm",        Default, xbm::probe,           &["xbm", "bm"]),
    Reader::new("plan9",      Default, face::probe,          &[]).with_plan9_palette(),
    Reader::new("bmp",        Default, bmp::windows2::probe, &[]),
    Reader::new("rfc797",     Default, rfc797::probe,        &["rfc797"]),
    Reader::new("sun-raster", Legacy,  sun_raster::probe,    &["ras", "rast", "rs", "sun", "im1", "im8", "im24", "im32"]),
    Reader::new("os2-icon",   Legacy,  icon::os2::probe,     &["ico", "ptr"]),
    Reader::new("ico",        Legacy,  icon::windows::probe, &["ico", "cur"]),
    Reader::new("xwd",        Legacy,  xwd::probe,           &["xwd"]),
    Reader::new("picfile",    Legacy,  picfile::probe,       &["pic"]),
    Reader::new("xpm",        Legacy,  xpm::probe,           &["xpm", "pm"]),
    Reader::new("blit",       Legacy,  blit::text::probe,    &[]),
    Reader::new("blit",       Legacy,  blit::bitfile::probe, &[]),
    Reader::new("png",        All,     png::read::probe,     &["png"]).for_browsers(),
    Reader::new("jpeg",       All,     jpeg::probe,          &["jpg", "jpeg", "jpe", "jfif"]).for_browsers(),
    Reader::new("pnm",        All,     pnm::read::probe,     &["pnm", "pbm", "pgm", "ppm"]),
    Reader::new("gif",        Any,     gif::probe,           &["gif"]).for_browsers(),
    Reader::new("tiff",       Any,     tiff::probe,          &["tif", "tiff"]),
    Reader::new("ilbm",       Any,     ilbm::probe,          &["iff", "lbm", "ilbm", "ham"]),
    Reader::new("amiga-icon", Any,     amiga_icon::probe,    &["info"]),
    Reader::new("resources",  Any,     resources::probe,     &[]).container(),
    Reader::new("sgi",        Any,     sgi::probe,           &["sgi", "rgb", "rgba", "bw"]),
    Reader::new("pcx",        Any,     pcx::probe,           &["pcx", "dcx"]),
    Reader::new("neochrome",  Any,     atari::neochrome::probe, &["neo"]),
    Reader::new("degas",      Any,     atari::degas::probe,  &atari::degas::EXTENSIONS),
    Reader::new("tga",        Any,     tga::probe,           &["tga"]),
    Reader::new("c-source",   Any,     c_source::probe,      &[]).container().hinted_up_to(c_source::SHORT),
];

/// The name in `--formats` for those that browsers show.
const WEB: &str = "web";
/// The name for those whose files are something else, with pictures inside.
const CONTAINERS: &str = "containers";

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

    fn named(name: &str) -> impl Iterator<Item = Self> {
        Self::all().filter(move |format| format.name().eq_ignore_ascii_case(name))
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
        known
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known.as_bytes()))
    }

    pub fn is_for_browsers(self) -> bool {
        READERS[self.0].is_for_browsers
    }

    pub fn is_container(self) -> bool {
        READERS[self.0].is_container
    }

    pub fn takes_plan9_palette(self) -> bool {
        READERS[self.0].takes_plan9_palette
    }

    pub fn is_in(self, formats: Formats) -> bool {
        Some(self.group()) <= formats.group || formats.rows & 1 << self.0 != 0
    }
}

impl Formats {
    /// These, and the formats that browsers show.
    pub(crate) fn with_web(self) -> Self {
        Self {
            rows: self.rows | rows(Format::all().filter(|format| format.is_for_browsers())),
            ..self
        }
    }
}

fn rows(formats: impl Iterator<Item = Format>) -> u64 {
    formats.fold(0, |rows, format| rows | 1 << format.0)
}

impl FromStr for Formats {
    type Err = Error;

    /// A colon or a plus may separate the names where a comma would end a mount option. A list that
    /// starts by taking something out starts from the default.
    fn from_str(list: &str) -> Result<Self> {
        let up_to = |group| rows(Format::all().filter(|format| format.group() <= group));
        let mut chosen = if list.trim_start().starts_with('-') {
            up_to(Default)
        } else {
            0
        };
        for item in list.split([',', ':', '+']).map(str::trim) {
            let name = item.strip_prefix('-').unwrap_or(item);
            let named = match Group::ALL
                .into_iter()
                .find(|group| group.name().eq_ignore_ascii_case(name))
            {
                Some(group) => up_to(group),
                None if name.eq_ignore_ascii_case(WEB) => Self::DEFAULT.with_web().rows,
                None if name.eq_ignore_ascii_case(CONTAINERS) => {
                    rows(Format::all().filter(|format| format.is_container()))
                }
                None => Some(rows(Format::named(name)))
                    .filter(|&rows| rows != 0)
                    .ok_or_else(|| unknown_format(name))?,
            };
            chosen = if name == item {
                chosen | named
            } else {
                chosen & !named
            };
        }
        Ok(Self {
            group: None,
            rows: chosen,
        })
    }
}

fn unknown_format(name: &str) -> Error {
    let mut known = [&Group::ALL.map(Group::name)[..], &[WEB, CONTAINERS]].concat();
    for format in Format::all() {
        if !known.contains(&format.name()) {
            known.push(format.name());
        }
    }
    Error::Unsupported(format!(
        "{name:?} is not a format; expected one of {}",
        known.join(", ")
    ))
}

/// What a bitmap holds.
pub(crate) struct Recognition {
    pub format: Format,
    /// How many images it has: at least one.
    pub count: usize,
    /// The image that stands for the file in a gallery.
    pub cover: usize,
    /// In order: the first, those of the probe's extent, and perhaps others.
    pub images: Vec<Numbered>,
}

impl Recognition {
    /// Gives `None` if nothing was found.
    fn of(format: Format, found: Found, probe: &Probe) -> Result<Option<Self>> {
        let count = found.len();
        let cover = match READERS[format.0].is_shown_by_largest {
            true => found.largest(),
            false => 0,
        };
        let images = found.into_images(probe)?;
        Ok((count > 0).then_some(Self {
            format,
            count,
            cover,
            images,
        }))
    }

    /// A file that is over a limit counts as one image, which is that error. So is each image of a
    /// group: a listing may have counted them without describing them.
    fn refused(format: Format, extent: Extent, why: &Error) -> Self {
        let further = if let Extent::Group(_) = extent {
            extent.indices()
        } else {
            0..0
        };
        let indices = std::iter::once(0).chain(further.start.max(1)..further.end);
        let images = indices
            .map(|index| Numbered {
                index,
                image: Err(why.clone()),
            })
            .collect();
        Self {
            format,
            count: 1,
            cover: 0,
            images,
        }
    }
}

/// The format that a file is in among those that are off, if any. It is in none that is on. A long
/// text is not read to its end just for this.
pub(crate) fn other_format(probe: &Probe) -> Option<Format> {
    let is_costly = |format: Format| probe.len() > READERS[format.0].longest_for_a_hint;
    let is_off = |format: Format| !format.is_in(probe.options.formats) && !is_costly(format);
    Some(probe_for(probe, is_off).ok()??.format)
}

/// Finds the format of a file and its images, from its headers. Gives `None` if it is not a bitmap.
///
/// An error is a failure to read the source; what is wrong with an image is in its own entry.
pub(crate) fn probe(probe: &Probe) -> Result<Option<Recognition>> {
    probe_for(probe, |format| format.is_in(probe.options.formats))
}

fn probe_for(probe: &Probe, is_wanted: impl Fn(Format) -> bool) -> Result<Option<Recognition>> {
    let probes = Format::all()
        .filter(|&format| is_wanted(format))
        .map(|format| (format, READERS[format.0].probe));
    // Without `c-source`, this option searches programs for the formats that are on.
    let searches = if probe.options.search_programs {
        &c_source::SEARCHES[..]
    } else {
        &[]
    };
    let searches = searches.iter().filter_map(|search| {
        Some((
            Format::named(search.format).find(|&format| is_wanted(format))?,
            search.search,
        ))
    });
    for (format, find) in probes.chain(searches) {
        let found = find(probe).and_then(|found| Recognition::of(format, found, probe));
        match probe.check_budget().and(found) {
            Ok(None) => {}
            Ok(recognition) => return Ok(recognition),
            Err(why @ Error::OverLimit(_)) => {
                return Ok(Some(Recognition::refused(format, probe.extent, &why)));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}
