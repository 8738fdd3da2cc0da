//! `XWDFileHeader`, version 7.

use crate::codec::bytes::ByteOrder;
use crate::error::{Error, Result};
use crate::image::{Description, Value};

pub(super) const HEADER_LEN: usize = 100;
const VERSION: u32 = 7;
/// With the window's name.
const LONGEST_HEADER: u32 = 64 << 10;

const FORMATS: [&str; 3] = ["XYBitmap", "XYPixmap", "ZPixmap"];
const XY_BITMAP: u32 = 0;
const Z_PIXMAP: u32 = 2;

const ORDERS: [&str; 2] = ["LSBFirst", "MSBFirst"];

const CLASSES: [&str; 6] = [
    "StaticGray",
    "GrayScale",
    "StaticColor",
    "PseudoColor",
    "TrueColor",
    "DirectColor",
];
const TRUE_COLOR: u32 = 4;
const DIRECT_COLOR: u32 = 5;

/// How a field is shown.
#[derive(Clone, Copy)]
enum Kind {
    /// `header.txt` has it under a common key.
    Common,
    Unsigned,
    Signed,
    Mask,
    Named(&'static [&'static str]),
}

const FIELDS: [(&str, Kind); HEADER_LEN / 4] = [
    ("header_size", Kind::Unsigned),
    ("file_version", Kind::Unsigned),
    ("pixmap_format", Kind::Named(&FORMATS)),
    ("pixmap_depth", Kind::Common),
    ("pixmap_width", Kind::Common),
    ("pixmap_height", Kind::Common),
    ("xoffset", Kind::Unsigned),
    ("byte_order", Kind::Named(&ORDERS)),
    ("bitmap_unit", Kind::Unsigned),
    ("bitmap_bit_order", Kind::Named(&ORDERS)),
    ("bitmap_pad", Kind::Unsigned),
    ("bits_per_pixel", Kind::Unsigned),
    ("bytes_per_line", Kind::Unsigned),
    ("visual_class", Kind::Named(&CLASSES)),
    ("red_mask", Kind::Mask),
    ("green_mask", Kind::Mask),
    ("blue_mask", Kind::Mask),
    ("bits_per_rgb", Kind::Unsigned),
    ("colormap_entries", Kind::Unsigned),
    ("ncolors", Kind::Unsigned),
    ("window_width", Kind::Unsigned),
    ("window_height", Kind::Unsigned),
    ("window_x", Kind::Signed),
    ("window_y", Kind::Signed),
    ("window_bdrwidth", Kind::Unsigned),
];

/// Fields have the names and meanings of `XWDFile.h`.
#[derive(Clone, Copy)]
pub(super) struct Header {
    /// Of the header and the colours. Pixels have their own.
    pub file_order: ByteOrder,
    words: [u32; HEADER_LEN / 4],
    pub header_size: u32,
    pixmap_format: u32,
    pub depth: u32,
    pub width: u32,
    pub height: u32,
    pub xoffset: u32,
    pub byte_order: ByteOrder,
    pub bitmap_unit: u32,
    /// [`ByteOrder::Big`] if a unit's leftmost pixel is its most significant bit.
    pub bitmap_bit_order: ByteOrder,
    pub bits_per_pixel: u32,
    pub bytes_per_line: u32,
    visual_class: u32,
    pub masks: [u32; 3],
    pub ncolors: u32,
}

impl Header {
    /// Parses a plausible header. There is no magic number, so every enumeration must be in range.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let read = |order: ByteOrder| Self::new(order, order.u32s(bytes)?);
        read(ByteOrder::Big).or_else(|| read(ByteOrder::Little))
    }

    fn new(file_order: ByteOrder, words: [u32; HEADER_LEN / 4]) -> Option<Self> {
        let [
            header_size,
            version,
            pixmap_format,
            depth,
            width,
            height,
            xoffset,
            rest @ ..,
        ] = words;
        let [
            byte_order,
            bitmap_unit,
            bit_order,
            _,
            bits_per_pixel,
            bytes_per_line,
            rest @ ..,
        ] = rest;
        let [visual_class, red, green, blue, _, _, ncolors, ..] = rest;
        let in_range = |(&(_, kind), word): (&(_, Kind), u32)| match kind {
            Kind::Named(names) => (word as usize) < names.len(),
            _ => true,
        };
        let is_plausible = version == VERSION
            && (HEADER_LEN as u32..=LONGEST_HEADER).contains(&header_size)
            && FIELDS.iter().zip(words).all(in_range)
            && [depth, bits_per_pixel]
                .iter()
                .all(|bits| (1..=32).contains(bits))
            && ![width, height, bytes_per_line].contains(&0);
        let order = |word| {
            if word == 0 {
                ByteOrder::Little
            } else {
                ByteOrder::Big
            }
        };
        is_plausible.then_some(Self {
            file_order,
            words,
            header_size,
            pixmap_format,
            depth,
            width,
            height,
            xoffset,
            byte_order: order(byte_order),
            bitmap_unit,
            bitmap_bit_order: order(bit_order),
            bits_per_pixel,
            bytes_per_line,
            visual_class,
            masks: [red, green, blue],
            ncolors,
        })
    }

    /// Whether the pixels are stored as one bitmap for each plane, the most significant first.
    pub fn has_planes(&self) -> bool {
        self.pixmap_format != Z_PIXMAP || self.bits_per_pixel == 1
    }

    /// Whether a pixel holds its own colour under the masks.
    pub fn has_map_for_samples(&self) -> bool {
        self.visual_class == DIRECT_COLOR
    }

    pub fn is_direct(&self) -> bool {
        self.visual_class >= TRUE_COLOR && self.masks != [0; 3]
    }

    /// The bytes of a stored row that hold pixels. The size must be within the limits.
    pub fn row_len(&self) -> u64 {
        let pixels = u64::from(self.xoffset) + u64::from(self.width);
        match self.has_planes() {
            true if self.byte_order == self.bitmap_bit_order => pixels.div_ceil(8),
            true => pixels.next_multiple_of(self.bitmap_unit.into()) / 8,
            false => (pixels * u64::from(self.bits_per_pixel)).div_ceil(8),
        }
    }

    pub fn check(&self) -> Result<()> {
        /// No server pads a row by more, and it bounds the memory that a band takes to read.
        const MOST_PADDING: u64 = 256;
        let Self {
            depth,
            bits_per_pixel,
            bytes_per_line,
            bitmap_unit,
            xoffset,
            ..
        } = *self;
        let unsupported = |name: &str, found: u32, expected: &str| {
            Err(Error::Unsupported(format!(
                "{name} {found} is not supported; expected {expected}"
            )))
        };
        let most_depth = match self.pixmap_format {
            XY_BITMAP => 1,
            Z_PIXMAP => bits_per_pixel,
            _ => 32,
        };
        if !self.has_planes() && !matches!(bits_per_pixel, 4 | 8 | 16 | 24 | 32) {
            return unsupported("bits_per_pixel", bits_per_pixel, "1, 4, 8, 16, 24 or 32");
        } else if self.has_planes() && !matches!(bitmap_unit, 8 | 16 | 32) {
            return unsupported("bitmap_unit", bitmap_unit, "8, 16 or 32");
        } else if xoffset >= 64 {
            return unsupported("xoffset", xoffset, "less than 64");
        } else if depth > 16 && !self.is_direct() {
            return unsupported("pixmap_depth", depth, "at most 16 with a colour map");
        }
        let least = self.row_len();
        let most = 2 * self.row_len() + MOST_PADDING;
        if depth > most_depth {
            Err(Error::Damaged(format!(
                "pixmap_depth is {depth}; expected at most {most_depth}"
            )))
        } else if !(least..=most).contains(&bytes_per_line.into()) {
            Err(Error::Damaged(format!(
                "bytes_per_line is {bytes_per_line}; expected {least} to {most} for {} pixels",
                self.width
            )))
        } else {
            Ok(())
        }
    }

    pub fn describe(&self, description: &mut Description) {
        for ((name, kind), word) in FIELDS.into_iter().zip(self.words) {
            let value = match kind {
                Kind::Common => continue,
                Kind::Unsigned => word.into(),
                Kind::Signed => (word as i32).into(),
                Kind::Mask => format!("{word:#010x}").into(),
                Kind::Named(names) => Value::named(word, names[word as usize]),
            };
            description.field(name, value);
        }
        if self.file_order == ByteOrder::Little {
            description.note("the header is plausible only as little-endian, and is read that way");
        }
    }
}
