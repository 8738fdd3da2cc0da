//! Reading JPEG, as a file or inside a BMP or TIFF: baseline, extended and progressive, with Huffman
//! codes. Greys stay indexed.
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
pub(super) mod embedded;
mod frame;
mod headers;
mod huffman;
mod idct;
mod pass;
mod scan;
mod script;
pub(super) mod segments;
mod tables;
mod upsample;

use self::headers::Headers;
use self::pass::Jpeg;
use self::segments::NO_END_MARKER;
use crate::codec::profile;
use crate::codec::reader::{Decoder, Found, Image, Probe, unsupported};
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
    let headers = Headers::read(&mut cursor, None)?;
    let headers = headers.map_err(|why| Error::Damaged(segments::explain(offset, &why)))?;
    let Headers {
        frame,
        applications,
    } = &headers;
    let process = frame.process()?;
    let components = frame.components.len() as u32;
    let pixels = match components {
        1 => Pixels::Indexed {
            bits: 8,
            palette: Palette::grey_ramp(8),
        },
        3 | 4 => Pixels::Rgb,
        _ => {
            let what = format_args!("a JPEG with {components} components");
            return Err(unsupported(what, "1, 3 or 4"));
        }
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
