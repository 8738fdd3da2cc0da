//! What is mounted where, from the kernel's table. That asks nothing of the mounts themselves,
//! which may hang, or be waiting for us.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs::File;
use std::io::{Read, Seek};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use rustix::event::{PollFd, PollFlags, Timespec};

/// The mount points at one moment.
#[derive(Default)]
pub(super) struct Mounts {
    points: HashSet<PathBuf>,
    /// The points whose topmost mount is a bitmapfs, and its device if it is mounted yet.
    bitmapfs: Vec<(PathBuf, Option<u64>)>,
}

impl Mounts {
    fn parse(table: &[u8], own: Option<&Path>) -> Self {
        let mount = |line: &[u8]| {
            let mut fields = line.split(|&byte| byte == b' ');
            let (major, minor) = str::from_utf8(fields.nth(2)?).ok()?.split_once(':')?;
            let device = rustix::fs::makedev(major.parse().ok()?, minor.parse().ok()?);
            let point = unescape(fields.nth(1)?);
            let file_system = fields.skip_while(|&field| field != b"-").nth(1)?;
            Some((point, (file_system == b"fuse.bitmapfs").then_some(device)))
        };
        let topmost: HashMap<_, _> = table.split(|&byte| byte == b'\n').filter_map(mount).collect();
        let mounted = topmost.iter().filter(|(_, device)| device.is_some());
        let mut bitmapfs: Vec<_> =
            mounted.map(|(point, &device)| (point.clone(), device)).collect();
        bitmapfs.extend(own.map(|own| (own.to_owned(), None)));
        Self { points: topmost.into_keys().chain(own.map(Path::to_owned)).collect(), bitmapfs }
    }

    pub fn is_mount_point(&self, path: &Path) -> bool {
        self.points.contains(path)
    }

    /// The bitmapfs mounts that are strictly under `root`, relative to it.
    pub fn bitmapfs_under<'a>(&'a self, root: &'a Path) -> impl Iterator<Item = &'a Path> {
        let relative =
            self.bitmapfs.iter().filter_map(move |(point, _)| point.strip_prefix(root).ok());
        relative.filter(|point| !point.as_os_str().is_empty())
    }

    /// Whether `device` is a bitmapfs other than the one that `root` may be in. This finds a mount
    /// that has moved with a renamed directory, of which the kernel's table gives no notice.
    pub fn is_other_bitmapfs(&self, device: u64, root: &Path) -> bool {
        let mut points =
            self.bitmapfs.iter().filter(|(_, known)| *known == Some(device)).peekable();
        points.peek().is_some() && points.all(|(point, _)| !root.starts_with(point))
    }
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
        Self { file: File::open("/proc/self/mountinfo").ok(), own, latest: Mutex::new(None) }
    }

    pub fn current(&self) -> Arc<Mounts> {
        // The kernel reports a change once, so whoever hears of it must read it for all.
        let mut latest = self.latest.lock();
        if self.has_changed() {
            *latest = None;
        }
        Arc::clone(latest.get_or_insert_with(|| Arc::new(self.read())))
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
        assert_eq!(Vec::from_iter(mounts.bitmapfs_under("/srv".as_ref())), ["a b\\"]);
        assert!(mounts.is_mount_point("/srv/covered".as_ref()));
    }
}
