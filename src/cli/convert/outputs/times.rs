//! Whether an output without a mark stands for its source, as far as times and sizes tell.

use std::io;
use std::path::Path;

use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, UTIME_OMIT};

use crate::source::Stat;

/// Filesystems store whole blocks of at least this size.
const BLOCK_LEN: u64 = 4096;

#[derive(PartialEq, Eq)]
pub(super) enum Freshness {
    Current,
    Outdated,
    /// It is current only if it has the size of its view.
    PerhapsCut,
}

impl Freshness {
    pub fn of(output: &Stat, source: &Stat) -> Self {
        let new = output.version;
        let old = source.version;
        // A file that is moved into the source's place keeps its mtime, but not its ctime.
        let is_later = new.mtime >= old.mtime && new.mtime.max(new.ctime) >= old.ctime;
        if !is_later {
            Self::Outdated
        } else if may_be_cut(output) {
            Self::PerhapsCut
        } else {
            Self::Current
        }
    }
}

/// New files are not synced, and a power cut leaves some whole blocks of one, or none.
pub(super) fn may_be_cut(output: &Stat) -> bool {
    output.version.size.is_multiple_of(BLOCK_LEN)
}

/// Makes `output` older than `source`. On a filesystem that sets no times, this removes it and fails.
pub(super) fn make_older(output: &Path, source: &Stat) -> io::Result<()> {
    // Some filesystems keep only even seconds.
    let since_epoch = source.version.mtime.duration_since(std::time::UNIX_EPOCH);
    let seconds = since_epoch.unwrap_or_default().as_secs() as i64 - 2;
    let times = Timestamps {
        last_access: Timespec {
            tv_sec: 0,
            tv_nsec: UTIME_OMIT,
        },
        last_modification: Timespec {
            tv_sec: seconds,
            tv_nsec: 0,
        },
    };
    let _ = rustix::fs::utimensat(CWD, output, &times, AtFlags::empty());
    if Freshness::of(&Stat::of_path(output)?, source) != Freshness::Outdated {
        std::fs::remove_file(output)?;
        return Err(io::Error::other("it changed while it was being converted"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_that_is_made_older_is_kept_and_outdated() {
        let scratch = tempfile::tempdir().unwrap();
        let [source, output] = ["source", "output"].map(|name| scratch.path().join(name));
        std::fs::write(&source, "a").unwrap();
        std::fs::write(&output, "b").unwrap();
        let source = Stat::of_path(&source).unwrap();
        let freshness = || Freshness::of(&Stat::of_path(&output).unwrap(), &source);
        assert!(freshness() == Freshness::Current);
        make_older(&output, &source).unwrap();
        assert!(freshness() == Freshness::Outdated);
    }
}
