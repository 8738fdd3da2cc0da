//! The table of readers, and sets of its rows.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::str::FromStr;

use super::wrappers::{Renaming, Wrapper, compress, gzip, szdd};
use super::{
    amiga_icon, atari, blit, bmp, c_source, face, gif, icon, ilbm, jpeg, mac, pcx, picfile, plan9,
    png, pnm, resources, rfc797, sgi, sprite, starbase, sun_icon, sun_raster, tga, tiff, winhelp,
    xbm, xpm, xwd,
};
use crate::codec::ctext::{self, SEARCH_LIMIT};
use crate::codec::iff::Chunks;
use crate::codec::reader::{Found, Probe};
use crate::error::{Error, Result};
use crate::options::Formats;
use crate::options::Group::{self, All, Any, Default, Legacy};

struct Reader {
    /// The name in `--formats`. The dialects of a format may each have a row under one name.
    name: &'static str,
    /// The smallest group that has it.
    group: Group,
    /// Extensions that a source's name loses in the names of its views.
    extensions: &'static [&'static str],
    method: Method,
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
    /// Whether it is looked for inside a wrapper.
    may_be_wrapped: bool,
    /// Whether it is read from a Mac file's data fork even if the wrappers' own format is off.
    is_from_the_mac: bool,
    /// If the reader may need more than the first 4 KiB to know a file: whether one can start so, and
    /// how long it can then be. Only such a file is unpacked further from a wrapper.
    unproven_start: Option<(MayStart, u64)>,
}

/// How the files of a row are read.
#[derive(Clone, Copy)]
pub(super) enum Method {
    Images(Find),
    /// They hold one other file, compressed. This is given their start.
    Wrapper(Open),
    /// They hold both forks of a Mac file.
    MacFile,
}

pub(super) type Find = fn(&Probe) -> Result<Found>;
type Open = fn(&[u8]) -> Option<Wrapper>;
type MayStart = fn(&Probe) -> bool;

/// A longer wrapper is not unpacked just to give a hint.
const LONGEST_HINTED_WRAPPER: u64 = 1 << 20;
const ANY_LENGTH: u64 = u64::MAX;

impl Reader {
    const fn new(
        name: &'static str,
        group: Group,
        probe: Find,
        extensions: &'static [&'static str],
    ) -> Self {
        Self {
            extensions,
            ..Self::with_method(name, group, Method::Images(probe))
        }
    }

    const fn wrapper(name: &'static str, open: Open) -> Self {
        Self::with_method(name, Any, Method::Wrapper(open)).hinted_up_to(LONGEST_HINTED_WRAPPER)
    }

    const fn mac_file(name: &'static str, extensions: &'static [&'static str]) -> Self {
        Self {
            extensions,
            ..Self::with_method(name, Any, Method::MacFile).hinted_up_to(LONGEST_HINTED_WRAPPER)
        }
    }

    const fn with_method(name: &'static str, group: Group, method: Method) -> Self {
        Self {
            name,
            group,
            extensions: &[],
            method,
            is_for_browsers: false,
            is_container: false,
            is_shown_by_largest: false,
            takes_plan9_palette: false,
            longest_for_a_hint: u64::MAX,
            may_be_wrapped: true,
            is_from_the_mac: false,
            unproven_start: None,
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

    const fn of_the_mac(self) -> Self {
        Self {
            is_from_the_mac: true,
            ..self
        }
    }

    const fn never_wrapped(self) -> Self {
        Self {
            may_be_wrapped: false,
            ..self
        }
    }

    const fn may_start(self, may_start: MayStart, longest: u64) -> Self {
        Self {
            unproven_start: Some((may_start, longest)),
            ..self
        }
    }
}

/// Readers are tried in this order: the default group first, so that no other changes what it
/// reads, and then mostly those with a magic number. A resource fork starts as an icon does, and so
/// comes before that.
#[rustfmt::skip]
const READERS: &[Reader] = &[
    Reader::new("bmp",        Default, bmp::probe,           &["bmp", "dib", "rle"]).may_start(bmp::may_start, ANY_LENGTH),
    Reader::new("starbase",   Default, starbase::probe,      &["starbase", "bmf", "bf"]),
    Reader::new("plan9",      Default, plan9::probe,         &["plan9", "bit"]).with_plan9_palette(),
    Reader::new("sun-icon",   Default, sun_icon::probe,      &[]),
    Reader::new("xbm",        Default, xbm::probe,           &["xbm", "bm"]).may_start(ctext::has_long_comment, SEARCH_LIMIT),
    Reader::new("plan9",      Default, face::probe,          &[]).with_plan9_palette().may_start(ctext::may_start_table, SEARCH_LIMIT),
    Reader::new("bmp",        Default, bmp::windows2::probe, &[]).may_start(bmp::windows2::may_start, ANY_LENGTH),
    Reader::new("rfc797",     Default, rfc797::probe,        &["rfc797"]).may_start(rfc797::may_start, ANY_LENGTH),
    Reader::new("sun-raster", Legacy,  sun_raster::probe,    &["ras", "rast", "rs", "sun", "im1", "im8", "im24", "im32"]),
    Reader::new("os2-icon",   Legacy,  icon::os2::probe,     &["ico", "ptr"]),
    Reader::wrapper("gzip",     gzip::open),
    Reader::wrapper("compress", compress::open),
    Reader::wrapper("szdd",     szdd::open),
    Reader::mac_file("mac-resources",                  &["rsrc"]).container(),
    Reader::new("mac-resources", Any,  mac::fork::probe,     &["rsrc"]).container().may_start(mac::fork::may_start, ANY_LENGTH),
    Reader::new("pict",       Any,     mac::pict::probe,     &["pict", "pct", "pic"]).of_the_mac().may_start(mac::pict::may_start, ANY_LENGTH),
    Reader::new("ico",        Legacy,  icon::windows::probe, &["ico", "cur"]).may_start(icon::windows::may_start, ANY_LENGTH),
    Reader::new("xwd",        Legacy,  xwd::probe,           &["xwd"]),
    Reader::new("picfile",    Legacy,  picfile::probe,       &["pic"]),
    Reader::new("xpm",        Legacy,  xpm::probe,           &["xpm", "pm"]).may_start(xpm::may_start, SEARCH_LIMIT),
    Reader::new("blit",       Legacy,  blit::text::probe,    &[]).may_start(ctext::may_start_table, SEARCH_LIMIT),
    Reader::new("blit",       Legacy,  blit::bitfile::probe, &[]).may_start(blit::bitfile::may_start, ANY_LENGTH),
    Reader::new("png",        All,     png::read::probe,     &["png"]).for_browsers(),
    Reader::new("jpeg",       All,     jpeg::probe,          &["jpg", "jpeg", "jpe", "jfif"]).for_browsers(),
    Reader::new("pnm",        All,     pnm::read::probe,     &["pnm", "pbm", "pgm", "ppm"]).may_start(pnm::read::may_start, ANY_LENGTH),
    Reader::new("gif",        Any,     gif::probe,           &["gif"]).for_browsers(),
    Reader::new("tiff",       Any,     tiff::probe,          &["tif", "tiff"]),
    Reader::new("ilbm",       Any,     ilbm::probe,          &["iff", "lbm", "ilbm", "ham", "anim"]).may_start(is_iff_picture, ANY_LENGTH),
    Reader::new("amiga-icon", Any,     amiga_icon::probe,    &["info"]),
    Reader::new("resources",  Any,     resources::probe,     &[]).container().may_start(resources::may_start, ANY_LENGTH),
    Reader::new("winhelp",    Any,     winhelp::probe,       &["hlp", "shg", "mrb"]).container().shown_by_largest().may_start(winhelp::may_start, ANY_LENGTH),
    Reader::new("sgi",        Any,     sgi::probe,           &["sgi", "rgb", "rgba", "bw"]),
    Reader::new("pcx",        Any,     pcx::probe,           &["pcx", "dcx"]),
    Reader::new("riscos-sprite", Any,  sprite::probe,        &["spr"]),
    Reader::new("neochrome",  Any,     atari::neochrome::probe, &["neo"]).may_start(atari::neochrome::may_start, atari::LONGEST),
    Reader::new("degas",      Any,     atari::degas::probe,  &atari::degas::EXTENSIONS).may_start(atari::degas::may_start, atari::LONGEST),
    Reader::new("tga",        Any,     tga::probe,           &["tga"]).may_start(tga::may_start, ANY_LENGTH),
    Reader::new("c-source",   Any,     c_source::probe,      &[]).container().hinted_up_to(c_source::SHORT).never_wrapped(),
    Reader::new("macpaint",   Any,     mac::paint::probe,    &["mac", "pntg", "pnt"]).of_the_mac().may_start(mac::paint::may_start, mac::paint::LONGEST),
];

/// Any number of chunks may come before those that make it one.
fn is_iff_picture(start: &Probe) -> bool {
    let form = Chunks::of_form(start, &start.head, 0);
    matches!(form, Some((b"ILBM" | b"PBM " | b"ANIM", _)))
}

/// The name in `--formats` for those that browsers show.
const WEB: &str = "web";
/// The name for those whose files are something else, with pictures inside.
const CONTAINERS: &str = "containers";

/// In [`Formats::rows`]: the formats that browsers show are read too, but not inside a wrapper.
const FOR_BROWSERS: u64 = 1 << 63;
const _: () = assert!(READERS.len() < 64);

/// A format that is read, and the wrapper that a file of it is in.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    row: u8,
    /// The row of the wrapper.
    wrapper: Option<u8>,
    renaming: Renaming,
}

impl Format {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..READERS.len() as u8).map(|row| Self {
            row,
            wrapper: None,
            renaming: Renaming::Same,
        })
    }

    /// The format of the default group whose files commonly have this extension.
    pub fn of_extension(extension: &[u8]) -> Option<Self> {
        Self::all().find(|format| format.group() == Default && format.lists(extension))
    }

    pub(super) fn named(name: &str) -> impl Iterator<Item = Self> {
        Self::all().filter(move |format| format.name().eq_ignore_ascii_case(name))
    }

    pub(super) fn inside(self, wrapper: Self, renaming: Renaming) -> Self {
        Self {
            wrapper: Some(wrapper.row),
            renaming,
            ..self
        }
    }

    fn reader(self) -> &'static Reader {
        &READERS[usize::from(self.row)]
    }

    /// The name in `--formats`.
    pub fn name(self) -> &'static str {
        self.reader().name
    }

    /// The smallest group that has the format, and its wrapper.
    pub fn group(self) -> Group {
        let outermost = &READERS[usize::from(self.wrapper.unwrap_or(self.row))];
        self.reader().group.max(outermost.group)
    }

    /// Whether the bytes of the source are not themselves a file of the format.
    pub fn is_wrapped(self) -> bool {
        self.wrapper.is_some()
    }

    /// The name that the views of a source are named after: that of the file in its wrapper.
    pub fn inner_name(self, source: &OsStr) -> Cow<'_, OsStr> {
        self.renaming.apply(source)
    }

    /// Whether a source in this format loses `extension` in the names of its views.
    pub fn drops(self, extension: &[u8]) -> bool {
        self.lists(extension) || Self::of_extension(extension).is_some()
    }

    fn lists(self, extension: &[u8]) -> bool {
        let known = self.reader().extensions;
        known
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known.as_bytes()))
    }

    /// Whether browsers show the source as it is.
    pub fn is_for_browsers(self) -> bool {
        self.reader().is_for_browsers && !self.is_wrapped()
    }

    pub fn is_container(self) -> bool {
        self.reader().is_container
    }

    pub fn takes_plan9_palette(self) -> bool {
        self.reader().takes_plan9_palette
    }

    pub(super) fn method(self) -> Method {
        self.reader().method
    }

    pub(super) fn is_shown_by_largest(self) -> bool {
        self.reader().is_shown_by_largest
    }

    pub(super) fn may_be_wrapped(self) -> bool {
        self.reader().may_be_wrapped
    }

    pub(super) fn longest_for_a_hint(self) -> u64 {
        self.reader().longest_for_a_hint
    }

    /// How long a file of the format can be that begins as `start`, if any can that its reader does
    /// not know by that alone.
    pub(super) fn longest_after(self, start: &Probe) -> Option<u64> {
        let (may_start, longest) = self.reader().unproven_start?;
        may_start(start).then_some(longest)
    }

    /// Whether it is on, and so is its wrapper.
    #[inline]
    pub fn is_in(self, formats: Formats) -> bool {
        match self.wrapper {
            Some(wrapper) => {
                let is_mac_file = matches!(READERS[usize::from(wrapper)].method, Method::MacFile);
                let is_opened =
                    formats.has(wrapper) || (is_mac_file && self.reader().is_from_the_mac);
                is_opened && formats.has(self.row)
            }
            None if formats.rows & FOR_BROWSERS != 0 && self.is_for_browsers() => true,
            None => formats.has(self.row),
        }
    }
}

impl Formats {
    /// These, and the files that browsers show.
    pub(crate) fn with_web(self) -> Self {
        Self {
            rows: self.rows | FOR_BROWSERS,
            ..self
        }
    }

    #[inline]
    fn has(self, row: u8) -> bool {
        Some(READERS[usize::from(row)].group) <= self.group || self.rows & 1 << row != 0
    }
}

fn rows(formats: impl Iterator<Item = Format>) -> u64 {
    formats.fold(0, |rows, format| rows | 1 << format.row)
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
                None if name.eq_ignore_ascii_case(WEB) => {
                    rows(Format::all().filter(|format| format.is_for_browsers()))
                }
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
