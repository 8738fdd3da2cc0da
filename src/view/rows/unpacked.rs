//! Data that has to be unpacked whole before any of its rows can be had.
//!
//! A small picture is then a single band. A larger one is unpacked once, into a temporary file.

use std::sync::Arc;

use super::cursor::Banding;
use crate::error::Result;
use crate::image::{Findings, Raster};
use crate::source::Scratch;
use crate::view::key::RasterId;
use crate::view::spool::Unpacked;
use crate::view::spools::Retained;
use crate::view::store::Store;

impl Unpacked {
    /// What `unpack` makes for the raster called `id`. Only readers of that raster wait for it.
    pub fn get(
        store: &Store,
        (id, raster): (&RasterId, &Raster),
        unpack: impl FnOnce(&mut Scratch) -> Result<Findings>,
    ) -> Result<Arc<Self>> {
        let fill =
            |mut bytes| unpack(&mut bytes).map(|findings| Arc::new(Self { bytes, findings }));
        if Banding::is_small(raster) {
            return fill(Scratch::in_memory());
        }
        match &mut *store.spools.retain(id, raster.len()).spool.unpacked.lock() {
            Some(unpacked) => Ok(Arc::clone(unpacked)),
            missing => Ok(Arc::clone(missing.insert(fill(Scratch::in_file())?))),
        }
    }

    pub fn retain(store: &Store, (id, raster): (&RasterId, &Raster)) -> Option<Retained> {
        (!Banding::is_small(raster)).then(|| store.spools.retain(id, raster.len()))
    }
}
