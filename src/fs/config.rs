//! What a mount shows, and to whom.

use std::time::Duration;

use crate::formats::ViewKind;
use crate::source::Audience;
use crate::view::Style;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Config {
    pub style: Style,
    /// The budget for decoded pixels, in bytes.
    pub cache_size: usize,
    /// The view that stands in a bitmap's place, instead of a folder.
    pub flat: Option<ViewKind>,
    /// Whether directories get pages, and what those link to can be looked up.
    pub gallery: bool,
    /// How long the kernel keeps an answer.
    pub ttl: Duration,
    pub audience: Audience,
    /// The owner and group to show instead of the source's.
    pub uid: Option<u32>,
    pub gid: Option<u32>,
    /// How many open files may each hold a descriptor of their source.
    pub descriptors: usize,
}

impl Config {
    /// How long the kernel keeps a page, and we keep its directory's names: together, the `ttl`.
    pub(super) fn page_ttl(&self) -> Duration {
        self.ttl / 2
    }
}
