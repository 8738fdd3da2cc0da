//! What `stat` says in the mount. Times, owner and permissions come from the source, as in a
//! read-only bind mount: the write bits show, so that copies can be written, and writing fails.

use std::time::{Duration, SystemTime};

use super::config::Config;
use super::inodes::Ino;
use crate::source::{Kind, Stat, Version};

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
    /// A source entry that is shown as it is.
    pub(super) fn plain(ino: Ino, stat: &Stat, config: &Config) -> Self {
        let Version { size, mode, uid, gid, mtime, ctime, .. } = stat.version;
        Self {
            ino,
            kind: stat.kind,
            size,
            permissions: if stat.kind == Kind::Symlink { 0o777 } else { mode },
            uid: config.uid.unwrap_or(uid),
            gid: config.gid.unwrap_or(gid),
            atime: stat.atime,
            mtime,
            ctime,
            ttl: config.ttl,
        }
    }

    /// The folder of this file. Whoever may read the file may search it.
    pub(super) fn into_folder(self) -> Self {
        let permissions = self.permissions & 0o666 | (self.permissions & 0o444) >> 2;
        Self { kind: Kind::Directory, size: 0, permissions, ..self }
    }

    /// A file that is made from this entry. Without a size it must be asked for again before use.
    pub(super) fn into_made_file(self, size: Option<u64>) -> Self {
        Self {
            kind: Kind::File,
            size: size.unwrap_or(0),
            permissions: self.permissions & 0o666,
            ttl: if size.is_some() { self.ttl } else { Duration::ZERO },
            ..self
        }
    }
}
