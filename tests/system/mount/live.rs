//! A source that changes under the mount.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::Duration;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

pub fn grey(level: u8) -> Vec<u8> {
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

    assert_eq!(
        scratch.list("mnt"),
        "added becoming copying e named rewritten"
    );
    let through_old_folder = format!(
        "/proc/self/fd/{}/rewritten.png",
        std::os::fd::AsRawFd::as_raw_fd(&folder)
    );
    assert_eq!(art(&decode(&scratch.read(through_old_folder))), ["-#"]);
    for view in [
        "added/added.png",
        "becoming/becoming.png",
        "named/named.png",
        "e/moved/moved.png",
    ] {
        assert_eq!(art(&decode(&scratch.read(format!("mnt/{view}")))), ["#-"]);
    }
    assert_eq!(
        decode(&scratch.read("mnt/copying/copying.png"))[(999, 999)][0],
        7
    );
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
#[ignore = "needs FUSE"]
fn an_open_file_survives_all_but_a_rewrite_in_place() {
    let scratch = Scratch::new();
    let _mount = scratch.mount("--ttl 0 --cache-size 0");
    let views = [("original", grey(1)), ("a.bmp", open(grey(1)).bytes("bmp"))];
    for (change, survives) in [
        ("cp new spare; mv spare src/a", true),
        ("mv src/a src/b", true),
        ("mv src/a a; rm -r src; mkdir src", true),
        ("rm src/a", true),
        ("ln -f src/a link", true),
        ("chmod 600 src/a", true),
        ("chmod --reference src/a src/a", true),
        ("ln -f src/a link; rm link", true),
        ("dd if=new of=src/a conv=notrunc", false),
        ("touch -r src/a new; cp -p new src/a", false),
    ] {
        for (view, expected) in &views {
            scratch.sh("rm -f src/a");
            scratch.put("a", grey(1));
            scratch.put("../new", grey(2));
            let mut file = File::open(scratch.path("mnt/a").join(view)).unwrap();
            let mut bytes = vec![0; 100];
            file.read_exact(&mut bytes).unwrap();
            scratch.sh(&format!("{change}; ls -lR mnt"));
            assert_eq!(file.metadata().unwrap().len(), expected.len() as u64);
            assert_eq!(file.read_to_end(&mut bytes).is_ok(), survives, "{change}");
            assert!(
                expected.starts_with(&bytes) && (bytes.len() == expected.len()) == survives,
                "{change}"
            );
        }
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_bitmap_stays_a_folder_while_its_times_and_mode_keep_changing() {
    let scratch = Scratch::new();
    scratch.put("a", grey(1));
    let _mount = scratch.mount("--ttl 0");
    let source = File::open(scratch.path("src/a")).unwrap();
    let done = AtomicBool::new(false);
    let kinds: Vec<_> = std::thread::scope(|scope| {
        scope.spawn(|| {
            for mode in [0o644, 0o664]
                .into_iter()
                .cycle()
                .take_while(|_| !done.load(Ordering::Relaxed))
            {
                source.set_modified(std::time::SystemTime::now()).unwrap();
                sleep(Duration::from_millis(3));
                source
                    .set_permissions(PermissionsExt::from_mode(mode))
                    .unwrap();
                sleep(Duration::from_millis(3));
            }
        });
        let kinds = (0..40)
            .map(|_| scratch.path("mnt/a").metadata().is_ok_and(|a| a.is_dir()))
            .collect();
        done.store(true, Ordering::Relaxed);
        kinds
    });
    assert_eq!(kinds, [true; 40]);
}
