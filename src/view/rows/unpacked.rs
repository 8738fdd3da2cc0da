//! Data that has to be unpacked whole before any of its rows can be had.
//!
//! A small picture is then a single band. A larger one is unpacked once, into a temporary file.

use std::sync::Arc;

use super::cursor::Banding;
use crate::codec::budget::{Temporary, TemporarySpace};
use crate::error::Result;
use crate::image::{Findings, Raster};
use crate::source::Scratch;
use crate::view::key::RasterId;
use crate::view::spool::Unpacked;
use crate::view::spools::Retained;
use crate::view::store::Store;

/// A raster that is unpacked whole, and where that goes.
pub(super) struct Unpacking<'a> {
    pub id: &'a RasterId,
    pub raster: &'a Raster,
    /// The most bytes that it unpacks to.
    pub len: u64,
    pub store: &'a Store,
    pub temporary_space: &'a Arc<TemporarySpace>,
}

impl Unpacking<'_> {
    /// What `unpack` makes. Only readers of the same raster wait for it.
    pub fn get(
        &self,
        unpack: impl FnOnce(&mut Temporary) -> Result<Findings>,
    ) -> Result<Arc<Unpacked>> {
        let fill = |scratch| {
            let mut bytes = self.store.spools.temporary(scratch, self.temporary_space);
            let findings = unpack(&mut bytes)?;
            Ok(Arc::new(Unpacked { bytes, findings }))
        };
        let Some(Retained { spool, .. }) = self.retain() else {
            return fill(Scratch::in_memory());
        };
        match &mut *spool.unpacked.lock() {
            Some(unpacked) => Ok(Arc::clone(unpacked)),
            missing => Ok(Arc::clone(missing.insert(fill(Scratch::in_file())?))),
        }
    }

    /// Keeps its temporary file, if it needs one.
    pub fn retain(&self) -> Option<Retained> {
        (!Banding::is_small(self.raster)).then(|| self.store.spools.retain(self.id, self.len))
    }
}
