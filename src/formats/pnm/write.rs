//! The `.pnm` view and the plane views: raw PBM for black and white, PGM for greys, and else PPM.

use crate::codec::layout::{Layout, Target};
use crate::error::Result;
use crate::image::{Pixels, Raster, bits};

pub(in crate::formats) fn layout(target: &Target) -> Result<Layout> {
    let raster = target.raster();
    let (width, height) = (raster.width as usize, raster.height);
    let pixels = target.opaque_pixels();
    let layout = match &pixels {
        _ if pixels.is_bilevel() => target.mono_rows().layout(header("P4", raster, ""), height),
        &Pixels::Indexed { bits, ref palette } if pixels.is_grey() => {
            let levels = palette.table(|[level, ..]| level);
            Layout::even(header("P5", raster, MAXVAL), height, width, move |y, rows, out| {
                bits::unpack(rows.row(y)?, bits, out);
                out.iter_mut().for_each(|pixel| *pixel = levels[usize::from(*pixel)]);
                Ok(())
            })
        }
        _ => {
            let mut rgb = target.rgb_converter();
            Layout::even(header("P6", raster, MAXVAL), height, 3 * width, move |y, rows, out| {
                out.copy_from_slice(rgb.convert(rows.row(y)?).as_flattened());
                Ok(())
            })
        }
    };
    Ok(layout.exact_if(!raster.pixels.has_alpha()))
}

/// The layout for a raster of [`Pixels::ink`].
pub(crate) fn plane_layout(raster: &Raster) -> Layout {
    Layout::even(header("P4", raster, ""), raster.height, raster.row_len(), |y, rows, out| {
        out.copy_from_slice(rows.row(y)?);
        Ok(())
    })
}

/// The last line of the header in PGM and PPM.
const MAXVAL: &str = "255\n";

fn header(magic: &str, raster: &Raster, maxval: &str) -> Vec<u8> {
    format!("{magic}\n{} {}\n{maxval}", raster.width, raster.height).into_bytes()
}
