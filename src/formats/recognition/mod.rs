//! Recognising a file by the table of readers, and what a wrapper holds by the same table.

mod compressed;
mod mac_file;
mod outcome;
mod search;

pub(crate) use self::outcome::Recognition;
use self::search::{Match, Search, Wanted};
use super::c_source;
use super::readers::{Format, Method};
use crate::codec::reader::Probe;
use crate::error::Result;

/// Finds the format of a file and its images, from its headers. Gives `None` if it is not a bitmap.
///
/// An error is a failure to read the source; what is wrong with an image is in its own entry.
pub(crate) fn probe(probe: &Probe) -> Result<Option<Recognition>> {
    let matched = find(probe, Search::new(Wanted::On))?;
    matched
        .map(|matched| Recognition::of(matched, probe))
        .transpose()
}

/// The format that a file is in among those that are off, if any. It is in none that is on. A long
/// file is not read to its end just for this.
pub(crate) fn other_format(probe: &Probe) -> Option<Format> {
    Some(find(probe, Search::new(Wanted::Off)).ok()??.format)
}

fn find(probe: &Probe, search: Search) -> Result<Option<Match>> {
    for format in Format::all() {
        let matched = match format.method() {
            Method::Images(find) => search.try_reader(probe, format, find)?,
            Method::Wrapper(open) => match open(&probe.head) {
                Some(wrapper) => compressed::find(probe, search, format, wrapper)?,
                None => None,
            },
            Method::MacFile => mac_file::find(probe, search, format)?,
        };
        if matched.is_some() {
            return Ok(matched);
        }
    }
    if probe.options.search_programs {
        return find_in_program(probe, search);
    }
    Ok(None)
}

/// Without `c-source`, an option searches programs for the formats that are on.
fn find_in_program(probe: &Probe, search: Search) -> Result<Option<Match>> {
    for in_program in &c_source::SEARCHES {
        let Some(format) = Format::named(in_program.format).next() else {
            continue;
        };
        if let Some(matched) = search.try_reader(probe, format, in_program.search)? {
            return Ok(Some(matched));
        }
    }
    Ok(None)
}
