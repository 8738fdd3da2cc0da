//! Conformance: real files through a mount, against their known answers.
//!
//! `BITMAPFS_CORPUS` names a directory with `inputs/FORMAT/SET/NAME` and
//! `expected/FORMAT/SET/NAME.png`, or `NAME.altN.png` for other right answers. Sets called `damaged`
//! have no answers.

use std::fs;
use std::path::{Path, PathBuf};

use bitmapfs::{Options, ViewKind};
use image::RgbaImage;

use crate::support::mount::Scratch;
use crate::support::picture::*;

fn matches(got: &RgbaImage, wanted: &RgbaImage, tolerance: u8) -> bool {
    let close = |(got, wanted): (&image::Rgba<u8>, &image::Rgba<u8>)| {
        let first = if wanted[3] == 0 { 3 } else { 0 };
        (first..4).all(|channel| got[channel].abs_diff(wanted[channel]) <= tolerance)
    };
    got.dimensions() == wanted.dimensions() && got.pixels().zip(wanted.pixels()).all(close)
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
}

/// The views in `folder` that should match an answer and do not.
fn wrong_views(folder: &Path, answers: &[RgbaImage], tolerance: u8) -> Vec<String> {
    let header = fs::read_to_string(folder.join("header.txt"))
        .unwrap_or_else(|_| panic!("{folder:?} has no header"));
    let lossy = header.lines().find_map(|line| line.strip_prefix("lossy: ")).unwrap();
    let mut right = Vec::new();
    for path in files_in(folder) {
        let Some(kind) =
            path.extension().and_then(|extension| extension.to_str()?.parse::<ViewKind>().ok())
        else {
            continue;
        };
        let bytes = fs::read(&path).unwrap();
        assert_eq!(bytes.len() as u64, path.metadata().unwrap().len());
        let picture = if matches!(kind.name(), "png" | "bmp") {
            decode(&bytes)
        } else {
            open_as("view", bytes, &Options::default()).picture()
        };
        right.extend(
            answers.iter().any(|answer| matches(&picture, answer, tolerance)).then_some(kind),
        );
    }
    let present = |kind: &ViewKind| {
        !matches!(kind.name(), "face" | "cursor")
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

#[test]
#[ignore = "needs FUSE and BITMAPFS_CORPUS"]
fn every_file_matches_its_answer_in_all_lossless_views_or_is_reported_as_damaged() {
    let corpus = fs::canonicalize(std::env::var_os("BITMAPFS_CORPUS").unwrap()).unwrap();
    let scratch = Scratch::new();
    let _mount = scratch.mount_at(corpus.join("inputs"), "mnt", "");
    let (mut answered, mut damaged, mut wrong) = (0, 0, Vec::new());
    for entry in walkdir::WalkDir::new(corpus.join("inputs")).min_depth(3) {
        let input = entry.unwrap().into_path();
        let name = input.strip_prefix(corpus.join("inputs")).unwrap().to_str().unwrap();
        let shown = scratch.path("mnt").join(name);
        if name.contains("/damaged/") {
            let fails = |path: PathBuf| {
                fs::read(path).is_err_and(|error| error.raw_os_error() == Some(libc::EIO))
            };
            assert!(
                shown.is_file() || shown.join("error.txt").exists() || files_in(&shown).any(fails),
                "{name}"
            );
            damaged += 1;
        } else if !name.ends_with("/rgb24prof2.bmp") {
            // That one needs colour management, and JPEG decoders differ.
            let tolerance = if name.ends_with("/rgb24jpeg.bmp") { 8 } else { 1 };
            let answers = ["", ".alt1", ".alt2", ".alt3"]
                .map(|alt| fs::read(corpus.join(format!("expected/{name}{alt}.png"))));
            let answers: Vec<_> = answers.iter().flatten().map(|png| decode(png)).collect();
            wrong.extend(wrong_views(&shown, &answers, tolerance));
            assert!(fs::read(shown.join("original")).unwrap() == fs::read(&input).unwrap());
            answered += 1;
        }
    }
    assert_eq!(wrong, [""; 0]);
    assert!(
        answered >= 391 && damaged >= 5,
        "only {answered} answered and {damaged} damaged files"
    );
}
