//! Sources on filesystems that take root to mount.

use std::sync::atomic::Ordering;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
#[ignore = "needs FUSE, root and overlayfs"]
fn copying_into_a_lower_layer_of_an_overlay_disturbs_nothing() {
    let scratch = Scratch::new();
    scratch.put(
        "../lower/archive/d/large",
        plan9("k8 0 0 1000 1000", &vec![7; 1_000_000]),
    );
    scratch.put("../new", xbm("a", 2, 1, &[1]));
    scratch.sh(
        "mkdir top merged; mount -t tmpfs tmpfs top; mkdir top/upper top/work
        mount -t overlay overlay -o lowerdir=lower,upperdir=top/upper,workdir=top/work merged",
    );
    let _mount = scratch.mount_at("merged/archive", "mnt", "--ttl 0");
    let script = "top=$PWD; cd mnt/d; exec 3<large/original
        cp $top/new $top/merged/archive/d; chmod 600 $top/merged/archive/d/large
        cmp - $top/lower/archive/d/large <&3; ls | xargs; head -n 1 $top/mnt/d/new/header.txt";
    assert_eq!(scratch.sh(script), "large new\nformat: xbm\n");
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_source_can_be_mounted_late_and_once_unmounted_does_not_show_as_empty() {
    let scratch = Scratch::new();
    let _mount = scratch.mount("--ttl 0");
    let script = "ls mnt; mount -t tmpfs tmpfs src; touch src/late; ls mnt; umount src";
    assert_eq!(scratch.sh(script), "late\n");
    assert_has(scratch.sh_fails(2, "ls mnt"), "Input/output error");
}

#[test]
#[ignore = "needs FUSE, root and debugfs"]
fn listing_sets_off_no_automount_and_entering_does() {
    for options in ["--ttl 0", "--ttl 0 -o allow_other"] {
        let scratch = Scratch::new();
        // The kernel mounts tracefs on `tracing` when that is entered.
        scratch.sh("mount -t debugfs debugfs src");
        let _mount = scratch.mount(options);
        let is_mounted = || {
            scratch
                .mounts()
                .iter()
                .any(|line| line.contains(" tracefs "))
        };
        assert_has(scratch.sh("ls -l mnt; stat mnt/tracing"), "tracing");
        assert!(!is_mounted());
        assert_has(scratch.sh("ls -d mnt/tracing/events"), "events");
        assert!(is_mounted());
    }
}

const DISK: &str = "mount -t tmpfs tmpfs disk; mkdir disk/archive; touch disk/archive/a";

#[test]
#[ignore = "needs FUSE and root"]
fn what_a_disk_had_covered_does_not_pass_for_the_source() {
    for beneath in [
        "",
        "touch disk/archive/not-mounted",
        "mount -t tmpfs tmpfs disk; mkdir disk/archive",
    ] {
        let scratch = Scratch::new();
        scratch.sh(&format!(
            "mkdir -p disk/archive; ln -s disk/archive link\n{beneath}\n{DISK}"
        ));
        let mount = scratch.mount_at("link", "mnt", "--ttl 0");
        assert_has(
            scratch.sh_fails(2, "ls mnt; umount disk; ls mnt"),
            "Input/output error",
        );
        assert_has(mount.log(), "/disk any more");
        assert_eq!(
            scratch.sh(&format!("{DISK}; ls mnt; ln -sfn src link; ls mnt")),
            "a\n"
        );
    }
}

#[test]
#[ignore = "needs FUSE and root"]
fn an_archive_that_was_mounted_over_comes_back() {
    let scratch = Scratch::new();
    scratch.put("own", "");
    let _mount = scratch.mount("--ttl 0");
    assert_eq!(
        scratch.sh("mount -t tmpfs tmpfs src; touch src/late; ls mnt; umount src; ls mnt"),
        "late\nown\n"
    );
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_source_that_is_detached_while_it_is_listed_never_shows_as_empty() {
    let scratch = Scratch::new();
    let attach = || scratch.sh("mount --bind disk src");
    scratch.put("../disk/a", "");
    attach();
    let _mount = scratch.mount("--ttl 0");
    let is_done = std::sync::atomic::AtomicBool::new(false);
    let list = || {
        scratch
            .path("mnt")
            .read_dir()?
            .collect::<std::io::Result<Vec<_>>>()
    };
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                while !is_done.load(Ordering::Relaxed) {
                    assert!(!list().is_ok_and(|names| names.is_empty()));
                }
            });
        }
        let round = |_| {
            scratch.sh("umount -l src");
            (list().is_err(), attach()).0
        };
        let failed = (0..200).map(round).filter(|&has_failed| has_failed).count();
        is_done.store(true, Ordering::Relaxed);
        assert_eq!(failed, 200);
    });
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_disk_within_the_source_does_not_show_as_empty_once_it_is_unmounted() {
    let scratch = Scratch::new();
    scratch.sh("mkdir src/disk; mount -t tmpfs tmpfs src/disk; touch src/disk/a");
    let _mount = scratch.mount("--ttl 0");
    assert_has(
        scratch.sh_fails(2, "ls mnt/disk; umount src/disk; ls mnt/disk"),
        "Input/output error",
    );
    assert_eq!(scratch.sh("touch src/disk/new; ls mnt/disk"), "new\n");
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_required_source_must_not_be_empty_nor_on_a_disk_that_is_missing() {
    let scratch = Scratch::new();
    assert_has(
        scratch.sh_fails(1, "bitmapfs -f src mnt --require-source"),
        "the source is empty",
    );
    scratch.put("archive/not-mounted", "");
    let script = "echo \"LABEL=a $PWD/src ext4 nofail\" >fstab
        unshare -m sh -c 'mount -t tmpfs etc /etc; cp fstab /etc; bitmapfs -f src/archive mnt -o require_source'";
    assert_has(
        scratch.sh_fails(1, script),
        "/src, which is in /etc/fstab and is not mounted",
    );
}
