//! Other programs' opinion of what bitmapfs writes.

use bitmapfs::Options;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::specimens::specimens;

#[test]
#[ignore = "needs netpbm and ImageMagick"]
fn netpbm_and_imagemagick_see_the_same_pixels_in_bmp_and_png() {
    let scratch = Scratch::new();
    for (name, bytes) in specimens() {
        let bitmap = open_as(&name, bytes.clone(), &all_formats());
        let picture = bitmap.picture();
        scratch.put("a.bmp", bitmap.bytes("bmp"));
        scratch.put("a.png", bitmap.bytes("png"));
        scratch.put(&name, bytes);
        scratch.sh(&format!(
            "cd src; bitmapfs convert {name} b.png --force
            for view in a.bmp a.png b.png; do convert -regard-warnings $view -depth 8 rgba:$view.magick; done
            for view in a.png b.png; do pngtopnm $view | ppmtoppm >$view.ppm; done; bmptopnm a.bmp | ppmtoppm >a.bmp.ppm"
        ));
        for view in ["a.bmp", "a.png", "b.png"] {
            assert!(
                scratch.read(format!("src/{view}.magick")) == *picture.as_raw(),
                "ImageMagick on {view} of {name}"
            );
            let netpbm = decode(&scratch.read(format!("src/{view}.ppm")));
            assert!(
                netpbm
                    .pixels()
                    .zip(picture.pixels())
                    .all(|(a, b)| a.0[..3] == b.0[..3]),
                "netpbm on {view} of {name}"
            );
        }
    }
}

#[test]
#[ignore = "needs ImageMagick"]
fn imagemagick_reads_the_samples_as_we_do() {
    let scratch = Scratch::with_samples();
    for (coder, name) in [
        ("bmp", "sunset.bmp"),
        ("bmp", "mandelbrot.rle"),
        ("bmp", "tiles.bmp"),
        ("bmp", "wheel-os2.bmp"),
        ("xbm", "compass.xbm"),
        ("xbm", "spiral-x10"),
    ] {
        scratch.sh(&format!("convert {coder}:src/{name} -depth 8 rgba:out"));
        assert!(
            scratch.read("out") == *open(scratch.read(format!("src/{name}"))).picture().as_raw(),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs bmtoa, netpbm and a C compiler"]
fn xlib_netpbm_and_a_c_compiler_accept_xbm_views_of_any_name() {
    let scratch = Scratch::new();
    let values: Vec<u8> = (0..=255).collect();
    let long = "é".repeat(127);
    for name in [
        "plain.xbm",
        "9 lives */ \"#\n.bm",
        "static",
        ".xbm",
        "a_width",
        &long,
    ] {
        let bitmap = open_as(name, xbm("a", 256, 8, &values), &Options::default());
        let view = bitmap.text("xbm");
        let prefix = view
            .split(' ')
            .nth(1)
            .unwrap()
            .strip_suffix("_width")
            .unwrap();
        scratch.put("view", &view);
        scratch.put("main.c", format!("#include <stdio.h>\n#include \"view\"\nint main(void) {{ return fwrite({prefix}_bits, sizeof {prefix}_bits, 1, stdout) != 1; }}\n"));
        let drawn = scratch.sh("cd src; cc -std=c89 -pedantic -Wall -Werror main.c; ./a.out >values; xbmtopbm view >view.pbm; bmtoa view");
        assert_eq!(scratch.read("src/values"), values);
        assert_eq!(drawn.lines().collect::<Vec<_>>(), bitmap.art());
        assert_eq!(art(&decode(&scratch.read("src/view.pbm"))), bitmap.art());
    }
}

#[test]
#[ignore = "needs systemd-analyze and man"]
fn systemd_accepts_the_units() {
    let script = format!(
        "bitmapfs generate-manual man/man1; export MANPATH=$PWD/man XDG_RUNTIME_DIR=$PWD
        for scope in system user; do
            mkdir $scope
            sed \"s|^ExecStart=bitmapfs|ExecStart=$(command -v bitmapfs)|\" '{}'/systemd/$scope/bitmapfs@.service >$scope/bitmapfs@.service
            systemd-analyze --$scope verify $scope/bitmapfs@archive.service 2>&1
        done",
        env!("CARGO_MANIFEST_DIR")
    );
    let complaints = Scratch::new().sh(&script);
    assert!(!complaints.contains("bitmapfs"), "{complaints}");
}

#[test]
#[ignore = "needs script(1)"]
fn convert_shows_a_progress_bar_only_on_a_terminal() {
    let scratch = Scratch::with_samples();
    assert_has(
        scratch
            .sh("TERM=xterm script -qec 'stty cols 80 rows 24; bitmapfs convert src a' /dev/null"),
        "/13 files",
    );
    assert_eq!(
        scratch.sh("bitmapfs convert src b 2>&1"),
        "bitmapfs: 13 converted, 0 failed, 0 skipped as not bitmaps\n"
    );
}
