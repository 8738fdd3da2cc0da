//! "New executables": the programs of 16-bit Windows and of OS/2 1.x.

use std::io;

use super::listing::{Listing, Name, System};
use crate::codec::bytes::le16;
use crate::codec::region::{Span, Spans};
use crate::source::{Cursor, Source};

const HEADER_LEN: usize = 0x40;
/// A type or an id with this bit is a number, and any other is where its name is.
const IS_NUMBER: u32 = 0x8000;
/// Offsets are shifted left by less than this.
const SHIFTS: u32 = 16;

/// `header` starts at `offset`.
pub(super) fn list(file: &dyn Source, offset: u64, header: &[u8]) -> io::Result<Option<Listing>> {
    let Some(header) = header.first_chunk::<HEADER_LEN>() else {
        return Ok(None);
    };
    let place = |at: usize| offset + u64::from(le16(header, at));
    match header[0x36] {
        1 => os2(file, header, place(0x22), place(0x24)),
        _ if place(0x24) == place(0x26) => Ok(None),
        _ => windows(file, place(0x24)),
    }
}

fn windows(file: &dyn Source, table: u64) -> io::Result<Option<Listing>> {
    let mut cursor = Cursor::new(file, table);
    let mut listing = Listing::new("NE", System::Windows);
    let Some(shift @ ..SHIFTS) = cursor.array::<2>()?.map(|word| le16(&word, 0)) else {
        return Ok(None);
    };
    // Places within the table are words, so it is no longer than this.
    while cursor.offset() < table + (1 << 16) && !cursor.window(2)?.starts_with(&[0, 0]) {
        let Some(block) = cursor.array::<8>()? else {
            listing.note_cut(file.len());
            break;
        };
        let entries = cursor.take(12 * le16(&block, 2) as usize)?;
        for entry in entries.chunks_exact(12) {
            let [offset, len] = [0, 2].map(|at| u64::from(le16(entry, at)) << shift);
            let type_number = le16(&block, 0).checked_sub(IS_NUMBER);
            let kind = match type_number.and_then(|number| listing.wants(number)) {
                Some(kind) if len > 0 => kind,
                _ => continue,
            };
            let name = match le16(entry, 6) {
                id @ IS_NUMBER.. => Name::Number(id - IS_NUMBER),
                at => {
                    let counted = file.read_vec(table + u64::from(at), 1 + Name::LONGEST)?;
                    Name::of_bytes(
                        counted
                            .split_first()
                            .map_or(&[], |(&len, text)| &text[..text.len().min(len.into())]),
                    )
                }
            };
            listing.add(kind, name, None, Span::new(file, offset, len));
        }
    }
    Ok(Some(listing))
}

/// The resources are the last segments. One that is longer than a segment takes several.
fn os2(
    file: &dyn Source,
    header: &[u8],
    segment_table: u64,
    table: u64,
) -> io::Result<Option<Listing>> {
    let count = le16(header, 0x34) as usize;
    let shift = le16(header, 0x32);
    let first = match (le16(header, 0x1c) as usize).checked_sub(count) {
        Some(first) if shift < SHIFTS => first,
        _ => return Ok(None),
    };
    let pairs = file.read_vec(table, 4 * count)?;
    let segments = file.read_vec(segment_table + 8 * first as u64, 8 * count)?;
    let entries = Vec::from_iter(pairs.chunks_exact(4).zip(segments.chunks_exact(8)));
    let mut listing = Listing::new("NE", System::Os2);
    for parts in entries.chunk_by(|(a, _), (b, _)| a == b) {
        let Some(kind) = listing.wants(le16(parts[0].0, 0)) else {
            continue;
        };
        // A length of 0 is a whole segment.
        let span = |(_, segment): &(_, &[u8])| {
            Span::new(
                file,
                u64::from(le16(segment, 0)) << shift,
                u64::from((le16(segment, 2) as u16).wrapping_sub(1)) + 1,
            )
        };
        listing.add(
            kind,
            Name::Number(le16(parts[0].0, 2)),
            None,
            Spans::from_iter(parts.iter().map(span)),
        );
    }
    if entries.len() < count {
        listing.note_cut(file.len());
    }
    Ok(Some(listing))
}
