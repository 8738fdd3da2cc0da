//! Pictures inside wrappers, through a mount and in a site.

use image::ImageFormat;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

fn photograph() -> Vec<u8> {
    encoded(&scenery(40, 30, 1).into(), ImageFormat::Png)
}

#[test]
#[ignore = "needs FUSE and gzip"]
fn views_have_the_inner_name_and_the_original_stays_as_it_is_stored() {
    let scratch = Scratch::new();
    let bitmap = striped_rle(999, 999);
    scratch.put("bare.bmp", &bitmap);
    scratch.put("old.bmp.Z", compress(&bitmap, 12, true));
    scratch.put("SETUP.BM_", szdd(b'P', &bitmap));
    scratch.sh("cd src; gzip <bare.bmp >logo.bmp.gz; gzip -d <old.bmp.Z | cmp - bare.bmp");
    let _mount = scratch.mount("--formats any --views png,original");
    for (name, view) in [
        ("logo.bmp.gz", "logo.png"),
        ("old.bmp.Z", "old.png"),
        ("SETUP.BM_", "SETUP.png"),
    ] {
        scratch.sh(&format!(
            "cmp mnt/{name}/{view} mnt/bare.bmp/bare.png; cmp mnt/{name}/original src/{name}"
        ));
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_wrapped_png_is_never_passed_through_as_one() {
    let scratch = Scratch::new();
    scratch.put("a.png.gz", gzip(&photograph()));
    let flat = scratch.mount("--formats any --flat png --flat-names same");
    assert!(decode(&scratch.read("mnt/a.png.gz")) == decode(&photograph()));
    drop(flat);

    let gallery = scratch.mount("--formats any --gallery");
    scratch.sh("bitmapfs convert src site --formats any --gallery");
    for root in ["mnt", "site"] {
        assert_has(
            scratch.text(format!("{root}/index.html")),
            "src=\"a.png.gz/a.png\"",
        );
        assert!(decode(&scratch.read(format!("{root}/a.png.gz/a.png"))) == decode(&photograph()));
    }
    drop(gallery);

    let _without_png = scratch.mount("--formats any,-web --gallery");
    assert!(!scratch.text("mnt/index.html").contains("<img"));
    scratch.sh("cmp mnt/a.png.gz src/a.png.gz");
}

#[test]
#[ignore = "needs FUSE"]
fn a_png_in_a_mac_file_is_not_passed_through_either() {
    let scratch = Scratch::new();
    let icon = resource_fork(&[("SICN", 1, b"", vec![1; 32])]);
    scratch.put("a.png", Forks::new("PNGf", photograph(), icon).macbinary(2));
    scratch.put(
        "b.png",
        Forks::new("PNGf", photograph(), Vec::new()).macbinary(2),
    );
    let flat = scratch.mount("--formats any --flat png --flat-names same");
    assert!(decode(&scratch.read("mnt/b.png")) == decode(&photograph()));
    drop(flat);

    let gallery = scratch.mount("--formats any --gallery");
    assert_has(scratch.text("mnt/index.html"), "src=\"a.png/a.png\"");
    drop(gallery);

    let _without_png = scratch.mount("--formats any,-web --gallery");
    assert_has(
        scratch.text("mnt/a.png/header.txt"),
        "resource-type: SICN\n",
    );
}

#[test]
#[ignore = "needs FUSE, netpbm and ImageMagick"]
fn paintings_and_picts_of_other_programs_are_read_bare_and_gzipped() {
    let scratch = Scratch::new();
    // Both programs give a row's length the wrong number of bytes at some widths in between.
    scratch.sh(
        "pgmnoise -randomseed 1 576 720 | pgmtopbm -threshold -value 0.1 >page.pbm
        pbmtomacp <page.pbm >src/page
        for width in 8 9 62 67 200 251; do
            ppmpat -randomseed 1 -squig 300 40 | pamcut -width $width | pnmquant 200 >$width.ppm
            ppmtopict <$width.ppm >src/$width-netpbm
            convert $width.ppm -type truecolor pict:src/$width-magick
        done
        gzip -k src/*",
    );
    let _mount = scratch.mount("--formats any --views pnm,ppm");
    scratch.sh("for ending in '' .gz; do
            cmp mnt/page$ending/page.pnm page.pbm
            for file in src/*-{netpbm,magick}; do
                name=${file#src/}
                ppmtoppm <${name%-*}.ppm | cmp - mnt/$name$ending/$name.ppm
            done
        done");
}

#[test]
#[ignore = "needs FUSE"]
fn an_archive_is_listed_from_its_start_and_an_open_picture_is_unpacked_once() {
    let scratch = Scratch::new();
    let mut random = fastrand::Rng::with_seed(1);
    let noise = Vec::from_iter((0..4 << 20).map(|_| random.u8(..)));
    scratch.put("archives/a.tar.gz", gzip(&[&[0; 512], &noise[..]].concat()));
    scratch.put(
        "a.pgm.gz",
        gzip(&[b"P5 2048 2048 255\n", &noise[..]].concat()),
    );
    let mount = scratch.mount("--formats any --cache-size 0 --views pnm");
    let read_by = |script: &str| {
        let before = mount.bytes_read();
        scratch.sh(script);
        mount.bytes_read() - before
    };
    assert!(read_by("ls -l mnt/archives; test -f mnt/archives/a.tar.gz") < 16 << 10);
    scratch.sh("ls -l mnt/a.pgm.gz");
    // The wrapper once, and from the temporary file each band, perhaps twice.
    assert!(read_by("cat mnt/a.pgm.gz/a.pnm >copy") < 16 << 20);
    assert!(scratch.read("copy").ends_with(&noise));
}
