//! Counting what one task reads and unpacks.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::file::FileBudget;
use super::limits::{Cost, SHORTEST_READ, passed};
use crate::error::{Error, Result};

/// What one task may cost, and has cost so far.
pub(in crate::codec) struct Budget<'a> {
    task: Task,
    limit: Cost,
    /// The cost of the work that it carries on, which the counters start from.
    earlier: Cost,
    read: AtomicU64,
    unpacked: AtomicU64,
    /// Is charged with the same.
    pub(super) file: Option<&'a FileBudget>,
    /// The first limit that was passed. All that is charged after that fails too.
    refusal: OnceLock<Error>,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    Listing,
    Decoding,
}

impl<'a> Budget<'a> {
    pub fn for_listing(file_len: u64) -> Self {
        Self::new(
            Task::Listing,
            Cost::of_listing(file_len),
            Cost::default(),
            None,
        )
    }

    pub(super) fn for_decoding(limit: Cost, spent: Cost, file: Option<&'a FileBudget>) -> Self {
        Self::new(Task::Decoding, limit, spent, file)
    }

    fn new(task: Task, limit: Cost, spent: Cost, file: Option<&'a FileBudget>) -> Self {
        Self {
            task,
            limit,
            earlier: spent,
            read: spent.read.into(),
            unpacked: spent.unpacked.into(),
            file,
            refusal: OnceLock::new(),
        }
    }

    pub(super) fn spent(&self) -> Cost {
        Cost {
            read: self.read.load(Ordering::Relaxed),
            unpacked: self.unpacked.load(Ordering::Relaxed),
        }
    }

    /// Call this before `len` bytes at `offset` are read.
    pub fn charge_read(&self, offset: u64, len: usize) -> io::Result<()> {
        let len = len as u64;
        self.add(&self.read, len.max(SHORTEST_READ), self.limit.read, "reads")?;
        self.enforce(
            self.file
                .map_or(Ok(()), |file| file.charge_read(offset..offset + len)),
        )
    }

    pub(super) fn charge_unpacked(&self, bytes: u64) -> io::Result<()> {
        self.add(&self.unpacked, bytes, self.limit.unpacked, "unpacks")?;
        self.enforce(self.file.map_or(Ok(()), |file| file.charge_unpacked(bytes)))
    }

    /// Ends the task if `verdict` is an error. The error goes where that of a read would.
    #[inline]
    pub fn enforce(&self, verdict: Result<()>) -> io::Result<()> {
        if let Err(error) = verdict {
            self.refusal.get_or_init(|| error);
        }
        self.check().map_err(io::Error::other)
    }

    /// Fails if any limit has been passed.
    #[inline]
    pub fn check(&self) -> Result<()> {
        self.refusal
            .get()
            .map_or(Ok(()), |error| Err(error.clone()))
    }

    fn add(&self, counter: &AtomicU64, bytes: u64, limit: u64, verb: &str) -> io::Result<()> {
        // One thread does a task, and the counters are atomic only because a source is `Sync`.
        let total = counter.load(Ordering::Relaxed).saturating_add(bytes);
        if total <= limit {
            counter.store(total, Ordering::Relaxed);
            return Ok(());
        }
        let task = match self.task {
            Task::Listing => "describing its images",
            Task::Decoding => "decoding it",
        };
        self.enforce(Err(passed(task, verb, limit)))
    }
}

impl Drop for Budget<'_> {
    /// The tests and the fuzzers hold these figures against the documented limits.
    fn drop(&mut self) {
        let Cost { read, unpacked } = self.spent();
        log::trace!(
            target: "bitmapfs::budget",
            "{:?}: read {} of {read} bytes, unpacked {} of {unpacked}",
            self.task,
            read - self.earlier.read,
            unpacked - self.earlier.unpacked,
        );
    }
}
