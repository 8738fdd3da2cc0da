//! The survey without a mount.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::io::Errno;
use tempfile::TempDir;

use super::{Goal, PictureListing, Survey, TimeLimit};
use crate::options::Options;
use crate::source::faults::{Fault, Injected};
use crate::source::{Audience, Deadline, Interest, Tree};

const PICTURE: &str = "#define a_width 8\n#define a_height 1\nstatic char a_bits[] = { 0x05 };\n";
const TEXT: &str = "text";
const LONG: Duration = Duration::from_secs(60);
const SHORT: Duration = Duration::from_millis(300);

struct Archive {
    scratch: TempDir,
    tree: Arc<Tree>,
    survey: Survey,
}

impl Archive {
    /// The source is `src` in a scratch directory.
    fn with(files: &[(&str, &str)]) -> Self {
        Self::new(files, Audience::Owner, LONG)
    }

    fn new(files: &[(&str, &str)], audience: Audience, unattended: Duration) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let source = scratch.path().join("src");
        fs::create_dir(&source).unwrap();
        let mount_point = scratch.path().join("mount");
        let tree = Arc::new(Tree::followed(&source, &mount_point, audience).unwrap());
        let interest = Interest::lasting(unattended);
        let survey = Survey::new(
            Arc::clone(&tree),
            Options::default(),
            audience,
            Duration::ZERO,
            interest,
        );
        let archive = Self {
            scratch,
            tree,
            survey,
        };
        for (name, content) in files {
            archive.put(name, content);
        }
        archive
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join("src").join(name)
    }

    fn put(&self, name: &str, content: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn link(&self, name: &str, target: impl Into<PathBuf>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        symlink(target.into(), self.path(name)).unwrap();
    }

    fn inject(&self, fault: Fault, name: &str) -> Injected {
        fault.at(&self.path(name))
    }

    fn root(&self, time_limit: Duration) -> PictureListing {
        let root = self
            .tree
            .open_dir(&Arc::new(self.tree.root_dir().unwrap().0))
            .unwrap();
        let deadline = Deadline::after(time_limit);
        self.survey
            .picture_listing(
                &root,
                Goal::AllPictures,
                TimeLimit {
                    usual: deadline,
                    latest: deadline,
                },
            )
            .unwrap()
    }

    /// Asks with a short time limit until the [summary] is `expected`.
    #[track_caller]
    fn wait_for(&self, expected: &str) {
        let began = Instant::now();
        loop {
            let found = summary(&self.root(SHORT));
            if found == expected {
                return;
            }
            assert!(began.elapsed() < LONG, "{found}");
        }
    }
}

/// The names and the count, with a `+` if that is partial.
fn summary(picture_listing: &PictureListing) -> String {
    let names = Vec::from_iter(
        picture_listing
            .entries
            .iter()
            .map(|entry| entry.name.to_string_lossy()),
    );
    let more = if picture_listing.total.is_partial {
        "+"
    } else {
        ""
    };
    format!(
        "{}: {}{more}",
        names.join(" "),
        picture_listing.total.pictures
    )
}

#[test]
fn only_what_is_known_to_have_no_picture_is_left_out() {
    let files = [
        ("a", PICTURE),
        ("b", TEXT),
        ("c/d/e", PICTURE),
        ("f/g", TEXT),
        ("h", ""),
    ];
    assert_eq!(summary(&Archive::with(&files).root(LONG)), "a c: 2");
}

#[test]
fn whatever_fails_is_listed_with_the_way_to_it_until_it_answers() {
    for errno in [
        Errno::ACCESS,
        Errno::PERM,
        Errno::IO,
        Errno::TIMEDOUT,
        Errno::STALE,
    ] {
        let archive = Archive::with(&[("a", TEXT), ("b/c/d", TEXT), ("e/f/g", TEXT), ("h", TEXT)]);
        archive.link("i/to-file", "../a");
        archive.link("j/into-directory", "../e/f/g");
        let faults = ["a", "b/c/d", "e/f"].map(|name| archive.inject(Fault::Fail(errno), name));
        assert_eq!(summary(&archive.root(LONG)), "a b e i j: 0+", "{errno}");
        drop(faults);
        assert_eq!(summary(&archive.root(LONG)), ": 0", "{errno}");
    }
}

#[test]
fn a_file_that_hangs_is_pending_and_the_files_and_directories_beside_it_are_counted() {
    let archive = Archive::with(&[
        ("a", TEXT),
        ("b", PICTURE),
        ("c", TEXT),
        ("d/a", PICTURE),
        ("d/b", PICTURE),
        ("d/e/a", PICTURE),
    ]);
    let faults = ["a", "d/a"].map(|name| archive.inject(Fault::Hang, name));
    archive.wait_for("a b d: 3+");
    assert!(archive.root(SHORT).is_pending("a".as_ref()));
    drop(faults);
    archive.wait_for("b d: 4");
}

#[test]
fn a_picture_that_arrives_beside_a_file_that_hangs_is_listed() {
    let archive = Archive::with(&[("a", TEXT)]);
    let _fault = archive.inject(Fault::Hang, "a");
    assert_eq!(summary(&archive.root(SHORT)), "a: 0+");
    archive.put("b", PICTURE);
    assert_eq!(summary(&archive.root(SHORT)), "a b: 0+");
}

#[test]
fn many_directories_that_hang_hold_up_no_other() {
    let archive = Archive::with(&[("a/a", PICTURE), ("b/a", TEXT)]);
    let names = Vec::from_iter((10..50).map(|number| format!("hung{number}")));
    let hang = |name: &String| {
        archive.put(&format!("{name}/a"), TEXT);
        archive.inject(Fault::Hang, name)
    };
    let _faults = Vec::from_iter(names.iter().map(hang));
    archive.wait_for(&format!("a {}: 1+", names.join(" ")));
}

#[test]
fn the_survey_goes_on_after_its_answer() {
    let archive = Archive::with(&[("a/b/c/d", PICTURE)]);
    let fault = archive.inject(Fault::Hang, "a");
    assert_eq!(summary(&archive.root(SHORT)), "a: 0+");
    drop(fault);
    let began = Instant::now();
    while !archive.survey.has_record_of("a/b/c") {
        assert!(began.elapsed() < LONG);
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn an_expired_record_hides_no_directory() {
    let archive = Archive::with(&[("a/b/c/text", TEXT), ("picture", PICTURE)]);
    assert_eq!(summary(&archive.root(LONG)), "picture: 1");
    let _fault = archive.inject(Fault::Hang, "a/b");
    fs::rename(archive.path("picture"), archive.path("a/b/c/picture")).unwrap();
    archive.put("a/b/new", TEXT);
    assert_eq!(summary(&archive.root(SHORT)), "a: 0+");
}

#[test]
fn an_expired_record_gives_a_least_count_but_not_to_other_users() {
    for (audience, expected) in [(Audience::Owner, "a: 1+"), (Audience::Others, "a: 0+")] {
        let archive = Archive::new(&[("a/picture", PICTURE)], audience, LONG);
        assert_eq!(summary(&archive.root(LONG)), "a: 1");
        let _fault = archive.inject(Fault::Hang, "a");
        assert_eq!(summary(&archive.root(SHORT)), expected);
    }
}

#[test]
fn files_keep_their_verdicts_while_their_directory_keeps_its_names() {
    let archive = Archive::with(&[("a", TEXT), ("b", PICTURE), ("c", TEXT)]);
    archive.link("link", "a");
    // Until then they may still be being written.
    std::thread::sleep(Duration::from_millis(10_100));
    assert_eq!(summary(&archive.root(LONG)), "b: 1");
    // Only a file that has changed is opened again.
    archive.put("a", "more text");
    let _fault = archive.inject(Fault::Hang, "a");
    let began = Instant::now();
    while began.elapsed() < 2 * super::records::HANG {
        assert_eq!(summary(&archive.root(SHORT)), "b link: 1+");
    }
    archive.put("d", TEXT);
    assert_eq!(summary(&archive.root(SHORT)), "a b c d link: 0+");
}

#[test]
fn the_survey_stops_when_nobody_asks_and_resumes_where_it_was() {
    let unattended = Duration::from_secs(2);
    let archive = Archive::new(&[("a", TEXT)], Audience::Owner, unattended);
    let hang = |number| {
        archive.put(&format!("slow{number}"), TEXT);
        archive.inject(Fault::Hang, &format!("slow{number}"))
    };
    // More than are read at once, so that `z` is not reached.
    let faults = Vec::from_iter((0..200).map(hang));
    archive.put("z", PICTURE);
    let last = archive.inject(Fault::Hang, "z");
    while archive.root(SHORT).is_pending("a".as_ref()) {}
    std::thread::sleep(unattended + SHORT);
    drop(faults);
    let began = Instant::now();
    while archive.survey.is_checking("") {
        assert!(began.elapsed() < LONG);
        std::thread::sleep(Duration::from_millis(5));
    }
    drop(last);
    let _not_read_again = archive.inject(Fault::Fail(Errno::IO), "a");
    assert_eq!(summary(&archive.root(LONG)), "z: 1");
}

#[test]
fn a_link_whose_way_fails_outside_the_source_is_unknown() {
    let archive = Archive::with(&[("../outside/text", TEXT)]);
    archive.link("a", archive.path("../outside/text"));
    assert_eq!(summary(&archive.root(LONG)), ": 0");
    let _fault = archive.inject(Fault::Fail(Errno::IO), "../outside");
    assert_eq!(summary(&archive.root(LONG)), "a: 0+");
}

#[test]
fn a_link_counts_by_any_way_that_ends_in_the_source() {
    let archive = Archive::with(&[("d/picture", PICTURE), ("../outside", PICTURE)]);
    archive.link("../alias", "src");
    archive.link("absolute", archive.path("d/picture"));
    archive.link("aliased", archive.path("../alias/d/picture"));
    archive.link("around", "../src/d/picture");
    archive.link("directory", archive.path("d"));
    archive.link("broken", archive.path("d/missing"));
    archive.link("loop", archive.path("loop"));
    archive.link("out", archive.path("../outside"));
    assert_eq!(
        summary(&archive.root(LONG)),
        "absolute aliased around d directory: 4"
    );
}

#[test]
fn a_link_in_a_directory_that_stays_the_same_follows_its_target() {
    let archive = Archive::with(&[("store/other", TEXT)]);
    archive.link("links/a", "../store/a");
    // From then on the directory's names are not read again.
    std::thread::sleep(Duration::from_millis(2100));
    assert_eq!(summary(&archive.root(LONG)), ": 0");
    archive.put("store/a", PICTURE);
    assert_eq!(summary(&archive.root(LONG)), "links store: 2");
    archive.put("store/a", TEXT);
    assert_eq!(summary(&archive.root(LONG)), ": 0");
}
