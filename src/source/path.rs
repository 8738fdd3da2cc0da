//! Where something is in the source. A directory is known by its path, and not by its inode: it may
//! be copied up, mounted again or made anew, and still be the directory that the user means.

use std::ffi::OsStr;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use super::stat::{Access, Audience, Stat};

#[derive(Debug, Eq)]
pub(crate) struct Dir {
    /// Relative to the source, and empty for the source itself.
    pub path: PathBuf,
    /// Who was let into each directory from the source down to this one. Whoever has got here has
    /// passed those checks and no others. Empty for [`Audience::Owner`].
    pub(super) access_chain: Vec<Access>,
}

impl Dir {
    /// The source itself, as `stat` describes it.
    pub(super) fn root(stat: &Stat, audience: Audience) -> Self {
        let access_chain = (audience == Audience::Others).then(|| stat.access());
        Self {
            path: PathBuf::new(),
            access_chain: access_chain.into_iter().collect(),
        }
    }

    /// The directory that `stat` describes, which is called `name` in this one.
    pub fn child(&self, name: &OsStr, stat: &Stat) -> Self {
        let granted = (!self.access_chain.is_empty()).then(|| stat.access());
        Self {
            path: self.path.join(name),
            access_chain: self.access_chain.iter().copied().chain(granted).collect(),
        }
    }

    /// The directory above, unless this is the source itself.
    pub fn parent(&self) -> Option<Self> {
        let access_chain = self.access_chain[..self.access_chain.len().saturating_sub(1)].to_vec();
        Some(Self {
            path: self.path.parent()?.to_owned(),
            access_chain,
        })
    }
}

// Its path has only one spelling, and bytes are quicker to compare than components.
impl PartialEq for Dir {
    fn eq(&self, other: &Self) -> bool {
        self.path.as_os_str() == other.path.as_os_str() && self.access_chain == other.access_chain
    }
}

impl Hash for Dir {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.path.as_os_str(), &self.access_chain).hash(state);
    }
}

/// Who can get to a directory now. They may be more than were let in when it was found.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Visitors(pub(super) Vec<Access>);

impl Visitors {
    /// Only the user that we run as, whom the source itself checks.
    pub(super) const OWNER: Self = Self(Vec::new());

    /// Whether it is up to us, and not the source, to keep some of them out.
    pub fn include_others(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn are_all_let_in_by(&self, access: Access) -> bool {
        self.0.is_empty() || self.0.iter().any(|&granted| access.upholds(granted))
    }
}

/// A name in a directory of the source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub dir: Arc<Dir>,
    pub name: Arc<OsStr>,
}

impl Place {
    pub fn path(&self) -> PathBuf {
        self.dir.path.join(&*self.name)
    }
}
