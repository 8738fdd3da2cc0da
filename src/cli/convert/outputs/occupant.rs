//! What has an output's name before it is written.

use std::io;
use std::path::PathBuf;

use anyhow::bail;

use super::draft::Draft;
use super::sources::Sources;
use super::target::OutputName;
use crate::source::{Kind, Stat};

pub(super) enum Occupant {
    Nothing,
    /// A symlink that leads nowhere. It is never followed.
    DanglingLink,
    File(OldFile),
}

/// A regular file that is no input.
pub(super) struct OldFile {
    /// With any symlink followed.
    pub path: PathBuf,
    pub stat: Stat,
    /// Whether the output's own name is a symlink to it.
    pub is_linked: bool,
}

impl Occupant {
    /// Fails for whatever no option may replace.
    pub fn of(target: OutputName, sources: &Sources) -> anyhow::Result<Self> {
        let mut path = target.path();
        let mut stat = match Stat::of_entry(&path).map_err(io::Error::from) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::Nothing),
            stat => stat?,
        };
        let is_linked = stat.kind == Kind::Symlink;
        if is_linked {
            path = match path.canonicalize() {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    return Ok(Self::DanglingLink);
                }
                path => path?,
            };
            stat = Stat::of_entry(&path)?;
            target.directory.refuse_link_into_source(&path, sources)?;
        }
        match stat.kind {
            Kind::File => {}
            Kind::Directory => bail!("it is a directory"),
            Kind::Symlink | Kind::Special => bail!("it is not a regular file"),
        }
        sources.refuse_named_file(&path, &stat)?;
        Ok(Self::File(OldFile {
            path,
            stat,
            is_linked,
        }))
    }

    /// The name that a new file takes.
    pub fn path(&self, target: OutputName) -> PathBuf {
        match self {
            Self::File(old) => old.path.clone(),
            Self::Nothing | Self::DanglingLink => target.path(),
        }
    }

    /// Gives `draft` the name. Says `false` if nothing had it, and something has it by now.
    pub fn give_way_to(&self, draft: Draft) -> io::Result<bool> {
        match draft.publish(!matches!(self, Self::Nothing)) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
            published => published.map(|()| true),
        }
    }

    pub fn stat(&self) -> Option<&Stat> {
        match self {
            Self::File(old) => Some(&old.stat),
            Self::Nothing | Self::DanglingLink => None,
        }
    }
}
