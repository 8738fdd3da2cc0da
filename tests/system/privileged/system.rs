//! The daemon among the system's own tools.

use std::os::unix::net::UnixDatagram;
use std::process::Command;
use std::time::Duration;

use super::AS_USER;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::assert_has;
use crate::support::process::{Running, eventually};

/// A script that runs `script` in a mount namespace of its own. There `/dev` has only `null`, a
/// `fuse` that is open to all as on a desktop, and a `log` that leads to the socket `log`; and the
/// command is installed in `/usr/local/bin`. Whatever it leaves at `mnt` is unmounted.
fn isolated(script: &str) -> String {
    format!(
        "unshare --mount bash -euo pipefail <<'END'
        mount -t tmpfs tmpfs /usr/local/bin; install \"$(command -v bitmapfs)\" /usr/local/bin; hash -r
        mount -t tmpfs -o mode=755 tmpfs /dev; mknod -m 666 /dev/null c 1 3; mknod -m 666 /dev/fuse c 10 229
        ln -s \"$PWD/log\" /dev/log; export PATH=/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin
        trap 'umount -l mnt 2>/dev/null || true' EXIT
        {script}\nEND"
    )
}

#[test]
#[ignore = "needs FUSE and root"]
fn an_fstab_line_mounts_through_mount_8() {
    let script = "mkdir mnt; echo \"$PWD/src $PWD/mnt fuse.bitmapfs defaults,ro,nofail,_netdev,allow_other,x-systemd.automount,flat=bmp,cache-size=8M 0 0\" >fstab
        mount -T fstab -a; mount -T fstab -a; findmnt -n -o FSTYPE mnt; head -c 2 mnt/arrow.bmp; umount mnt; ls mnt";
    assert_eq!(Scratch::with_samples().sh(&isolated(script)), "fuse.bitmapfs\nBM");
}

#[test]
#[ignore = "needs FUSE and root"]
fn an_unprivileged_user_mounts_recovers_and_unmounts_through_fusermount3() {
    let scratch = Scratch::with_samples();
    let script = format!(
        "chmod 600 src/robot.1; install -d -o 65534 mnt
        answers() {{ until {AS_USER} stat -f -c %T mnt 2>/dev/null | grep -q fuse; do sleep 0.05; done; }}
        {AS_USER} bitmapfs -f src mnt & answers; kill -KILL $!; wait $! || true
        {AS_USER} bitmapfs -f src mnt -o auto_unmount & answers
        {AS_USER} head -n 1 mnt/arrow/header.txt; {AS_USER} cat mnt/robot.1 2>&1 || true
        kill -KILL $!; while grep -q \" $PWD/mnt \" /proc/mounts; do sleep 0.05; done
        {AS_USER} bitmapfs -f src mnt & answers; kill -TERM $!; wait $!; ls mnt"
    );
    assert_eq!(
        scratch.sh(&isolated(&script)),
        "format: plan9-cursor\ncat: mnt/robot.1: Permission denied\n"
    );
}

#[test]
#[ignore = "needs FUSE and root"]
fn a_missing_device_or_fusermount3_gets_advice() {
    let scratch = Scratch::new();
    assert_has(scratch.sh_fails(1, &isolated("rm /dev/fuse; bitmapfs src mnt")), "modprobe fuse");
    let script = format!(
        "install -d -o 65534 mnt; mount --bind /dev/null \"$(command -v fusermount3)\"; {AS_USER} bitmapfs src mnt"
    );
    assert_has(scratch.sh_fails(1, &isolated(&script)), "install the fuse3 package");
}

#[test]
#[ignore = "needs FUSE and root"]
fn in_the_background_the_log_goes_to_syslog() {
    let scratch = Scratch::new();
    scratch.put("%s%n", xbm("a", 8, 2, &[0]));
    let syslog = UnixDatagram::bind(scratch.path("log")).unwrap();
    syslog.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    assert_eq!(scratch.sh(&isolated("bitmapfs src mnt 2>&1; ! cat mnt/*/*.png 2>/dev/null")), "");
    let lines = [(); 2].map(|()| {
        let mut buffer = [0; 1000];
        let len = syslog.recv(&mut buffer).unwrap();
        String::from_utf8_lossy(&buffer[..len]).into_owned()
    });
    assert_has(&lines[0], "]: mounted ");
    // Facility daemon, level error.
    assert!(
        lines[1].starts_with("<27>") && lines[1].contains("]: %s%n: the array is cut short"),
        "{lines:?}"
    );
}

#[test]
#[ignore = "needs FUSE and root"]
fn inodes_that_the_kernel_forgets_are_freed() {
    let scratch = Scratch::with_samples();
    let mount = scratch.mount("");
    scratch.sh("ls -lR mnt; cat mnt/*/* >/dev/null");
    assert!(mount.stat("live_inodes") > 13);
    // Remounting has the kernel drop this one filesystem's unused names.
    eventually("only the root is left", || {
        scratch.sh("mount -i -o remount,ro mnt").is_empty() && mount.stat("live_inodes") == 1
    });
}

#[test]
#[ignore = "needs FUSE, root and bindfs"]
fn a_file_that_hangs_holds_up_no_other_and_its_failure_is_its_own() {
    let scratch = Scratch::with_samples();
    scratch.put("../inner/large.bmp", Bmp::new(4000, 4000, 8, vec![7; 16_000_000]).bytes());
    // The slow file is on a second filesystem, whose daemon is stopped.
    scratch.sh("mkdir src/slow");
    let mut bindfs = Command::new("bindfs");
    bindfs.args(["-f", "-o", "attr_timeout=1000,entry_timeout=1000", "inner", "src/slow"]);
    let inner = Running(bindfs.current_dir(scratch.path("")).spawn().unwrap());
    eventually("bindfs answers", || scratch.path("src/slow/large.bmp").exists());
    let outer = scratch.mount("--ttl 1000");
    let script = format!(
        "stat mnt/slow/large.bmp/* >/dev/null; kill -STOP {0}; trap 'kill -KILL {0}' EXIT
        for i in $(seq 40); do dd if=mnt/slow/large.bmp/large.png bs=4k skip=$((i * 90)) count=1 >/dev/null 2>&1 & done
        sleep 0.5; timeout 60 cat mnt/sunset.bmp/* | wc -c; jobs -r | wc -l",
        inner.0.id()
    );
    let counts: Vec<u64> = scratch.sh(&script).lines().map(|line| line.parse().unwrap()).collect();
    assert!(counts[0] > 100_000 && counts[1] == 40, "{counts:?}");
    assert!(std::fs::read(scratch.path("mnt/slow/large.bmp/large.png")).is_err());
    scratch.sh("cat mnt/waves.bmf/* >/dev/null");
    assert_has(outer.log(), "slow/large.bmp: ");
}
