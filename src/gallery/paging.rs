//! Dividing a long list among pages.

use std::ops::Range;

pub(crate) const ITEMS_A_PAGE: usize = 300;

/// One page among those of a list.
#[derive(Clone, Copy)]
pub(crate) struct Paging {
    /// The first is 1.
    pub number: usize,
    items: usize,
}

impl Paging {
    /// Gives `None` if a list of this many items has no such page.
    pub fn new(number: usize, items: usize) -> Option<Self> {
        Self::all(items).nth(number.checked_sub(1)?)
    }

    /// The pages that a list takes.
    pub fn all(items: usize) -> impl ExactSizeIterator<Item = Self> {
        (1..items.div_ceil(ITEMS_A_PAGE).max(1) + 1).map(move |number| Self { number, items })
    }

    /// The items on this page.
    pub fn range(&self) -> Range<usize> {
        (self.number - 1) * ITEMS_A_PAGE..self.items.min(self.number * ITEMS_A_PAGE)
    }

    pub(super) fn last(&self) -> usize {
        Self::all(self.items).len()
    }
}
