//! The pictures in both forks of a Mac file: first those of the data fork, which is recognised as any
//! file is, and then those of the resource fork, which are mostly its icon and its preview.

use std::ffi::OsString;
use std::sync::Arc;

use super::search::{Match, Search};
use crate::codec::packed::{self, Inner, Stop};
use crate::codec::reader::{Found, HEAD_LEN, Probe};
use crate::codec::region::{RegionReader, Span, image_within};
use crate::error::Result;
use crate::formats::mac::file::MacFile;
use crate::formats::mac::{binhex, fork, paint};
use crate::formats::readers::Format;
use crate::formats::wrappers::Renaming;
use crate::source::Source;

/// `format` is that of the wrappers, and of a file that has images only in its resource fork.
pub(super) fn find(probe: &Probe, search: Search, format: Format) -> Result<Option<Match>> {
    let Some(in_data_fork) = search.inside(probe, format, Renaming::Same) else {
        return Ok(None);
    };
    let forks = ForkSearch {
        format,
        in_data_fork,
        wants_resources: search.wants(probe, format),
    };
    match forks.in_any_wrapper(probe) {
        Err(error) => Match::of(probe, format, Err(error)),
        matched => matched,
    }
}

struct ForkSearch {
    format: Format,
    in_data_fork: Search,
    wants_resources: bool,
}

impl ForkSearch {
    fn in_any_wrapper(&self, probe: &Probe) -> Result<Option<Match>> {
        match MacFile::open(probe)? {
            Some(file) => self.in_forks(probe, &file),
            None if binhex::is_announced(&probe.head) => self.in_binhex(probe),
            None => Ok(None),
        }
    }

    fn in_binhex(&self, probe: &Probe) -> Result<Option<Match>> {
        let start_len = binhex::LONGEST_HEADER + HEAD_LEN;
        let mut inner = Inner::unpack(probe, binhex::unpack, start_len as u64)?;
        let Some(file) = binhex::parse(&inner.bytes.read_vec(0, binhex::LONGEST_HEADER)?) else {
            return Ok(None);
        };
        if let Stop::AtLimit = inner.stop {
            if !self.may_have_images(&probe.nested(&inner.bytes, probe.name)?, &file)? {
                return Ok(None);
            }
            inner = Inner::unpack(probe, binhex::unpack, packed::LONGEST + 1)?;
        }
        let unpacked = probe.nested(&inner.bytes, probe.name)?;
        let Some(mut matched) = self.in_forks(&unpacked, &file)? else {
            return Ok(None);
        };
        matched.packed = Some(inner.packed());
        if let Stop::AtLimit = inner.stop {
            matched.found = Err(packed::too_long());
        }
        if let Ok(found) = &mut matched.found {
            // Going through what has been unpacked once more costs no more than that did.
            let notes = binhex::crc_notes(&inner.bytes, &file)?;
            found.adjust(|image| {
                let mut image = image?;
                image.description.notes.extend_from_slice(&notes);
                Ok(image)
            });
        }
        Ok(Some(matched))
    }

    /// As far as the `start` of the file tells.
    fn may_have_images(&self, start: &Probe, file: &MacFile) -> Result<bool> {
        if file.is_painting() || (self.wants_resources && !file.resource_fork.is_empty()) {
            return Ok(true);
        }
        let longest = with_data_fork(start, file, |fork| {
            self.in_data_fork.longest_picture_after(fork)
        })?;
        let len = file.data_fork.end - file.data_fork.start;
        Ok(longest.is_some_and(|longest| len <= longest || longest == packed::LONGEST))
    }

    fn in_forks(&self, probe: &Probe, file: &MacFile) -> Result<Option<Match>> {
        let (format, mut found) = match self.data_fork(probe, file)? {
            Some(Match {
                format,
                found: Ok(found),
                ..
            }) => (format, found.continued(probe)),
            Some(refused) => return Ok(Some(refused)),
            None => (self.format, Found::new(probe)),
        };
        if self.wants_resources {
            fork::add_images(probe, file.resource_fork.clone(), &mut found)?;
        }
        found.adjust(|image| {
            let mut image = image?;
            file.describe(&mut image.description);
            Ok(image)
        });
        Match::of(probe, format, Ok(found))
    }

    fn data_fork(&self, probe: &Probe, file: &MacFile) -> Result<Option<Match>> {
        let span = data_span(probe, file);
        if span.is_empty() {
            return Ok(None);
        }
        let search = self.in_data_fork;
        let painting = Format::named(paint::FORMAT).next();
        let mut matched = with_data_fork(probe, file, |fork| match painting {
            Some(format) if file.is_painting() => search.try_reader(fork, format, paint::unproven),
            _ => search.try_readers(fork),
        })?;
        if let Some(Match {
            found: Ok(found), ..
        }) = &mut matched
        {
            let region = Arc::new(span);
            found.adjust(|image| Ok(image_within(Arc::clone(&region) as _, image?)));
        }
        Ok(matched)
    }
}

fn data_span(probe: &Probe, file: &MacFile) -> Span {
    let fork = &file.data_fork;
    Span::new(probe, fork.start, fork.end - fork.start)
}

/// Gives `look` a probe of the data fork, under the file's own name if the wrapper has that.
fn with_data_fork<T>(
    probe: &Probe,
    file: &MacFile,
    look: impl FnOnce(&Probe) -> Result<T>,
) -> Result<T> {
    let span = data_span(probe, file);
    let reader = RegionReader::new(&span, probe.input());
    let name = file.name().map(OsString::from);
    look(&probe.nested(&reader, name.as_deref().unwrap_or(probe.name))?)
}
