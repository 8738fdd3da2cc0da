//! What is mounted where, from the kernel's table. That asks nothing of the mounts themselves,
//! which may hang, or be waiting for us.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs::File;
use std::io::{Read, Seek};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustix::event::{PollFd, PollFlags, Timespec};

/// So many points are remembered after they have been unmounted.
const MOST_FORMER: usize = 4096;

/// The mount points at one moment.
#[derive(Default)]
pub(super) struct Mounts {
    points: HashSet<PathBuf>,
    /// Each mount's parent and point, by its number.
    tree: HashMap<u64, (u64, PathBuf)>,
    /// Points in the source that have been unmounted since we started.
    former: HashSet<PathBuf>,
    /// The points whose topmost mount is a bitmapfs, and its device if it is mounted yet.
    bitmapfs: Vec<(PathBuf, Option<u64>)>,
}

impl Mounts {
    fn parse(table: &[u8], own: Option<&Path>) -> Self {
        let mut tree = HashMap::new();
        let mount = |line: &[u8]| {
            let mut fields = line.split(|&byte| byte == b' ');
            let mut number = || str::from_utf8(fields.next()?).ok()?.parse().ok();
            let id = number()?;
            let parent = number()?;
            let (major, minor) = str::from_utf8(fields.next()?).ok()?.split_once(':')?;
            let device = rustix::fs::makedev(major.parse().ok()?, minor.parse().ok()?);
            let point = unescape(fields.nth(1)?);
            let file_system = fields.skip_while(|&field| field != b"-").nth(1)?;
            tree.insert(id, (parent, point.clone()));
            Some((point, (file_system == b"fuse.bitmapfs").then_some(device)))
        };
        let topmost: HashMap<_, _> = table
            .split(|&byte| byte == b'\n')
            .filter_map(mount)
            .collect();
        let mounted = topmost.iter().filter(|(_, device)| device.is_some());
        let mut bitmapfs: Vec<_> = mounted
            .map(|(point, &device)| (point.clone(), device))
            .collect();
        bitmapfs.extend(own.map(|own| (own.to_owned(), None)));
        let points = topmost.into_keys().chain(own.map(Path::to_owned)).collect();
        Self {
            points,
            tree,
            former: HashSet::new(),
            bitmapfs,
        }
    }

    /// Notes the points under `root` that `before` had and these lack.
    fn remember(&mut self, before: &Self, root: &Path) {
        let was_bitmapfs =
            |point: &PathBuf| before.bitmapfs.iter().any(|(known, _)| known == point);
        let earlier = before
            .points
            .iter()
            .filter(|point| !was_bitmapfs(point))
            .chain(&before.former);
        let gone = earlier.filter(|point| point.starts_with(root) && !self.points.contains(*point));
        self.former = gone.take(MOST_FORMER).cloned().collect();
    }

    /// The points of the mount that holds `file` and of all those that it rests on, from the root
    /// of the system. There are none if that mount has been detached.
    pub fn under(&self, file: impl AsFd) -> Vec<PathBuf> {
        let info =
            std::fs::read_to_string(format!("/proc/self/fdinfo/{}", file.as_fd().as_raw_fd()));
        let id = |info: String| {
            info.lines()
                .find_map(|line| line.strip_prefix("mnt_id:")?.trim().parse().ok())
        };
        let parent = |id: &u64| {
            self.tree
                .get(id)
                .map(|(parent, _)| *parent)
                .filter(|parent| parent != id)
        };
        let ids = std::iter::successors(info.ok().and_then(id), parent).take(self.tree.len());
        let mut points: Vec<_> = ids
            .filter_map(|id| Some(self.tree.get(&id)?.1.clone()))
            .collect();
        points.reverse();
        points
    }

    /// Whether something in the source was mounted at `path`, and no longer is.
    pub fn was_mount_point(&self, path: impl FnOnce() -> PathBuf) -> bool {
        !self.former.is_empty() && self.former.contains(&path())
    }

    pub fn is_mount_point(&self, path: &Path) -> bool {
        self.points.contains(path)
    }

    /// The bitmapfs mounts that are strictly under `root`, relative to it.
    pub fn bitmapfs_under<'a>(&'a self, root: &'a Path) -> impl Iterator<Item = &'a Path> {
        let relative = self
            .bitmapfs
            .iter()
            .filter_map(move |(point, _)| point.strip_prefix(root).ok());
        relative.filter(|point| !point.as_os_str().is_empty())
    }

    /// Whether `device` is a bitmapfs other than the one that `root` may be in. This finds a mount
    /// that has moved with a renamed directory, of which the kernel's table gives no notice.
    pub fn is_other_bitmapfs(&self, device: u64, root: &Path) -> bool {
        let mut points = self
            .bitmapfs
            .iter()
            .filter(|(_, known)| *known == Some(device))
            .peekable();
        points.peek().is_some() && points.all(|(point, _)| !root.starts_with(point))
    }
}

/// The innermost point in `/etc/fstab` that holds the canonical `path`, unless it is mounted.
pub(crate) fn unmounted_in_fstab(path: &Path) -> Option<PathBuf> {
    let table = std::fs::read("/etc/fstab").ok()?;
    let point = |line: &[u8]| {
        let mut fields = line
            .split(u8::is_ascii_whitespace)
            .filter(|field| !field.is_empty());
        let device = fields.next()?;
        let point = fields.next()?;
        let kind = fields.next()?;
        if device.starts_with(b"#") || kind == b"fuse.bitmapfs" {
            return None;
        }
        unescape(point).canonicalize().ok()
    };
    let points = table.split(|&byte| byte == b'\n').filter_map(point);
    let innermost = points
        .filter(|point| point.parent().is_some() && path.starts_with(point))
        .max()?;
    (!MountTable::new(None)
        .current(path)
        .is_mount_point(&innermost))
    .then_some(innermost)
}

/// The table writes a blank, a tab, a newline or a backslash as `\` and three octal digits.
fn unescape(mut field: &[u8]) -> PathBuf {
    let mut bytes = Vec::with_capacity(field.len());
    while let Some((&first, rest)) = field.split_first() {
        let (byte, len) = match (first, rest) {
            (b'\\', &[a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..]) => {
                ((a & 7) << 6 | (b & 7) << 3 | c & 7, 4)
            }
            _ => (first, 1),
        };
        bytes.push(byte);
        field = &field[len..];
    }
    OsString::from_vec(bytes).into()
}

/// Follows the kernel's table. Without `/proc` it knows only of our own mount.
pub(super) struct MountTable {
    file: Option<File>,
    /// Where we are, or are about to be, mounted.
    own: Option<PathBuf>,
    latest: Mutex<Option<Arc<Mounts>>>,
}

impl MountTable {
    pub fn new(own: Option<PathBuf>) -> Self {
        Self {
            file: File::open("/proc/self/mountinfo").ok(),
            own,
            latest: Mutex::new(None),
        }
    }

    /// `root` is where the source is.
    pub fn current(&self, root: &Path) -> Arc<Mounts> {
        // The kernel reports a change once, so whoever hears of it must read it for all.
        let mut latest = self.latest.lock();
        let has_changed = self.has_changed();
        match &*latest {
            Some(mounts) if !has_changed => Arc::clone(mounts),
            before => {
                let mut mounts = self.read();
                before
                    .iter()
                    .for_each(|before| mounts.remember(before, root));
                Arc::clone(latest.insert(Arc::new(mounts)))
            }
        }
    }

    fn has_changed(&self) -> bool {
        self.file.as_ref().is_some_and(|file| {
            let mut wanted = [PollFd::new(file, PollFlags::PRI)];
            rustix::event::poll(&mut wanted, Some(&Timespec::default())) != Ok(0)
        })
    }

    fn read(&self) -> Mounts {
        let mut table = Vec::new();
        if let Some(mut file) = self.file.as_ref() {
            let _ = file.rewind().and_then(|()| file.read_to_end(&mut table));
        }
        Mounts::parse(&table, self.own.as_deref())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escaped_points_are_found_and_the_topmost_mount_counts() {
        let table = b"30 1 0:40 / /srv/a\\040b\\134 ro shared:1 - fuse.bitmapfs /x ro\n\
            31 1 0:41 / /srv/covered ro - fuse.bitmapfs /x ro\n\
            32 31 0:42 / /srv/covered rw - tmpfs fuse.bitmapfs rw\n\
            33 1 0:43 / /srv rw - fuse.bitmapfs /x ro\n";
        let mounts = Mounts::parse(table, None);
        assert_eq!(
            Vec::from_iter(mounts.bitmapfs_under("/srv".as_ref())),
            ["a b\\"]
        );
        assert!(mounts.is_mount_point("/srv/covered".as_ref()));
    }
}
