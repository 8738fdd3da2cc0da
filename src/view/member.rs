//! The kinds of file in an image's folder.

use crate::formats::ViewKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Member {
    /// The source's bytes.
    Original,
    /// `header.txt`.
    Header,
    /// `error.txt`.
    Error,
    /// `.folder.png`: the thumbnail in its true proportions, for file managers.
    FolderIcon,
    /// `.directory`, which tells KDE of the folder's icon.
    FolderSettings,
    View(ViewKind),
    /// A view that stands beside those of the file's other images. It is there even if it fails.
    Numbered(ViewKind),
    /// A stored plane, by its place among them.
    Plane(u8),
}
