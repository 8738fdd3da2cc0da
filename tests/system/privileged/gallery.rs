//! What the search and the links between pictures tell other users of a mount.

use super::AS_USER;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::assert_has;
use crate::support::process::eventually;

fn archive(names: &str) -> Scratch {
    let scratch = Scratch::new();
    for name in names.split(' ') {
        scratch.put(name, xbm("a", 8, 1, &[5]));
    }
    scratch.sh("chmod -R go=rX src");
    scratch
}

#[test]
#[ignore = "needs FUSE, root and setfacl"]
fn the_search_has_only_what_all_its_readers_may_read() {
    let scratch =
        archive("d/open d/later d/secret1 d/secret2 closed/secret3 team/secret4 blind/secret5");
    scratch.sh(
        "cd src; chmod 600 d/secret1; setfacl -m u:65534:- d/secret2; chmod 700 closed
        chgrp 65534 team; chmod 750 team; chmod 711 blind; ln -s closed/secret3 link",
    );
    let _mount = scratch.mount("--gallery -o allow_other --ttl 0");
    let list = || {
        let mut list = String::new();
        eventually("the list is finished", || {
            list = scratch.sh(&format!(
                "cat mnt/index.search.js >/dev/null; {AS_USER} cat mnt/index.search.js"
            ));
            list.starts_with("const")
        });
        list
    };
    let before = list();
    assert!(before.contains("later") && before.contains("open"));
    for closed in ["secret", "blind/", "closed/", "team/"] {
        assert!(!before.contains(closed), "{before}");
    }
    scratch.sh("chmod 600 src/d/later");
    eventually("it is left out", || !list().contains("later"));

    scratch.sh("chmod 711 src; stat mnt");
    for name in ["index.search.js", "index.search.html"] {
        let message = scratch.sh_fails(1, &format!("{AS_USER} cat mnt/{name}"));
        assert_has(message, "Permission denied");
    }
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_pictures_page_and_the_hint_tell_of_no_file_that_their_readers_could_not_find_or_read() {
    let scratch = archive("d/a d/secret d/z blind/a blind/secret");
    scratch.put("d/icon.xpm", xpm(&["1 1 1 1", ". c red", "."]));
    scratch.sh("chmod 600 src/d/secret src/d/icon.xpm; chmod 711 src/blind");
    for options in ["", "--pictures-only"] {
        let _mount = scratch.mount(&format!("--gallery -o allow_other {options}"));
        let pages = scratch.sh(&format!(
            "{AS_USER} cat mnt/{{d,d/a,d/z,blind/a}}/index.html"
        ));
        assert_has(&pages, r#"href="../z/index.html" rel="next""#);
        assert!(!pages.contains("secret") && !pages.contains("--formats"));
    }
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_closed_directory_is_left_out_of_the_search_and_is_no_failure() {
    let scratch = Scratch::new();
    scratch.put("open/a", xbm("a", 8, 1, &[1]));
    scratch.sh("chmod -R go=rX src; mkdir -m 700 src/lost+found");
    let _mount = scratch.mount("--gallery --pictures-only -o allow_other");
    let list = scratch.text("mnt/index.search.js");
    assert!(list.contains("open/") && !list.contains("lost"), "{list}");
}
