//! What `header.txt` says of a BMP's headers.

use super::dib::Dib;
use super::header::{Dialect, InfoHeader};
use crate::codec::bytes::{le16, le32};
use crate::codec::profile;
use crate::codec::reader::{Probe, note_surplus};
use crate::codec::stored::StoredRows;
use crate::error::Result;
use crate::escape::Escaped;
use crate::image::{Description, Point, Raster, Value};
use crate::source::Source;

/// How a field is stored and shown.
#[derive(Clone, Copy)]
enum Kind {
    Word,
    Dword,
    Long,
    Mask,
    Compression,
    ColourSpace,
    Endpoints,
    Intent,
    Rendering,
}

use Kind::{Dword, Long, Mask, Word};

/// A field's name, its offset in the widened header, and its kind.
type Field = (&'static str, usize, Kind);

const CORE: &[Field] = &[
    ("bcSize", 0, Dword),
    ("bcWidth", 4, Word),
    ("bcHeight", 8, Word),
    ("bcPlanes", 12, Word),
    ("bcBitCount", 14, Word),
];

const INFO: &[Field] = &[
    ("biSize", 0, Dword),
    ("biWidth", 4, Long),
    ("biHeight", 8, Long),
    ("biPlanes", 12, Word),
    ("biBitCount", 14, Word),
    ("biCompression", 16, Kind::Compression),
    ("biSizeImage", 20, Dword),
    ("biXPelsPerMeter", 24, Long),
    ("biYPelsPerMeter", 28, Long),
    ("biClrUsed", 32, Dword),
    ("biClrImportant", 36, Dword),
];

const WINDOWS: &[Field] = &[
    ("bV4RedMask", 40, Mask),
    ("bV4GreenMask", 44, Mask),
    ("bV4BlueMask", 48, Mask),
    ("bV4AlphaMask", 52, Mask),
    ("bV4CSType", COLOUR_SPACE, Kind::ColourSpace),
    ("bV4Endpoints", 60, Kind::Endpoints),
    ("bV4GammaRed", 96, Dword),
    ("bV4GammaGreen", 100, Dword),
    ("bV4GammaBlue", 104, Dword),
    ("bV5Intent", 108, Kind::Intent),
    ("bV5ProfileData", 112, Dword),
    ("bV5ProfileSize", 116, Dword),
    ("bV5Reserved", 120, Dword),
];

const OS2: &[Field] = &[
    ("usUnits", 40, Word),
    ("usReserved", 42, Word),
    ("usRecording", 44, Word),
    ("usRendering", 46, Kind::Rendering),
    ("cSize1", 48, Dword),
    ("cSize2", 52, Dword),
    ("ulColorEncoding", 56, Dword),
    ("ulIdentifier", 60, Dword),
];

const COLOUR_SPACE: usize = 56;

fn colour_space(info: &InfoHeader) -> &'static str {
    match &le32(&info.bytes, COLOUR_SPACE).to_be_bytes() {
        [0, 0, 0, 0] => "LCS_CALIBRATED_RGB",
        b"sRGB" => "LCS_sRGB",
        b"Win " => "LCS_WINDOWS_COLOR_SPACE",
        b"LINK" => "PROFILE_LINKED",
        b"MBED" => "PROFILE_EMBEDDED",
        _ => "unknown",
    }
}

fn value(info: &InfoHeader, at: usize, kind: Kind) -> Value {
    let word = le16(&info.bytes, at);
    let dword = le32(&info.bytes, at);
    let named = |number: u32, names: &[(u32, &str)]| {
        Value::named(
            number,
            names
                .iter()
                .find(|(known, _)| *known == number)
                .map_or("unknown", |(_, name)| name),
        )
    };
    match kind {
        Word => word.into(),
        Dword => dword.into(),
        Long => (dword as i32).into(),
        Mask => format!("{dword:#010x}").into(),
        Kind::Compression => Value::named(dword, info.compression_name()),
        Kind::ColourSpace => Value::named(format_args!("{dword:#010x}"), colour_space(info)),
        Kind::Endpoints => {
            let fixed_point = |i: usize| {
                format!(
                    "{:.4}",
                    f64::from(le32(&info.bytes, at + 4 * i) as i32) / f64::from(1 << 30)
                )
            };
            (0..9).map(fixed_point).collect::<Vec<_>>().join(" ").into()
        }
        Kind::Intent => named(
            dword,
            &[
                (0, "none"),
                (1, "LCS_GM_BUSINESS"),
                (2, "LCS_GM_GRAPHICS"),
                (4, "LCS_GM_IMAGES"),
                (8, "LCS_GM_ABS_COLORIMETRIC"),
            ],
        ),
        Kind::Rendering => named(
            word,
            &[
                (0, "BRH_NOTHALFTONED"),
                (1, "BRH_ERRORDIFFUSION"),
                (2, "BRH_PANDA"),
                (3, "BRH_SUPERCIRCLE"),
            ],
        ),
    }
}

/// Adds the headers' fields, resolution, hotspot and colour profile to `description`.
pub(super) fn describe(dib: &Dib, probe: &Probe, description: &mut Description) -> Result<()> {
    if let Some(file) = &dib.file {
        description.field("bfType", "BM");
        description.field("bfSize", file.size);
        description.field("bfReserved1", file.reserved[0]);
        description.field("bfReserved2", file.reserved[1]);
        description.field("bfOffBits", file.off_bits);
        if dib.info.dialect != Dialect::Windows && file.reserved != [0, 0] {
            description.hotspot = os2_hotspot(file.reserved, &description.raster);
        }
    }
    describe_info(&dib.info, description);
    describe_profile(dib, probe, description)
}

/// A hotspot that is counted from the bottom left, if it lies in the picture.
pub(in crate::formats) fn os2_hotspot([x, up]: [u32; 2], raster: &Raster) -> Option<Point> {
    let y = (raster.height - 1).checked_sub(up)?;
    (x < raster.width).then_some(Point {
        x: x as i32,
        y: y as i32,
    })
}

/// Adds the info header's fields and resolution to `description`.
pub(in crate::formats) fn describe_info(info: &InfoHeader, description: &mut Description) {
    let (common, more, end): (_, &[Field], _) = match info.dialect {
        Dialect::Core => (CORE, &[], InfoHeader::LONGEST),
        Dialect::Os2 => (INFO, OS2, info.len()),
        Dialect::Windows => (INFO, WINDOWS, info.len_with_masks()),
    };
    for &(name, at, kind) in common.iter().chain(more).filter(|(_, at, _)| *at < end) {
        description.field(name, value(info, at, kind));
    }
    description.resolution = info.resolution();
}

fn describe_profile(dib: &Dib, probe: &Probe, description: &mut Description) -> Result<()> {
    let (offset, len) = dib.info.profile();
    let offset = dib.offset + u64::from(offset);
    let len = len as usize;
    match colour_space(&dib.info) {
        _ if len == 0 => {}
        // Thousands of entries could all name one large profile.
        "PROFILE_EMBEDDED" if dib.is_one_of_several() => description.note(format!(
            "an embedded colour profile of {len} bytes is dropped in an array"
        )),
        "PROFILE_EMBEDDED" => {
            let wanted = if len <= profile::LARGEST { len } else { 0 };
            profile::keep(len, &probe.read_vec(offset, wanted)?, description);
        }
        "PROFILE_LINKED" => {
            let path = probe.read_vec(offset, len.min(260))?;
            description.note(format!(
                "the linked colour profile \"{}\" is not opened or applied",
                Escaped::c_string(&path)
            ));
        }
        _ => {}
    }
    Ok(())
}

/// Notes size fields that disagree with the uncompressed `rows`.
pub(super) fn note_sizes(
    dib: &Dib,
    probe: &Probe,
    rows: StoredRows,
    description: &mut Description,
) {
    let size_image = dib.info.size_image();
    let data_len = rows.len(description.raster.height);
    if size_image != 0 && u64::from(size_image) != data_len {
        description.note(format!(
            "biSizeImage is {size_image}, but the pixels take {data_len} bytes"
        ));
    }
    if dib.is_one_of_several() {
        return;
    }
    if let Some(file) = dib.file.filter(|file| u64::from(file.size) != probe.len()) {
        let size = file.size;
        let len = probe.len();
        description.note(format!("bfSize is {size}, but the file has {len} bytes"));
    }
    let (profile_offset, profile_len) = dib.info.profile();
    let profile_end = dib.offset + u64::from(profile_offset) + u64::from(profile_len);
    note_surplus(probe, profile_end.max(rows.offset + data_len), description);
}
