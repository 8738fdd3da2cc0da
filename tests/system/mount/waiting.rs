//! What waits for the source holds up nothing else.

use super::live::grey;
use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::eventually;

const READ_THE_SAMPLES: &str =
    "timeout -s KILL 30 sh -c 'stat mnt; stat -f mnt; cat mnt/sunset.bmp/* mnt/waves.bmf/*'";

fn put_icons(scratch: &Scratch, prefix: &str, count: usize) {
    (0..count).for_each(|number| scratch.put(format!("{prefix}{number}"), xbm("a", 8, 1, &[0])));
}

#[test]
#[ignore = "needs FUSE and a C compiler"]
fn a_bitmap_under_a_lease_is_waited_for_by_those_alone_who_need_it() {
    let scratch = Scratch::with_samples();
    scratch.put("leased", grey(1));
    // It takes the lease, notes being asked for it, and keeps it until it is killed.
    let holder = "#define _GNU_SOURCE\n#include <fcntl.h>\n#include <signal.h>\n#include <unistd.h>
        static void note(int signal) { creat(\"asked\", 0644); }
        int main(void) {
            signal(SIGIO, note);
            if (fcntl(open(\"src/leased\", O_RDWR), F_SETLEASE, F_WRLCK) || creat(\"held\", 0644) < 0) return 1;
            for (;;) pause();
        }";
    scratch.put("../holder.c", holder);
    scratch.sh("cc holder.c");
    let _mount = scratch.mount("--ttl 0");
    let holder = scratch.background("./a.out");
    eventually("the lease is held", || scratch.path("held").exists());
    let mut waiting = scratch.background(
        "for n in $(seq 20); do ls mnt >listing-$n & done; bitmapfs convert src/leased out.png; wait",
    );
    eventually("the lease is asked for", || scratch.path("asked").exists());
    scratch.sh(&format!("sleep 0.3; {READ_THE_SAMPLES}; test ! -e out.png"));
    drop(holder);
    assert!(waiting.succeeds() && scratch.path("out.png").is_file());
    assert_has(scratch.text("listing-20"), "leased");
}

#[test]
#[ignore = "needs FUSE"]
fn with_150_requests_stuck_the_files_beside_them_are_served() {
    for (request, command) in [("lookup", "stat"), ("open", "stat"), ("read", "ls")] {
        let scratch = Scratch::with_samples();
        put_icons(&scratch, "hung-", 150);
        let source = Faulty::under_source(&scratch);
        let _mount = scratch.mount("--ttl 0");
        source.set(&format!("hang {request} /hung-"));
        let mut stuck = scratch.background(&format!(
            "seq 0 149 | xargs -P 150 -I N {command} mnt/hung-N >/dev/null"
        ));
        source.wait_until_hung(150);
        scratch.sh(READ_THE_SAMPLES);
        source.set("");
        assert!(stuck.succeeds());
    }
}

#[test]
#[ignore = "needs FUSE"]
fn reads_that_hang_hold_up_no_other_file_and_their_failure_is_their_own() {
    let scratch = Scratch::with_samples();
    (0..100).for_each(|number| scratch.put(format!("../disk/{number}"), grey(1)));
    let disk = Faulty::mount(&scratch, "disk", "src/slow");
    let mount = scratch.mount("--ttl 1000");
    scratch.sh("ls -lR mnt");
    disk.set("hang read /");
    let mut stuck =
        scratch.background("seq 0 99 | xargs -P 100 -I N cat mnt/slow/N/N.png >/dev/null 2>&1");
    disk.wait_until_hung(100);
    scratch.sh(READ_THE_SAMPLES);
    disk.kill();
    assert!(!stuck.succeeds());
    scratch.sh(READ_THE_SAMPLES);
    assert_has(mount.log(), "slow/99: ");
}

#[test]
#[ignore = "needs FUSE"]
fn a_thousand_requests_into_a_hung_subtree_take_bounded_threads_and_leave_its_parent_listable() {
    let scratch = Scratch::with_samples();
    let disk = Faulty::mount(&scratch, "disk", "src/hung");
    let mount = scratch.mount("--ttl 1000");
    scratch.sh("stat mnt/hung");
    disk.set("hang lookup,getattr,readdir /");
    std::thread::scope(|scope| {
        for number in 0..1000 {
            let path = scratch.path(format!("mnt/hung/{number}"));
            scope.spawn(move || assert!(!path.exists()));
        }
        // This is dropped first, even in a panic, and lets them go.
        let disk = disk;
        disk.wait_until_hung(256);
        assert_has(
            scratch.sh(&format!(
                "{READ_THE_SAMPLES} >/dev/null; timeout -s KILL 30 ls mnt"
            )),
            "hung",
        );
        assert!(
            disk.hung() == 256 && mount.status("Threads") < 300,
            "{} hang",
            disk.hung()
        );
    });
    eventually("the workers have ended", || mount.status("Threads") < 16);
}

#[test]
#[ignore = "needs FUSE"]
fn two_mounts_inside_one_source_leave_each_other_out_however_busy() {
    let scratch = Scratch::new();
    scratch.put("file", "");
    let _mounts = ["src/one", "src/two"].map(|point| scratch.mount_at("src", point, "--ttl 0"));
    std::thread::scope(|scope| {
        for (point, other) in [("src/one", "two"), ("src/two", "one")].repeat(4) {
            let scratch = &scratch;
            scope.spawn(move || {
                for _ in 0..300 {
                    assert!(
                        scratch.list(point) == "file" && !scratch.path(point).join(other).exists()
                    );
                }
            });
        }
    });
    assert_eq!(
        scratch.sh("bitmapfs check src 2>&1"),
        "bitmapfs: 0 checked, 0 bad\n"
    );
}

#[test]
#[ignore = "needs FUSE"]
fn on_slow_storage_listing_and_the_commands_overlap_their_waits() {
    for (command, least, most) in [
        ("ls mnt", 32, 64),
        ("bitmapfs check src", 32, usize::MAX),
        ("bitmapfs convert src out", 32, usize::MAX),
        ("bitmapfs convert src out --jobs 5", 5, 5),
    ] {
        let scratch = Scratch::new();
        put_icons(&scratch, "a-", 30);
        put_icons(&scratch, "b-", 200);
        let source = Faulty::under_source(&scratch);
        let _mount = scratch.mount("");
        // The first files show that the storage is slow, and the others how many are then asked for.
        source.set("delay open /a- 50\nhang open /b-");
        let mut running = scratch.background(&format!("{command} >/dev/null 2>&1"));
        source.wait_until_hung(least);
        assert!(source.hung() <= most, "{command}");
        source.set("");
        assert!(running.succeeds());
    }
}
