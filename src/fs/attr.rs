//! What `stat` says in the mount. Times, owner and permissions come from the source, as in a
//! read-only bind mount: the write bits show, so that copies can be written, and writing fails.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use rustix::io::Errno;

use super::config::Config;
use super::failure::Result;
use super::inodes::{Ino, InodeRef};
use super::namespace::Namespace;
use super::node::Node;
use crate::error::Error;
use crate::gallery::names::GalleryName;
use crate::source::{Kind, LazyFile, Stat, Version};
use crate::view::{Member, Picture};

/// Whether an answer is worth encoding a compressed view for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Exact,
    HeadersOnly,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attr {
    pub ino: Ino,
    pub kind: Kind,
    pub size: u64,
    pub permissions: u16,
    pub uid: u32,
    pub gid: u32,
    pub atime: SystemTime,
    pub mtime: SystemTime,
    pub ctime: SystemTime,
    /// How long this may be used without asking again.
    pub ttl: Duration,
}

impl Attr {
    /// `stat` and `picture` are those of the source. The picture is found if it is not given.
    pub(super) fn of(
        inode: &InodeRef,
        stat: &Stat,
        picture: Option<&Arc<Picture>>,
        effort: Effort,
        namespace @ Namespace {
            catalog, config, ..
        }: Namespace,
    ) -> Result<Self> {
        let plain = Self::plain(inode.ino, stat, config);
        let (place, member) = match (inode.node(), inode.slot.member) {
            (Node::File(place, _), Some(member)) => (place, member),
            (Node::File(..) | Node::Directory(_), _) => return Ok(plain),
            (Node::Folder(..), _) => return Ok(plain.into_folder()),
            (Node::Symlink(.., target), _) => {
                return Ok(Self {
                    size: target.len() as u64,
                    ..plain
                });
            }
            // It may still be growing, and is kept on our side once it is not.
            (Node::Page(page, _), _) if page.name == GalleryName::SearchData => {
                return Ok(Self {
                    ttl: Duration::ZERO,
                    ..plain
                });
            }
            (Node::Page(..), _) => {
                return Ok(Self {
                    ttl: config.page_ttl(),
                    ..plain
                });
            }
            (Node::UnlistedDirectory(..), _) => {
                return Ok(Self {
                    permissions: plain.permissions & 0o111,
                    ..plain
                });
            }
        };
        if let Some(size) = inode
            .known_size()
            .or((member == Member::Original).then_some(plain.size))
        {
            return Ok(plain.into_made_file(Some(size)));
        }
        let find = || namespace.picture(place, &stat.version, None, inode.slot.image);
        let picture = picture.cloned().map_or_else(find, Ok)?;
        let source = LazyFile::new(&catalog.tree, place, &stat.version);
        let style = &namespace.settings().style;
        let mut view = match picture.view(member, style, &source, &namespace.services.store) {
            Ok(view) => view,
            // It is listed, so that the image is missed, and fails when it is opened.
            Err(_) if matches!(member, Member::Numbered(_)) => {
                return Ok(plain.into_made_file(Some(plain.size)));
            }
            // A view that cannot hold the image is left out.
            Err(_) => return Err(Errno::NOENT.into()),
        };
        let from_header = view.size_from_header();
        if from_header.is_some() || effort == Effort::HeadersOnly {
            return Ok(plain.into_made_file(from_header));
        }
        let size = match view.size() {
            // Damage fails the read and not the listing. Any size but zero lets a read be tried.
            Err(Error::Damaged(_)) => plain.size,
            size => size?,
        };
        inode.note_size(size);
        Ok(plain.into_made_file(Some(size)))
    }

    /// A source entry that is shown as it is.
    pub(super) fn plain(ino: Ino, stat: &Stat, config: &Config) -> Self {
        let Version {
            size,
            mode,
            uid,
            gid,
            mtime,
            ctime,
            ..
        } = stat.version;
        Self {
            ino,
            kind: stat.kind,
            size,
            permissions: if stat.kind == Kind::Symlink {
                0o777
            } else {
                mode
            },
            uid: config.uid.unwrap_or(uid),
            gid: config.gid.unwrap_or(gid),
            atime: stat.atime,
            mtime,
            ctime,
            ttl: config.ttl,
        }
    }

    /// The folder of this file. Whoever may read the file may search it.
    fn into_folder(self) -> Self {
        let permissions = self.permissions & 0o666 | (self.permissions & 0o444) >> 2;
        // KDE takes a directory of no size for an idle automount, and does not look for its icon.
        Self {
            kind: Kind::Directory,
            size: 4096,
            permissions,
            ..self
        }
    }

    /// A file that is made from this entry. Without a size it must be asked for again before use.
    pub(super) fn into_made_file(self, size: Option<u64>) -> Self {
        Self {
            kind: Kind::File,
            size: size.unwrap_or(0),
            permissions: self.permissions & 0o666,
            ttl: if size.is_some() {
                self.ttl
            } else {
                Duration::ZERO
            },
            ..self
        }
    }
}
