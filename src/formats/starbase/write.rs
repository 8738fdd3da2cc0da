//! The `.starbase` view: a single plane for black and white, else pixel-major in one bank with a
//! colour map, or in three banks.

use super::header::{COLOUR_LEN, FULL_COLOUR, HEADER_LEN, Header, MAGIC, PIXEL_MAJOR};
use crate::codec::layout::{Layout, Target};
use crate::error::{Error, Result};
use crate::image::{Colour, Depth, Gamut, Pixels, bits};
use crate::options::Options;

pub(in crate::formats) fn gamut(opaque: &Pixels, options: &Options) -> Gamut {
    match options.depth {
        None if opaque.is_bilevel() => Gamut::Ink,
        None => Gamut::Opaque,
        Some(Depth::One) => Gamut::Ink,
        Some(depth @ (Depth::Four | Depth::Eight)) => Gamut::Palette(depth as u32),
        Some(_) => Gamut::Rgb,
    }
}

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    let raster = target.raster();
    let width = raster.width as usize;
    let height = raster.height;
    let banked = Header {
        bm_mode: PIXEL_MAJOR,
        pixel_align: 8,
        ..Header::default()
    };
    Ok(match &raster.pixels {
        pixels if *pixels == Pixels::ink() => {
            let header = Header {
                bm_mode: 0,
                depth: 1,
                pixel_align: 1,
                num_banks: 1,
                ..Header::default()
            };
            Layout::rows(prefix(target, header, &[], raster.row_len())?, raster)
        }
        &Pixels::Indexed { bits, ref palette } => {
            let depth = if target.options.depth.is_some() {
                bits as i32
            } else {
                8
            };
            let prefix = prefix(
                target,
                Header {
                    depth,
                    num_banks: 1,
                    ..banked
                },
                palette,
                width,
            )?;
            Layout::even(prefix, height, width, move |y, rows, out| {
                rows.row(y).map(|row| bits::unpack(row, bits, out))
            })
        }
        Pixels::Rgb | Pixels::Rgba => {
            let prefix = prefix(
                target,
                Header {
                    depth: 24,
                    num_banks: 3,
                    cmap_mode: FULL_COLOUR,
                    ..banked
                },
                &[],
                3 * width,
            )?;
            Layout::even(prefix, 3 * height, width, move |strip, rows, out| {
                // The banks are blue, green, red.
                let channel = 2 - (strip / height) as usize;
                for (out, colour) in out
                    .iter_mut()
                    .zip(rows.row(strip % height)?.as_chunks::<3>().0)
                {
                    *out = colour[channel];
                }
                Ok(())
            })
        }
    })
}

/// Completes `header` and adds the colour map. A row takes `row_len` bytes, in all banks together.
fn prefix(target: &Target, mut header: Header, map: &[Colour], row_len: usize) -> Result<Vec<u8>> {
    let raster = target.raster();
    let origin = target.description.origin;
    let bm_loc = HEADER_LEN + map.len() * COLOUR_LEN;
    let file_len = bm_loc as u64 + row_len as u64 * u64::from(raster.height);
    let eod_loc = i32::try_from(file_len - 1).map_err(|_| {
        Error::Unsupported(format!(
            "a Starbase file ends at 2 GiB, and this one would take {file_len} bytes"
        ))
    })?;
    header.file_id[..MAGIC.len()].copy_from_slice(MAGIC);
    header.device_id[..8].copy_from_slice(b"bitmapfs");
    let header = Header {
        rev: 1,
        bm_loc: bm_loc as i32,
        eod_loc,
        xstart: origin.x,
        ystart: origin.y,
        xlen: raster.width as i32,
        ylen: raster.height as i32,
        disp_en: (1 << header.depth) - 1,
        cmap_size: map.len() as i32,
        ..header
    };
    let mut bytes = header.to_bytes();
    bytes.extend(
        map.as_flattened()
            .iter()
            .flat_map(|&level| (f32::from(level) / 255.0).to_be_bytes()),
    );
    Ok(bytes)
}
