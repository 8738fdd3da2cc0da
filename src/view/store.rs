//! The caches that views share.
//!
//! The user's budget is for pixels. Resume points and strip records have small budgets of their
//! own: they keep reading linear, and must do so even when the budget for pixels is zero.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Member;
use super::ledger::Ledger;
use super::rows::{Decoded, RasterId, ResumeIndex};
use crate::cache::{Cache, Oversize, Usage, Weigh};
use crate::error::Result;
use crate::formats::layout::Adler;

const BOOKKEEPING_BUDGET: usize = 4 << 20;
/// This many images that are decoded whole can be read side by side, as `cmp` does.
const WHOLE_IMAGES: usize = 2;
const PASSING_BUDGET: usize = 1 << 20;

/// What keeping a band is worth.
#[derive(Clone, Copy)]
pub(super) enum Worth {
    Usual,
    /// Less than the page faults for the memory that it would take.
    Passing,
    /// More than the budget: it is a whole image, which every read would have to decode again.
    Whole,
}

/// Names one view of one raster.
pub(super) type ViewId = (RasterId, Member);

/// A compressed strip, and the checksum of what went into it.
pub(super) type Encoded = (Vec<u8>, Adler);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Band(RasterId, u32),
    Strip(ViewId, u32),
}

#[derive(Clone)]
enum Entry {
    Band(Arc<Decoded>),
    Strip(Arc<Encoded>),
}

impl Weigh for Entry {
    fn weight(&self) -> usize {
        match self {
            Self::Band(decoded) => size_of::<Decoded>() + decoded.band.bytes().len(),
            Self::Strip(encoded) => size_of::<Encoded>() + encoded.0.len(),
        }
    }
}

pub(crate) struct Store {
    pixels: Cache<Key, Entry>,
    /// A small share of the budget, for bands that are needed only while a reader passes them.
    passing: Cache<Key, Entry>,
    /// The last images that could only be decoded whole and are too large for `pixels`.
    outsize: Cache<Key, Entry>,
    indexes: Cache<RasterId, Arc<ResumeIndex>>,
    ledgers: Cache<ViewId, Arc<Ledger>>,
    decodes: AtomicU64,
}

impl Store {
    /// `budget` is in bytes.
    pub fn new(budget: usize) -> Self {
        let passing = (budget / 16).min(PASSING_BUDGET);
        Self {
            pixels: Cache::new(budget - passing, Oversize::Discard),
            passing: Cache::new(passing, Oversize::Discard),
            outsize: Cache::new(0, Oversize::Keep(WHOLE_IMAGES)),
            indexes: Cache::new(BOOKKEEPING_BUDGET, Oversize::Keep(1)),
            ledgers: Cache::new(BOOKKEEPING_BUDGET, Oversize::Keep(1)),
            decodes: AtomicU64::new(0),
        }
    }

    pub fn usage(&self) -> Usage {
        self.pixels.usage() + self.passing.usage()
    }

    /// How many bands have been decoded.
    pub fn decodes(&self) -> u64 {
        self.decodes.load(Ordering::Relaxed)
    }

    pub(super) fn cached_band(&self, raster: RasterId, number: u32) -> Option<Arc<Decoded>> {
        self.pixels.get(&Key::Band(raster, number)).map(Entry::into_band)
    }

    /// Band `number` of a raster, which has at most `len` bytes.
    pub(super) fn band(
        &self,
        (raster, number): (RasterId, u32),
        len: usize,
        worth: Worth,
        decode: impl FnOnce() -> Result<Decoded>,
    ) -> Result<Arc<Decoded>> {
        let weight = size_of::<Decoded>() + len;
        let cache = match worth {
            Worth::Passing if self.passing.fits(weight) => &self.passing,
            Worth::Whole if !self.pixels.fits(WHOLE_IMAGES * weight) => &self.outsize,
            _ => &self.pixels,
        };
        let compute = || {
            self.decodes.fetch_add(1, Ordering::Relaxed);
            Ok(Entry::Band(Arc::new(decode()?)))
        };
        cache.get_or_compute(&Key::Band(raster, number), compute).map(Entry::into_band)
    }

    pub(super) fn strip(
        &self,
        view: ViewId,
        number: u32,
        encode: impl FnOnce() -> Result<Encoded>,
    ) -> Result<Arc<Encoded>> {
        let compute = || encode().map(|encoded| Entry::Strip(Arc::new(encoded)));
        self.pixels.get_or_compute(&Key::Strip(view, number), compute).map(Entry::into_strip)
    }

    pub(super) fn index(
        &self,
        raster: RasterId,
        new: impl FnOnce() -> ResumeIndex,
    ) -> Arc<ResumeIndex> {
        let Ok(index) = self.indexes.get_or_compute::<Infallible>(&raster, || Ok(Arc::new(new())));
        index
    }

    pub(super) fn ledger(
        &self,
        view: ViewId,
        new: impl FnOnce() -> Result<Ledger>,
    ) -> Result<Arc<Ledger>> {
        self.ledgers.get_or_compute(&view, || new().map(Arc::new))
    }
}

impl Entry {
    fn into_band(self) -> Arc<Decoded> {
        let Self::Band(band) = self else { unreachable!("a band's key holds a band") };
        band
    }

    fn into_strip(self) -> Arc<Encoded> {
        let Self::Strip(strip) = self else { unreachable!("a strip's key holds a strip") };
        strip
    }
}
