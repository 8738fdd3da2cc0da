//! Trying readers on a file, or on what a wrapper holds.

use crate::codec::packed::{self, Packed};
use crate::codec::reader::{Found, Probe};
use crate::error::{Error, Result};
use crate::formats::readers::{Find, Format, Method};
use crate::formats::wrappers::Renaming;
use crate::source::Source;

/// A file that a reader has taken for its own.
pub(super) struct Match {
    pub format: Format,
    /// At least one image, or the limit that the whole file is over.
    pub found: Result<Found>,
    /// What has to be unpacked for the decoders, if they do not read the file itself.
    pub packed: Option<Packed>,
}

impl Match {
    /// What a reader's `outcome` comes to. A budget that is spent counts, whatever it has made of that.
    pub fn of(probe: &Probe, format: Format, outcome: Result<Found>) -> Result<Option<Self>> {
        match probe.check_budget().and(outcome) {
            Ok(found) if found.is_empty() => Ok(None),
            found @ (Ok(_) | Err(Error::OverLimit(_))) => Ok(Some(Self {
                format,
                found,
                packed: None,
            })),
            Err(error) => Err(error),
        }
    }
}

/// Which formats are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    On,
    /// To give a hint.
    Off,
}

#[derive(Clone, Copy)]
pub(super) struct Search {
    wanted: Wanted,
    /// The wrapper that is being looked into.
    wrapper: Option<(Format, Renaming)>,
}

impl Search {
    pub fn new(wanted: Wanted) -> Self {
        Self {
            wanted,
            wrapper: None,
        }
    }

    /// The search inside a wrapper, unless no format is wanted there.
    pub fn inside(self, probe: &Probe, wrapper: Format, renaming: Renaming) -> Option<Self> {
        let inner = Self {
            wrapper: Some((wrapper, renaming)),
            ..self
        };
        let is_worthwhile = match self.wanted {
            Wanted::On => Format::all().any(|format| inner.wants(probe, format)),
            Wanted::Off => probe.len() <= wrapper.longest_for_a_hint(),
        };
        is_worthwhile.then_some(inner)
    }

    /// The format of a file that the reader of `format` takes here.
    fn placed(self, format: Format) -> Format {
        self.wrapper.map_or(format, |(wrapper, renaming)| {
            format.inside(wrapper, renaming)
        })
    }

    #[inline]
    pub fn wants(self, probe: &Probe, format: Format) -> bool {
        let is_on = self.placed(format).is_in(probe.options.formats);
        match self.wanted {
            _ if self.wrapper.is_some() && !format.may_be_wrapped() => false,
            Wanted::On => is_on,
            Wanted::Off => !is_on && probe.len() <= format.longest_for_a_hint(),
        }
    }

    /// Runs `find` if its format is wanted.
    #[inline]
    pub fn try_reader(self, probe: &Probe, format: Format, find: Find) -> Result<Option<Match>> {
        if !self.wants(probe, format) {
            return Ok(None);
        }
        Match::of(probe, self.placed(format), find(probe))
    }

    /// Tries all readers but those of wrappers.
    pub fn try_readers(self, probe: &Probe) -> Result<Option<Match>> {
        for format in Format::all() {
            if let Method::Images(find) = format.method()
                && let Some(matched) = self.try_reader(probe, format, find)?
            {
                return Ok(Some(matched));
            }
        }
        Ok(None)
    }

    /// How long a picture can be that begins as `start` does, which is a probe of only the first
    /// bytes of a file. Gives `None` if no picture begins so.
    pub fn longest_picture_after(self, start: &Probe) -> Result<Option<u64>> {
        if self.try_readers(start)?.is_some() {
            return Ok(Some(packed::LONGEST));
        }
        let wanted = Format::all().filter(|&format| self.wants(start, format));
        let longest = wanted
            .filter_map(|format| format.longest_after(start))
            .max();
        Ok(longest.map(|len| len.min(packed::LONGEST)))
    }
}
