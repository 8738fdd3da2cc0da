//! Whether an output stands for its source as that is now. Nothing is recorded, so this goes by
//! times and sizes alone.

use std::io;
use std::path::Path;

use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_OMIT};

use crate::source::{Kind, Stat};

/// Filesystems store whole blocks of at least this size.
const BLOCK_LEN: u64 = 4096;

#[derive(PartialEq, Eq)]
pub(super) enum Freshness {
    Current,
    Outdated,
    /// New files are not synced, and a power cut leaves some whole blocks of one, or none. An
    /// output of such a size is current only if that is its view's size.
    PerhapsCut,
}

impl Freshness {
    /// A source that is a pipe has no `Stat`, and is always newer.
    pub fn of(output: &Stat, source: Option<&Stat>) -> Self {
        let (new, Some(Stat { version: old, .. })) = (output.version, source) else {
            return Self::Outdated;
        };
        // A file that is moved into the source's place keeps its mtime, but not its ctime.
        let is_later = new.mtime >= old.mtime && new.mtime.max(new.ctime) >= old.ctime;
        match (output.kind == Kind::File && is_later, new.size % BLOCK_LEN) {
            (false, _) => Self::Outdated,
            (true, 0) => Self::PerhapsCut,
            (true, _) => Self::Current,
        }
    }
}

/// Makes `output` older than its source `now`, if that is no longer the version that was `read`.
/// Returns whether it did. On a filesystem that sets no times, it removes the output and fails.
pub(super) fn outdate_if_replaced(output: &Path, read: &Stat, now: &Stat) -> io::Result<bool> {
    let content = |Stat { version, .. }: &Stat| (version.size, version.mtime, version.ctime);
    if content(read) == content(now) {
        return Ok(false);
    }
    // Some filesystems keep only even seconds.
    let since_epoch = now.version.mtime.duration_since(std::time::UNIX_EPOCH).unwrap_or_default();
    let last_modification = Timespec { tv_sec: since_epoch.as_secs() as i64 - 2, tv_nsec: 0 };
    let times =
        Timestamps { last_access: Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT }, last_modification };
    let _ = rustix::fs::utimensat(CWD, output, &times, AtFlags::empty());
    if Freshness::of(&Stat::of_path(output)?, Some(now)) != Freshness::Outdated {
        std::fs::remove_file(output)?;
        return Err(io::Error::other("it changed while it was being converted"));
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_output_of_a_source_that_was_replaced_meanwhile_is_kept_and_outdated() {
        let scratch = tempfile::tempdir().unwrap();
        let [read, now, output] =
            [("source", "a"), ("source", "bb"), ("output", "c")].map(|(name, text)| {
                std::fs::write(scratch.path().join(name), text).unwrap();
                Stat::of_path(&scratch.path().join(name)).unwrap()
            });
        let path = scratch.path().join("output");
        assert!(Freshness::of(&output, Some(&now)) == Freshness::Current);
        assert!(!outdate_if_replaced(&path, &now, &now).unwrap());
        assert!(outdate_if_replaced(&path, &read, &now).unwrap());
        assert!(Freshness::of(&Stat::of_path(&path).unwrap(), Some(&now)) == Freshness::Outdated);
    }
}
