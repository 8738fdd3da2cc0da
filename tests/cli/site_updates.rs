//! What `convert --gallery --update` does to a site that exists.
//! `tests/system/privileged/site.rs` has what takes another user.

use std::path::Path;

use image::ImageFormat;

use crate::support::files::*;
use crate::support::links::reachable;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::snapshot::snapshot;

const UPDATE: &str = "umask 022; bitmapfs convert src out --gallery --update";

fn photo(seed: u32) -> Vec<u8> {
    encoded(&scenery(9, 9, seed).into(), ImageFormat::Png)
}

fn published() -> Scratch {
    let scratch = Scratch::new();
    scratch.put("a.xbm", xbm("a", 3, 1, &[5]));
    scratch.put("photo.png", photo(1));
    scratch.put("sub/secret.xbm", xbm("a", 3, 1, &[2]));
    scratch.sh(&format!("chmod -R go=rX src; {UPDATE}"));
    scratch
}

/// `out` is a site that 0.3.0 wrote, and `src` has the originals from it.
fn published_by_0_3() -> Scratch {
    let scratch = Scratch::new();
    let site = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.3.0-site");
    scratch.sh(&format!(
        "umask 022; cp -r --no-preserve=mode '{}' out; mkdir src/sub; cp out/index.originals/* out/bubbles.png src
        cp out/a.php.bmp/original src/a.php.bmp; cp out/sub/index.originals/* src/sub
        find out -exec touch {{}} +",
        site.display()
    ));
    scratch
}

#[test]
fn someone_elses_pages_and_pictures_are_not_replaced() {
    for name in [
        "index.html",
        "index.search.js",
        "sub/index.html",
        "a.xbm/index.html",
        "photo.png",
        "a.xbm/a.png",
        "index.originals/a.xbm",
    ] {
        for content in ["<!DOCTYPE html>\n<title>Made with bitmapfs</title>\n", ""] {
            let scratch = published();
            scratch.sh("rm -r out");
            scratch.put(Path::new("../out").join(name), content);
            scratch.sh(&format!("touch -d 2001-01-01 out/{name}"));
            for _ in 0..2 {
                assert_has(scratch.sh_fails(1, UPDATE), &format!("out/{name}: "));
                assert_eq!(scratch.text(Path::new("out").join(name)), content);
            }
        }
    }
}

#[test]
fn a_page_that_someone_has_written_over_is_theirs_and_no_message_suggests_an_update() {
    let scratch = published();
    scratch.sh("echo mine >out/index.html");
    for script in [UPDATE, "bitmapfs convert src out --gallery"] {
        let message = scratch.sh_fails(1, script);
        assert_has(
            &message,
            "out/index.html: it exists, and is not a page that bitmapfs wrote",
        );
        assert!(!message.contains("--update"));
    }
    assert_eq!(scratch.text("out/index.html"), "mine\n");
}

#[test]
fn a_source_without_pictures_fails_and_leaves_the_site_alone() {
    let scratch = published();
    let before = snapshot(&scratch.path("out"));
    scratch.sh("rm -r src; mkdir -m 700 src; echo text >src/README");
    assert_has(
        scratch.sh_fails(1, UPDATE),
        "src: it has no pictures, so out is left as it is",
    );
    assert_eq!(snapshot(&scratch.path("out")), before);
    scratch.sh_fails(1, "bitmapfs convert src new --gallery");
    assert_eq!(scratch.list(""), "out src");
}

#[test]
fn a_site_takes_other_formats_and_gives_them_up_again() {
    for scratch in [published(), published_by_0_3()] {
        for formats in ["any", "default"] {
            scratch.sh(&format!(
                "{UPDATE} --formats {formats}; rm -rf new
                bitmapfs convert src new --gallery --formats {formats}
                find out -type d -empty -delete; diff -r out new"
            ));
        }
    }
}

#[test]
fn a_site_gets_new_pictures_with_new_options_even_where_it_has_lost_its_marks() {
    let copied = published();
    copied.sh("mv out marked; cp -r marked out");
    for scratch in [published(), copied, published_by_0_3()] {
        for flags in ["--invert", "--fit 2x2", ""] {
            scratch.sh(&format!(
                "{UPDATE} {flags}; rm -rf new; bitmapfs convert src new --gallery {flags}; diff -r out new"
            ));
        }
    }
}

#[test]
fn a_site_of_0_3_keeps_its_pictures_and_loses_only_the_names_that_may_be_run() {
    let scratch = published_by_0_3();
    let before = snapshot(&scratch.path("out"));
    scratch.sh(UPDATE);
    let after = snapshot(&scratch.path("out"));
    let is_page = |path: &Path| {
        path.file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .starts_with("index.")
    };
    let changed = before.iter().filter(|(path, entry)| {
        let is_same_file = after.get(*path).is_some_and(|now| now.inode == entry.inode);
        entry.content.is_some() && !is_page(path) && !is_same_file
    });
    let changed = Vec::from_iter(changed.map(|(path, _)| path.to_str().unwrap()));
    assert_eq!(
        changed,
        [
            "a.php.bmp/a.php.png",
            "b.pht/b.pht.png",
            "index.originals/b.pht"
        ]
    );
    assert!(
        changed
            .iter()
            .all(|path| !after.contains_key(Path::new(path)))
    );
}

#[test]
fn a_site_of_0_3_takes_a_new_version_of_a_file_that_it_passes_through_unless_that_is_anothers() {
    let scratch = published_by_0_3();
    scratch.put("bubbles.png", photo(2));
    scratch.sh(UPDATE);
    assert_eq!(scratch.read("out/bubbles.png"), photo(2));

    let scratch = published_by_0_3();
    scratch.put("../out/bubbles.png", photo(3));
    scratch.put("bubbles.png", photo(2));
    assert_has(
        scratch.sh_fails(1, UPDATE),
        "out/bubbles.png: bitmapfs did not write it",
    );
    scratch.sh_fails(1, &format!("{UPDATE} --formats any"));
    assert_eq!(scratch.read("out/bubbles.png"), photo(3));
}

#[test]
fn no_published_file_has_an_extension_that_a_server_may_run() {
    let scratch = Scratch::new();
    let names = "a.php.bmp b.pht c.php8 d.PHP74.x.xbm e.asp;.xbm f.shtml.bm .php g.cgi.png h.phar";
    for name in names.split(' ') {
        scratch.put(
            name,
            if name.ends_with("png") {
                photo(1)
            } else {
                striped_rle(300, 300)
            },
        );
    }
    scratch.put("shell.shadow.bmp", striped_rle(8, 8));
    scratch.sh(UPDATE);
    let files = "find out -type f ! -name index.html ! -name 'index.search.*' -printf '%f\\n'";
    let runnable = r"grep -Ei '\.(ph|asp|shtml|cgi)' || true";
    assert_eq!(scratch.sh(&format!("{files} | {runnable}")), "");
    assert!(
        reachable(&scratch.path("out")).contains(Path::new("index.originals/shell.shadow.bmp"))
    );
    assert_eq!(
        scratch.list("out/a.php.bmp"),
        "a_php.png a_php.thumb.png index.html original"
    );
}

#[test]
fn what_is_closed_in_the_source_is_closed_in_the_site_and_left_off_its_open_pages() {
    let open = "find out -perm /077 -printf '%P\\n' | grep -E 'secret|photo' || true
        find out -type f -perm /077 | xargs grep -lE 'secret|photo' || true";
    for closed in ["src/sub", "src/sub/secret.xbm"] {
        let scratch = published();
        let before = snapshot(&scratch.path("out"));
        let said = scratch.sh(&format!("chmod go= src/photo.png {closed}; {UPDATE} 2>&1"));
        assert_has(said, "2 pictures are closed to some who may read the site");
        assert_eq!(scratch.sh(open), "");
        assert_has(scratch.text("out/index.html"), "1 picture");

        scratch.sh(&format!("chmod -R go=rX src; {UPDATE}"));
        for (path, entry) in snapshot(&scratch.path("out")) {
            assert_eq!(
                (entry.content, entry.mode),
                (before[&path].content, before[&path].mode)
            );
        }
    }
}

#[test]
fn outputs_are_closed_even_if_their_source_is_no_longer_a_picture_or_the_site_is_of_0_3() {
    let scratch = published_by_0_3();
    scratch.sh(&format!(
        "echo text >src/arrow; chmod go= src/arrow src/sub; {UPDATE}"
    ));
    let open = "find out/arrow out/index.originals/arrow out/sub -perm /077";
    assert_eq!(scratch.sh(open), "");
}

#[test]
fn a_directory_that_has_other_peoples_files_stays_open_around_closed_outputs() {
    let scratch = published();
    scratch.sh(&format!(
        "umask 022; echo mine >out/sub/own.txt; chmod 700 src/sub; {UPDATE}"
    ));
    assert_eq!(
        scratch.sh("find out/sub -perm /077 | sort | xargs"),
        "out/sub out/sub/own.txt\n"
    );
}

#[test]
fn what_a_user_has_closed_in_the_site_stays_closed() {
    let scratch = published();
    scratch.put("sub/secret.xbm", xbm("a", 3, 1, &[1]));
    scratch.sh(&format!("chmod -R go= out/sub; {UPDATE}"));
    assert_eq!(scratch.sh("find out/sub -perm /077"), "");
}

#[test]
fn a_private_archive_gives_a_whole_private_site() {
    for closing in ["chmod 700 src", "find src -type f | xargs chmod 600"] {
        let scratch = published();
        scratch.sh(&format!("{closing}; {UPDATE}"));
        assert_has(scratch.text("out/index.html"), "3 pictures in all");
        assert_eq!(scratch.sh("find out -type f -perm /077"), "");
    }
}

#[test]
fn a_directory_that_has_shrunk_loses_its_further_pages() {
    let scratch = published();
    for number in 0..300 {
        scratch.put(format!("sub/{number}"), xbm("a", 3, 1, &[5]));
    }
    scratch.sh(&format!(
        "{UPDATE}; test -e out/sub/index.page-2.html; rm src/sub/1??; {UPDATE}"
    ));
    assert!(!scratch.path("out/sub/index.page-2.html").exists());
    assert!(scratch.path("out/sub/index.originals/100").exists());
}

#[test]
fn someone_elses_directory_at_a_pictures_name_keeps_all_its_files() {
    let scratch = published();
    scratch.sh(&format!(
        "rm -r out; mkdir -p out/a.xbm; echo mine | tee out/a.xbm/{{original,own.png}}; {UPDATE}"
    ));
    scratch.sh(&format!("{UPDATE} --invert"));
    assert_eq!(
        scratch.list("out/a.xbm"),
        "a.png index.html original own.png"
    );
}

#[test]
fn a_part_that_a_change_of_options_has_missed_is_made_anew_when_it_is_back() {
    let scratch = published_by_0_3();
    scratch.sh(&format!(
        "mv src/sub away; {UPDATE} --invert; mv away src/sub; {UPDATE} --invert
        bitmapfs convert src new --gallery --invert; diff -r out new"
    ));
}

#[test]
fn a_site_without_marks_makes_views_anew_with_their_original() {
    let scratch = published();
    scratch.put("../other/secret.xbm", xbm("a", 16, 1, &[1, 2]));
    scratch.sh(&format!(
        "mv out marked; cp -r marked out; rm -r src/sub; mv other src/sub; {UPDATE}
        bitmapfs convert src new --gallery; diff -r out new"
    ));
}

#[test]
fn a_picture_may_become_a_directory() {
    let scratch = published();
    scratch.sh("rm src/photo.png src/a.xbm");
    scratch.put("photo.png/b", xbm("a", 3, 1, &[5]));
    scratch.put("a.xbm/a.png", photo(2));
    scratch.sh(UPDATE);
    assert_eq!(scratch.read("out/a.xbm/a.png"), photo(2));
    assert!(reachable(&scratch.path("out")).contains(Path::new("photo.png/b/b.png")));
}

#[test]
fn what_0_3_published_of_a_source_that_is_gone_is_kept_under_a_name_that_is_not_run() {
    let scratch = published_by_0_3();
    scratch.sh(&format!("rm src/a.php.bmp src/b.pht; {UPDATE}"));
    let names = scratch.sh("find out -type f -name '*ph*' -printf '%P\\n' | sort | xargs");
    assert_eq!(
        names,
        "a.php.bmp/a_php.png b.pht/b_pht.png index.originals/b_pht\n"
    );
}

#[test]
fn someone_elses_files_keep_their_names_and_modes_wherever_they_are() {
    let scratch = published();
    scratch.sh("umask 022; cd out; mkdir notes
        touch {.,index.originals,index.files}/.htaccess index.originals/index.html notes/{original,a.php.png}");
    let mine =
        "cd out; stat -c '%n %a' {.,index.*s}/.htaccess index.originals/index.html notes notes/*";
    let before = scratch.sh(mine);
    scratch.sh(&format!("{UPDATE}; chmod 700 src; {UPDATE}"));
    assert_eq!(scratch.sh(mine), before);
}

#[test]
fn a_directory_may_become_a_picture_that_is_passed_through() {
    let scratch = published();
    scratch.sh("rm -r src/sub");
    scratch.put("sub", photo(2));
    scratch.sh(UPDATE);
    assert!(scratch.read("out/sub") == photo(2));
    reachable(&scratch.path("out"));
}
