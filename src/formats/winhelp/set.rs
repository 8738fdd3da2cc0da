//! A set of pictures, which are one picture for several displays, and the header of each.

use std::io;
use std::ops::Range;

use super::packing::Packing;
use crate::codec::bytes::{ByteOrder, le16, le32};
use crate::codec::reader::{MAX_IMAGES, Probe, header_cut_short};
use crate::error::{Error, Result};
use crate::source::{Cursor, Source};

const DDB: u8 = 5;
const DIB: u8 = 6;
const METAFILE: u8 = 8;
/// What looking at one header may fetch.
const FETCHED_A_HEADER: u64 = 8 << 10;

pub(super) struct PictureHeader {
    /// Else it is in the form of one device.
    pub is_dib: bool,
    pub packing: Packing,
    /// Dots an inch, across and down.
    pub resolution: [u32; 2],
    pub planes: u32,
    pub depth: u32,
    pub width: u32,
    pub height: u32,
    pub colours_used: u32,
    /// These two are places in the file.
    pub palette_offset: u64,
    pub data: Range<u64>,
}

/// Where the first picture is in a set that starts with `head`, if that is straight after its table.
pub(super) fn first_offset(head: &[u8]) -> Option<u64> {
    let header @ [b'l', b'P' | b'p', ..] = head.first_chunk::<8>()? else {
        return None;
    };
    let count = le16(header, 2);
    let offset = le32(header, 4);
    (count > 0 && offset == 4 + 4 * count).then_some(offset.into())
}

/// Text can start with the same two letters, so the first picture must be there too.
pub(super) fn starts_loose_file(probe: &Probe) -> io::Result<bool> {
    let Some(offset) = first_offset(&probe.head) else {
        return Ok(false);
    };
    Ok(matches!(
        probe.read_vec(offset, 2)?[..],
        [DDB | DIB | METAFILE, packing] if Packing::of_number(packing).is_some()
    ))
}

/// The headers of the pictures in the set at `bytes`, less its metafiles.
pub(super) fn bitmaps(probe: &Probe, bytes: Range<u64>) -> Result<Vec<PictureHeader>> {
    probe.allow(FETCHED_A_HEADER);
    let mut fields = Fields(Cursor::between(probe, bytes.start, bytes.end));
    if !matches!(fields.take(2)?, b"lP" | b"lp") {
        return Err(Error::Damaged(format!(
            "expected a set of pictures, which starts with 'lP' or 'lp', at offset {}",
            bytes.start
        )));
    }
    let count = fields.plain(2)? as usize;
    let offsets = fields.take(4 * count)?.to_vec();
    let mut headers = Vec::new();
    for offset in offsets.chunks_exact(4) {
        // One more than the limit is enough to be refused.
        if headers.len() > MAX_IMAGES {
            break;
        }
        probe.allow(FETCHED_A_HEADER);
        fields.0.seek(bytes.start + u64::from(le32(offset, 0)));
        headers.extend(PictureHeader::read(&mut fields)?);
    }
    Ok(headers)
}

impl PictureHeader {
    /// Gives `None` for a metafile.
    fn read(fields: &mut Fields) -> Result<Option<Self>> {
        let start = fields.0.offset();
        let kind = fields.plain(1)? as u8;
        let packing = fields.plain(1)? as u8;
        let packing = match (kind, Packing::of_number(packing)) {
            (METAFILE, _) => return Ok(None),
            (DDB | DIB, Some(packing)) => packing,
            _ => {
                return Err(Error::Damaged(format!(
                    "the picture at offset {start} has type {kind} and packing {packing}, expected \
                     5, 6 or 8, and 0 to 3"
                )));
            }
        };
        let resolution = [fields.wide()?, fields.wide()?];
        let planes = fields.short()?;
        let depth = fields.short()?;
        let width = fields.wide()?;
        let height = fields.wide()?;
        let colours_used = fields.wide()?;
        let _colours_important = fields.wide()?;
        let data_len = fields.wide()?;
        let _hotspots_len = fields.wide()?;
        let data_start = start + u64::from(fields.plain(4)?);
        let _hotspots_offset = fields.plain(4)?;
        Ok(Some(Self {
            is_dib: kind == DIB,
            packing,
            resolution,
            planes,
            depth,
            width,
            height,
            colours_used,
            palette_offset: fields.0.offset(),
            data: data_start..data_start + u64::from(data_len),
        }))
    }
}

/// Reads the numbers in a set. To pass its end is damage.
struct Fields<'a>(Cursor<'a>);

impl Fields<'_> {
    fn take(&mut self, len: usize) -> Result<&[u8]> {
        let offset = self.0.offset();
        let bytes = self.0.take(len)?;
        if bytes.len() < len {
            return Err(header_cut_short(
                "set of pictures",
                offset,
                len,
                bytes.len(),
            ));
        }
        Ok(bytes)
    }

    fn plain(&mut self, len: usize) -> Result<u32> {
        Ok(ByteOrder::Little.integer(self.take(len)?))
    }

    fn short(&mut self) -> Result<u32> {
        self.packed(1)
    }

    fn wide(&mut self) -> Result<u32> {
        self.packed(2)
    }

    /// A number of `len` bytes, or of twice as many if its lowest bit is set. That bit is no part of it.
    fn packed(&mut self, len: usize) -> Result<u32> {
        let low = self.plain(len)?;
        let high = if low % 2 == 1 { self.plain(len)? } else { 0 };
        Ok((high << (8 * len) | low) / 2)
    }
}
