//! The stages between a source and a writer, put together.

use super::cursor::{RowCursor, StageInput};
use super::decoded::DecodedBands;
use super::decoding::Decoding;
use super::diffused::DiffusedBands;
use super::mapped::{MappedRows, Mapping};
use super::scaled::ScaledBands;
use super::transposed::TransposedBands;
use super::unpacked::Unpacking;
use crate::codec::layout::Rows;
use crate::codec::reader::RowOrder;
use crate::error::Result;
use crate::image::{
    Analyser, Analysis, Diffuser, Dither, Nearest, Padder, Palette, Prepared, Raster, Reducer,
};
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
    /// What the last stage has to know of the whole picture.
    prepared: Prepared,
}

impl<'a> Pipeline<'a> {
    pub fn new(decoded: DecodedBands<'a>, stages: Vec<Stage>) -> Self {
        Self {
            decoded,
            stages,
            prepared: Prepared::Nothing,
        }
    }

    pub fn store(&self) -> &'a Store {
        self.decoded.decoding.store
    }

    /// The rows that the writer gets. A palette that is chosen for them is not in this.
    pub fn raster(&self) -> &Raster {
        self.stages
            .last()
            .map_or(&self.decoded.decoding.raster, |stage| &stage.raster)
    }

    /// The name of the rows that the writer gets.
    pub fn id(&self) -> RasterId {
        self.id_after(self.stages.len())
    }

    fn id_after(&self, stages: usize) -> RasterId {
        let steps = self.stages[..stages].iter().map(|stage| stage.step);
        self.decoded
            .decoding
            .id
            .after(steps, self.decoded.salvaged.is_some())
    }

    /// Keeps the temporary files that the rows may come from.
    pub fn retain(&self) -> Vec<Retained> {
        let transposed = self
            .stages
            .iter()
            .position(|stage| stage.step == Step::Transpose);
        let transposed = transposed.and_then(|index| {
            let Decoding {
                store,
                temporary_space,
                ..
            } = self.decoded.decoding;
            let id = &self.id_after(index + 1);
            let raster = &self.stages[index].raster;
            Unpacking {
                id,
                raster,
                len: raster.len(),
                store,
                temporary_space,
            }
            .retain()
        });
        let inner_file = self.decoded.decoding.inner_file.as_ref();
        self.decoded
            .retain()
            .into_iter()
            .chain(inner_file.map(|inner| inner.retain()))
            .chain(transposed)
            .collect()
    }

    /// Looks at the whole picture, if the last stage needs that and has not had it. Gives a palette
    /// if this has chosen one.
    pub fn prepare(&mut self) -> Result<Option<&Palette>> {
        let (
            Some((
                Stage {
                    step: Step::Reduce(reduction),
                    ..
                },
                before,
            )),
            Prepared::Nothing,
        ) = (self.stages.split_last(), &self.prepared)
        else {
            return Ok(None);
        };
        let raster = before
            .last()
            .map_or(&*self.decoded.decoding.raster, |stage| &stage.raster);
        if !Analyser::is_needed(raster, reduction) {
            return Ok(None);
        }
        let store = self.store();
        let id = self.id();
        let analysis = store.analysis(&id, || {
            let mut rows = self.open_stages(before.len());
            let mut analyser = Analyser::new(raster, reduction);
            analyser
                .picture
                .rows()
                .try_for_each(|y| rows.row(y).map(|row| analyser.add(row)))?;
            Ok(analyser.finish())
        })?;
        self.prepared = match &*analysis {
            Analysis::Level(level) => Prepared::Level(*level),
            Analysis::Palette(palette) => {
                let new = || Nearest::new(palette.clone(), raster.size().area()).with_neighbours();
                Prepared::Palette(store.colour_table(&id, new))
            }
        };
        let Prepared::Palette(nearest) = &self.prepared else {
            return Ok(None);
        };
        Ok(Some(nearest.palette()))
    }

    /// This decodes nothing. It must have been prepared.
    pub fn open(&self) -> Box<dyn Rows + '_> {
        self.open_stages(self.stages.len())
    }

    fn open_stages(&self, count: usize) -> Box<dyn Rows + '_> {
        let decoding = &self.decoded.decoding;
        let store = self.store();
        let rows = Box::new(RowCursor::new(&self.decoded));
        let mut source = StageInput {
            rows,
            raster: &decoding.raster,
            order: decoding.banding.order,
        };
        for (Stage { step, raster }, number) in self.stages.iter().zip(1..=count) {
            let id = || self.id_after(number);
            let input = source.raster;
            let prepared = if number == self.stages.len() {
                &self.prepared
            } else {
                &Prepared::Nothing
            };
            let mapped = |source, mapping| Box::new(MappedRows::new(source, mapping, raster));
            // Repeated rows are still best read in the order in which they are stored.
            let order = match step {
                Step::Stretch(_) => source.order,
                _ => RowOrder::TopDown,
            };
            let rows: Box<dyn Rows> = match *step {
                Step::Stretch(stretch) => mapped(source, Mapping::Stretch(stretch)),
                Step::Scale(_) => Box::new(RowCursor::new(ScaledBands {
                    id: id(),
                    raster,
                    source,
                    store,
                })),
                Step::Transpose => Box::new(RowCursor::new(TransposedBands {
                    id: id(),
                    raster,
                    source,
                    store,
                    temporary_space: decoding.temporary_space,
                })),
                Step::Mirror(orientation) => mapped(source, Mapping::Mirror(orientation)),
                Step::Pad(size, background) => {
                    mapped(source, Mapping::Pad(Padder::new(input, size, background)))
                }
                Step::Invert => mapped(source, Mapping::Invert),
                Step::Reduce(reduction) if reduction.dither == Dither::Diffusion => {
                    let source = source.rows;
                    let diffuser = Diffuser::new(input, &reduction, prepared);
                    Box::new(RowCursor::new(DiffusedBands {
                        id: id(),
                        raster,
                        source,
                        diffuser,
                        store,
                    }))
                }
                Step::Reduce(reduction) => mapped(
                    source,
                    Mapping::Reduce(Reducer::new(input, &reduction, prepared)),
                ),
            };
            source = StageInput {
                rows,
                raster,
                order,
            };
        }
        source.rows
    }
}
