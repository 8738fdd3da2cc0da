//! Bands of a picture that is dithered by error diffusion.
//!
//! The picture is diffused in one pass from the top, so there are no seams. The errors that reach
//! each band are noted on the way as its checkpoint, and any band is then made from the nearest
//! checkpoint above it. The store keeps evenly spaced checkpoints, which bound the cost of a jump,
//! and the latest of the others, which serve a reader that goes on or steps back.

use std::sync::Arc;

use super::cursor::{Banding, Bands};
use crate::codec::layout::Rows;
use crate::error::Result;
use crate::image::{Band, Diffuser, Errors, Raster};
use crate::view::entries::Diffused;
use crate::view::key::RasterId;
use crate::view::store::{Checkpoint, Retention, SPACED_CHECKPOINTS_BUDGET, Store};

/// What one picture's spaced checkpoints may take. The rest of the budget is for those of others.
const SPACED_LEN: usize = SPACED_CHECKPOINTS_BUDGET / 4 * 3;

pub(super) struct DiffusedBands<'a> {
    pub id: RasterId,
    pub raster: &'a Raster,
    pub source: Box<dyn Rows + 'a>,
    pub diffuser: Diffuser,
    pub store: &'a Store,
}

impl DiffusedBands<'_> {
    /// Which kind the checkpoint of band `number` is.
    fn checkpoint_kind(&self, number: u32) -> Checkpoint {
        let affordable = SPACED_LEN / self.diffuser.errors_len();
        let spacing = self.banding().count().div_ceil(affordable.max(1) as u32);
        if number.is_multiple_of(spacing) {
            Checkpoint::Spaced
        } else {
            Checkpoint::Recent
        }
    }

    /// The last band up to `wanted` whose errors are known, and those.
    fn nearest_checkpoint(&self, wanted: u32) -> (u32, Arc<Errors>) {
        let known = (1..=wanted).rev().find_map(|number| {
            Some((
                number,
                self.store
                    .checkpoint(&self.id, number, self.checkpoint_kind(number))?,
            ))
        });
        known.unwrap_or_else(|| (0, Arc::new(self.diffuser.no_errors())))
    }

    /// Band `number`, which `errors` reach. Notes the checkpoint of the next.
    fn resume(&mut self, number: u32, errors: &Errors) -> Result<Arc<Diffused>> {
        let store = self.store;
        let id = self.id.clone();
        let next = number + 1;
        let diffused = store.band(&id, number, Retention::Normal, || {
            self.diffuse(number, errors)
        })?;
        if next < self.banding().count() {
            store.note_checkpoint(&self.id, next, self.checkpoint_kind(next), &diffused.errors);
        }
        Ok(diffused)
    }

    fn diffuse(&mut self, number: u32, errors: &Errors) -> Result<Diffused> {
        let mut band = Band::new(self.raster, self.banding().rows(number));
        let mut errors = errors.clone();
        for (y, out) in band.rows().zip(band.rows_mut()) {
            self.diffuser
                .convert(self.source.row(y)?, y, &mut errors, out);
        }
        Ok(Diffused {
            band,
            errors: Arc::new(errors),
        })
    }
}

impl Bands for DiffusedBands<'_> {
    type Entry = Diffused;

    fn banding(&self) -> Banding {
        Banding::of(self.raster)
    }

    fn band(&mut self, wanted: u32) -> Result<Arc<Diffused>> {
        if let Some(diffused) = self.store.cached_band(&self.id, wanted) {
            return Ok(diffused);
        }
        let (start, mut errors) = self.nearest_checkpoint(wanted);
        for number in start..wanted {
            errors = Arc::clone(&self.resume(number, &errors)?.errors);
        }
        self.resume(wanted, &errors)
    }
}
