//! Plan 9 bitmaps and images: ldepth or channel headers, plain or compressed, alone, concatenated
//! or followed by a subfont's table.

mod channels;
mod compressed;
mod header;
mod lz77;
pub(super) mod palettes;
mod write;

pub(super) use write::{gamut, layout, ldepth_gamut};

use std::io;

use self::channels::{Channels, Unpacker};
use self::compressed::Blocks;
use self::header::{FIELD_LEN, Header, PixelField, decimals, stored_rows};
use crate::codec::budget::Input;
use crate::codec::reader::{DecodeBand, Decoder, Found, Image, Probe};
use crate::codec::stored::StoredRows;
use crate::error::{Error, Result};
use crate::image::{Band, Description, Pixels, bits};
use crate::options::Plan9Palette;
use crate::source::Source;

pub(super) fn probe(probe: &Probe) -> Result<Found> {
    let mut found = Found::new(probe);
    let mut next = Header::parse(&probe.head, 0);
    while found.has_room()
        && let Some(header) = next.take()
    {
        found.push(image(probe, &header).and_then(|(mut image, end)| {
            if image.damage.is_none() {
                next = what_follows(probe, end, &mut image.description)?;
            }
            Ok(image)
        }));
    }
    Ok(found)
}

/// Gives the image and the offset at which its data ends.
fn image(probe: &Probe, header: &Header) -> Result<(Image, u64)> {
    let Header {
        min,
        max,
        compressed,
        data_offset,
        ..
    } = *header;
    let extent = |min: i32, max: i32| u64::try_from(i64::from(max) - i64::from(min)).unwrap_or(0);
    let raster = probe.raster(extent(min.x, max.x), extent(min.y, max.y), Pixels::Rgb)?;
    let mut description = Description {
        origin: min,
        ..Description::new("plan9", 0, raster)
    };
    let channels = describe_pixels(probe, header, &mut description)?;
    for (name, value) in [
        ("r.min.x", min.x),
        ("r.min.y", min.y),
        ("r.max.x", max.x),
        ("r.max.y", max.y),
    ] {
        description.field(name, value);
    }
    description.field("compressed", if compressed { "yes" } else { "no" });

    let mut rows = stored_rows(
        data_offset,
        min,
        description.raster.width,
        description.depth,
    );
    let height = description.raster.height;
    if has_longer_rows(probe, header, rows, height) {
        description.note("each row has a byte more than bitmap(6) says");
        rows.stride += 1;
    }
    let (storage, end, damage) = if compressed {
        // Only the blocks' headers tell where the image ends, and there may be one a row.
        probe.allow(2 * FIELD_LEN as u64 * u64::from(height));
        let survey = Blocks::survey(probe, rows, min.y, height)?;
        description.notes.extend(survey.oddity);
        (
            Storage::Compressed(survey.blocks),
            survey.end,
            survey.damage,
        )
    } else {
        (
            Storage::Plain,
            data_offset + rows.len(height),
            probe.shortage(&description, data_offset, rows.len(height)),
        )
    };
    let decoder = Decoder::Random(Box::new(PlainRows {
        rows,
        storage,
        channels,
    }));
    Ok((
        Image {
            damage,
            ..Image::new(description, decoder)
        },
        end,
    ))
}

/// Whether the rows have the extra byte that later libraries give them when `r.max.x` is negative.
fn has_longer_rows(probe: &Probe, header: &Header, rows: StoredRows, height: u32) -> bool {
    let longer = StoredRows {
        stride: rows.stride + 1,
        ..rows
    };
    header.max.x < 0 && !header.compressed && longer.after(height).offset == probe.len()
}

/// Sets the depth and the kind of pixel. Gives the channels if pixels are not plain indices.
fn describe_pixels(
    probe: &Probe,
    header: &Header,
    description: &mut Description,
) -> Result<Option<Channels>> {
    match &header.pixel {
        &PixelField::Ldepth(ldepth @ 0..=3) => {
            let named_as_old =
                !header.compressed && (probe.has_extension("3") || probe.has_extension("3c"));
            let choice = match probe.options.plan9_palette {
                Plan9Palette::Auto if named_as_old => Plan9Palette::Rgb332,
                choice => choice,
            };
            description.field("ldepth", ldepth);
            palettes::describe_ldepth(ldepth, choice, description);
            Ok(None)
        }
        PixelField::Ldepth(ldepth) => Err(Error::Unsupported(format!(
            "ldepth {ldepth} is not supported; expected 0 to 3"
        ))),
        PixelField::Channels(text) => {
            let channels = Channels::parse(text)?;
            description.field("chan", text.as_str());
            description.depth = channels.depth();
            description.narrowed = channels.is_deeper_than_bytes();
            description.raster.pixels = channels.pixels();
            Ok(description
                .raster
                .pixels
                .palette()
                .is_none()
                .then_some(channels))
        }
    }
}

/// Looks at the bytes after an image: gives the next image's header, or describes them.
fn what_follows(probe: &Probe, end: u64, description: &mut Description) -> Result<Option<Header>> {
    const SUBFONT_HEADER_LEN: u64 = 3 * FIELD_LEN as u64;
    const GLYPH_ENTRY_LEN: u64 = 6;
    let rest = probe.len() - end;
    let bytes = probe.read_vec(end, Header::LONGEST)?;
    let subfont = decimals(&bytes).and_then(|[n, height, ascent]| {
        Some((
            n,
            height,
            ascent,
            SUBFONT_HEADER_LEN + GLYPH_ENTRY_LEN * (u64::try_from(n).ok()? + 1),
        ))
    });
    // A bitmap's header starts much like a subfont's, so only the exact length makes a subfont.
    match (subfont, Header::parse(&bytes, end)) {
        (Some((n, height, ascent, len)), _) if len == rest => {
            description.field("subfont-glyphs", n);
            description.field("subfont-height", height);
            description.field("subfont-ascent", ascent);
        }
        (_, Some(header)) => return Ok(Some(header)),
        (Some((n, .., len)), _) if rest < len => {
            description.damage_after = Some(format!(
                "what follows the image at offset {end} is cut short: a subfont of {n} glyphs \
                 needs {len} bytes, found {rest}"
            ));
        }
        _ if Header::is_cut_short(&bytes) => {
            let cause = format!("the header at offset {end} is cut short after {rest} bytes");
            description.damage_after = Some(cause);
        }
        _ if rest > 0 => description.note(format!("{rest} bytes follow the image")),
        _ => {}
    }
    Ok(None)
}

enum Storage {
    Plain,
    Compressed(Blocks),
}

struct PlainRows {
    rows: StoredRows,
    storage: Storage,
    channels: Option<Channels>,
}

impl DecodeBand for PlainRows {
    fn decode(&self, source: &Input, band: &mut Band) -> io::Result<()> {
        let mut unpacker = self.channels.as_ref().map(Unpacker::new);
        let lead = self.rows.lead;
        let convert = |stored: &[u8], row: &mut [u8]| match &mut unpacker {
            Some(unpacker) => unpacker.convert(stored, lead, row),
            None => bits::shift_left(stored, lead, row),
        };
        match &self.storage {
            Storage::Plain => self.rows.decode(source, band, convert),
            Storage::Compressed(blocks) => blocks.decode(source, band, convert),
        }
    }

    fn table_bytes(&self) -> usize {
        match &self.storage {
            Storage::Plain => 0,
            Storage::Compressed(blocks) => blocks.index_bytes(),
        }
    }
}
