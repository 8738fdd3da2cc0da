//! "Linear executables": the programs of 32-bit OS/2. A resource lies in an object, which is made of
//! pages that are each stored in a way of their own.

use std::io;

use super::listing::{Listing, Name, System};
use super::pages;
use crate::codec::budget::Input;
use crate::codec::bytes::{le16, le32};
use crate::codec::region::{Page, Region, RegionReader};
use crate::source::Source;

const RESOURCE_LEN: usize = 14;
const OBJECT_LEN: usize = 24;
const PAGE_ENTRY_LEN: usize = 8;
const MOST_RESOURCES: usize = 1 << 16;

/// `header` starts at `offset`.
pub(super) fn list(file: &dyn Source, offset: u64, header: &[u8]) -> io::Result<Option<Listing>> {
    let Some(header) = header.first_chunk::<0x84>() else {
        return Ok(None);
    };
    let (page_len @ 512..=0x10000, shift @ ..32) = (le32(header, 0x28), le32(header, 0x2c)) else {
        return Ok(None);
    };
    let [objects, page_table, resources] =
        [0x40, 0x48, 0x50].map(|at| offset + u64::from(le32(header, at)));
    let len = RESOURCE_LEN * MOST_RESOURCES.min(le32(header, 0x54) as usize);
    let table = file.read_vec(resources, len)?;
    let mut listing = Listing::new("LX", System::Os2);
    for entry in table.chunks_exact(RESOURCE_LEN) {
        let Some(kind) = listing.wants(le16(entry, 0)) else {
            continue;
        };
        // Objects and pages count from 1.
        let object = match le16(entry, 8)
            .checked_sub(1)
            .filter(|&index| index < le32(header, 0x44))
        {
            Some(index) => {
                file.read_vec(objects + u64::from(index) * OBJECT_LEN as u64, OBJECT_LEN)?
            }
            None => Vec::new(),
        };
        let [first, count] = object.first_chunk::<OBJECT_LEN>().map_or([0; 2], |object| {
            [0xc, 0x10].map(|at| u64::from(le32(object, at)))
        });
        let start = u64::from(le32(entry, 10));
        let paged = Paged {
            entries: page_table + first.saturating_sub(1) * PAGE_ENTRY_LEN as u64,
            data: le32(header, 0x80).into(),
            shift,
            page_len: page_len as usize,
            start,
            len: (count * u64::from(page_len))
                .saturating_sub(start)
                .min(le32(entry, 4).into()),
        };
        listing.add(kind, Name::Number(le16(entry, 2)), None, paged);
    }
    if table.len() < len {
        listing.note_cut(file.len());
    }
    Ok(Some(listing))
}

/// A part of an object.
struct Paged {
    /// Where the entry for the object's first page is.
    entries: u64,
    /// Where the data of all pages starts.
    data: u64,
    shift: u32,
    page_len: usize,
    /// Within the object.
    start: u64,
    len: u64,
}

impl Paged {
    /// Gives the page with this index in the object, or what is wrong with it.
    fn page(&self, file: &Input, index: u64) -> io::Result<Result<Vec<u8>, String>> {
        let entry = file.read_vec(self.entries + index * PAGE_ENTRY_LEN as u64, PAGE_ENTRY_LEN)?;
        if entry.len() < PAGE_ENTRY_LEN {
            return Ok(Err(format!(
                "the table of pages is cut short at offset {}",
                file.len()
            )));
        }
        let offset = self.data + (u64::from(le32(&entry, 0)) << self.shift);
        let len = le16(&entry, 4) as usize;
        let stored = file.read_vec(offset, len)?;
        file.charge_unpacked(self.page_len as u64)?;
        let page = if stored.len() < len {
            Err("is cut short")
        } else {
            pages::expand(le16(&entry, 6), &stored, self.page_len)
        };
        Ok(page.map_err(|what| format!("the page at offset {offset} {what}")))
    }
}

impl Region for Paged {
    fn len(&self) -> u64 {
        self.len
    }

    fn read(
        &self,
        reader: &RegionReader,
        offset: u64,
        mut buf: &mut [u8],
    ) -> io::Result<Option<String>> {
        let mut at = self.start + offset;
        let mut damage = None;
        let mut latest = reader.latest_page.lock();
        while !buf.is_empty() {
            let index = at / self.page_len as u64;
            let within = (at % self.page_len as u64) as usize;
            let (part, rest) = buf.split_at_mut(buf.len().min(self.page_len - within));
            let page = match &mut *latest {
                Some(page) if page.index == index => page,
                other => other.insert(Page {
                    index,
                    bytes: self.page(&reader.file, index)?,
                }),
            };
            match &page.bytes {
                Ok(page) => part.copy_from_slice(&page[within..][..part.len()]),
                Err(cause) => {
                    part.fill(0);
                    damage.get_or_insert_with(|| cause.clone());
                }
            }
            at += part.len() as u64;
            buf = rest;
        }
        Ok(damage)
    }
}
