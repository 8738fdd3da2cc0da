//! The best few of very many candidates, preferring those that are unlike each other.
//!
//! A shortlist has the best candidate of each kind, then the second best of each, and so on. It does
//! not depend on the order in which they come, nor on how they were divided among shortlists that
//! are then joined.

use std::cmp::Ordering;

pub(crate) trait Candidate: Clone {
    /// How many a shortlist keeps.
    const KEPT: usize;

    /// The better comes first. No two are equal.
    fn compare(&self, other: &Self) -> Ordering;

    fn is_same_kind(&self, other: &Self) -> bool;

    /// What it is worth by itself.
    fn merit(&self) -> i32;

    /// How much less it is worth beside `other`.
    fn likeness(&self, other: &Self) -> i32;
}

/// Its candidates are in order, the best first.
#[derive(Clone)]
pub(crate) struct Shortlist<T>(Vec<T>);

impl<T> Default for Shortlist<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Candidate> Shortlist<T> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, candidate: T) {
        let place = self
            .0
            .partition_point(|other| other.compare(&candidate).is_lt());
        self.0.insert(place, candidate);
        if self.0.len() > T::KEPT {
            let better_of_its_kind = |&index: &usize| {
                let is_same_kind = |other: &&T| other.is_same_kind(&self.0[index]);
                self.0[..index].iter().filter(is_same_kind).count()
            };
            // Of several that are equal in this, the last is taken.
            if let Some(worst) = (0..self.0.len()).max_by_key(better_of_its_kind) {
                self.0.remove(worst);
            }
        }
    }

    pub fn join(&mut self, other: &Self) {
        for candidate in &other.0 {
            self.add(candidate.clone());
        }
    }

    /// Up to `count` of those that are `wanted`. Each is the one that adds most to those before it.
    pub fn choose(&self, count: usize, is_wanted: impl Fn(&T) -> bool) -> Vec<&T> {
        let wanted = self.0.iter().filter(|candidate| is_wanted(candidate));
        let mut left = Vec::from_iter(wanted.map(|candidate| (candidate, candidate.merit())));
        let mut chosen = Vec::new();
        while chosen.len() < count
            && let Some(best) = (0..left.len()).min_by_key(|&index| -left[index].1)
        {
            let (candidate, _) = left.remove(best);
            for (other, worth) in &mut left {
                *worth -= other.likeness(candidate);
            }
            chosen.push(candidate);
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its last digit is its kind.
    impl Candidate for i32 {
        const KEPT: usize = 4;

        fn compare(&self, other: &Self) -> Ordering {
            other.cmp(self)
        }

        fn is_same_kind(&self, other: &Self) -> bool {
            self % 10 == other % 10
        }

        fn merit(&self) -> i32 {
            *self
        }

        fn likeness(&self, other: &Self) -> i32 {
            if self.is_same_kind(other) { 1000 } else { 0 }
        }
    }

    fn shortlist(candidates: &[i32]) -> Shortlist<i32> {
        let mut shortlist = Shortlist::default();
        for &candidate in candidates {
            shortlist.add(candidate);
        }
        shortlist
    }

    #[test]
    fn the_best_of_each_kind_comes_before_any_second_best() {
        let shortlist = shortlist(&[91, 81, 71, 61, 22, 12, 3]);
        assert_eq!(shortlist.choose(9, |_| true), [&91, &22, &3, &81]);
    }

    #[test]
    fn a_shortlist_is_the_same_however_its_candidates_are_ordered_and_divided() {
        let mut random = fastrand::Rng::with_seed(1);
        for kinds in (1..8).cycle().take(500) {
            let mut all = Vec::from_iter((0..20).map(|tens| 10 * tens + random.i32(0..kinds)));
            let expected = shortlist(&all).0;
            random.shuffle(&mut all);
            let mut joined = Shortlist::default();
            for part in all.chunks(random.usize(1..12)) {
                joined.join(&shortlist(part));
            }
            assert_eq!(joined.0, expected);
        }
    }
}
