//! A JPEG's marker segments. Walking them is much cheaper than having the library start up.

use std::collections::BTreeMap;
use std::io::{self, Seek};

use super::exif::Orientation;
use crate::codec::profile;
use crate::codec::reader::per_metre;
use crate::source::Cursor;

const END_OF_IMAGE: u8 = 0xd9;
const START_OF_SCAN: u8 = 0xda;
const APP0: u8 = 0xe0;
const APP1: u8 = 0xe1;
const APP2: u8 = 0xe2;

#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    /// Tells the coding process.
    pub marker: u8,
    pub precision: u8,
    pub width: u32,
    pub height: u32,
    pub components: u8,
}

/// What the segments before the first scan say.
#[derive(Default)]
pub(super) struct Headers {
    pub frame: Frame,
    pub orientation: Option<Orientation>,
    /// Pixels a metre, across and down the stored picture.
    pub resolution: Option<[u32; 2]>,
    pub profile_len: usize,
    /// By their sequence numbers.
    profile_parts: BTreeMap<u8, Vec<u8>>,
    profile_part_count: u8,
}

impl Headers {
    pub fn read(cursor: &mut Cursor) -> io::Result<Result<Self, &'static str>> {
        let mut headers = Self::default();
        while let Some((marker, len)) = next_segment(cursor)? {
            match marker {
                START_OF_SCAN if headers.frame.marker != 0 => return Ok(Ok(headers)),
                START_OF_SCAN | END_OF_IMAGE => return Ok(Err("it has no frame and scan")),
                0xc0..=0xcf | APP0..=APP2 => {
                    let window = cursor.window(len)?;
                    headers.take(marker, &window[..len.min(window.len())]);
                }
                _ => {}
            }
            cursor.seek_relative(len as i64)?;
        }
        Ok(Err("it is cut short before its first scan"))
    }

    fn take(&mut self, marker: u8, body: &[u8]) {
        let number = |high, low| u32::from(u16::from_be_bytes([high, low]));
        match (marker, body) {
            // These three are tables and a reserved marker, among those of frames.
            (0xc4 | 0xc8 | 0xcc, _) => {}
            (0xc0..=0xcf, &[precision, y1, y0, x1, x0, components, ..]) => {
                let (width, height) = (number(x1, x0), number(y1, y0));
                self.frame = Frame { marker, precision, width, height, components };
            }
            (APP0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, x1, x0, y1, y0, ..]) => {
                let density = [number(x1, x0), number(y1, y0)];
                self.resolution = match unit {
                    1 => per_metre(density),
                    2 if !density.contains(&0) => {
                        Some(density.map(|a_centimetre| a_centimetre * 100))
                    }
                    _ => None,
                };
            }
            (APP1, [b'E', b'x', b'i', b'f', 0, 0, tiff @ ..]) => {
                self.orientation = self.orientation.or(Orientation::find(tiff));
            }
            (APP2, _) => {
                if let Some([sequence, count, part @ ..]) = body.strip_prefix(b"ICC_PROFILE\0") {
                    self.profile_len += part.len();
                    self.profile_part_count = *count;
                    if self.profile_len <= profile::LARGEST {
                        self.profile_parts.insert(*sequence, part.to_vec());
                    }
                }
            }
            _ => {}
        }
    }

    /// The colour profile, or nothing if a part of it is missing.
    pub fn profile(&self) -> Vec<u8> {
        let is_whole = self.profile_parts.len() == usize::from(self.profile_part_count);
        self.profile_parts.values().filter(|_| is_whole).flatten().copied().collect()
    }
}

/// Whether the segments and scans lead to an end marker.
pub(super) fn has_end(cursor: &mut Cursor) -> io::Result<bool> {
    while let Some((marker, len)) = next_segment(cursor)? {
        if marker == END_OF_IMAGE {
            return Ok(true);
        }
        cursor.seek_relative(len as i64)?;
    }
    Ok(false)
}

/// Moves to the body of the next segment, past any coded data, and gives its marker and length.
fn next_segment(cursor: &mut Cursor) -> io::Result<Option<(u8, usize)>> {
    loop {
        let skipped = match *cursor.window(4)? {
            [0xff, END_OF_IMAGE, ..] => return Ok(Some((END_OF_IMAGE, 0))),
            [0xff, marker @ (0xc0..=0xcf | 0xda..=0xfe), high, low, ..] => {
                cursor.advance(4);
                let len = usize::from(u16::from_be_bytes([high, low]));
                return Ok(Some((marker, len.saturating_sub(2))));
            }
            [_, ref rest @ ..] => 1 + memchr::memchr(0xff, rest).unwrap_or(rest.len()),
            [] => return Ok(None),
        };
        cursor.advance(skipped);
    }
}
