//! What a mount from a terminal says of the formats that are off.

use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::process::eventually;

/// What the command says at a terminal. It is unmounted again.
fn said_at_a_terminal(scratch: &Scratch, arguments: &str) -> String {
    scratch.sh(&format!(
        "script -qec 'bitmapfs {arguments}' /dev/null </dev/null; fusermount3 -u mnt"
    ))
}

fn archive() -> Scratch {
    let scratch = Scratch::new();
    scratch.put("a.xbm", xbm("a", 8, 1, &[1]));
    for number in 0..2000 {
        scratch.put(format!("docs/{number}"), "Some text.\n");
    }
    scratch.put("pictures/deep/b.pcx", pcx([8, 1], 1, 1, 1, &[], &[1]));
    scratch
}

#[test]
#[ignore = "needs FUSE"]
fn the_option_is_named_only_at_a_terminal_and_only_if_formats_was_not_given() {
    let scratch = archive();
    // On a busy machine a look may end before it has found anything.
    eventually("the option is named", || {
        said_at_a_terminal(&scratch, "src mnt").trim()
            == "bitmapfs: --formats any would show at least 1 more (pcx)"
    });
    for quiet in [
        "src mnt --formats default",
        "src mnt -o formats=bmp",
        "src/docs mnt",
        "src mnt 2>log; cat log",
    ] {
        assert_eq!(said_at_a_terminal(&scratch, quiet), "", "{quiet}");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_file_that_hangs_does_not_hold_up_the_mount() {
    let scratch = archive();
    let faulty = Faulty::under_source(&scratch);
    faulty.set("hang open,read /a.xbm");
    eventually("a look has been left behind", || {
        said_at_a_terminal(&scratch, "src mnt");
        faulty.hung() > 0
    });
}
