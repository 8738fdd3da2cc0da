//! Little-endian TIFF files in which every value is a long, unless it is given otherwise.

use std::collections::BTreeMap;

use super::amiga::{anim, iff_chunk, ilbm};
use super::bytes::*;
use super::photographs::zlib;

const STRIP_OFFSETS: u16 = 273;
const STRIP_BYTE_COUNTS: u16 = 279;

const LONG: u16 = 4;
const RATIONAL: u16 = 5;
const UNDEFINED: u16 = 7;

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

    /// With compression 7. Each strip is a JPEG.
    pub fn jpeg(size: [u32; 2], photometric: u32, samples: u32, strips: &[Vec<u8>]) -> Self {
        let page = Self::grey(size, 8, &[]).in_strips(strips).with(259, &[7]);
        page.with(262, &[photometric]).with(277, &[samples])
    }

    /// A file with compression 6, which has `header` where `JPEGInterchangeFormat` points.
    pub fn old_jpeg(self, header: &[u8]) -> Vec<u8> {
        self.with(259, &[6]).with(513, &[8]).after(header)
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

    pub fn with_bytes(mut self, tag: u16, bytes: &[u8]) -> Self {
        let field = Field {
            kind: UNDEFINED,
            count: bytes.len(),
            bytes: bytes.into(),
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

pub const JPEG_START: [u8; 2] = [0xff, 0xd8];
pub const JPEG_END: [u8; 2] = [0xff, 0xd9];

/// A baseline JPEG of one colour without subsampling, in parts.
#[derive(Clone, Copy)]
pub struct FlatJpeg<'a> {
    pub size: [u16; 2],
    /// One for each component.
    pub levels: &'a [u8],
}

impl<'a> FlatJpeg<'a> {
    pub fn new(size: [u16; 2], levels: &'a [u8]) -> Self {
        Self { size, levels }
    }

    /// A DC coefficient is a level less 128, and the code for its size is that size in four bits.
    /// The only AC code is 0, which ends a block.
    pub fn tables() -> Vec<u8> {
        let quantization = [hex("ffdb 0043 00"), vec![8; 64]].concat();
        let dc = [padded(hex("ffc4 001c 00 00000009"), 21), (0..9).collect()].concat();
        let ac = padded(hex("ffc4 0014 10 01"), 22);
        [quantization, dc, ac].concat()
    }

    /// The value of `JPEGTables`.
    pub fn shared_tables() -> Vec<u8> {
        [&JPEG_START, &Self::tables()[..], &JPEG_END].concat()
    }

    pub fn frame(self) -> Vec<u8> {
        let count = self.levels.len() as u8;
        let mut segment = vec![0xff, 0xc0, 0, 8 + 3 * count, 8];
        segment.extend(be16(&[self.size[1], self.size[0]]));
        segment.push(count);
        segment.extend((1..=count).flat_map(|id| [id, 0x11, 0]));
        segment
    }

    pub fn scan_header(self) -> Vec<u8> {
        let count = self.levels.len() as u8;
        let mut segment = vec![0xff, 0xda, 0, 6 + 2 * count, count];
        segment.extend((1..=count).flat_map(|id| [id, 0]));
        segment.extend([0, 63, 0]);
        segment
    }

    pub fn coded_data(self) -> Vec<u8> {
        let mut digits = String::new();
        for &level in self.levels {
            let value = i32::from(level) - 128;
            let size = (32 - value.unsigned_abs().leading_zeros()) as usize;
            let coded = format!("{:032b}", if value < 0 { value - 1 } else { value });
            digits += &format!("{size:04b}{}0", &coded[32 - size..]);
        }
        let [across, down] = self.size.map(|side| usize::from(side).div_ceil(8));
        digits += &"00000".repeat((across * down - 1) * self.levels.len());
        digits += &"1".repeat(digits.len().wrapping_neg() % 8);
        let stuffed = |byte| {
            if byte == 0xff {
                vec![byte, 0]
            } else {
                vec![byte]
            }
        };
        fax_codes(&digits).into_iter().flat_map(stuffed).collect()
    }

    /// All that comes before the scan.
    pub fn header(self) -> Vec<u8> {
        [JPEG_START.into(), Self::tables(), self.frame()].concat()
    }

    /// With its header, and the end marker.
    pub fn scan(self) -> Vec<u8> {
        [self.scan_header(), self.coded_data(), JPEG_END.into()].concat()
    }

    pub fn whole(self) -> Vec<u8> {
        [self.header(), self.scan()].concat()
    }

    pub fn without_tables(self) -> Vec<u8> {
        [JPEG_START.into(), self.frame(), self.scan()].concat()
    }
}

/// A small sound file for each kind of TIFF in JPEG, YCbCr and CMYK, and an animation.
pub fn tiff_specimens() -> Vec<(&'static str, Vec<u8>)> {
    let noise = |len: u32| Vec::from_iter((0..len).map(|at| (at * at * 37 + 11) as u8));
    let colour = FlatJpeg::new([16, 8], &[90, 60, 200]);
    let strips = [colour.without_tables(), colour.without_tables()];
    let in_strips = Tiff::jpeg([13, 11], 6, 3, &strips)
        .with(278, &[8])
        .with_bytes(347, &FlatJpeg::shared_tables());
    let planes =
        [10, 20, 30, 40, 50, 60, 70, 80].map(|ink| FlatJpeg::new([16; 2], &[ink]).without_tables());
    let in_tiles = Tiff::jpeg([20, 3], 5, 4, &planes)
        .tiled([16, 16])
        .with(284, &[2])
        .with_bytes(347, &FlatJpeg::shared_tables());
    let old_whole = Tiff::ycbcr([16, 8], &colour.whole()).with(259, &[6]);
    let intervals = [
        [colour.scan_header(), colour.coded_data()].concat(),
        colour.coded_data(),
    ];
    let old_in_strips = Tiff::ycbcr([16, 16], &[])
        .in_strips(&intervals)
        .with(278, &[8]);
    let old_header = FlatJpeg {
        size: [16, 16],
        ..colour
    }
    .header();
    let ycbcr = Tiff::ycbcr([5, 3], &noise(40))
        .with(530, &[4, 2])
        .with_fractions(532, &[16, 235, 128, 240, 128, 240].map(|value| [value, 1]));
    let packed_ycbcr = Tiff::ycbcr([3, 3], &zlib(&noise(24))).with(259, &[8]);
    let cmyk = Tiff::cmyk([3, 2], &noise(60))
        .with(258, &[16])
        .with(277, &[5])
        .with(338, &[1]);
    let frame = ilbm(
        [9, 2],
        2,
        [0, 0],
        &[iff_chunk("CMAP", &noise(12))],
        &noise(8),
    );
    vec![
        ("jpeg-strips.tif", in_strips.bytes()),
        ("jpeg-planes.tif", in_tiles.bytes()),
        ("old-jpeg.tif", old_whole.bytes()),
        ("old-jpeg-strips.tif", old_in_strips.old_jpeg(&old_header)),
        ("ycbcr.tif", ycbcr.bytes()),
        ("ycbcr-deflate.tif", packed_ycbcr.bytes()),
        ("cmyk.tif", cmyk.bytes()),
        ("frames.anim", anim(&frame, 1)),
    ]
}
