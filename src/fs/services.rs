//! What all parts of a mount have in common, whatever options their paths have. Work in the
//! background keeps hold of it.

use std::sync::Arc;
use std::time::Duration;

use super::catalog::Catalog;
use super::config::Config;
use super::deadlines::WaitLog;
use super::failure::FaultLog;
use super::known_formats::KnownFormats;
use super::listed_names::ListedNames;
use super::look_ahead::LookAhead;
use super::overdue::Overdue;
use super::shortened::ShortenedNames;
use crate::options::Options;
use crate::source::{Interest, Tree};
use crate::survey::Survey;
use crate::view::Store;

/// How long work in the background goes on after the last request with `--pictures-only`.
const UNATTENDED: Duration = Duration::from_secs(5);

pub(super) struct Services {
    pub config: Config,
    pub catalog: Arc<Catalog>,
    pub look_ahead: Arc<LookAhead>,
    pub store: Store,
    pub shortened: ShortenedNames,
    pub survey: Survey,
    pub interest: Arc<Interest>,
    pub waits: WaitLog,
    pub overdue: Overdue,
    pub listed_names: ListedNames,
    pub known_formats: KnownFormats,
    pub faults: FaultLog,
}

impl Services {
    pub fn new(tree: Tree, config: Config, options: Options) -> Self {
        let tree = Arc::new(tree);
        let interest = Interest::lasting(UNATTENDED);
        Self {
            config,
            survey: Survey::new(
                Arc::clone(&tree),
                options,
                config.audience,
                config.page_ttl(),
                Arc::clone(&interest),
            ),
            interest,
            catalog: Arc::new(Catalog::new(tree, options)),
            look_ahead: Arc::default(),
            store: Store::new(config.cache_size),
            shortened: ShortenedNames::new(),
            waits: WaitLog::new(),
            overdue: Overdue::default(),
            listed_names: ListedNames::new(),
            known_formats: KnownFormats::new(),
            faults: FaultLog::new(),
        }
    }

    /// The text of `.bitmapfs-stats`.
    pub fn statistics(&self, live_inodes: usize) -> String {
        let usage = self.store.usage();
        let figures = [
            ("cache_size", usage.budget as u64),
            ("cache_bytes", usage.bytes as u64),
            ("hits", usage.hits),
            ("misses", usage.misses),
            ("evictions", usage.evictions),
            ("decodes", self.store.decodes()),
            ("live_inodes", live_inodes as u64),
        ];
        figures
            .map(|(key, value)| format!("{key}: {value}\n"))
            .concat()
    }
}
