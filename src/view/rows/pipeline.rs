//! The stages between a source and a writer, put together.

use super::cursor::Cursor;
use super::decoded::DecodedBands;
use super::diffused::DiffusedBands;
use super::scaled::ScaledBands;
use crate::codec::layout::Rows;
use crate::image::{Background, Gamut, Raster};
use crate::view::key::RasterId;
use crate::view::store::Store;

/// What is done to decoded rows before a writer gets them.
#[derive(Default)]
pub(in crate::view) struct Stages {
    /// The raster that they are scaled to.
    pub scale: Option<Raster>,
    /// The colours that they are then diffused to, and what alpha is laid on for that.
    pub diffuse: Option<(Gamut, Background)>,
}

/// Opens the rows of one view, as often and on as many threads as needed.
pub(in crate::view) struct Pipeline<'a> {
    pub decoded: DecodedBands<'a>,
    pub stages: Stages,
}

impl<'a> Pipeline<'a> {
    pub fn store(&self) -> &'a Store {
        self.decoded.store
    }

    /// This decodes nothing.
    pub fn open(&self) -> Box<dyn Rows + '_> {
        let Self { decoded, stages } = self;
        let id = RasterId { scaled: stages.scale.as_ref().map(Raster::size), ..decoded.id };
        let (rows, raster): (Box<dyn Rows>, _) = match &stages.scale {
            Some(raster) => (Box::new(Cursor::new(ScaledBands::new(decoded, id, raster))), raster),
            None => (Box::new(Cursor::new(decoded)), &*decoded.raster),
        };
        let Some(diffusion @ (gamut, _)) = stages.diffuse else { return rows };
        let id = RasterId { diffused: Some(gamut.depth()), ..id };
        Box::new(Cursor::new(DiffusedBands::new(id, (rows, raster), diffusion, self.store())))
    }
}
