//! The header: an optional `compressed` line, then five fields of eleven characters and a blank.

use crate::codec::stored::StoredRows;
use crate::image::Point;

pub(super) const FIELD_LEN: usize = 12;
const COMPRESSED: &[u8] = b"compressed\n";

pub(super) enum PixelField {
    Ldepth(u32),
    /// Letters, each followed by digits.
    Channels(String),
}

pub(super) struct Header {
    pub compressed: bool,
    pub pixel: PixelField,
    pub min: Point,
    pub max: Point,
    /// Where the rows or blocks start.
    pub data_offset: u64,
}

impl Header {
    pub const LONGEST: usize = COMPRESSED.len() + 5 * FIELD_LEN;

    /// Parses a plausible header from `bytes`, which start at `offset` in the file.
    pub fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let fields = bytes.strip_prefix(COMPRESSED).unwrap_or(bytes);
        let compressed = fields.len() < bytes.len();
        let pixel = match field(fields)? {
            text if text.starts_with(|c| "rgbkamx".contains(c))
                && text.ends_with(|c: char| c.is_ascii_digit()) =>
            {
                text.chars()
                    .all(|c| c.is_ascii_alphanumeric())
                    .then(|| PixelField::Channels(text.to_owned()))?
            }
            text => PixelField::Ldepth(text.parse().ok()?),
        };
        let [x0, y0, x1, y1] = decimals(&fields[FIELD_LEN..])?;
        // Without the magic word, five numbers could as well be a table in a text file.
        let sound = x0 < x1 && y0 < y1 && !matches!(pixel, PixelField::Ldepth(4..));
        let data_offset = offset + (bytes.len() - fields.len() + 5 * FIELD_LEN) as u64;
        let min = Point { x: x0, y: y0 };
        let max = Point { x: x1, y: y1 };
        (compressed || sound).then_some(Self {
            compressed,
            pixel,
            min,
            max,
            data_offset,
        })
    }

    /// Whether `bytes`, after which the file ends, could be the start of a header.
    pub fn is_cut_short(bytes: &[u8]) -> bool {
        let fields = bytes.strip_prefix(COMPRESSED).unwrap_or(bytes);
        let is_text = fields
            .iter()
            .all(|byte| byte.is_ascii_alphanumeric() || b" -".contains(byte));
        let in_fields = fields.starts_with(b" ") && is_text && fields.len() < 5 * FIELD_LEN;
        !bytes.is_empty() && (COMPRESSED.starts_with(bytes) || in_fields)
    }
}

/// A row consists of the bytes that hold its pixels, counted from x = 0.
pub(super) fn stored_rows(offset: u64, min: Point, width: u32, depth: u32) -> StoredRows {
    let lead = (i64::from(min.x) * i64::from(depth)).rem_euclid(8) as u32;
    StoredRows {
        offset,
        stride: (lead + width * depth).div_ceil(8) as usize,
        depth,
        lead,
    }
}

/// The text of the field at the start of `bytes`.
fn field(bytes: &[u8]) -> Option<&str> {
    let text = bytes.get(..FIELD_LEN)?.strip_suffix(b" ")?;
    Some(str::from_utf8(text).ok()?.trim_matches(' '))
}

/// The numbers in the first `N` fields of `bytes`.
pub(super) fn decimals<const N: usize>(bytes: &[u8]) -> Option<[i32; N]> {
    let mut numbers = [0; N];
    for (i, number) in numbers.iter_mut().enumerate() {
        *number = field(bytes.get(i * FIELD_LEN..)?)?.parse().ok()?;
    }
    Some(numbers)
}
