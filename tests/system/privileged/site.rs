//! A published site, as other users and a user who cannot read everything see it.

use super::AS_USER;
use crate::support::faulty::Faulty;
use crate::support::files::xbm;
use crate::support::mount::Scratch;
use crate::support::picture::assert_has;
use crate::support::process::BITMAPFS;
use crate::support::snapshot::snapshot;

const UPDATE: &str = "umask 022; bitmapfs convert src out --gallery --update";

fn archive(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    for name in names {
        scratch.put(name, xbm("a", 3, 1, &[5]));
    }
    scratch.sh("chmod -R go=rX src");
    scratch
}

/// The files of `tree` that the unprivileged user can read, and whose path or text has `word`.
fn readable(scratch: &Scratch, tree: &str, word: &str) -> String {
    scratch.sh(&format!(
        "find {tree} -type f | sort | while read -r file; do
            if {AS_USER} cat $file >text 2>/dev/null && grep -q {word} - text <<<$file; then echo $file; fi
        done"
    ))
}

#[test]
#[ignore = "needs root and setfacl"]
fn nobody_reads_in_a_site_what_an_acl_or_a_group_keeps_them_from() {
    let closings = [
        "setfacl -m u:65534:- ",
        "setfacl -m g:65534:- ",
        "chgrp 65534 src/d/secret src/secret; chmod g= ",
        // The site's directories give new files the user's group, which the source's is not.
        "chmod -R g+s out; chgrp -R 65534 out; chmod o= ",
        "setfacl -R -m u:65534:rX -m d:u:65534:rX out; chmod o= ",
    ];
    for closing in closings {
        for is_published_before in [true, false] {
            let scratch = archive(&["open", "d/open", "d/secret", "secret/a"]);
            scratch.sh(if is_published_before {
                UPDATE
            } else {
                "mkdir out"
            });
            scratch.sh(&format!("{closing} src/d/secret src/secret; {UPDATE}"));
            assert_eq!(readable(&scratch, "src", "secret"), "", "{closing}");
            assert_eq!(readable(&scratch, "out", "secret"), "", "{closing}");
            assert_has(readable(&scratch, "out", "open"), "out/d/open/open.png");
        }
    }
}

#[test]
#[ignore = "needs root and setfacl"]
fn an_acl_that_only_lets_more_in_closes_nothing() {
    let scratch = archive(&["d/shared"]);
    scratch.sh(&format!(
        "setfacl -R -m u:1:rwX src; {UPDATE}; bitmapfs convert src plain"
    ));
    assert_eq!(scratch.sh("find out plain ! -perm -044"), "");
}

#[test]
#[ignore = "needs root and setfacl"]
fn a_plain_output_is_closed_by_its_sources_acl_too() {
    let scratch = archive(&["secret", "secrets/a"]);
    scratch.sh(
        "umask 022; bitmapfs convert src out; setfacl -m u:65534:- src/*
        bitmapfs convert src out --update; bitmapfs convert src new",
    );
    assert_eq!(readable(&scratch, "out new", "secret"), "");
}

#[test]
#[ignore = "needs root"]
fn what_has_been_closed_to_the_publisher_too_keeps_its_pages_closed() {
    let scratch = archive(&["open", "secret", "d/secret"]);
    // The user may have no way to the build directory.
    let update = format!("umask 022; {AS_USER} ./bitmapfs convert src out --gallery --update");
    scratch.sh(&format!(
        "cp '{BITMAPFS}' .; install -d -o 65534 out; {update}"
    ));
    let before = snapshot(&scratch.path("out/d"));
    let message = scratch.sh_fails(1, &format!("chmod go= src/secret src/d; {update}"));
    assert_has(message, "0 converted, 1 up to date, 2 failed");
    for (path, entry) in snapshot(&scratch.path("out/d")) {
        assert_eq!(
            (entry.content, entry.mode & 0o077),
            (before[&path].content, 0)
        );
    }
    assert_eq!(
        scratch.sh("find out/secret out/index.originals/secret -perm /077"),
        ""
    );
    assert_eq!(
        scratch.sh("grep -l secret out/index.*[ls] -d skip || true"),
        ""
    );
}

#[test]
#[ignore = "needs FUSE"]
fn what_cannot_be_read_keeps_its_pages_its_tile_and_its_place_in_the_search() {
    let scratch = archive(&["sound", "flaky-file", "flaky-directory/deep/a"]);
    let source = Faulty::under_source(&scratch);
    scratch.sh(UPDATE);
    let mut before = snapshot(&scratch.path("out"));
    source.set(&format!(
        "fail open,opendir,readdir,read flaky {}",
        libc::EIO
    ));
    assert_has(scratch.sh_fails(1, UPDATE), "1 up to date, 2 failed");
    let mut after = snapshot(&scratch.path("out"));
    for snapshot in [&mut before, &mut after] {
        snapshot.remove(std::path::Path::new("index.html"));
    }
    assert_eq!(after, before);
    for part in [
        "flaky-directory/index.html",
        "flaky-file/flaky-file.png",
        "at least 2 pictures",
    ] {
        assert_has(scratch.text("out/index.html"), part);
    }
}

#[test]
#[ignore = "needs root"]
fn the_search_forgets_the_only_directory_once_that_is_closed_to_the_publisher_too() {
    let scratch = archive(&["d/secret"]);
    let update = format!("umask 022; {AS_USER} ./bitmapfs convert src out --gallery --update");
    scratch.sh(&format!(
        "cp '{BITMAPFS}' .; install -d -o 65534 out; {update}"
    ));
    scratch.sh_fails(1, &format!("chmod go= src/d; {update}"));
    assert_eq!(
        scratch.sh("find out -type f -perm /077 | xargs grep -l secret || true"),
        ""
    );
}

#[test]
#[ignore = "needs FUSE and bindfs"]
fn a_filesystem_that_sets_no_modes_gets_a_warning_on_every_run() {
    let scratch = archive(&["open", "secret"]);
    scratch.sh("mkdir disk; chmod 600 src/secret");
    let mut bindfs = std::process::Command::new("bindfs");
    bindfs.args("-f --no-allow-other --xattr-none --chmod-deny --perms=a+rX disk out".split(' '));
    let _disk = scratch.start_other(&mut bindfs, "out");
    for _ in 0..2 {
        assert_has(
            scratch.sh(&format!("{UPDATE} 2>&1")),
            "more open than their sources",
        );
    }
}

#[test]
#[ignore = "needs root"]
fn a_site_is_closed_with_its_source_even_if_the_publisher_is_shut_out_too() {
    let scratch = archive(&["secret", "d/secret"]);
    let update = format!("umask 022; {AS_USER} ./bitmapfs convert src out --gallery --update");
    scratch.sh(&format!(
        "cp '{BITMAPFS}' .; install -d -o 65534 out; {update}"
    ));
    let modes = "find out -printf '%p %m\\n' | sort";
    let before = scratch.sh(modes);
    let message = scratch.sh_fails(1, &format!("chmod 700 src; {update}"));
    assert_has(message, "src: Permission denied");
    assert_eq!(scratch.sh("find out -type f -perm /077"), "");
    scratch.sh(&format!("chmod 755 src; {update}"));
    assert_eq!(scratch.sh(modes), before);
}
