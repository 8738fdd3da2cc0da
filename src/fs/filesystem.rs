//! The requests that a filesystem answers, in terms of inodes.

use std::ffi::OsStr;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io;
use std::sync::Arc;

use log::Level;
use parking_lot::Mutex;
use rustix::fs::{Access, StatVfs};
use rustix::io::Errno;

use super::attr::Attr;
use super::catalog::Catalog;
use super::config::Config;
use super::failure::{Failure, FaultLog, Result};
use super::handles::{Handle, Handles};
use super::inodes::{Ino, Inode, InodeMap};
use super::listing::{DOTS, END_OF_FOLDER, Item, Listed, Snapshot, folder_items};
use super::namespace::{Entry, Namespace};
use super::node::{Node, Slot};
use super::open_file::{Backed, OpenFile};
use crate::allocator;
use crate::error::Error;
use crate::source::{Kind, LazyFile, Stat, Tree};
use crate::view::{Document, Member, Store};

/// Readable in the root, but not listed.
pub(crate) const STATS_NAME: &str = ".bitmapfs-stats";

/// Up to this many bytes, converting a file costs less than the request to read it.
const SMALL_FILE: u64 = 16 << 10;

/// Whether an answer is worth encoding a compressed view for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    Exact,
    HeadersOnly,
}

pub(crate) struct Filesystem {
    config: Config,
    catalog: Catalog,
    store: Store,
    inodes: InodeMap,
    /// The source directory as it was last seen, so that the mount point outlasts it.
    root: Mutex<Stat>,
    listings: Handles<Mutex<Snapshot>>,
    files: Handles<OpenFile>,
    faults: FaultLog,
}

impl Filesystem {
    pub fn new(tree: Tree, config: Config) -> io::Result<Self> {
        let (root, stat) = tree.root_dir()?;
        Ok(Self {
            config,
            catalog: Catalog::new(tree, config),
            store: Store::new(config.cache_size),
            inodes: InodeMap::new(root),
            root: Mutex::new(stat),
            listings: Handles::new(),
            files: Handles::new(),
            faults: FaultLog::new(),
        })
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Two numbers for what a request may have to wait for: one that all requests about a file have
    /// in common, and one for its directory. A lookup gives the `name` that it is for.
    pub fn subject(&self, ino: Ino, name: Option<&OsStr>) -> (u64, u64) {
        let Some((inode, _)) = self.inodes.get(ino) else { return (ino.node_number(), 0) };
        (subject(ino, &inode, name), Arc::as_ptr(inode.node.dir()).addr() as u64)
    }

    /// Finds `name` in `parent`. A success counts as one lookup, to be forgotten later.
    pub fn lookup(&self, parent: Ino, name: &OsStr) -> Result<Attr> {
        let is_stats = parent == Ino::ROOT && name == STATS_NAME;
        let found = self.with_inode(parent, Some(name), |inode, slot| {
            let entry = match &inode.node {
                Node::Directory(dir) => {
                    self.namespace().find_in_directory(&self.tree().open_dir(dir)?, name)?
                }
                Node::Folder(place, gate) => {
                    self.namespace().folder(place, *gate, slot.image)?.find(name)
                }
                _ => return Err(Errno::NOTDIR.into()),
            };
            self.hold(&entry.ok_or(Errno::NOENT)?, parent, Effort::Exact)
        });
        found.or_else(|failure| if is_stats { self.getattr(Ino::STATS) } else { Err(failure) })
    }

    pub fn forget(&self, ino: Ino, lookups: u64) {
        if self.inodes.forget(ino, lookups) {
            // The crawl's documents lie among its nodes in the heap, and would pin all those pages.
            self.catalog.keep_newest(self.inodes.len());
            allocator::trim();
        }
    }

    pub fn getattr(&self, ino: Ino) -> Result<Attr> {
        if ino == Ino::STATS {
            let unsized_file =
                Attr::plain(ino, &self.root.lock(), &self.config).into_made_file(None);
            return Ok(Attr {
                size: self.statistics().len() as u64,
                permissions: 0o444,
                ..unsized_file
            });
        }
        self.with_inode(ino, None, |inode, slot| {
            let stat = match &inode.node {
                Node::Directory(_) if ino == Ino::ROOT => self.refresh_root(),
                Node::Directory(dir) => self.tree().stat_dir(dir)?,
                Node::Folder(place, gate) => {
                    self.namespace().folder(place, *gate, slot.image)?.stat
                }
                Node::File(_, stat) | Node::Symlink(_, stat, _) => *stat,
            };
            self.attr(ino, inode, slot, &stat, None, Effort::Exact)
        })
    }

    /// Whether the user that we run as may do all of `wanted`. The kernel refuses writing by itself.
    pub fn access(&self, ino: Ino, wanted: Access) -> Result<()> {
        let is_executable = |attr: Attr| attr.permissions & 0o111 != 0;
        if wanted.contains(Access::EXEC_OK)
            && self.getattr(ino).is_ok_and(|attr| attr.kind == Kind::File && !is_executable(attr))
        {
            return Err(Errno::ACCESS.into());
        }
        if ino == Ino::STATS || wanted == Access::EXISTS {
            return Ok(());
        }
        self.with_inode(ino, None, |inode, _| {
            let (name, wanted) = match &inode.node {
                Node::Directory(_) => (OsStr::new("."), wanted),
                // To search a folder, or to run a program, is to read the source.
                Node::Folder(place, _) | Node::File(place, _) => (&*place.name, Access::READ_OK),
                Node::Symlink(..) => return Ok(()),
            };
            Ok(self.tree().open_dir(inode.node.dir())?.check_access(name, wanted)?)
        })
    }

    pub fn readlink(&self, ino: Ino) -> Result<Arc<OsStr>> {
        self.with_inode(ino, None, |inode, _| match &inode.node {
            Node::Symlink(.., target) => Ok(Arc::clone(target)),
            _ => Err(Errno::INVAL.into()),
        })
    }

    /// The source's figures, if it has any and is there.
    pub fn statfs(&self) -> Option<StatVfs> {
        self.tree().statfs().ok()
    }

    pub fn opendir(&self, ino: Ino) -> Result<Handle> {
        self.with_inode(ino, None, |inode, _| match inode.node {
            Node::Directory(_) => Ok(self.listings.insert(Mutex::default())),
            Node::Folder(..) => Ok(Handle::NONE),
            _ => Err(Errno::NOTDIR.into()),
        })
    }

    /// Offers entries from `position`, up to `room` of them and the dots, until `take` declines one.
    pub fn readdir(
        &self,
        (ino, handle): (Ino, Handle),
        position: u64,
        room: usize,
        mut take: impl FnMut(Listed) -> bool,
    ) -> Result<()> {
        self.with_inode(ino, None, |inode, slot| {
            let items = match &inode.node {
                Node::Directory(dir) => {
                    let snapshot = self.listings.get(handle).ok_or(Errno::BADF)?;
                    let dir = self.tree().open_dir(dir)?;
                    snapshot.lock().items(self.namespace(), &dir, position, room)?
                }
                Node::Folder(..) if position == END_OF_FOLDER => Vec::new(),
                Node::Folder(place, gate) => folder_items(
                    &self.namespace().folder(place, *gate, slot.image)?,
                    position,
                    room,
                ),
                _ => return Err(Errno::NOTDIR.into()),
            };
            let parent = if slot.image > 0 { ino.with_slot(Slot::ITSELF) } else { inode.parent };
            let dots = [(".", ino, 1), ("..", parent, DOTS)].map(|(name, ino, next)| Listed {
                name: name.as_ref(),
                ino,
                kind: Kind::Directory,
                attr: None,
                next,
            });
            let _ = dots.into_iter().filter(|dot| dot.next > position).all(&mut take)
                && items.iter().all(|(item, next)| self.offer(item, ino, *next, &mut take));
            Ok(())
        })
    }

    pub fn releasedir(&self, handle: Handle) {
        self.listings.remove(handle);
    }

    /// Fails with `ESTALE` if the source has changed. The kernel then looks the name up again, so
    /// a program that opens a file gets its current version even within `--ttl`.
    ///
    /// The first open of a small source may hand the file's whole content to `preload`, which saves
    /// a request. No other open of that source has been answered by then, so no read is under way.
    pub fn open(&self, ino: Ino, preload: impl FnOnce(&[u8])) -> Result<Handle> {
        if ino == Ino::STATS {
            return Ok(self.files.insert(OpenFile::Made(Arc::new(self.statistics().into()))));
        }
        self.with_inode(ino, None, |inode, slot| {
            let Node::File(place, stat) = &inode.node else { return Err(Errno::ISDIR.into()) };
            let (place, version) = (place.clone(), stat.version);
            let file = self.tree().open_version(&place, &version)?.keep();
            let document = match slot.member {
                None | Some(Member::Original) => None,
                Some(_) => Some(self.catalog.document(&place, &version, Some(&file))?),
            };
            let size = self.attr(ino, inode, slot, stat, document.as_ref(), Effort::Exact)?.size;
            inode.note_size(slot, size);
            let file = (self.files.len() < self.config.descriptors).then_some(file);
            let open = OpenFile::Backed(Box::new(Backed { place, version, file, slot, document }));
            inode.first_open.call_once_force(|_| {
                if size > 0 && size.max(version.size) <= SMALL_FILE {
                    let mut content = vec![0; size as usize];
                    // If this fails so will the read, which is the place to say so.
                    if self.read_open(ino, inode, &open, 0, &mut content).is_ok() {
                        preload(&content);
                    }
                }
            });
            Ok(self.files.insert(open))
        })
    }

    /// Fills `buf` from `offset`, and returns how many bytes that took.
    pub fn read(&self, (ino, handle): (Ino, Handle), offset: u64, buf: &mut [u8]) -> Result<usize> {
        let open = self.files.get(handle).ok_or(Errno::BADF)?;
        self.with_inode(ino, None, |inode, _| self.read_open(ino, inode, &open, offset, buf))
    }

    pub fn release(&self, handle: Handle) {
        self.files.remove(handle);
    }

    fn tree(&self) -> &Tree {
        &self.catalog.tree
    }

    fn namespace(&self) -> Namespace<'_> {
        Namespace { catalog: &self.catalog, config: &self.config, store: &self.store }
    }

    /// Runs a request about `ino`, or about `name` in it. This is the edge, where a failure is
    /// logged, unless it is that of the whole source and has had its line.
    fn with_inode<T>(
        &self,
        ino: Ino,
        name: Option<&OsStr>,
        request: impl FnOnce(&Inode, Slot) -> Result<T>,
    ) -> Result<T> {
        let (inode, slot) = self.inodes.get(ino).ok_or(Errno::STALE)?;
        request(&inode, slot).inspect_err(|Failure { cause, .. }| {
            if let Some(cause) = cause.as_ref().filter(|_| self.tree().is_present()) {
                let mut path = inode.node.path();
                path.extend(name.filter(|_| matches!(inode.node, Node::Directory(_))));
                self.faults.report(Level::Error, subject(ino, &inode, name), &path, cause);
            }
        })
    }

    fn refresh_root(&self) -> Stat {
        match self.tree().root_dir() {
            Ok((dir, stat)) => {
                self.inodes.set_root(dir);
                *self.root.lock() = stat;
            }
            Err(_) => _ = self.tree().is_present(),
        }
        *self.root.lock()
    }

    /// Counts a lookup of `entry`, and describes it.
    fn hold(&self, entry: &Entry, parent: Ino, effort: Effort) -> Result<Attr> {
        let (ino, inode) = self.inodes.hold(&entry.node, entry.slot, parent);
        self.attr(ino, &inode, entry.slot, &entry.stat, entry.document.as_ref(), effort)
            .inspect_err(|_| self.forget(ino, 1))
    }

    /// Offers one item of a listing, and returns whether there is room for more.
    fn offer(&self, item: &Item, dir: Ino, next: u64, take: impl FnOnce(Listed) -> bool) -> bool {
        let (name, kind, attr) = match item {
            Item::Name(name, kind) => (name, *kind, None),
            Item::Entry(entry) => match self.hold(entry, dir, Effort::HeadersOnly) {
                Ok(attr) => (&entry.name, attr.kind, Some(attr)),
                Err(Failure { errno: Errno::NOENT, .. }) => return true,
                Err(_) => (&entry.name, Kind::File, None),
            },
        };
        let ino = attr.map_or(Ino::placeholder(next), |attr| attr.ino);
        let taken = take(Listed { name, ino, kind, attr, next });
        if !taken {
            self.forget(ino, 1);
        }
        taken
    }

    /// `stat` and `document` are those of the source; the document is found if it is not given.
    fn attr(
        &self,
        ino: Ino,
        inode: &Inode,
        slot: Slot,
        stat: &Stat,
        document: Option<&Arc<Document>>,
        effort: Effort,
    ) -> Result<Attr> {
        let plain = Attr::plain(ino, stat, &self.config);
        let (place, member) = match (&inode.node, slot.member) {
            (Node::File(place, _), Some(member)) => (place, member),
            (Node::Folder(..), _) => return Ok(plain.into_folder()),
            (Node::Symlink(.., target), _) => {
                return Ok(Attr { size: target.len() as u64, ..plain });
            }
            _ => return Ok(plain),
        };
        if let Some(size) =
            inode.known_size(slot).or((member == Member::Original).then_some(plain.size))
        {
            return Ok(plain.into_made_file(Some(size)));
        }
        let document = document
            .cloned()
            .map_or_else(|| self.catalog.document(place, &stat.version, None), Ok)?;
        let source = LazyFile::new(self.tree(), place, &stat.version);
        // A view that cannot hold the image is left out.
        let mut view =
            document.view(slot.image, member, &source, &self.store).map_err(|_| Errno::NOENT)?;
        if view.is_compressed() && effort == Effort::HeadersOnly {
            return Ok(plain.into_made_file(None));
        }
        let size = match view.size() {
            // Damage fails the read and not the listing. Any size but zero lets a read be tried.
            Err(Error::Damaged(_)) => plain.size,
            size => size?,
        };
        if view.is_compressed() {
            inode.note_size(slot, size);
        }
        Ok(plain.into_made_file(Some(size)))
    }

    fn read_open(
        &self,
        ino: Ino,
        inode: &Inode,
        open: &OpenFile,
        offset: u64,
        buf: &mut [u8],
    ) -> Result<usize> {
        let len = open.read(self.tree(), &self.store, offset, buf)?;
        if let Some(damage) = open.salvaged() {
            let cause = format!("{damage} (salvaged)");
            self.faults.report(Level::Warn, ino.node_number(), &inode.node.path(), &cause);
        }
        Ok(len)
    }

    fn statistics(&self) -> String {
        let usage = self.store.usage();
        let figures = [
            ("cache_size", usage.budget as u64),
            ("cache_bytes", usage.bytes as u64),
            ("hits", usage.hits),
            ("misses", usage.misses),
            ("evictions", usage.evictions),
            ("decodes", self.store.decodes()),
            ("live_inodes", self.inodes.len() as u64),
        ];
        figures.map(|(key, value)| format!("{key}: {value}\n")).concat()
    }
}

/// A number that all requests about one source file have in common.
fn subject(ino: Ino, inode: &Inode, name: Option<&OsStr>) -> u64 {
    match (&inode.node, name) {
        (Node::Directory(_), Some(name)) => {
            BuildHasherDefault::<DefaultHasher>::new().hash_one((ino, name))
        }
        _ => ino.node_number(),
    }
}
