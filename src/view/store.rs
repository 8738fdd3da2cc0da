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
    /// The last image that could only be decoded whole and is too large for `pixels`.
    outsize: Cache<Key, Entry>,
    indexes: Cache<RasterId, Arc<ResumeIndex>>,
    ledgers: Cache<ViewId, Arc<Ledger>>,
    decodes: AtomicU64,
}

impl Store {
    /// `budget` is in bytes.
    pub fn new(budget: usize) -> Self {
        Self {
            pixels: Cache::new(budget, Oversize::Discard),
            outsize: Cache::new(0, Oversize::Keep),
            indexes: Cache::new(BOOKKEEPING_BUDGET, Oversize::Keep),
            ledgers: Cache::new(BOOKKEEPING_BUDGET, Oversize::Keep),
            decodes: AtomicU64::new(0),
        }
    }

    pub fn usage(&self) -> Usage {
        self.pixels.usage()
    }

    /// How many bands have been decoded.
    pub fn decodes(&self) -> u64 {
        self.decodes.load(Ordering::Relaxed)
    }

    pub(super) fn cached_band(&self, raster: RasterId, number: u32) -> Option<Arc<Decoded>> {
        self.pixels.get(&Key::Band(raster, number)).map(Entry::into_band)
    }

    pub(super) fn band(
        &self,
        raster: RasterId,
        number: u32,
        decode: impl FnOnce() -> Result<Decoded>,
    ) -> Result<Arc<Decoded>> {
        self.band_in(&self.pixels, Key::Band(raster, number), decode)
    }

    /// The one band of a raster of `len` bytes that is decoded whole. It is kept even if it is over
    /// the budget, or every read would decode it again.
    pub(super) fn whole(
        &self,
        raster: RasterId,
        len: usize,
        decode: impl FnOnce() -> Result<Decoded>,
    ) -> Result<Arc<Decoded>> {
        let cache =
            if self.pixels.fits(size_of::<Decoded>() + len) { &self.pixels } else { &self.outsize };
        self.band_in(cache, Key::Band(raster, 0), decode)
    }

    fn band_in(
        &self,
        cache: &Cache<Key, Entry>,
        key: Key,
        decode: impl FnOnce() -> Result<Decoded>,
    ) -> Result<Arc<Decoded>> {
        let compute = || {
            self.decodes.fetch_add(1, Ordering::Relaxed);
            Ok(Entry::Band(Arc::new(decode()?)))
        };
        cache.get_or_compute(&key, compute).map(Entry::into_band)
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
