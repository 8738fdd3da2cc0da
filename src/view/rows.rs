//! Any row of a raster, from bands that are decoded on demand and shared through the store.
//!
//! A stream is decoded forwards once, and where each band starts is noted on the way. After that
//! any band decodes by itself, so reading in any order takes linear time.

use std::io;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::store::{Store, Worth};
use crate::cache::Weigh;
use crate::error::{Error, Result};
use crate::formats::layout::Rows;
use crate::formats::reader::{DecodeStream, Decoder, Resume, RowOrder};
use crate::image::{Band, Raster};
use crate::source::Source;

/// A band has about this many bytes, or one row: enough to spread the cost of a system call, and
/// few enough to stay in the processor's cache.
const BAND_LEN: usize = 128 << 10;

/// Past this many bytes, a raster whose bands decode by themselves is not kept whole. The kernel
/// caches its source and its views, and it would only push other images out.
const LARGE_RASTER: usize = 8 << 20;

/// Names an image of a document, or one of its planes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RasterId {
    pub document: u64,
    pub image: u16,
    pub plane: Option<u8>,
}

pub(super) struct Decoded {
    pub band: Band,
    /// Where the next band starts, if the source is a stream.
    next: Resume,
}

/// Where the bands of a stream start, as far as it has been decoded.
pub(super) struct ResumeIndex {
    bands: usize,
    progress: Mutex<Progress>,
}

struct Progress {
    /// Never empty.
    starts: Vec<Resume>,
    /// The damage in the last band of `starts`, past which the stream cannot be followed.
    damage: Option<String>,
}

impl Weigh for ResumeIndex {
    fn weight(&self) -> usize {
        size_of::<Self>() + (self.bands + 1) * size_of::<Resume>()
    }
}

/// Reads the rows of one raster, holding on to the band that it read last.
pub(super) struct RowCursor<'a> {
    pub id: RasterId,
    pub raster: Raster,
    pub order: RowOrder,
    pub decoder: &'a Decoder,
    pub source: &'a dyn Source,
    pub store: &'a Store,
    /// Where to note damage if it is to be read past. Without this, damage is an error.
    pub salvaged: Option<&'a OnceLock<String>>,
    pub band: Option<Arc<Decoded>>,
}

impl Rows for RowCursor<'_> {
    fn row(&mut self, y: u32) -> Result<&[u8]> {
        let row = self.order.flip(y, self.raster.height);
        let decoded = match self.band.take() {
            Some(decoded) if decoded.band.rows().contains(&row) => decoded,
            _ => self.sound_band(row / self.rows_a_band())?,
        };
        Ok(self.band.insert(decoded).band.row(row))
    }
}

impl RowCursor<'_> {
    fn rows_a_band(&self) -> u32 {
        match self.decoder {
            Decoder::Whole(_) => self.raster.height,
            Decoder::Random(_) | Decoder::Stream { .. } => {
                (BAND_LEN / self.raster.row_len()).max(1) as u32
            }
        }
    }

    fn empty_band(&self, number: u32) -> Band {
        let rows = self.rows_a_band();
        Band::new(&self.raster, number * rows..self.raster.height.min((number + 1) * rows))
    }

    /// A band that is undamaged or salvaged.
    fn sound_band(&self, number: u32) -> Result<Arc<Decoded>> {
        let decoded = match self.decoder {
            Decoder::Random(decoder) | Decoder::Whole(decoder) => self
                .stored_band(number, |band| {
                    decoder.decode(self.source, band).map(|()| Resume::default())
                }),
            Decoder::Stream { start, decoder } => self.stream_band(&**decoder, *start, number),
        }?;
        match (decoded.band.damage(), self.salvaged) {
            (Some(damage), None) => return Err(Error::salvageable(damage)),
            (Some(damage), Some(salvaged)) => _ = salvaged.get_or_init(|| damage.to_owned()),
            (None, _) => {}
        }
        Ok(decoded)
    }

    /// A band from the store, filled by `decode` if it is not there.
    fn stored_band(
        &self,
        number: u32,
        decode: impl FnOnce(&mut Band) -> io::Result<Resume>,
    ) -> Result<Arc<Decoded>> {
        let len_of = |rows: u32| self.raster.row_len() * rows.min(self.raster.height) as usize;
        let worth = match self.decoder {
            Decoder::Whole(_) => Worth::Whole,
            Decoder::Random(_) if len_of(self.raster.height) > LARGE_RASTER => Worth::Passing,
            Decoder::Random(_) | Decoder::Stream { .. } => Worth::Usual,
        };
        self.store.band((self.id, number), len_of(self.rows_a_band()), worth, || {
            let mut band = self.empty_band(number);
            let next = decode(&mut band)?;
            Ok(self.finish(band, next))
        })
    }

    fn finish(&self, mut band: Band, next: Resume) -> Decoded {
        band.normalise(&self.raster.pixels);
        Decoded { band, next }
    }

    /// Decodes from the nearest known start up to band `wanted`. Bands on the way go to the store,
    /// and no lock is held while decoding, so readers of one stream share the work.
    fn stream_band(
        &self,
        decoder: &dyn DecodeStream,
        start: Resume,
        wanted: u32,
    ) -> Result<Arc<Decoded>> {
        if let Some(decoded) = self.store.cached_band(self.id, wanted) {
            return Ok(decoded);
        }
        let index = self.store.index(self.id, || {
            let bands = self.raster.height.div_ceil(self.rows_a_band()) as usize;
            let mut starts = Vec::with_capacity(bands + 1);
            starts.push(start);
            ResumeIndex { bands, progress: Mutex::new(Progress { starts, damage: None }) }
        });
        loop {
            let progress = index.progress.lock();
            let number = wanted.min(progress.starts.len() as u32 - 1);
            if let Some(damage) = progress.damage.as_ref().filter(|_| number < wanted) {
                let mut band = self.empty_band(wanted);
                band.lose_from(0, 0, damage);
                return Ok(Arc::new(self.finish(band, Resume::default())));
            }
            let from = progress.starts[number as usize];
            drop(progress);

            let decoded =
                self.stored_band(number, |band| decoder.decode(self.source, from, band))?;
            let mut progress = index.progress.lock();
            if progress.starts.len() == number as usize + 1 {
                match decoded.band.damage() {
                    Some(damage) => progress.damage = Some(damage.to_owned()),
                    None => progress.starts.push(decoded.next),
                }
            }
            if number == wanted {
                return Ok(decoded);
            }
        }
    }
}
