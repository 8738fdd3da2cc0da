//! The README's recipes, run as they are written there, on the samples.

use std::fs;

use super::servers::nginx;
use crate::support::links::reachable;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::specimens::samples_dir;

const README: &str = include_str!("../../../README.md");

/// Runs the commands under a heading, beside a copy of the samples that is called `archive`.
fn follow(heading: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.sh(&format!("cp -r '{}' archive", samples_dir().display()));
    let mut sections = README.split("\n## ");
    let section = sections.find(|text| text.starts_with(heading)).unwrap();
    for block in section.split("```sh\n").skip(1) {
        scratch.sh(block.split_once("```").unwrap().0);
    }
    scratch
}

fn is_png(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PNG")
}

#[test]
#[ignore = "needs FUSE and root"]
fn browsing_shows_every_image_on_pages_as_files_in_a_table_and_in_a_site() {
    let scratch = follow("Browse");
    for gallery in ["mnt", "site"] {
        let names = format!("{:?}", reachable(&scratch.path(gallery)));
        assert_has(&names, "kite.pcx/index.html");
        assert_has(&names, "index.search.html");
    }
    let files = scratch.sh("find files -type f");
    for file in files.lines() {
        assert!(
            file.ends_with(".png") && is_png(&scratch.read(file)),
            "{file}"
        );
    }
    let rows = scratch.text("pictures.csv").lines().count() - 1;
    assert_eq!(files.lines().count(), rows);
}

#[test]
#[ignore = "needs FUSE and root"]
fn converting_gives_a_small_png_every_image_and_a_display_with_a_dark_border() {
    let scratch = follow("Convert with cp");
    assert!(is_png(&scratch.read("compass.png")));
    let small = scratch.read("sunset.png");
    let stored = scratch.read("mnt/sunset.bmp/sunset.png");
    assert!(2 * small.len() < stored.len() && decode(&small) == decode(&stored));
    let images = open(scratch.read("archive/gem.exe")).image_count();
    assert_eq!(scratch.list("").matches("gem.exe.").count(), images);

    // A display lights the bits that are set, which XBM calls black.
    let rows = open(scratch.read("gem.xbm")).art();
    assert_eq!((rows[0].len(), rows.len()), (128, 64));
    assert!(rows.iter().all(|row| row.starts_with("--------")));
    assert!(rows.iter().any(|row| row.contains('#')));
    assert_has(scratch.text("mnt/@help"), "png-compression");
}

#[test]
#[ignore = "needs FUSE, root, nginx and curl"]
fn serving_gives_old_pictures_as_png_and_all_else_as_it_is() {
    let scratch = follow("Serve");
    let (_nginx, port) = nginx(&scratch);
    let get = |name: &str| {
        scratch.sh(&format!(
            "curl --noproxy '*' -sSf -o got http://127.0.0.1:{port}/mnt/{name}"
        ));
        scratch.read("got")
    };
    for name in ["compass.xbm", "kite.pcx", "ball.iff", "maze.tif"] {
        assert!(is_png(&get(name)), "{name}");
    }
    for name in ["gem.exe", "cursor.c", "rainbow.gif", "nebula.jpg", "README"] {
        let original = fs::read(samples_dir().join(name)).unwrap();
        assert!(get(name) == original, "{name}");
    }
}
