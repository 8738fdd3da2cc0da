//! Finding the JPEG of a page. It is either in one piece, or a header and a strip for each restart
//! interval.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::joined::Joined;
use crate::codec::reader::{Probe, unsupported};
use crate::codec::region::{Region, Span};
use crate::error::{Error, Result};
use crate::formats::jpeg::segments::{END_OF_IMAGE, FIRST_RESTART, START_OF_IMAGE, START_OF_SCAN};
use crate::formats::tiff::directory::{Directory, Tag};
use crate::source::{Cursor, Source};

/// No JPEG has more rows of MCUs.
const MOST_STRIPS: u64 = 1 << 13;

pub(super) struct Stream {
    pub region: Arc<dyn Region>,
    /// Where in the region the JPEG starts.
    pub offset: u64,
    /// The rows in each restart interval, if strips have been joined.
    pub restart_rows: Option<u32>,
    /// Whether offsets in the region differ from those in the file.
    pub is_joined: bool,
}

impl Stream {
    /// For a page of this `height`.
    pub fn find(probe: &Probe, directory: &Directory, height: u32) -> Result<Self> {
        let starts = directory.numbers(Tag::StripOffsets, 2)?;
        if let [only] = starts[..]
            && has_marker(probe, only.into(), START_OF_IMAGE)?
        {
            return Ok(Self::in_one_piece(probe, only.into()));
        }
        let header = Header::find(probe, directory)?;
        if header.scan_end.is_some() && starts.len() <= 1 {
            return Ok(Self::in_one_piece(probe, header.start));
        }
        let rows = directory
            .number(Tag::RowsPerStrip)?
            .filter(|&rows| rows > 0);
        let rows = rows.unwrap_or(height);
        let strips = strips(probe, directory, height.div_ceil(rows))?;
        Ok(Self {
            restart_rows: (strips.len() > 1).then_some(rows),
            region: Arc::new(join(probe, &header, strips)?),
            offset: 0,
            is_joined: true,
        })
    }

    fn in_one_piece(probe: &Probe, offset: u64) -> Self {
        Self {
            region: Arc::new(Span::up_to(probe, probe.len())),
            offset,
            restart_rows: None,
            is_joined: false,
        }
    }
}

/// The segments that `JPEGInterchangeFormat` points to.
struct Header {
    start: u64,
    /// Where those before the scan's header end.
    tables_end: u64,
    /// Where the scan's header ends, if it follows them.
    scan_end: Option<u64>,
}

impl Header {
    fn find(probe: &Probe, directory: &Directory) -> Result<Self> {
        let pointer = directory.number(Tag::JpegInterchangeFormat)?;
        let Some(start) = pointer.filter(|&start| start > 0).map(u64::from) else {
            return Err(unsupported(
                "Compression 6 (old JPEG) without a JPEG header",
                "one in its only strip, or at JPEGInterchangeFormat",
            ));
        };
        if !has_marker(probe, start, START_OF_IMAGE)? {
            return Err(Error::Damaged(format!(
                "no JPEG starts at offset {start}, where JPEGInterchangeFormat points"
            )));
        }
        Ok(Self::read(probe, start)?)
    }

    /// Its length is in a tag too, but that is often wrong.
    fn read(file: &dyn Source, start: u64) -> io::Result<Self> {
        let mut cursor = Cursor::new(file, start + 2);
        loop {
            let tables_end = cursor.offset();
            let scan_end = match *cursor.window(4)? {
                [0xff, START_OF_SCAN, high, low, ..] => Some(tables_end + segment_len(high, low)),
                [0xff, 0xc0..=0xcf | 0xdb..=0xfe, high, low, ..] => {
                    cursor.skip(segment_len(high, low));
                    continue;
                }
                [0xff, 0xff, ..] => {
                    cursor.advance(1);
                    continue;
                }
                _ => None,
            };
            return Ok(Self {
                start,
                tables_end,
                scan_end,
            });
        }
    }
}

/// With its marker.
fn segment_len(high: u8, low: u8) -> u64 {
    2 + u64::from(u16::from_be_bytes([high, low]).max(2))
}

fn has_marker(file: &dyn Source, offset: u64, marker: u8) -> io::Result<bool> {
    Ok(file.read_vec(offset, 2)? == [0xff, marker])
}

/// Where the first `needed` strips are, as far as there are so many. There is at least one.
fn strips(probe: &Probe, directory: &Directory, needed: u32) -> Result<Vec<Range<u64>>> {
    let offsets = directory.values(Tag::StripOffsets);
    let count = offsets
        .ok_or_else(|| directory.lacks(Tag::StripOffsets))?
        .count;
    if count > needed.into() && directory.number(Tag::PlanarConfiguration)? == Some(2) {
        return Err(unsupported(
            "Compression 6 (old JPEG) in separate planes",
            "PlanarConfiguration 1",
        ));
    }
    let count = count.min(needed.into()).min(MOST_STRIPS);
    probe.allow(2 * count * size_of::<u32>() as u64);
    let starts = directory.numbers(Tag::StripOffsets, count)?;
    let lengths = directory.numbers(Tag::StripByteCounts, count)?;
    if lengths.is_empty() {
        return Err(directory.lacks(Tag::StripByteCounts));
    }
    let place = |(start, len): (u32, u32)| match u64::from(start) {
        // It was never written.
        0 => 0..0,
        start => start..start + u64::from(len),
    };
    Ok(starts.into_iter().zip(lengths).map(place).collect())
}

fn join(file: &dyn Source, header: &Header, mut strips: Vec<Range<u64>>) -> io::Result<Joined> {
    let first = &mut strips[0];
    let header_end = match header.scan_end {
        Some(end) if !has_marker(file, first.start, START_OF_SCAN)? => end,
        _ => header.tables_end,
    };
    // Some writers count the header as part of the first strip.
    if first.contains(&header_end) {
        first.start = header_end;
    }
    let mut joined = Joined::default();
    joined.push_stored(file, header.start..header_end);
    for (index, strip) in strips.into_iter().enumerate() {
        if index > 0 {
            joined.push_marker(FIRST_RESTART + ((index - 1) % 8) as u8);
        }
        joined.push_stored(file, strip);
    }
    joined.push_marker(END_OF_IMAGE);
    Ok(joined)
}
