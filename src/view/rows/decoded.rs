//! Bands as the source has them.
//!
//! A stream is decoded forwards once, and where each band starts is noted on the way. After that
//! any band decodes by itself, so reading in any order takes linear time.

use std::borrow::Cow;
use std::io;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::cursor::{Banding, Bands};
use crate::cache::Weigh;
use crate::codec::reader::{DecodeStream, Decoder, Resume, RowOrder};
use crate::error::{Error, Result};
use crate::image::{Band, Raster};
use crate::source::Source;
use crate::view::key::RasterId;
use crate::view::store::{Retention, Store};

/// Past this many bytes, a raster whose bands decode by themselves is not kept whole. The kernel
/// caches its source and its views, and it would only push other images out.
const LARGE_RASTER: usize = 8 << 20;

pub(super) struct Decoded {
    band: Band,
    /// Where the next band starts, if the source is a stream.
    next: Resume,
}

impl AsRef<Band> for Decoded {
    fn as_ref(&self) -> &Band {
        &self.band
    }
}

impl Weigh for Decoded {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.band.bytes().len()
    }
}

/// Where the bands of a stream start, as far as it has been decoded.
struct ResumeIndex {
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

/// The bands of an image, or of one of its stored planes.
pub(in crate::view) struct DecodedBands<'a> {
    pub id: RasterId,
    pub raster: Cow<'a, Raster>,
    pub order: RowOrder,
    pub decoder: &'a Decoder,
    pub source: &'a dyn Source,
    pub store: &'a Store,
    /// Where to note damage if it is to be read past. Without this, damage is an error.
    pub salvaged: Option<&'a OnceLock<String>>,
}

impl Bands for &DecodedBands<'_> {
    type Entry = Decoded;

    fn banding(&self) -> Banding {
        let usual = Banding { order: self.order, ..Banding::of(&self.raster) };
        match self.decoder {
            Decoder::Whole(_) => Banding { rows_a_band: self.raster.height, ..usual },
            Decoder::Random(_) | Decoder::Stream { .. } => usual,
        }
    }

    /// A band that is undamaged or salvaged.
    fn band(&mut self, number: u32) -> Result<Arc<Decoded>> {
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
}

impl DecodedBands<'_> {
    /// Decodes every band, to find the first damage.
    pub fn verify(&self) -> Result<()> {
        let mut bands = self;
        (0..bands.banding().count()).try_for_each(|number| bands.band(number).map(drop))
    }

    fn empty_band(&self, number: u32) -> Band {
        Band::new(&self.raster, self.banding().rows(number))
    }

    /// A band from the store, filled by `decode` if it is not there.
    fn stored_band(
        &self,
        number: u32,
        decode: impl FnOnce(&mut Band) -> io::Result<Resume>,
    ) -> Result<Arc<Decoded>> {
        let len = self.raster.row_len() * self.banding().rows(0).len();
        let is_large = self.raster.row_len() * self.raster.height as usize > LARGE_RASTER;
        let retention = match self.decoder {
            Decoder::Whole(_) => Retention::Pinned { len },
            Decoder::Random(_) if is_large => Retention::Transient { len },
            Decoder::Random(_) | Decoder::Stream { .. } => Retention::Normal,
        };
        self.store.band(self.id, number, retention, || {
            self.store.count_decode();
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
        let index = self.store.resume_index(self.id, || {
            let bands = self.banding().count() as usize;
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
