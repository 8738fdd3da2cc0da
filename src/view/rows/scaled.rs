//! Bands of a picture that is scaled down. Each is made from the source rows under it alone.

use std::ops::Range;
use std::sync::Arc;

use super::cursor::{Banding, Bands, Cursor};
use super::decoded::DecodedBands;
use crate::cache::Weigh;
use crate::codec::layout::Rows;
use crate::codec::reader::RowOrder;
use crate::error::Result;
use crate::image::{Band, Raster, Scaler};
use crate::view::key::RasterId;
use crate::view::store::{Retention, Store};

/// A band is made from about this many bytes of the source, or is one row, so that a short read of
/// a small view does not decode much of a large picture.
const SOURCE_LEN: u64 = 4 << 20;

pub(super) struct ScaledBands<'a> {
    id: RasterId,
    raster: &'a Raster,
    source_raster: &'a Raster,
    source: Cursor<&'a DecodedBands<'a>>,
    store: &'a Store,
}

impl<'a> ScaledBands<'a> {
    pub fn new(source: &'a DecodedBands<'a>, id: RasterId, raster: &'a Raster) -> Self {
        let (source_raster, store) = (&*source.raster, source.store);
        Self { id, raster, source_raster, source: Cursor::new(source), store }
    }

    /// Reads the source in the order that it is stored, which takes each of its bands once.
    fn scale(&mut self, number: u32) -> Result<Band> {
        let mut band = Band::new(self.raster, self.banding().rows(number));
        let mut scaler = Scaler::new(self.source_raster, self.raster);
        let order = self.source.order();
        for y in in_order(band.rows(), order) {
            for source_y in in_order(scaler.rows_under(y), order) {
                scaler.add(y, source_y, self.source.row(source_y)?);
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
    type Entry = Scaled;

    fn banding(&self) -> Banding {
        let (usual, source) = (Banding::of(self.raster), self.source_raster);
        let source_len = source.row_len() as u64 * u64::from(source.height);
        let rows = SOURCE_LEN * u64::from(self.raster.height) / source_len;
        Banding { rows_a_band: rows.clamp(1, usual.rows_a_band.into()) as u32, ..usual }
    }

    fn band(&mut self, number: u32) -> Result<Arc<Scaled>> {
        let store = self.store;
        store.band(self.id, number, Retention::Normal, || self.scale(number).map(Scaled))
    }
}

pub(super) struct Scaled(Band);

impl AsRef<Band> for Scaled {
    fn as_ref(&self) -> &Band {
        &self.0
    }
}

impl Weigh for Scaled {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.0.bytes().len()
    }
}
