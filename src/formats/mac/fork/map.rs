//! The map of a resource fork: a list of types, and for each the references to its resources.

use std::io;
use std::ops::Range;

use super::kinds::Kind;
use crate::codec::bytes::{ByteOrder, be16, be32};
use crate::codec::reader::Probe;
use crate::source::{Cursor, Source};

const HEADER_LEN: usize = 16;
const SHORTEST_MAP: u64 = 30;
const TYPE_LEN: usize = 8;
const REFERENCE_LEN: usize = 12;
/// Places and counts are words, so no list can reach further into a map.
const LONGEST_MAP: u64 = (2 + REFERENCE_LEN as u64) << 16;
const NO_NAME: u32 = 0xffff;
/// What a resource starts with that Apple's system software has to unpack.
const COMPRESSED: &[u8] = b"\xa8\x9f\x65\x72";
/// What looking at one resource may fetch.
const FETCHED_A_RESOURCE: u64 = 8 << 10;
/// A generous figure for the memory of a [`Resource`] in a growing list, less its name.
const RESOURCE_WEIGHT: usize = 384;

/// Offsets are from the start of the fork.
#[derive(Clone, Copy)]
pub(super) struct Header {
    data_offset: u64,
    map_offset: u64,
    data_len: u64,
    map_len: u64,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let [data_offset, map_offset, data_len, map_len] =
            ByteOrder::Big.u32s(bytes)?.map(u64::from);
        let is_plausible = data_offset >= HEADER_LEN as u64
            && data_offset + data_len <= map_offset
            && map_len >= SHORTEST_MAP;
        is_plausible.then_some(Self {
            data_offset,
            map_offset,
            data_len,
            map_len,
        })
    }

    /// Without a wrapper, only this tells a fork from other data.
    pub fn is_as_the_system_writes_it(self) -> bool {
        self.data_offset == 256 && self.map_offset == self.data_offset + self.data_len
    }
}

pub(super) struct Resource {
    pub kind: Kind,
    pub id: i16,
    pub name: Option<Vec<u8>>,
    /// Where in the file, as far as that is within the fork's data.
    pub bytes: Range<u64>,
    /// How it leaves the data, if it does.
    pub damage: Option<String>,
    pub is_compressed: bool,
}

/// The resources of the kinds that are read, less the empty ones, in the order of the map.
pub(super) fn list(probe: &Probe, fork: Range<u64>) -> io::Result<Vec<Resource>> {
    let fork_len = fork.end.min(probe.len()).saturating_sub(fork.start);
    if fork_len == 0 {
        return Ok(Vec::new());
    }
    let header = match Header::parse(&probe.read_vec(fork.start, HEADER_LEN)?) {
        Some(header) if header.map_offset + header.map_len <= fork_len => header,
        _ => return Ok(Vec::new()),
    };
    let map_len = header.map_len.min(LONGEST_MAP) as usize;
    let map = probe.read_vec(fork.start + header.map_offset, map_len)?;
    let data_start = fork.start + header.data_offset;
    let data = data_start..data_start + header.data_len;

    let mut cursor = Cursor::between(probe, data.start, data.end);
    let mut resources = Vec::new();
    let mut weight = 0;
    for (kind, references) in reference_lists(&map).unwrap_or_default() {
        for reference in references.chunks_exact(REFERENCE_LEN) {
            let name = name_of(reference, &map);
            weight += RESOURCE_WEIGHT + name.map_or(0, <[u8]>::len);
            probe.check_memory(weight as u64)?;
            probe.allow(FETCHED_A_RESOURCE);
            let mut resource = Resource {
                kind,
                id: be16(reference, 0) as i16,
                name: name.map(Vec::from),
                bytes: data.end..data.end,
                damage: None,
                is_compressed: false,
            };
            cursor.seek(data.start + u64::from(be32(reference, 4) & 0xff_ffff));
            resource.locate(&mut cursor, data.end)?;
            if !resource.bytes.is_empty() || resource.damage.is_some() {
                resources.push(resource);
            }
        }
    }
    Ok(resources)
}

impl Resource {
    /// Reads its length at `cursor`, in data that stops at `end`.
    fn locate(&mut self, cursor: &mut Cursor, end: u64) -> io::Result<()> {
        let offset = cursor.offset();
        let Some(len) = cursor.array()?.map(u32::from_be_bytes) else {
            self.damage = Some(format!(
                "it starts at offset {offset}, but the fork's data ends at {end}"
            ));
            return Ok(());
        };
        let start = cursor.offset();
        let found = (end - start).min(len.into());
        self.bytes = start..start + found;
        self.is_compressed = found >= 4 && cursor.take(4)? == COMPRESSED;
        if found < len.into() {
            self.damage = Some(format!(
                "it leaves the fork's data: it needs {len} bytes after offset {start}, found {found}"
            ));
        }
        Ok(())
    }
}

/// The references of each type that is read. Gives `None` if any type's leave the map.
fn reference_lists(map: &[u8]) -> Option<Vec<(Kind, &[u8])>> {
    let type_list = match be16(map, 24) as usize {
        ..28 => return None,
        place => map.get(place..)?,
    };
    let count = (be16(type_list.get(..2)?, 0) as u16).wrapping_add(1);
    let types = type_list.get(2..2 + TYPE_LEN * usize::from(count))?;
    let mut lists = Vec::new();
    for entry in types.chunks_exact(TYPE_LEN) {
        let count = be16(entry, 4) as usize + 1;
        let place = be16(entry, 6) as usize;
        let references = type_list.get(place..place + REFERENCE_LEN * count)?;
        if let Some(kind) = Kind::named(&entry[..4]) {
            lists.push((kind, references));
        }
    }
    Some(lists)
}

/// Gives `None` too for a name that is empty or leaves the map.
fn name_of<'a>(reference: &[u8], map: &'a [u8]) -> Option<&'a [u8]> {
    let place = Some(be16(reference, 2)).filter(|&place| place != NO_NAME)?;
    let (&len, rest) = map.get((be16(map, 26) + place) as usize..)?.split_first()?;
    rest.get(..len.into()).filter(|name| !name.is_empty())
}
