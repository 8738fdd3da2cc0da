//! `--split`.

use crate::support::files::*;
use crate::support::links::reachable;
use crate::support::mount::Scratch;
use crate::support::picture::*;

/// Page N is N pixels wide.
fn pages(count: u32) -> Vec<u8> {
    let page = |width| Tiff::grey([width, 1], 8, &vec![0; width as usize]);
    Tiff::pages(&Vec::from_iter((1..=count).map(page)))
}

fn widths(scratch: &Scratch, directory: &str) -> Vec<u32> {
    let width = |name| decode(&scratch.read(format!("{directory}/{name}"))).width();
    scratch.list(directory).split(' ').map(width).collect()
}

#[test]
#[ignore = "needs FUSE"]
fn a_file_of_several_images_is_a_directory_whose_names_sort() {
    let scratch = Scratch::new();
    scratch.put("one.tif", pages(1));
    scratch.put("fax.tif", pages(12));
    scratch.put("book.tif", pages(700));
    scratch.sh("ln -s fax.tif src/link");
    let mount = scratch.mount("--formats tiff --flat png --split");
    assert_eq!(scratch.list("mnt"), "book.tif fax.tif link one.tif.png");
    assert!(
        scratch
            .list("mnt/link")
            .starts_with("fax.01.png fax.02.png")
    );
    assert!(scratch.list("mnt/book.tif").ends_with("book.700.png"));
    scratch.sh("ls -lR mnt; cmp mnt/fax.tif/original src/fax.tif");
    assert_eq!(mount.stat("decodes"), 0);
    assert_eq!(widths(&scratch, "mnt/fax.tif"), Vec::from_iter(1..=12));
    assert_eq!(widths(&scratch, "mnt/book.tif"), Vec::from_iter(1..=700));
    for name in [
        "fax.1.png",
        "fax.00.png",
        "fax.13.png",
        "fax.+1.png",
        "a.01.png",
    ] {
        assert!(!scratch.path("mnt/fax.tif").join(name).exists(), "{name}");
    }
    scratch.sh(
        "bitmapfs convert src out --formats tiff --split --png-compression none
        diff -r --exclude link mnt out",
    );
}

#[test]
#[ignore = "needs FUSE"]
fn in_a_folder_a_path_splits_even_one_image() {
    let scratch = Scratch::new();
    scratch.put("one.tif", pages(1));
    scratch.put("fax.tif", pages(3));
    let _mount = scratch.mount("--formats tiff");
    scratch.sh("mkdir out; cp mnt/*/@flat=bmp,split/* out/");
    assert_eq!(
        scratch.list("out"),
        "fax.01.bmp fax.02.bmp fax.03.bmp one.01.bmp"
    );
    assert_eq!(widths(&scratch, "out"), [1, 2, 3, 1]);
    assert!(!scratch.path("mnt/fax.tif/@split").exists());
}

#[test]
#[ignore = "needs FUSE"]
fn a_damaged_image_is_listed_and_fails_with_its_cause_in_the_log() {
    let scratch = Scratch::new();
    let page = || Tiff::grey([2, 1], 8, &[0, 0]);
    scratch.put(
        "fax.tif",
        Tiff::pages(&[page(), page().with(259, &[99]), page()]),
    );
    let mount = scratch.mount("--formats tiff --flat png --split");
    let said = scratch.sh_fails(1, "ls -l mnt/fax.tif >/dev/null; cp -r mnt/fax.tif out");
    assert_has(said, "fax.02.png' for reading: Input/output error");
    assert_eq!(scratch.list("out"), "fax.01.png fax.03.png");
    assert_has(mount.log(), "fax.tif: ");
    assert_has(mount.log(), "99");
}

#[test]
#[ignore = "needs FUSE"]
fn a_gallery_still_reaches_every_image() {
    let scratch = Scratch::new();
    scratch.put("fax.tif", pages(3));
    let _mount = scratch.mount("--formats tiff --flat png --split --gallery --pictures-only");
    let paths = reachable(&scratch.path("mnt"));
    assert!(format!("{paths:?}").contains("image-3"), "{paths:?}");
}
