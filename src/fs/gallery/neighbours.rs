//! Finding the pictures before and after a file, for the links on its page.
//!
//! What cannot be read, or not in time, is stepped over. So is a symlink, whose page is its target's.

use std::ffi::OsStr;
use std::sync::Arc;
use std::time::Duration;

use super::page_items::Describer;
use crate::fs::namespace::Namespace;
use crate::gallery::ImageInfo;
use crate::source::{Deadline, DirEntry, Kind};

/// How long a page waits for each of its two neighbours.
const TIME_LIMIT: Duration = Duration::from_millis(500);
/// The nearest entry is mostly a picture. Further ones are looked at in batches that grow to this.
const LARGEST_BATCH: usize = 256;

pub(super) struct NeighbourSearch<'a> {
    namespace: Namespace<'a>,
    describer: Arc<Describer>,
    /// In order.
    files: &'a [DirEntry],
    /// Whether a nearer picture may have been missed.
    pub is_partial: bool,
}

impl<'a> NeighbourSearch<'a> {
    pub fn new(namespace: Namespace<'a>, describer: Describer, files: &'a [DirEntry]) -> Self {
        Self {
            namespace,
            describer: Arc::new(describer),
            files,
            is_partial: false,
        }
    }

    pub fn before(&mut self, name: &OsStr) -> Option<ImageInfo> {
        let end = self.files.partition_point(|entry| *entry.name < *name);
        self.first_picture(self.files[..end].iter().rev())
    }

    pub fn after(&mut self, name: &OsStr) -> Option<ImageInfo> {
        let start = self.files.partition_point(|entry| *entry.name <= *name);
        self.first_picture(self.files[start..].iter())
    }

    fn first_picture(&mut self, entries: impl Iterator<Item = &'a DirEntry>) -> Option<ImageInfo> {
        let mut files = entries.filter(|entry| matches!(entry.kind, Some(Kind::File) | None));
        let mut deadline = Deadline::after(TIME_LIMIT);
        let mut count = 1;
        loop {
            let batch = Vec::from_iter(files.by_ref().take(count).cloned());
            if batch.is_empty() {
                return None;
            }
            // After a file that hangs, those beyond it still get a moment.
            let is_last_batch = deadline.has_passed();
            if is_last_batch {
                deadline = Deadline::after(TIME_LIMIT / 2);
            }
            let describer = Arc::clone(&self.describer);
            let describe = move |entry: &DirEntry| describer.first_image(&entry.name);
            let overdue = &self.namespace.services.overdue;
            let path = self.describer.path();
            for outcome in overdue.describe(path, &batch, |_| true, &mut deadline, describe) {
                match outcome {
                    Some(Ok(Some(info))) => return Some(info),
                    Some(Ok(None)) => {}
                    Some(Err(_)) | None => self.is_partial = true,
                }
            }
            if is_last_batch {
                self.is_partial = true;
                return None;
            }
            count = LARGEST_BATCH.min(count * 8);
        }
    }
}
