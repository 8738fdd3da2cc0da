//! The filesystem without a mount, against a reference model: a map from paths to contents, and
//! the library's conversions of those contents.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::PathBuf;

use tempfile::TempDir;

use super::handles::Handle;
use super::*;
use crate::{Bitmap, Options, ViewKind};

/// Every file of a tree, by its path.
type Files = BTreeMap<PathBuf, Vec<u8>>;

fn filesystem(config: Config) -> (TempDir, Filesystem) {
    let source = tempfile::tempdir().unwrap();
    let fs = Filesystem::new(source.path(), config).unwrap();
    (source, fs)
}

impl Filesystem {
    /// Up to `count` entries from `position`, less the dots, each with the position after it.
    fn page(
        &self,
        dir: Ino,
        handle: Handle,
        position: u64,
        count: usize,
    ) -> Vec<(PathBuf, Attr, u64)> {
        let mut page = Vec::new();
        let take = |entry: listing::Listed| {
            let room = page.len() < count;
            if room && entry.name != "." && entry.name != ".." {
                page.push((entry.name.into(), entry.attr, entry.next));
            }
            room
        };
        self.readdir(dir, handle, position, take).unwrap();
        page
    }

    fn content(&self, attr: &Attr) -> Result<Vec<u8>> {
        let mut bytes = vec![0; attr.size as usize + 1];
        let len = self.read(attr.ino, Handle::NONE, 0, &mut bytes)?;
        assert_eq!(len as u64, attr.size);
        bytes.truncate(len);
        Ok(bytes)
    }

    /// Reads everything under `dir`, three entries at a time. Adds each lookup to `held`.
    fn crawl(&self, dir: Ino, path: &Path, files: &mut Files, held: &mut Vec<(Attr, PathBuf)>) {
        let (handle, mut position) = (self.opendir(dir).unwrap(), 0);
        while let page @ [.., (_, _, next)] = &self.page(dir, handle, position, 3)[..] {
            position = *next;
            for (name, attr, _) in page {
                assert_eq!(self.lookup(dir, name.as_os_str()).unwrap().ino, attr.ino);
                self.forget(attr.ino, 1);
                held.push((*attr, path.join(name)));
                match attr.kind {
                    Kind::Directory => self.crawl(attr.ino, &path.join(name), files, held),
                    _ => assert!(
                        files.insert(path.join(name), self.content(attr).unwrap()).is_none()
                    ),
                }
            }
        }
        self.releasedir(handle);
    }
}

/// What a mount of `sources` should show.
fn model(sources: &Files, flat: Option<ViewKind>) -> Files {
    let mut shown = Files::new();
    for (path, bytes) in sources {
        let name = path.file_name().unwrap();
        let bitmap = Bitmap::from_bytes(name, bytes.clone(), &Options::default()).ok();
        let convert = |kind| {
            let mut out = Vec::new();
            bitmap.as_ref()?.view(0, kind).ok()?.write_to(&mut out).unwrap();
            Some(out)
        };
        match (&bitmap, flat) {
            (Some(bitmap), None) => {
                shown.insert(path.join("original"), bytes.clone());
                match bitmap.header(0) {
                    Ok(header) => shown.insert(path.join("header.txt"), header.into()),
                    Err(error) => shown.insert(
                        path.join("error.txt"),
                        format!("{}: {error}\n", name.display()).into(),
                    ),
                };
                shown.extend(ViewKind::all().filter_map(|kind| {
                    Some((path.join(format!("{}.{kind}", name.display())), convert(kind)?))
                }));
            }
            _ => {
                let view = flat.and_then(|kind| {
                    Some((PathBuf::from(format!("{}.{kind}", path.display())), convert(kind)?))
                });
                shown.extend([view
                    .filter(|(name, _)| !sources.contains_key(name))
                    .unwrap_or((path.clone(), bytes.clone()))]);
            }
        }
    }
    shown
}

/// A Plan 9 bitmap, one that is cut short, or a file that is not a bitmap. Lengths often repeat.
fn random_content(random: &mut fastrand::Rng) -> Vec<u8> {
    let side = [8, 16][random.usize(..2)];
    let mut bytes =
        [3, 0, 0, side, side].map(|number| format!("{number:11} ")).concat().into_bytes();
    bytes.extend((0..side * side).map(|_| random.u8(..)));
    match random.u8(..5) {
        0 => bytes[0] = b'?',
        1 => bytes.truncate(70),
        _ => {}
    }
    bytes
}

#[test]
fn random_changes_and_reads_match_the_model() {
    for (seed, flat) in [(1, None), (2, "png".parse().ok())] {
        let mut random = fastrand::Rng::with_seed(seed);
        let (source, fs) = filesystem(Config { flat, cache_size: 4096, ..Config::default() });
        fs::create_dir_all(source.path().join("d/e")).unwrap();
        let paths = ["a", "a.png", "b", "d/a", "d/e/c"].map(PathBuf::from);
        let (mut sources, mut before, mut held_before) =
            (Files::new(), Files::new(), Vec::<(Attr, PathBuf)>::new());
        for _ in 0..150 {
            let [path, other] = [(); 2].map(|()| &paths[random.usize(..paths.len())]);
            match (random.u8(..4), sources.remove(path)) {
                (0, Some(_)) => fs::remove_file(source.path().join(path)).unwrap(),
                (1, Some(bytes)) => {
                    fs::rename(source.path().join(path), source.path().join(other)).unwrap();
                    sources.insert(other.clone(), bytes);
                }
                _ => fs::write(
                    source.path().join(path),
                    sources.entry(path.clone()).or_insert(random_content(&mut random)),
                )
                .unwrap(),
            }
            let (mut now, mut held) = (Files::new(), Vec::new());
            fs.crawl(Ino::ROOT, Path::new(""), &mut now, &mut held);
            assert!(now == model(&sources, flat), "{:?}", now.keys());
            for (attr, path) in held_before {
                if attr.kind == Kind::File {
                    match fs.content(&attr) {
                        Ok(bytes) => assert!(bytes == before[&path], "an old inode gave new bytes"),
                        Err(failure) => assert_eq!(failure.errno, Errno::STALE),
                    }
                }
                fs.forget(attr.ino, 1);
            }
            (before, held_before) = (now, held);
        }
        held_before.iter().for_each(|(attr, _)| fs.forget(attr.ino, 1));
        assert_eq!(fs.inodes.len(), 1);
    }
}

#[test]
fn a_listing_keeps_its_positions_through_changes_and_starts_afresh_when_rewound() {
    let (source, fs) = filesystem(Config::default());
    let touch = |name: &str| fs::write(source.path().join(name), "").unwrap();
    ["b", "d", "f", "h"].into_iter().for_each(touch);
    let handle = fs.opendir(Ino::ROOT).unwrap();
    let names = |position| {
        fs.page(Ino::ROOT, handle, position, 9)
            .iter()
            .map(|(name, ..)| name.display().to_string())
            .collect::<String>()
    };
    let after_d = fs.page(Ino::ROOT, handle, 0, 2)[1].2;
    touch("a");
    fs::remove_file(source.path().join("b")).unwrap();
    fs::remove_file(source.path().join("f")).unwrap();
    assert_eq!(
        [names(after_d), names(after_d), names(i64::MAX as u64), names(0)],
        ["h", "h", "", "adh"]
    );
}

#[test]
fn a_symlink_swapped_in_leads_nowhere() {
    let (source, fs) = filesystem(Config::default());
    let outside = tempfile::tempdir().unwrap();
    let inside = source.path().join("dir");
    fs::create_dir(&inside).unwrap();
    fs::write(inside.join("file"), "public").unwrap();
    let dir = fs.lookup(Ino::ROOT, "dir".as_ref()).unwrap();
    let file = fs.lookup(dir.ino, "file".as_ref()).unwrap();
    // The very same directory and file are now outside, with a link to them in their place.
    fs::rename(&inside, outside.path().join("dir")).unwrap();
    symlink(outside.path().join("dir"), &inside).unwrap();
    assert_eq!(fs.lookup(dir.ino, "file".as_ref()).unwrap_err().errno, Errno::STALE);
    assert_eq!(fs.content(&file).unwrap_err().errno, Errno::STALE);
    assert_eq!(fs.lookup(Ino::ROOT, "dir".as_ref()).unwrap().kind, Kind::Symlink);
    assert_eq!(fs.lookup(Ino::ROOT, "..".as_ref()).unwrap_err().errno, Errno::NOENT);
}

#[test]
fn a_path_longer_than_the_kernel_takes_at_once_is_reached() {
    use rustix::fs::{Mode, OFlags, mkdirat, openat};
    let (source, fs) = filesystem(Config::default());
    let name = "n".repeat(255);
    let (mut real, mut shown) = (fs::File::open(source.path()).unwrap().into(), Ino::ROOT);
    for _ in 0..20 {
        mkdirat(&real, &name, Mode::RWXU).unwrap();
        real =
            openat::<&String, &std::os::fd::OwnedFd>(&real, &name, OFlags::RDONLY, Mode::empty())
                .unwrap();
        shown = fs.lookup(shown, name.as_ref()).unwrap().ino;
    }
    rustix::fs::symlinkat("target", &real, "link").unwrap();
    assert_eq!(fs.readlink(fs.lookup(shown, "link".as_ref()).unwrap().ino).unwrap(), b"target");
}
