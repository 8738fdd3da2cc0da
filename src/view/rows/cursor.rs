//! Reading rows out of bands.

use std::ops::Range;
use std::sync::Arc;

use crate::codec::layout::Rows;
use crate::codec::reader::{Decoder, RowOrder};
use crate::error::Result;
use crate::image::{Band, Raster};

/// A band has about this many bytes, or one row: enough to spread the cost of a system call, and
/// few enough to stay in the processor's cache.
const BAND_LEN: usize = 128 << 10;

/// A raster of up to this many bytes needs no temporary file, whatever its format.
const SMALL_RASTER: u64 = 512 << 10;

/// The rows that a stage is given.
pub(super) struct StageInput<'a> {
    pub rows: Box<dyn Rows + 'a>,
    pub raster: &'a Raster,
    /// The order in which reading them takes each of their bands once.
    pub order: RowOrder,
}

/// How a raster's rows are divided among bands.
#[derive(Clone, Copy)]
pub(in crate::view) struct Banding {
    pub rows_a_band: u32,
    pub height: u32,
    /// The order that bands and their rows are numbered in.
    pub order: RowOrder,
}

impl Banding {
    /// Bands of the usual size, from the top.
    pub fn of(raster: &Raster) -> Self {
        let rows_a_band = (BAND_LEN / raster.row_len()).max(1) as u32;
        Self {
            rows_a_band,
            height: raster.height,
            order: RowOrder::TopDown,
        }
    }

    /// The bands in which `decoder` is asked for `raster`.
    pub fn for_decoder(decoder: &Decoder, raster: &Raster, order: RowOrder) -> Self {
        let banding = match decoder {
            Decoder::Random(decoder) => Self::of(raster).in_multiples_of(decoder.rows_together()),
            Decoder::Stream { .. } => Self::of(raster),
            Decoder::Sequential(_) | Decoder::Staged(_) => Self::whole_if_small(raster),
        };
        Self { order, ..banding }
    }

    fn in_multiples_of(self, rows: u32) -> Self {
        Self {
            rows_a_band: (self.rows_a_band / rows).max(1) * rows,
            ..self
        }
    }

    /// For a raster of which one band costs as much as all.
    pub fn whole_if_small(raster: &Raster) -> Self {
        let usual = Self::of(raster);
        if Self::is_small(raster) {
            Self {
                rows_a_band: raster.height,
                ..usual
            }
        } else {
            usual
        }
    }

    pub fn is_small(raster: &Raster) -> bool {
        raster.len() <= SMALL_RASTER
    }

    pub fn count(self) -> u32 {
        self.height.div_ceil(self.rows_a_band)
    }

    pub fn rows(self, band: u32) -> Range<u32> {
        band * self.rows_a_band..self.height.min((band + 1) * self.rows_a_band)
    }
}

/// One stage of a pipeline.
pub(super) trait Bands {
    /// A band, with whatever else the stage keeps beside it.
    type Entry: AsRef<Band>;

    fn banding(&self) -> Banding;

    fn band(&mut self, number: u32) -> Result<Arc<Self::Entry>>;
}

/// Reads the rows of a stage, holding on to the band that it read last.
pub(super) struct RowCursor<B: Bands> {
    bands: B,
    banding: Banding,
    held: Option<Arc<B::Entry>>,
}

impl<B: Bands> RowCursor<B> {
    pub fn new(bands: B) -> Self {
        Self {
            banding: bands.banding(),
            bands,
            held: None,
        }
    }
}

impl<B: Bands> Rows for RowCursor<B> {
    fn row(&mut self, y: u32) -> Result<&[u8]> {
        let Banding {
            rows_a_band,
            height,
            order,
        } = self.banding;
        let row = order.flip(y, height);
        let entry = match self
            .held
            .take()
            .filter(|held| (**held).as_ref().rows().contains(&row))
        {
            Some(held) => held,
            None => self.bands.band(row / rows_a_band)?,
        };
        let entry: &B::Entry = self.held.insert(entry);
        Ok(entry.as_ref().row(row))
    }
}
