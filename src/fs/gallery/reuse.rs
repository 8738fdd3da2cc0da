//! Letting the further pages of a directory share what one of them has found out.
//!
//! `ls -l` looks up every page. In a huge directory that takes longer than `--ttl`, and to go through
//! all names again each time that it ran out would take quadratic time. So what has been found serves
//! a run of further pages whatever its age. The run ends at a pause, or once each page has had its turn.

use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;

use crate::cache::Weigh;
use crate::fs::deadlines::PAUSE;
use crate::gallery::Paging;

/// A page may be looked up once for its attributes and once more to be opened.
const LOOKUPS_A_PAGE: usize = 2;

pub(super) struct Reusable<T> {
    pub value: Arc<T>,
    run: Mutex<Run>,
}

struct Run {
    lookups: usize,
    latest: Instant,
}

impl<T> Reusable<T> {
    pub fn new(value: T) -> Arc<Self> {
        let run = Run {
            lookups: 0,
            latest: Instant::now(),
        };
        Arc::new(Self {
            value: Arc::new(value),
            run: Mutex::new(run),
        })
    }

    /// Adds the page with this `number` to the run, if it can. The pages have `items` between them.
    pub fn lend_to(&self, number: usize, items: usize) -> bool {
        let mut run = self.run.lock();
        let has_room = run.lookups < LOOKUPS_A_PAGE * (Paging::all(items).len() - 1);
        let is_lent = number > 1 && has_room && run.latest.elapsed() < PAUSE;
        if is_lent {
            run.lookups += 1;
            run.latest = Instant::now();
        }
        is_lent
    }
}

impl<T: Weigh> Weigh for Reusable<T> {
    fn weight(&self) -> usize {
        self.value.weight()
    }
}
