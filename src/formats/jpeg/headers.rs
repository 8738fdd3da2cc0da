//! What the segments before the first scan say of the picture.

use std::collections::BTreeMap;
use std::io;

use super::colour::ColourSpace;
use super::frame::Frame;
use super::segments::{self, END_OF_IMAGE, OrDamage, START_OF_SCAN};
use crate::codec::bytes::be16;
use crate::codec::reader::per_metre;
use crate::codec::{exif, profile};
use crate::image::Orientation;
use crate::source::Cursor;

const APP0: u8 = 0xe0;
const APP1: u8 = 0xe1;
const APP2: u8 = 0xe2;
const APP14: u8 = 0xee;
const PROFILE_TAG: &[u8] = b"ICC_PROFILE\0";
const EXIF_TAG: &[u8] = b"Exif\0\0";
/// So many stray bytes are passed over between two segments.
const MOST_STRAY: u64 = 64 << 10;

pub(super) struct Headers {
    pub frame: Frame,
    pub applications: Applications,
}

/// What the application segments say.
#[derive(Default)]
pub(super) struct Applications {
    pub orientation: Option<Orientation>,
    /// Pixels a metre, across and down the stored picture.
    pub resolution: Option<[u32; 2]>,
    pub profile_len: usize,
    /// By their sequence numbers.
    profile_parts: BTreeMap<u8, Vec<u8>>,
    profile_part_count: u8,
    has_jfif: bool,
    adobe_transform: Option<u8>,
}

impl Headers {
    /// Leaves `cursor` at the coded data of the first scan. `shared` is a frame that stands in if
    /// there is none.
    pub fn read(cursor: &mut Cursor, shared: Option<Frame>) -> io::Result<OrDamage<Self>> {
        let mut frame = None;
        let mut applications = Applications::default();
        while let Some((marker, len)) = segments::next(cursor, MOST_STRAY)? {
            match marker {
                START_OF_SCAN | END_OF_IMAGE => {
                    cursor.skip(len as u64);
                    let frame = match frame.or(shared.map(Ok)) {
                        Some(frame) if marker == START_OF_SCAN => frame,
                        _ => Err("it has no frame and scan".into()),
                    };
                    return Ok(frame.map(|frame| Self {
                        frame,
                        applications,
                    }));
                }
                _ if Frame::has_marker(marker) && frame.is_some() => {
                    return Ok(Err("it has two frames before its first scan".into()));
                }
                _ if Frame::has_marker(marker) => {
                    frame = Some(Frame::parse(marker, cursor.take(len)?))
                }
                _ if applications.wants(marker, cursor.window(PROFILE_TAG.len())?) => {
                    applications.take(marker, cursor.take(len)?);
                }
                _ if marker == APP2 && cursor.window(1)?.starts_with(PROFILE_TAG) => {
                    applications.profile_len += len.saturating_sub(PROFILE_TAG.len() + 2);
                    cursor.skip(len as u64);
                }
                _ => cursor.skip(len as u64),
            }
        }
        Ok(Err(match cursor.window(1)? {
            [] => "it is cut short before its first scan".into(),
            _ => format!(
                "it has no scan, and no marker in the 64 KiB before offset {}",
                cursor.offset()
            ),
        }))
    }

    /// What the components are. As in libjpeg, JFIF overrules Adobe's marker.
    pub fn colour_space(&self) -> ColourSpace {
        let Applications {
            has_jfif,
            adobe_transform,
            ..
        } = self.applications;
        let ids: Vec<_> = self
            .frame
            .components
            .iter()
            .map(|component| component.id)
            .collect();
        match (&ids[..], adobe_transform) {
            ([_], _) => ColourSpace::Grey,
            ([_, _, _], _) if has_jfif => ColourSpace::YCbCr,
            ([_, _, _], Some(0)) | (b"RGB", None) => ColourSpace::Rgb,
            ([_, _, _], _) => ColourSpace::YCbCr,
            (_, None | Some(0)) => ColourSpace::Cmyk,
            (_, Some(_)) => ColourSpace::Ycck,
        }
    }
}

impl Applications {
    /// Whether a segment whose body has this start is worth reading.
    fn wants(&self, marker: u8, start: &[u8]) -> bool {
        match marker {
            APP0 | APP14 => true,
            APP1 => start.starts_with(EXIF_TAG) && self.orientation.is_none(),
            APP2 => start.starts_with(PROFILE_TAG) && self.profile_len <= profile::LARGEST,
            _ => false,
        }
    }

    fn take(&mut self, marker: u8, body: &[u8]) {
        match (marker, body) {
            (APP0, &[b'J', b'F', b'I', b'F', 0, _, _, unit, _, _, _, _, ..]) => {
                let density = [be16(body, 8), be16(body, 10)];
                self.has_jfif = true;
                self.resolution = match unit {
                    1 => per_metre(density),
                    2 if !density.contains(&0) => {
                        Some(density.map(|a_centimetre| a_centimetre * 100))
                    }
                    _ => None,
                };
            }
            (APP1, _) => self.orientation = body.strip_prefix(EXIF_TAG).and_then(exif::orientation),
            (APP2, _) => {
                if let Some([sequence, count, part @ ..]) = body.strip_prefix(PROFILE_TAG) {
                    self.profile_len += part.len();
                    self.profile_part_count = *count;
                    self.profile_parts.insert(*sequence, part.to_vec());
                }
            }
            (
                APP14,
                &[
                    b'A',
                    b'd',
                    b'o',
                    b'b',
                    b'e',
                    _,
                    _,
                    _,
                    _,
                    _,
                    _,
                    transform,
                    ..,
                ],
            ) => {
                self.adobe_transform = Some(transform);
            }
            _ => {}
        }
    }

    /// The colour profile, or nothing if a part of it is missing.
    pub fn profile(&self) -> Vec<u8> {
        let is_whole = self.profile_parts.len() == usize::from(self.profile_part_count);
        if !is_whole {
            return Vec::new();
        }
        self.profile_parts.values().flatten().copied().collect()
    }
}
