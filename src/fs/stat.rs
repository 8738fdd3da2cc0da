//! What the source's filesystem says of an entry.

use std::ffi::OsStr;
use std::os::fd::AsFd;
use std::time::{Duration, SystemTime};

use rustix::fs::{AtFlags, FileType, StatxFlags, StatxTimestamp};
use rustix::io::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    File,
    Directory,
    Symlink,
}

/// Tells a file from any other, even from one that is later given the same inode number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FileId {
    pub device: u64,
    inode: u64,
    birth: Option<SystemTime>,
}

/// Differs after any change to a file or to who may read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Version {
    pub id: FileId,
    pub size: u64,
    pub mode: u16,
    pub uid: u32,
    pub gid: u32,
    pub mtime: SystemTime,
    pub ctime: SystemTime,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Stat {
    pub kind: Kind,
    pub version: Version,
    pub atime: SystemTime,
    /// Whether the mode is not the whole truth about who may read it.
    pub has_acl: bool,
}

impl Stat {
    /// Describes `name` in `dir` without following a symlink, or `dir` itself if `name` is empty.
    /// Gives `None` for a FIFO, a socket or a device.
    pub fn at(dir: impl AsFd, name: &OsStr) -> Result<Option<Self>> {
        let flags = AtFlags::SYMLINK_NOFOLLOW | AtFlags::EMPTY_PATH;
        let stat =
            rustix::fs::statx(dir, name, flags, StatxFlags::BASIC_STATS | StatxFlags::BTIME)?;
        let kind = match FileType::from_raw_mode(stat.stx_mode.into()) {
            FileType::RegularFile => Kind::File,
            FileType::Directory => Kind::Directory,
            FileType::Symlink => Kind::Symlink,
            _ => return Ok(None),
        };
        let id = FileId {
            device: rustix::fs::makedev(stat.stx_dev_major, stat.stx_dev_minor),
            inode: stat.stx_ino,
            birth: (stat.stx_mask & StatxFlags::BTIME.bits() != 0).then(|| time(stat.stx_btime)),
        };
        let version = Version {
            id,
            size: stat.stx_size,
            mode: stat.stx_mode,
            uid: stat.stx_uid,
            gid: stat.stx_gid,
            mtime: time(stat.stx_mtime),
            ctime: time(stat.stx_ctime),
        };
        Ok(Some(Self { kind, version, atime: time(stat.stx_atime), has_acl: false }))
    }

    pub fn of(file: impl AsFd) -> Result<Option<Self>> {
        Self::at(file, OsStr::new(""))
    }
}

fn time(stamp: StatxTimestamp) -> SystemTime {
    let (epoch, seconds) =
        (SystemTime::UNIX_EPOCH, Duration::from_secs(stamp.tv_sec.unsigned_abs()));
    let whole =
        if stamp.tv_sec < 0 { epoch.checked_sub(seconds) } else { epoch.checked_add(seconds) };
    whole
        .and_then(|whole| whole.checked_add(Duration::from_nanos(stamp.tv_nsec.into())))
        .unwrap_or(epoch)
}
