//! The headers of one device-independent bitmap, and where in its file they are.

use super::header::{Compression, FILE_HEADER_LEN, FileHeader, FileType, InfoHeader};
use crate::codec::reader::{Probe, header_cut_short};
use crate::error::Result;
use crate::source::Source;

#[derive(Clone)]
pub(in crate::formats) struct Dib {
    pub file: Option<FileHeader>,
    pub info: InfoHeader,
    /// Where the info header starts.
    pub offset: u64,
}

impl Dib {
    pub const LONGEST: usize = FILE_HEADER_LEN + InfoHeader::LONGEST;

    /// Parses plausible headers of one of `types` from `bytes`, which start at `offset` in the file.
    pub fn parse(bytes: &[u8], offset: u64, types: &[FileType]) -> Option<Self> {
        let file = FileHeader::parse(bytes).filter(|file| types.contains(&file.file_type))?;
        let bare = Self::bare(&bytes[FILE_HEADER_LEN..], offset + FILE_HEADER_LEN as u64)?;
        Some(Self {
            file: Some(file),
            ..bare
        })
    }

    /// As [`Dib::parse`], for an info header alone.
    pub fn bare(bytes: &[u8], offset: u64) -> Option<Self> {
        Some(Self {
            file: None,
            info: InfoHeader::parse(bytes)?,
            offset,
        })
    }

    /// Without a magic number, a DIB must be named as one or be as long as its header implies.
    pub fn headerless(probe: &Probe) -> Option<Self> {
        /// Memory from the clipboard is often rounded up to a page.
        const SLACK: u64 = 4096;
        let dib = Self::bare(&probe.head, 0)?;
        let info = &dib.info;
        let data_len = match info.compression().ok()? {
            Compression::None | Compression::Masks => {
                (info.stride() as u64).checked_mul(info.height())?
            }
            _ => info.size_image().into(),
        };
        let surplus = probe
            .len()
            .checked_sub(dib.palette_end().checked_add(data_len)?);
        let proven = data_len > 0
            && surplus.is_some_and(|surplus| surplus < SLACK + u64::from(info.profile().1));
        (proven || probe.has_extension("dib")).then_some(dib)
    }

    /// Whether other headers come before these, as in an array or an icon.
    pub fn is_one_of_several(&self) -> bool {
        self.offset > self.file.as_ref().map_or(0, |_| FILE_HEADER_LEN as u64)
    }

    /// Where the header and any masks after it end.
    pub fn headers_end(&self) -> u64 {
        self.offset + self.info.len_with_masks() as u64
    }

    /// Where a palette of the declared length ends.
    pub fn palette_end(&self) -> u64 {
        self.headers_end() + self.info.colours() * self.info.colour_len() as u64
    }

    /// The compression, if the file has the whole header and that compression is read.
    pub fn check(&self, probe: &Probe) -> Result<Compression> {
        let needed = self.info.len_with_masks();
        match probe.available(self.offset, needed) {
            found if found < needed => Err(header_cut_short("header", self.offset, needed, found)),
            _ => self.info.compression(),
        }
    }
}
