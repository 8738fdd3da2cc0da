//! The bitmaps in the help files of Windows 3 and 95, and in the SHG and MRB files that went into them.
//!
//! A help file is a small filesystem. Those of its files that are named as bitmaps are sets of
//! pictures, and an SHG or MRB file is one such set. Topics only refer to them, and are not read.

mod directory;
mod packing;
mod picture;
mod set;

use std::ops::Range;

use self::set::PictureHeader;
use crate::codec::reader::{Found, Image, Probe, explained};
use crate::error::{Error, Result};
use crate::source::Source;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let mut found = Found::new(probe);
    if set::starts_loose_file(probe)? {
        add_set(probe, None, 0..probe.len(), &mut found)?;
        return Ok(found);
    }
    for entry in directory::picture_sets(probe)? {
        if !found.has_room() {
            break;
        }
        let bytes = directory::internal_file(probe, entry.offset)?;
        let bytes = bytes.unwrap_or(entry.offset..entry.offset);
        add_set(probe, Some(&entry.name), bytes, &mut found)?;
    }
    Ok(found)
}

pub(super) fn may_start(start: &Probe) -> bool {
    start.head.starts_with(directory::MAGIC) || set::first_offset(&start.head).is_some()
}

fn add_set(probe: &Probe, name: Option<&str>, bytes: Range<u64>, found: &mut Found) -> Result<()> {
    match set::bitmaps(probe, bytes.clone()) {
        Ok(headers) => {
            let image =
                |header: PictureHeader| named(name, picture::image(probe, &header, bytes.end));
            found.extend(headers.into_iter().map(image));
        }
        Err(damage @ Error::Damaged(_)) => found.push(named(name, Err(damage))),
        Err(error) => return Err(error),
    }
    Ok(())
}

/// Gives an image, and what is wrong with it, the name of its set.
fn named(name: Option<&str>, image: Result<Image>) -> Result<Image> {
    let Some(name) = name else {
        return image;
    };
    let explain = |cause: &str| format!("{name}: {cause}");
    let mut image = image.map_err(|error| explained(error, explain))?;
    image.damage = image.damage.as_deref().map(explain);
    image.description.fields.insert(0, ("name", name.into()));
    Ok(image)
}
