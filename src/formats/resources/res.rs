//! Compiled resource files: one record after another.
//!
//! Those of 32-bit Windows start with an empty record. Those of 16-bit Windows and of OS/2 share a
//! layout that has no magic number, so their records must end exactly with the file.

use std::io;

use super::listing::{Listing, Name, System};
use crate::codec::bytes::{le16, le32};
use crate::codec::reader::Probe;
use crate::codec::region::Span;
use crate::error::Result;
use crate::formats::bmp::dib::Dib;
use crate::source::{Cursor, Source};

const EMPTY_RECORD: [u8; 16] = [
    0, 0, 0, 0, 0x20, 0, 0, 0, 0xff, 0xff, 0, 0, 0xff, 0xff, 0, 0,
];
/// Two names, and what goes with them.
const LONGEST_HEADER: usize = 4 * Name::LONGEST + 32;
const MOST_RECORDS: usize = 1 << 15;
/// What passing over a record may take to read.
const BUDGET_A_RECORD: u64 = 8 << 10;
const OS2_FILE_TYPES: [&[u8]; 6] = [b"BA", b"BM", b"IC", b"PT", b"CI", b"CP"];

pub(super) fn list(probe: &Probe) -> Result<Option<Listing>> {
    match probe.head.first() {
        Some(0) if probe.head.starts_with(&EMPTY_RECORD) => Ok(Some(wide(probe)?)),
        Some(0xff) => Ok(narrow(probe)?),
        _ => Ok(None),
    }
}

/// The first record of a 16-bit file has a type that is a small number.
pub(super) fn may_start(head: &[u8]) -> bool {
    head.starts_with(&EMPTY_RECORD) || matches!(head, [0xff, 1..=0xff, 0, ..])
}

fn wide(probe: &Probe) -> io::Result<Listing> {
    let mut cursor = Cursor::new(probe, 0);
    let mut listing = Listing::new("RES32", System::Windows);
    for _ in 0..MOST_RECORDS {
        probe.allow(BUDGET_A_RECORD);
        let start = cursor.offset();
        let bytes = cursor.window(LONGEST_HEADER)?;
        if is_padding(bytes) {
            return Ok(listing);
        }
        let Some(header) = WideHeader::parse(bytes) else {
            listing.note_cut(start);
            return Ok(listing);
        };
        let offset = start + header.len;
        if let Some(kind) = header
            .kind
            .number()
            .and_then(|number| listing.wants(number))
        {
            let data = Span::new(probe, offset, header.data_len);
            listing.add(kind, header.name, Some(header.language), data);
        }
        // Whatever this record holds, pictures may have followed it.
        if offset + header.data_len > probe.len() {
            listing.note_cut(probe.len());
            return Ok(listing);
        }
        cursor.skip((header.len + header.data_len).next_multiple_of(4));
    }
    if !is_padding(cursor.window(LONGEST_HEADER)?) {
        let cause =
            format!("records past the limit of {MOST_RECORDS} are not searched for pictures");
        listing.damage = Some(cause);
    }
    Ok(listing)
}

/// Whether there is nothing, or only zeros or Ctrl-Z, where a record's two sizes would be.
fn is_padding(bytes: &[u8]) -> bool {
    let sizes = &bytes[..bytes.len().min(8)];
    [0, 0x1a]
        .iter()
        .any(|filler| sizes.iter().all(|byte| byte == filler))
}

/// The header of a record of 32-bit Windows.
struct WideHeader {
    len: u64,
    data_len: u64,
    kind: Name,
    name: Name,
    language: u32,
}

impl WideHeader {
    const SHORTEST: usize = 32;

    fn parse(bytes: &[u8]) -> Option<Self> {
        let (sizes, names) = bytes.split_first_chunk::<8>()?;
        let len = le32(sizes, 4) as usize;
        if !(Self::SHORTEST..=bytes.len()).contains(&len) {
            return None;
        }
        let (kind, rest) = wide_name(names)?;
        let (name, _) = wide_name(rest)?;
        let language = le16(bytes, len - 10);
        Some(Self {
            len: len as u64,
            data_len: le32(sizes, 0).into(),
            kind,
            name,
            language,
        })
    }
}

/// Also gives what follows it.
fn wide_name(bytes: &[u8]) -> Option<(Name, &[u8])> {
    if let [0xff, 0xff, _, _, rest @ ..] = bytes {
        return Some((Name::Number(le16(bytes, 2)), rest));
    }
    let len = 2 * bytes
        .chunks_exact(2)
        .take(Name::LONGEST + 1)
        .position(|unit| unit == [0, 0])?;
    Some((Name::of_utf16(&bytes[..len]), &bytes[len + 2..]))
}

fn narrow(probe: &Probe) -> io::Result<Option<Listing>> {
    let mut cursor = Cursor::new(probe, 0);
    let [mut windows, mut os2] =
        [System::Windows, System::Os2].map(|system| Listing::new("RES16", system));
    let mut has_dib = false;
    let mut has_os2_file = false;
    for _ in 0..MOST_RECORDS {
        probe.allow(BUDGET_A_RECORD);
        let start = cursor.offset();
        let bytes = cursor.window(LONGEST_HEADER)?;
        if let [] | [0x1a] = bytes {
            let listing = if has_os2_file {
                Some(os2)
            } else {
                has_dib.then_some(windows)
            };
            return Ok(if start <= probe.len() { listing } else { None });
        }
        let names = narrow_name(bytes).and_then(|(kind, rest)| Some((kind, narrow_name(rest)?)));
        let Some((kind, (name, rest @ [_, _, _, _, _, _, data @ ..]))) = names else {
            break;
        };
        let offset = start + (bytes.len() - data.len()) as u64;
        let len = u64::from(le32(rest, 2));
        let number = kind.number().unwrap_or(0);
        let data = &data[..data.len().min(len as usize)];
        has_os2_file |= matches!(number, 1 | 2)
            && OS2_FILE_TYPES
                .iter()
                .any(|file_type| data.starts_with(file_type));
        // A menu of OS/2 starts with its length, which could be that of a header.
        let dib = data
            .get(if number == 1 { 4 } else { 0 }..)
            .and_then(|data| Dib::bare(data, 0));
        has_dib |= matches!(number, 1..=3) && dib.is_some_and(|dib| dib.info.compression().is_ok());
        for listing in [&mut windows, &mut os2] {
            if let Some(kind) = listing.wants(number) {
                listing.add(kind, name.clone(), None, Span::new(probe, offset, len));
            }
        }
        cursor.seek(offset + len);
    }
    Ok(None)
}

fn narrow_name(bytes: &[u8]) -> Option<(Name, &[u8])> {
    if let [0xff, _, _, rest @ ..] = bytes {
        return Some((Name::Number(le16(bytes, 1)), rest));
    }
    let len = bytes
        .iter()
        .take(Name::LONGEST + 1)
        .position(|byte| !(b' '..=b'~').contains(byte))?;
    (len > 0 && bytes[len] == 0).then(|| (Name::of_bytes(&bytes[..len]), &bytes[len + 1..]))
}
