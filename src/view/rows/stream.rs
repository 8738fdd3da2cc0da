//! Bands of a stream that can be resumed at any of them.
//!
//! It is decoded forwards once, and where each band starts is noted on the way. After that any band
//! decodes by itself, so reading in any order takes linear time.

use std::sync::Arc;

use parking_lot::Mutex;

use super::decoding::{Decoded, Decoding};
use crate::cache::Weigh;
use crate::codec::reader::{DecodeStream, Resume};
use crate::error::Result;
use crate::view::store::Retention;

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

/// Decodes from the nearest known start up to band `wanted`. Bands on the way go to the store, and
/// no lock is held while decoding, so readers of one stream share the work.
pub(super) fn band(
    decoding: &Decoding,
    (decoder, start): (&dyn DecodeStream, Resume),
    wanted: u32,
) -> Result<Arc<Decoded>> {
    let Decoding { id, store, source, .. } = decoding;
    if let Some(decoded) = store.cached_band(id, wanted) {
        return Ok(decoded);
    }
    let index = store.resume_index(id, || {
        let bands = decoding.banding.count() as usize;
        let mut starts = Vec::with_capacity(bands + 1);
        starts.push(start);
        ResumeIndex { bands, progress: Mutex::new(Progress { starts, damage: None }) }
    });
    loop {
        let progress = index.progress.lock();
        let number = wanted.min(progress.starts.len() as u32 - 1);
        if let Some(damage) = progress.damage.as_ref().filter(|_| number < wanted) {
            let mut band = decoding.empty_band(wanted);
            band.lose_from(0, 0, damage);
            band.normalise(&decoding.raster.pixels);
            return Ok(Arc::new(Decoded { band, next: Resume::default() }));
        }
        let from = progress.starts[number as usize];
        drop(progress);

        let decode =
            || decoding.decode_resuming(number, |band| decoder.decode(*source, from, band));
        // One that is passed over is likely to be wanted later, as when rows are read in reverse.
        let retention = if number == wanted { decoding.retention() } else { Retention::Normal };
        let decoded = store.band(id, number, retention, decode)?;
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
