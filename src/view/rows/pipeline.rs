//! The stages between a source and a writer, put together.

use super::cursor::{Cursor, Input};
use super::decoded::DecodedBands;
use super::diffused::DiffusedBands;
use super::scaled::ScaledBands;
use super::turned::{MirroredRows, TransposedBands};
use super::unpacked::Unpacked;
use crate::codec::layout::Rows;
use crate::codec::reader::RowOrder;
use crate::image::Raster;
use crate::view::key::{RasterId, Step};
use crate::view::spools::Retained;
use crate::view::store::Store;

/// One thing that is done to rows before a writer gets them, and the raster that it makes.
pub(in crate::view) struct Stage {
    pub step: Step,
    pub raster: Raster,
}

/// Opens the rows of one view, as often and on as many threads as needed.
pub(in crate::view) struct Pipeline<'a> {
    decoded: DecodedBands<'a>,
    stages: Vec<Stage>,
}

impl<'a> Pipeline<'a> {
    pub fn new(decoded: DecodedBands<'a>, stages: Vec<Stage>) -> Self {
        Self { decoded, stages }
    }

    pub fn store(&self) -> &'a Store {
        self.decoded.decoding.store
    }

    /// The name of the rows that the writer gets.
    pub fn id(&self) -> RasterId {
        self.id_after(self.stages.len())
    }

    fn id_after(&self, stages: usize) -> RasterId {
        let steps = self.stages[..stages].iter().map(|stage| stage.step);
        self.decoded.decoding.id.after(steps, self.decoded.salvaged.is_some())
    }

    /// Keeps the temporary files that the rows may come from.
    pub fn retain(&self) -> Vec<Retained> {
        let transposed = self.stages.iter().position(|stage| stage.step == Step::Transpose);
        let transposed = transposed.and_then(|index| {
            Unpacked::retain(self.store(), (&self.id_after(index + 1), &self.stages[index].raster))
        });
        self.decoded.retain().into_iter().chain(transposed).collect()
    }

    /// This decodes nothing.
    pub fn open(&self) -> Box<dyn Rows + '_> {
        let (decoding, store) = (&self.decoded.decoding, self.store());
        let rows = Box::new(Cursor::new(&self.decoded));
        let mut source = Input { rows, raster: &decoding.raster, order: decoding.banding.order };
        for (Stage { step, raster }, count) in self.stages.iter().zip(1..) {
            let id = self.id_after(count);
            let rows: Box<dyn Rows> = match *step {
                Step::Scale(_) => Box::new(Cursor::new(ScaledBands { id, raster, source, store })),
                Step::Transpose => {
                    Box::new(Cursor::new(TransposedBands { id, raster, source, store }))
                }
                Step::Mirror(orientation) => Box::new(MirroredRows::new(source, orientation)),
                Step::Diffuse(gamut, background) => Box::new(Cursor::new(DiffusedBands::new(
                    id,
                    source,
                    (gamut, background),
                    store,
                ))),
            };
            source = Input { rows, raster, order: RowOrder::TopDown };
        }
        source.rows
    }
}
