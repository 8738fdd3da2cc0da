//! Truevision TGA. It has no magic number, and other data passes for its header. So a file must also
//! have the footer, or the name, or pixels that end exactly where it does.

use std::io;

use crate::codec::alpha::opaque_if_clear;
use crate::codec::bytes::{ByteOrder, le16, le32};
use crate::codec::masks::{Masks, RGB_888, unpremultiply};
use crate::codec::reader::{Found, Image, Probe, RowOrder, header_cut_short};
use crate::codec::runs::{Run, RunCode, measure, rows_decoder};
use crate::codec::stored::StoredRows;
use crate::error::Result;
use crate::escape::Escaped;
use crate::image::{Description, Palette, Pixels, Value, orientation};
use crate::source::Source;

const HEADER_LEN: usize = 18;
const FOOTER_LEN: usize = 26;
const SIGNATURE: &[u8] = b"TRUEVISION-XFILE";
/// The packets of a longer file are not followed to prove it.
const MOST_MEASURED: u64 = 64 << 20;

#[derive(Clone, Copy)]
struct Header {
    id_len: u8,
    image_type: u8,
    /// The first index, the number of entries, and the bits in each.
    map: Option<[u32; 3]>,
    width: u32,
    height: u32,
    depth: u32,
    descriptor: u8,
}

impl Header {
    /// Parses a plausible header.
    fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes @ &[
            id_len,
            map_type @ (0 | 1),
            image_type,
            ..,
            depth,
            descriptor,
        ] = bytes.first_chunk::<HEADER_LEN>()?
        else {
            return None;
        };
        let map = (map_type == 1).then(|| [le16(bytes, 3), le16(bytes, 5), bytes[7].into()]);
        let width = le16(bytes, 12);
        let height = le16(bytes, 14);
        let depth = u32::from(depth);
        let is_plausible = matches!(
            (image_type, depth, map),
            (1 | 9, 8, Some(_)) | (2 | 10, 15 | 16 | 24 | 32, _) | (3 | 11, 8 | 16, _)
        ) && matches!(map, None | Some([_, _, 15 | 16 | 24 | 32]))
            && width * height > 0
            && descriptor < 0x40
            && descriptor & 15 <= 8;
        is_plausible.then_some(Self {
            id_len,
            image_type,
            map,
            width,
            height,
            depth,
            descriptor,
        })
    }

    fn map_offset(self) -> u64 {
        HEADER_LEN as u64 + u64::from(self.id_len)
    }

    fn rows(self) -> StoredRows {
        let map_len = self
            .map
            .map_or(0, |[_, count, bits]| count * bits.div_ceil(8));
        StoredRows::packed(
            self.map_offset() + u64::from(map_len),
            self.width,
            self.depth.next_multiple_of(8),
        )
    }

    fn packets(self) -> Option<Packets> {
        (self.image_type > 8).then_some(Packets {
            pixel_len: self.depth.div_ceil(8) as usize,
        })
    }

    fn ends_with_file(self, probe: &Probe) -> io::Result<bool> {
        let rows = self.rows();
        let pixels = u64::from(self.width * self.height);
        let needed = rows.len(self.height);
        let stored = probe.len().saturating_sub(rows.offset);
        let Some(packets) = self.packets() else {
            return Ok(stored == needed);
        };
        if !(needed / 128..=MOST_MEASURED.min(needed + pixels)).contains(&stored) {
            return Ok(false);
        }
        probe.allow(stored);
        Ok(measure(probe, packets, rows.offset, needed)? == Some((probe.len(), 0)))
    }

    fn describe(self, description: &mut Description) {
        let kind = ["colour-mapped", "true-colour", "black-and-white"]
            [usize::from(self.image_type & 3) - 1];
        let coding = if self.packets().is_some() {
            ", run-length encoded"
        } else {
            ""
        };
        description.field(
            "image-type",
            Value::named(self.image_type, &format!("{kind}{coding}")),
        );
        let names = ["map-first-index", "map-length", "map-entry-size"];
        description.fields.extend(
            names
                .into_iter()
                .zip(self.map.into_iter().flatten().map(Value::from)),
        );
        description.field("descriptor", format!("{:#04x}", self.descriptor));
    }
}

pub(super) fn may_start(start: &Probe) -> bool {
    Header::parse(&start.head).is_some()
}

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let Some(header) = Header::parse(&probe.head) else {
        return Ok(Found::none());
    };
    let footer = probe.read_vec(probe.len().saturating_sub(FOOTER_LEN as u64), FOOTER_LEN)?;
    let extension_area = footer[8..]
        .starts_with(SIGNATURE)
        .then(|| u64::from(le32(&footer, 0)));
    let is_proven =
        extension_area.is_some() || probe.has_extension("tga") || header.ends_with_file(probe)?;
    Ok(is_proven
        .then(|| image(probe, header, extension_area.filter(|&offset| offset > 0)))
        .into())
}

fn image(probe: &Probe, header: Header, extension_area: Option<u64>) -> Result<Image> {
    let Header {
        width,
        height,
        depth,
        descriptor,
        ..
    } = header;
    let mut description = Description::new(
        "tga",
        depth,
        probe.raster(width.into(), height.into(), Pixels::Rgb)?,
    );
    header.describe(&mut description);
    let id = probe.read_vec(HEADER_LEN as u64, header.id_len.into())?;
    description.fields.extend(
        id.first()
            .filter(|&&first| first != 0)
            .map(|_| ("id", Escaped::c_string(&id).to_string().into())),
    );
    let attributes = extension_area
        .map(|offset| probe.read_vec(offset + 494, 1))
        .transpose()?
        .and_then(|byte| byte.first().copied());
    description
        .fields
        .extend(attributes.map(|number| ("attributes-type", u32::from(number).into())));

    let colours = match (header.image_type & 3, depth, header.map) {
        (1, _, Some(map)) => {
            description.raster.pixels = Pixels::Indexed {
                bits: 8,
                palette: palette(probe, header, map, attributes, &mut description)?,
            };
            None
        }
        (3, 8, _) => {
            description.raster.pixels = Pixels::Indexed {
                bits: 8,
                palette: Palette::grey_ramp(8),
            };
            None
        }
        (kind, ..) => Some(Colours::new(
            depth,
            kind == 3,
            attributes,
            &mut description,
        )?),
    };
    let pixel_bits = description.raster.pixels.bits();
    let convert = move |stored: &[u8], row: &mut [u8]| {
        match &colours {
            Some(colours) => colours.convert(stored, row),
            None => row.copy_from_slice(stored),
        }
        if descriptor & 0x10 != 0 {
            orientation::mirror(row, width, pixel_bits);
        }
    };
    let rows = header.rows();
    let order = if descriptor & 0x20 == 0 {
        RowOrder::BottomUp
    } else {
        RowOrder::TopDown
    };
    let damage = header
        .packets()
        .is_none()
        .then(|| probe.shortage(&description, rows.offset, rows.len(height)))
        .flatten();
    let decoder = rows_decoder(header.packets(), rows, height, convert);
    Ok(opaque_if_clear(
        probe,
        Image {
            order,
            damage,
            ..Image::new(description, decoder)
        },
    )?)
}

/// As much of the map as a byte can index. Entries before its first are black.
fn palette(
    probe: &Probe,
    header: Header,
    [first, count, bits]: [u32; 3],
    attributes: Option<u8>,
    description: &mut Description,
) -> Result<Palette> {
    let count = count.min(256u32.saturating_sub(first)) as usize;
    let needed = count * bits.div_ceil(8) as usize;
    let stored = probe.read_vec(header.map_offset(), needed)?;
    if stored.len() < needed {
        return Err(header_cut_short(
            "colour map",
            header.map_offset(),
            needed,
            stored.len(),
        ));
    }
    let colours = Colours::new(bits, false, attributes, description)?;
    let entry_len = description.raster.pixels.bits() as usize / 8;
    let mut converted = vec![0; count * entry_len];
    colours.convert(&stored, &mut converted);
    let mut entries = vec![[0, 0, 0, 255]; (first as usize + count).clamp(1, 256)];
    for (entry, colour) in entries
        .iter_mut()
        .skip(first as usize)
        .zip(converted.chunks_exact(entry_len))
    {
        entry[..entry_len].copy_from_slice(colour);
    }
    Ok(Palette::with_alpha(entries))
}

/// Turns pixels or the entries of a map into RGB or RGBA.
struct Colours {
    masks: Masks,
    is_premultiplied: bool,
}

impl Colours {
    /// The descriptor's count of alpha bits is too often wrong. Only the extension area is believed.
    fn new(
        bits: u32,
        is_grey: bool,
        attributes: Option<u8>,
        description: &mut Description,
    ) -> Result<Self> {
        let [red, green, blue, alpha] = match bits {
            16 if is_grey => [0xff, 0xff, 0xff, 0xff00],
            15 | 16 if matches!(attributes, Some(3 | 4)) => [0x7c00, 0x03e0, 0x001f, 0x8000],
            15 | 16 => [0x7c00, 0x03e0, 0x001f, 0],
            24 => RGB_888,
            _ => [RGB_888[0], RGB_888[1], RGB_888[2], 0xff00_0000],
        };
        let alpha = if matches!(attributes, Some(1 | 2)) {
            0
        } else {
            alpha
        };
        let masks = Masks::new(
            [red, green, blue, alpha],
            bits.next_multiple_of(8),
            ByteOrder::Little,
            description,
        )?;
        Ok(Self {
            masks,
            is_premultiplied: alpha != 0 && attributes == Some(4),
        })
    }

    fn convert(&self, stored: &[u8], row: &mut [u8]) {
        self.masks.convert(stored, row);
        if self.is_premultiplied {
            for pixel @ &mut [r, g, b, alpha] in row.as_chunks_mut::<4>().0 {
                *pixel = unpremultiply([r, g, b], alpha);
            }
        }
    }
}

/// n under 128 is followed by n + 1 pixels, and 128 + n by one to repeat n + 1 times.
#[derive(Clone, Copy)]
struct Packets {
    pixel_len: usize,
}

impl RunCode for Packets {
    const LONGEST: usize = 1 + 128 * 4;
    const CROSSES_ROWS: bool = true;

    #[inline]
    fn parse(self, codes: &[u8]) -> Option<Run> {
        let (pixels, times) = match usize::from(*codes.first()?) {
            count @ ..128 => (count + 1, 1),
            count => (1, count - 127),
        };
        let code_len = 1 + pixels * self.pixel_len;
        (code_len <= codes.len()).then_some(Run {
            code_len,
            data: 1..code_len,
            times,
        })
    }
}
