//! The caches that views share.
//!
//! The user's budget is for pixels. Indexes and checkpoints have small budgets of their own: they
//! keep reading linear, and must do so even when the budget for pixels is zero.
//!
//! The store knows what an entry weighs and not what it is. Whoever names an entry chooses its
//! type, and always the same one for that name.

use std::any::Any;
use std::convert::Infallible;
use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::key::{RasterId, ViewId};
use super::spools::Spools;
use crate::cache::{Cache, Oversize, Usage, Weigh};
use crate::error::Result;
use crate::image::{Analysis, Colour, Errors, Nearest};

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

/// Anything that the store can hold.
pub(super) trait Entry: Weigh + Any + Send + Sync {}

impl<T: Weigh + Any + Send + Sync> Entry for T {}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Band(RasterId, u32),
    Strip(ViewId, u32),
}

pub(crate) struct Store {
    pixels: AnyCache<Key>,
    /// A small share of the budget, for [`Retention::Transient`] bands.
    transient: AnyCache<Key>,
    pub(super) spools: Spools,
    paused: AnyCache<RasterId>,
    resume_indexes: AnyCache<RasterId>,
    strip_indexes: AnyCache<ViewId>,
    /// These take a pass over the picture, and so are not left to be evicted by their tables.
    analyses: AnyCache<RasterId>,
    colour_tables: AnyCache<RasterId>,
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
    pub(super) fn cached_band<T: Entry>(&self, raster: &RasterId, number: u32) -> Option<Arc<T>> {
        let key = Key::Band(raster.clone(), number);
        self.pixels.get(&key).or_else(|| self.transient.get(&key)).map(downcast)
    }

    /// Keeps a band of [`Retention::Normal`].
    pub(super) fn put_band<T: Entry>(&self, raster: &RasterId, number: u32, band: Arc<T>) {
        self.pixels.insert(Key::Band(raster.clone(), number), band);
    }

    pub(super) fn band<T: Entry>(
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
        fetch(cache, &Key::Band(raster.clone(), number), make)
    }

    /// Keeps a decoder until its next band is wanted, if there is room for so long.
    pub(super) fn pause<T: Entry>(&self, raster: &RasterId, decoder: T) {
        self.paused.insert(raster.clone(), Arc::new(decoder));
    }

    pub(super) fn take_paused<T: Entry>(&self, raster: &RasterId) -> Option<T> {
        Arc::into_inner(downcast(self.paused.remove(raster)?))
    }

    pub(super) fn strip<T: Entry>(
        &self,
        view: &ViewId,
        number: u32,
        encode: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        fetch(&self.pixels, &Key::Strip(view.clone(), number), encode)
    }

    pub(super) fn resume_index<T: Entry>(
        &self,
        raster: &RasterId,
        new: impl FnOnce() -> T,
    ) -> Arc<T> {
        let Ok(index) = fetch(&self.resume_indexes, raster, || Ok::<_, Infallible>(new()));
        index
    }

    pub(super) fn strip_index<T: Entry>(
        &self,
        view: &ViewId,
        new: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        fetch(&self.strip_indexes, view, new)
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

impl Weigh for Errors {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.len()
    }
}

impl Weigh for Analysis {
    fn weight(&self) -> usize {
        size_of::<Self>() + size_of::<[Colour; 256]>()
    }
}

impl Weigh for Nearest {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.memory()
    }
}

type AnyCache<K> = Cache<K, Arc<dyn Entry>>;

fn fetch<K: Hash + Eq + Clone, T: Entry, E>(
    cache: &AnyCache<K>,
    key: &K,
    make: impl FnOnce() -> Result<T, E>,
) -> Result<Arc<T>, E> {
    cache.get_or_compute(key, || Ok(Arc::new(make()?))).map(downcast)
}

fn downcast<T: Entry>(entry: Arc<dyn Entry>) -> Arc<T> {
    Arc::downcast(entry).unwrap_or_else(|_| unreachable!("a name has one type of entry"))
}
