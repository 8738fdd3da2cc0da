//! Raw PBM, the form of the plane views.

use crate::formats::layout::Layout;
use crate::image::Raster;

/// The layout for a raster of [`Pixels::ink`](crate::image::Pixels::ink).
pub(crate) fn plane_layout(raster: &Raster) -> Layout {
    let header = format!("P4\n{} {}\n", raster.width, raster.height);
    Layout::even(header.into_bytes(), raster.height, raster.row_len(), |y, rows, out| {
        out.copy_from_slice(rows.row(y)?);
        Ok(())
    })
}
