//! Dividing a long list among pages, and their names.

use std::ffi::OsStr;
use std::ops::Range;

use super::link::Href;

/// The name of the first page.
pub(crate) const INDEX: &str = "index.html";

const ITEMS_A_PAGE: usize = 300;

/// One page among those of a list.
#[derive(Clone, Copy)]
pub(crate) struct Paging {
    /// The first is 1.
    pub(super) number: usize,
    pub(super) items: usize,
}

impl Paging {
    /// Gives `None` if a list of this many items has no such page.
    pub fn new(number: usize, items: usize) -> Option<Self> {
        (1..=Self::count(items)).contains(&number).then_some(Self { number, items })
    }

    /// How many pages a list takes.
    pub fn count(items: usize) -> usize {
        items.div_ceil(ITEMS_A_PAGE).max(1)
    }

    pub fn name(number: usize) -> String {
        if number == 1 { INDEX.into() } else { format!("index.page-{number}.html") }
    }

    /// The number of the page that would have this name.
    pub fn number_of(name: &OsStr) -> Option<usize> {
        let further =
            || name.to_str()?.strip_prefix("index.page-")?.strip_suffix(".html")?.parse().ok();
        Some(further().unwrap_or(1)).filter(|&number| *name == *Self::name(number))
    }

    /// The items on this page.
    pub fn range(&self) -> Range<usize> {
        (self.number - 1) * ITEMS_A_PAGE..self.items.min(self.number * ITEMS_A_PAGE)
    }

    pub(super) fn last(&self) -> usize {
        Self::count(self.items)
    }

    /// Each page's number and link.
    pub(super) fn all(&self) -> impl Iterator<Item = (usize, Href)> {
        (1..=self.last()).map(|number| (number, href(number)))
    }

    pub(super) fn previous(&self) -> Option<Href> {
        (self.number > 1).then(|| href(self.number - 1))
    }

    pub(super) fn next(&self) -> Option<Href> {
        (self.number < self.last()).then(|| href(self.number + 1))
    }
}

fn href(number: usize) -> Href {
    Href::default().join(Paging::name(number))
}
