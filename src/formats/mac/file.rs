//! A Mac file as a wrapper holds it: two forks, a name and a type. This reads AppleSingle,
//! AppleDouble and MacBinary.

use std::io;
use std::ops::Range;

use super::{crc, text};
use crate::codec::bytes::{be16, be32};
use crate::codec::reader::Probe;
use crate::image::Description;
use crate::source::Source;

const PAINTING: &[u8] = b"PNTG";
const MACBINARY_BLOCK: u64 = 128;
pub(super) const LONGEST_NAME: u8 = 63;

#[derive(Default)]
pub(in crate::formats) struct MacFile {
    pub(super) container: &'static str,
    pub(super) name: Option<Vec<u8>>,
    pub(super) type_and_creator: Option<[u8; 8]>,
    /// Where the wrapper says that the forks are. It may end before them.
    pub data_fork: Range<u64>,
    pub resource_fork: Range<u64>,
}

impl MacFile {
    /// Gives `None` unless the file of `probe` is one of these wrappers.
    pub fn open(probe: &Probe) -> io::Result<Option<Self>> {
        let container = match probe.head[..] {
            [0, 5, 0x16, 0, 0, 1 | 2, 0, 0, ..] => "applesingle",
            [0, 5, 0x16, 7, 0, 1 | 2, 0, 0, ..] => "appledouble",
            [0, ..] => return Ok(Self::of_macbinary(&probe.head, probe.len())),
            _ => return Ok(None),
        };
        Self::of_entries(probe, container).map(Some)
    }

    fn of_entries(probe: &Probe, container: &'static str) -> io::Result<Self> {
        const HEADER_LEN: usize = 26;
        const ENTRY_LEN: usize = 12;
        let header = probe.head.get(..HEADER_LEN);
        let count = header.map_or(0, |header| be16(header, 24) as usize);
        let entries = probe.read_vec(HEADER_LEN as u64, count * ENTRY_LEN)?;
        let place_of = |kind| {
            let mut entries = entries.chunks_exact(ENTRY_LEN);
            let entry = entries.find(|entry| be32(entry, 0) == kind)?;
            Some(range_at(be32(entry, 4).into(), be32(entry, 8)))
        };
        let read = |kind, most: u64| {
            let read_start = |place: Range<u64>| {
                probe.read_vec(place.start, (place.end - place.start).min(most) as usize)
            };
            place_of(kind).map(read_start).transpose()
        };
        Ok(Self {
            container,
            name: read(3, 255)?.filter(|name| !name.is_empty()),
            type_and_creator: read(9, 8)?.and_then(|info| info.try_into().ok()),
            data_fork: place_of(1).unwrap_or_default(),
            resource_fork: place_of(2).unwrap_or_default(),
        })
    }

    fn of_macbinary(head: &[u8], file_len: u64) -> Option<Self> {
        let header = head.first_chunk::<{ MACBINARY_BLOCK as usize }>()?;
        let name = match header[1] {
            len @ 1..=LONGEST_NAME => Some(&header[2..][..len.into()]),
            _ => None,
        };
        let name = name.filter(|name| !name.contains(&0));
        let [data_fork, resource_fork] = match name.and_then(|_| macbinary_forks(header, file_len))
        {
            Some(forks) => forks,
            // Programs for other machines wrote MacPaint with little more of the header than this.
            None if &header[65..69] == PAINTING => [MACBINARY_BLOCK..file_len, 0..0],
            None => return None,
        };
        Some(Self {
            container: "macbinary",
            name: name.map(Vec::from),
            type_and_creator: header[65..].first_chunk().copied(),
            data_fork,
            resource_fork,
        })
    }

    pub fn name(&self) -> Option<String> {
        self.name.as_deref().map(text::decode)
    }

    /// Whether its type says that its data fork is MacPaint.
    pub fn is_painting(&self) -> bool {
        self.type_and_creator
            .is_some_and(|codes| codes.starts_with(PAINTING))
    }

    /// Puts its fields before those of one of its images.
    pub fn describe(&self, description: &mut Description) {
        let mut fields = vec![("container", self.container.into())];
        if let Some(name) = &self.name {
            fields.push(("file-name", text::value(name)));
        }
        if let Some(codes) = &self.type_and_creator {
            fields.push(("type", text::value(&codes[..4])));
            fields.push(("creator", text::value(&codes[4..])));
        }
        // A data fork may be a bare resource fork, which has named its own container.
        description.fields.retain(|(key, _)| *key != "container");
        description.fields.splice(..0, fields);
        description.is_part_of_more |= !self.resource_fork.is_empty();
    }
}

/// The data fork and the resource fork, if the header proves itself: by its CRC from MacBinary II on,
/// and before that by the length of the file.
fn macbinary_forks(header: &[u8], file_len: u64) -> Option<[Range<u64>; 2]> {
    const LONGEST_TAIL: u64 = 1024;
    let data_len = be32(header, 83);
    let resource_len = be32(header, 87);
    if header[74] != 0 || header[82] != 0 || data_len | resource_len == 0 {
        return None;
    }
    let padded = |len: u64| len.next_multiple_of(MACBINARY_BLOCK);
    let has_crc = header[122] >= 129 && crc::holds(&header[..126]);
    let second_header_len = if has_crc { be16(header, 120) } else { 0 };
    let data = range_at(MACBINARY_BLOCK + padded(second_header_len.into()), data_len);
    let resources = range_at(padded(data.end), resource_len);
    let end = match resource_len {
        0 => data.end,
        _ => resources.end,
    };
    let is_first_version = header[65..69].iter().all(|&byte| byte >= b' ')
        && (end..=padded(end) + LONGEST_TAIL).contains(&file_len);
    (has_crc || is_first_version).then_some([data, resources])
}

pub(super) fn range_at(offset: u64, len: u32) -> Range<u64> {
    offset..offset + u64::from(len)
}
