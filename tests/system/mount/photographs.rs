//! Images without random access: each is decoded about once, in bounded memory.

use std::fs::{self, File};
use std::io::Read;
use std::process::Command;

use image::ImageFormat;

use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::mount::{Mount, Scratch};
use crate::support::picture::*;
use crate::support::process::BITMAPFS;

/// At 2048 pixels of three bytes, a band has 21 rows.
const BANDS: u64 = 60;

/// Twelve of 7 MiB each: PNG, JPEG, and JPEG that is stored on its side.
fn photographs() -> Scratch {
    let scratch = Scratch::new();
    let picture = scenery(2048, 21 * BANDS as u32, 0).into();
    let [png, jpeg] = [ImageFormat::Png, ImageFormat::Jpeg].map(|format| encoded(&picture, format));
    let files = [png, with_orientation(&jpeg, 6), jpeg];
    (0..12).for_each(|number| scratch.put(number.to_string(), &files[number % 3]));
    scratch
}

/// Reads a view of each photograph a piece at a time, as one worker of a web server does.
fn read_in_turn(scratch: &Scratch, kind: &str) {
    let expected = [0, 1, 2].map(|number| open(scratch.read(format!("src/{number}"))).bytes(kind));
    let view = |number| File::open(scratch.path(format!("mnt/{number}/{number}.{kind}"))).unwrap();
    let mut views: Vec<_> = (0..12).map(view).collect();
    for offset in (0..expected[1].len() + (1 << 20)).step_by(256 << 10) {
        for (view, expected) in views.iter_mut().zip(expected.iter().cycle()) {
            let mut piece = Vec::new();
            view.take(256 << 10).read_to_end(&mut piece).unwrap();
            let rest = expected.get(offset..).unwrap_or_default();
            assert!(
                piece == rest[..rest.len().min(256 << 10)],
                "{kind} at {offset}"
            );
        }
    }
}

#[test]
#[ignore = "needs FUSE"]
fn photographs_that_are_read_in_turn_are_decoded_once_with_any_cache() {
    let scratch = photographs();
    for (cache, kind) in [("0", "png"), ("0", "bmp"), ("16M", "png"), ("16M", "bmp")] {
        let mount = scratch.mount(&format!("--formats all --cache-size {cache}"));
        read_in_turn(&scratch, kind);
        assert!(
            mount.stat("decodes") <= 12 * BANDS * 5 / 4,
            "{cache} {kind}: {}",
            mount.stat("decodes")
        );
        assert!(
            mount.peak_memory() < 64,
            "{cache} {kind}: {} MiB",
            mount.peak_memory()
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn all_views_of_a_photograph_decode_it_twice_at_most() {
    let scratch = photographs();
    let mount = scratch.mount("--formats all --cache-size 1M");
    scratch.sh("cat mnt/0/0.{png,xbm,starbase,bmp,plan9} >/dev/null");
    assert!(
        mount.stat("decodes") <= 2 * BANDS,
        "{}",
        mount.stat("decodes")
    );
}

fn mount_with_tmpdir(scratch: &Scratch, directory: &str) -> Mount {
    let mut command = Command::new(BITMAPFS);
    command.args("-f src mnt --formats all --cache-size 1M".split(' '));
    scratch.start(command.env("TMPDIR", scratch.path(directory)), "mnt")
}

#[test]
#[ignore = "needs FUSE"]
fn temporary_files_have_no_name_and_without_them_memory_serves() {
    let scratch = photographs();
    fs::create_dir(scratch.path("tmp")).unwrap();
    let mount = mount_with_tmpdir(&scratch, "tmp");
    scratch.sh("cat mnt/0/0.bmp >/dev/null");
    assert_has(
        scratch.sh(&format!("ls -l /proc/{}/fd", mount.daemon.0.id())),
        "/tmp/#",
    );
    assert_eq!(scratch.list("tmp"), "");
    drop(mount);
    let mount = mount_with_tmpdir(&scratch, "missing");
    read_in_turn(&scratch, "bmp");
    assert_eq!(
        mount.log().matches("cannot write a temporary file").count(),
        1
    );
}

#[test]
#[ignore = "needs FUSE"]
fn thumbnails_of_the_largest_pictures_take_little_memory() {
    let scratch = Scratch::new();
    let file = grey_png(
        [8192, 8192],
        &[png_chunk("eXIf", &exif(8))],
        &zlib(&vec![0; 8193 * 8192]),
    );
    (0..6).for_each(|number| scratch.put(number.to_string(), &file));
    let mount = scratch.mount("--formats all --views thumb --cache-size 16M");
    scratch.sh("ls mnt/*/*.png | xargs -P 6 -n 1 cat >/dev/null");
    assert!(mount.peak_memory() < 56, "{} MiB", mount.peak_memory());
}

#[test]
#[ignore = "needs FUSE"]
fn photographs_on_a_share_that_hangs_hold_up_no_other() {
    let scratch = photographs();
    scratch.sh("mkdir disk; mv src/[1-9] disk");
    let disk = Faulty::mount(&scratch, "disk", "src/share");
    let _mount = scratch.mount("--formats all --views thumb --ttl 1000");
    scratch.sh("ls -lR mnt");
    disk.set("hang read /");
    let _stuck = scratch.background("ls mnt/share/*/*.png | xargs -P 9 -n 1 cat >/dev/null 2>&1");
    disk.wait_until_hung(9);
    scratch.sh("timeout -s KILL 30 cat mnt/{0,10,11}/*.png >/dev/null");
    disk.kill();
}
