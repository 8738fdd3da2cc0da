//! Amiga Workbench icons. Each later kind of image was added behind the earlier ones: planar images,
//! then NewIcons among the tool types, then colour icons in an IFF form. Only the newest counts.

mod colour_icon;
mod indexed;
mod new_icon;
mod planar;

use std::io;

use self::new_icon::NewIcon;
use self::planar::Planar;
use crate::codec::bytes::be32;
use crate::codec::reader::{Found, Image, Probe, header_cut_short};
use crate::error::{Error, Result};
use crate::image::Value;
use crate::source::{Cursor, Source};

const MAGIC: [u8; 4] = [0xe3, 0x10, 0, 1];
const HEADER_LEN: usize = 78;
const TYPES: [&str; 8] = [
    "disk", "drawer", "tool", "project", "garbage", "device", "kick", "appicon",
];

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    if !probe.head.starts_with(&MAGIC) {
        return Ok(Found::none());
    }
    let Some(header) = probe.head.first_chunk::<HEADER_LEN>() else {
        return Ok(Found::one(Err(header_cut_short(
            "header",
            0,
            HEADER_LEN,
            probe.head.len(),
        ))));
    };
    let mut found = Found::new(probe);
    for (mut image, state) in images(probe, header)?
        .into_iter()
        .zip(["normal", "selected"])
    {
        if let Ok(Image { description, .. }) = &mut image {
            description.field("state", state);
            description.field(
                "do_Type",
                Value::named(
                    header[48],
                    TYPES
                        .get(usize::from(header[48].wrapping_sub(1)))
                        .unwrap_or(&"unknown"),
                ),
            );
        }
        found.push(image);
    }
    Ok(found)
}

/// `header` is a `DiskObject`, whose pointers only say which parts follow it.
fn images(probe: &Probe, header: &[u8; HEADER_LEN]) -> Result<Vec<Result<Image>>> {
    let has = |pointer: usize| be32(header, pointer) != 0;
    let revision = header[47];
    let mut cursor = Cursor::new(probe, HEADER_LEN as u64 + if has(66) { 56 } else { 0 });
    let mut planar = Vec::new();
    for _ in [22, 26].into_iter().filter(|&pointer| has(pointer)) {
        planar.push(Planar::pass(&mut cursor)?.and_then(|planar| planar.image(probe, revision)));
    }
    let mut new_icons = [b"IM1=", b"IM2="].map(NewIcon::new);
    let mut strings = Strings {
        cursor,
        len: probe.len(),
        is_cut: false,
    };
    strings.next_if(has(50))?;
    let count = if has(54) { strings.number()? / 4 } else { 0 };
    for _ in 1..count {
        let Some(tool_type) = strings.next_if(true)? else {
            break;
        };
        new_icons.iter_mut().for_each(|icon| icon.take(tool_type));
    }
    strings.next_if(has(70))?;
    let Strings { cursor, is_cut, .. } = strings;
    let form = cursor.offset() + if has(66) && revision == 1 { 6 } else { 0 };

    let mut images = if is_cut {
        Vec::new()
    } else {
        colour_icon::images(probe, form)?
    };
    if images.is_empty() {
        images.extend(new_icons.iter().map_while(|icon| icon.image(probe)));
    }
    if images.is_empty() {
        images = planar;
    }
    match images.first_mut() {
        Some(Ok(first)) if is_cut => {
            let cause = format!(
                "the icon ends at offset {} within its texts, and a newer image may be cut short with them",
                probe.len()
            );
            first.description.damage_after = Some(cause);
        }
        None => images.push(Err(Error::Damaged("the icon has no image".into()))),
        _ => {}
    }
    Ok(images)
}

/// Texts that each start with their length.
struct Strings<'a> {
    cursor: Cursor<'a>,
    len: u64,
    is_cut: bool,
}

impl Strings<'_> {
    fn number(&mut self) -> io::Result<u32> {
        let bytes = self.cursor.array()?;
        self.is_cut |= bytes.is_none();
        Ok(bytes.map_or(0, u32::from_be_bytes))
    }

    fn next_if(&mut self, is_there: bool) -> io::Result<Option<&[u8]>> {
        /// No text is so long, so the file has lost its way.
        const LONGEST: u64 = 1 << 16;
        let len = if is_there && !self.is_cut {
            u64::from(self.number()?)
        } else {
            return Ok(None);
        };
        self.is_cut |= len > LONGEST || self.cursor.offset() + len > self.len;
        if self.is_cut {
            Ok(None)
        } else {
            self.cursor.take(len as usize).map(Some)
        }
    }
}
