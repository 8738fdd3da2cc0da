//! From a bitmap's headers to its description and decoder.

use super::dib::Dib;
use super::header::{BI_JPEG, Codec, Compression, InfoHeader};
use super::placement::Placement;
use super::{direct, huffman, report, rle};
use crate::codec::reader::{Decoder, Image, Probe, RowOrder, header_cut_short, note_short_palette};
use crate::error::{Error, Result};
use crate::formats::jpeg;
use crate::formats::png::read::{self as png, Profile};
use crate::image::{Description, Palette, Pixels, Raster, bits};
use crate::source::Source;

/// A bitmap that stands by itself, with all that `header.txt` says of it.
pub(in crate::formats) fn image(probe: &Probe, mut dib: Dib) -> Result<Image> {
    if dib.info.compression_number() == BI_JPEG {
        let stated = Placement::as_stated(&dib)
            .rows
            .offset
            .max(dib.palette_end());
        dib.info.holds_jpeg = jpeg::starts_as_one(&probe.read_vec(stated, 4)?);
    }
    let compression = dib.check(probe)?;
    let raster = probe.raster(dib.info.width(), dib.info.height(), Pixels::Rgb)?;
    let mut description = Description::new("bmp", dib.info.depth(), raster);
    let placement = Placement::find(probe, &dib, &mut description.notes)?;
    let mut image = match compression {
        Compression::Embedded(codec) => embedded(probe, codec, &dib, &placement, description)?,
        _ => pixels(probe, &dib.info, &placement, description)?,
    };
    report::describe(&dib, probe, &mut image.description)?;
    if matches!(compression, Compression::None | Compression::Masks) {
        report::note_sizes(&dib, probe, placement.rows, &mut image.description);
    }
    note_short_palette(&mut image.description);
    Ok(image)
}

/// A bitmap without a file header whose pixels follow its palette, as in a resource.
pub(in crate::formats) fn packed(probe: &Probe, dib: Dib) -> Result<Image> {
    if let Compression::Embedded(_) = dib.check(probe)? {
        return image(probe, dib);
    }
    let raster = probe.raster(dib.info.width(), dib.info.height(), Pixels::Rgb)?;
    let mut description = Description::new("bmp", dib.info.depth(), raster);
    report::describe_info(&dib.info, &mut description);
    let mut image = pixels(probe, &dib.info, &Placement::as_stated(&dib), description)?;
    note_short_palette(&mut image.description);
    Ok(image)
}

/// Completes `description` with what the pixels are, and gives them a decoder. It has as many rows
/// as `description` says, which in an icon are not all that `info` counts.
pub(in crate::formats) fn pixels(
    probe: &Probe,
    info: &InfoHeader,
    placement: &Placement,
    mut description: Description,
) -> Result<Image> {
    let Raster { width, height, .. } = description.raster;
    let rows = placement.rows;
    let depth = info.depth();
    let compression = info.compression()?;
    if let Compression::Embedded(_) = compression {
        let name = info.compression_name();
        return Err(Error::Unsupported(format!(
            "{name} is not supported in an icon"
        )));
    }
    if depth <= 8 {
        let palette = palette(probe, info, placement, &mut description.notes)?;
        description.raster.pixels = Pixels::Indexed {
            bits: depth,
            palette,
        };
    }
    let decoder = match compression {
        Compression::Rle => Decoder::stream(rows.offset, rle::Rle { height }),
        Compression::Huffman => Decoder::stream(rows.offset * 8, huffman::Huffman),
        _ if depth <= 8 => Decoder::random(rows),
        _ => direct::decoder(rows, info.masks(), &mut description)?,
    };
    // Writers omit the last row's padding.
    let least = rows.len(height - 1) + bits::packed_len(width, depth) as u64;
    let damage = match decoder {
        Decoder::Stream { .. } => (probe.len() <= rows.offset).then(|| {
            format!(
                "pixel data is cut short: it should start at offset {}, in a file of {} bytes",
                rows.offset,
                probe.len()
            )
        }),
        _ if probe.len() >= rows.offset + least => None,
        _ => probe.shortage(&description, rows.offset, rows.len(height)),
    };
    let order = if info.is_top_down() {
        RowOrder::TopDown
    } else {
        RowOrder::BottomUp
    };
    Ok(Image {
        order,
        damage,
        ..Image::new(description, decoder)
    })
}

/// The palette, as far as the depth can index it and it lies before the pixels.
fn palette(
    probe: &Probe,
    info: &InfoHeader,
    placement: &Placement,
    notes: &mut Vec<String>,
) -> Result<Palette> {
    let offset = placement.palette_offset;
    let declared = info.colours().min(1 << info.depth()) as usize;
    let room = placement.rows.offset.saturating_sub(offset) as usize;
    let mut colour_len = info.colour_len();
    let needed = declared.min(room / colour_len) * colour_len;
    if needed == 0 {
        notes.push("there is no palette before the pixels; a grey ramp is assumed".into());
        return Ok(Palette::grey_ramp(info.depth()));
    }
    let bytes = probe.read_vec(offset, room.min(declared * colour_len))?;
    if bytes.len() < needed {
        return Err(header_cut_short("palette", offset, needed, bytes.len()));
    }
    // The fourth byte of an entry is spare, and so the same in all.
    let spares_differ = || bytes.chunks_exact(4).any(|entry| entry[3] != bytes[3]);
    if colour_len == 4 && room == 3 * declared && spares_differ() {
        notes.push("palette entries have three bytes, as after a 12-byte header".into());
        colour_len = 3;
    }
    let colours: Vec<_> = bytes
        .chunks_exact(colour_len)
        .map(|bgr| [bgr[2], bgr[1], bgr[0]])
        .collect();
    if colours.len() < declared {
        let count = colours.len();
        notes.push(format!(
            "only {count} of {declared} palette entries fit before the pixels"
        ));
    }
    Ok(Palette::new(colours))
}

/// A PNG or JPEG, which must be of the size that the BMP header gives.
fn embedded(
    probe: &Probe,
    codec: Codec,
    dib: &Dib,
    placement: &Placement,
    outer: Description,
) -> Result<Image> {
    let Raster { width, height, .. } =
        probe.sequential_raster(dib.info.width(), dib.info.height(), Pixels::Rgb)?;
    let offset = placement.rows.offset;
    let mut image = match codec {
        Codec::Jpeg => jpeg::image(probe, offset)?,
        Codec::Png if dib.is_one_of_several() => png::image(probe, offset, Profile::Skip)?,
        Codec::Png => png::image(probe, offset, Profile::Keep)?,
    };
    let inner = &mut image.description;
    if (inner.raster.width, inner.raster.height) != (width, height) {
        return Err(Error::Damaged(format!(
            "the picture at offset {offset} cannot be shown: it is {}x{}, but the BMP header says \
             {width}x{height}",
            inner.raster.width, inner.raster.height
        )));
    }
    inner.format = outer.format;
    inner.fields.clear();
    inner.notes.extend(outer.notes);
    if dib.is_one_of_several() {
        inner.profile = None;
    }
    Ok(image)
}
