//! The filesystem without a mount, against a reference model: a map from paths to contents and
//! link targets, and the library's conversions of those contents.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use rustix::io::Errno;
use tempfile::TempDir;

use super::failure::Result;
use super::*;
use crate::settings::{self, FlatNames, Settings};
use crate::source::{Audience, Kind, Tree};
use crate::{Bitmap, Options, ViewKind};

#[derive(Clone, Debug, PartialEq)]
enum Content {
    Bytes(Vec<u8>),
    /// A symlink to a name in the same directory.
    Link(PathBuf),
}

/// Every file and symlink of a tree, by its path.
type Files = BTreeMap<PathBuf, Content>;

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
        Filesystem::new(tree, Config { descriptors: 1000, path_options: true, ..config }, settings)
            .unwrap(),
    )
}

/// Up to `count` entries from `position`, less the dots, each with the position after it.
fn page(
    fs: &Filesystem,
    dir: (Ino, Handle),
    position: u64,
    count: usize,
) -> Vec<(PathBuf, Attr, u64)> {
    let mut page = Vec::new();
    let take = |entry: Listed| {
        page.extend(entry.attr.map(|attr| (entry.name.into(), attr, entry.next)));
        true
    };
    fs.readdir(dir, position, count, take).unwrap();
    page
}

fn find(fs: &Filesystem, path: &str) -> Result<Attr> {
    path.split('/').try_fold(fs.getattr(Ino::ROOT)?, |dir, name| fs.lookup(dir.ino, name.as_ref()))
}

fn errno<T>(result: Result<T>) -> Option<Errno> {
    result.err().map(|failure| failure.errno)
}

fn read_all(fs: &Filesystem, attr: &Attr, handle: Handle) -> Result<Content> {
    let mut bytes = vec![0; attr.size as usize + 1];
    let len = fs.read((attr.ino, handle), 0, &mut bytes)?;
    assert_eq!((len as u64, fs.getattr(attr.ino)?.size), (attr.size, attr.size));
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

/// Reads everything under `dir`, three entries at a time. Adds each lookup to `held`.
fn crawl(
    fs: &Filesystem,
    dir: Ino,
    path: &Path,
    files: &mut Files,
    held: &mut Vec<(Attr, PathBuf)>,
) {
    let (handle, mut position) = (fs.opendir(dir).unwrap(), 0);
    while let page @ [.., (_, _, next)] = &page(fs, (dir, handle), position, 3)[..] {
        position = *next;
        for (name, attr, _) in page {
            assert_eq!(fs.lookup(dir, name.as_os_str()).unwrap().ino, attr.ino);
            fs.forget(attr.ino, 1);
            held.push((*attr, path.join(name)));
            match attr.kind {
                Kind::Directory => crawl(fs, attr.ino, &path.join(name), files, held),
                _ => assert!(files.insert(path.join(name), content(fs, attr).unwrap()).is_none()),
            }
        }
    }
    fs.releasedir(handle);
}

fn open_bitmap(path: &Path, bytes: &[u8], options: &Options) -> Option<Bitmap> {
    Bitmap::from_bytes(path.file_name()?, bytes.to_vec(), options).ok()
}

fn convert(bitmap: &Bitmap, kind: ViewKind) -> Option<Content> {
    let mut out = Vec::new();
    bitmap.view(0, kind).ok()?.write_to(&mut out).unwrap();
    Some(Content::Bytes(out))
}

/// What a mount of `sources` should show in folders.
fn folder_model(sources: &Files, options: &Options) -> Files {
    let mut shown = Files::new();
    for (path, content) in sources {
        let bitmap = if let Content::Bytes(bytes) = content {
            open_bitmap(path, bytes, options)
        } else {
            None
        };
        let Some(bitmap) = bitmap else {
            shown.insert(path.clone(), content.clone());
            continue;
        };
        let name = path.file_name().unwrap().display();
        let (text_name, text) = match bitmap.header(0) {
            Ok(header) => ("header.txt", header),
            Err(error) => ("error.txt", format!("{name}: {error}\n")),
        };
        shown.insert(path.join(text_name), Content::Bytes(text.into()));
        shown.insert(path.join("original"), content.clone());
        for kind in ViewKind::all().filter(|kind| kind.is_default()) {
            shown.extend(
                convert(&bitmap, kind).map(|view| (path.join(format!("{name}.{kind}")), view)),
            );
        }
    }
    shown
}

/// What the flat layout should show for `path`, and whether that is or leads to a view.
fn flat_model(
    sources: &Files,
    path: &Path,
    (kind, options): (ViewKind, &Options),
    hops: usize,
) -> Option<(PathBuf, Content, bool)> {
    let renamed = PathBuf::from(format!("{}.{kind}", path.display()));
    let renamed = (!sources.contains_key(&renamed)).then_some(renamed);
    let content = sources.get(path).filter(|_| hops <= sources.len())?;
    let converted = match content {
        Content::Bytes(bytes) => {
            renamed.zip(open_bitmap(path, bytes, options).and_then(|bitmap| convert(&bitmap, kind)))
        }
        Content::Link(target) => {
            match flat_model(sources, &path.with_file_name(target), (kind, options), hops + 1) {
                Some((next, _, true)) => {
                    Some((renamed.unwrap_or(path.into()), Content::Link(next.file_name()?.into())))
                }
                _ => None,
            }
        }
    };
    Some(converted.map_or((path.into(), content.clone(), false), |(name, view)| (name, view, true)))
}

/// With `both`, the name and the content of the view that stands beside `path`.
fn view_beside(
    sources: &Files,
    path: &Path,
    (kind, options): (ViewKind, &Options),
    hops: usize,
) -> Option<(PathBuf, Content)> {
    let name = PathBuf::from(format!("{}.{kind}", path.display()));
    let content = match sources
        .get(path)
        .filter(|_| hops <= sources.len() && !sources.contains_key(&name))?
    {
        Content::Bytes(bytes) => convert(&open_bitmap(path, bytes, options)?, kind)?,
        Content::Link(target) => {
            let (next, _) =
                view_beside(sources, &path.with_file_name(target), (kind, options), hops + 1)?;
            Content::Link(next.file_name()?.into())
        }
    };
    Some((name, content))
}

fn model(sources: &Files, settings: &Settings) -> Files {
    let options = &settings.style.options;
    let Some(kind) = settings.flat else { return folder_model(sources, options) };
    let (mut shown, view) = (sources.clone(), (kind, options));
    match settings.flat_names {
        FlatNames::Suffix => {
            let renamed = sources.keys().filter_map(|path| flat_model(sources, path, view, 0));
            shown = renamed.map(|(name, content, _)| (name, content)).collect();
        }
        FlatNames::Both => {
            shown.extend(sources.keys().filter_map(|path| view_beside(sources, path, view, 0)))
        }
        FlatNames::Same => shown.extend(sources.iter().filter_map(|(path, content)| {
            let Content::Bytes(bytes) = content else { return None };
            Some((path.clone(), convert(&open_bitmap(path, bytes, options)?, kind)?))
        })),
    }
    shown
}

/// A Plan 9 bitmap, one that is cut short, or a file that is not a bitmap. Lengths often repeat,
/// and the longest are too long to be kept in memory.
fn random_bytes(random: &mut fastrand::Rng) -> Vec<u8> {
    let side = [8, 16, 136][random.usize(..3)];
    let mut bytes =
        [3, 0, 0, side, side].map(|number| format!("{number:11} ")).concat().into_bytes();
    bytes.extend((0..side * side).map(|_| random.u8(..)));
    match random.u8(..6) {
        0 => bytes[0] = b'?',
        1 => bytes.truncate(70),
        _ => {}
    }
    bytes
}

const PATHS: [&str; 6] = ["a", "a.png", "b", "c", "d/a", "d/e/c"];

/// Makes one change to the source and to its model. Returns whether a file was rewritten in place.
fn random_change(random: &mut fastrand::Rng, source: &Path, sources: &mut Files) -> bool {
    let [path, other] = [(); 2].map(|()| PathBuf::from(PATHS[random.usize(..PATHS.len())]));
    let (real, spare) = (source.join(&path), source.with_file_name("spare"));
    match (random.u8(..10), sources.get(&path).cloned()) {
        (0, Some(_)) => {
            fs::remove_file(real).unwrap();
            sources.remove(&path);
        }
        (1, Some(content)) => {
            fs::rename(real, source.join(&other)).unwrap();
            sources.remove(&path);
            sources.insert(other, content);
        }
        (2, Some(Content::Bytes(_))) => {
            let mode = real.metadata().unwrap().permissions().mode();
            fs::set_permissions(real, Permissions::from_mode(mode ^ 0o004)).unwrap();
        }
        (3, Some(Content::Bytes(_))) => {
            fs::hard_link(real, source.with_extension(random.u64(..).to_string())).unwrap()
        }
        (4, Some(Content::Bytes(_))) => {
            let bytes = random_bytes(random);
            fs::write(real, &bytes).unwrap();
            sources.insert(path, Content::Bytes(bytes));
            return true;
        }
        (5, _) => {
            // The source is made anew, with the same in it.
            fs::rename(source, source.with_extension(random.u64(..).to_string())).unwrap();
            fs::create_dir_all(source.join("d/e")).unwrap();
            sources.iter().for_each(|(path, content)| create(&source.join(path), content));
        }
        (choice, _) => {
            let content = match choice {
                6 | 7 => Content::Link(other.file_name().unwrap().into()),
                _ => Content::Bytes(random_bytes(random)),
            };
            create(&spare, &content);
            fs::rename(spare, real).unwrap();
            sources.insert(path, content);
        }
    }
    false
}

fn create(path: &Path, content: &Content) {
    match content {
        Content::Bytes(bytes) => fs::write(path, bytes).unwrap(),
        Content::Link(target) => symlink(target, path).unwrap(),
    }
}

#[test]
fn random_changes_and_reads_match_the_model() {
    for (seed, mounted, in_path, audience) in [
        (1, "gallery=no", "", Audience::Owner),
        (2, "flat=png", "", Audience::Others),
        (3, "gallery=no", "fit=12x9,pad,invert,depth=4", Audience::Others),
        (
            4,
            "flat=bmp,invert",
            "flat=png,flat_names=both,invert=no,plan9-palette=rgb332",
            Audience::Owner,
        ),
        (5, "fit=9x9", "flat=png,flat-names=same,salvage", Audience::Owner),
    ] {
        let mut random = fastrand::Rng::with_seed(seed);
        let mounted = settings::in_path(&Settings::default(), mounted).unwrap();
        let settings = settings::in_path(&mounted, in_path).unwrap_or(mounted.clone());
        let (_scratch, source, fs) =
            filesystem_with(Config { audience, cache_size: 4096, ..Config::default() }, mounted);
        let root = if in_path.is_empty() {
            Ino::ROOT
        } else {
            find(&fs, &format!("@{in_path}")).unwrap().ino
        };
        fs::create_dir_all(source.join("d/e")).unwrap();
        let directory = fs.lookup(root, "d".as_ref()).unwrap().ino;
        let (mut sources, mut before, mut held_before) =
            (Files::new(), Files::new(), Vec::<(Attr, PathBuf)>::new());
        for _ in 0..100 {
            let files = held_before.iter().filter(|(attr, _)| attr.kind == Kind::File);
            let opened: Vec<_> = files
                .map(|(attr, path)| (attr, path, fs.open(attr.ino, |_| ()).unwrap()))
                .collect();
            let is_rewritten = random_change(&mut random, &source, &mut sources);
            let (mut now, mut held) = (Files::new(), Vec::new());
            crawl(&fs, root, Path::new(""), &mut now, &mut held);
            assert!(now == model(&sources, &settings), "{:?}", now.keys());
            assert!(
                held.iter().any(|(attr, _)| attr.ino == directory),
                "a directory lost its inode"
            );
            for (attr, path, handle) in opened {
                // An open file fails only for a rewrite, and an old inode never gives new bytes.
                for (outcome, may_fail) in
                    [(read_all(&fs, attr, handle), is_rewritten), (content(&fs, attr), true)]
                {
                    match outcome {
                        Ok(content) => assert!(content == before[path], "{path:?} has changed"),
                        Err(failure) => assert!(
                            may_fail && failure.errno == Errno::STALE,
                            "{path:?}: {failure:?}"
                        ),
                    }
                }
                fs.release(handle);
            }
            held_before.iter().for_each(|(attr, _)| fs.forget(attr.ino, 1));
            (before, held_before) = (now, held);
        }
        held_before.iter().for_each(|(attr, _)| fs.forget(attr.ino, 1));
        fs.forget(directory, 1);
        fs.forget(root, 1);
        let statistics = content(&fs, &fs.getattr(Ino::STATS).unwrap()).unwrap();
        assert!(matches!(statistics, Content::Bytes(text) if text.ends_with(b"live_inodes: 1\n")));
    }
}

#[test]
fn a_listing_keeps_its_positions_through_changes_and_starts_afresh_when_rewound() {
    let (_scratch, source, fs) = filesystem(Config::default());
    let touch = |name: &str| fs::write(source.join(name), "").unwrap();
    ["b", "d", "f", "h"].into_iter().for_each(touch);
    let root = (Ino::ROOT, fs.opendir(Ino::ROOT).unwrap());
    let names = |position| -> String {
        page(&fs, root, position, 9).iter().map(|(name, ..)| name.display().to_string()).collect()
    };
    let after_d = page(&fs, root, 0, 2)[1].2;
    touch("a");
    fs::remove_file(source.join("b")).unwrap();
    fs::remove_file(source.join("f")).unwrap();
    assert_eq!(
        [names(after_d), names(after_d), names(i64::MAX as u64), names(0)],
        ["h", "h", "", "adh"]
    );
}

#[test]
fn a_symlink_swapped_in_leads_nowhere() {
    for audience in [Audience::Owner, Audience::Others] {
        let (scratch, source, fs) = filesystem(Config { audience, ..Config::default() });
        let (inside, outside) = (source.join("dir"), scratch.path().join("dir"));
        fs::create_dir(&inside).unwrap();
        fs::write(inside.join("file"), "public").unwrap();
        let [dir, file] = ["dir", "dir/file"].map(|path| find(&fs, path).unwrap());
        // The very same directory and file are now outside, with a link to them in their place.
        fs::rename(&inside, &outside).unwrap();
        symlink(&outside, &inside).unwrap();
        assert_eq!(errno(fs.lookup(dir.ino, "file".as_ref())), Some(Errno::STALE));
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
    let (_scratch, source, fs) =
        filesystem(Config { audience: Audience::Others, ..Config::default() });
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
    let root = (Ino::ROOT, fs.opendir(Ino::ROOT).unwrap());
    assert_eq!(
        [errno(find(&fs, "a")), errno(fs.readdir(root, 0, 9, |_| true))],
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
    let (mut real, mut shown): (std::os::fd::OwnedFd, _) =
        (fs::File::open(source).unwrap().into(), Ino::ROOT);
    for _ in 0..20 {
        mkdirat(&real, &name, Mode::RWXU).unwrap();
        real = openat(&real, &name, OFlags::RDONLY, Mode::empty()).unwrap();
        shown = fs.lookup(shown, name.as_ref()).unwrap().ino;
    }
    rustix::fs::symlinkat("target", &real, "link").unwrap();
    assert_eq!(&*fs.readlink(fs.lookup(shown, "link".as_ref()).unwrap().ino).unwrap(), "target");
}
