//! Stages that make each row from one row, so quickly that nothing is kept.

use super::cursor::StageInput;
use crate::codec::layout::Rows;
use crate::error::Result;
use crate::image::{Orientation, Padder, Raster, Reducer, Stretch, orientation, rgb};

pub(super) enum Mapping {
    Stretch(Stretch),
    Mirror(Orientation),
    Pad(Padder),
    Invert,
    Reduce(Reducer),
}

pub(super) struct MappedRows<'a> {
    source: StageInput<'a>,
    mapping: Mapping,
    row: Vec<u8>,
}

impl<'a> MappedRows<'a> {
    /// `raster` is what the mapping makes.
    pub fn new(source: StageInput<'a>, mapping: Mapping, raster: &Raster) -> Self {
        Self {
            source,
            mapping,
            row: vec![0; raster.row_len()],
        }
    }
}

impl Rows for MappedRows<'_> {
    fn row(&mut self, y: u32) -> Result<&[u8]> {
        let StageInput { rows, raster, .. } = &mut self.source;
        let Raster {
            width,
            height,
            pixels,
        } = raster;
        let out = &mut self.row;
        match &mut self.mapping {
            Mapping::Stretch(stretch) => {
                let row = rows.row(y / u32::from(stretch.y))?;
                if stretch.x == 1 {
                    return Ok(row);
                }
                stretch.widen(row, raster, out);
            }
            Mapping::Mirror(orientation) => {
                out.copy_from_slice(rows.row(if orientation.flips_y() {
                    height - 1 - y
                } else {
                    y
                })?);
                if orientation.flips_x() {
                    orientation::mirror(out, *width, pixels.bits());
                }
            }
            Mapping::Pad(padder) => {
                let within = padder
                    .picture
                    .rows()
                    .contains(&y)
                    .then(|| rows.row(y - padder.picture.top));
                padder.convert(within.transpose()?, out);
            }
            // The negative of indices is in their palette.
            Mapping::Invert if pixels.palette().is_some() => return rows.row(y),
            Mapping::Invert => {
                out.copy_from_slice(rows.row(y)?);
                rgb::invert(out, pixels);
            }
            Mapping::Reduce(reducer) => reducer.convert(rows.row(y)?, y, out),
        }
        Ok(out)
    }
}
