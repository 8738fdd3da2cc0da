//! A JPEG that is put together from parts of the file, with the markers that they lack.

use std::io;
use std::ops::Range;

use crate::codec::region::{Region, RegionReader};
use crate::source::Source;

#[derive(Default)]
pub(super) struct Joined {
    /// Each with where it ends in the JPEG. None is empty.
    pieces: Vec<(Piece, u64)>,
}

enum Piece {
    /// Bytes of the file, which end at this offset.
    Stored(u64),
    Marker(u8),
}

impl Joined {
    /// Adds as much as `file` has of `range`.
    pub fn push_stored(&mut self, file: &dyn Source, range: Range<u64>) {
        let end = range.end.min(file.len());
        if range.start < end {
            self.pieces
                .push((Piece::Stored(end), self.len() + end - range.start));
        }
    }

    pub fn push_marker(&mut self, marker: u8) {
        self.pieces.push((Piece::Marker(marker), self.len() + 2));
    }
}

impl Region for Joined {
    fn len(&self) -> u64 {
        self.pieces.last().map_or(0, |&(_, end)| end)
    }

    fn read(
        &self,
        reader: &RegionReader,
        mut offset: u64,
        mut buf: &mut [u8],
    ) -> io::Result<Option<String>> {
        let first = self.pieces.partition_point(|&(_, end)| end <= offset);
        for (piece, end) in &self.pieces[first..] {
            if buf.is_empty() {
                break;
            }
            let left = end - offset;
            let (part, rest) = buf.split_at_mut(left.min(buf.len() as u64) as usize);
            match *piece {
                Piece::Stored(end) => reader.file.read_exact_at(end - left, part)?,
                Piece::Marker(marker) => {
                    let bytes = &[0xff, marker][2 - left as usize..];
                    part.copy_from_slice(&bytes[..part.len()]);
                }
            }
            offset = *end;
            buf = rest;
        }
        Ok(None)
    }

    fn table_bytes(&self) -> usize {
        self.pieces.capacity() * size_of::<(Piece, u64)>()
    }
}
