//! Whether a file that has an output's name is kept, replaced, or in the way.

use anyhow::{anyhow, bail};

use super::directory::Naming;
use super::mark::{Mark, Product};
use super::occupant::{Occupant, OldFile};
use super::pages::is_own_page;
use super::permissions;
use super::request::{OutputRequest, OutputState, WriteFault};
use super::target::OutputName;

/// What to do about an output that exists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli::convert) enum Existing {
    Refuse,
    Replace,
    ReplaceOutdated,
}

impl Existing {
    /// Fails if `occupant` would have to be replaced, and must not be.
    pub(super) fn is_to_be_written(
        self,
        occupant: &Occupant,
        target: OutputName,
        request: &OutputRequest,
    ) -> Result<bool, WriteFault> {
        let old = match occupant {
            Occupant::Nothing => return Ok(true),
            _ if self == Self::Refuse => return Err(needs_force("it exists").into()),
            Occupant::DanglingLink if target.naming == Naming::ByUser => return Ok(true),
            Occupant::DanglingLink => {
                self.require_force("it is a symlink that leads nowhere")?;
                return Ok(true);
            }
            Occupant::File(old) => old,
        };
        if request
            .input
            .stat
            .is_some_and(|source| source.is_same_file(&old.stat))
        {
            // A hard link is as good as a copy.
            return match request.product {
                Product::Original => Ok(false),
                Product::View(..) => Err(anyhow!("it is the source itself").into()),
            };
        }
        let mark = Mark::read(&old.path);
        let is_own = mark.is_some_and(|mark| mark.is_earlier_output(request.origin(), &old.stat));
        if self == Self::ReplaceOutdated {
            match request.state_of(old, mark)? {
                OutputState::Outdated => {}
                OutputState::Current => return Ok(false),
                OutputState::Identical => {
                    adopt(old, request);
                    return Ok(false);
                }
            }
        }
        if old.is_linked && target.naming == Naming::Derived && !is_own {
            self.require_force("it is a symlink to a file that is not its earlier output")?;
        }
        if !is_own {
            self.check_foreign(old, mark, target, request)?;
        }
        Ok(true)
    }

    /// Fails unless a file that no mark shows to be the source's earlier output may be replaced.
    fn check_foreign(
        self,
        old: &OldFile,
        mark: Option<Mark>,
        target: OutputName,
        request: &OutputRequest,
    ) -> anyhow::Result<()> {
        let is_anothers_output = mark.is_some_and(|mark| mark.covers(&old.stat));
        let is_source = target.directory.is_among_sources()
            && (is_anothers_output || !request.could_have_made(old));
        if is_source && request.would_read(old) {
            bail!("it is a picture of the source, and not known to be an earlier output");
        }
        if is_source {
            self.require_force(
                "it is a file of the source, and not known to be an earlier output",
            )?;
        }
        if !is_anothers_output && !request.ownership.may_replace(&old.path) {
            self.require_force("bitmapfs did not write it")?;
        }
        Ok(())
    }

    /// Fails unless a page may take the place of `occupant`.
    pub(super) fn check_page(self, occupant: &Occupant) -> anyhow::Result<()> {
        match occupant {
            Occupant::Nothing => Ok(()),
            Occupant::File(old) if is_own_page(&old.path) => match self {
                Self::Refuse => bail!(
                    "it exists (--update brings a gallery up to date, and --force writes all of it \
                     again)"
                ),
                Self::Replace | Self::ReplaceOutdated => Ok(()),
            },
            _ => self.require_force("it exists, and is not a page that bitmapfs wrote"),
        }
    }

    fn require_force(self, why: &str) -> anyhow::Result<()> {
        if self == Self::Replace {
            Ok(())
        } else {
            Err(needs_force(why))
        }
    }
}

/// Marks a file that has the bytes of `request`. If that fails it is only compared again.
fn adopt(old: &OldFile, request: &OutputRequest) {
    if let Some(mark) = request.mark(old.stat.version.size)
        && let Ok(file) = permissions::open(&old.path)
    {
        mark.write(&file);
    }
}

fn needs_force(why: &str) -> anyhow::Error {
    anyhow!("{why} (--force replaces it)")
}
