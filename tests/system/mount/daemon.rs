//! Starting and stopping.

use std::fs::File;
use std::os::unix::net::UnixDatagram;
use std::process::Command;
use std::time::Duration;

use rustix::process::Signal;

use crate::support::mount::Scratch;
use crate::support::picture::assert_has;
use crate::support::process::{BITMAPFS, eventually};

#[test]
#[ignore = "needs FUSE"]
fn signals_unmount_even_while_a_file_is_open() {
    let scratch = Scratch::with_samples();
    for signal in [Signal::INT, Signal::TERM] {
        let mut mount = scratch.mount("");
        let _busy = File::open(scratch.path("mnt/arrow/original")).unwrap();
        mount.daemon.signal(signal);
        assert_eq!(
            (mount.daemon.exit_code(), scratch.mounts()),
            (Some(0), vec![])
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn the_daemon_ends_when_it_is_unmounted() {
    let scratch = Scratch::with_samples();
    let mut mount = scratch.mount("");
    scratch.sh("cat mnt/*/* >/dev/null; fusermount3 -u mnt");
    assert_eq!(mount.daemon.exit_code(), Some(0));
}

#[test]
#[ignore = "needs FUSE"]
fn the_background_start_returns_once_the_mount_answers_or_has_failed() {
    let scratch = Scratch::with_samples();
    assert_eq!(
        scratch.sh("bitmapfs src new/mnt 2>&1; head -n 1 new/mnt/arrow/header.txt"),
        "format: plan9-cursor\n"
    );
    assert_has(
        scratch.sh_fails(1, "bitmapfs src new/mnt"),
        "already mounted",
    );
    assert_has(
        scratch.sh_fails(1, "bitmapfs src src/arrow"),
        "src/arrow: the mount point is not a directory",
    );
    assert_eq!(scratch.mounts().len(), 1);
}

#[test]
#[ignore = "needs FUSE"]
fn a_mount_point_left_dead_is_recovered() {
    let scratch = Scratch::with_samples();
    for point in ["mnt", "src"] {
        let mut dead = scratch.mount_at("src", point, "");
        dead.daemon.signal(Signal::KILL);
        dead.daemon.exit_code();
        assert_has(
            scratch.sh_fails(1, &format!("stat -f {point}")),
            "not connected",
        );
        let _mount = scratch.mount_at("src", point, "");
        assert!(
            scratch.path(point).join("arrow/arrow.png").is_file() && scratch.mounts().len() == 1
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn auto_unmount_cleans_up_after_a_kill_without_opening_the_mount_to_others() {
    let scratch = Scratch::with_samples();
    let mount = scratch.mount("-o auto_unmount");
    assert!(!scratch.mounts()[0].contains("allow_other"));
    mount.daemon.signal(Signal::KILL);
    eventually("the mount is gone", || scratch.mounts().is_empty());
}

#[test]
#[ignore = "needs FUSE"]
fn the_units_command_tells_a_service_manager_when_it_is_ready_and_stopping() {
    let scratch = Scratch::with_samples();
    let manager = UnixDatagram::bind(scratch.path("notify")).unwrap();
    manager
        .set_read_timeout(Some(Duration::from_secs(30)))
        .unwrap();
    let message = || {
        let mut buffer = [0; 100];
        let len = manager.recv(&mut buffer).unwrap();
        String::from_utf8_lossy(&buffer[..len]).into_owned()
    };
    for unit in [
        include_str!("../../../systemd/system/bitmapfs@.service"),
        include_str!("../../../systemd/user/bitmapfs@.service"),
    ] {
        let line = unit
            .lines()
            .find_map(|line| line.strip_prefix("ExecStart=bitmapfs "))
            .unwrap();
        let line = line
            .replace("${OPTIONS}", "ro")
            .replace("${SOURCE}", "src")
            .replace("${MOUNTPOINT}", "mnt");
        let mut mount = scratch.start(
            Command::new(BITMAPFS)
                .args(line.split(' '))
                .env("NOTIFY_SOCKET", scratch.path("notify")),
            "mnt",
        );
        assert_eq!(message(), "READY=1\n");
        assert!(scratch.path("mnt/arrow").is_dir());
        mount.daemon.signal(Signal::TERM);
        assert_eq!(
            (message(), mount.daemon.exit_code(), scratch.mounts()),
            ("STOPPING=1\n".into(), Some(0), vec![])
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_detached_daemon_does_not_unmount_its_successor() {
    let scratch = Scratch::with_samples();
    let mut old = scratch.mount("");
    let _busy = File::open(scratch.path("mnt/arrow/original")).unwrap();
    scratch.sh("fusermount3 -uz mnt");
    let _new = scratch.mount("");
    old.daemon.signal(Signal::TERM);
    assert_eq!(
        (old.daemon.exit_code(), scratch.mounts().len()),
        (Some(0), 1)
    );
}

#[test]
#[ignore = "needs FUSE"]
fn under_nohup_a_hangup_stays_ignored() {
    let scratch = Scratch::with_samples();
    let mut command = Command::new("bash");
    let mount = scratch.start(
        command.args(["-c", "trap '' HUP; exec \"$0\" -f src mnt", BITMAPFS]),
        "mnt",
    );
    assert_eq!(
        scratch.sh(&format!(
            "echo $((0x$(sed -n 's/^SigIgn:\\s*//p' /proc/{}/status) & 1))",
            mount.daemon.0.id()
        )),
        "1\n"
    );
}
