//! Wrong usage, and failures before anything is mounted.

use crate::support::mount::Scratch;
use crate::support::picture::assert_has;

#[test]
fn wrong_usage_exits_with_2_and_quotes_the_input() {
    let scratch = Scratch::new();
    for (arguments, message) in [
        ("src", "<MOUNTPOINT>"),
        ("src mnt --cache-size lots", "'lots'"),
        ("src mnt --views png,gif", "\"gif\" is not a view"),
        ("src mnt -o ttl=-1", "'-1'"),
        ("src mnt -o flat=gif", "'gif'"),
        ("src mnt -o uid=me", "\"uid=me\""),
        (
            "src mnt -o ro,colour=red",
            "unknown mount option \"colour=red\"",
        ),
        (
            "src mnt -o formats=bmp,webp",
            "unknown mount option \"webp\"",
        ),
        ("src mnt --formats bmp,webp", "\"webp\" is not a format"),
        ("src mnt -o user_id=0,remount", "cannot be remounted"),
        ("src mnt --pad", "--pad needs --fit"),
        ("src mnt -o flat-names=same", "--flat-names needs --flat"),
        ("src mnt --threshold 256", "\"256\" is not a threshold"),
        ("convert a b.gif", "Usage: bitmapfs convert"),
        ("convert a b.png --pad", "Usage: bitmapfs convert"),
        ("convert a b.png --depth 2", "'2'"),
        ("check src --jobs 0", "'0'"),
        ("face src nobody", "USER@MACHINE"),
    ] {
        assert_has(
            scratch.sh_fails(2, &format!("bitmapfs {arguments}")),
            message,
        );
    }
    assert_eq!(scratch.list(""), "src");
}

#[test]
fn a_slip_is_answered_with_the_command_that_was_meant() {
    let scratch = Scratch::new();
    scratch.put("../a b.png", "");
    for (arguments, status, meant) in [
        (
            "mount src mnt",
            2,
            "mounting needs no command: bitmapfs src mnt",
        ),
        ("list src", 1, "bitmapfs info src --csv"),
        (
            "'a b.png' a.xbm",
            1,
            "to convert: bitmapfs convert 'a b.png' a.xbm",
        ),
        ("'a b.png'", 2, "bitmapfs info 'a b.png'"),
        ("unmount mnt", 1, "fusermount3 -u mnt"),
    ] {
        assert_has(
            scratch.sh_fails(status, &format!("bitmapfs {arguments}")),
            meant,
        );
    }
    assert_eq!(scratch.list(""), "a b.png src");
}

#[test]
fn a_missing_source_is_reported_in_the_foreground_and_the_background() {
    let scratch = Scratch::new();
    for flag in ["", "-f"] {
        assert_has(
            scratch.sh_fails(1, &format!("bitmapfs nowhere mnt {flag}")),
            "nowhere: cannot open the source: No such file",
        );
    }
    assert_eq!(scratch.list(""), "src");
}

#[test]
fn the_manual_has_every_command_and_option() {
    let scratch = Scratch::new();
    scratch.sh("bitmapfs generate-manual .");
    assert_eq!(
        scratch.list(""),
        "_bitmapfs bitmapfs-check.1 bitmapfs-convert.1 bitmapfs-face.1 bitmapfs-info.1 bitmapfs.1 bitmapfs.bash bitmapfs.fish src"
    );
    assert_has(scratch.text("bitmapfs.1"), r"\-\-cache\-size");
    assert_eq!(scratch.sh("set +eu; source bitmapfs.bash; COMP_WORDS=(bitmapfs --fl); COMP_CWORD=1; _bitmapfs bitmapfs --fl bitmapfs; echo $COMPREPLY"), "--flat\n");
}
