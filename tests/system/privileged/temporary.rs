//! Temporary files on a disk that fills.

use std::process::Command;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::process::BITMAPFS;

#[test]
#[ignore = "needs root"]
fn a_full_disk_evicts_the_files_of_closed_images_before_memory_is_used() {
    let scratch = Scratch::new();
    // Each takes 4 MiB of temporary space, since a BMP starts with the last row.
    for level in 0..6 {
        let row = [vec![0], vec![level; 2048]].concat();
        scratch.put(
            level.to_string(),
            grey_png([2048, 2048], &[], &zlib(&row.repeat(2048))),
        );
    }
    scratch.sh("mkdir tmp; mount -t tmpfs -o size=10M tmpfs tmp");
    let mut command = Command::new(BITMAPFS);
    command.args("-f src mnt --formats all --cache-size 1M".split(' '));
    let mount = scratch.start(command.env("TMPDIR", scratch.path("tmp")), "mnt");
    for level in 0..6 {
        let view = scratch.read(format!("mnt/{level}/{level}.bmp"));
        assert!(view.ends_with(&vec![level; 2048 * 2048]));
    }
    let descriptors = scratch.sh(&format!("ls -l /proc/{}/fd", mount.daemon.0.id()));
    assert!(descriptors.contains("/tmp/#"), "{descriptors}");
    assert!(
        !mount.log().contains("cannot write a temporary file"),
        "{}",
        mount.log()
    );
}
