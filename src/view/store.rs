//! The caches that views share.
//!
//! The user's budget is for pixels. Indexes and checkpoints have small budgets of their own: they
//! keep reading linear, and must do so even when the budget for pixels is zero.

use std::convert::Infallible;
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::entries::{Checksums, Paused, PixelEntry, PixelKind, ResumeIndex, StripIndex};
use super::key::{RasterId, ViewId};
use super::spools::Spools;
use crate::cache::{Cache, Oversize, Usage, Weigh};
use crate::codec::layout::CompressedStrip;
use crate::error::{Error, Result};
use crate::image::{Analysis, Errors, Nearest};

const INDEX_BUDGET: usize = 4 << 20;
pub(super) const SPACED_CHECKPOINTS_BUDGET: usize = 16 << 20;
const RECENT_CHECKPOINTS_BUDGET: usize = 8 << 20;
/// This many huge images can be read side by side, as `cmp` does.
const SIDE_BY_SIDE: usize = 2;
const TRANSIENT_BUDGET: usize = 1 << 20;
const COLOUR_TABLES_BUDGET: usize = 8 << 20;
/// For decoders that are part way through an image.
const PAUSED_BUDGET: usize = 32 << 20;

/// How a band is kept. `len` is the most bytes that it can have.
#[derive(Clone, Copy)]
pub(super) enum Retention {
    /// Within the budget.
    Normal,
    /// Only while a reader passes it: decoding it again costs less than faulting in fresh memory.
    Transient { len: usize },
}

/// The two kinds of checkpoint in error diffusion, which do not evict each other.
#[derive(Clone, Copy)]
pub(super) enum Checkpoint {
    Spaced,
    Recent,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Band(RasterId, u32),
    Strip(ViewId, u32),
}

pub(crate) struct Store {
    pixels: Cache<Key, PixelEntry>,
    /// A small share of the budget, for [`Retention::Transient`] bands.
    transient: Cache<Key, PixelEntry>,
    pub(super) spools: Spools,
    paused: Cache<RasterId, Arc<Paused>>,
    resume_indexes: Cache<RasterId, Arc<ResumeIndex>>,
    strip_indexes: Cache<ViewId, Arc<StripIndex>>,
    checksums: Cache<ViewId, Arc<Checksums>>,
    /// These take a pass over the picture, and so are not left to be evicted by their tables.
    analyses: Cache<RasterId, Arc<Analysis>>,
    colour_tables: Cache<RasterId, Arc<Nearest>>,
    /// For each kind of [`Checkpoint`], by raster and band.
    checkpoints: [Cache<(RasterId, u32), Arc<Errors>>; 2],
    decodes: AtomicU64,
}

impl Store {
    /// `budget` is in bytes.
    pub fn new(budget: usize) -> Self {
        let transient = (budget / 16).min(TRANSIENT_BUDGET);
        Self {
            pixels: Cache::new(budget - transient, Oversize::Discard),
            transient: Cache::new(transient, Oversize::Discard),
            spools: Spools::new(),
            paused: Cache::new(PAUSED_BUDGET, Oversize::Keep(1)),
            resume_indexes: Cache::new(INDEX_BUDGET, Oversize::Keep(1)),
            strip_indexes: Cache::new(INDEX_BUDGET, Oversize::Keep(1)),
            checksums: Cache::new(INDEX_BUDGET, Oversize::Keep(1)),
            analyses: Cache::new(INDEX_BUDGET, Oversize::Keep(1)),
            colour_tables: Cache::new(COLOUR_TABLES_BUDGET, Oversize::Keep(1)),
            checkpoints: [SPACED_CHECKPOINTS_BUDGET, RECENT_CHECKPOINTS_BUDGET]
                .map(|budget| Cache::new(budget, Oversize::Keep(SIDE_BY_SIDE))),
            decodes: AtomicU64::new(0),
        }
    }

    pub fn usage(&self) -> Usage {
        self.pixels.usage() + self.transient.usage()
    }

    /// How many bands have been decoded from sources.
    pub fn decodes(&self) -> u64 {
        self.decodes.load(Ordering::Relaxed)
    }

    pub(super) fn count_decode(&self) {
        self.decodes.fetch_add(1, Ordering::Relaxed);
    }

    /// Whether this many bytes of one image's bands can be expected to stay until they are read.
    pub(super) fn can_hold(&self, len: u64) -> bool {
        len <= self.pixels.usage().budget as u64 / 8
    }

    /// A band, if it is ready.
    pub(super) fn cached_band<T: PixelKind>(
        &self,
        raster: &RasterId,
        number: u32,
    ) -> Option<Arc<T>> {
        let key = Key::Band(raster.clone(), number);
        self.pixels
            .get(&key)
            .or_else(|| self.transient.get(&key))
            .and_then(T::from_entry)
    }

    /// Keeps a band of [`Retention::Normal`].
    pub(super) fn put_band<T: PixelKind>(&self, raster: &RasterId, number: u32, band: Arc<T>) {
        self.pixels
            .insert(Key::Band(raster.clone(), number), band.into_entry());
    }

    pub(super) fn band<T: PixelKind>(
        &self,
        raster: &RasterId,
        number: u32,
        retention: Retention,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let cache = match retention {
            Retention::Transient { len } if self.transient.fits(size_of::<T>() + len) => {
                &self.transient
            }
            _ => &self.pixels,
        };
        fetch_pixels(cache, &Key::Band(raster.clone(), number), make)
    }

    /// Keeps a decoder until its next band is wanted, if there is room for so long.
    pub(super) fn pause(&self, raster: &RasterId, decoder: Paused) {
        self.paused.insert(raster.clone(), Arc::new(decoder));
    }

    pub(super) fn take_paused(&self, raster: &RasterId) -> Option<Paused> {
        Arc::into_inner(self.paused.remove(raster)?)
    }

    pub(super) fn strip(
        &self,
        view: &ViewId,
        number: u32,
        encode: impl FnOnce() -> Result<CompressedStrip>,
    ) -> Result<Arc<CompressedStrip>> {
        fetch_pixels(&self.pixels, &Key::Strip(view.clone(), number), encode)
    }

    pub(super) fn resume_index(
        &self,
        raster: &RasterId,
        new: impl FnOnce() -> ResumeIndex,
    ) -> Arc<ResumeIndex> {
        let Ok(index) = fetch(&self.resume_indexes, raster, || Ok::<_, Infallible>(new()));
        index
    }

    pub(super) fn strip_index(
        &self,
        view: &ViewId,
        new: impl FnOnce() -> Result<StripIndex>,
    ) -> Result<Arc<StripIndex>> {
        fetch(&self.strip_indexes, view, new)
    }

    pub(super) fn checksums(
        &self,
        view: &ViewId,
        new: impl FnOnce() -> Checksums,
    ) -> Arc<Checksums> {
        let Ok(checksums) = fetch(&self.checksums, view, || Ok::<_, Infallible>(new()));
        checksums
    }

    pub(super) fn analysis(
        &self,
        raster: &RasterId,
        make: impl FnOnce() -> Result<Analysis>,
    ) -> Result<Arc<Analysis>> {
        fetch(&self.analyses, raster, make)
    }

    pub(super) fn colour_table(
        &self,
        raster: &RasterId,
        new: impl FnOnce() -> Nearest,
    ) -> Arc<Nearest> {
        let Ok(table) = fetch(&self.colour_tables, raster, || Ok::<_, Infallible>(new()));
        table
    }

    /// The errors that reach a band, if they are known.
    pub(super) fn checkpoint(
        &self,
        raster: &RasterId,
        band: u32,
        kind: Checkpoint,
    ) -> Option<Arc<Errors>> {
        self.checkpoints[kind as usize].get(&(raster.clone(), band))
    }

    pub(super) fn note_checkpoint(
        &self,
        raster: &RasterId,
        band: u32,
        kind: Checkpoint,
        errors: &Arc<Errors>,
    ) {
        let known = || Ok::<_, Infallible>(Arc::clone(errors));
        let Ok(_) = self.checkpoints[kind as usize].get_or_compute(&(raster.clone(), band), known);
    }
}

fn fetch<K: Hash + Eq + Clone, T: Weigh, E>(
    cache: &Cache<K, Arc<T>>,
    key: &K,
    make: impl FnOnce() -> Result<T, E>,
) -> Result<Arc<T>, E> {
    cache.get_or_compute(key, || make().map(Arc::new))
}

fn fetch_pixels<T: PixelKind>(
    cache: &Cache<Key, PixelEntry>,
    key: &Key,
    make: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    let entry = cache.get_or_compute(key, || make().map(|made| Arc::new(made).into_entry()))?;
    // The last step in a raster's name decides its kind of band.
    T::from_entry(entry)
        .ok_or_else(|| Error::Unsupported("a bug: a band is of the wrong kind".into()))
}
