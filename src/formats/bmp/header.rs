//! The file header and the info header in all its sizes.

use crate::codec::bytes::{le16, le32};
use crate::error::{Error, Result};

pub(super) const FILE_HEADER_LEN: usize = 14;

pub(super) const BI_RGB: u32 = 0;
pub(super) const BI_RLE8: u32 = 1;
pub(super) const BI_RLE4: u32 = 2;
/// At one bit this is OS/2's Huffman 1D.
pub(super) const BI_BITFIELDS: u32 = 3;
/// At 24 bits this is OS/2's RLE24.
pub(super) const BI_JPEG: u32 = 4;
pub(super) const BI_PNG: u32 = 5;
pub(super) const BI_ALPHABITFIELDS: u32 = 6;

const TOP_BYTE: u32 = 0xff00_0000;

/// The two letters that start a file header.
pub(in crate::formats) type FileType = [u8; 2];

pub(in crate::formats) const BITMAP: FileType = *b"BM";

#[derive(Clone, Copy)]
pub(in crate::formats) struct FileHeader {
    pub file_type: FileType,
    pub size: u32,
    /// OS/2 keeps a hotspot here, counted from the bottom left.
    pub reserved: [u32; 2],
    pub off_bits: u32,
}

impl FileHeader {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; FILE_HEADER_LEN] = bytes.first_chunk()?;
        Some(Self {
            file_type: [bytes[0], bytes[1]],
            size: le32(bytes, 2),
            reserved: [le16(bytes, 6), le16(bytes, 8)],
            off_bits: le32(bytes, 10),
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Dialect {
    /// `BITMAPCOREHEADER`, of OS/2 1.x.
    Core,
    Os2,
    Windows,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Codec {
    Jpeg,
    Png,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Compression {
    None,
    Masks,
    Rle,
    Huffman,
    Embedded(Codec),
}

/// Any info header, widened to the layout of the longest. Fields that it lacks are zero, and masks
/// that follow a short header are where a long one has them.
#[derive(Clone)]
pub(in crate::formats) struct InfoHeader {
    pub dialect: Dialect,
    pub bytes: [u8; Self::LONGEST],
    /// Whether the pixel data starts as a JPEG does.
    pub holds_jpeg: bool,
}

impl InfoHeader {
    pub const LONGEST: usize = 124;

    /// Gives a header only if its size, dimensions, planes and depth are plausible. The file may
    /// end after those.
    pub fn parse(stored: &[u8]) -> Option<Self> {
        let size = u32::from_le_bytes(*stored.first_chunk()?) as usize;
        let dialect = match size {
            12 => Dialect::Core,
            40 | 52 | 56 | 108 | 124 => Dialect::Windows,
            16..=64 => Dialect::Os2,
            _ => return None,
        };
        let mut header = Self {
            dialect,
            bytes: [0; Self::LONGEST],
            holds_jpeg: false,
        };
        let start = stored.get(..size.min(16))?;
        if dialect == Dialect::Core {
            for (from, to) in [(0, 0), (4, 4), (6, 8), (8, 12), (10, 14)] {
                header.bytes[to..to + 2].copy_from_slice(&start[from..from + 2]);
            }
        } else {
            header.take(stored, size);
            header.take(stored, header.len_with_masks());
        }
        let depth_plausible = match header.depth() {
            0 => matches!(header.compression_number(), BI_JPEG | BI_PNG),
            depth => depth <= 64,
        };
        let planes = le16(&header.bytes, 12);
        (planes == 1 && depth_plausible && header.width() as i32 > 0 && header.height() > 0)
            .then_some(header)
    }

    fn take(&mut self, stored: &[u8], len: usize) {
        let len = len.min(stored.len());
        self.bytes[..len].copy_from_slice(&stored[..len]);
    }

    pub fn len(&self) -> usize {
        le32(&self.bytes, 0) as usize
    }

    /// The length of the header and of any masks that follow it.
    pub fn len_with_masks(&self) -> usize {
        match (self.compression(), self.compression_number()) {
            (Ok(Compression::Masks), BI_ALPHABITFIELDS) => self.len().max(56),
            (Ok(Compression::Masks), _) => self.len().max(52),
            _ => self.len(),
        }
    }

    pub fn width(&self) -> u64 {
        le32(&self.bytes, 4).into()
    }

    pub fn height(&self) -> u64 {
        (le32(&self.bytes, 8) as i32).unsigned_abs().into()
    }

    pub fn is_top_down(&self) -> bool {
        (le32(&self.bytes, 8) as i32) < 0
    }

    pub fn depth(&self) -> u32 {
        le16(&self.bytes, 14)
    }

    /// The bytes in an uncompressed row.
    pub fn stride(&self) -> usize {
        stride(self.width(), self.depth())
    }

    pub fn compression_number(&self) -> u32 {
        le32(&self.bytes, 16)
    }

    /// A 40-byte header may be from OS/2 2.x, where compressions 3 and 4 mean something else.
    fn may_be_os2(&self) -> bool {
        self.dialect == Dialect::Os2 || (self.len() <= 64 && !self.holds_jpeg)
    }

    pub fn compression(&self) -> Result<Compression> {
        let windows = self.dialect == Dialect::Windows;
        let may_be_os2 = self.may_be_os2();
        Ok(match (self.compression_number(), self.depth()) {
            (BI_RGB, 1 | 2 | 4 | 8 | 16 | 24 | 32 | 64) => Compression::None,
            (BI_RLE8, 8) | (BI_RLE4, 4) => Compression::Rle,
            (BI_BITFIELDS, 1) if may_be_os2 => Compression::Huffman,
            (BI_JPEG, 24) if may_be_os2 => Compression::Rle,
            (BI_BITFIELDS | BI_ALPHABITFIELDS, 16 | 24 | 32) if windows => Compression::Masks,
            (BI_JPEG, _) if windows => Compression::Embedded(Codec::Jpeg),
            (BI_PNG, _) if windows => Compression::Embedded(Codec::Png),
            (BI_RGB, depth) => {
                return Err(Error::Unsupported(format!(
                    "a depth of {depth} bits is not supported; expected 1, 2, 4, 8, 16, 24, 32 or \
                     64"
                )));
            }
            (number, depth) => {
                let name = self.compression_name();
                return Err(Error::Unsupported(format!(
                    "compression {number} ({name}) is not supported at {depth} bits a pixel"
                )));
            }
        })
    }

    pub fn compression_name(&self) -> &'static str {
        let os2 =
            |depth| self.dialect == Dialect::Os2 || (self.may_be_os2() && self.depth() == depth);
        match self.compression_number() {
            BI_RGB => "BI_RGB",
            BI_RLE8 => "BI_RLE8",
            BI_RLE4 => "BI_RLE4",
            BI_BITFIELDS if os2(1) => "BCA_HUFFMAN1D",
            BI_BITFIELDS => "BI_BITFIELDS",
            BI_JPEG if os2(24) => "BCA_RLE24",
            BI_JPEG => "BI_JPEG",
            BI_PNG => "BI_PNG",
            BI_ALPHABITFIELDS => "BI_ALPHABITFIELDS",
            _ => "unknown",
        }
    }

    pub fn size_image(&self) -> u32 {
        le32(&self.bytes, 20)
    }

    /// Pixels a metre, if both are given.
    pub fn resolution(&self) -> Option<[u32; 2]> {
        Some([24, 28].map(|at| le32(&self.bytes, at)))
            .filter(|both| both.iter().all(|&pixels| pixels as i32 > 0))
    }

    /// How many palette entries the header declares.
    pub fn colours(&self) -> u64 {
        match (le32(&self.bytes, 32), self.depth()) {
            (0, depth @ 1..=8) => 1 << depth,
            (used, _) => used.into(),
        }
    }

    /// The bytes in a palette entry.
    pub fn colour_len(&self) -> usize {
        if self.dialect == Dialect::Core { 3 } else { 4 }
    }

    /// Red, green, blue and alpha, in a pixel of 16 to 32 bits.
    ///
    /// The header's masks count only if the compression field asks for them, with the exception of
    /// alpha in the top byte, which browsers put on the clipboard.
    pub fn masks(&self) -> [u32; 4] {
        let stated = [40, 44, 48, 52].map(|at| le32(&self.bytes, at));
        match (self.compression(), self.depth()) {
            (Ok(Compression::Masks), _) => stated,
            (_, 16) => [0x7c00, 0x03e0, 0x001f, 0],
            (_, 32) if self.dialect == Dialect::Windows && stated[3] == TOP_BYTE => {
                [0xff_0000, 0xff00, 0xff, TOP_BYTE]
            }
            _ => [0xff_0000, 0xff00, 0xff, 0],
        }
    }

    /// Takes the spare byte of a 32-bit pixel for alpha, as Windows does in icons.
    pub fn assume_alpha(&mut self) {
        if self.depth() == 32 && self.masks().iter().all(|mask| mask & TOP_BYTE == 0) {
            self.bytes[52..56].copy_from_slice(&TOP_BYTE.to_le_bytes());
        }
    }

    /// The colour profile's offset from the start of this header, and its length.
    pub fn profile(&self) -> (u32, u32) {
        (le32(&self.bytes, 112), le32(&self.bytes, 116))
    }
}

/// The bytes in an uncompressed row, which is padded to 32 bits.
pub(super) fn stride(width: u64, depth: u32) -> usize {
    (width * u64::from(depth)).div_ceil(32) as usize * 4
}
