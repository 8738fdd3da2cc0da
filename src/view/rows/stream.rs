//! Bands of a stream that can be resumed at any of them.
//!
//! It is decoded forwards once, and where each band starts is noted on the way. After that any band
//! decodes by itself, so reading in any order takes linear time.

use std::sync::Arc;

use parking_lot::Mutex;

use super::decoding::Decoding;
use crate::codec::reader::{DecodeStream, Resume};
use crate::error::Result;
use crate::view::entries::{Decoded, KnownStarts, ResumeIndex, StreamPosition};
use crate::view::store::Retention;

/// Decodes from the nearest known start up to band `wanted`. Bands on the way go to the store, and
/// no lock is held while decoding, so readers of one stream share the work.
pub(super) fn band(
    decoding: &Decoding,
    decoder: &dyn DecodeStream,
    start: Resume,
    wanted: u32,
) -> Result<Arc<Decoded>> {
    let Decoding { id, store, .. } = decoding;
    if let Some(decoded) = store.cached_band(id, wanted) {
        return Ok(decoded);
    }
    let index = store.resume_index(id, || {
        let bands = decoding.banding.count() as usize;
        let mut starts = Vec::with_capacity(bands + 1);
        starts.push(StreamPosition {
            resume: start,
            ..StreamPosition::default()
        });
        ResumeIndex {
            bands,
            known: Mutex::new(KnownStarts {
                starts,
                damage: None,
            }),
        }
    });
    loop {
        let known = index.known.lock();
        let number = wanted.min(known.starts.len() as u32 - 1);
        if let Some(damage) = &known.damage
            && number < wanted
        {
            let mut band = decoding.empty_band(wanted);
            band.lose_from(0, 0, damage);
            band.normalise(&decoding.raster.pixels);
            return Ok(Arc::new(Decoded {
                band,
                next: StreamPosition::default(),
            }));
        }
        let from = known.starts[number as usize];
        drop(known);

        let decode = || {
            decoding.decode_resuming(number, from.spent, |input, band| {
                decoder.decode(input, from.resume, band)
            })
        };
        // One that is passed over is likely to be wanted later, as when rows are read in reverse.
        let retention = if number == wanted {
            decoding.retention()
        } else {
            Retention::Normal
        };
        let decoded = store.band(id, number, retention, decode)?;
        let mut known = index.known.lock();
        if known.starts.len() == number as usize + 1 {
            match decoded.band.damage() {
                Some(damage) => known.damage = Some(damage.to_owned()),
                None => known.starts.push(decoded.next),
            }
        }
        if number == wanted {
            return Ok(decoded);
        }
    }
}
