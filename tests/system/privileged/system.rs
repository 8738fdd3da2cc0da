//! The daemon among the system's own tools.

use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use super::AS_USER;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::assert_has;
use crate::support::process::eventually;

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
    assert_eq!(
        Scratch::with_samples().sh(&isolated(script)),
        "fuse.bitmapfs\nBM"
    );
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
    assert_has(
        scratch.sh_fails(1, &isolated("rm /dev/fuse; bitmapfs src mnt")),
        "modprobe fuse",
    );
    let script = format!(
        "install -d -o 65534 mnt; mount --bind /dev/null \"$(command -v fusermount3)\"; {AS_USER} bitmapfs src mnt"
    );
    assert_has(
        scratch.sh_fails(1, &isolated(&script)),
        "install the fuse3 package",
    );
}

#[test]
#[ignore = "needs FUSE and root"]
fn in_the_background_the_log_goes_to_syslog() {
    let scratch = Scratch::new();
    scratch.put("%s%n", xbm("a", 8, 2, &[0]));
    let syslog = UnixDatagram::bind(scratch.path("log")).unwrap();
    syslog
        .set_read_timeout(Some(Duration::from_secs(30)))
        .unwrap();
    assert_eq!(
        scratch.sh(&isolated(
            "bitmapfs src mnt 2>&1; ! cat mnt/*/*.png 2>/dev/null"
        )),
        ""
    );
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
#[ignore = "needs FUSE and root"]
fn mount_8_sets_nosymfollow_and_is_told_that_there_is_no_remount() {
    let scratch = Scratch::with_samples();
    let script = "mkdir mnt; ln -s arrow src/link; mount -t fuse.bitmapfs -o silent,nosymfollow $PWD/src mnt
        readlink mnt/link; ! ls mnt/link/ 2>&1; ! mount -o remount,ro mnt 2>&1; head -n 1 mnt/arrow/header.txt";
    let output = scratch.sh(&isolated(script));
    for part in [
        "arrow\n",
        "Too many levels of symbolic links",
        "cannot be remounted",
        "format: plan9-cursor",
    ] {
        assert_has(&output, part);
    }
}

#[test]
#[ignore = "needs FUSE and root"]
fn access_tells_an_unprivileged_user_what_they_may_read() {
    let scratch = Scratch::with_samples();
    let script = format!(
        "mkdir -m 700 src/closed; chmod 600 src/robot.1; install -d -o 65534 mnt; {AS_USER} bitmapfs src mnt
        for question in '-r arrow/arrow.png' '-x arrow' '-r robot.1' '-r closed' '-x closed'; do
            set -- $question; {AS_USER} /usr/bin/test $1 mnt/$2 && echo yes || echo no
        done | xargs"
    );
    assert_eq!(scratch.sh(&isolated(&script)), "yes yes no no no\n");
}

#[test]
#[ignore = "needs root"]
fn removing_the_package_stops_its_units_and_upgrading_it_does_not() {
    let scratch = Scratch::new();
    let prerm = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/deb/prerm");
    // A private /run says that systemd is running, and a stand-in notes what it is asked.
    scratch.put("deb-systemd-invoke", "#!/bin/sh\necho \"$@\" >>asked\n");
    let asked = |action: &str| {
        scratch.sh(&format!(
            "chmod +x src/*; : >asked
            PATH=$PWD/src:$PATH unshare -m sh -ec 'mount -t tmpfs run /run; mkdir -p /run/systemd/system; \"$0\" {action}' '{prerm}'
            cat asked"
        ))
    };
    assert_eq!(
        asked("remove"),
        "stop bitmapfs@*.service\n--user stop bitmapfs@*.service\n"
    );
    assert_eq!(asked("upgrade 9.9.9"), "");
}
