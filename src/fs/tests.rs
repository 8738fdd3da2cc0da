//! The filesystem without a mount.

mod histories;
mod model;

use std::ffi::OsString;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::PathBuf;

use rustix::io::Errno;
use tempfile::TempDir;

use self::model::Content;
use super::failure::Result;
use super::*;
use crate::settings::Settings;
use crate::source::{Audience, Kind, Tree};

/// A scratch directory, the source in it, and a filesystem that shows the source.
fn filesystem(config: Config) -> (TempDir, PathBuf, Filesystem) {
    filesystem_with(config, Settings::default())
}

fn filesystem_with(config: Config, settings: Settings) -> (TempDir, PathBuf, Filesystem) {
    let scratch = tempfile::tempdir().unwrap();
    let source = scratch.path().join("source");
    fs::create_dir(&source).unwrap();
    let tree = Tree::followed(&source, &scratch.path().join("mount"), config.audience).unwrap();
    (
        scratch,
        source,
        Filesystem::new(
            tree,
            Config {
                descriptors: 1000,
                allows_path_options: true,
                ..config
            },
            settings,
        )
        .unwrap(),
    )
}

/// One entry of a listing.
struct Offered {
    name: OsString,
    attr: Option<Attr>,
    next: u64,
}

/// Up to `count` entries from `position`, less the dots.
fn page(
    fs: &Filesystem,
    dir: Ino,
    handle: Handle,
    position: u64,
    count: usize,
) -> Result<Vec<Offered>> {
    let mut page = Vec::new();
    let take = |Listed {
                    name, attr, next, ..
                }: Listed| {
        if name != "." && name != ".." {
            page.push(Offered {
                name: name.into(),
                attr,
                next,
            });
        }
        true
    };
    fs.readdir(dir, handle, position, count, take)?;
    Ok(page)
}

fn find(fs: &Filesystem, path: &str) -> Result<Attr> {
    path.split('/')
        .try_fold(fs.getattr(Ino::ROOT)?, |dir, name| {
            fs.lookup(dir.ino, name.as_ref())
        })
}

fn errno<T>(result: Result<T>) -> Option<Errno> {
    result.err().map(|failure| failure.errno)
}

fn read_all(fs: &Filesystem, attr: &Attr, handle: Handle) -> Result<Content> {
    let mut bytes = vec![0; attr.size as usize + 1];
    let len = fs.read(attr.ino, handle, 0, &mut bytes)?;
    assert_eq!(
        (len as u64, fs.getattr(attr.ino)?.size),
        (attr.size, attr.size)
    );
    bytes.truncate(len);
    Ok(Content::Bytes(bytes))
}

fn content(fs: &Filesystem, attr: &Attr) -> Result<Content> {
    if attr.kind == Kind::Symlink {
        return Ok(Content::Link((*fs.readlink(attr.ino)?).into()));
    }
    let handle = fs.open(attr.ino, |_| ())?;
    let content = read_all(fs, attr, handle);
    fs.release(handle);
    content
}

#[test]
fn a_listing_keeps_its_positions_through_changes_and_starts_afresh_when_rewound() {
    let (_scratch, source, fs) = filesystem(Config::default());
    let touch = |name: &str| fs::write(source.join(name), "").unwrap();
    ["b", "d", "f", "h"].into_iter().for_each(touch);
    let handle = fs.opendir(Ino::ROOT).unwrap();
    let entries = |position, count| page(&fs, Ino::ROOT, handle, position, count).unwrap();
    let names = |position| -> String {
        entries(position, 9)
            .iter()
            .map(|entry| entry.name.display().to_string())
            .collect()
    };
    let after_d = entries(0, 2)[1].next;
    touch("a");
    fs::remove_file(source.join("b")).unwrap();
    fs::remove_file(source.join("f")).unwrap();
    assert_eq!(
        [
            names(after_d),
            names(after_d),
            names(i64::MAX as u64),
            names(0)
        ],
        ["h", "h", "", "adh"]
    );
}

#[test]
fn a_symlink_swapped_in_leads_nowhere() {
    for audience in [Audience::Owner, Audience::Others] {
        let (scratch, source, fs) = filesystem(Config {
            audience,
            ..Config::default()
        });
        let inside = source.join("dir");
        let outside = scratch.path().join("dir");
        fs::create_dir(&inside).unwrap();
        fs::write(inside.join("file"), "public").unwrap();
        let [dir, file] = ["dir", "dir/file"].map(|path| find(&fs, path).unwrap());
        // The very same directory and file are now outside, with a link to them in their place.
        fs::rename(&inside, &outside).unwrap();
        symlink(&outside, &inside).unwrap();
        assert_eq!(
            errno(fs.lookup(dir.ino, "file".as_ref())),
            Some(Errno::STALE)
        );
        assert_eq!(
            [errno(content(&fs, &file)), errno(fs.getattr(dir.ino))],
            [Some(Errno::STALE); 2]
        );
        assert_eq!(find(&fs, "dir").unwrap().kind, Kind::Symlink);
        assert_eq!(errno(find(&fs, "..")), Some(Errno::NOENT));
    }
}

#[test]
fn for_others_a_directory_is_stale_once_one_above_it_is_closed() {
    let (_scratch, source, fs) = filesystem(Config {
        audience: Audience::Others,
        ..Config::default()
    });
    fs::create_dir_all(source.join("a/b/c")).unwrap();
    let chmod = |mode| fs::set_permissions(source.join("a"), Permissions::from_mode(mode)).unwrap();
    chmod(0o755);
    let below = find(&fs, "a/b").unwrap().ino;
    for (mode, outcome) in [(0o775, None), (0o750, Some(Errno::STALE)), (0o755, None)] {
        chmod(mode);
        assert_eq!(errno(fs.lookup(below, "c".as_ref())), outcome);
        assert_eq!(errno(find(&fs, "a/b/c")), None);
    }
}

#[test]
fn a_source_that_is_gone_is_an_error_and_not_an_empty_directory() {
    let (_scratch, source, fs) = filesystem(Config::default());
    fs::remove_dir(&source).unwrap();
    let root = fs.opendir(Ino::ROOT).unwrap();
    assert_eq!(
        [
            errno(find(&fs, "a")),
            errno(fs.readdir(Ino::ROOT, root, 0, 9, |_| true))
        ],
        [Some(Errno::IO); 2]
    );
    fs::create_dir_all(source.join("a")).unwrap();
    assert_eq!(errno(find(&fs, "a")), None);
}

#[test]
fn a_path_longer_than_the_kernel_takes_at_once_is_reached() {
    use rustix::fs::{Mode, OFlags, mkdirat, openat};
    let (_scratch, source, fs) = filesystem(Config::default());
    let name = "n".repeat(255);
    let mut real: std::os::fd::OwnedFd = fs::File::open(source).unwrap().into();
    let mut shown = Ino::ROOT;
    for _ in 0..20 {
        mkdirat(&real, &name, Mode::RWXU).unwrap();
        real = openat(&real, &name, OFlags::RDONLY, Mode::empty()).unwrap();
        shown = fs.lookup(shown, name.as_ref()).unwrap().ino;
    }
    rustix::fs::symlinkat("target", &real, "link").unwrap();
    assert_eq!(
        &*fs.readlink(fs.lookup(shown, "link".as_ref()).unwrap().ino)
            .unwrap(),
        "target"
    );
}
