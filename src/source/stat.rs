//! What the source's filesystem says of an entry.

use std::ffi::OsStr;
use std::os::fd::{AsFd, AsRawFd};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustix::fs::{AtFlags, CWD, FileType, StatxFlags, StatxTimestamp};
use rustix::io::{Errno, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    File,
    Directory,
    Symlink,
    /// A FIFO, a socket or a device.
    Special,
}

impl Kind {
    pub(super) fn of(file_type: FileType) -> Option<Self> {
        match file_type {
            FileType::RegularFile => Some(Self::File),
            FileType::Directory => Some(Self::Directory),
            FileType::Symlink => Some(Self::Symlink),
            FileType::Unknown => None,
            _ => Some(Self::Special),
        }
    }
}

/// Who gets to see what is read from the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Audience {
    /// The user that we run as, whom the source itself holds to its permissions.
    #[default]
    Owner,
    /// Other users too, who must be held to them by what we say of each entry.
    Others,
}

/// Differs after any change to a file or to who may read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Version {
    pub size: u64,
    /// The permission bits. For [`Audience::Others`] an ACL leaves only the owner's.
    pub mode: u16,
    pub uid: u32,
    pub gid: u32,
    pub mtime: SystemTime,
    pub ctime: SystemTime,
    pub device: u64,
    /// The inode number and the birth time, where there is one. Filesystems that keep none are
    /// also those that make up inode numbers as they go.
    pub(super) birth: Option<(u64, SystemTime)>,
}

/// Who may read a file, or list and search a directory. Equal values let the same users in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    uid: u32,
    gid: u32,
    mode: u16,
}

impl Access {
    pub const EVERYONE: Self = Self {
        uid: 0,
        gid: 0,
        mode: 0o555,
    };

    /// Whether all whom `earlier` let in are still let in.
    pub fn upholds(self, earlier: Self) -> bool {
        let has_same_classes =
            self.uid == earlier.uid && (self.gid == earlier.gid || earlier.mode & 0o055 == 0);
        self == Self::EVERYONE || (has_same_classes && self.mode & earlier.mode == earlier.mode)
    }
}

/// How far a network filesystem goes for its answer.
#[derive(Clone, Copy)]
pub(super) enum StatSync {
    /// Whatever the kernel has, without waiting for anyone.
    Cached,
    Usual,
    /// The server's, past the kernel's attribute cache.
    Forced,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stat {
    pub kind: Kind,
    pub version: Version,
    pub atime: SystemTime,
    pub(super) inode: u64,
    pub(super) links: u64,
}

impl Stat {
    /// Describes what the user has named, through any symlinks.
    pub fn of_path(path: &Path) -> Result<Self> {
        Self::query(CWD, path.as_os_str(), AtFlags::empty(), StatSync::Usual)
    }

    /// Describes what is at `path` itself, which may be a symlink.
    pub fn of_entry(path: &Path) -> Result<Self> {
        Self::at(CWD, path.as_os_str())
    }

    /// Describes `name` in `dir`, without following a symlink or setting off an automount.
    pub(super) fn at(dir: impl AsFd, name: &OsStr) -> Result<Self> {
        Self::query(
            dir,
            name,
            AtFlags::SYMLINK_NOFOLLOW | AtFlags::NO_AUTOMOUNT,
            StatSync::Usual,
        )
    }

    pub(super) fn of(file: impl AsFd, sync_mode: StatSync) -> Result<Self> {
        Self::query(
            file,
            OsStr::new(""),
            AtFlags::EMPTY_PATH | AtFlags::NO_AUTOMOUNT,
            sync_mode,
        )
    }

    /// Like [`Stat::of`], with a mode that is the whole truth for `audience`.
    pub(super) fn seen_by(
        audience: Audience,
        file: impl AsFd,
        sync_mode: StatSync,
    ) -> Result<Self> {
        let mut stat = Self::of(&file, sync_mode)?;
        if audience == Audience::Others && stat.kind != Kind::Symlink && may_have_acl(&file)? {
            stat.version.mode &= 0o700;
        }
        Ok(stat)
    }

    pub fn access(&self) -> Access {
        let Version { uid, gid, mode, .. } = self.version;
        let read = mode & 0o444;
        match if self.kind == Kind::Directory {
            mode & 0o555
        } else {
            read | read >> 2
        } {
            0o555 => Access::EVERYONE,
            mode => Access { uid, gid, mode },
        }
    }

    /// Whether both describe one file. This holds only for answers that are close in time.
    pub fn is_same_file(&self, other: &Self) -> bool {
        let identity = |stat: &Self| (stat.version.device, stat.inode, stat.version.birth);
        identity(self) == identity(other)
    }

    /// Bytes that differ after any change to the file, and for any other file, but not after its disk
    /// has been mounted again. The marks on outputs are made from them, so their form must stay.
    pub fn lasting_identity(&self) -> [u8; 32] {
        let Version {
            size,
            mtime,
            ctime,
            birth,
            ..
        } = self.version;
        let nanoseconds = |time: SystemTime| match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as u64,
            Err(before) => (before.duration().as_nanos() as u64).wrapping_neg(),
        };
        let inode = birth.map_or(0, |(inode, _)| inode);
        let numbers = [size, nanoseconds(mtime), nanoseconds(ctime), inode].map(u64::to_le_bytes);
        std::array::from_fn(|index| numbers.as_flattened()[index])
    }

    fn query(dir: impl AsFd, name: &OsStr, flags: AtFlags, sync_mode: StatSync) -> Result<Self> {
        let sync = match sync_mode {
            StatSync::Cached => AtFlags::STATX_DONT_SYNC,
            StatSync::Usual => AtFlags::STATX_SYNC_AS_STAT,
            StatSync::Forced => AtFlags::STATX_FORCE_SYNC,
        };
        let wanted = StatxFlags::BASIC_STATS | StatxFlags::BTIME;
        match rustix::fs::statx(&dir, name, flags | sync, wanted) {
            // An old kernel, or a system call filter.
            Err(Errno::NOSYS) => rustix::fs::statat(&dir, name, flags).map(Self::from),
            answer => answer.map(Self::from),
        }
    }
}

impl From<rustix::fs::Statx> for Stat {
    fn from(stat: rustix::fs::Statx) -> Self {
        let at = |stamp: StatxTimestamp| time(stamp.tv_sec, stamp.tv_nsec);
        let has_birth = stat.stx_mask & StatxFlags::BTIME.bits() != 0;
        let version = Version {
            size: stat.stx_size,
            mode: stat.stx_mode & 0o777,
            uid: stat.stx_uid,
            gid: stat.stx_gid,
            mtime: at(stat.stx_mtime),
            ctime: at(stat.stx_ctime),
            device: rustix::fs::makedev(stat.stx_dev_major, stat.stx_dev_minor),
            birth: has_birth.then(|| (stat.stx_ino, at(stat.stx_btime))),
        };
        let kind = Kind::of(FileType::from_raw_mode(stat.stx_mode.into())).unwrap_or(Kind::Special);
        Self {
            kind,
            version,
            atime: at(stat.stx_atime),
            inode: stat.stx_ino,
            links: stat.stx_nlink.into(),
        }
    }
}

#[allow(
    clippy::unnecessary_cast,
    reason = "the fields' types differ between architectures"
)]
impl From<rustix::fs::Stat> for Stat {
    fn from(stat: rustix::fs::Stat) -> Self {
        let version = Version {
            size: stat.st_size as u64,
            mode: stat.st_mode as u16 & 0o777,
            uid: stat.st_uid,
            gid: stat.st_gid,
            mtime: time(stat.st_mtime as i64, stat.st_mtime_nsec as u32),
            ctime: time(stat.st_ctime as i64, stat.st_ctime_nsec as u32),
            device: stat.st_dev as u64,
            birth: None,
        };
        let kind = Kind::of(FileType::from_raw_mode(stat.st_mode)).unwrap_or(Kind::Special);
        let atime = time(stat.st_atime as i64, stat.st_atime_nsec as u32);
        Self {
            kind,
            version,
            atime,
            inode: stat.st_ino as u64,
            links: stat.st_nlink as u64,
        }
    }
}

fn time(seconds: i64, nanoseconds: u32) -> SystemTime {
    let epoch = SystemTime::UNIX_EPOCH;
    let distance = Duration::from_secs(seconds.unsigned_abs());
    let whole = if seconds < 0 {
        epoch.checked_sub(distance)
    } else {
        epoch.checked_add(distance)
    };
    let fraction = Duration::from_nanos(nanoseconds.into());
    whole
        .and_then(|whole| whole.checked_add(fraction))
        .unwrap_or(epoch)
}

/// The name that `/proc` has for an open file.
pub(super) fn proc_path(file: impl AsFd) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_fd().as_raw_fd()).into()
}

/// Whether a file has an ACL beyond its mode, or we are not allowed to find out.
fn may_have_acl(file: impl AsFd) -> Result<bool> {
    // An `O_PATH` descriptor cannot be asked for attributes directly.
    match rustix::fs::getxattr(proc_path(file), "system.posix_acl_access", &mut [0u8; 0]) {
        Err(Errno::NODATA | Errno::NOTSUP) => Ok(false),
        Ok(_) | Err(Errno::NOENT | Errno::ACCESS | Errno::PERM) => Ok(true),
        Err(errno) => Err(errno),
    }
}
