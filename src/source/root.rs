//! Finding the source directory, which may be made anew, swapped, mounted late or restarted.
//!
//! It is opened by its path for each request. No descriptor stays open, so its disk can be
//! unmounted. One line is logged when it goes, and one when it is back.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;
use rustix::fs::{CWD, Mode, OFlags, ResolveFlags};
use rustix::io::Errno;

use super::mounts::{MountTable, Mounts};
use super::root_history::{Candidate, RootHistory};
use super::stat::{Audience, Stat, StatSync};
use crate::escape::Escaped;

/// Opens a directory only to reach what is in it.
pub(super) const SEARCH: OFlags = OFlags::PATH.union(OFlags::DIRECTORY).union(OFlags::CLOEXEC);
/// As many symlinks as the kernel follows in one path.
pub(crate) const MAX_SYMLINKS: u32 = 40;

pub(super) struct Root {
    route: Route,
    audience: Audience,
    mounts: MountTable,
    /// The directories above the source that kept others out at the start.
    closed_ancestors: Vec<Stat>,
    root_history: Mutex<RootHistory>,
    is_gone: AtomicBool,
}

enum Route {
    /// An absolute path, and our own mount point, into which it must not lead.
    Path {
        path: Arc<Path>,
        mount_point: PathBuf,
    },
    /// For a command, or where no path leads there, as when our mount covers the source.
    Pinned { fd: OwnedFd, canonical: Arc<Path> },
}

/// The source, for one request.
pub(super) struct OpenRoot {
    pub fd: OwnedFd,
    pub canonical: Arc<Path>,
    pub mounts: Arc<Mounts>,
}

impl Root {
    /// With a `mount_point`, which is canonical, the source is followed by its path.
    pub fn new(path: &Path, mount_point: Option<&Path>, audience: Audience) -> io::Result<Self> {
        let readable = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let fd = rustix::fs::open(path, readable, Mode::empty())?;
        let stat = Stat::of(&fd, StatSync::Usual)?;
        let absolute: PathBuf = std::path::absolute(path)?.components().collect();
        let canonical: Arc<Path> = path
            .canonicalize()
            .unwrap_or_else(|_| absolute.clone())
            .into();
        let closed_ancestors = match audience {
            Audience::Owner => Vec::new(),
            Audience::Others => closed_ancestors(&fd)?,
        };
        if !closed_ancestors.is_empty() {
            log::warn!(
                "a directory above {} keeps other users out of the source, but not out of the mount",
                Escaped::path(&*canonical)
            );
        }
        let mounts = MountTable::new(mount_point.map(Path::to_owned));
        let root_history = Mutex::new(RootHistory::new(candidate(
            &fd,
            stat,
            &mounts.current(&canonical),
        )));
        let by_path = mount_point
            .map(|point| Route::Path {
                path: absolute.into(),
                mount_point: point.to_owned(),
            })
            .filter(|route| route.leads_to(&fd));
        let route = by_path.unwrap_or(Route::Pinned { fd, canonical });
        Ok(Self {
            route,
            audience,
            mounts,
            closed_ancestors,
            root_history,
            is_gone: false.into(),
        })
    }

    /// The absolute path that it is followed by, which may have symlinks in it.
    pub fn path(&self) -> &Path {
        self.route.path()
    }

    pub fn open(&self) -> io::Result<OpenRoot> {
        let is_gone = self.is_gone.load(Ordering::Relaxed);
        self.open_checked(if is_gone {
            StatSync::Forced
        } else {
            StatSync::Cached
        })
    }

    /// Asks the source itself, since a dead mount can still be opened.
    pub fn is_present(&self) -> bool {
        self.open_checked(StatSync::Forced).is_ok()
    }

    fn open_checked(&self, sync_mode: StatSync) -> io::Result<OpenRoot> {
        let name = Escaped::path(self.route.path());
        // The first may have opened a directory just as something was mounted over it.
        match self.find(sync_mode).or_else(|_| self.find(sync_mode)) {
            Ok((root, is_another)) => {
                // An answer from the kernel's cache does not show that it is back.
                let is_fresh = !matches!(sync_mode, StatSync::Cached);
                if is_fresh && self.is_gone.swap(false, Ordering::Relaxed) {
                    log::info!("{name}: the source is back");
                } else if is_another {
                    log::info!("{name}: the source is now another directory");
                }
                Ok(root)
            }
            Err(error) => {
                if !self.is_gone.swap(true, Ordering::Relaxed) {
                    log::warn!("{name}: the source is gone: {error}");
                }
                // This hides the number, which would otherwise pass for that of an entry.
                Err(io::Error::other(format!("the source is gone: {error}")))
            }
        }
    }

    /// Also says whether it is another directory than the last time.
    fn find(&self, sync_mode: StatSync) -> io::Result<(OpenRoot, bool)> {
        let (fd, canonical) = self.route.open()?;
        let stat = Stat::of(&fd, sync_mode)?;
        let root = OpenRoot {
            mounts: self.mounts.current(&canonical),
            fd,
            canonical,
        };
        let before = *self.root_history.lock().stat();
        if !stat.is_same_file(&before) {
            self.check_ancestors(&root)?;
            let found = candidate(&root.fd, stat, &root.mounts);
            self.root_history.lock().replace(found, &root.canonical)?;
        }
        // Some filesystems make up inode numbers as they go.
        let identity = |stat: Stat| (stat.version.device, stat.version.birth);
        Ok((root, identity(stat) != identity(before)))
    }

    /// Fails if a directory that has taken the source's place is more private than it was.
    fn check_ancestors(&self, root: &OpenRoot) -> io::Result<()> {
        if self.audience == Audience::Others {
            let is_known = |closed: &Stat| {
                self.closed_ancestors
                    .iter()
                    .any(|known| known.is_same_file(closed))
            };
            if !closed_ancestors(&root.fd)?.iter().all(is_known) {
                return Err(io::Error::other(
                    "it now lies in a directory that keeps other users out",
                ));
            }
        }
        Ok(())
    }
}

fn candidate(directory: &OwnedFd, stat: Stat, mounts: &Mounts) -> Candidate {
    Candidate {
        stat,
        mounts: mounts.under(directory),
        has_entries: has_entries(directory),
    }
}

/// Whether a directory can be read and is not empty.
pub(super) fn has_entries(directory: impl AsFd) -> bool {
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
    let entries =
        rustix::fs::openat(directory, ".", flags, Mode::empty()).and_then(rustix::fs::Dir::new);
    let is_entry = |entry: rustix::fs::DirEntry| ![c".", c".."].contains(&entry.file_name());
    entries.is_ok_and(|entries| entries.map_while(Result::ok).any(is_entry))
}

impl Route {
    fn path(&self) -> &Path {
        let (Self::Path { path, .. }
        | Self::Pinned {
            canonical: path, ..
        }) = self;
        path
    }

    fn leads_to(&self, directory: impl AsFd) -> bool {
        let Self::Path { path, mount_point } = self else {
            return true;
        };
        let stats = resolve(path, mount_point).and_then(|canonical| {
            let found = open_without_symlinks(CWD, &canonical, SEARCH)?;
            Ok([
                Stat::of(found, StatSync::Cached)?,
                Stat::of(directory, StatSync::Cached)?,
            ])
        });
        stats.is_ok_and(|[found, wanted]| found.is_same_file(&wanted))
    }

    /// The directory, and its canonical path.
    fn open(&self) -> io::Result<(OwnedFd, Arc<Path>)> {
        let (path, mount_point) = match self {
            Self::Pinned { fd, canonical } => return Ok((fd.try_clone()?, Arc::clone(canonical))),
            Self::Path { path, mount_point } => (path, mount_point),
        };
        if !path
            .components()
            .any(|component| component == Component::ParentDir)
        {
            match open_without_symlinks(CWD, path, SEARCH) {
                Err(Errno::LOOP | Errno::NOTDIR) => {}
                opened => return Ok((opened?, Arc::clone(path))),
            }
        }
        let canonical = resolve(path, mount_point)?;
        Ok((
            open_without_symlinks(CWD, &canonical, SEARCH)?,
            canonical.into(),
        ))
    }
}

/// Like `realpath`, but it stops short of `mount_point`: looking there would be asking ourselves.
fn resolve(path: &Path, mount_point: &Path) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    let mut rest = path.to_owned();
    let mut symlinks = 0;
    loop {
        let mut components = rest.components();
        match components.next() {
            None => return Ok(resolved),
            Some(Component::CurDir) => {}
            Some(Component::ParentDir) => _ = resolved.pop(),
            Some(component) => resolved.push(component),
        }
        rest = components.as_path().to_owned();
        if resolved == mount_point {
            return Err(io::Error::other("its path leads into the mount itself"));
        }
        match resolved.read_link() {
            Ok(_) if symlinks == MAX_SYMLINKS => return Err(Errno::LOOP.into()),
            Ok(target) => {
                resolved.pop();
                rest = target.join(rest);
                symlinks += 1;
            }
            Err(error) if error.kind() == io::ErrorKind::InvalidInput => {}
            Err(error) => return Err(error),
        }
    }
}

/// Opens `path`, which is not empty. A symlink on the way is `ELOOP` or `ENOTDIR`.
pub(super) fn open_without_symlinks(
    dir: impl AsFd,
    path: &Path,
    flags: OFlags,
) -> Result<OwnedFd, Errno> {
    let flags = flags | OFlags::NOFOLLOW;
    match rustix::fs::openat2(&dir, path, flags, Mode::empty(), ResolveFlags::NO_SYMLINKS) {
        // An old kernel, a system call filter, or a path that is too long to pass at once.
        Err(Errno::NOSYS | Errno::PERM | Errno::NAMETOOLONG) => {}
        opened => return opened,
    }
    let mut names = path.iter();
    let last = names.next_back().ok_or(Errno::NOENT)?;
    let mut reached = None::<OwnedFd>;
    for name in names {
        let above = reached.as_ref().map_or(dir.as_fd(), AsFd::as_fd);
        reached = Some(rustix::fs::openat(
            above,
            name,
            SEARCH | OFlags::NOFOLLOW,
            Mode::empty(),
        )?);
    }
    rustix::fs::openat(
        reached.as_ref().map_or(dir.as_fd(), AsFd::as_fd),
        last,
        flags,
        Mode::empty(),
    )
}

/// The directories above `dir` that not everyone may search.
fn closed_ancestors(dir: &OwnedFd) -> io::Result<Vec<Stat>> {
    let mut closed = Vec::new();
    let mut below = dir.try_clone()?;
    let mut stat_below = Stat::of(dir, StatSync::Usual)?;
    loop {
        let above = match rustix::fs::openat(&below, "..", SEARCH, Mode::empty()) {
            // It keeps even us out, and has been counted.
            Err(Errno::ACCESS) => return Ok(closed),
            above => above?,
        };
        let stat = Stat::seen_by(Audience::Others, &above, StatSync::Usual)?;
        if stat.is_same_file(&stat_below) {
            return Ok(closed);
        }
        closed.extend((stat.version.mode & 0o111 != 0o111).then_some(stat));
        below = above;
        stat_below = stat;
    }
}
