//! Seeded histories of changes and faults, in every layout, against the [model](super::model).

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use rustix::io::Errno;

use super::model::{Content, DIRECTORIES, Files, Model, PageFacts};
use super::{content, filesystem_with, find, page, read_all};
use crate::fs::failure::Result;
use crate::fs::{Attr, Config, Filesystem, Handle, Ino};
use crate::settings::{self, Settings};
use crate::source::faults::{Fault, Injected};
use crate::source::{Audience, Kind};

const PATHS: [&str; 6] = ["a", "a.png", "b", "c", "d/a", "d/e/c"];
const STEPS: usize = 60;

/// All that a program such as `rsync` gets from the mount.
#[derive(Default)]
struct Crawl {
    files: Files,
    /// What was listed but could not be read, and its kind if it could be looked up.
    failed: Vec<(PathBuf, Option<Kind>)>,
    /// One for each lookup.
    held: Vec<(Attr, PathBuf)>,
}

impl Crawl {
    fn of(fs: &Filesystem, root: Ino) -> Self {
        let mut crawl = Self::default();
        crawl.directory(fs, root, Path::new("")).unwrap();
        crawl
    }

    fn directory(&mut self, fs: &Filesystem, dir: Ino, path: &Path) -> Result<()> {
        let handle = fs.opendir(dir)?;
        let outcome = self.entries(fs, dir, handle, path);
        fs.releasedir(handle);
        outcome
    }

    /// Takes three entries at a time.
    fn entries(&mut self, fs: &Filesystem, dir: Ino, handle: Handle, path: &Path) -> Result<()> {
        let mut position = 0;
        loop {
            let entries = page(fs, dir, handle, position, 3)?;
            let Some(last) = entries.last() else {
                return Ok(());
            };
            position = last.next;
            for entry in entries {
                let found = fs.lookup(dir, &entry.name);
                if let Some(listed) = entry.attr {
                    assert_eq!(found.as_ref().unwrap().ino, listed.ino);
                    fs.forget(listed.ino, 1);
                }
                match found {
                    Ok(attr) => self.entry(fs, attr, path.join(entry.name)),
                    // One of two possible names, which tells `rsync` of no failure.
                    Err(failure) if failure.errno == Errno::NOENT => {}
                    Err(_) => self.failed.push((path.join(entry.name), None)),
                }
            }
        }
    }

    fn entry(&mut self, fs: &Filesystem, attr: Attr, path: PathBuf) {
        self.held.push((attr, path.clone()));
        let outcome = match attr.kind {
            Kind::Directory => self
                .directory(fs, attr.ino, &path)
                .map(|()| Content::Directory),
            _ => content(fs, &attr).map(|content| interpret(&path, content)),
        };
        match outcome {
            Ok(content) => assert!(self.files.insert(path, content).is_none()),
            Err(_) => self.failed.push((path, Some(attr.kind))),
        }
    }

    /// Whether a failure stands where `path` should be, so that nobody takes it for deleted.
    fn reports_failure_at(&self, path: &Path) -> bool {
        self.failed.iter().any(|(failed, kind)| {
            failed == path || (path.starts_with(failed) && *kind != Some(Kind::File))
        })
    }

    fn forget(self, fs: &Filesystem) {
        for (attr, _) in self.held {
            fs.forget(attr.ino, 1);
        }
    }
}

fn interpret(path: &Path, content: Content) -> Content {
    match content {
        Content::Bytes(html) if path.ends_with("index.html") => {
            Content::Page(PageFacts::read(str::from_utf8(&html).unwrap()))
        }
        content => content,
    }
}

/// A source, and the map that the model has of it.
struct History {
    random: fastrand::Rng,
    root: PathBuf,
    sources: Files,
    settings: Settings,
}

impl History {
    fn model(&self) -> Model<'_> {
        Model {
            root: &self.root,
            sources: &self.sources,
            settings: &self.settings,
        }
    }

    /// Makes one change. Returns whether a file was rewritten in place.
    fn change(&mut self) -> bool {
        let path = self.pick(&PATHS);
        let real = self.root.join(&path);
        match (self.random.u8(..11), self.sources.get(&path).cloned()) {
            (0, Some(_)) => {
                fs::remove_file(real).unwrap();
                self.sources.remove(&path);
            }
            // A link that climbs would leave the source from another place.
            (1, Some(content)) if !matches!(&content, Content::Link(to) if to.starts_with("..")) => {
                let other = self.pick(&PATHS);
                fs::rename(real, self.root.join(&other)).unwrap();
                self.sources.remove(&path);
                self.sources.insert(other, content);
            }
            (2, Some(Content::Bytes(_))) => self.change_mode(&real),
            (3, Some(Content::Bytes(_))) => fs::hard_link(real, self.unused_path()).unwrap(),
            (4, Some(Content::Bytes(_))) => {
                let bytes = self.random_bytes();
                fs::write(real, &bytes).unwrap();
                self.sources.insert(path, Content::Bytes(bytes));
                return true;
            }
            (5, _) => self.make_anew(),
            (choice, _) => {
                let content = match choice {
                    6..=8 => Content::Link(self.random_target(&path)),
                    _ => Content::Bytes(self.random_bytes()),
                };
                let spare = self.unused_path();
                create(&spare, &content);
                fs::rename(spare, real).unwrap();
                self.sources.insert(path, content);
            }
        }
        false
    }

    /// A file or a directory, unless the one that is picked is no such thing.
    fn pick_victim(&mut self) -> Option<PathBuf> {
        let path = self.pick(&[&PATHS[..], &DIRECTORIES].concat());
        let real = self.root.join(path);
        (real.exists() && !real.is_symlink()).then_some(real)
    }

    fn inject_fault(&mut self) -> Option<Injected> {
        let real = self.pick_victim()?;
        // As after a `chmod`, what was read of it before no longer counts.
        if real.is_file() && self.random.bool() {
            self.change_mode(&real);
        }
        // Among all files, one that may not be read is a plain file.
        let is_denied = self.settings.pictures_only && self.random.bool();
        Some(Fault::Fail(if is_denied { Errno::ACCESS } else { Errno::IO }).at(&real))
    }

    fn change_mode(&self, real: &Path) {
        // The model's pages have all pictures, whoever may read them.
        let bit = if self.settings.gallery { 0o020 } else { 0o004 };
        let mode = real.metadata().unwrap().permissions().mode();
        fs::set_permissions(real, Permissions::from_mode(mode ^ bit)).unwrap();
    }

    /// Puts another directory with the same in it in the source's place.
    fn make_anew(&mut self) {
        let old = self.unused_path();
        fs::rename(&self.root, old).unwrap();
        fs::create_dir_all(self.root.join("d/e")).unwrap();
        for (path, content) in &self.sources {
            create(&self.root.join(path), content);
        }
    }

    /// A Plan 9 bitmap, one that is cut short, or a file that is not a bitmap. Lengths often repeat,
    /// and the longest are too long to be kept in memory.
    fn random_bytes(&mut self) -> Vec<u8> {
        let side = [8, 16, 136][self.random.usize(..3)];
        let header = [3, 0, 0, side, side].map(|number| format!("{number:11} "));
        let mut bytes = header.concat().into_bytes();
        bytes.extend((0..side * side).map(|_| self.random.u8(..)));
        match self.random.u8(..6) {
            0 | 1 => bytes[0] = b'?',
            2 => bytes.truncate(70),
            _ => {}
        }
        bytes
    }

    fn random_target(&mut self, link: &Path) -> PathBuf {
        let target = self.pick(&[&PATHS[..], &DIRECTORIES].concat());
        match self.random.u8(..3) {
            0 => target.file_name().unwrap().into(),
            1 => Path::new(&"../".repeat(link.iter().count() - 1)).join(target),
            _ => self.root.join(target),
        }
    }

    fn pick(&mut self, paths: &[&str]) -> PathBuf {
        paths[self.random.usize(..paths.len())].into()
    }

    fn unused_path(&mut self) -> PathBuf {
        self.root.with_extension(self.random.u64(..).to_string())
    }
}

fn create(path: &Path, content: &Content) {
    match content {
        Content::Bytes(bytes) => fs::write(path, bytes).unwrap(),
        Content::Link(target) => symlink(target, path).unwrap(),
        Content::Directory | Content::Page(_) => unreachable!("only a mount has these"),
    }
}

/// With a fault, all that is read is still right, and all that is missing has a failure in its place.
fn assert_nothing_vanishes(crawl: &Crawl, model: &Model) {
    for (path, expected) in model.listed() {
        match crawl.files.get(&path) {
            Some(Content::Page(PageFacts {
                admits_a_gap: true, ..
            })) => {}
            Some(content) => assert!(*content == expected, "{path:?} is wrong"),
            None => assert!(crawl.reports_failure_at(&path), "{path:?} has vanished"),
        }
    }
    let reachable = model.reachable();
    for (path, content) in &crawl.files {
        if matches!(content, Content::Bytes(_) | Content::Link(_)) {
            assert!(
                reachable.get(path) == Some(content),
                "{path:?} should not be there"
            );
        }
    }
}

/// Only the listing is asked for, since a lookup would wait. What else it shows depends on timing.
fn assert_a_hang_hides_nothing(fs: &Filesystem, root: Ino, history: &mut History) {
    // A rewrite in place shows only once the file answers.
    if history.change() {
        Crawl::of(fs, root).forget(fs);
    }
    let victim = std::iter::repeat_with(|| history.pick_victim())
        .flatten()
        .next()
        .unwrap();
    let expected = history.model().listed();
    let _fault = Fault::Hang.at(&victim);
    let handle = fs.opendir(root).unwrap();
    let mut names = Vec::new();
    let mut position = 0;
    while let Some(entry) = page(fs, root, handle, position, 1).unwrap().pop() {
        position = entry.next;
        names.push(PathBuf::from(entry.name));
    }
    for path in expected.keys().filter(|path| path.iter().count() == 1) {
        assert!(
            names.contains(path),
            "{path:?} has vanished while {victim:?} hangs"
        );
    }
}

fn assert_exact(crawl: &Crawl, model: &Model) {
    let expected = model.listed();
    assert_eq!(crawl.failed, []);
    assert_eq!(
        Vec::from_iter(crawl.files.keys()),
        Vec::from_iter(expected.keys())
    );
    for (path, content) in &crawl.files {
        assert!(*content == expected[path], "{path:?} is wrong");
    }
}

/// An open file fails only for a rewrite, and an old inode never gives new bytes.
fn assert_keeps_its_version(outcome: Result<Content>, may_fail: bool, path: &Path, before: &Crawl) {
    match outcome {
        Ok(content) => {
            assert!(
                interpret(path, content) == before.files[path],
                "{path:?} has changed"
            )
        }
        Err(failure) => assert!(
            may_fail && failure.errno == Errno::STALE,
            "{path:?}: {failure:?}"
        ),
    }
}

/// `mounted` are the mount's options, and `in_path` those of the directory that is crawled.
fn run(seed: u64, mounted: &str, in_path: &str, audience: Audience) {
    let mounted = settings::in_path(&Settings::default(), mounted).unwrap();
    let settings = settings::in_path(&mounted, in_path).unwrap_or(mounted.clone());
    let mounted_with_deadline = mounted.pictures_only && in_path.is_empty();
    let config = Config {
        audience,
        cache_size: 4096,
        ..Config::default()
    };
    let (_scratch, source, fs) = filesystem_with(config, mounted);
    let root = match in_path {
        "" => Ino::ROOT,
        _ => find(&fs, &format!("@{in_path}")).unwrap().ino,
    };
    fs::create_dir_all(source.join("d/e")).unwrap();
    let directory = fs.lookup(root, "d".as_ref()).unwrap().ino;
    let random = fastrand::Rng::with_seed(seed);
    let mut history = History {
        random,
        root: source,
        sources: Files::new(),
        settings,
    };
    let mut before = Crawl::default();
    for _ in 0..STEPS {
        let files = before
            .held
            .iter()
            .filter(|(attr, _)| attr.kind == Kind::File);
        let opened = Vec::from_iter(
            files.map(|(attr, path)| (attr, path, fs.open(attr.ino, |_| ()).unwrap())),
        );
        let is_rewritten = history.change();
        if let Some(_fault) = history.inject_fault() {
            let crawl = Crawl::of(&fs, root);
            assert_nothing_vanishes(&crawl, &history.model());
            crawl.forget(&fs);
        }
        let now = Crawl::of(&fs, root);
        assert_exact(&now, &history.model());
        assert_eq!(fs.lookup(root, "d".as_ref()).unwrap().ino, directory);
        fs.forget(directory, 1);
        for (attr, path, handle) in opened {
            assert_keeps_its_version(read_all(&fs, attr, handle), is_rewritten, path, &before);
            assert_keeps_its_version(content(&fs, attr), true, path, &before);
            fs.release(handle);
        }
        std::mem::replace(&mut before, now).forget(&fs);
    }
    before.forget(&fs);
    fs.forget(directory, 1);
    fs.forget(root, 1);
    let statistics = content(&fs, &fs.getattr(Ino::STATS).unwrap()).unwrap();
    assert!(matches!(statistics, Content::Bytes(text) if text.ends_with(b"live_inodes: 1\n")));
    if mounted_with_deadline {
        assert_a_hang_hides_nothing(&fs, Ino::ROOT, &mut history);
    }
}

const LAYOUTS: [&str; 4] = [
    "gallery=no",
    "flat=png",
    "flat=png,flat-names=same",
    "flat=png,flat-names=both",
];

/// Runs a history for each layout with `more` options, side by side, since they mostly sleep.
fn run_every_layout(first_seed: u64, more: &str) {
    std::thread::scope(|scope| {
        for (layout, seed) in LAYOUTS.into_iter().zip(first_seed..) {
            let audience = if seed % 2 == 0 {
                Audience::Owner
            } else {
                Audience::Others
            };
            let options = format!("{layout},{more}");
            let named = std::thread::Builder::new().name(format!("seed {seed}: {options}"));
            named
                .spawn_scoped(scope, move || run(seed, &options, "", audience))
                .unwrap();
        }
    });
}

#[test]
fn every_layout_matches_the_model() {
    run_every_layout(10, "gallery=no");
}

#[test]
fn every_layout_matches_the_model_with_a_gallery() {
    run_every_layout(21, "gallery");
}

#[test]
fn every_layout_matches_the_model_with_pictures_only() {
    run_every_layout(30, "pictures-only");
}

#[test]
fn every_layout_matches_the_model_with_a_gallery_of_pictures_only() {
    run_every_layout(41, "gallery,pictures-only");
}

#[test]
fn options_in_a_path_match_the_model() {
    run(
        1,
        "gallery=no",
        "fit=12x9,pad,invert,depth=4,pictures-only",
        Audience::Others,
    );
    let in_path = "flat=png,flat_names=both,invert=no,plan9-palette=rgb332,pictures-only=no";
    run(2, "flat=bmp,invert,pictures-only", in_path, Audience::Owner);
    run(
        3,
        "fit=9x9",
        "flat=png,flat-names=same,salvage,gallery,pictures-only",
        Audience::Owner,
    );
}
