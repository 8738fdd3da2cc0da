//! A source that changes under the mount.

use std::fs::{self, File};
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::Duration;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

fn grey(level: u8) -> Vec<u8> {
    plan9("k8 0 0 1000 1000", &vec![level; 1_000_000])
}

#[test]
#[ignore = "needs FUSE"]
fn every_kind_of_change_shows_once_the_ttl_is_over() {
    let scratch = Scratch::new();
    let picture = |value| xbm("a", 2, 1, &[value]);
    for name in ["removed", "renamed", "rewritten", "d/moved"] {
        scratch.put(name, picture(1));
    }
    scratch.put("copying", &grey(7)[..5000]);
    scratch.put("becoming", "");
    let _mount = scratch.mount("--ttl 0.2");
    scratch.sh(
        "cat mnt/rewritten/* mnt/copying/error.txt mnt/becoming; ls -lR mnt; test ! -e mnt/added",
    );
    let folder = File::open(scratch.path("mnt/rewritten")).unwrap();

    scratch.put("added", picture(1));
    scratch.put("copying", grey(7));
    scratch.put("becoming", picture(1));
    scratch.put("../new", picture(2));
    scratch.sh("cd src; rm removed; mv renamed named; mv d e; touch -r rewritten ../new; cp -p ../new rewritten");
    sleep(Duration::from_millis(300));

    assert_eq!(scratch.list("mnt"), "added becoming copying e named rewritten");
    let through_old_folder =
        format!("/proc/self/fd/{}/rewritten.png", std::os::fd::AsRawFd::as_raw_fd(&folder));
    assert_eq!(art(&decode(&scratch.read(through_old_folder))), ["-#"]);
    for view in ["added/added.png", "becoming/becoming.png", "named/named.png", "e/moved/moved.png"]
    {
        assert_eq!(art(&decode(&scratch.read(format!("mnt/{view}")))), ["#-"]);
    }
    assert_eq!(decode(&scratch.read("mnt/copying/copying.png"))[(999, 999)][0], 7);
    assert!(
        !scratch.path("mnt/removed").exists() && !scratch.path("mnt/copying/error.txt").exists()
    );
}

#[test]
#[ignore = "needs FUSE"]
fn an_open_file_keeps_its_version_and_a_new_open_gets_the_new_one() {
    let scratch = Scratch::new();
    scratch.put("a", grey(1));
    let _mount = scratch.mount("--ttl 1000");
    let mut old = File::open(scratch.path("mnt/a/original")).unwrap();
    old.read_exact(&mut [0; 100]).unwrap();
    scratch.put("a", grey(2));
    assert!(scratch.read("mnt/a/original") == grey(2));
    let mut rest = Vec::new();
    assert!(old.read_to_end(&mut rest).is_err() && rest.iter().all(|&level| level == 1));
}

#[test]
#[ignore = "needs FUSE"]
fn readers_never_mix_versions_of_a_file_that_keeps_being_rewritten() {
    let scratch = Scratch::new();
    scratch.put("a", grey(0));
    let _mount = scratch.mount("--ttl 0.01 --cache-size 300K");
    let done = AtomicBool::new(false);
    let reader = || {
        while !done.load(Ordering::Relaxed) {
            if let Ok(bmp) = fs::read(scratch.path("mnt/a/a.bmp")) {
                assert!(
                    bmp.len() == 1078 + 1_000_000
                        && bmp[1078..].iter().all(|&index| index == bmp[1078])
                );
            }
        }
    };
    std::thread::scope(|scope| {
        (0..3).for_each(|_| _ = scope.spawn(reader));
        for level in 1..=60 {
            scratch.put("a", grey(level));
            sleep(Duration::from_millis(level.into()) / 2);
        }
        done.store(true, Ordering::Relaxed);
    });
    assert_eq!(scratch.read("mnt/a/a.bmp").last(), Some(&60));
}

#[test]
#[ignore = "needs FUSE"]
fn a_hundred_thousand_entries_list_once_each_while_others_come_and_go() {
    let scratch = Scratch::new();
    scratch.sh("cd src; seq 100000 | xargs touch");
    let _mount = scratch.mount("");
    let mut seen = Vec::new();
    for (count, entry) in scratch.path("mnt").read_dir().unwrap().enumerate() {
        seen.extend(entry.unwrap().file_name().to_str().unwrap().parse::<u32>());
        if count % 1000 == 0 {
            scratch.put(format!("0-{count}"), "");
            let _ = fs::remove_file(scratch.path(format!("src/0-{}", count.wrapping_sub(2000))));
        }
    }
    seen.sort_unstable();
    assert!(seen.into_iter().eq(1..=100_000));
}

#[test]
#[ignore = "needs FUSE and a C compiler"]
fn a_bitmap_under_a_lease_is_waited_for() {
    let scratch = Scratch::new();
    scratch.put("a", grey(1));
    // It takes the lease, says so, and ends when the kernel asks for the lease back.
    let holder = "#define _GNU_SOURCE\n#include <fcntl.h>\n#include <unistd.h>
        int main(void) { alarm(30); return fcntl(open(\"src/a\", O_RDWR), F_SETLEASE, F_WRLCK) || write(1, \"\\n\", 1) != 1 || pause(); }";
    scratch.put("../holder.c", holder);
    let _mount = scratch.mount("");
    assert_eq!(
        scratch.sh("cc holder.c; read -r < <(./a.out); head -n 1 mnt/a/header.txt"),
        "format: plan9\n"
    );
}
