//! TIFF. Each directory of the main chain is an image, but for reduced copies and masks. A
//! camera's raw file has none.
//!
//! The `tiff` crate refuses palettes, which most old files have. So only the compressions are crates.

mod camera;
mod chunk;
mod cmyk;
mod compressed;
mod compression;
mod directory;
mod fax;
mod jpeg;
mod layout;
mod old_jpeg;
mod page;
mod page_faults;
mod photometric;
mod rows;
mod samples;
mod stored;
mod subsampled;
mod ycbcr;

use std::collections::HashSet;

use self::directory::{Directory, Tag};
use crate::codec::bytes::ByteOrder;
use crate::codec::reader::{Found, Image, MAX_IMAGES, Probe, unsupported};
use crate::error::{Error, Result};

/// The bits of `NewSubfileType` for a reduced copy and for a mask.
const SUBSIDIARY: u32 = 0b101;

/// The most pages, each with some reduced copies.
const MOST_DIRECTORIES: usize = 8 * MAX_IMAGES;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    if probe.head.starts_with(b"II+\0\x08\0\0\0") || probe.head.starts_with(b"MM\0+\0\x08\0\0") {
        return Ok(Found::one(Err(unsupported("BigTIFF", "classic TIFF"))));
    }
    let Some((order, [_, first])) =
        ByteOrder::of_tiff(&probe.head).and_then(|order| Some((order, order.u32s(&probe.head)?)))
    else {
        return Ok(Found::none());
    };
    let mut found = Found::new(probe);
    let mut seen = HashSet::new();
    // The latest page is held back, since damage to the chain after it is noted in it.
    let mut latest: Option<Result<Image>> = None;
    let mut subsidiary = None;
    let mut has_sub_ifds = false;
    let mut next = u64::from(first);
    while next != 0 && found.has_room() {
        if seen.len() == MOST_DIRECTORIES {
            return Err(Error::OverLimit(format!(
                "the file has more directories than the limit of {MOST_DIRECTORIES}"
            )));
        }
        let directory = match seen.insert(next) {
            true => Directory::read(probe, order, next),
            false => Err(Error::Damaged(format!(
                "the chain of directories loops back to offset {next}"
            ))),
        };
        let directory = match (directory, &mut latest) {
            (Ok(directory), _) => directory,
            (Err(error @ Error::Io(_)), _) => return Err(error),
            (Err(_), None) if has_sub_ifds => break,
            (Err(error), None) => return Ok(Found::one(Err(error))),
            (Err(error), Some(page)) => {
                page.iter_mut()
                    .for_each(|page| page.description.damage_after = Some(error.to_string()));
                break;
            }
        };
        if next == u64::from(first) && camera::is_raw(&probe.head, &directory)? {
            return Ok(Found::none());
        }
        next = directory.next;
        has_sub_ifds |= directory.has(Tag::SubIfds);
        // Other data, such as Exif's, has the same structure.
        if !directory.has(Tag::ImageWidth) {
            continue;
        }
        let kind = match directory.number(Tag::NewSubfileType) {
            Err(error @ Error::Io(_)) => return Err(error),
            // No pixel depends on it, so a damaged one is as good as none.
            kind => kind.ok().flatten().unwrap_or(0),
        };
        if kind & SUBSIDIARY == 0 {
            let is_first = latest.is_none();
            found.extend(latest.replace(page::image(probe, &directory, is_first)));
        } else {
            subsidiary.get_or_insert(directory);
        }
    }
    // The photograph is then in a directory off the main chain, as most makers of cameras have it.
    if has_sub_ifds && latest.is_none() {
        return Ok(Found::none());
    }
    found.extend(latest.or_else(|| subsidiary.map(|only| page::image(probe, &only, true))));
    Ok(found)
}
