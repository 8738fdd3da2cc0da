//! The adapter between `fuser` and [`Filesystem`]. It only translates.
//!
//! The mount is read-only, so the kernel answers every write with `EROFS` by itself. What is not
//! handled here gets `ENOSYS`, after which the kernel stops asking.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::io;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime};

use fuser::{
    FileAttr, FileHandle, FileType, FopenFlags, Generation, INodeNo, InitFlags, KernelConfig,
    LockOwner, Notifier, OpenFlags, ReplyAttr, ReplyData, ReplyDirectory, ReplyDirectoryPlus,
    ReplyEmpty, ReplyEntry, ReplyOpen, ReplyStatfs, Request,
};
use rustix::io::Errno;

use super::Filesystem;
use super::attr::Attr;
use super::crew::Crew;
use super::failure::Failure;
use super::handles::Handle;
use super::inodes::Ino;
use super::lanes::{Lanes, contain};
use super::stat::Kind;
use crate::view::names::NAME_MAX;

/// Most workers sleep on I/O or wait for requests, so their number is not tied to the cores.
pub(crate) const WORKERS: usize = 16;
const WORKERS_A_FILE: usize = 3;
/// The largest read that the kernel is to send.
const LARGEST_READ: u32 = 1 << 20;
/// Read-ahead requests in flight. The kernel holds back all others once there are this many.
const MAX_BACKGROUND: u16 = 256;

const GENERATION: Generation = Generation(0);

pub(crate) struct Adapter {
    fs: Arc<Filesystem>,
    ttl: Duration,
    crew: Crew,
    lanes: Lanes,
    notifier: Arc<OnceLock<Notifier>>,
}

impl Adapter {
    pub fn new(fs: Filesystem, ttl: Duration) -> Self {
        // Half of the cores are left to the programs that read.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            fs: Arc::new(fs),
            ttl,
            crew: Crew::new(WORKERS, cores / 2),
            lanes: Lanes::new(WORKERS_A_FILE),
            notifier: Arc::default(),
        }
    }

    /// Where to put the session's notifier, which exists only once the session owns the adapter.
    pub fn notifier(&self) -> Arc<OnceLock<Notifier>> {
        Arc::clone(&self.notifier)
    }

    /// Runs a request that may be slow in the lane of the file that it is about.
    fn in_lane(&self, lane: u64, request: impl FnOnce(&Filesystem) + Send + 'static) {
        let fs = Arc::clone(&self.fs);
        self.crew.work(|| self.lanes.run(lane, move || request(&fs)));
    }

    fn at_once(&self, request: impl FnOnce()) {
        self.crew.work(|| contain(request));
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
        let lane = self.fs.lookup_lane(Ino(parent.0), name);
        let (name, ttl) = (name.to_owned(), self.ttl);
        self.in_lane(lane, move |fs| match fs.lookup(Ino(parent.0), &name) {
            Ok(attr) => reply.entry(&attr.ttl(ttl), &attr.into(), GENERATION),
            Err(Failure { errno: Errno::NOENT, .. }) => reply.entry(&ttl, &MISSING, GENERATION),
            Err(failure) => reply.error(failure.into()),
        });
    }

    fn forget(&self, _: &Request, ino: INodeNo, lookups: u64) {
        contain(|| self.fs.forget(Ino(ino.0), lookups));
    }

    fn getattr(&self, _: &Request, ino: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        let (ino, ttl) = (Ino(ino.0), self.ttl);
        self.in_lane(ino.node_number(), move |fs| match fs.getattr(ino) {
            Ok(attr) => reply.attr(&attr.ttl(ttl), &attr.into()),
            Err(failure) => reply.error(failure.into()),
        });
    }

    fn readlink(&self, _: &Request, ino: INodeNo, reply: ReplyData) {
        self.at_once(|| match self.fs.readlink(Ino(ino.0)) {
            Ok(target) => reply.data(&target),
            Err(failure) => reply.error(failure.into()),
        });
    }

    fn open(&self, _: &Request, ino: INodeNo, _: OpenFlags, _: bool, reply: ReplyOpen) {
        // An inode's bytes never change, except for those of the statistics.
        let caching = if Ino(ino.0) == Ino::STATS {
            FopenFlags::FOPEN_DIRECT_IO
        } else {
            FopenFlags::FOPEN_KEEP_CACHE
        };
        let notifier = self.notifier();
        self.in_lane(Ino(ino.0).node_number(), move |fs| {
            // If the kernel does not take the bytes now, it asks for them.
            let preload = |content: &[u8]| {
                drop(notifier.get().map(|notifier| notifier.store(ino, 0, content)))
            };
            match fs.open(Ino(ino.0), preload) {
                Ok(handle) => {
                    reply.opened(FileHandle(handle.0), caching | FopenFlags::FOPEN_NOFLUSH)
                }
                Err(failure) => reply.error(failure.into()),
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
        let (ino, size) = (Ino(ino.0), size as usize);
        self.in_lane(ino.node_number(), move |fs| {
            BUFFER.with_borrow_mut(|buffer| {
                buffer.resize(size.max(buffer.len()), 0);
                match fs.read(ino, Handle(handle.0), offset, &mut buffer[..size]) {
                    Ok(len) => reply.data(&buffer[..len]),
                    Err(failure) => reply.error(failure.into()),
                }
            });
        });
    }

    fn release(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        _: OpenFlags,
        _: Option<LockOwner>,
        _: bool,
        reply: ReplyEmpty,
    ) {
        self.fs.release(Handle(handle.0));
        reply.ok();
    }

    // Without this the kernel would keep a listing until the directory's mtime changes, and miss a
    // file that becomes a bitmap.
    fn opendir(&self, _: &Request, ino: INodeNo, _: OpenFlags, reply: ReplyOpen) {
        self.at_once(|| match self.fs.opendir(Ino(ino.0)) {
            Ok(handle) => reply.opened(FileHandle(handle.0), FopenFlags::empty()),
            Err(failure) => reply.error(failure.into()),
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
        let (ino, ttl) = (Ino(ino.0), self.ttl);
        self.in_lane(ino.node_number(), move |fs| {
            let listed = fs.readdir(ino, Handle(handle.0), position, |entry| {
                let attr = entry.attr.into();
                !reply.add(
                    INodeNo(entry.attr.ino.0),
                    entry.next,
                    entry.name,
                    &entry.attr.ttl(ttl),
                    &attr,
                    GENERATION,
                )
            });
            match listed {
                Ok(()) => reply.ok(),
                Err(failure) => reply.error(failure.into()),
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
        self.in_lane(Ino(ino.0).node_number(), move |fs| {
            let listed = fs.readdir(Ino(ino.0), Handle(handle.0), position, |entry| {
                let taken = !reply.add(
                    INodeNo(entry.attr.ino.0),
                    entry.next,
                    entry.attr.kind.into(),
                    entry.name,
                );
                if taken && entry.name != "." && entry.name != ".." {
                    fs.forget(entry.attr.ino, 1);
                }
                taken
            });
            match listed {
                Ok(()) => reply.ok(),
                Err(failure) => reply.error(failure.into()),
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
        self.fs.releasedir(Handle(handle.0));
        reply.ok();
    }

    fn statfs(&self, _: &Request, _: INodeNo, reply: ReplyStatfs) {
        match self.fs.statfs() {
            Ok(s) => reply.statfs(
                s.f_blocks,
                s.f_bfree,
                s.f_bavail,
                s.f_files,
                s.f_ffree,
                s.f_bsize as u32,
                NAME_MAX as u32,
                s.f_frsize as u32,
            ),
            Err(failure) => reply.error(failure.into()),
        }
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

impl Attr {
    fn ttl(&self, usual: Duration) -> Duration {
        if self.provisional { Duration::ZERO } else { usual }
    }
}

impl From<Attr> for FileAttr {
    fn from(attr: Attr) -> Self {
        let Attr { size, uid, gid, atime, mtime, ctime, .. } = attr;
        let (ino, kind, perm) = (INodeNo(attr.ino.0), attr.kind.into(), attr.permissions);
        // Fewer blocks than the size would have `cp` and `tar` search the file for holes.
        Self {
            ino,
            size,
            blocks: size.div_ceil(512),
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

impl From<Kind> for FileType {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::File => Self::RegularFile,
            Kind::Directory => Self::Directory,
            Kind::Symlink => Self::Symlink,
        }
    }
}

/// This is the edge, where a failure is logged.
impl From<Failure> for fuser::Errno {
    fn from(failure: Failure) -> Self {
        if let Some(report) = failure.report {
            log::error!("{report}");
        }
        Self::from_i32(failure.errno.raw_os_error())
    }
}
