//! Sources on filesystems that take root to mount.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
#[ignore = "needs FUSE, root and overlayfs"]
fn copying_into_a_lower_layer_of_an_overlay_disturbs_nothing() {
    let scratch = Scratch::new();
    scratch.put("../lower/archive/d/large", plan9("k8 0 0 1000 1000", &vec![7; 1_000_000]));
    scratch.put("../new", xbm("a", 2, 1, &[1]));
    scratch.sh("mkdir top merged; mount -t tmpfs tmpfs top; mkdir top/upper top/work
        mount -t overlay overlay -o lowerdir=lower,upperdir=top/upper,workdir=top/work merged");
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
        let is_mounted = || scratch.mounts().iter().any(|line| line.contains(" tracefs "));
        assert_has(scratch.sh("ls -l mnt; stat mnt/tracing"), "tracing");
        assert!(!is_mounted());
        assert_has(scratch.sh("ls -d mnt/tracing/events"), "events");
        assert!(is_mounted());
    }
}
