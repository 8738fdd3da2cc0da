//! With `--pictures-only`, `rsync --delete` takes nothing out of a backup because of a failure.

use std::process::Command;

use super::AS_USER;
use crate::support::faulty::Faulty;
use crate::support::files::xbm;
use crate::support::mount::Scratch;
use crate::support::picture::assert_has;
use crate::support::process::BITMAPFS;

/// Paths in a mount with `--pictures-only`.
const LAYOUTS: [&str; 5] = [
    ".",
    "@flat=png",
    "@flat=png,flat-names=same",
    "@flat=png,flat-names=both",
    "@gallery",
];

fn dot() -> String {
    xbm("a", 8, 1, &[5])
}

/// Copies `directory` as each layout shows it, whether or not all can be read. Gives the names in
/// the copies.
fn back_up(scratch: &Scratch, directory: &str) -> String {
    let backup = format!("backup-{}", directory.replace('/', "-"));
    for (number, layout) in LAYOUTS.iter().enumerate() {
        scratch.sh(&format!(
            "mkdir -p {backup}
            rsync -a --delete mnt/{layout}/{directory}/ {backup}/{number} || test $? = 23"
        ));
    }
    scratch.sh(&format!("find {backup} | sort"))
}

/// Backs up all of `src`, and by itself a directory of links to its picture, before and after `fail`.
fn assert_backups_survive(scratch: &Scratch, fail: impl FnOnce()) {
    let back_up_both = || ["all", "all/links"].map(|directory| back_up(scratch, directory));
    let before = back_up_both();
    for name in [
        "0/d/e/a/a.png",
        "1/links/relative.png",
        "1/links/absolute",
        "0/links/directory",
    ] {
        assert_has(&before[0], name);
    }
    fail();
    assert_eq!(back_up_both(), before);
    assert_has(
        scratch.sh_fails(23, "rsync -a --delete mnt/all/ new"),
        "all/d/e",
    );
}

fn put_links(scratch: &Scratch) {
    scratch.sh(
        "mkdir -p src/all/links; ln -s $PWD/src/all/d/e/a src/all/links/absolute
        ln -s ../d/e/a src/all/links/relative; ln -s ../d/e src/all/links/directory",
    );
}

#[test]
#[ignore = "needs FUSE, root and rsync"]
fn a_picture_that_the_daemon_may_no_longer_read_stays_in_a_backup() {
    for closed in ["d/e/a", "d/e"] {
        let scratch = Scratch::new();
        scratch.put("all/d/e/a", dot());
        put_links(&scratch);
        scratch.sh("chown -R 65534 src");
        // It can mount, but is held to the permissions of files like any user.
        let mut daemon = Command::new("setpriv");
        daemon.args(["--bounding-set", "-dac_override,-dac_read_search", BITMAPFS]);
        daemon.args(["-f", "src", "mnt", "--pictures-only", "--ttl", "0"]);
        let _mount = scratch.start(&mut daemon, "mnt");
        assert_backups_survive(&scratch, || {
            drop(scratch.sh(&format!("chmod 700 src/all/{closed}")))
        });
    }
}

#[test]
#[ignore = "needs FUSE, root and rsync"]
fn a_picture_that_fails_stays_in_a_backup() {
    let scratch = Scratch::new();
    scratch.put("../disk/e/a", dot());
    put_links(&scratch);
    let disk = Faulty::mount(&scratch, "disk", "src/all/d");
    let _mount = scratch.mount("--pictures-only --ttl 0");
    assert_backups_survive(&scratch, || {
        disk.set(&format!("fail read /e/a {}", libc::EIO));
        scratch.sh("touch disk/e/a");
    });
}

#[test]
#[ignore = "needs FUSE, root and rsync"]
fn links_into_a_disk_that_has_gone_stay_in_a_backup() {
    let scratch = Scratch::new();
    scratch.put("../disk/a", dot());
    put_links(&scratch);
    scratch.sh("mkdir -p src/all/d/e; mount --bind disk src/all/d/e");
    let _mount = scratch.mount("--pictures-only --ttl 0");
    assert_backups_survive(&scratch, || drop(scratch.sh("umount src/all/d/e")));
    assert_has(
        scratch.text("mnt/@gallery/all/links/index.html"),
        "pictures not counted",
    );
    // A desktop removes the mount point too.
    assert_eq!(
        scratch.sh("rmdir src/all/d/e; ls mnt/all/links | xargs"),
        "absolute directory relative\n"
    );
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_link_through_a_directory_that_is_closed_to_others_is_listed_whatever_it_leads_to() {
    let scratch = Scratch::new();
    scratch.put("closed/picture", dot());
    scratch.put("closed/text", "text");
    scratch.sh("cd src; chmod 700 closed; ln -s closed/picture a; ln -s closed/text b; ln -s closed/none c");
    let _mount = scratch.mount("--pictures-only -o allow_other");
    assert_eq!(
        scratch.sh(&format!("{AS_USER} ls mnt | xargs")),
        "a b c closed\n"
    );
}
