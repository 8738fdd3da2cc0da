//! The chunks of a picture's `FORM`.

use std::io;
use std::ops::Range;

use crate::codec::bytes::{be16, be32};
use crate::codec::iff::Chunks;
use crate::codec::reader::Probe;
use crate::escape::Escaped;
use crate::image::{Description, Point, Value};
use crate::source::Source;

const MASKINGS: [&str; 4] = [
    "mskNone",
    "mskHasMask",
    "mskHasTransparentColor",
    "mskLasso",
];

/// The `BMHD` chunk.
#[derive(Clone, Copy)]
pub(super) struct BitMapHeader {
    pub width: u32,
    pub height: u32,
    pub planes: u32,
    masking: u8,
    pub compression: u8,
    /// Whether the colours are said to use all eight bits.
    pub has_full_colours: bool,
    transparent: u32,
    /// A pixel's width and height.
    pub aspect: [u8; 2],
}

impl BitMapHeader {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; 16] = bytes.first_chunk()?;
        Some(Self {
            width: be16(bytes, 0),
            height: be16(bytes, 2),
            planes: bytes[8].into(),
            masking: bytes[9],
            compression: bytes[10],
            has_full_colours: bytes[11] & 0x80 != 0,
            transparent: be16(bytes, 12),
            aspect: [bytes[14], bytes[15]],
        })
    }

    /// The bytes in a row of one plane.
    pub fn plane_len(self) -> usize {
        self.width.div_ceil(16) as usize * 2
    }

    pub fn has_mask_plane(self) -> bool {
        self.masking == 1
    }

    pub fn transparent_index(self) -> Option<usize> {
        (self.masking == 2).then_some(self.transparent as usize)
    }
}

/// How many an animation has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frames {
    One,
    Several,
}

#[derive(Default)]
pub(super) struct Form {
    /// Whether it is `PBM `.
    pub is_chunky: bool,
    /// Those of the `ANIM` that it is the first frame of.
    pub frames: Option<Frames>,
    pub end: u64,
    pub header: Option<BitMapHeader>,
    pub body: Option<Range<u64>>,
    pub colour_map: Vec<u8>,
    /// The `CAMG` chunk.
    pub mode: Option<u32>,
    /// The `GRAB` chunk, which makes it a brush.
    pub handle: Option<Point>,
    /// A chunk that changes the colours from line to line.
    line_palettes: Option<[u8; 4]>,
}

impl Form {
    pub fn read(probe: &Probe, mut chunks: Chunks) -> io::Result<Self> {
        let mut form = Self {
            end: chunks.end,
            ..Self::default()
        };
        while let Some((id, data)) = chunks.next()? {
            let read =
                |most: u64| probe.read_vec(data.start, most.min(data.end - data.start) as usize);
            match &id {
                b"BODY" if form.body.is_none() => form.body = Some(data),
                b"BMHD" if form.header.is_none() => form.header = BitMapHeader::parse(&read(16)?),
                b"CMAP" if form.body.is_none() || form.colour_map.is_empty() => {
                    form.colour_map = read(3 * 256)?
                }
                b"CAMG" => form.mode = read(4)?.first_chunk::<4>().map(|bytes| be32(bytes, 0)),
                b"GRAB" => {
                    let point = |bytes: &[u8; 4]| Point {
                        x: (be16(bytes, 0) as i16).into(),
                        y: (be16(bytes, 2) as i16).into(),
                    };
                    form.handle = read(4)?.first_chunk().map(point);
                }
                b"SHAM" | b"PCHG" | b"CTBL" | b"RAST" => form.line_palettes = Some(id),
                _ => {}
            }
        }
        Ok(form)
    }

    pub fn describe(&self, header: BitMapHeader, description: &mut Description) {
        let kind = match self.frames {
            Some(_) => "ANIM",
            None if self.is_chunky => "PBM",
            None => "ILBM",
        };
        description.field("form", kind);
        if self.frames == Some(Frames::Several) {
            description.note("the file is an animation; only its first frame is shown");
        }
        description.field("nPlanes", header.planes);
        description.field(
            "masking",
            Value::named(
                header.masking,
                MASKINGS
                    .get(usize::from(header.masking))
                    .unwrap_or(&"unknown"),
            ),
        );
        description.field(
            "compression",
            Value::named(
                header.compression,
                if header.compression == 0 {
                    "cmpNone"
                } else {
                    "cmpByteRun1"
                },
            ),
        );
        description.field("transparentColor", header.transparent);
        description.field("xAspect", u32::from(header.aspect[0]));
        description.field("yAspect", u32::from(header.aspect[1]));
        description.fields.extend(
            self.mode
                .map(|mode| ("CAMG", format!("{mode:#010x}").into())),
        );
        description.fields.extend(
            self.handle
                .map(|Point { x, y }| ("GRAB", format!("{x} {y}").into())),
        );
        if let Some(id) = self.line_palettes {
            description.note(format!(
                "the {} chunk changes the palette from line to line, and is not applied",
                Escaped(&id)
            ));
        }
    }
}
