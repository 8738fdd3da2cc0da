//! Bands of a picture that is stored on its side.
//!
//! Each transposed row needs every stored one. So the picture is transposed once, a slice of stored
//! rows at a time, and a band then takes its piece of each slice.

use std::sync::Arc;

use super::cursor::{Banding, Bands, StageInput};
use super::unpacked::Unpacking;
use crate::codec::budget::{Temporary, TemporarySpace};
use crate::error::Result;
use crate::image::{Band, Findings, Raster, bits, orientation};
use crate::source::Source;
use crate::view::entries::Made;
use crate::view::key::RasterId;
use crate::view::store::{Retention, Store};

/// A slice has about this many pixels.
const SLICE_AREA: u32 = 1 << 19;

pub(super) struct TransposedBands<'a> {
    pub id: RasterId,
    pub raster: &'a Raster,
    pub source: StageInput<'a>,
    pub store: &'a Store,
    pub temporary_space: &'a Arc<TemporarySpace>,
}

impl TransposedBands<'_> {
    /// The first stored row of each slice, and how many it has. All but the last fill whole bytes.
    fn slices(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let Raster { width, height, .. } = *self.source.raster;
        let step = (SLICE_AREA / width).max(1).next_multiple_of(8);
        (0..height)
            .step_by(step as usize)
            .map(move |top| (top, step.min(height - top)))
    }

    fn transpose_all(&mut self, out: &mut Temporary) -> Result<Findings> {
        let stored = self.source.raster;
        let mut slice = Vec::new();
        for (top, count) in self.slices() {
            slice.clear();
            for y in top..top + count {
                slice.extend_from_slice(self.source.rows.row(y)?);
            }
            out.append(&orientation::transpose(
                &slice,
                stored.width,
                stored.pixels.bits(),
            ))?;
        }
        Ok(Findings::default())
    }

    fn gather(&mut self, number: u32) -> Result<Band> {
        let Self {
            raster,
            store,
            temporary_space,
            ..
        } = *self;
        let id = &self.id.clone();
        let unpacking = Unpacking {
            id,
            raster,
            len: raster.len(),
            store,
            temporary_space,
        };
        let unpacked = unpacking.get(|out| self.transpose_all(out))?;
        let mut band = Band::new(raster, self.banding().rows(number));
        let mut slice_start = 0;
        for (top, count) in self.slices() {
            let [left, len] = [top, count].map(|pixels| bits::packed_len(pixels, band.bits()));
            let offset = slice_start + u64::from(band.rows().start) * len as u64;
            let pieces = unpacked.bytes.read_vec(offset, band.rows().len() * len)?;
            for (row, piece) in band.rows_mut().zip(pieces.chunks(len)) {
                row[left..][..len].copy_from_slice(piece);
            }
            slice_start += u64::from(raster.height) * len as u64;
        }
        Ok(band)
    }
}

impl Bands for TransposedBands<'_> {
    type Entry = Made;

    fn banding(&self) -> Banding {
        Banding::whole_if_small(self.raster)
    }

    fn band(&mut self, number: u32) -> Result<Arc<Made>> {
        let retention = match Banding::is_small(self.raster) {
            true => Retention::Normal,
            false => Retention::Transient {
                len: self.raster.row_len() * self.banding().rows(0).len(),
            },
        };
        let store = self.store;
        let id = self.id.clone();
        store.band(&id, number, retention, || self.gather(number).map(Made))
    }
}
