//! The 256-byte `bf_header` of bitmapfile(4G).

use crate::codec::bytes::ByteOrder;
use crate::escape::Escaped;
use crate::image::{Description, Value};

pub(super) const HEADER_LEN: usize = 256;
pub(super) const MAGIC: &[u8] = b"Bitmapfile";
/// A colour map entry is three floats.
pub(super) const COLOUR_LEN: usize = 12;

pub(super) const PIXEL_MAJOR: i32 = -1;
pub(super) const PLANE_MAJOR: i32 = -2;
pub(super) const NORMAL: i32 = 0;
pub(super) const FULL_COLOUR: i32 = 4;

const REV_OFFSET: usize = 16;
const DEVICE_OFFSET: usize = 20;
const NUMBERS_OFFSET: usize = 36;

/// Fields have the manual page's names and meanings.
#[derive(Clone, Copy, Default)]
pub(super) struct Header {
    pub order: ByteOrder,
    pub file_id: [u8; 16],
    pub rev: i32,
    pub device_id: [u8; 16],
    pub bm_loc: i32,
    pub eod_loc: i32,
    pub xstart: i32,
    pub ystart: i32,
    pub xlen: i32,
    pub ylen: i32,
    pub bm_mode: i32,
    pub depth: i32,
    pub pixel_align: i32,
    pub num_banks: i32,
    pub disp_en: i32,
    pub cmap_mode: i32,
    pub cmap_size: i32,
    pub back_index: i32,
}

impl Header {
    /// The integers after `device_id`, in the order that they are stored.
    fn numbers(&mut self) -> [(&'static str, &mut i32); 14] {
        [
            ("bm_loc", &mut self.bm_loc),
            ("eod_loc", &mut self.eod_loc),
            ("xstart", &mut self.xstart),
            ("ystart", &mut self.ystart),
            ("xlen", &mut self.xlen),
            ("ylen", &mut self.ylen),
            ("bm_mode", &mut self.bm_mode),
            ("depth", &mut self.depth),
            ("pixel_align", &mut self.pixel_align),
            ("num_banks", &mut self.num_banks),
            ("disp_en", &mut self.disp_en),
            ("cmap_mode", &mut self.cmap_mode),
            ("cmap_size", &mut self.cmap_size),
            ("back_index", &mut self.back_index),
        ]
    }

    /// Parses a plausible header. The file may end within its reserved part.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.starts_with(MAGIC).then_some(bytes)?;
        let read = |order| Self::read(bytes, order).filter(Self::is_plausible);
        read(ByteOrder::Big).or_else(|| read(ByteOrder::Little))
    }

    fn read(bytes: &[u8], order: ByteOrder) -> Option<Self> {
        let int = |at: usize| Some(order.u32(*bytes.get(at..)?.first_chunk()?) as i32);
        let mut header = Self {
            order,
            file_id: *bytes.first_chunk()?,
            rev: int(REV_OFFSET)?,
            device_id: *bytes.get(DEVICE_OFFSET..)?.first_chunk()?,
            ..Self::default()
        };
        for (i, (_, number)) in header.numbers().into_iter().enumerate() {
            *number = int(NUMBERS_OFFSET + 4 * i)?;
        }
        Some(header)
    }

    fn is_plausible(&self) -> bool {
        (0..256).contains(&self.rev)
            && (0..256).contains(&self.depth)
            && self.xlen > 0
            && self.ylen > 0
    }

    pub fn to_bytes(mut self) -> Vec<u8> {
        let mut bytes = [&self.file_id[..], &self.rev.to_be_bytes(), &self.device_id].concat();
        bytes.extend(
            self.numbers()
                .into_iter()
                .flat_map(|(_, number)| number.to_be_bytes()),
        );
        bytes.resize(HEADER_LEN, 0);
        bytes
    }

    pub fn describe(mut self, description: &mut Description) {
        description.field("file_id", Escaped::c_string(&self.file_id).to_string());
        description.field("rev", self.rev);
        description.field("device_id", Escaped::c_string(&self.device_id).to_string());
        for (name, &mut number) in self.numbers() {
            let value = match (name, number) {
                ("depth", _) => continue,
                ("bm_mode", PIXEL_MAJOR) => Value::named(number, "pixel-major"),
                ("bm_mode", PLANE_MAJOR) => Value::named(number, "plane-major"),
                ("bm_mode", _) => Value::named(number, "single-plane"),
                ("cmap_mode", NORMAL) => Value::named(number, "normal"),
                ("cmap_mode", 1) => Value::named(number, "monotonic"),
                ("cmap_mode", FULL_COLOUR) => Value::named(number, "full"),
                ("cmap_mode", _) => Value::named(number, "unknown"),
                _ => number.into(),
            };
            description.field(name, value);
        }
    }
}
