//! `convert --split`.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

fn images(count: usize) -> String {
    (0..count).map(|nth| xbm("a", 8, 1, &[nth as u8])).collect()
}

#[test]
fn a_file_of_several_images_becomes_a_directory_and_others_stay_files() {
    let scratch = Scratch::new();
    scratch.put("one.xbm", images(1));
    scratch.put("many.xbm", images(10));
    scratch.sh("bitmapfs convert src/one.xbm src/many.xbm out --split --to bmp");
    assert_eq!(scratch.list("out"), "many.xbm one.xbm.bmp");
    let names = Vec::from_iter((1..=10).map(|number| format!("many.{number:02}.bmp")));
    assert_eq!(scratch.list("out/many.xbm"), names.join(" "));
    assert_eq!(
        art(&decode(&scratch.read("out/many.xbm/many.10.bmp"))),
        ["#--#----"]
    );
}

#[test]
fn an_update_equals_a_fresh_run_however_the_number_of_images_changes() {
    let scratch = Scratch::new();
    for count in [1, 3, 100, 2, 1, 2] {
        scratch.put("a.xbm", images(count));
        scratch.sh("bitmapfs convert src out --split --update
            rm -rf fresh; bitmapfs convert src fresh --split; diff -r out fresh");
    }
    scratch.put("a.xbm", images(1));
    scratch.sh("echo mine >out/a.xbm/a.07.png; bitmapfs convert src out --split --update");
    assert_eq!(scratch.list("out/a.xbm"), "a.07.png");
}

#[test]
fn a_damaged_image_fails_alone() {
    let scratch = Scratch::new();
    let page = || Tiff::grey([2, 1], 8, &[0, 0]);
    scratch.put("fax.tif", Tiff::pages(&[page().with(259, &[99]), page()]));
    let said = scratch.sh_fails(1, "bitmapfs convert src/fax.tif out/ --split");
    assert_has(said, "src/fax.tif: ");
    assert_eq!(scratch.list("out/fax.tif"), "fax.02.png");
}

#[test]
fn the_source_is_never_in_danger_and_the_directory_is_no_more_open_than_it() {
    let scratch = Scratch::new();
    scratch.put("a.xbm", images(2));
    let said = scratch.sh_fails(1, "bitmapfs convert src src --split --force");
    assert_has(said, "it exists, and is not a directory");
    assert_eq!(scratch.text("src/a.xbm"), images(2));
    let script = "chmod 600 src/a.xbm; bitmapfs convert src out --split; stat -c %a out/a.xbm";
    assert_eq!(scratch.sh(script), "700\n");
    let said = scratch.sh_fails(2, "bitmapfs convert src/a.xbm a.png --split");
    assert_has(said, "--split needs a directory");
}

#[test]
fn a_tree_of_all_images_is_updated_to_a_split_one() {
    let scratch = Scratch::new();
    scratch.put("a.xbm", images(3));
    scratch.sh(
        "bitmapfs convert src out --all-images; bitmapfs convert src out --split --update
        bitmapfs convert src fresh --split; diff -r out fresh",
    );
}
