//! Conformance: real files through a mount, against their known answers.
//!
//! `BITMAPFS_CORPUS` is a list of directories, separated by colons. Each has
//! `inputs/FORMAT/SET/NAME` and `expected/FORMAT/SET/NAME.png`, or `NAME.altN.png` for other right
//! answers. An answer is the first image in the order of the file, and `NAME.N.png` is the Nth. Sets
//! called `damaged` have no answers, the format `plain` is no pictures, and `aspect` is any. If
//! `SOURCES.tsv` has a column `images`, that gives each file's number of images. `ASPECT.tsv` may give
//! the factors by which some files are stretched.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use bitmapfs::ViewKind;
use image::RgbaImage;

use crate::support::check::fault_of;
use crate::support::mount::Scratch;
use crate::support::picture::*;

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
}

/// The views in `folder` that should match an answer and do not.
fn wrong_views(folder: &Path, answers: &[RgbaImage], tolerance: u8) -> Vec<String> {
    let header = fs::read_to_string(folder.join("header.txt"))
        .unwrap_or_else(|_| panic!("{folder:?} has no header"));
    let lossy = header
        .lines()
        .find_map(|line| line.strip_prefix("lossy: "))
        .unwrap();
    let mut right = Vec::new();
    for path in files_in(folder) {
        let Some(kind) = path
            .extension()
            .and_then(|extension| extension.to_str()?.parse::<ViewKind>().ok())
        else {
            continue;
        };
        let bytes = fs::read(&path).unwrap();
        assert_eq!(bytes.len() as u64, path.metadata().unwrap().len());
        let picture = if matches!(kind.name(), "png" | "bmp") {
            decode(&bytes)
        } else {
            open(bytes).picture()
        };
        right.extend(
            answers
                .iter()
                .any(|answer| looks_like(&picture, answer, tolerance))
                .then_some(kind),
        );
    }
    let present = |kind: &ViewKind| {
        !matches!(kind.name(), "face" | "cursor" | "pnm" | "thumb")
            || files_in(folder).any(|path| path.extension().is_some_and(|e| e == kind.name()))
    };
    // Answers have eight bits a channel, so PNG and BMP match them even where they are lossy.
    let exact =
        |kind: &ViewKind| matches!(kind.name(), "png" | "bmp") || !lossy.contains(kind.name());
    ViewKind::all()
        .filter(present)
        .filter(exact)
        .filter(|kind| !right.contains(kind))
        .map(|kind| format!("{}: {kind}", folder.display()))
        .collect()
}

/// The number of images in each file, as far as the corpus gives it.
fn image_counts(corpus: &Path) -> HashMap<String, usize> {
    let sources = fs::read_to_string(corpus.join("SOURCES.tsv")).unwrap_or_default();
    let mut rows = sources
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>());
    let column = rows
        .next()
        .and_then(|titles| titles.iter().position(|title| *title == "images"));
    rows.filter_map(|row| Some((row[0].to_owned(), row[column?].parse().unwrap())))
        .collect()
}

/// The folder of each image of a file.
fn image_folders(shown: &Path) -> Vec<PathBuf> {
    let further = (2..).map(|number| shown.join(format!("image-{number}")));
    [shown.to_owned()]
        .into_iter()
        .chain(further.take_while(|folder| folder.is_dir()))
        .collect()
}

fn is_reported_as_damaged(shown: &Path) -> bool {
    let fails =
        |path: PathBuf| fs::read(path).is_err_and(|error| error.raw_os_error() == Some(libc::EIO));
    shown.is_file() || shown.join("error.txt").exists() || files_in(shown).any(fails)
}

/// `check` lists a damaged file. The mount refuses it too, unless its pixels can all be read.
fn assert_is_known_as_damaged(input: &Path, shown: &Path) {
    let bytes = fs::read(input).unwrap();
    assert_ne!(fault_of(bytes.clone()), "", "{input:?}");
    let is_readable = shown.is_dir() && open(bytes).verify(0).is_ok();
    assert_eq!(is_reported_as_damaged(shown), !is_readable, "{input:?}");
}

/// The directories that a variable of the environment lists.
fn directories_in(variable: &str) -> Vec<PathBuf> {
    let Some(list) = std::env::var_os(variable) else {
        return Vec::new();
    };
    std::env::split_paths(&list)
        .map(|directory| fs::canonicalize(directory).unwrap())
        .collect()
}

/// What is wrong with the folder of the input called `name`.
fn faults(corpus: &Path, name: &str, shown: &Path, images: Option<usize>) -> Vec<String> {
    assert!(
        fs::read(shown.join("original")).expect(name)
            == fs::read(corpus.join("inputs").join(name)).unwrap()
    );
    let folders = image_folders(shown);
    assert!(
        images.is_none_or(|images| images == folders.len()),
        "{name} shows {} images",
        folders.len()
    );
    assert!(
        folders.iter().all(|folder| !is_reported_as_damaged(folder)),
        "{name}"
    );
    // An icon file shows its best image first, and says where in the file each is.
    let folder_of = |entry: usize| {
        let says_so = |folder: &&PathBuf| {
            fs::read_to_string(folder.join("header.txt"))
                .unwrap()
                .contains(&format!("\nentry: {entry}\n"))
        };
        folders.iter().find(says_so).unwrap_or(&folders[entry - 1])
    };
    let answer = |ending: &str| {
        fs::read(corpus.join(format!("expected/{name}{ending}.png")))
            .ok()
            .map(|png| decode(&png))
    };
    // JPEG decoders differ.
    let tolerance = if name.ends_with("/rgb24jpeg.bmp") {
        8
    } else {
        1
    };
    let answers = Vec::from_iter(
        ["", ".alt1", ".alt2", ".alt3"]
            .into_iter()
            .filter_map(answer),
    );
    let mut compared = Vec::new();
    if !answers.is_empty() {
        compared.push(wrong_views(folder_of(1), &answers, tolerance));
    }
    for entry in 1..=folders.len() {
        if let Some(answer) = answer(&format!(".{entry}")) {
            compared.push(wrong_views(folder_of(entry), &[answer], tolerance));
        }
    }
    assert!(!compared.is_empty(), "{name} has no answer");
    compared.concat()
}

fn assert_stretches_are_right(corpus: &Path, mount: &Path) {
    let table = fs::read_to_string(corpus.join("ASPECT.tsv")).unwrap_or_default();
    for line in table.lines() {
        let (name, factors) = line.split_once('\t').unwrap();
        let header = fs::read_to_string(mount.join(name).join("header.txt")).expect(name);
        let stretch = header
            .lines()
            .find_map(|line| line.strip_prefix("stretch: "));
        assert_eq!(
            stretch.unwrap_or("1x1"),
            factors.replace('\t', "x"),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs FUSE and BITMAPFS_CORPUS"]
fn every_file_matches_its_answer_in_all_lossless_views_or_is_reported_as_damaged() {
    /// Each released group, and the formats that it adds to the one before.
    const GROUPS: [(&str, &str); 3] = [
        ("default", "bmp xbm plan9 starbase rfc797 sun-icon"),
        ("legacy", "xpm ico os2-icon sun-raster xwd blit picfile"),
        ("all", "png jpeg pnm"),
    ];
    let corpora = directories_in("BITMAPFS_CORPUS");
    assert!(!corpora.is_empty(), "BITMAPFS_CORPUS is not set");
    for corpus in corpora {
        let scratch = Scratch::new();
        let inputs = corpus.join("inputs");
        let counts = image_counts(&corpus);
        let _mounts = ["default", "legacy", "all", "any"]
            .map(|group| scratch.mount_at(&inputs, group, &format!("--formats {group}")));
        let mut answered = 0;
        let mut damaged = 0;
        let mut wrong = Vec::new();
        for entry in walkdir::WalkDir::new(&inputs).min_depth(3) {
            let input = entry.unwrap().into_path();
            let name = input.strip_prefix(&inputs).unwrap().to_str().unwrap();
            let format = name.split('/').next().unwrap();
            let any = scratch.path("any").join(name);
            if name.contains("/damaged/") {
                assert_is_known_as_damaged(&input, &any);
                assert!(
                    is_reported_as_damaged(&scratch.path("default").join(name)),
                    "{name}"
                );
                damaged += 1;
                continue;
            }
            let mut is_read = false;
            let groups = if format == "aspect" { &[][..] } else { &GROUPS };
            for (group, formats) in groups {
                is_read |= formats.split(' ').any(|added| added == format);
                let shown = scratch.path(group).join(name);
                let header = |shown: &Path| fs::read(shown.join("header.txt")).expect(name);
                assert!(
                    if is_read {
                        header(&shown) == header(&any)
                    } else {
                        shown.is_file()
                    },
                    "{name} with {group}"
                );
            }
            if format == "plain" {
                assert!(any.is_file(), "{name}");
                answered += 1;
                continue;
            }
            // That one needs colour management.
            if !name.ends_with("/rgb24prof2.bmp") {
                wrong.extend(faults(&corpus, name, &any, counts.get(name).copied()));
                answered += 1;
            }
        }
        println!(
            "{}: {answered} answered, {damaged} damaged",
            corpus.display()
        );
        assert_eq!(wrong, [""; 0]);
        assert_stretches_are_right(&corpus, &scratch.path("any"));
        let expected = counts.len().saturating_sub(damaged).max(1);
        assert!(answered >= expected, "only {answered} files were compared");
    }
}
