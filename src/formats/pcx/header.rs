//! The header of a PCX. Its one byte of magic proves little, so every field must be plausible.

use crate::codec::bytes::le16;
use crate::codec::reader::per_metre;
use crate::codec::stored::StoredRows;
use crate::image::{Description, Stretch, bits};

pub(super) struct Header {
    pub bytes: [u8; Self::LEN],
    /// Where it is in the file.
    offset: u64,
    pub version: u8,
    pub is_encoded: bool,
    pub width: u32,
    pub height: u32,
    /// In each plane.
    pub bits: u32,
    pub planes: u32,
    /// The bytes in a row of one plane.
    pub line_len: usize,
}

impl Header {
    pub const LEN: usize = 128;

    pub fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let &bytes @ [10, version @ (0 | 2..=5), encoding @ (0 | 1), ..] =
            bytes.first_chunk::<{ Self::LEN }>()?
        else {
            return None;
        };
        let side = |min, max| Some(le16(&bytes, max).checked_sub(le16(&bytes, min))? + 1);
        let width = side(4, 8)?;
        let height = side(6, 10)?;
        let bits = u32::from(bytes[3]);
        let planes = u32::from(bytes[65]);
        let line_len = le16(&bytes, 66) as usize;
        let is_plausible = matches!((bits, planes), (1, 1..=4) | (2 | 4, 1) | (8, 1 | 3 | 4))
            && line_len >= bits::packed_len(width, bits);
        is_plausible.then_some(Self {
            bytes,
            offset,
            version,
            is_encoded: encoding == 1,
            width,
            height,
            bits,
            planes,
            line_len,
        })
    }

    pub fn rows(&self) -> StoredRows {
        let offset = self.offset + Self::LEN as u64;
        let stride = self.line_len * self.planes as usize;
        // A pixel is whole once the last plane has it.
        StoredRows {
            offset,
            stride,
            depth: self.bits,
            lead: 8 * (stride - self.line_len) as u32,
        }
    }

    pub fn describe(&self, description: &mut Description) {
        description.field("Version", u32::from(self.version));
        description.field("Encoding", u32::from(self.is_encoded));
        description.field("BitsPerPixel", self.bits);
        description.field("NPlanes", self.planes);
        for (name, at) in [
            ("Xmin", 4),
            ("Ymin", 6),
            ("HDpi", 12),
            ("VDpi", 14),
            ("BytesPerLine", 66),
            ("PaletteInfo", 68),
        ] {
            description.field(name, le16(&self.bytes, at));
        }
        // Many writers give the size of the screen or of the picture instead.
        let dpi @ [across, down] = [12, 14].map(|at| le16(&self.bytes, at));
        if across == down && across != self.width {
            description.resolution = per_metre(dpi);
        }
        let depth = self.bits * self.planes;
        let is_cga_or_ega = self.width == 640 && self.height == 200 && depth <= 4;
        let is_fax = depth == 1 && matches!(dpi, [200..=204, 96..=100]);
        if is_cga_or_ega || is_fax {
            description.stretch = Stretch::TALL;
        }
        if !self.is_encoded {
            description.note("Encoding 0 is assumed to mean that the rows are stored as they are");
        }
    }
}
