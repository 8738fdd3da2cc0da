//! What all parts of a mount have in common, whatever options their paths have. Work in the
//! background keeps hold of it.

use std::sync::Arc;

use super::catalog::Catalog;
use super::config::Config;
use super::listed_names::ListedNames;
use super::look_ahead::LookAhead;
use super::overdue::Overdue;
use super::patience::WaitLog;
use super::shortened::ShortenedNames;
use crate::options::Options;
use crate::source::Tree;
use crate::survey::Survey;
use crate::view::Store;

pub(super) struct Services {
    pub config: Config,
    pub catalog: Arc<Catalog>,
    pub look_ahead: Arc<LookAhead>,
    pub store: Store,
    pub shortened: ShortenedNames,
    pub survey: Survey,
    pub waits: WaitLog,
    pub overdue: Overdue,
    pub listed_names: ListedNames,
}

impl Services {
    pub fn new(tree: Tree, config: Config, options: Options) -> Self {
        let tree = Arc::new(tree);
        Self {
            config,
            survey: Survey::new(Arc::clone(&tree), options, config.audience, config.page_ttl()),
            catalog: Arc::new(Catalog::new(tree, options)),
            look_ahead: Arc::default(),
            store: Store::new(config.cache_size),
            shortened: ShortenedNames::new(),
            waits: WaitLog::new(),
            overdue: Overdue::default(),
            listed_names: ListedNames::new(),
        }
    }
}
