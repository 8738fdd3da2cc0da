//! What `header.txt` says of a BMP's headers.

use super::Bitmap;
use super::header::{Dialect, FILE_HEADER_LEN, InfoHeader, le16, le32};
use crate::error::Result;
use crate::escape::Escaped;
use crate::formats::reader::Probe;
use crate::image::{Description, Point, Value};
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
    let (word, dword) = (le16(&info.bytes, at), le32(&info.bytes, at));
    let named = |number: u32, names: &[(u32, &str)]| {
        Value::named(
            number,
            names.iter().find(|(known, _)| *known == number).map_or("unknown", |(_, name)| name),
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
pub(super) fn describe(
    bitmap: &Bitmap,
    probe: &Probe,
    description: &mut Description,
) -> Result<()> {
    let info = &bitmap.info;
    if let Some(file) = &bitmap.file {
        description.field("bfType", "BM");
        description.field("bfSize", file.size);
        description.field("bfReserved1", file.reserved[0]);
        description.field("bfReserved2", file.reserved[1]);
        description.field("bfOffBits", file.off_bits);
        let ([x, up], raster) = (file.reserved, &description.raster);
        if info.dialect != Dialect::Windows
            && file.reserved != [0, 0]
            && x < raster.width
            && up < raster.height
        {
            description.hotspot = Some(Point { x: x as i32, y: (raster.height - 1 - up) as i32 });
        }
    }
    let (common, more, end): (_, &[Field], _) = match info.dialect {
        Dialect::Core => (CORE, &[], InfoHeader::LONGEST),
        Dialect::Os2 => (INFO, OS2, info.len()),
        Dialect::Windows => (INFO, WINDOWS, info.len_with_masks()),
    };
    for &(name, at, kind) in common.iter().chain(more).filter(|(_, at, _)| *at < end) {
        description.field(name, value(info, at, kind));
    }
    description.resolution = info.resolution();
    let (offset, len) = info.profile();
    match colour_space(info) {
        _ if len == 0 => {}
        "PROFILE_EMBEDDED" => {
            description.note(format!("an embedded colour profile of {len} bytes is not applied"))
        }
        "PROFILE_LINKED" => {
            let path = probe.read_vec(bitmap.offset + u64::from(offset), len.min(260) as usize)?;
            description.note(format!(
                "the linked colour profile \"{}\" is not opened or applied",
                Escaped::c_string(&path)
            ));
        }
        _ => {}
    }
    Ok(())
}

/// Notes size fields that disagree with `data_len` bytes of uncompressed pixels at `offset`.
pub(super) fn note_sizes(
    bitmap: &Bitmap,
    probe: &Probe,
    offset: u64,
    data_len: u64,
    description: &mut Description,
) {
    let size_image = bitmap.info.size_image();
    if size_image != 0 && u64::from(size_image) != data_len {
        description
            .note(format!("biSizeImage is {size_image}, but the pixels take {data_len} bytes"));
    }
    let in_array = bitmap.offset > FILE_HEADER_LEN as u64;
    if in_array {
        return;
    }
    if let Some(file) = bitmap.file.as_ref().filter(|file| u64::from(file.size) != probe.len()) {
        description.note(format!(
            "bfSize is {}, but the file has {} bytes",
            file.size,
            probe.len()
        ));
    }
    let (profile_offset, profile_len) = bitmap.info.profile();
    let profile_end = bitmap.offset + u64::from(profile_offset) + u64::from(profile_len);
    let surplus = probe.len().saturating_sub(profile_end.max(offset + data_len));
    if surplus > 0 {
        description.note(format!("{surplus} bytes follow the image"));
    }
}
