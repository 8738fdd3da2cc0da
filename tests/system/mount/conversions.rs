//! The options that change conversions, through a mount.

use std::fs::File;
use std::os::unix::fs::FileExt;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::option_mixes::Mix;
use crate::support::picture::*;
use crate::support::specimens::samples_dir;

#[test]
#[ignore = "needs FUSE"]
fn a_folder_of_artwork_becomes_xbms_for_a_display() {
    let scratch = Scratch::new();
    let logo = |x, _| [255, 255, 255, if x < 320 { 255 } else { 0 }].into();
    image::RgbaImage::from_fn(640, 160, logo)
        .save(scratch.path("src/logo.png"))
        .unwrap();
    let _mount = scratch.mount("--formats all --flat xbm --fit 128x64 --background black");
    assert_eq!(scratch.list("mnt"), "logo.png.xbm");
    let row = "-".repeat(64) + &"#".repeat(64);
    assert_eq!(open(scratch.read("mnt/logo.png.xbm")).art(), vec![row; 32]);
}

#[test]
#[ignore = "needs FUSE"]
fn fit_adds_a_face_and_leaves_the_original_and_the_planes() {
    let scratch = Scratch::new();
    let plane = [0x5a; 12 * 96];
    scratch.put("a", Starbase::plane_major([96, 96], 1).with(&plane));
    let mount = scratch.mount("--fit 48x48 --views face,pbm,thumb");
    assert_eq!(
        scratch.list("mnt/a"),
        "a.face a.plane00.pbm a.thumb.png header.txt original"
    );
    assert_has(scratch.text("mnt/a/header.txt"), " face rfc797 png thumb\n");
    scratch.sh("ls -l mnt/a; cmp src/a mnt/a/original");
    assert_eq!(mount.stat("decodes"), 0);
    assert_eq!(
        scratch.read("mnt/a/a.plane00.pbm"),
        [&b"P4\n96 96\n"[..], &plane].concat()
    );
}

#[test]
#[ignore = "needs FUSE"]
fn reading_a_diffused_view_backwards_stays_linear_without_a_cache() {
    const BANDS: usize = 40;
    let scratch = Scratch::new();
    let levels = Vec::from_iter((0..BANDS << 17).map(|at| (at / 7) as u8));
    scratch.put("a", plan9(&format!("k8 0 0 1024 {}", 128 * BANDS), &levels));
    scratch.sh("bitmapfs convert src/a whole.plan9 --dither diffusion");
    let mount = scratch.mount("--dither diffusion --cache-size 0");
    let view = File::open(scratch.path("mnt/a/a.plan9")).unwrap();
    for (number, piece) in scratch
        .read("whole.plan9")
        .chunks(1 << 17)
        .enumerate()
        .rev()
    {
        let mut got = vec![0; piece.len()];
        view.read_exact_at(&mut got, (number as u64) << 17).unwrap();
        assert!(got == piece, "piece {number}");
    }
    // Starting from the top for each piece would take over 800.
    assert!(
        mount.stat("decodes") <= 8 * BANDS as u64,
        "{}",
        mount.stat("decodes")
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_compressed_png_is_the_same_from_one_core_from_all_and_from_a_mount() {
    let scratch = Scratch::new();
    scratch.put("a", striped_rle(2000, 2000));
    for compression in ["fast", "best"] {
        let _mount = scratch.mount(&format!("--png-compression {compression} --cache-size 0"));
        scratch.sh(&format!(
            "core=$(taskset -cp $$ | grep -o '[0-9]*$')
            for pin in '' \"taskset -c $core\"; do
                $pin bitmapfs convert src/a - --to png --png-compression {compression} | cmp - mnt/a/a.png
            done"
        ));
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_flat_mount_that_passes_files_through_shows_the_pixels_of_convert_under_any_mix() {
    let scratch = Scratch::new();
    let names = [
        "bubbles.png",
        "tiles.bmp",
        "report.fax",
        "torus.pgm",
        "compass.xbm",
        "ripples.bit",
    ];
    for name in names {
        scratch.put(name, std::fs::read(samples_dir().join(name)).unwrap());
    }
    let views = ["png", "bmp", "xbm", "pnm", "plan9", "rfc797"]
        .into_iter()
        .cycle();
    for (seed, view) in (300..330).zip(views) {
        let flags = Mix::new(seed).without("plan9-palette").flags();
        let _mount = scratch.mount(&format!(
            "--formats any --flat {view} --flat-names same {flags}"
        ));
        scratch.sh(&format!(
            "bitmapfs convert src {seed} --formats any --to {view} {flags}"
        ));
        for name in names {
            let shown = open(scratch.read(format!("mnt/{name}"))).picture();
            let written = open(scratch.read(format!("{seed}/{name}.{view}"))).picture();
            assert!(
                looks_like(&shown, &written, 0),
                "{name} as {view} with{flags}"
            );
        }
    }
}
