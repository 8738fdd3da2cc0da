//! A least-recently-used cache with a budget in bytes.
//!
//! Concurrent requests for one entry compute it once, and wait for nothing but that entry. A
//! computation that fails or panics leaves nothing behind: the next request tries again.

use std::hash::Hash;
use std::ops::Add;
use std::sync::Arc;

use foldhash::HashMap;
use lru::LruCache;
use parking_lot::Mutex;

/// Charged to each entry for its key, list node and table slot.
const ENTRY_OVERHEAD: usize = 192;

/// A value that knows how much memory it holds.
pub(crate) trait Weigh {
    fn weight(&self) -> usize;
}

impl<T: Weigh + ?Sized> Weigh for Arc<T> {
    fn weight(&self) -> usize {
        T::weight(self)
    }
}

impl<T: Weigh> Weigh for Option<T> {
    fn weight(&self) -> usize {
        self.as_ref().map_or(0, T::weight)
    }
}

/// What to do with an entry that is larger than the whole budget.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Oversize {
    /// Hand it out and forget it: the budget is never exceeded.
    Discard,
    /// Keep it: this many of the newest entries stay, whatever they weigh.
    Keep(usize),
}

/// What a cache holds and has done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub budget: usize,
    pub bytes: usize,
    pub hits: u64,
    pub misses: u64,
    pub evictions: u64,
}

impl Add for Usage {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            budget: self.budget + other.budget,
            bytes: self.bytes + other.bytes,
            hits: self.hits + other.hits,
            misses: self.misses + other.misses,
            evictions: self.evictions + other.evictions,
        }
    }
}

/// `V` is cloned for each request, so it is an `Arc` or as cheap as one.
pub(crate) struct Cache<K, V> {
    oversize: Oversize,
    state: Mutex<State<K, V>>,
}

struct State<K, V> {
    ready: LruCache<K, (V, usize)>,
    /// Entries being computed. Whoever computes one holds its lock.
    pending: HashMap<K, Arc<Mutex<Option<V>>>>,
    usage: Usage,
}

impl<K: Hash + Eq + Clone, V: Weigh + Clone> Cache<K, V> {
    pub fn new(budget: usize, oversize: Oversize) -> Self {
        let usage = Usage {
            budget,
            ..Usage::default()
        };
        let state = State {
            ready: LruCache::unbounded(),
            pending: HashMap::default(),
            usage,
        };
        Self {
            oversize,
            state: Mutex::new(state),
        }
    }

    pub fn usage(&self) -> Usage {
        self.state.lock().usage
    }

    /// Whether a value of this weight is within the budget.
    pub fn fits(&self, weight: usize) -> bool {
        weight + ENTRY_OVERHEAD <= self.usage().budget
    }

    /// The entry for `key`, if it is ready.
    pub fn get(&self, key: &K) -> Option<V> {
        self.state.lock().hit(key)
    }

    pub fn get_or_compute<E>(
        &self,
        key: &K,
        compute: impl FnOnce() -> Result<V, E>,
    ) -> Result<V, E> {
        let claim = {
            let mut state = self.state.lock();
            if let Some(value) = state.hit(key) {
                return Ok(value);
            }
            let slot = Arc::clone(state.pending.entry(key.clone()).or_default());
            Claim {
                state: &self.state,
                key,
                slot,
            }
        };
        let mut slot = claim.slot.lock();
        if let Some(value) = &*slot {
            self.state.lock().usage.hits += 1;
            return Ok(value.clone());
        }
        let value = compute()?;
        self.insert(key.clone(), value.clone());
        Ok(slot.insert(value).clone())
    }

    /// Takes the entry for `key` out of the cache.
    pub fn remove(&self, key: &K) -> Option<V> {
        self.state.lock().remove(key)
    }

    /// Evicts all but the `count` entries that were used last.
    pub fn keep_newest(&self, count: usize) {
        let mut state = self.state.lock();
        while state.ready.len() > count && state.evict() {}
    }

    /// Takes out the least recently used entry that `is_wanted`.
    pub fn remove_oldest(&self, is_wanted: impl Fn(&V) -> bool) -> Option<V> {
        let mut state = self.state.lock();
        let (key, _) = state
            .ready
            .iter()
            .rev()
            .find(|(_, (value, _))| is_wanted(value))?;
        let key = key.clone();
        state.remove(&key)
    }

    /// Adds an entry without waiting for anyone who is computing it.
    pub fn insert(&self, key: K, value: V) {
        let weight = value.weight() + ENTRY_OVERHEAD;
        let mut state = self.state.lock();
        state.usage.misses += 1;
        let protected = match self.oversize {
            Oversize::Discard if weight > state.usage.budget => return,
            Oversize::Discard => 1,
            Oversize::Keep(count) => count,
        };
        while state.usage.bytes + weight > state.usage.budget
            && state.ready.len() >= protected
            && state.evict()
        {}
        let replaced = state
            .ready
            .put(key, (value, weight))
            .map_or(0, |(_, weight)| weight);
        state.usage.bytes = state.usage.bytes + weight - replaced;
    }
}

impl<K: Hash + Eq, V: Clone> State<K, V> {
    /// Drops the least recently used entry, if there is any.
    fn evict(&mut self) -> bool {
        let Some((_, (_, weight))) = self.ready.pop_lru() else {
            return false;
        };
        self.usage.bytes -= weight;
        self.usage.evictions += 1;
        true
    }

    fn remove(&mut self, key: &K) -> Option<V> {
        let (value, weight) = self.ready.pop(key)?;
        self.usage.bytes -= weight;
        Some(value)
    }

    fn hit(&mut self, key: &K) -> Option<V> {
        let (value, _) = self.ready.get(key)?;
        self.usage.hits += 1;
        Some(value.clone())
    }
}

/// A request's share in a pending entry. Dropping it clears the entry, however the request ends.
struct Claim<'a, K: Hash + Eq, V> {
    state: &'a Mutex<State<K, V>>,
    key: &'a K,
    slot: Arc<Mutex<Option<V>>>,
}

impl<K: Hash + Eq, V> Drop for Claim<'_, K, V> {
    fn drop(&mut self) {
        let pending = &mut self.state.lock().pending;
        if pending
            .get(self.key)
            .is_some_and(|slot| Arc::ptr_eq(slot, &self.slot))
        {
            pending.remove(self.key);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::thread;

    use super::*;

    /// A value that weighs this much, overhead included.
    #[derive(Clone, Debug, PartialEq)]
    struct Bytes(usize);

    impl Weigh for Bytes {
        fn weight(&self) -> usize {
            self.0 - ENTRY_OVERHEAD
        }
    }

    fn put(cache: &Cache<u8, Bytes>, key: u8, bytes: usize) {
        cache
            .get_or_compute(&key, || Ok::<_, ()>(Bytes(bytes)))
            .unwrap();
    }

    #[test]
    fn the_least_recently_used_entry_makes_room() {
        let cache = Cache::new(3000, Oversize::Discard);
        for key in [1, 2, 3, 1, 4] {
            put(&cache, key, 1000);
        }
        let usage = cache.usage();
        assert_eq!(
            (usage.bytes, usage.hits, usage.misses, usage.evictions),
            (3000, 1, 4, 1)
        );
        assert_eq!(
            [1, 2, 3, 4].map(|key| cache.get(&key).is_some()),
            [true, false, true, true]
        );
    }

    #[test]
    fn an_entry_over_the_budget_is_discarded_or_kept() {
        for (oversize, bytes) in [
            (Oversize::Discard, 500),
            (Oversize::Keep(1), 2000),
            (Oversize::Keep(2), 2500),
        ] {
            let cache = Cache::new(1000, oversize);
            put(&cache, 1, 500);
            put(&cache, 2, 2000);
            assert_eq!(cache.usage().bytes, bytes);
        }
    }

    #[test]
    fn concurrent_requests_compute_an_entry_once() {
        let cache = Cache::new(1000, Oversize::Discard);
        let start = Barrier::new(8);
        let computed = AtomicUsize::new(0);
        let compute = || {
            computed.fetch_add(1, Ordering::Relaxed);
            // Holds the entry pending until the table and all eight requests share it.
            while Arc::strong_count(&cache.state.lock().pending[&1]) < 9 {
                thread::yield_now();
            }
            Ok::<_, ()>(Bytes(500))
        };
        thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    start.wait();
                    assert_eq!(cache.get_or_compute(&1u8, compute), Ok(Bytes(500)));
                });
            }
        });
        assert_eq!(computed.into_inner(), 1);
    }

    #[test]
    fn a_failure_or_a_panic_leaves_nothing_behind() {
        let cache = Cache::new(1000, Oversize::Discard);
        assert_eq!(cache.get_or_compute(&1, || Err("no")), Err("no"));
        let panicking = || cache.get_or_compute::<()>(&1, || panic!("on purpose"));
        assert!(catch_unwind(AssertUnwindSafe(panicking)).is_err());
        assert!(cache.state.lock().pending.is_empty());
        put(&cache, 1, 500);
        assert_eq!(cache.get(&1), Some(Bytes(500)));
    }
}
