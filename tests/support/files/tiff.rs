//! Little-endian TIFF files in which every value is a long, unless it is given otherwise.

use std::collections::BTreeMap;

use super::bytes::*;

const STRIP_OFFSETS: u16 = 273;
const STRIP_BYTE_COUNTS: u16 = 279;

const LONG: u16 = 4;
const RATIONAL: u16 = 5;

/// The values of a tag.
#[derive(Clone)]
struct Field {
    kind: u16,
    count: usize,
    bytes: Vec<u8>,
}

impl Field {
    fn longs(values: &[u32]) -> Self {
        Self {
            kind: LONG,
            count: values.len(),
            bytes: le(values),
        }
    }
}

#[derive(Clone)]
pub struct Tiff {
    tags: BTreeMap<u16, Field>,
    strips: Vec<Vec<u8>>,
}

impl Tiff {
    /// From black, in one strip.
    pub fn grey([width, height]: [u32; 2], bits: u32, data: &[u8]) -> Self {
        let tags = [(256, width), (257, height), (258, bits), (262, 1)];
        let tags = tags
            .map(|(tag, value)| (tag, Field::longs(&[value])))
            .into();
        Self {
            tags,
            strips: Vec::new(),
        }
        .in_strips(&[data])
    }

    pub fn cmyk(size: [u32; 2], data: &[u8]) -> Self {
        Self::grey(size, 8, data).with(262, &[5]).with(277, &[4])
    }

    pub fn ycbcr(size: [u32; 2], data: &[u8]) -> Self {
        Self::grey(size, 8, data).with(262, &[6]).with(277, &[3])
    }

    /// Its strips are tiles of this size.
    pub fn tiled(self, [width, height]: [u32; 2]) -> Self {
        self.with(322, &[width]).with(323, &[height])
    }

    /// With these in place of its strip.
    pub fn in_strips(self, strips: &[impl AsRef<[u8]>]) -> Self {
        let strips = Vec::from_iter(strips.iter().map(|strip| strip.as_ref().to_vec()));
        let lengths = Vec::from_iter(strips.iter().map(|strip| strip.len() as u32));
        Self { strips, ..self }.with(STRIP_BYTE_COUNTS, &lengths)
    }

    pub fn with(mut self, tag: u16, values: &[u32]) -> Self {
        self.tags.insert(tag, Field::longs(values));
        self
    }

    pub fn with_fractions(mut self, tag: u16, values: &[[u32; 2]]) -> Self {
        let field = Field {
            kind: RATIONAL,
            count: values.len(),
            bytes: le(values.as_flattened()),
        };
        self.tags.insert(tag, field);
        self
    }

    pub fn without(mut self, tag: u16) -> Self {
        self.tags.remove(&tag);
        self
    }

    pub fn bytes(self) -> Vec<u8> {
        Self::pages(&[self])
    }

    /// A file that has `gap` between its header and this page.
    pub fn after(self, gap: &[u8]) -> Vec<u8> {
        Self::file(gap, &[self])
    }

    pub fn pages(pages: &[Self]) -> Vec<u8> {
        Self::file(&[], pages)
    }

    fn file(gap: &[u8], pages: &[Self]) -> Vec<u8> {
        let mut file = [&hex("4949 2a00"), &le(&[8 + gap.len() as u32]), gap].concat();
        for (index, page) in pages.iter().enumerate() {
            let is_last = index + 1 == pages.len();
            let start = file.len();
            let data = page.strips.concat();
            let data_start = start + page.directory(start, 0, 0).len();
            let next = if is_last { 0 } else { data_start + data.len() };
            file.extend(page.directory(start, data_start, next));
            file.extend(data);
        }
        file
    }

    /// The directory for the offset `start`, and after it the values that it has no room for.
    fn directory(&self, start: usize, data_start: usize, next: usize) -> Vec<u8> {
        let mut offsets = Vec::new();
        let mut offset = data_start as u32;
        for strip in &self.strips {
            offsets.push(offset);
            offset += strip.len() as u32;
        }
        let mut tags = self.tags.clone();
        tags.entry(STRIP_OFFSETS).or_insert(Field::longs(&offsets));
        let values_start = start + 2 + 12 * tags.len() + 4;
        let mut entries = le16(&[tags.len() as u16]);
        let mut long_values = Vec::new();
        for (tag, Field { kind, count, bytes }) in tags {
            entries.extend([le16(&[tag, kind]), le(&[count as u32])].concat());
            if bytes.len() <= 4 {
                entries.extend(padded(bytes, 4));
            } else {
                entries.extend(le(&[(values_start + long_values.len()) as u32]));
                long_values.extend(bytes);
            }
        }
        [entries, le(&[next as u32]), long_values].concat()
    }
}

/// A fax of eight pixels a row, with `compression` 2, 3 or 4, and with these [`fax_codes`].
pub fn fax(height: u32, compression: u32, codes: &str) -> Tiff {
    Tiff::grey([8, height], 1, &fax_codes(codes))
        .with(259, &[compression])
        .with(262, &[0])
}

/// `codes` are binary digits, and `|` for an end-of-line code.
pub fn fax_codes(codes: &str) -> Vec<u8> {
    let digits = codes.replace(' ', "").replace('|', "000000000001");
    let byte = |digits: &[u8]| {
        padded(digits.into(), 8)
            .iter()
            .fold(0, |byte, digit| byte << 1 | digit & 1)
    };
    digits.as_bytes().chunks(8).map(byte).collect()
}
