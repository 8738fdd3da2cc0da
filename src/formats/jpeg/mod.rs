//! Reading JPEG, as a file or inside a BMP: baseline, extended and progressive, with Huffman codes.
//! Greys stay indexed.
//!
//! The pixels are those of libjpeg with its default settings, to the bit and on any processor.
//! Every scan has its own place in the file, and all of them advance together, so even a
//! progressive picture is decoded from the top in the memory of one row of blocks.
//!
//! The published crates decode whole, and both misread some of what cjpeg writes: see
//! `docs/architecture.md`.

mod bits;
mod blocks;
mod colour;
mod frame;
mod headers;
mod huffman;
mod idct;
mod pass;
mod scan;
mod script;
mod segments;
mod upsample;

use self::frame::Frame;
use self::headers::Headers;
use self::pass::Jpeg;
use self::segments::NO_END_MARKER;
use crate::codec::profile;
use crate::codec::reader::{Decoder, Found, Image, Probe};
use crate::error::{Error, Result};
use crate::image::{Description, Palette, Pixels};
use crate::source::Cursor;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let image = probe
        .head
        .starts_with(&[0xff, 0xd8])
        .then(|| image(probe, 0));
    // With stray bytes after the start marker, only sound headers make a JPEG.
    let is_proven = |image: &Result<Image>| {
        starts_as_one(&probe.head) || !matches!(image, Err(Error::Damaged(_)))
    };
    Ok(image.filter(is_proven).into())
}

pub(super) fn starts_as_one(bytes: &[u8]) -> bool {
    matches!(bytes, [0xff, 0xd8, 0xff, 0xc0..=0xff, ..])
}

/// Describes the JPEG at `offset`. One inside another file is shown as it is stored.
pub(super) fn image(probe: &Probe, offset: u64) -> Result<Image> {
    let mut cursor = Cursor::new(probe, offset);
    let headers = Headers::read(&mut cursor)?;
    let headers = headers.map_err(|why| Error::Damaged(segments::explain(offset, &why)))?;
    let Headers {
        frame,
        applications,
    } = &headers;
    let process = check(frame)?;
    let components = frame.components.len() as u32;
    let pixels = match components {
        1 => Pixels::Indexed {
            bits: 8,
            palette: Palette::grey_ramp(8),
        },
        _ => Pixels::Rgb,
    };
    let raster = probe.sequential_raster(frame.width.into(), frame.height.into(), pixels)?;
    let mut description = Description::new("jpeg", components * 8, raster);
    description.field("process", process);
    description.field("components", components);
    description.resolution = applications.resolution;
    if let Some(orientation) = applications.orientation
        && offset == 0
    {
        description.orient(orientation);
    }
    if applications.profile_len > 0 {
        profile::keep(
            applications.profile_len,
            &applications.profile(),
            &mut description,
        );
    }
    if offset == 0 && segments::is_known_to_lack_end(probe, cursor.offset())? {
        description.damage_after = Some(NO_END_MARKER.into());
    }
    let decoder = Jpeg {
        offset,
        colours: headers.colour_space(),
        frame: headers.frame,
    };
    Ok(Image::new(
        description,
        Decoder::Sequential(Box::new(decoder)),
    ))
}

/// Names the coding process, if it is one that is read.
fn check(frame: &Frame) -> Result<&'static str> {
    let marker = frame.marker;
    let precision = frame.precision;
    let components = frame.components.len();
    let (found, expected) = match (marker, precision, components) {
        (0xc0, 8, 1 | 3 | 4) => return Ok("baseline"),
        (0xc1, 8, 1 | 3 | 4) => return Ok("extended"),
        (0xc2, 8, 1 | 3 | 4) => return Ok("progressive"),
        (0xc0..=0xc2, 8, _) => (format!("{components} components"), "1, 3 or 4"),
        (0xc0..=0xc2, ..) => (format!("{precision} bits a sample"), "8"),
        _ => (
            format!("the coding process SOF{}", marker - 0xc0),
            "baseline, extended or progressive, with Huffman codes",
        ),
    };
    Err(Error::Unsupported(format!(
        "a JPEG with {found} is not supported; expected {expected}"
    )))
}
