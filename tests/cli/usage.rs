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
        ("src mnt -o ro,colour=red", "unknown mount option \"colour=red\""),
        ("src mnt -o formats=bmp,gif", "unknown mount option \"gif\""),
        ("src mnt --formats bmp,gif", "\"gif\" is not a format"),
        ("src mnt -o user_id=0,remount", "cannot be remounted"),
        ("check src --jobs 0", "'0'"),
        ("face src nobody", "USER@MACHINE"),
    ] {
        assert_has(scratch.sh_fails(2, &format!("bitmapfs {arguments}")), message);
    }
    assert_eq!(scratch.list(""), "src");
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
