//! A name in the mount, and the source entry behind it.

use std::ffi::OsString;
use std::sync::Arc;

use super::node::{Node, Slot};
use crate::source::Stat;
use crate::view::Picture;

pub(super) struct Entry {
    pub name: OsString,
    pub node: Node,
    pub slot: Slot,
    pub stat: Stat,
    /// The image that it is made from, if that is at hand. A listing lets go of it.
    pub picture: Option<Arc<Picture>>,
    /// The size of a view, if finding the entry has told it.
    pub size: Option<u64>,
    /// Whether it is a view in a bitmap's place, or a symlink that leads to one.
    pub is_view: bool,
}

impl Entry {
    pub fn plain(name: impl Into<OsString>, node: Node, stat: Stat) -> Self {
        let name = name.into();
        let slot = Slot::ITSELF;
        Self {
            name,
            node,
            slot,
            stat,
            picture: None,
            size: None,
            is_view: false,
        }
    }
}

/// What one entry of the source appears as: nothing if it is not there, and two names at most.
#[derive(Default)]
pub(super) struct Appearance {
    /// Under its own name.
    pub own: Option<Entry>,
    /// As `NAME.VIEW`.
    pub suffixed: Option<Entry>,
}

impl Appearance {
    pub fn own(entry: Entry) -> Self {
        Self {
            own: Some(entry),
            suffixed: None,
        }
    }

    /// The entry with the suffix if there is one, or else the other.
    pub fn view_or_own(self) -> Option<Entry> {
        self.suffixed.or(self.own)
    }
}
