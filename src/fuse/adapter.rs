//! The adapter between `fuser` and [`Filesystem`]. It only translates.
//!
//! The mount is read-only, so the kernel answers every write with `EROFS` by itself. What is not
//! handled here gets `ENOSYS`, after which the kernel stops asking. A request that may touch the
//! source goes through the [`Pool`].

use std::cell::RefCell;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime};

use fuser::{
    AccessFlags, FileAttr, FileHandle, FileType, FopenFlags, Generation, INodeNo, InitFlags,
    KernelConfig, LockOwner, Notifier, OpenFlags, ReplyAttr, ReplyData, ReplyDirectory,
    ReplyDirectoryPlus, ReplyEmpty, ReplyEntry, ReplyOpen, ReplyStatfs, ReplyXattr, Request,
};
use rustix::fs::Access;
use rustix::io::Errno;

use super::pool::{Limits, Pool, WaitGuard, contain};
use crate::fs::{Attr, Failure, Filesystem, Handle, Ino, Listed, RequestKeys};
use crate::source::Kind;
use crate::view::names::NAME_MAX;

/// A hundred programs may hang in one directory, each with a read and a read-ahead, and leave room.
const LIMITS: Limits = Limits {
    file: 4,
    directory: 256,
    total: 512,
};
/// The largest read that the kernel is to send.
const LARGEST_READ: u32 = 1 << 20;
/// Reads and releases in flight. The kernel holds back all others once there are this many, so it
/// is far more than can hang.
const MAX_BACKGROUND: u16 = 8192;
/// The bytes that an entry with a short name takes in a listing, with attributes and without.
const PLUS_ENTRY_LEN: usize = 160;
const PLAIN_ENTRY_LEN: usize = 32;

const GENERATION: Generation = Generation(0);

pub(super) struct Adapter {
    shared: Arc<Shared>,
    pool: Arc<Pool>,
}

pub(super) struct Shared {
    fs: Filesystem,
    /// This exists only once the session owns the adapter.
    pub notifier: OnceLock<Notifier>,
}

impl Shared {
    /// The kernel answers `ESTALE` by looking the path up again, which renews all but the root.
    fn errno(&self, ino: Ino, failure: Failure) -> fuser::Errno {
        const NO_PAGES: i64 = -1;
        if let (Ino::ROOT, Errno::STALE, Some(notifier)) = (ino, failure.errno, self.notifier.get())
        {
            let _ = notifier.inval_inode(INodeNo(ino.0), NO_PAGES, 0);
        }
        fuser::Errno::from_i32(failure.errno.raw_os_error())
    }
}

impl Adapter {
    pub fn new(fs: Filesystem, receivers: usize) -> (Self, Arc<Shared>) {
        let shared = Arc::new(Shared {
            fs,
            notifier: OnceLock::new(),
        });
        (
            Self {
                shared: Arc::clone(&shared),
                pool: Pool::new(receivers, LIMITS),
            },
            shared,
        )
    }

    fn run(&self, keys: RequestKeys, request: impl FnOnce(&Shared, WaitGuard) + Send + 'static) {
        let shared = Arc::clone(&self.shared);
        self.pool.run(keys, move |guard| request(&shared, guard));
    }

    fn run_for(
        &self,
        ino: INodeNo,
        request: impl FnOnce(&Shared, Ino, WaitGuard) + Send + 'static,
    ) {
        let ino = Ino(ino.0);
        self.run(
            self.shared.fs.request_keys(ino, None),
            move |shared, guard| request(shared, ino, guard),
        );
    }

    fn run_listing(
        &self,
        ino: INodeNo,
        handle: FileHandle,
        request: impl FnOnce(&Shared, Ino, WaitGuard) + Send + 'static,
    ) {
        let ino = Ino(ino.0);
        let keys = self.shared.fs.listing_keys(ino, Handle(handle.0));
        self.run(keys, move |shared, guard| request(shared, ino, guard));
    }
}

impl fuser::Filesystem for Adapter {
    fn init(&mut self, _: &Request, config: &mut KernelConfig) -> io::Result<()> {
        let wanted = InitFlags::FUSE_DO_READDIRPLUS
            | InitFlags::FUSE_PARALLEL_DIROPS
            | InitFlags::FUSE_CACHE_SYMLINKS;
        // None of these is needed for correctness, so a kernel may refuse any.
        let _ = config.add_capabilities(wanted & config.capabilities());
        let _ = config.set_max_write(LARGEST_READ);
        let _ = config.set_max_background(MAX_BACKGROUND);
        Ok(())
    }

    fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
        let parent = Ino(parent.0);
        let name = name.to_owned();
        let keys = self.shared.fs.request_keys(parent, Some(&name));
        self.run(keys, move |shared, guard| {
            match guard.end_with(shared.fs.lookup(parent, &name)) {
                Ok(attr) => reply.entry(&attr.ttl, &attr.into(), GENERATION),
                Err(failure) if failure.errno == Errno::NOENT => {
                    reply.entry(&shared.fs.config().ttl, &MISSING, GENERATION);
                }
                Err(failure) => reply.error(shared.errno(parent, failure)),
            }
        });
    }

    fn forget(&self, _: &Request, ino: INodeNo, lookups: u64) {
        contain(|| self.shared.fs.forget(Ino(ino.0), lookups));
    }

    fn getattr(&self, _: &Request, ino: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        self.run_for(ino, |shared, ino, guard| {
            match guard.end_with(shared.fs.getattr(ino)) {
                Ok(attr) => reply.attr(&attr.ttl, &attr.into()),
                Err(failure) => reply.error(shared.errno(ino, failure)),
            }
        });
    }

    // The kernel asks only where it does not check permissions itself, and so only for the owner.
    fn access(&self, _: &Request, ino: INodeNo, mask: AccessFlags, reply: ReplyEmpty) {
        let wanted = Access::from_bits_truncate(mask.bits() as _);
        self.run_for(ino, move |shared, ino, guard| {
            match guard.end_with(shared.fs.access(ino, wanted)) {
                Ok(()) => reply.ok(),
                Err(failure) => reply.error(shared.errno(ino, failure)),
            }
        });
    }

    // `tar --xattrs` warns if this is not supported. Asking for one attribute stays unsupported, so
    // that the kernel answers `ls -l` by itself.
    fn listxattr(&self, _: &Request, _: INodeNo, size: u32, reply: ReplyXattr) {
        if size == 0 {
            reply.size(0)
        } else {
            reply.data(&[])
        }
    }

    fn readlink(&self, _: &Request, ino: INodeNo, reply: ReplyData) {
        contain(|| match self.shared.fs.readlink(Ino(ino.0)) {
            Ok(target) => reply.data(target.as_bytes()),
            Err(failure) => reply.error(self.shared.errno(Ino(ino.0), failure)),
        });
    }

    fn open(&self, _: &Request, ino: INodeNo, _: OpenFlags, _: bool, reply: ReplyOpen) {
        self.run_for(ino, |shared, ino, guard| {
            // An inode's bytes never change, except for those of the statistics.
            let caching = if ino == Ino::STATS {
                FopenFlags::FOPEN_DIRECT_IO
            } else {
                FopenFlags::FOPEN_KEEP_CACHE
            };
            // If the kernel does not take the bytes now, it asks for them.
            let preload = |content: &[u8]| {
                drop(
                    shared
                        .notifier
                        .get()
                        .map(|notifier| notifier.store(INodeNo(ino.0), 0, content)),
                );
            };
            match guard.end_with(shared.fs.open(ino, preload)) {
                Ok(handle) => {
                    reply.opened(FileHandle(handle.0), caching | FopenFlags::FOPEN_NOFLUSH)
                }
                Err(failure) => reply.error(shared.errno(ino, failure)),
            }
        });
    }

    fn read(
        &self,
        _: &Request,
        ino: INodeNo,
        handle: FileHandle,
        offset: u64,
        size: u32,
        _: OpenFlags,
        _: Option<LockOwner>,
        reply: ReplyData,
    ) {
        thread_local!(static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) });
        let size = size as usize;
        self.run_for(ino, move |shared, ino, guard| {
            BUFFER.with_borrow_mut(|buffer| {
                buffer.resize(size.max(buffer.len()), 0);
                let read = shared
                    .fs
                    .read(ino, Handle(handle.0), offset, &mut buffer[..size]);
                match guard.end_with(read) {
                    Ok(len) => reply.data(&buffer[..len]),
                    Err(failure) => reply.error(shared.errno(ino, failure)),
                }
            });
        });
    }

    fn release(
        &self,
        _: &Request,
        ino: INodeNo,
        handle: FileHandle,
        _: OpenFlags,
        _: Option<LockOwner>,
        _: bool,
        reply: ReplyEmpty,
    ) {
        // The inode is needed to find the directory, and may be forgotten once this is answered.
        let keys = self.shared.fs.request_keys(Ino(ino.0), None);
        reply.ok();
        self.run(keys, move |shared, _turn| {
            shared.fs.release(Handle(handle.0))
        });
    }

    // Without this the kernel would keep a listing until the directory's mtime changes, and miss a
    // file that becomes a bitmap.
    fn opendir(&self, _: &Request, ino: INodeNo, _: OpenFlags, reply: ReplyOpen) {
        contain(|| match self.shared.fs.opendir(Ino(ino.0)) {
            Ok(handle) => reply.opened(FileHandle(handle.0), FopenFlags::empty()),
            Err(failure) => reply.error(self.shared.errno(Ino(ino.0), failure)),
        });
    }

    fn readdirplus(
        &self,
        _: &Request,
        ino: INodeNo,
        handle: FileHandle,
        position: u64,
        mut reply: ReplyDirectoryPlus,
    ) {
        let room = reply.remaining_capacity().div_ceil(PLUS_ENTRY_LEN);
        self.run_listing(ino, handle, move |shared, ino, guard| {
            let take = |entry: Listed| {
                let (ttl, attr) = match entry.attr {
                    Some(attr) => (attr.ttl, attr.into()),
                    None => (Duration::ZERO, undescribed(&entry)),
                };
                !reply.add(attr.ino, entry.next, entry.name, &ttl, &attr, GENERATION)
            };
            match guard.end_with(
                shared
                    .fs
                    .readdir(ino, Handle(handle.0), position, room, take),
            ) {
                Ok(()) => reply.ok(),
                Err(failure) => reply.error(shared.errno(ino, failure)),
            }
        });
    }

    // Only a kernel without readdirplus asks for this, and it counts no lookups.
    fn readdir(
        &self,
        _: &Request,
        ino: INodeNo,
        handle: FileHandle,
        position: u64,
        mut reply: ReplyDirectory,
    ) {
        let room = reply.remaining_capacity().div_ceil(PLAIN_ENTRY_LEN);
        self.run_listing(ino, handle, move |shared, ino, guard| {
            let take = |entry: Listed| {
                let taken = !reply.add(
                    INodeNo(entry.ino.0),
                    entry.next,
                    file_type(entry.kind),
                    entry.name,
                );
                if taken && entry.attr.is_some() {
                    shared.fs.forget(entry.ino, 1);
                }
                taken
            };
            match guard.end_with(
                shared
                    .fs
                    .readdir(ino, Handle(handle.0), position, room, take),
            ) {
                Ok(()) => reply.ok(),
                Err(failure) => reply.error(shared.errno(ino, failure)),
            }
        });
    }

    fn releasedir(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        _: OpenFlags,
        reply: ReplyEmpty,
    ) {
        self.shared.fs.releasedir(Handle(handle.0));
        reply.ok();
    }

    fn statfs(&self, _: &Request, _: INodeNo, reply: ReplyStatfs) {
        const BLOCK_LEN: u32 = 4096;
        let keys = self.shared.fs.request_keys(Ino::ROOT, Some("..".as_ref()));
        self.run(keys, |shared, guard| {
            match guard.end_with(shared.fs.statfs()) {
                Some(s) => reply.statfs(
                    s.f_blocks,
                    s.f_bfree,
                    s.f_bavail,
                    s.f_files,
                    s.f_ffree,
                    s.f_bsize as u32,
                    NAME_MAX as u32,
                    s.f_frsize as u32,
                ),
                None => reply.statfs(0, 0, 0, 0, 0, BLOCK_LEN, NAME_MAX as u32, BLOCK_LEN),
            }
        });
    }
}

/// Inode 0 lets the kernel remember that a name is missing.
const MISSING: FileAttr = FileAttr {
    ino: INodeNo(0),
    size: 0,
    blocks: 0,
    atime: SystemTime::UNIX_EPOCH,
    mtime: SystemTime::UNIX_EPOCH,
    ctime: SystemTime::UNIX_EPOCH,
    crtime: SystemTime::UNIX_EPOCH,
    kind: FileType::RegularFile,
    perm: 0,
    // For a directory, one link tells `find` that the number of subdirectories is not known.
    nlink: 1,
    uid: 0,
    gid: 0,
    rdev: 0,
    blksize: 0,
    flags: 0,
};

/// Has the kernel list a name and keep nothing of it, since no file can have this size. The usual
/// way is inode 0, but `fuser` would put that in the entry too, and glibc skips such entries.
fn undescribed(entry: &Listed) -> FileAttr {
    FileAttr {
        ino: INodeNo(entry.ino.0),
        kind: file_type(entry.kind),
        size: u64::MAX,
        ..MISSING
    }
}

impl From<Attr> for FileAttr {
    fn from(attr: Attr) -> Self {
        let Attr {
            size,
            uid,
            gid,
            atime,
            mtime,
            ctime,
            ..
        } = attr;
        let ino = INodeNo(attr.ino.0);
        let kind = file_type(attr.kind);
        let perm = attr.permissions;
        // Fewer blocks than the size would have `cp` and `tar` search the file for holes.
        let blocks = size.div_ceil(512);
        Self {
            ino,
            size,
            blocks,
            atime,
            mtime,
            ctime,
            kind,
            perm,
            uid,
            gid,
            ..MISSING
        }
    }
}

fn file_type(kind: Kind) -> FileType {
    match kind {
        Kind::File | Kind::Special => FileType::RegularFile,
        Kind::Directory => FileType::Directory,
        Kind::Symlink => FileType::Symlink,
    }
}
