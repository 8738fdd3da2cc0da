//! Bands of a picture that is scaled down. Each is made from the source rows under it alone.

use std::ops::Range;
use std::sync::Arc;

use super::cursor::{Banding, Bands, StageInput};
use crate::codec::reader::RowOrder;
use crate::error::Result;
use crate::image::{Band, Raster, Scaler};
use crate::view::entries::Made;
use crate::view::key::RasterId;
use crate::view::store::{Retention, Store};

/// A band is made from about this many bytes of the source, or is one row, so that a short read of
/// a small view does not decode much of a large picture.
const SOURCE_LEN: u64 = 4 << 20;

pub(super) struct ScaledBands<'a> {
    pub id: RasterId,
    pub raster: &'a Raster,
    pub source: StageInput<'a>,
    pub store: &'a Store,
}

impl ScaledBands<'_> {
    /// Reads the source in the order that it is stored, which takes each of its bands once.
    fn scale(&mut self, number: u32) -> Result<Band> {
        let mut band = Band::new(self.raster, self.banding().rows(number));
        let mut scaler = Scaler::new(self.source.raster, self.raster);
        let order = self.source.order;
        for y in in_order(band.rows(), order) {
            for source_y in in_order(scaler.rows_under(y), order) {
                scaler.add(y, source_y, self.source.rows.row(source_y)?);
            }
            scaler.finish(band.row_mut(y));
        }
        Ok(band)
    }
}

fn in_order(rows: Range<u32>, order: RowOrder) -> impl Iterator<Item = u32> {
    let count = rows.end - rows.start;
    (0..count).map(move |nth| rows.start + order.flip(nth, count))
}

impl Bands for ScaledBands<'_> {
    type Entry = Made;

    fn banding(&self) -> Banding {
        let usual = Banding::of(self.raster);
        let source = self.source.raster;
        let rows = SOURCE_LEN * u64::from(self.raster.height) / source.len();
        Banding {
            rows_a_band: rows.clamp(1, usual.rows_a_band.into()) as u32,
            ..usual
        }
    }

    fn band(&mut self, number: u32) -> Result<Arc<Made>> {
        let store = self.store;
        let id = self.id.clone();
        store.band(&id, number, Retention::Normal, || {
            self.scale(number).map(Made)
        })
    }
}
