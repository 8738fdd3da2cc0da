//! The `.starbase` view: a single plane for black and white, else pixel-major in one bank with a
//! colour map, or in three banks.

use super::header::{COLOUR_LEN, FULL_COLOUR, HEADER_LEN, Header, MAGIC, PIXEL_MAJOR};
use crate::codec::layout::{Layout, Target};
use crate::error::{Error, Result};
use crate::image::{Colour, Pixels, bits};

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    let raster = target.raster();
    let (width, height) = (raster.width as usize, raster.height);
    let banked = Header { bm_mode: PIXEL_MAJOR, pixel_align: 8, ..Header::default() };
    let layout = match &target.opaque_pixels() {
        pixels if pixels.is_bilevel() => {
            let mono = target.mono_rows();
            let header =
                Header { bm_mode: 0, depth: 1, pixel_align: 1, num_banks: 1, ..Header::default() };
            let prefix = prefix(target, header, &[], mono.row_len())?;
            mono.layout(prefix, height)
        }
        &Pixels::Indexed { bits, ref palette } => {
            let prefix =
                prefix(target, Header { depth: 8, num_banks: 1, ..banked }, palette, width)?;
            Layout::even(prefix, height, width, move |y, rows, out| {
                rows.row(y).map(|row| bits::unpack(row, bits, out))
            })
        }
        Pixels::Rgb | Pixels::Rgba => {
            let prefix = prefix(
                target,
                Header { depth: 24, num_banks: 3, cmap_mode: FULL_COLOUR, ..banked },
                &[],
                3 * width,
            )?;
            let mut rgb = target.rgb_converter();
            Layout::even(prefix, 3 * height, width, move |strip, rows, out| {
                // The banks are blue, green, red.
                let channel = 2 - (strip / height) as usize;
                for (out, colour) in out.iter_mut().zip(rgb.convert(rows.row(strip % height)?)) {
                    *out = colour[channel];
                }
                Ok(())
            })
        }
    };
    Ok(layout.exact_if(!raster.pixels.has_alpha()))
}

/// Completes `header` and adds the colour map. A row takes `row_len` bytes, in all banks together.
fn prefix(target: &Target, mut header: Header, map: &[Colour], row_len: usize) -> Result<Vec<u8>> {
    let (raster, origin) = (target.raster(), target.description.origin);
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
        map.as_flattened().iter().flat_map(|&level| (f32::from(level) / 255.0).to_be_bytes()),
    );
    Ok(bytes)
}
