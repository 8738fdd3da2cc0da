//! What `stat` says in the mount. Times, owner and read permission come from the source.

use std::time::SystemTime;

use rustix::io::Errno;

use super::Filesystem;
use super::failure::Result;
use super::inodes::{Ino, Live, Node, Slot};
use super::pinned::Pinned;
use super::stat::{Kind, Stat};
use crate::error::Error;
use crate::view::Member;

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
    /// Whether the size must be asked for again before it is used.
    pub provisional: bool,
}

impl Attr {
    /// For `.` or `..` in a listing, of which the kernel takes only the number and the kind.
    pub(super) fn of_dots(ino: Ino) -> Self {
        let never = SystemTime::UNIX_EPOCH;
        Self {
            ino,
            kind: Kind::Directory,
            size: 0,
            permissions: 0,
            uid: 0,
            gid: 0,
            atime: never,
            mtime: never,
            ctime: never,
            provisional: true,
        }
    }
}

/// Whether an answer is worth encoding a compressed view for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    Exact,
    HeadersOnly,
}

impl Filesystem {
    /// The attributes of a source entry that is shown as it is.
    fn plain_attr(&self, ino: Ino, stat: &Stat) -> Attr {
        let Stat { kind, version, atime, has_acl } = *stat;
        let permissions = match kind {
            Kind::Symlink => 0o777,
            _ if has_acl => version.mode & 0o500,
            _ => version.mode & 0o555,
        };
        let (uid, gid) =
            (self.config.uid.unwrap_or(version.uid), self.config.gid.unwrap_or(version.gid));
        Attr {
            ino,
            kind,
            size: version.size,
            permissions,
            uid,
            gid,
            atime,
            mtime: version.mtime,
            ctime: version.ctime,
            provisional: false,
        }
    }

    pub(super) fn attr(
        &self,
        ino: Ino,
        live: &Live,
        slot: Slot,
        stat: &Stat,
        effort: Effort,
    ) -> Result<Attr> {
        let plain = self.plain_attr(ino, stat);
        let read = plain.permissions & 0o444;
        Ok(match (&live.node, slot.member) {
            // Whoever may read the file may search its folder.
            (Node::Folder(_), _) => {
                Attr { kind: Kind::Directory, size: 0, permissions: read | read >> 2, ..plain }
            }
            (Node::File(place, _), Some(member)) => {
                let size = self.member_size(
                    live,
                    &Pinned::new(&self.tree, place, &stat.version),
                    slot,
                    member,
                    effort,
                )?;
                Attr {
                    size: size.unwrap_or(0),
                    permissions: read,
                    provisional: size.is_none(),
                    ..plain
                }
            }
            _ => plain,
        })
    }

    fn member_size(
        &self,
        live: &Live,
        source: &Pinned,
        slot: Slot,
        member: Member,
        effort: Effort,
    ) -> Result<Option<u64>> {
        if let Some(&(_, size)) =
            live.measured.lock().iter().find(|(measured, _)| *measured == slot)
        {
            return Ok(Some(size));
        }
        let document = self.document(source)?.ok_or(Errno::STALE)?;
        // A view that cannot hold the image is left out.
        let mut view =
            document.view(slot.image, member, source, &self.store).map_err(|_| Errno::NOENT)?;
        if !view.is_compressed() {
            return Ok(Some(view.size()?));
        }
        if effort == Effort::HeadersOnly {
            return Ok(None);
        }
        let size = match view.size() {
            // Damage fails the read and not the listing. Any size but zero lets a read be tried.
            Err(Error::Damaged(_)) => source.version.size,
            size => size?,
        };
        live.measured.lock().push((slot, size));
        Ok(Some(size))
    }
}
