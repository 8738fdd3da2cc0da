//! The options that change what a mount shows.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
#[ignore = "needs FUSE"]
fn flat_shows_one_file_a_bitmap_and_a_real_file_wins() {
    let scratch = Scratch::new();
    for name in ["a.xbm", "taken.xbm"] {
        scratch.put(name, xbm("a", 2, 1, &[1]));
    }
    scratch.put("taken.xbm.png", "real");
    scratch.put("bad.bmp", Bmp::new(9, 9, 8, []).bytes());
    let _mount = scratch.mount("--flat png");
    assert_eq!(art(&decode(&scratch.read("mnt/a.xbm.png"))), ["#-"]);
    assert!(
        ["a.xbm", "bad.bmp.png", ".png", "..png"]
            .iter()
            .all(|name| !scratch.path("mnt").join(name).exists())
    );
    assert_eq!(
        scratch.list("mnt"),
        "a.xbm.png bad.bmp taken.xbm taken.xbm.png"
    );
    scratch.sh("for name in bad.bmp taken.xbm taken.xbm.png; do cmp src/$name mnt/$name; done");
}

#[test]
#[ignore = "needs FUSE"]
fn every_option_has_an_o_form_and_convert_gives_the_same_bytes() {
    let scratch = Scratch::with_samples();
    let mount = scratch.mount(
        "-o views=png,xbm,plan9,dither=none,png_compression=best,cache-size=1M,nofail,x-systemd.automount \
         -o plan9-palette=rgb332,ttl=0.5,salvage,max-pixels=15000,uid=12,gid=34,fsname=archive,noexec,rw",
    );
    assert_eq!(
        scratch.list("mnt/sunset.bmp"),
        "header.txt original sunset.plan9 sunset.png sunset.xbm"
    );
    assert!(!scratch.path("mnt/sunset.bmp/sunset.bmp").exists());
    assert_eq!(scratch.list("mnt/mandelbrot.rle"), "error.txt original");
    assert_eq!(
        (
            mount.stat("cache_size"),
            scratch.sh("stat -c %u:%g mnt/arrow")
        ),
        (1 << 20, "12:34\n".into())
    );
    assert!(scratch.mounts()[0].starts_with("archive "));
    assert_has(
        &scratch.mounts()[0],
        " fuse.bitmapfs ro,nosuid,nodev,noexec",
    );
    scratch.sh(
        "for view in png xbm plan9; do
            bitmapfs convert src/sunset.bmp - --to $view --dither none --png-compression best --plan9-palette rgb332 | cmp - mnt/sunset.bmp/sunset.$view
        done",
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_compressed_png_is_encoded_at_its_first_stat_and_has_its_exact_size() {
    let scratch = Scratch::new();
    scratch.put("a.bmp", striped_rle(2000, 2000));
    let mount = scratch.mount("--png-compression fast --cache-size 0 --ttl 0");
    assert_has(scratch.list("mnt/a.bmp"), "a.png");
    assert_eq!(mount.stat("decodes"), 0);
    let size = scratch.path("mnt/a.bmp/a.png").metadata().unwrap().len();
    let decodes = mount.stat("decodes");
    assert_has(scratch.sh("ls -l mnt/a.bmp"), &format!(" {size} "));
    assert_eq!(mount.stat("decodes"), decodes);
    let png = scratch.read("mnt/a.bmp/a.png");
    assert!(
        png.len() as u64 == size
            && size < 400_000
            && decode(&png) == decode(&scratch.read("src/a.bmp"))
    );
}
