//! The list that the search of a mount looks through.
//!
//! Its first lookup starts a [`Crawl`] of the tree, and waits a moment for that. If the crawl
//! takes longer, the list has what has been found so far and says so, and the search page asks again.
//! Each state of the list is a file of its own, so its size is exact.

mod crawl;
mod rows;
mod sections;

use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;

use lru::LruCache;
use parking_lot::Mutex;

use self::crawl::Crawl;
pub(super) use self::sections::ListFile;
use crate::fs::failure::Result;
use crate::fs::namespace::Namespace;
use crate::fs::overdue::Overdue;
use crate::fs::path_options::PathOptions;
use crate::source::{Audience, Dir, OpenDir, Visitors};

/// How long after the start of a crawl its list is waited for.
const WAIT: Duration = Duration::from_secs(2);
/// A list that was not ready by then is kept at least this long, for those who come back for it.
const COLLECTED_WITHIN: Duration = Duration::from_secs(5);
/// Unless others have access, it is kept for so many times as long as it took, up to a limit.
const KEPT_FOR_ITS_COST: u32 = 10;
const LONGEST_KEPT: Duration = Duration::from_secs(600);

/// What a list depends on, beside the source.
type CrawlKey = (Arc<Dir>, Visitors, Arc<PathOptions>);

pub(super) struct Searches {
    crawls: Mutex<LruCache<CrawlKey, Arc<Crawl>>>,
    /// The lists between their lookups and their opens, by their digests.
    files: Mutex<LruCache<u64, Arc<ListFile>>>,
    overdue: Arc<Overdue>,
}

impl Searches {
    const MOST_CRAWLS: NonZero<usize> = NonZero::new(2).unwrap();
    const MOST_FILES: NonZero<usize> = NonZero::new(4).unwrap();

    pub fn new() -> Self {
        Self {
            crawls: Mutex::new(LruCache::new(Self::MOST_CRAWLS)),
            files: Mutex::new(LruCache::new(Self::MOST_FILES)),
            overdue: Arc::default(),
        }
    }

    /// The list of all that is below `root`, as far as it is known in time.
    pub fn look_up(&self, namespace: Namespace, root: &OpenDir) -> Result<Arc<ListFile>> {
        let file = self.crawl(namespace, root)?.list_after(WAIT);
        self.files.lock().put(file.digest, Arc::clone(&file));
        Ok(file)
    }

    /// A list that has been looked up lately.
    pub fn file(&self, digest: u64) -> Option<Arc<ListFile>> {
        self.files.lock().get(&digest).cloned()
    }

    fn crawl(&self, namespace: Namespace, root: &OpenDir) -> Result<Arc<Crawl>> {
        let key = (
            Arc::clone(&root.dir),
            root.visitors.clone(),
            Arc::clone(namespace.path_options),
        );
        let mut crawls = self.crawls.lock();
        if let Some(crawl) = crawls.get(&key)
            && still_serves(crawl, namespace)
        {
            return Ok(Arc::clone(crawl));
        }
        let crawl = Crawl::start(namespace, &root.visitors, &self.overdue)?;
        if let Some((_, displaced)) = crawls.push(key, Arc::clone(&crawl)) {
            displaced.abandon();
        }
        Ok(crawl)
    }
}

fn still_serves(crawl: &Crawl, namespace: Namespace) -> bool {
    let Some(ending) = crawl.ending() else {
        return !crawl.is_abandoned();
    };
    let taken = ending.at - crawl.began;
    // Others must not go on hearing of a picture that has been closed to them.
    let is_worth_keeping = namespace.config.audience == Audience::Owner && !ending.missed_answers;
    let kept_for = if taken < WAIT {
        Duration::ZERO
    } else if is_worth_keeping {
        LONGEST_KEPT.min(taken * KEPT_FOR_ITS_COST)
    } else {
        COLLECTED_WITHIN
    };
    ending.at.elapsed() < kept_for.max(namespace.config.page_ttl())
}
