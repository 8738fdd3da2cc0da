//! What the tree shows.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
#[ignore = "needs FUSE"]
fn bitmaps_become_folders_and_all_else_passes_through() {
    let scratch = Scratch::with_samples();
    scratch.put("a/b/notes.txt", "BM is not enough");
    scratch.put("a/empty", "");
    scratch.put("a/two.h", xbm("a", 8, 1, &[0]) + &xbm("b", 2, 1, &[1]));
    scratch.sh("cd src/a; mkfifo fifo; ln -s ../nowhere link");
    let _mount = scratch.mount("");
    assert_eq!(scratch.list("mnt/a"), "b empty link two.h");
    assert_eq!(
        scratch.sh("cat mnt/a/b/notes.txt mnt/a/empty; readlink mnt/a/link"),
        "BM is not enough../nowhere\n"
    );
    assert_eq!(
        scratch.list("mnt/sunset.bmp"),
        "header.txt original sunset.bmp sunset.plan9 sunset.png sunset.rfc797 sunset.starbase sunset.xbm"
    );
    assert_has(scratch.list("mnt/robot.1"), "robot.1.face");
    assert_has(scratch.list("mnt/arrow"), "arrow.cursor");
    assert_eq!(
        scratch.list("mnt/a/two.h/image-2"),
        "header.txt two.h.bmp two.h.plan9 two.h.png two.h.rfc797 two.h.starbase two.h.xbm"
    );
    assert_eq!(
        art(&decode(&scratch.read("mnt/a/two.h/image-2/two.h.png"))),
        ["#-"]
    );
    assert!(
        !scratch.list("mnt").contains("stats") && !scratch.path("mnt/a/two.h/image-3").exists()
    );
    scratch.sh("cmp mnt/sunset.bmp/original src/sunset.bmp; find mnt -type f -printf '%s %p\\n' | while read -r size file; do test $size = $(cat $file | wc -c); done");
}

#[test]
#[ignore = "needs FUSE, netpbm and ImageMagick"]
fn each_stored_plane_is_a_pbm() {
    let scratch = Scratch::new();
    scratch.put(
        "planes",
        Starbase::plane_major([3, 1], 2).with(&[0xbf, 0x60]),
    );
    scratch.put(
        "banks",
        Starbase::pixel_major([3, 1], 10).with(&[1, 0, 1, 0, 2, 2]),
    );
    scratch.put(
        "single",
        Starbase {
            bm_mode: 7,
            ..Starbase::plane_major([3, 1], 1)
        }
        .with(&[0xa0]),
    );
    let _mount = scratch.mount("--views pbm");
    assert_eq!(
        scratch.list("mnt/planes"),
        "header.txt original planes.plane00.pbm planes.plane01.pbm"
    );
    for (name, plane, bits) in [
        ("planes", 0, "101"),
        ("planes", 1, "011"),
        ("banks", 0, "101"),
        ("banks", 9, "011"),
        ("single", 7, "101"),
    ] {
        let script = format!(
            "file=mnt/{name}/{name}.plane{plane:02}.pbm; pnmtoplainpnm $file; convert $file -compress none pbm:-"
        );
        assert_eq!(
            scratch.sh(&script).replace([' ', '\n'], ""),
            format!("P131{bits}").repeat(2)
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn times_and_permissions_come_from_the_source_and_nothing_can_be_written() {
    let scratch = Scratch::with_samples();
    scratch.sh("chmod 640 src/arrow; touch -d '1969-07-20 20:17:40.5 UTC' src/arrow");
    let _mount = scratch.mount("");
    let times = "-14182939.5 -14182939.5";
    assert_eq!(scratch.sh("cat mnt/arrow/* >/dev/null; stat -c '%a %.1Y %.1X' mnt/arrow mnt/arrow/arrow.png src/arrow"), format!("750 {times}\n640 {times}\n640 {times}\n"));
    for write in [
        "touch mnt/new",
        "mkdir mnt/new",
        "rm -f mnt/arrow/original",
        "echo >>mnt/arrow/original",
        "chmod 777 mnt/arrow",
        "mv mnt/arrow mnt/b",
    ] {
        assert_has(scratch.sh_fails(1, write), "Read-only file system");
    }
    assert_eq!(
        scratch.sh("stat -f -c '%b %S' mnt"),
        scratch.sh("stat -f -c '%b %S' src")
    );
    assert_eq!(scratch.sh("stat -f -c %l mnt"), "255\n");
}

#[test]
#[ignore = "needs FUSE"]
fn a_bad_file_says_what_is_wrong_once_and_harms_nothing_else() {
    let scratch = Scratch::with_samples();
    let rle = striped_rle(1000, 1000);
    scratch.put("short.bmp", Bmp::new(9, 9, 8, []).bytes());
    scratch.put("d/cut\n.bmp", &rle[..rle.len() - 500]);
    for options in ["", "--png-compression fast"] {
        let mount = scratch.mount(options);
        assert_eq!(scratch.list("mnt/short.bmp"), "error.txt original");
        assert_has(
            scratch.text("mnt/short.bmp/error.txt"),
            "short.bmp: pixel data is cut short: 9x9 at 8 bits needs 108 bytes",
        );
        scratch.sh("ls -lR mnt");
        for view in ["png", "bmp", "xbm"] {
            assert_eq!(
                fs::read(scratch.path(format!("mnt/d/cut\n.bmp/cut\n.{view}")))
                    .unwrap_err()
                    .raw_os_error(),
                Some(libc::EIO)
            );
        }
        assert_eq!(
            mount
                .log()
                .matches("d/cut\\n.bmp: RLE data is cut short at offset 10580")
                .count(),
            1,
            "{}",
            mount.log()
        );
        scratch.sh("cat mnt/d/*/original mnt/sunset.bmp/* >/dev/null");
    }
    let mount = scratch.mount("--salvage");
    assert_has(
        scratch.text("mnt/short.bmp/header.txt"),
        "note: salvaged: pixel data is cut short",
    );
    let picture = decode(&scratch.read("mnt/d/cut\n.bmp/cut\n.png"));
    assert_eq!((picture[(0, 0)][0], picture[(0, 998)][0]), (255, 1));
    assert_has(mount.log(), "(salvaged)");
}

#[test]
#[ignore = "needs FUSE"]
fn names_of_any_bytes_and_length_have_working_views() {
    let scratch = Scratch::new();
    for name in [
        &b"\xff\x01 -\n.XBM"[..],
        &[b'n'; 255],
        &[b'n'; 254],
        &[0x80; 252],
        &[b'm'; 251],
    ] {
        scratch.put(OsStr::from_bytes(name), xbm("a", 2, 1, &[1]));
    }
    // With no time to live, every name is looked up as well as listed.
    for options in ["--ttl 0", "--ttl 0 --flat png"] {
        let _mount = scratch.mount(options);
        let files = walkdir::WalkDir::new(scratch.path("mnt"))
            .into_iter()
            .map(|entry| entry.unwrap().into_path());
        let views: Vec<_> = files
            .filter(|path| path.extension().is_some_and(|extension| extension == "png"))
            .collect();
        assert_eq!(
            views
                .iter()
                .map(|view| art(&decode(&scratch.read(view))))
                .collect::<Vec<_>>(),
            [["#-"]; 5]
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn the_mount_point_may_be_inside_the_source_or_the_source_itself() {
    let scratch = Scratch::new();
    scratch.put("d/a.xbm", xbm("a", 2, 1, &[1]));
    for point in ["src/d/mnt", "src"] {
        let _mount = scratch.mount_at("src", point, "--flat png");
        assert_eq!(
            scratch.sh(&format!("cd {point}; find . -type f; test ! -e d/mnt/d")),
            "./d/a.xbm.png\n"
        );
    }
}
