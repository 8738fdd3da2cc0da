//! The sections of a search's list, which come in any order and are read in that of their paths.
//!
//! They are kept in a temporary file that only grows. Memory has just their places in it.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use foldhash::quality::FixedState;
use parking_lot::RwLock;

use crate::gallery::{ListEnds, ListGaps};
use crate::source::{Scratch, Source};

/// For the text, which holds about a million images, and for the places in it.
const MOST_BYTES: u64 = 128 << 20;
const MOST_MEMORY: usize = 8 << 20;
/// The memory that a section takes, beside its path.
const SECTION_WEIGHT: usize = 128;
/// So many of the directories with gaps are named.
const MOST_GAPS_NAMED: usize = 20;

pub(super) struct Sections {
    /// Made for the first section.
    text: Arc<RwLock<Option<Scratch>>>,
    len: u64,
    /// By their directories, and their numbers in those.
    places: BTreeMap<(PathBuf, usize), Span>,
    weight: usize,
    /// The first of the directories that were not read whole, and how many there are.
    gaps: BTreeSet<PathBuf>,
    gap_count: usize,
    /// Whether a section has found no room.
    pub is_full: bool,
    /// When the latest of the directories and the pictures changed.
    changed: SystemTime,
}

/// The place of a section in the text, with the comma before it.
#[derive(Clone, Copy)]
struct Span {
    offset: u64,
    len: u64,
    digest: u64,
}

impl Sections {
    pub fn new() -> Self {
        Self {
            text: Arc::default(),
            len: 0,
            places: BTreeMap::new(),
            weight: 0,
            gaps: BTreeSet::new(),
            gap_count: 0,
            is_full: false,
            changed: SystemTime::UNIX_EPOCH,
        }
    }

    pub fn add(&mut self, directory: &Path, number: usize, section: &str) {
        let bytes = format!(",{section}").into_bytes();
        let span = Span {
            offset: self.len,
            len: bytes.len() as u64,
            digest: FixedState::default().hash_one(&bytes),
        };
        self.weight += SECTION_WEIGHT + directory.as_os_str().len();
        self.is_full |= self.weight > MOST_MEMORY || self.len + span.len > MOST_BYTES;
        if self.is_full {
            return;
        }
        let mut text = self.text.write();
        let appended = text
            .get_or_insert_with(Scratch::in_file)
            .append(&bytes, || false);
        if appended.is_ok() {
            self.len += span.len;
            self.places.insert((directory.to_owned(), number), span);
        } else {
            self.is_full = true;
        }
    }

    /// Hears, once, that `directory` may have pictures which are not listed.
    pub fn note_gap(&mut self, directory: &Path) {
        self.gap_count += 1;
        self.gaps.insert(directory.to_owned());
        if self.gaps.len() > MOST_GAPS_NAMED {
            self.gaps.pop_last();
        }
    }

    pub fn note_change(&mut self, time: SystemTime) {
        self.changed = self.changed.max(time);
    }

    /// The list as it is now.
    pub fn file(&self, is_final: bool) -> ListFile {
        let gaps = ListGaps {
            count: self.gap_count,
            first: &self.gaps,
            is_full: self.is_full,
        };
        let ends = match is_final {
            true => ListEnds::of_final(&gaps),
            false => ListEnds::of_unfinished(),
        };
        let mut hasher = FixedState::default().build_hasher();
        (ends.start, &ends.end).hash(&mut hasher);
        let mut pieces = Vec::with_capacity(self.places.len());
        let mut end = ends.start.len() as u64;
        for span in self.places.values() {
            span.digest.hash(&mut hasher);
            let needless_comma = u64::from(pieces.is_empty());
            end += span.len - needless_comma;
            pieces.push(Piece {
                end,
                end_in_text: span.offset + span.len,
            });
        }
        ListFile {
            digest: hasher.finish(),
            changed: self.changed,
            text: Arc::clone(&self.text),
            ends,
            pieces,
        }
    }
}

/// One state of a list.
pub(in crate::fs::gallery) struct ListFile {
    /// A hash of its bytes.
    pub digest: u64,
    pub changed: SystemTime,
    text: Arc<RwLock<Option<Scratch>>>,
    ends: ListEnds,
    /// What is between the ends, in order.
    pieces: Vec<Piece>,
}

/// Where a section ends, in the list and in the text.
struct Piece {
    end: u64,
    end_in_text: u64,
}

impl ListFile {
    fn end_of_pieces(&self) -> u64 {
        let last = self.pieces.last();
        last.map_or(self.ends.start.len() as u64, |piece| piece.end)
    }

    /// Fills the start of `buf` from the one part that has `offset`, and says how far.
    fn read_part(&self, offset: u64, buf: &mut [u8]) -> io::Result<usize> {
        if offset < self.ends.start.len() as u64 {
            return io::Read::read(&mut &self.ends.start.as_bytes()[offset as usize..], buf);
        }
        let index = self.pieces.partition_point(|piece| piece.end <= offset);
        let text = self.text.read();
        let (Some(piece), Some(text)) = (self.pieces.get(index), &*text) else {
            let within = (offset - self.end_of_pieces()) as usize;
            let mut rest = self.ends.end.as_bytes().get(within..).unwrap_or_default();
            return io::Read::read(&mut rest, buf);
        };
        let left = piece.end - offset;
        let len = left.min(buf.len() as u64) as usize;
        text.read_exact_at(piece.end_in_text - left, &mut buf[..len])?;
        Ok(len)
    }
}

impl Source for ListFile {
    fn len(&self) -> u64 {
        self.end_of_pieces() + self.ends.end.len() as u64
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        let mut filled = 0;
        while filled < buf.len() {
            match self.read_part(offset + filled as u64, &mut buf[filled..])? {
                0 => return Err(io::ErrorKind::UnexpectedEof.into()),
                len => filled += len,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_range_of_a_list_has_its_sections_in_order_and_none_that_came_later() {
        let mut sections = Sections::new();
        sections.add("b".as_ref(), 0, "[3]");
        sections.add("a".as_ref(), 1, "[22]");
        sections.add("a".as_ref(), 0, "[1]");
        let file = sections.file(true);
        sections.add("".as_ref(), 0, "[0]");
        let expected = b"const DIRECTORIES = [[1],[22],[3]]\n";
        assert_eq!(file.len(), expected.len() as u64);
        for start in 0..expected.len() {
            for end in start..=expected.len() {
                let read = file.read_vec(start as u64, end - start).unwrap();
                assert_eq!(read, expected[start..end]);
            }
        }
    }

    #[test]
    fn a_list_that_has_no_more_room_says_so() {
        let mut sections = Sections::new();
        let directory = PathBuf::from("d".repeat(4000));
        for number in 0..3000 {
            sections.add(&directory, number, "[]");
        }
        assert!(sections.places.len() * 4000 < MOST_MEMORY);
        let list = sections.file(true).read_vec(0, usize::MAX).unwrap();
        assert!(
            String::from_utf8(list)
                .unwrap()
                .contains(r#""isFull":true"#)
        );
    }
}
