//! Reading PNG, as a file or inside a BMP or an icon. Palettes and greys stay indexed.
//!
//! zlib-rs inflates, and the rest is here. The `png` crate owns its input, so it cannot wait between
//! two reads of a view; and it does not verify a checksum that comes after the last row's data.

mod chunks;
mod data;
mod filter;
mod header;
mod metadata;
mod rows;

use self::chunks::NO_END_MARKER;
use self::metadata::Metadata;
pub(in crate::formats) use self::metadata::Profile;
use self::rows::Png;
use crate::codec::reader::{Decoder, Found, Image, Probe};
use crate::error::{Error, Result};
use crate::image::{Description, Pixels};
use crate::source::Cursor;

pub(in crate::formats) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

pub(in crate::formats) fn probe(probe: &Probe) -> Result<Found> {
    let is_png = probe.head.starts_with(SIGNATURE);
    Ok(is_png.then(|| image(probe, 0, Profile::Keep)).into())
}

/// Describes the PNG at `offset`. One inside another file is shown as it is stored.
pub(in crate::formats) fn image(probe: &Probe, offset: u64, profile: Profile) -> Result<Image> {
    let damaged = |why: String| Error::Damaged(chunks::explain(offset, &why));
    let mut cursor = Cursor::new(probe, offset);
    if cursor.take(SIGNATURE.len())? != SIGNATURE {
        return Err(damaged("it does not start with the signature".into()));
    }
    let mut header = metadata::read_header(&mut cursor)?.map_err(damaged)?;
    let raster = probe.sequential_raster(header.width.into(), header.height.into(), Pixels::Rgb)?;
    let metadata = Metadata::read(&probe.input(), &mut cursor, profile)?.map_err(damaged)?;
    let mut description = Description::new("png", header.depth(), raster);
    description.raster.pixels = header
        .pixels(&metadata.palette, &metadata.transparency)
        .map_err(damaged)?;
    header.describe(&mut description);
    metadata.describe(&mut description);
    if offset == 0 {
        metadata
            .orientation
            .into_iter()
            .for_each(|orientation| description.orient(orientation));
        if chunks::is_known_to_lack_end(probe, cursor.offset())? {
            description.damage_after = Some(NO_END_MARKER.into());
        }
    }
    let png = Png {
        offset,
        data_offset: cursor.offset(),
        header,
    };
    let decoder = match png.header.is_interlaced {
        true => Decoder::Staged(Box::new(png)),
        false => Decoder::Sequential(Box::new(png)),
    };
    Ok(Image::new(description, decoder))
}
