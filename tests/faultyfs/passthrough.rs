//! Passing requests on to the backing directory, once their faults have been suffered.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime};

use fuser::*;
use parking_lot::Mutex;

use crate::faults::Faults;

const NO_CACHE: &Duration = &Duration::ZERO;

pub struct Passthrough {
    backing: PathBuf,
    faults: Faults,
    /// The path of each node. A node's number is one more than its place.
    nodes: Mutex<Vec<PathBuf>>,
    places: Mutex<HashMap<PathBuf, usize>>,
    files: Mutex<HashMap<FileHandle, Arc<File>>>,
    counter: AtomicU64,
}

/// Sends the error, or gives the value.
macro_rules! or_reply {
    ($reply:ident, $result:expr) => {
        match $result {
            Ok(value) => value,
            Err(error) => return $reply.error(Errno::from(error)),
        }
    };
}

impl Passthrough {
    pub fn new(backing: PathBuf, faults: Faults) -> Self {
        let nodes = Mutex::new(vec![PathBuf::new()]);
        let places = Mutex::new(HashMap::from([(PathBuf::new(), 0)]));
        Self {
            backing,
            faults,
            nodes,
            places,
            files: Mutex::default(),
            counter: AtomicU64::new(1 << 32),
        }
    }

    fn path(&self, ino: INodeNo) -> PathBuf {
        self.nodes.lock()[ino.0 as usize - 1].clone()
    }

    /// The backing path, after the faults of `request`.
    fn reach(&self, request: &str, path: &Path) -> io::Result<PathBuf> {
        self.faults
            .suffer(request, path)
            .map(|()| self.backing.join(path))
    }

    fn describe(&self, request: &str, path: &Path) -> io::Result<FileAttr> {
        let attr = FileAttr::try_from(&self.reach(request, path)?.symlink_metadata()?)?;
        let place = *self
            .places
            .lock()
            .entry(path.to_owned())
            .or_insert_with(|| {
                let mut nodes = self.nodes.lock();
                nodes.push(path.to_owned());
                nodes.len() - 1
            });
        Ok(FileAttr {
            ino: INodeNo(place as u64 + 1),
            ..attr
        })
    }

    fn keep(&self, file: File) -> FileHandle {
        let handle = FileHandle(self.counter.fetch_add(1, Ordering::Relaxed));
        self.files.lock().insert(handle, Arc::new(file));
        handle
    }

    fn file(&self, request: &str, ino: INodeNo, handle: FileHandle) -> io::Result<Arc<File>> {
        self.faults.suffer(request, &self.path(ino))?;
        Ok(Arc::clone(&self.files.lock()[&handle]))
    }
}

impl Filesystem for Passthrough {
    fn init(&mut self, _: &Request, config: &mut KernelConfig) -> io::Result<()> {
        config
            .add_capabilities(InitFlags::FUSE_PARALLEL_DIROPS)
            .unwrap();
        config.set_max_background(1024).unwrap();
        Ok(())
    }

    fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
        let attr = or_reply!(
            reply,
            self.describe("lookup", &self.path(parent).join(name))
        );
        reply.entry(NO_CACHE, &attr, Generation(0));
    }

    fn getattr(&self, _: &Request, ino: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        let mut attr = or_reply!(reply, self.describe("getattr", &self.path(ino)));
        if self
            .faults
            .find("renumber", "getattr", &self.path(ino))
            .is_some()
        {
            attr.ino = INodeNo(self.counter.fetch_add(1, Ordering::Relaxed));
        }
        reply.attr(NO_CACHE, &attr);
    }

    #[rustfmt::skip]
    fn setattr(
        &self, request: &Request, ino: INodeNo, mode: Option<u32>, _: Option<u32>, _: Option<u32>,
        _: Option<u64>, _: Option<TimeOrNow>, _: Option<TimeOrNow>, _: Option<SystemTime>,
        _: Option<FileHandle>, _: Option<SystemTime>, _: Option<SystemTime>, _: Option<SystemTime>,
        _: Option<BsdFileFlags>, _: bool, reply: ReplyAttr,
    ) {
        if let Some(mode) = mode {
            let path = self.backing.join(self.path(ino));
            or_reply!(reply, fs::set_permissions(path, Permissions::from_mode(mode)));
        }
        self.getattr(request, ino, None, reply);
    }

    fn readdir(
        &self,
        _: &Request,
        ino: INodeNo,
        _: FileHandle,
        position: u64,
        mut reply: ReplyDirectory,
    ) {
        let entries = or_reply!(
            reply,
            self.reach("readdir", &self.path(ino))
                .and_then(fs::read_dir)
        );
        for (entry, next) in entries.flatten().zip(1..).skip(position as usize) {
            let kind = entry.file_type().ok().and_then(FileType::from_std).unwrap();
            if reply.add(INodeNo(u32::MAX.into()), next, kind, entry.file_name()) {
                break;
            }
        }
        reply.ok();
    }

    fn open(&self, _: &Request, ino: INodeNo, _: OpenFlags, _: bool, reply: ReplyOpen) {
        let file = or_reply!(
            reply,
            self.reach("open", &self.path(ino)).and_then(File::open)
        );
        reply.opened(self.keep(file), FopenFlags::empty());
    }

    #[rustfmt::skip]
    fn create(
        &self, _: &Request, parent: INodeNo, name: &OsStr, mode: u32, _: u32, _: i32, _: bool,
        _: Owner, reply: ReplyCreate,
    ) {
        let path = self.path(parent).join(name);
        let file = File::options().write(true).create_new(true).mode(mode).open(self.backing.join(&path));
        let file = or_reply!(reply, file);
        let attr = or_reply!(reply, self.describe("create", &path));
        reply.created(NO_CACHE, &attr, Generation(0), self.keep(file), FopenFlags::empty());
    }

    #[rustfmt::skip]
    fn read(
        &self, _: &Request, ino: INodeNo, handle: FileHandle, offset: u64, size: u32, _: OpenFlags,
        _: Option<LockOwner>, reply: ReplyData,
    ) {
        let file = or_reply!(reply, self.file("read", ino, handle));
        let mut bytes = vec![0; size as usize];
        let len = or_reply!(reply, file.read_at(&mut bytes, offset));
        reply.data(&bytes[..len]);
    }

    #[rustfmt::skip]
    fn write(
        &self, _: &Request, ino: INodeNo, handle: FileHandle, offset: u64, bytes: &[u8],
        _: WriteFlags, _: OpenFlags, _: Option<LockOwner>, reply: ReplyWrite,
    ) {
        or_reply!(reply, self.file("write", ino, handle).and_then(|file| file.write_all_at(bytes, offset)));
        reply.written(bytes.len() as u32);
    }

    fn flush(
        &self,
        _: &Request,
        ino: INodeNo,
        handle: FileHandle,
        _: LockOwner,
        reply: ReplyEmpty,
    ) {
        or_reply!(reply, self.file("close", ino, handle));
        reply.ok();
    }

    #[rustfmt::skip]
    fn release(
        &self, _: &Request, _: INodeNo, handle: FileHandle, _: OpenFlags, _: Option<LockOwner>,
        _: bool, reply: ReplyEmpty,
    ) {
        self.files.lock().remove(&handle);
        reply.ok();
    }

    fn unlink(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEmpty) {
        or_reply!(
            reply,
            self.reach("unlink", &self.path(parent).join(name))
                .and_then(fs::remove_file)
        );
        reply.ok();
    }

    #[rustfmt::skip]
    fn rename(
        &self, _: &Request, parent: INodeNo, name: &OsStr, new_parent: INodeNo, new_name: &OsStr,
        flags: RenameFlags, _: Option<Owner>, reply: ReplyEmpty,
    ) {
        if !flags.is_empty() {
            return reply.error(Errno::EINVAL);
        }
        let [from, to] = [(parent, name), (new_parent, new_name)].map(|(dir, name)| self.path(dir).join(name));
        or_reply!(reply, fs::rename(self.backing.join(from), self.backing.join(to)));
        reply.ok();
    }

    fn statfs(&self, _: &Request, _: INodeNo, reply: ReplyStatfs) {
        reply.error(Errno::ENOSYS);
    }
}
