//! A file that is replaced again and again while it is being opened.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::Path;
use std::thread;
use std::time::Duration;

use rustix::fs::{CWD, RenameFlags, renameat_with};

use crate::support::files::*;
use crate::support::mount::Scratch;

/// Some 200 times a second.
const PAUSE: Duration = Duration::from_millis(5);
const OPENS: usize = 25;

/// Puts the file `versions/N` in the place of `src/a`.
type Replace = fn(&Scratch, usize);

fn by_copy(scratch: &Scratch, version: usize) {
    fs::copy(
        scratch.path(format!("versions/{version}")),
        scratch.path("spare"),
    )
    .unwrap();
    fs::rename(scratch.path("spare"), scratch.path("src/a")).unwrap();
}

fn by_link(scratch: &Scratch, version: usize) {
    fs::hard_link(
        scratch.path(format!("versions/{version}")),
        scratch.path("spare"),
    )
    .unwrap();
    fs::rename(scratch.path("spare"), scratch.path("src/a")).unwrap();
}

fn by_exchange(scratch: &Scratch, _: usize) {
    let other = scratch.path("versions/1");
    renameat_with(
        CWD,
        other,
        CWD,
        scratch.path("src/a"),
        RenameFlags::EXCHANGE,
    )
    .unwrap();
}

/// One that is kept in memory, and one that is not.
fn pictures() -> [Vec<u8>; 2] {
    [
        plan9("k8 0 0 20 20", &[1; 400]),
        plan9("k8 0 0 400 400", &[2; 160_000]),
    ]
}

fn texts() -> [Vec<u8>; 2] {
    [vec![b'x'; 100], vec![b'y'; 300_000]]
}

/// The bytes of a file, unless the version that was met has none of that name.
fn read_whole(path: &Path) -> Option<Vec<u8>> {
    let mut file = match File::open(path) {
        Ok(file) => file,
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return None;
        }
        Err(error) => panic!("{path:?}: {error}"),
    };
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).unwrap();
    assert_eq!(
        file.metadata().unwrap().len(),
        bytes.len() as u64,
        "{path:?}"
    );
    Some(bytes)
}

/// Reads each of `names` on two threads while the two `versions` take turns. Each read must give
/// what a mount gives for one of them at rest.
fn check(options: &str, versions: [Vec<u8>; 2], replace: Replace, names: &[&str]) {
    let scratch = Scratch::new();
    for (number, bytes) in versions.iter().enumerate() {
        scratch.put(format!("../versions/{number}"), bytes);
    }
    let read = |point: &str, name: &str| read_whole(&scratch.path(point).join(name));
    let _at_rest = scratch.mount_at("src", "rest", &format!("{options} --ttl 0"));
    let expected = [1, 0].map(|version| {
        by_copy(&scratch, version);
        Vec::from_iter(names.iter().map(|name| read("rest", name)))
    });
    let _mount = scratch.mount(options);
    let reader = |index: usize| {
        let name = names[index];
        assert!(
            expected.iter().any(|files| files[index].is_some()),
            "{name} never exists"
        );
        for _ in 0..OPENS {
            let bytes = read("mnt", name);
            assert!(
                expected.iter().any(|files| files[index] == bytes),
                "{options}: {name}"
            );
        }
    };
    thread::scope(|scope| {
        let indices = (0..names.len()).chain(0..names.len());
        let readers = Vec::from_iter(indices.map(|index| scope.spawn(move || reader(index))));
        let mut version = 0;
        while !readers.iter().all(|reader| reader.is_finished()) {
            version = 1 - version;
            replace(&scratch, version);
            thread::sleep(PAUSE);
        }
    });
}

#[test]
#[ignore = "needs FUSE"]
fn every_file_of_a_folder_opens_while_its_source_is_replaced() {
    let names = [
        "a/a.bmp",
        "a/a.png",
        "a/header.txt",
        "a/original",
        "a/@invert/a.bmp",
    ];
    for replace in [by_copy, by_link, by_exchange] {
        check("", pictures(), replace, &names);
    }
    check(
        "--ttl 0 --png-compression fast",
        pictures(),
        by_copy,
        &names,
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_file_that_is_passed_through_opens_while_it_is_replaced() {
    for replace in [by_copy, by_link, by_exchange] {
        check("--ttl 1000", texts(), replace, &["a"]);
    }
    check(
        "--pictures-only",
        [Vec::new(), vec![b'x'; 9]],
        by_copy,
        &["a"],
    );
}

#[test]
#[ignore = "needs FUSE"]
fn flat_names_and_pages_open_while_their_source_is_replaced() {
    check("--flat bmp", pictures(), by_copy, &["a.bmp"]);
    check("--flat bmp --flat-names same", pictures(), by_copy, &["a"]);
    check(
        "--flat png --flat-names both --png-compression fast",
        pictures(),
        by_copy,
        &["a", "a.png"],
    );
    let names = [
        "index.html",
        "a/index.html",
        "a/a.thumb.png",
        "index.originals/a",
    ];
    check("--gallery --ttl 0", pictures(), by_copy, &names);
}

#[test]
#[ignore = "needs FUSE"]
fn a_picture_that_takes_turns_with_a_text_is_opened_or_not_found() {
    let [picture, _] = pictures();
    let [text, _] = texts();
    check("", [picture, text], by_copy, &["a/a.bmp", "a/original"]);
}

#[test]
#[ignore = "needs FUSE"]
fn an_open_gets_the_latest_version_even_while_an_earlier_one_is_held() {
    let scratch = Scratch::new();
    let _mount = scratch.mount("--ttl 1000");
    let replace = |level: u8| {
        scratch.put("../spare", plan9("k8 0 0 4 1", &[level; 4]));
        fs::rename(scratch.path("spare"), scratch.path("src/a")).unwrap();
    };
    let level_of = |name: &str| scratch.read(format!("mnt/a/{name}")).pop().unwrap();
    replace(1);
    assert_eq!(level_of("original"), 1);
    replace(2);
    // The first is a new name to the kernel. The second is stale, and has version 2 held.
    assert_eq!([level_of("a.bmp"), level_of("original")], [2, 2]);
    replace(3);
    assert_eq!([level_of("a.bmp"), level_of("original")], [3, 3]);
}

#[test]
#[ignore = "needs FUSE"]
fn a_version_that_a_descriptor_keeps_is_not_opened_once_it_is_replaced() {
    let scratch = Scratch::new();
    let _mount = scratch.mount("--ttl 1000");
    let replace = |text: &str| {
        scratch.put("../spare", text);
        fs::rename(scratch.path("spare"), scratch.path("src/a")).unwrap();
    };
    replace("first");
    assert_eq!(scratch.text("mnt/a"), "first");
    replace("second");
    let _kept = File::open(scratch.path("mnt/a")).unwrap();
    // By then it no longer counts as changing, and the kernel may keep its name.
    thread::sleep(Duration::from_millis(10_500));
    fs::metadata(scratch.path("mnt/a")).unwrap();
    replace("third");
    assert_eq!(scratch.text("mnt/a"), "third");
}
