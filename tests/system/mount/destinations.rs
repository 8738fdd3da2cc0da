//! `bitmapfs convert` writing to a filesystem that has only the barest operations, and faults.

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use rustix::process::Signal;

use crate::support::faulty::Faulty;
use crate::support::files::xbm;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::{BITMAPFS, Running, eventually};

#[test]
#[ignore = "needs FUSE"]
fn a_full_disk_that_shows_only_at_close_fails_and_spares_the_old_file() {
    let scratch = Scratch::with_samples();
    scratch.put("../disk/old.png", "good");
    let disk = Faulty::mount(&scratch, "disk", "out");
    disk.set(&format!("fail close / {}", libc::ENOSPC));
    for arguments in ["out/new.png", "out/old.png --force"] {
        assert_has(
            scratch.sh_fails(1, &format!("bitmapfs convert src/arrow {arguments}")),
            "No space left",
        );
    }
    assert_eq!(
        (scratch.list("disk"), scratch.text("disk/old.png")),
        ("old.png".into(), "good".into())
    );
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src/arrow - --to png >out/redirected"),
        "No space left",
    );
}

#[test]
#[ignore = "needs FUSE"]
fn files_are_written_and_kept_without_hard_links_or_flags_for_rename() {
    let scratch = Scratch::with_samples();
    let _disk = Faulty::mount(&scratch, "disk", "out");
    scratch.sh("bitmapfs convert src out; bitmapfs convert src local; diff -r disk local; ln out/arrow.png out/link && exit 1; true");
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src/tiles.bmp out/arrow.png"),
        "it exists",
    );
    let script = "chmod 640 disk/arrow.png; bitmapfs convert src/tiles.bmp out/arrow.png --force
        cmp disk/arrow.png local/tiles.bmp.png; stat -c %a disk/arrow.png; ls -A disk | wc -l";
    assert_eq!(scratch.sh(script), "640\n13\n");
}

#[test]
#[ignore = "needs FUSE"]
fn an_interrupted_conversion_leaves_no_temporary_file() {
    let scratch = Scratch::new();
    scratch.put("a", super::live::grey(1));
    let source = Faulty::under_source(&scratch);
    let _disk = Faulty::mount(&scratch, "disk", "out");
    source.set("delay read / 300");
    for signal in [Signal::INT, Signal::TERM] {
        // A shell starts its background jobs, which these tests may be, with SIGINT ignored.
        let mut command = Command::new("env");
        command.args([
            "--default-signal",
            BITMAPFS,
            "convert",
            "src/a",
            "out/a.bmp",
        ]);
        let mut convert = Running(command.current_dir(scratch.path("")).spawn().unwrap());
        eventually("it is writing", || {
            scratch.list("disk").starts_with(".bitmapfs-")
        });
        convert.signal(signal);
        assert_eq!(convert.0.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(scratch.list("disk"), "");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn update_converts_again_a_source_that_was_replaced_while_it_was_converted() {
    let scratch = Scratch::new();
    scratch.put("a", xbm("a", 3, 1, &[5]));
    scratch.put("../new", xbm("a", 3, 1, &[2]));
    let disk = Faulty::mount(&scratch, "backing", "out");
    disk.set("hang write /");
    let mut first = scratch.background("bitmapfs convert src out --update 2>log");
    disk.wait_until_hung(1);
    scratch.sh("touch -d 2001-01-01 new; mv new src/a; sleep 0.02");
    disk.set("");
    // This filesystem sets no times, so the output has to go.
    assert!(!first.succeeds());
    assert_has(
        scratch.text("log"),
        "it changed while it was being converted",
    );
    scratch.sh("bitmapfs convert src out --update");
    assert_eq!(art(&decode(&scratch.read("out/a.png"))), ["-#-"]);
}

#[test]
#[ignore = "needs FUSE and rclone"]
fn two_sources_share_no_output_on_a_filesystem_that_ignores_letter_case() {
    let scratch = Scratch::new();
    scratch.put("LOGO", xbm("a", 3, 1, &[5]));
    scratch.put("logo", xbm("a", 3, 1, &[2]));
    scratch.sh("mkdir disk; touch rclone.conf");
    let mut rclone = Command::new("rclone");
    rclone.args("mount disk out --vfs-case-insensitive --config rclone.conf".split(' '));
    let _disk = scratch.start_other(&mut rclone, "out");
    for flags in ["--update", "--update", "--force"] {
        let message = scratch.sh_fails(1, &format!("bitmapfs convert src out --jobs 1 {flags}"));
        assert_has(message, "its filesystem ignores letter case");
        assert_eq!(art(&decode(&scratch.read("out/LOGO.png"))), ["#-#"]);
    }
}
