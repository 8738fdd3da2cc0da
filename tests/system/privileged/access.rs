//! Nobody reads through the mount what they could not read in the source.

use super::AS_USER;
use crate::support::files::xbm;
use crate::support::mount::Scratch;
use crate::support::picture::assert_has;

#[test]
#[ignore = "needs FUSE and root"]
fn only_the_mounting_user_has_access_by_default() {
    let scratch = Scratch::with_samples();
    scratch.put("closed/file", "");
    scratch.sh("chmod 700 src/closed");
    for options in ["", "-o auto_unmount", "-o allow_root"] {
        let _mount = scratch.mount(&format!("--ttl 100 {options}"));
        scratch.sh("ls -lR mnt; cat mnt/arrow/original");
        assert_has(
            scratch.sh_fails(1, &format!("{AS_USER} cat mnt/arrow/original")),
            "Permission denied",
        );
        assert_has(
            scratch.sh_fails(1, &format!("{AS_USER} stat mnt/closed/file")),
            "Permission denied",
        );
        assert_has(
            scratch.sh_fails(2, &format!("{AS_USER} ls mnt")),
            "Permission denied",
        );
    }
}

#[test]
#[ignore = "needs FUSE, root and setfacl"]
fn with_allow_other_the_sources_modes_and_acls_hold() {
    let scratch = Scratch::new();
    let names = [
        "public",
        "own",
        "group",
        "private",
        "not-group",
        "closed/a",
        "acl",
        "acl-mask",
        "acl-dir/a",
    ];
    names
        .iter()
        .for_each(|name| scratch.put(name, xbm("a", 8, 1, &[0])));
    scratch.sh(
        "cd src; chown 65534 own; chgrp 65534 group not-group acl-mask
        chmod 600 own private acl-mask; chmod 640 group; chmod 604 not-group; chmod 700 closed
        setfacl -m u:65534:- acl acl-dir; setfacl -m u:1:r acl-mask",
    );
    let readable = |path: &str| {
        scratch.sh(&format!("for name in {}; do if {AS_USER} cat {path} >/dev/null 2>&1; then echo $name; fi; done | xargs", names.join(" ")))
    };
    assert_eq!(readable("src/$name"), "public own group\n");
    for (options, path) in [
        ("", "mnt/$name/original"),
        ("", "mnt/$name/${name##*/}.png"),
        ("--flat png", "mnt/$name.png"),
    ] {
        let _mount = scratch.mount(&format!("-o allow_other {options}"));
        // Root fills the kernel's caches first.
        scratch.sh("find mnt -type f -exec cat {} +");
        assert_eq!(readable(path), "public own group\n");
    }
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_symlink_swapped_into_the_source_does_not_lead_the_daemon_outside() {
    let scratch = Scratch::new();
    scratch.put("dir/file", "public");
    scratch.put("file", "public");
    scratch.sh("mkdir -m 700 outside; echo secret >outside/file; chown -R 65534 src");
    let _mount = scratch.mount("-o allow_other --ttl 1000");
    let script = "top=$PWD; stat mnt/file mnt/dir/file >/dev/null; cd mnt/dir
        rm -r $top/src/*; ln -s $top/outside $top/src/dir; ln -s $top/outside/file $top/src/file
        cat file $top/mnt/file $top/mnt/dir/file; ls; true";
    assert_eq!(scratch.sh(&format!("{AS_USER} bash -c '{script}'")), "");
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_closed_directory_swapped_into_a_path_keeps_its_secrets() {
    for (swap, cwd, file) in [
        ("mv src/a old; mv closed/a src/a", "mnt/a", "b/file"),
        ("mv src/a old; mv closed/a src/a", "mnt/a/b", "file"),
        (
            "chmod 755 closed/a; chmod 700 closed; mv src old; mv closed src",
            "mnt",
            "a/b/file",
        ),
        (
            "chmod 755 closed/a; chmod 700 closed; mv src old; mv closed src",
            "mnt/a/b",
            "file",
        ),
        (
            "chmod 755 closed/a; mkdir -m 700 above; mv closed above; mv src old; ln -s above/closed src",
            "mnt",
            "a/b/file",
        ),
    ] {
        let scratch = Scratch::new();
        scratch.put("a/b/file", "public");
        scratch.put("../closed/a/b/file", "secret");
        scratch.sh("chmod 700 closed/a");
        let _mount = scratch.mount("-o allow_other --ttl 1000");
        let script = format!(
            "exec 3<{cwd}; read_it() {{ {AS_USER} cat /dev/fd/3/{file} 2>/dev/null || echo denied; }}
            read_it; {swap}; read_it; cat mnt/a/b/file >/dev/null 2>&1 || true; read_it"
        );
        assert_eq!(scratch.sh(&script), "publicdenied\ndenied\n", "{swap}");
    }
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_flat_symlink_does_not_tell_what_a_closed_directory_holds() {
    let scratch = Scratch::new();
    for directory in ["open", "closed"] {
        scratch.put(format!("{directory}/a"), xbm("a", 8, 1, &[0]));
        scratch.sh(&format!("ln -s {directory}/a src/to-{directory}"));
    }
    let _mount = scratch.mount("-o allow_other,flat=png");
    assert_eq!(
        scratch.sh("chmod 700 src/closed; ls mnt | xargs"),
        "closed open to-closed to-open.png\n"
    );
}

#[test]
#[ignore = "needs FUSE, root and setfacl"]
fn a_page_says_nothing_of_a_file_that_one_of_its_readers_could_not_read() {
    let scratch = Scratch::new();
    for name in [
        "open",
        "private",
        "denied",
        "team/shared",
        "team/mine",
        "closed/inside",
    ] {
        scratch.put(name, xbm("a", 8, 1, &[0]));
    }
    scratch.sh("cd src; chmod 600 private team/mine; setfacl -m u:65534:- denied; chmod 700 closed
        chgrp -R 65534 team; chmod 750 team; chmod 640 team/shared; ln -s private link; ln -s closed/inside through");
    for options in ["", "--flat png"] {
        let _mount = scratch.mount(&format!("--gallery -o allow_other {options}"));
        // Root fills the kernel's caches first.
        scratch.sh("cat mnt/index.html mnt/*/index.html");
        let pictures = |page: &str| {
            scratch.sh(&format!(
                "{AS_USER} cat mnt/{page} | grep -o ' alt=\"[a-z]*' | cut -c 7-"
            ))
        };
        assert_eq!(
            [pictures("index.html"), pictures("team/index.html")],
            ["open\n", "shared\n"]
        );
        let page = scratch.text("mnt/index.html");
        assert!(
            ["private", "denied", "inside"]
                .iter()
                .all(|name| !page.contains(name))
        );
        for page in [
            "closed/index.html",
            if options.is_empty() {
                "private/index.html"
            } else {
                "index.files/private/index.html"
            },
        ] {
            assert_has(
                scratch.sh_fails(1, &format!("{AS_USER} cat mnt/{page}")),
                "Permission denied",
            );
        }
    }
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_page_keeps_a_private_file_out_once_its_directory_has_been_opened_to_others() {
    let scratch = Scratch::new();
    for name in ["d/private", "d/public"] {
        scratch.put(name, xbm("a", 8, 1, &[0]));
    }
    scratch.sh("chmod 700 src/d; chmod 600 src/d/private");
    let _mount = scratch.mount("--gallery -o allow_other --ttl 0");
    // The working directory keeps the inode that the directory had while it was closed.
    let page = scratch.sh(&format!(
        "top=$PWD; cd mnt/d; chmod 755 $top/src/d; {AS_USER} cat index.html"
    ));
    assert!(page.contains("public") && !page.contains("private"));
}

#[test]
#[ignore = "needs root and setfacl"]
fn convert_gives_a_file_that_it_replaces_no_acl_from_its_directory() {
    let scratch = Scratch::with_samples();
    scratch.sh(
        "mkdir out; touch out/a.png; chmod 640 out/a.png; setfacl -d -m u:65534:r out
        bitmapfs convert src/arrow out/a.png --force",
    );
    assert_has(
        scratch.sh_fails(1, &format!("{AS_USER} cat out/a.png")),
        "Permission denied",
    );
}

#[test]
#[ignore = "needs FUSE and root"]
fn options_in_a_path_open_nothing_that_the_plain_path_does_not() {
    let scratch = Scratch::new();
    ["open", "private", "closed/a"]
        .iter()
        .for_each(|name| scratch.put(name, xbm("a", 2, 1, &[1])));
    scratch.sh("chmod 600 src/private; chmod 700 src/closed");
    let _mount = scratch.mount("-o allow_other,path-options");
    let script = format!(
        "for path in open/@invert/open.xbm @flat=xbm/open.xbm private/@invert/private.xbm @flat=xbm/private.xbm \
            closed/@flat=xbm/a.xbm @flat=xbm/closed/a.xbm; do
            cat mnt/$path >/dev/null; {AS_USER} cat mnt/$path >/dev/null 2>&1 && echo yes || echo no
        done | xargs"
    );
    assert_eq!(scratch.sh(&script), "yes yes no no no no\n");
}

#[test]
#[ignore = "needs FUSE and root"]
fn no_count_or_cover_tells_of_what_a_reader_cannot_read() {
    let scratch = Scratch::new();
    for name in [
        "d/open",
        "d/private",
        "d/closed/inside",
        "d/team/shared",
        "e/open",
        "e/later",
    ] {
        scratch.put(name, xbm("a", 8, 1, &[0]));
    }
    scratch.sh("cd src; mkdir shut; chmod 600 d/private; chmod 700 d/closed shut; chgrp 65534 d/team; chmod 750 d/team");
    let _mount = scratch.mount("--gallery --pictures-only -o allow_other --ttl 0");
    scratch.sh("cat mnt/index.html mnt/d/{closed,team}/index.html; chmod 600 src/e/later");
    let page = scratch.sh(&format!("{AS_USER} cat mnt/index.html"));
    assert_has(&page, "<bdi>d</bdi> <small>at least 1 picture<");
    assert_has(&page, "<bdi>e</bdi> <small>1 picture<");
    assert!(
        ["private", "closed", "inside", "shared", "later"]
            .iter()
            .all(|name| !page.contains(name))
    );
    // Whether a closed directory has pictures is not told either.
    assert_eq!(
        scratch.sh(&format!("{AS_USER} ls mnt | xargs")),
        "d e index.html shut\n"
    );
    assert_has(
        scratch.sh(&format!("{AS_USER} cat mnt/d/team/index.html")),
        "shared",
    );
}
