//! Telling a source that has been replaced from one whose disk has gone.
//!
//! Either way another directory is at its path. If that lies in a mount which the source's own
//! rested on, it is only what the disk had covered. Shown as the archive, it would have
//! `rsync --delete` empty a backup.

use std::io;
use std::path::{Path, PathBuf};

use super::stat::Stat;
use crate::escape::Escaped;

/// A directory that has been found at the source's path.
#[derive(Clone)]
pub(super) struct Candidate {
    pub stat: Stat,
    /// The points of the mount that holds it and of those below that, from the system's root.
    pub mounts: Vec<PathBuf>,
    pub has_entries: bool,
}

/// The directory that stands for the source, and those that were mounted over while they did.
pub(super) struct RootHistory {
    accepted: Candidate,
    covered: Vec<Candidate>,
}

impl RootHistory {
    pub fn new(accepted: Candidate) -> Self {
        Self {
            accepted,
            covered: Vec::new(),
        }
    }

    pub fn stat(&self) -> &Stat {
        &self.accepted.stat
    }

    /// Takes `found`, which is at the canonical `path`, for the source, unless a disk has gone.
    pub fn replace(&mut self, found: Candidate, path: &Path) -> io::Result<()> {
        let lost = self
            .accepted
            .mounts
            .strip_prefix(&found.mounts[..])
            .and_then(<[_]>::first);
        // One that had been the source with something in it is an archive in its own right.
        let was_source =
            |known: &Candidate| known.has_entries && known.stat.is_same_file(&found.stat);
        match lost.filter(|point| path.starts_with(point)) {
            Some(point) if !(found.has_entries && self.covered.iter().any(was_source)) => {
                let point = self.accepted.mounts.last().unwrap_or(point);
                let why = format!("nothing is mounted at {} any more", Escaped::path(point));
                return Err(io::Error::other(why));
            }
            _ => {}
        }
        self.covered
            .push(std::mem::replace(&mut self.accepted, found));
        let depth = self.accepted.mounts.len();
        self.covered.retain(|known| known.mounts.len() < depth);
        Ok(())
    }
}
