//! The files that would be pictures under another `--formats`.

use std::collections::BTreeSet;
use std::ffi::OsStr;

use crate::codec::reader::{Extent, Probe};
use crate::error::Result;
use crate::formats::{self, Format};
use crate::options::{Group, Options};
use crate::source::Source;
use crate::view::Document;

#[derive(Clone, Default)]
pub(crate) struct FormatsOff {
    pub files: u64,
    pub names: BTreeSet<&'static str>,
    /// The smallest group that has all of them.
    pub group: Option<Group>,
}

impl FormatsOff {
    /// Whether to look for them. Whoever has given `--formats` knows of it.
    pub fn are_wanted(options: &Options) -> bool {
        options.formats.group.is_some()
    }

    pub fn add(&mut self, format: Format) {
        self.files += 1;
        self.names.insert(format.name());
        self.group = self.group.max(Some(format.group()));
    }

    /// Names the `--formats` that would do `what` to them, if there are any.
    pub fn advice(&self, what: &str) -> Option<String> {
        let group = self.group?.name();
        let files = self.files;
        let names = Vec::from_iter(self.names.iter().copied()).join(", ");
        Some(format!(
            "--formats {group} would {what} {files} more ({names})"
        ))
    }

    pub fn join(&mut self, other: &Self) {
        self.files += other.files;
        self.names.extend(&other.names);
        self.group = self.group.max(other.group);
    }
}

/// What the headers of a file show.
pub(crate) enum FileKind {
    Bitmap(Document),
    FormatOff(Format),
    Other,
}

impl FileKind {
    /// All formats share one probe, so a format that is off seldom costs another read.
    pub fn of(source: &dyn Source, name: &OsStr, options: &Options) -> Result<Self> {
        let probe = Probe::new(source, name, options, Extent::First)?;
        Ok(match Document::of(&probe)? {
            Some(document) => Self::Bitmap(document),
            None if FormatsOff::are_wanted(options) => {
                formats::other_format(&probe).map_or(Self::Other, Self::FormatOff)
            }
            None => Self::Other,
        })
    }

    pub fn is_no_bitmap(&self) -> bool {
        !matches!(self, Self::Bitmap(_))
    }
}
