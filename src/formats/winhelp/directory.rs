//! The directory of a help file: a B+ tree whose leaves have the names and offsets of its internal files.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use crate::codec::bytes::{le16, le32};
use crate::codec::reader::Probe;
use crate::source::Source;

pub(super) const MAGIC: &[u8] = b"\x3f\x5f\x03\x00";
const TREE_MAGIC: &[u8] = b"\x3b\x29";
const FILE_HEADER_LEN: usize = 9;
const TREE_HEADER_LEN: usize = 38;
const LEAF_HEADER_LEN: usize = 8;
const NO_PAGE: u32 = 0xffff;
/// A generous figure for the memory of an [`Entry`] in a growing list, less its name.
const ENTRY_WEIGHT: usize = 128;

pub(super) struct Entry {
    pub name: String,
    pub offset: u64,
}

/// The internal files that are named as sets of pictures, in the order of the file. There are none
/// unless it is a help file whose directory can be followed.
pub(super) fn picture_sets(probe: &Probe) -> io::Result<Vec<Entry>> {
    let Some(tree) = Tree::open(probe)? else {
        return Ok(Vec::new());
    };
    let mut sets = tree.picture_sets()?.unwrap_or_default();
    sets.sort_by_key(|entry| entry.offset);
    Ok(sets)
}

/// As much as there is of the data of the internal file at `offset`, if its header is there.
pub(super) fn internal_file(probe: &Probe, offset: u64) -> io::Result<Option<Range<u64>>> {
    let header = probe.read_vec(offset, FILE_HEADER_LEN)?;
    if header.as_slice().len() < FILE_HEADER_LEN {
        return Ok(None);
    }
    let start = offset + FILE_HEADER_LEN as u64;
    let end = start + u64::from(le32(&header, 4));
    Ok(Some(start..end.min(probe.len())))
}

struct Tree<'a> {
    probe: &'a Probe<'a>,
    /// Where page 0 is.
    start: u64,
    page_len: usize,
    page_count: u32,
    root: u32,
    levels: u32,
}

impl<'a> Tree<'a> {
    fn open(probe: &'a Probe) -> io::Result<Option<Self>> {
        let Some(offset @ [_, _, _, _, ..]) = probe.head.strip_prefix(MAGIC) else {
            return Ok(None);
        };
        let offset = u64::from(le32(offset, 0)) + FILE_HEADER_LEN as u64;
        let header = probe.read_vec(offset, TREE_HEADER_LEN)?;
        if header.as_slice().len() < TREE_HEADER_LEN || !header.starts_with(TREE_MAGIC) {
            return Ok(None);
        }
        Ok(Some(Self {
            probe,
            start: offset + TREE_HEADER_LEN as u64,
            page_len: le16(&header, 4) as usize,
            root: le16(&header, 26),
            page_count: le16(&header, 30),
            levels: le16(&header, 32),
        }))
    }

    /// Gives `None` if a page is missing, is reached twice, or does not hold its entries.
    fn picture_sets(&self) -> io::Result<Option<Vec<Entry>>> {
        let mut sets = Vec::new();
        let mut weight = 0;
        let mut seen = HashSet::new();
        let mut number = self.root;
        let mut level = 1;
        while number != NO_PAGE {
            let is_new = seen.insert(number);
            if !is_new {
                return Ok(None);
            }
            let Some(page) = self.page(number)? else {
                return Ok(None);
            };
            if level < self.levels {
                level += 1;
                number = le16(&page, 4);
                continue;
            }
            let Some(entries) = picture_sets_in(&page) else {
                return Ok(None);
            };
            weight += page.as_slice().len() + ENTRY_WEIGHT * entries.len();
            self.probe.check_memory(weight as u64)?;
            sets.extend(entries);
            number = le16(&page, 6);
        }
        Ok(Some(sets))
    }

    /// As much as the file has of it, which is at least a header.
    fn page(&self, number: u32) -> io::Result<Option<Vec<u8>>> {
        if number >= self.page_count {
            return Ok(None);
        }
        self.probe.allow(self.page_len as u64);
        let offset = self.start + u64::from(number) * self.page_len as u64;
        let page = self.probe.read_vec(offset, self.page_len)?;
        Ok((page.as_slice().len() >= LEAF_HEADER_LEN).then_some(page))
    }
}

fn picture_sets_in(leaf: &[u8]) -> Option<Vec<Entry>> {
    let mut sets = Vec::new();
    let mut rest = &leaf[LEAF_HEADER_LEN..];
    for _ in 0..le16(leaf, 2) {
        let (name, after_name) = rest.split_at(memchr::memchr(0, rest)?);
        let (offset, after_entry) = after_name[1..].split_first_chunk()?;
        if names_a_set(name) {
            sets.push(Entry {
                name: String::from_utf8_lossy(name).into(),
                offset: u32::from_le_bytes(*offset).into(),
            });
        }
        rest = after_entry;
    }
    Some(sets)
}

/// `|bm` and digits, or in version 3.0 the same without the bar.
fn names_a_set(name: &[u8]) -> bool {
    let number = name.strip_prefix(b"|").unwrap_or(name).strip_prefix(b"bm");
    number.is_some_and(|digits| !digits.is_empty() && digits.iter().all(u8::is_ascii_digit))
}
