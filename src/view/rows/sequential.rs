//! Bands of an image that can only be decoded in order.
//!
//! A reader that goes from the top gets each band straight from the decoder, which waits in the
//! store between reads. Bands that a reader jumps over go to the cache or, if that cannot hold them,
//! to a temporary file. If a band is wanted that is nowhere any more, the whole image is decoded
//! into such a file. So an image is usually decoded once, and at worst twice.
//!
//! Only readers of the same image wait for each other.

use std::sync::Arc;

use parking_lot::Mutex;

use super::decoding::Decoding;
use crate::codec::budget::Cost;
use crate::codec::reader::{DecodeInOrder, Resume};
use crate::error::Result;
use crate::source::Scratch;
use crate::view::entries::{Decoded, Paused, StreamPosition};
use crate::view::spool::{SequenceState, Spilled};
use crate::view::spools::Retained;
use crate::view::store::Retention;

pub(super) struct Sequence<'a> {
    pub decoding: &'a Decoding<'a>,
    pub decoder: &'a dyn DecodeInOrder,
}

/// How far a decoder goes for one read.
enum PassPlan {
    /// In the first pass over the image it stops at the band that is wanted, and waits there.
    UpToWanted,
    /// A second pass puts every band in a temporary file, so that no third is needed.
    WholeImage,
}

impl Sequence<'_> {
    pub fn retain(&self) -> Retained {
        let Decoding {
            id, raster, store, ..
        } = self.decoding;
        store.spools.retain(id, raster.len())
    }

    pub fn band(&self, wanted: u32) -> Result<Arc<Decoded>> {
        let Decoding {
            id, raster, store, ..
        } = self.decoding;
        if let Some(decoded) = store.cached_band(id, wanted) {
            return Ok(decoded);
        }
        let spool = store.spools.retain(id, raster.len()).spool;
        let mut progress = spool.progress.lock();
        // Whoever held the lock may have passed it.
        if let Some(decoded) = store.cached_band(id, wanted) {
            return Ok(decoded);
        }
        if let Some(spilled) = progress
            .spilled
            .as_ref()
            .filter(|spilled| spilled.has(wanted))
        {
            return self.read_back(spilled, wanted);
        }
        let (mut paused, plan) = self.decoder_for(wanted, &mut progress)?;
        let skipped =
            u64::from(wanted.saturating_sub(paused.next)) * self.decoding.band_len() as u64;
        if progress.spilled.is_none() && !store.can_hold(skipped) {
            progress.spilled = Some(self.spill_from(paused.next));
        }
        let count = self.decoding.banding.count();
        let last = match plan {
            PassPlan::UpToWanted => wanted,
            PassPlan::WholeImage => count - 1,
        };
        while paused.next <= last {
            self.advance(&mut paused, progress.spilled.as_mut())?;
        }
        let decoded = match (&paused.latest, &progress.spilled) {
            (Some(latest), _) if last == wanted => Arc::clone(latest),
            (_, Some(spilled)) => self.read_back(spilled, wanted)?,
            _ => unreachable!("a pass goes past the wanted band only to fill a file"),
        };
        let is_needed_again = paused.next < count || progress.spilled.is_none();
        if is_needed_again {
            store.pause(id, paused);
        }
        Ok(decoded)
    }

    /// The decoder that waits in the store, if it has not gone past `wanted`, or else a new one.
    fn decoder_for(&self, wanted: u32, progress: &mut SequenceState) -> Result<(Paused, PassPlan)> {
        let Decoding { id, store, .. } = self.decoding;
        let waiting = store.take_paused(id);
        if let Some(paused) = waiting.filter(|paused| paused.next <= wanted + 1) {
            return Ok((paused, PassPlan::UpToWanted));
        }
        let mut spent = Cost::default();
        let pass = self
            .decoding
            .allowance()
            .spend(&mut spent, |input| self.decoder.start(input))?;
        let paused = Paused {
            pass: Mutex::new(pass),
            spent,
            next: 0,
            latest: None,
        };
        if progress.has_started {
            progress.spilled = Some(self.spill_from(0));
            return Ok((paused, PassPlan::WholeImage));
        }
        progress.has_started = true;
        Ok((paused, PassPlan::UpToWanted))
    }

    fn spill_from(&self, first: u32) -> Spilled {
        Spilled::starting_at(first, self.decoding.temporary(Scratch::in_file()))
    }

    /// Decodes one more band, into `spilled` or else the cache.
    fn advance(&self, paused: &mut Paused, spilled: Option<&mut Spilled>) -> Result<()> {
        let Decoding { id, store, .. } = self.decoding;
        let pass = paused.pass.get_mut();
        let decoded = self
            .decoding
            .decode_resuming(paused.next, paused.spent, |input, band| {
                pass.decode(input, band)?;
                input.check_memory(pass.state_bytes())?;
                Ok(Resume::default())
            })?;
        let decoded = Arc::new(decoded);
        paused.spent = decoded.next.spent;
        match spilled {
            Some(spilled) => spilled.push(&decoded.band)?,
            None => store.put_band(id, paused.next, Arc::clone(&decoded)),
        }
        paused.next += 1;
        paused.latest = Some(decoded);
        Ok(())
    }

    fn read_back(&self, spilled: &Spilled, number: u32) -> Result<Arc<Decoded>> {
        let len = self.decoding.band_len();
        self.decoding.store.band(
            &self.decoding.id,
            number,
            Retention::Transient { len },
            || {
                let mut band = self.decoding.empty_band(number);
                spilled.read(number, len, &mut band)?;
                Ok(Decoded {
                    band,
                    next: StreamPosition::default(),
                })
            },
        )
    }
}
