//! The requests that a filesystem answers, in terms of inodes.

use std::ffi::OsStr;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use log::Level;
use parking_lot::Mutex;
use rustix::fs::{Access, StatVfs};
use rustix::io::Errno;

use super::attr::{Attr, Effort};
use super::config::Config;
use super::entry::Entry;
use super::failure::{Failure, Result};
use super::gallery::Pages;
use super::handles::{Handle, Handles};
use super::inodes::{Ino, InodeMap, InodeRef};
use super::items::ListingItem;
use super::listing::{DOTS, END_OF_FOLDER, Listed, OpenListing, folder_items};
use super::lookup::{self, Meaning};
use super::namespace::Namespace;
use super::node::Node;
use super::open_file::OpenFile;
use super::path_options::PathOptions;
use super::services::Services;
use super::shared_listings::SharedListings;
use crate::allocator;
use crate::settings::{self, Settings};
use crate::source::{Kind, Stat, Tree};

/// Readable in the root, but not listed.
pub(crate) const STATS_NAME: &str = ".bitmapfs-stats";

/// The keys by which the pool limits requests for one file and for one directory.
#[derive(Clone, Copy)]
pub(crate) struct RequestKeys {
    pub file: u64,
    pub directory: u64,
}

pub(crate) struct Filesystem {
    services: Arc<Services>,
    pages: Pages,
    inodes: InodeMap,
    /// The source directory as it was last seen, so that the mount point outlasts it.
    root: Mutex<Stat>,
    listings: Handles<Mutex<OpenListing>>,
    shared_listings: SharedListings,
    files: Handles<OpenFile>,
}

impl Filesystem {
    pub fn new(tree: Tree, config: Config, settings: Settings) -> io::Result<Self> {
        let (root, stat) = tree.root_dir()?;
        Ok(Self {
            services: Arc::new(Services::new(tree, config, settings.style.options)),
            pages: Pages::new(),
            inodes: InodeMap::new(root, Arc::new(PathOptions::of_mount(settings))),
            root: Mutex::new(stat),
            listings: Handles::new(),
            shared_listings: SharedListings::default(),
            files: Handles::new(),
        })
    }

    pub fn config(&self) -> &Config {
        &self.services.config
    }

    /// For a request about `ino`. A lookup gives the `name` that it is for.
    pub fn request_keys(&self, ino: Ino, name: Option<&OsStr>) -> RequestKeys {
        let Some(inode) = self.inodes.get(ino) else {
            return RequestKeys {
                file: ino.node_number(),
                directory: 0,
            };
        };
        let (dir, _) = inode.node().location();
        RequestKeys {
            file: inode.file_key(name),
            directory: Arc::as_ptr(dir).addr() as u64,
        }
    }

    /// For a listing. All listings of a directory may wait for one file in it, so they count as
    /// requests for one file, and leave room for others such as the directory's `stat`.
    pub fn listing_keys(&self, ino: Ino, handle: Handle) -> RequestKeys {
        let mut keys = self.request_keys(ino, Some(".".as_ref()));
        let has_deadline = self
            .inodes
            .get(ino)
            .is_some_and(|inode| inode.path_options().settings.pictures_only);
        if has_deadline {
            // It must not queue behind the others.
            keys.file = keys.file.wrapping_add(handle.0);
        }
        keys
    }

    /// Finds `name` in `parent`. A success counts as one lookup, to be forgotten later.
    pub fn lookup(&self, parent: Ino, name: &OsStr) -> Result<Attr> {
        let is_stats = parent == Ino::ROOT && name == STATS_NAME;
        let attempt = || {
            self.with_inode(parent, Some(name), |inode| {
                match lookup::find(self.namespace(inode), &self.pages, inode, name)? {
                    Meaning::Entry(entry) => self.hold(&entry, inode, Effort::Exact),
                    Meaning::Options(path_options) => self.hold_with_options(inode, &path_options),
                    Meaning::Help => self.getattr(Ino::HELP),
                }
            })
        };
        let found = match attempt() {
            // If the file was replaced meanwhile, it now counts as changing and will be held.
            Err(Failure {
                errno: Errno::STALE,
                ..
            }) => attempt(),
            found => found,
        };
        found.or_else(|failure| {
            if is_stats {
                self.getattr(Ino::STATS)
            } else {
                Err(failure)
            }
        })
    }

    pub fn forget(&self, ino: Ino, lookups: u64) {
        if self.inodes.forget(ino, lookups) {
            // The crawl's documents lie among its nodes in the heap, and would pin all those pages.
            self.services.catalog.keep_newest(self.inodes.len());
            allocator::trim();
        }
    }

    pub fn getattr(&self, ino: Ino) -> Result<Attr> {
        if let Some(text) = self.own_text(ino) {
            let file = Attr::plain(ino, &self.root.lock(), self.config()).into_made_file(None);
            return Ok(Attr {
                size: text.len() as u64,
                permissions: 0o444,
                ..file
            });
        }
        self.with_inode(ino, None, |inode| {
            let stat = match inode.node() {
                Node::Directory(_) if ino == Ino::ROOT => self.refresh_root(),
                Node::Directory(dir) | Node::UnlistedDirectory(dir, ..) => {
                    self.tree().stat_dir(dir)?
                }
                Node::Folder(id) => self.namespace(inode).folder(id, inode.slot.image)?.stat,
                Node::File(_, stat) | Node::Symlink(_, stat, _) | Node::Page(_, stat) => *stat,
            };
            Attr::of(inode, &stat, None, Effort::Exact, self.namespace(inode))
        })
    }

    /// Whether the user that we run as may do all of `wanted`. The kernel refuses writing by itself.
    pub fn access(&self, ino: Ino, wanted: Access) -> Result<()> {
        let cannot_run = |attr: Attr| attr.kind == Kind::File && attr.permissions & 0o111 == 0;
        if wanted.contains(Access::EXEC_OK) && self.getattr(ino).is_ok_and(cannot_run) {
            return Err(Errno::ACCESS.into());
        }
        if [Ino::STATS, Ino::HELP].contains(&ino) || wanted == Access::EXISTS {
            return Ok(());
        }
        self.with_inode(ino, None, |inode| {
            let (dir, name) = inode.node().location();
            let (name, wanted) = match inode.node() {
                Node::Symlink(..) => return Ok(()),
                Node::UnlistedDirectory(..) if wanted.contains(Access::READ_OK) => {
                    return Err(Errno::ACCESS.into());
                }
                // To search a folder, or to run a program, is to read the source.
                _ => name.map_or((OsStr::new("."), wanted), |name| (name, Access::READ_OK)),
            };
            Ok(self.tree().open_dir(dir)?.check_access(name, wanted)?)
        })
    }

    pub fn readlink(&self, ino: Ino) -> Result<Arc<OsStr>> {
        self.with_inode(ino, None, |inode| match inode.node() {
            Node::Symlink(.., target) => Ok(Arc::clone(target)),
            _ => Err(Errno::INVAL.into()),
        })
    }

    /// The source's figures, if it has any and is there.
    pub fn statfs(&self) -> Option<StatVfs> {
        self.tree().statfs().ok()
    }

    pub fn opendir(&self, ino: Ino) -> Result<Handle> {
        self.with_inode(ino, None, |inode| match inode.node() {
            Node::Directory(_) => Ok(self.listings.insert(Mutex::default())),
            Node::Folder(..) => Ok(Handle::NONE),
            Node::UnlistedDirectory(..) => Err(Errno::ACCESS.into()),
            _ => Err(Errno::NOTDIR.into()),
        })
    }

    /// Offers entries from `position`, up to `room` of them and the dots, until `take` declines one.
    pub fn readdir(
        &self,
        ino: Ino,
        handle: Handle,
        position: u64,
        room: usize,
        mut take: impl FnMut(Listed) -> bool,
    ) -> Result<()> {
        self.with_inode(ino, None, |inode| {
            let namespace = self.namespace(inode);
            let items = match inode.node() {
                Node::Directory(dir) => {
                    let listing = self.listings.get(handle).ok_or(Errno::BADF)?;
                    listing
                        .lock()
                        .items(namespace, &self.shared_listings, dir, position, room)?
                }
                Node::Folder(..) if position == END_OF_FOLDER => Vec::new(),
                Node::Folder(id) => {
                    folder_items(&namespace.folder(id, inode.slot.image)?, position, room)
                }
                _ => return Err(Errno::NOTDIR.into()),
            };
            let dots =
                [(".", ino, 1), ("..", inode.parent(), DOTS)].map(|(name, ino, next)| Listed {
                    name: name.as_ref(),
                    ino,
                    kind: Kind::Directory,
                    attr: None,
                    next,
                });
            for dot in dots.into_iter().filter(|dot| dot.next > position) {
                let has_room = take(dot);
                if !has_room {
                    return Ok(());
                }
            }
            for (item, next) in &items {
                let has_room = self.offer(item, inode, *next, &mut take);
                if !has_room {
                    break;
                }
            }
            Ok(())
        })
    }

    pub fn releasedir(&self, handle: Handle) {
        self.listings.remove(handle);
    }

    /// Fails with `ESTALE` if the source has changed. The kernel then looks the name up again, so
    /// a program that opens a file gets its current version even within `--ttl`. It does that
    /// only once, so the version that it finds then is held open for it.
    ///
    /// The first open of a small source may hand the file's whole content to `preload`, which saves
    /// a request. No other open of that source has been answered by then, so no read is under way.
    pub fn open(&self, ino: Ino, preload: impl FnOnce(&[u8])) -> Result<Handle> {
        let open = match self.own_text(ino) {
            Some(text) => OpenFile::Made(Arc::new(text.into_bytes())),
            None => self.with_inode(ino, None, |inode| match inode.node() {
                Node::File(place, stat) => {
                    let may_keep_descriptor = || self.files.len() < self.config().descriptors;
                    let namespace = self.namespace(inode);
                    OpenFile::of_source(namespace, inode, place, stat, may_keep_descriptor, preload)
                }
                Node::Page(page, _) => self
                    .pages
                    .content(self.namespace(inode), page)
                    .map(OpenFile::Made),
                _ => Err(Errno::ISDIR.into()),
            })?,
        };
        Ok(self.files.insert(open))
    }

    /// Fills `buf` from `offset`, and returns how many bytes that took.
    pub fn read(&self, ino: Ino, handle: Handle, offset: u64, buf: &mut [u8]) -> Result<usize> {
        let open = self.files.get(handle).ok_or(Errno::BADF)?;
        self.with_inode(ino, None, |inode| {
            open.read(&self.services, inode, offset, buf)
        })
    }

    pub fn release(&self, handle: Handle) {
        self.files.remove(handle);
    }

    fn tree(&self) -> &Tree {
        &self.services.catalog.tree
    }

    fn namespace<'a>(&'a self, inode: &'a InodeRef) -> Namespace<'a> {
        Namespace::new(&self.services, inode.path_options())
    }

    /// Runs a request about `ino`, or about `name` in it. A failure is logged here, unless the
    /// whole source has gone, which is logged once.
    fn with_inode<T>(
        &self,
        ino: Ino,
        name: Option<&OsStr>,
        request: impl FnOnce(&InodeRef) -> Result<T>,
    ) -> Result<T> {
        let inode = self.inodes.get(ino).ok_or(Errno::STALE)?;
        let outcome = request(&inode);
        if let Err(failure) = &outcome {
            self.note_failure(&inode, name, failure);
        }
        outcome
    }

    fn note_failure(&self, inode: &InodeRef, name: Option<&OsStr>, failure: &Failure) {
        if let (Errno::STALE, Some(place)) = (failure.errno, inode.node().source_file()) {
            self.tree().note_change(place);
        }
        if let Some(cause) = &failure.cause
            && self.tree().is_present()
        {
            self.services.faults.report(
                Level::Error,
                inode.file_key(name),
                &inode.node().path(name),
                cause,
            );
        }
    }

    /// Counts a lookup of the directory `dir` as it is seen with other options, and describes it.
    fn hold_with_options(&self, dir: &InodeRef, path_options: &Arc<PathOptions>) -> Result<Attr> {
        let held = self
            .inodes
            .hold(dir.node(), dir.slot, path_options, dir.ino);
        self.forget_on_failure(held.ino, self.getattr(held.ino))
    }

    fn refresh_root(&self) -> Stat {
        match self.tree().root_dir() {
            Ok((dir, stat)) => {
                self.inodes.set_root(dir);
                *self.root.lock() = stat;
            }
            // `is_present` logs that the source has gone.
            Err(_) => _ = self.tree().is_present(),
        }
        *self.root.lock()
    }

    /// Counts a lookup of `entry`, and describes it.
    fn hold(&self, entry: &Entry, parent: &InodeRef, effort: Effort) -> Result<Attr> {
        let inode = &self
            .inodes
            .hold(&entry.node, entry.slot, parent.path_options(), parent.ino);
        let mut attr = if entry.size.is_some() {
            Attr::plain(inode.ino, &entry.stat, self.config()).into_made_file(entry.size)
        } else {
            let picture = entry.picture.as_ref();
            let attr = Attr::of(inode, &entry.stat, picture, effort, self.namespace(inode));
            self.forget_on_failure(inode.ino, attr)?
        };
        // A held version opens even if it has been replaced, so each open needs its own lookup.
        let is_changing = entry
            .node
            .source_file()
            .is_some_and(|place| self.tree().is_changing(place));
        inode.set_uncached(is_changing);
        if is_changing {
            attr.ttl = Duration::ZERO;
        }
        Ok(attr)
    }

    /// Offers one item of a listing, and returns whether there is room for more.
    fn offer(
        &self,
        item: &ListingItem,
        dir: &InodeRef,
        next: u64,
        take: impl FnOnce(Listed) -> bool,
    ) -> bool {
        let (name, kind, attr) = match item {
            ListingItem::Name(name, kind) => (name, *kind, None),
            ListingItem::Entry(entry) => match self.hold(entry, dir, Effort::HeadersOnly) {
                Ok(attr) => (&entry.name, attr.kind, Some(attr)),
                Err(Failure {
                    errno: Errno::NOENT,
                    ..
                }) => return true,
                Err(_) => (&entry.name, Kind::File, None),
            },
        };
        let ino = attr.map_or(Ino::placeholder(next), |attr| attr.ino);
        let taken = take(Listed {
            name,
            ino,
            kind,
            attr,
            next,
        });
        if !taken {
            self.forget(ino, 1);
        }
        taken
    }

    /// Takes back the lookup of `ino` that was counted for an answer, if that is a failure.
    fn forget_on_failure(&self, ino: Ino, attr: Result<Attr>) -> Result<Attr> {
        if attr.is_err() {
            self.forget(ino, 1);
        }
        attr
    }

    /// The content of a file that stands for nothing in the source, if `ino` is one.
    fn own_text(&self, ino: Ino) -> Option<String> {
        match ino {
            Ino::STATS => Some(self.services.statistics(self.inodes.len())),
            Ino::HELP => Some(settings::path_help()),
            _ => None,
        }
    }
}
