//! `bitmapfs convert --gallery`, as files. `tests/system/privileged/browser.rs` looks at it.

use image::ImageFormat;

use crate::support::files::*;
use crate::support::links::{follow, reachable};
use crate::support::mount::Scratch;
use crate::support::picture::*;

fn archive() -> Scratch {
    let scratch = Scratch::new();
    let dot = xbm("a", 8, 1, &[5]);
    scratch.put("deep/er/large.bmp", striped_rle(900, 700));
    scratch.put("deep/er/two.h", dot.repeat(2));
    scratch.put(
        "photo.jpg",
        encoded(&scenery(300, 200, 1).into(), ImageFormat::Jpeg),
    );
    scratch.put("run.php", &dot);
    scratch.put("index.html", "the old site");
    scratch.put("code/secret.c", "int main;");
    scratch
}

#[test]
fn a_site_has_what_its_pages_link_to_and_nothing_else() {
    let scratch = archive();
    scratch.sh("bitmapfs convert src out --gallery --title 'Old & <new>'");
    let expected = "deep/er/index.html deep/er/index.originals/large.bmp deep/er/index.originals/two.h \
        deep/er/large.bmp/index.html deep/er/large.bmp/large.png deep/er/large.bmp/large.thumb.png \
        deep/er/two.h/image-2/index.html deep/er/two.h/image-2/two.h.png deep/er/two.h/index.html deep/er/two.h/two.h.png \
        deep/index.html index.files/photo.jpg/index.html index.files/photo.jpg/photo.thumb.png index.html \
        index.search.html index.search.js photo.jpg run.php/index.html run.php/original run.php/run_php.png\n";
    assert_eq!(
        scratch.sh("find out -type f -printf '%P\\n' | sort | xargs"),
        expected
    );
    assert_eq!(
        reachable(&scratch.path("out")).len(),
        expected.split(' ').count()
    );
    scratch.sh(
        "cmp src/photo.jpg out/photo.jpg; cmp {src/deep/er,out/deep/er/index.originals}/large.bmp",
    );
    for (name, size) in [("large.png", (900, 700)), ("large.thumb.png", (256, 199))] {
        let png = scratch.read(format!("out/deep/er/large.bmp/{name}"));
        assert!(decode(&png).dimensions() == size && png.len() < (size.0 * size.1 / 4) as usize);
    }
    for part in [
        "<title>Old &#38; &#60;new&#62;</title>",
        "4 pictures in all",
        "<bdi>deep/er</bdi> <small>2 pictures",
    ] {
        assert_has(scratch.text("out/index.html"), part);
    }
}

#[test]
fn an_update_writes_only_what_has_changed_and_equals_a_new_site() {
    let scratch = archive();
    scratch.sh("bitmapfs convert src out --gallery");
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src out --gallery"),
        "--update brings",
    );
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src src --gallery"),
        "its own source",
    );
    let update = "touch mark; sleep 0.02; bitmapfs convert src out --gallery --update; find out -type f -newer mark -printf '%P\\n' | sort | xargs";
    assert_eq!(scratch.sh(update), "\n");
    scratch.put("run.php", xbm("a", 16, 1, &[1, 2]));
    assert_eq!(
        scratch.sh(update),
        "index.html index.search.js run.php/index.html run.php/original run.php/run_php.png\n"
    );
    scratch.sh("bitmapfs convert src new --gallery; diff -r out new");
}

#[test]
fn a_picture_whose_pixels_are_damaged_is_published_with_the_reason() {
    let scratch = Scratch::new();
    scratch.put(
        "d/bad.xbm",
        xbm("a", 8, 90, &[0; 90])
            .replacen("0x00", "0xzz", 80)
            .replacen("0xzz", "0x00", 79),
    );
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src out --gallery"),
        "src/d/bad.xbm: ",
    );
    assert!(
        reachable(&scratch.path("out")).contains(std::path::Path::new("d/index.originals/bad.xbm"))
    );
    assert_has(scratch.text("out/d/index.html"), "stage damaged");
}

#[test]
fn the_pages_of_a_directorys_images_lead_to_one_another_after_any_update() {
    let scratch = Scratch::new();
    let dot = xbm("a", 8, 1, &[5]);
    for name in ["a", "c/elsewhere", "d", "secret", "z"] {
        scratch.put(name, &dot);
    }
    scratch.put("b.h", dot.repeat(3));
    let out = scratch.path("out");
    scratch.sh("umask 022; chmod -R go=rX src; bitmapfs convert src out --gallery");
    assert_eq!(
        follow(&out, "a/index.html", "next"),
        "a b.h b.h/image-2 b.h/image-3 d secret z"
    );
    assert_eq!(
        follow(&out, "d/index.html", "prev"),
        "d b.h/image-3 b.h/image-2 b.h a"
    );

    scratch.put("b.h", dot.repeat(2));
    scratch.put("e", &dot);
    scratch.sh("umask 022; chmod 644 src/e; chmod 600 src/secret; rm src/d
        bitmapfs convert src out --gallery --update");
    assert_eq!(
        follow(&out, "a/index.html", "next"),
        "a b.h b.h/image-2 e z"
    );
    assert_eq!(follow(&out, "secret/index.html", "next"), "secret z");
    // Not even the page that `d` has left behind names the closed picture.
    assert_eq!(
        scratch.sh("find out -type f -perm /077 | xargs grep -l secret || true"),
        ""
    );
}

#[test]
fn a_thumbnail_has_the_true_proportions_of_a_picture_whose_pixels_are_not_square() {
    let scratch = Scratch::new();
    // An Atari screen of 640x200.
    scratch.put("medium.pi2", padded(be16(&[1, 0x777]), 32_034));
    scratch.sh("bitmapfs convert src out --gallery --formats any");
    for (name, size) in [("medium.png", (640, 200)), ("medium.thumb.png", (256, 160))] {
        let png = scratch.read(format!("out/medium.pi2/{name}"));
        assert_eq!(decode(&png).dimensions(), size);
    }
}
