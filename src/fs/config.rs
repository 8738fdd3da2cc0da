//! What a mount shows, and to whom.

use crate::formats::ViewKind;
use crate::options::Options;
use crate::view::Selection;

#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    pub options: Options,
    /// The budget for decoded pixels, in bytes.
    pub cache_size: usize,
    /// The views that folders show.
    pub views: Selection,
    /// The view that stands in a bitmap's place, instead of a folder.
    pub flat: Option<ViewKind>,
    /// Whether users other than the one who mounts have access.
    pub shared: bool,
    /// The owner and group to show instead of the source's.
    pub uid: Option<u32>,
    pub gid: Option<u32>,
}
