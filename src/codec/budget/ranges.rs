//! Which bytes of a file have been read.

use std::collections::BTreeMap;
use std::ops::Range;

/// The end of each range, by its start. No two touch.
#[derive(Default)]
pub(super) struct Ranges(BTreeMap<u64, u64>);

impl Ranges {
    /// Returns how many bytes of `range` are new.
    pub fn insert(&mut self, range: Range<u64>) -> u64 {
        let mut merged = range;
        let mut known = 0;
        while let Some((&start, &end)) = self.0.range(..=merged.end).next_back()
            && end >= merged.start
        {
            self.0.remove(&start);
            known += end - start;
            merged = merged.start.min(start)..merged.end.max(end);
        }
        self.0.insert(merged.start, merged.end);
        merged.end - merged.start - known
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_byte_is_new_once() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut ranges = Ranges::default();
        let mut seen = [false; 2000];
        for _ in 0..500 {
            let start = random.usize(..1960);
            let end = start + random.usize(..40);
            let new = seen[start..end].iter().filter(|&&is_seen| !is_seen).count();
            seen[start..end].fill(true);
            assert_eq!(ranges.insert(start as u64..end as u64), new as u64);
        }
    }
}
