//! Where a bitmap's palette and pixels really are.
//!
//! `bfOffBits` usually holds, and bounds a short palette. But writers leave the palette, the masks
//! or a longer header out of it, and omit padding. The size fields are too often wrong to overrule
//! the file's length, and only confirm a reading, or show that the file has been cut.

use std::io;

use super::dib::Dib;
use super::header::Compression;
use crate::codec::reader::Probe;
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::source::Source;

/// Writers round a file's length up by less than this.
const ROUNDING: u64 = 4;
const MASKS_LEN: u64 = 12;

pub(in crate::formats) struct Placement {
    pub palette_offset: u64,
    /// Of compressed data, only the offset means anything.
    pub rows: StoredRows,
}

impl Placement {
    /// The placement in an icon, whose headers are taken at their word.
    pub fn as_stated(dib: &Dib) -> Self {
        let stated = dib.file.as_ref().map(|file| u64::from(file.off_bits));
        Self::at(dib, dib.headers_end(), stated.unwrap_or(dib.palette_end()))
    }

    /// The size of `dib` must be within the limits.
    pub fn find(probe: &Probe, dib: &Dib, notes: &mut Vec<String>) -> Result<Self> {
        let evidence = Evidence::new(probe, dib);
        let gap = if evidence.masks_are_repeated(probe)? {
            MASKS_LEN
        } else {
            0
        };
        let headers_end = dib.headers_end() + gap;
        let palette_end = dib.palette_end() + gap;
        let Some(stated) = dib.file.as_ref().map(|file| u64::from(file.off_bits)) else {
            notes
                .push("there is no file header; the pixels are taken to follow the palette".into());
            return Ok(Self::at(dib, headers_end, palette_end));
        };
        let offset = match stated {
            0 => {
                notes.push("bfOffBits is 0; the pixels are taken to follow the palette".into());
                palette_end
            }
            _ => evidence.data_offset(stated, headers_end, palette_end)?,
        };
        if stated != 0 && stated != offset {
            notes.push(format!(
                "bfOffBits is {stated}, which leaves out part of the headers and palette; the \
                 pixels are taken to follow them, at offset {offset}"
            ));
        }
        let mut placement = Self::at(dib, headers_end, offset);
        if evidence.is_unpadded(offset) {
            notes.push("the rows are not padded".into());
            placement.rows = StoredRows::packed(offset, dib.info.width() as u32, dib.info.depth());
        }
        Ok(placement)
    }

    fn at(dib: &Dib, palette_offset: u64, offset: u64) -> Self {
        let stride = dib.info.stride();
        let depth = dib.info.depth();
        Self {
            palette_offset,
            rows: StoredRows {
                offset,
                stride,
                depth,
                lead: 0,
            },
        }
    }
}

/// What tells how much room the pixels take and have.
struct Evidence<'a> {
    dib: &'a Dib,
    /// Where the pixels must end: with the file, or at a profile that follows them.
    end: u64,
    bf_size: u64,
    /// The length of uncompressed pixels, with padding and without.
    lengths: Option<(u64, u64)>,
}

impl<'a> Evidence<'a> {
    fn new(probe: &Probe, dib: &'a Dib) -> Self {
        let info = &dib.info;
        let (profile_offset, profile_len) = info.profile();
        let profile_start = dib.offset + u64::from(profile_offset);
        let profile_is_last = profile_len > 0 && profile_start > dib.palette_end();
        let packed = StoredRows::packed(0, info.width() as u32, info.depth());
        let lengths = (
            info.stride() as u64 * info.height(),
            packed.len(info.height() as u32),
        );
        Self {
            dib,
            end: if profile_is_last {
                profile_start.min(probe.len())
            } else {
                probe.len()
            },
            bf_size: dib.file.as_ref().map_or(0, |file| file.size.into()),
            lengths: matches!(
                info.compression(),
                Ok(Compression::None | Compression::Masks)
            )
            .then_some(lengths),
        }
    }

    /// Some writers put the three masks after a header that already has them.
    fn masks_are_repeated(&self, probe: &Probe) -> io::Result<bool> {
        let info = &self.dib.info;
        Ok(matches!(info.compression(), Ok(Compression::Masks))
            && !self.dib.is_one_of_several()
            && self.has_room(self.dib.palette_end() + MASKS_LEN)
            && probe.read_vec(self.dib.headers_end(), MASKS_LEN as usize)? == info.bytes[40..52])
    }

    fn data_offset(&self, stated: u64, headers_end: u64, palette_end: u64) -> Result<u64> {
        if stated >= palette_end {
            return Ok(stated);
        }
        let is_indexed = (1..=8).contains(&self.dib.info.depth());
        let follows_palette = match (stated >= headers_end, is_indexed) {
            (true, _) if self.dib.is_one_of_several() => false,
            (true, false) => self.fits_exactly(palette_end),
            (true, true) if stated > headers_end => self.palette_is_whole(stated, palette_end),
            (true, true) => self.palette_is_present(stated, palette_end),
            (false, _) => self.has_room(palette_end),
        };
        if follows_palette {
            Ok(palette_end)
        } else if stated >= headers_end {
            Ok(stated)
        } else if !is_indexed && self.has_room(headers_end) {
            Ok(headers_end)
        } else {
            Err(Error::Damaged(format!(
                "bfOffBits is {stated}, within the headers; expected at least {headers_end}"
            )))
        }
    }

    /// Whether a palette that `stated` points into goes on after it.
    fn palette_is_whole(&self, stated: u64, palette_end: u64) -> bool {
        // Then what follows the pixels is only filler, as after a transfer in blocks.
        let short_is_confirmed = self.bf_size == stated + self.data_len();
        self.fits_exactly(palette_end)
            || (self.lengths.is_some() && !short_is_confirmed && self.has_room(palette_end))
    }

    /// Whether there is a palette although `stated` leaves no room for one. Indices without one
    /// are so rare that a file which is longer than they need is more likely to be cut short.
    fn palette_is_present(&self, stated: u64, palette_end: u64) -> bool {
        match self.lengths {
            Some((padded, _)) => {
                self.has_room(palette_end) || self.end >= stated + padded + ROUNDING
            }
            None => self.end.max(self.bf_size) > palette_end && !self.fits_exactly(stated),
        }
    }

    fn data_len(&self) -> u64 {
        self.lengths
            .map_or(self.dib.info.size_image().into(), |(padded, _)| padded)
    }

    /// Whether pixels at `offset` end where the file does, or did before it was cut.
    fn fits_exactly(&self, offset: u64) -> bool {
        let data_end = offset + self.data_len();
        let ends_file = (data_end..data_end + ROUNDING).contains(&self.end);
        let was_cut = self.end < self.bf_size;
        self.data_len() > 0 && ((ends_file && !was_cut) || self.bf_size == data_end)
    }

    fn has_room(&self, offset: u64) -> bool {
        let data_end = offset + self.data_len();
        self.end >= data_end || self.bf_size == data_end || self.is_unpadded(offset)
    }

    /// Whether the file has exactly the length of rows without padding, and a size field agrees.
    fn is_unpadded(&self, offset: u64) -> bool {
        let size_image = u64::from(self.dib.info.size_image());
        self.lengths.is_some_and(|(padded, packed)| {
            packed < padded
                && self.end == offset + packed
                && (self.bf_size == self.end || size_image == packed)
        })
    }
}
