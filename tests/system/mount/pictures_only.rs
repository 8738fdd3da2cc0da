//! `--pictures-only`, and the counts and covers that it gives a gallery.

use image::ImageFormat;

use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::links::reachable;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::eventually;

fn dot() -> String {
    xbm("a", 8, 1, &[5])
}

fn archive() -> Scratch {
    let scratch = Scratch::new();
    ["a/b/c/one", "a/b/c/two", "mixed/three", "mixed/sub/four"]
        .iter()
        .for_each(|name| scratch.put(name, dot()));
    [
        "README",
        "index.html",
        "dead/end/main.c",
        "a/b/dead/x",
        "mixed/notes",
    ]
    .iter()
    .for_each(|name| scratch.put(name, "text"));
    scratch.put(
        "web/logo.png",
        encoded(&scenery(20, 10, 1).into(), ImageFormat::Png),
    );
    scratch.sh("cd src; mkdir empty; ln -s mixed/three link; ln -s README text; ln -s a live; ln -s dead gone; ln -s .. dead/end/loop");
    scratch
}

#[test]
#[ignore = "needs FUSE"]
fn only_pictures_and_the_ways_to_them_are_listed_and_the_rest_can_be_opened() {
    let scratch = archive();
    for (options, view) in [("", ""), ("--flat png", ".png")] {
        let mount = scratch.mount(&format!("--pictures-only {options}"));
        let listed = ["mnt", "mnt/a/b", "mnt/mixed", "mnt/web"].map(|dir| scratch.list(dir));
        assert_eq!(
            listed,
            [
                &format!("a link{view} live mixed web"),
                "c",
                &format!("sub three{view}"),
                "logo.png"
            ]
        );
        assert_eq!(scratch.sh("cat mnt/README mnt/dead/end/main.c"), "texttext");
        assert_eq!(mount.stat("decodes"), 0);
    }
    let _mount = scratch.mount("");
    assert_eq!(scratch.list("mnt/@pictures-only"), "a link live mixed web");
}

#[test]
#[ignore = "needs FUSE"]
fn changes_show_without_the_other_files_being_read_again() {
    let scratch = archive();
    (0..200).for_each(|number| scratch.put(format!("dead/{number}"), [b'x'; 4000]));
    let mount = scratch.mount("--pictures-only --ttl 0");
    assert_eq!(scratch.list("mnt"), "a link live mixed web");
    let read = mount.bytes_read();
    scratch.put("dead/end/new", "");
    assert_eq!(scratch.list("mnt"), "a link live mixed web");
    scratch.put("dead/end/new", dot());
    assert_eq!(scratch.list("mnt"), "a dead gone link live mixed web");
    scratch.sh("rm -r src/a/b/c src/dead/end/new; cp src/mixed/three src/README");
    assert_eq!(scratch.list("mnt"), "README link mixed text web");
    assert!(mount.bytes_read() - read < 100_000);
}

#[test]
#[ignore = "needs FUSE"]
fn a_directory_that_hangs_or_fails_is_shown_and_holds_up_no_other() {
    let scratch = archive();
    ["hung/x", "slow/in/x", "closed/x", "broken/x", "file/stuck"]
        .iter()
        .for_each(|name| scratch.put(name, "text"));
    // The faulty filesystem has no symlinks.
    scratch.sh("find src -type l -delete");
    let faulty = Faulty::under_source(&scratch);
    faulty.set("hang opendir,readdir /hung\nhang opendir,readdir /slow/in\nhang open /file/stuck\nfail opendir,readdir /closed 13\nfail open /broken/x 5");
    // What hangs is let go first, or the daemon could not end.
    let _mount = scratch.mount("--pictures-only --gallery --ttl 0");
    let faulty = faulty;
    for _ in 0..3 {
        // On a busy machine a sound directory too may be unknown when the time is up.
        eventually("only what hangs or fails is listed beside pictures", || {
            let names = scratch.list("mnt");
            let wanted = "a broken closed file hung index.page-1.html mixed slow web";
            let is_listed = |name| names.split(' ').any(|listed| listed == name);
            assert!(wanted.split(' ').all(is_listed), "{names}");
            names == wanted
        });
    }
    assert_eq!(faulty.hung(), 3);
    let page = scratch.text("mnt/index.page-1.html");
    assert_has(&page, "<bdi>hung</bdi> <small>pictures not counted");
    assert_has(&page, "at least 5 pictures in all");
    faulty.set("");
    eventually("they are surveyed", || {
        scratch.list("mnt") == "a index.page-1.html mixed web"
    });
}

#[test]
#[ignore = "needs FUSE"]
fn a_folders_tile_has_its_count_and_covers_and_a_chain_is_one_step() {
    let scratch = archive();
    scratch.sh("mv src/index.html src/mixed");
    for (options, cover) in [
        ("", "a/b/c/one/one.png"),
        ("--flat bmp", "a/b/c/index.files/one/one.png"),
    ] {
        let _mount = scratch.mount(&format!("--pictures-only --gallery {options}"));
        let page = scratch.text("mnt/index.html");
        for part in [
            "<title>src</title>",
            "6 pictures in all · 4 folders · 1 here",
            r#"<a href="a/b/c/index.html" title="a/b/c"><span class="covers two">"#,
            &format!(r#"<img src="{cover}""#),
            "<bdi>a/b/c</bdi> <small>2 pictures",
            r#"<img src="web/logo.png""#,
            r#"<a href="mixed/index.page-1.html" title="mixed">"#,
            r#"<a href="mixed/sub/index.html"><bdi>sub</bdi></a> <small>1<"#,
        ] {
            assert_has(&page, part);
        }
        assert!(
            !page.contains("README")
                && !page.contains("dead")
                && reachable(&scratch.path("mnt")).len() > 40
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn an_absolute_link_to_a_picture_in_the_source_is_listed_and_has_a_tile() {
    let scratch = Scratch::new();
    scratch.put("store/a", dot());
    scratch.put("../outside", dot());
    scratch.sh(
        "mkdir src/links; ln -s src current; ln -s $PWD/outside src/links/out
        ln -s $PWD/src/store/a src/links/real; ln -s $PWD/current/store/a src/links/given
        ln -s $PWD/mnt/store/a src/links/mounted",
    );
    for options in ["", "--flat png"] {
        let _mount = scratch.mount_at(
            "current",
            "mnt",
            &format!("--pictures-only --gallery {options}"),
        );
        assert_eq!(scratch.list("mnt/links"), "given index.html real");
        assert_has(scratch.text("mnt/links/index.html"), r#"alt="real""#);
        assert_has(scratch.text("mnt/index.html"), ">3 pictures in all");
        reachable(&scratch.path("mnt"));
    }
}
