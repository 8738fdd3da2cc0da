//! The sprite files of RISC OS: a count, and then named pictures, each of which says where the next is.
//! Numbers are little-endian longs, rows are top-down, and the lowest bits of a byte are leftmost.
//!
//! There is no magic number, so the sizes in the file's header and in the first sprite's must agree.

mod colours;
mod header;
mod mode;
mod rows;

use self::header::Header;
use self::mode::Mode;
use self::rows::SpriteRows;
use crate::codec::bytes::ByteOrder;
use crate::codec::reader::{Decoder, Found, Image, Probe, explained, header_cut_short, per_metre};
use crate::error::{Error, Result};
use crate::image::{Description, Pixels};
use crate::source::Source;

/// Offsets in the file's header count a long that only the sprites in memory have before them.
const MISSING_LEN: u32 = 4;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let Some((count, mut offset)) = count_and_first(&probe.head) else {
        return Ok(Found::none());
    };
    let mut found = Found::new(probe);
    for _ in 0..count {
        if !found.has_room() {
            break;
        }
        match next_header(probe, offset) {
            Ok(header) => {
                found.push(named_image(probe, &header));
                offset += u64::from(header.size);
            }
            Err(error) => {
                found.push(Err(error));
                break;
            }
        }
    }
    Ok(found)
}

/// How many sprites there are, and where the first is, if `head` starts a file of them.
fn count_and_first(head: &[u8]) -> Option<(u32, u64)> {
    let [count @ 1..=u32::MAX, first @ 16..=1024, end] = ByteOrder::Little.u32s(head)? else {
        return None;
    };
    let room = u64::from(end.checked_sub(first)?);
    let offset = first - MISSING_LEN;
    let sprite = Header::parse(head.get(offset as usize..)?, offset.into())?;
    let is_plausible = first.is_multiple_of(4)
        && room >= Header::LEN as u64 * u64::from(count)
        && room >= sprite.size.into()
        && sprite.holds_its_image();
    is_plausible.then_some((count, offset.into()))
}

/// Fails if there is no telling where any further sprite is.
fn next_header(probe: &Probe, offset: u64) -> Result<Header> {
    let bytes = probe.read_vec(offset, Header::LEN)?;
    let cut_short = || {
        header_cut_short(
            "sprite's header",
            offset,
            Header::LEN,
            bytes.as_slice().len(),
        )
    };
    let header = Header::parse(&bytes, offset).ok_or_else(cut_short)?;
    if header.size < Header::LEN as u32 {
        return Err(Error::Damaged(format!(
            "the sprite at offset {offset} has a size of {}, expected at least {}",
            header.size,
            Header::LEN
        )));
    }
    Ok(header)
}

fn named_image(probe: &Probe, header: &Header) -> Result<Image> {
    let explain = |cause: &str| format!("sprite '{}': {cause}", header.name);
    let mut image = image(probe, header).map_err(|error| explained(error, explain))?;
    image.damage = image.damage.as_deref().map(explain);
    Ok(image)
}

fn image(probe: &Probe, header: &Header) -> Result<Image> {
    let mode = Mode::parse(header.mode)?;
    let mut raster = probe.raster(header.width(mode.depth)?, header.height, Pixels::Rgb)?;
    let colours = colours::read(probe, header, mode.depth)?;
    let (pixels, rows) = SpriteRows::new(header, mode, raster.size(), colours);
    raster.pixels = pixels;

    let mut description = Description::new("riscos-sprite", mode.depth, raster);
    description.field("name", header.name.as_str());
    description.field("mode", mode.value());
    description.field("mask", rows.mask_name());
    description.stretch = mode.stretch;
    description.resolution = mode.resolution.and_then(per_metre);
    let shortage = |(offset, len)| probe.shortage(&description, offset, len);
    let damage = rows.extents().find_map(shortage);
    Ok(Image {
        damage,
        ..Image::new(description, Decoder::random(rows))
    })
}
