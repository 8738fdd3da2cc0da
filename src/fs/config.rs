//! What holds for a whole mount, whatever options a path has.

use std::time::Duration;

use crate::source::Audience;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Config {
    /// The budget for decoded pixels, in bytes.
    pub cache_size: usize,
    /// Whether a path may have options in it.
    pub allows_path_options: bool,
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
    /// How long the kernel keeps a page, and we keep what it is made from: together, the `ttl`.
    pub(super) fn page_ttl(&self) -> Duration {
        self.ttl / 2
    }
}
