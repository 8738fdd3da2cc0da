//! What everyday programs expect of a filesystem.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
#[ignore = "needs FUSE"]
fn in_the_flat_layout_symlinks_to_bitmaps_lead_to_their_views() {
    let scratch = Scratch::new();
    scratch.put("v2/a.xbm", xbm("a", 2, 1, &[1]));
    scratch.put("text", "");
    scratch.put("taken.png", "real");
    scratch.sh(
        "cd src; ln -s v2 current; ln -s current/a.xbm link.xbm; ln -s ../link.xbm v2/chain
        ln -s link.xbm taken; ln -s text plain; ln -s loop loop; ln -s ../src/v2/a.xbm outside",
    );
    let _mount = scratch.mount("--flat png --ttl 0");
    assert_eq!(
        scratch.sh("cd mnt; find . -type l -printf '%P>%l\\n' | sort | xargs"),
        "current>v2 link.xbm.png>current/a.xbm.png loop>loop outside>../src/v2/a.xbm plain>text \
         taken>link.xbm.png v2/chain.png>../link.xbm.png\n"
    );
    for link in ["link.xbm.png", "v2/chain.png", "taken"] {
        assert_eq!(art(&decode(&scratch.read(format!("mnt/{link}")))), ["#-"]);
    }
    assert_eq!(
        scratch.sh("stat -c %s mnt/link.xbm.png; test ! -L mnt/link.xbm"),
        "17\n"
    );
}

#[test]
#[ignore = "needs FUSE"]
fn copies_can_be_overwritten_and_removed() {
    let scratch = Scratch::with_samples();
    let _mount = scratch.mount("");
    let script = "umask 022; chmod 644 src/arrow; cp -r mnt/arrow .; cp -r mnt/arrow .; stat -c %a arrow arrow/arrow.png";
    assert_eq!(scratch.sh(script), "755\n644\n");
}

#[test]
#[ignore = "needs FUSE"]
fn access_tells_the_truth_and_tar_is_quiet_about_attributes() {
    let scratch = Scratch::with_samples();
    scratch.put("script", "#!/bin/sh\n");
    scratch.put("text", "");
    scratch.sh("chmod 755 src/script src/arrow");
    let _mount = scratch.mount("");
    let script = "for name in script text arrow arrow/arrow.png; do for right in r w x; do
        /usr/bin/test -$right mnt/$name && printf $right || printf -; done; echo; done | xargs";
    assert_eq!(scratch.sh(script), "r-x r-- r-x r--\n");
    assert_eq!(
        scratch.sh("tar --xattrs --acls -cf archive mnt 2>&1; cp -a mnt copy 2>&1"),
        ""
    );
}
