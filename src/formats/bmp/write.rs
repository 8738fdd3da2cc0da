//! The `.bmp` view: uncompressed and bottom-up, with the 40-byte header unless there is alpha or
//! a colour profile. The profile follows the pixels. A depth of up to 24 bits is asked for on behalf
//! of old readers, so then the profile is left out, and black is index 0 of two.

use super::header::{BI_BITFIELDS, BI_RGB, FILE_HEADER_LEN, InfoHeader, stride};
use crate::codec::layout::{Layout, Target};
use crate::error::{Error, Result};
use crate::image::{BLACK, Depth, Palette, WHITE, bits, rgb};
use crate::options::Options;

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    let raster = target.raster();
    let width = raster.width;
    let height = raster.height;
    let stored_bits = raster.pixels.bits();
    let depth = match stored_bits {
        _ if raster.pixels.has_alpha() => 32,
        // Few programs read two bits a pixel.
        2 => 4,
        bits => bits,
    };
    let entries = match depth {
        32 => raster.pixels.palette().map(Palette::entry_table),
        _ => None,
    };
    let row_len = bits::packed_len(width, depth);
    let stride = stride(width.into(), depth);
    let is_plain = is_plain(target.options);
    let profile = match target.description.profile.as_deref() {
        Some(profile) if !is_plain => profile,
        _ => &[],
    };
    let is_flipped = is_plain && depth == 1;
    let header = header(
        target,
        depth,
        stride as u64 * u64::from(height),
        profile.len(),
    )?;
    let mut indices = Vec::new();
    let layout = Layout::even(header, height, stride, move |strip, rows, out| {
        let row = rows.row(height - 1 - strip)?;
        let (out, padding) = out.split_at_mut(row_len);
        padding.fill(0);
        match (stored_bits, &entries) {
            (_, Some(entries)) => {
                indices.resize(width as usize, 0);
                bits::unpack(row, stored_bits, &mut indices);
                for (out, &index) in out.as_chunks_mut().0.iter_mut().zip(&indices) {
                    let [r, g, b, a] = entries[usize::from(index)];
                    *out = [b, g, r, a];
                }
            }
            (2, _) => {
                indices.resize(width as usize, 0);
                bits::unpack(row, 2, &mut indices);
                bits::pack(&indices, 4, out);
            }
            (24, _) => rgb::swap_red_and_blue(row, out),
            (32, _) => {
                for (out, &[r, g, b, a]) in out.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0)
                {
                    *out = [b, g, r, a];
                }
            }
            _ if is_flipped => {
                out.iter_mut().zip(row).for_each(|(out, byte)| *out = !byte);
                bits::fill_from(out, width as usize, 0);
            }
            _ => out.copy_from_slice(row),
        }
        Ok(())
    });
    Ok(Layout {
        suffix: profile.to_vec(),
        ..layout
    })
}

/// Whether the view has the 40-byte header even if the picture has a profile.
pub(crate) fn is_plain(options: &Options) -> bool {
    options.depth.is_some_and(|depth| depth != Depth::ThirtyTwo)
}

/// Everything before the pixels.
fn header(target: &Target, depth: u32, data_len: u64, profile_len: usize) -> Result<Vec<u8>> {
    const LCS_GM_IMAGES: u32 = 4;
    const LCS_SRGB: u32 = u32::from_be_bytes(*b"sRGB");
    const PROFILE_EMBEDDED: u32 = u32::from_be_bytes(*b"MBED");
    let raster = target.raster();
    let has_alpha = raster.pixels.has_alpha();
    let is_v5 = has_alpha || profile_len > 0;
    let info_len = if is_v5 { InfoHeader::LONGEST } else { 40 };
    let (compression, masks) = match has_alpha {
        true => (BI_BITFIELDS, [0xff_0000, 0xff00, 0xff, 0xff00_0000]),
        false => (BI_RGB, [0; 4]),
    };
    let palette = match raster.pixels.palette() {
        _ if has_alpha => &[][..],
        Some(_) if is_plain(target.options) && depth == 1 => &[BLACK, WHITE][..],
        palette => palette.map_or(&[][..], |palette| palette),
    };
    let data_offset = FILE_HEADER_LEN + info_len + 4 * palette.len();
    let file_len = data_offset as u64 + data_len + profile_len as u64;
    let file_len = u32::try_from(file_len).map_err(|_| {
        Error::Unsupported(format!(
            "a BMP ends at 4 GiB, and this one would take {file_len} bytes"
        ))
    })?;
    let [across, down] = target.description.resolution.unwrap_or_default();

    let mut header = b"BM".to_vec();
    let mut put =
        |dwords: &[u32]| header.extend(dwords.iter().flat_map(|dword| dword.to_le_bytes()));
    put(&[file_len, 0, data_offset as u32]);
    let planes_and_depth = 1 | depth << 16;
    put(&[
        info_len as u32,
        raster.width,
        raster.height,
        planes_and_depth,
        compression,
        data_len as u32,
    ]);
    put(&[across, down, palette.len() as u32, 0]);
    if is_v5 {
        // The profile's offset counts from the info header.
        let (colour_space, profile_offset) = match profile_len {
            0 => (LCS_SRGB, 0),
            _ => (
                PROFILE_EMBEDDED,
                file_len - (FILE_HEADER_LEN + profile_len) as u32,
            ),
        };
        put(&masks);
        put(&[colour_space]);
        let endpoints_and_gammas = [0; 12];
        put(&endpoints_and_gammas);
        put(&[LCS_GM_IMAGES, profile_offset, profile_len as u32, 0]);
    }
    header.extend(palette.iter().flat_map(|&[r, g, b]| [b, g, r, 0]));
    Ok(header)
}
