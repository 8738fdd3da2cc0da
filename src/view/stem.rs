//! Naming the views of a picture that is no longer at hand.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use super::member::Member;
use super::names;
use super::picture::Picture;
use crate::formats::ViewKind;

/// What the names of a picture's views start with. A mount keeps one for each picture of a tree, so
/// the usual kind takes no allocation.
#[derive(Clone)]
pub(crate) enum Stem {
    /// So many bytes from the start of the file's name.
    OfFileName(usize),
    Other(Arc<[u8]>),
}

impl Stem {
    /// For a `picture` in the file called `file`.
    pub fn of(picture: &Picture, file: &OsStr) -> Self {
        let png = picture.member_name(Member::View(ViewKind::PNG));
        let stem = names::flat_source(&png, ViewKind::PNG).unwrap_or(&png);
        if file.as_bytes().starts_with(stem.as_bytes()) {
            Self::OfFileName(stem.len())
        } else {
            Self::Other(stem.as_bytes().into())
        }
    }

    /// The name of a view in its folder. `file` is as for [`Stem::of`].
    pub fn view_name(&self, file: &OsStr, kind: ViewKind) -> OsString {
        let stem = match self {
            Self::OfFileName(len) => &file.as_bytes()[..*len],
            Self::Other(stem) => &stem[..],
        };
        names::in_folder(stem, kind.extension())
    }
}
