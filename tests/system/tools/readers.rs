//! Reading what other programs write.

use image::{ImageFormat, Rgba, RgbaImage};

use crate::support::files::encoded;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::specimens::samples_dir;

/// Sources of an odd size: `colour`, `few` (11 colours), `grey` and `mono`, each as PNG and as PNM,
/// and `clear.png` and `alpha.png`.
pub fn sources() -> Scratch {
    let scratch = Scratch::new();
    let draw = |name: &str, pixel: &dyn Fn(u8, u8) -> [u8; 4]| {
        let picture = RgbaImage::from_fn(45, 23, |x, y| Rgba(pixel(x as u8, y as u8)));
        scratch.put(
            format!("{name}.png"),
            encoded(&picture.into(), ImageFormat::Png),
        );
    };
    let few = |x: u8, y: u8| (x / 3 + y) % 11;
    let grey = |level: u8| [level, level, level, 255];
    draw("colour", &|x, y| [5 * x, 11 * y, x ^ y, 255]);
    draw("few", &|x, y| {
        [25 * few(x, y), 128, 250 - 20 * few(x, y), 255]
    });
    draw("grey", &|x, y| grey(4 * x + 3 * y));
    draw("mono", &|x, y| grey(if few(x, y) < 4 { 0 } else { 255 }));
    draw("clear", &|x, y| {
        if few(x, y) == 0 {
            [0; 4]
        } else {
            [25 * few(x, y), 9, 99, 255]
        }
    });
    draw("alpha", &|x, y| [5 * x, 11 * y, 7, 4 * x + 3 * y + 1]);
    scratch.sh("cd src; pngtopnm colour.png >colour; pngtopnm few.png >few
        pngtopnm grey.png | ppmtopgm >grey; pngtopnm mono.png | ppmtopgm | pgmtopbm -threshold >mono");
    scratch
}

/// Each command writes the picture of its source, in `format`, to standard output.
#[track_caller]
pub fn assert_read_back(scratch: &Scratch, format: &str, cases: &[(&str, &str)]) {
    for (source, command) in cases {
        scratch.sh(&format!("cd src; ({command}) <{source} >../out"));
        let bitmap = open(scratch.read("out"));
        let source = decode(&scratch.read(format!("src/{}.png", source.trim_end_matches(".png"))));
        assert_eq!(bitmap.field("format"), format, "{command}");
        assert!(looks_like(&bitmap.picture(), &source, 0), "{command}");
    }
}

#[test]
#[ignore = "needs netpbm"]
fn what_netpbm_writes_reads_right() {
    let scratch = sources();
    let all = |command| ["colour", "few", "grey", "mono"].map(|source| (source, command));
    for command in [
        "cat",
        "pnmtoplainpnm",
        "pnmdepth 65535",
        "pnmdepth 1020 | pnmtoplainpnm",
    ] {
        assert_read_back(&scratch, "pnm", &all(command));
    }
    // pnmtorast loses the bits of a row that do not fill a byte.
    scratch.sh("cd src; pamcut -width 32 mono >narrow; pnmtopng narrow >narrow.png");
    for command in ["pnmtorast -standard", "pnmtorast -rle"] {
        let cases = ["colour", "few", "grey", "narrow"].map(|source| (source, command));
        assert_read_back(&scratch, "sun-raster", &cases);
    }
    for command in ["pnmtoxwd", "pnmtoxwd -directcolor"] {
        assert_read_back(&scratch, "xwd", &all(command));
    }
    for command in [
        "pnmtopng",
        "pnmtopng -interlace",
        "pnmdepth 65535 | pnmtopng -force",
    ] {
        assert_read_back(&scratch, "png", &all(command));
    }
    // Its own dictionary gives some names other colours than X11's does.
    for command in ["ppmtoxpm -hexonly", "ppmtoxpm -rgb /usr/share/X11/rgb.txt"] {
        assert_read_back(&scratch, "xpm", &all(command));
    }
    assert_read_back(
        &scratch,
        "ico",
        &[("few", "ppmtowinicon"), ("mono", "ppmtowinicon")],
    );
    assert_read_back(&scratch, "sun-icon", &[("narrow", "pbmtosunicon")]);
}

#[test]
#[ignore = "needs netpbm and ImageMagick"]
fn what_imagemagick_writes_reads_right() {
    let scratch = sources();
    let opaque = |command| ["colour", "few", "grey", "mono"].map(|source| (source, command));
    assert_read_back(
        &scratch,
        "sun-raster",
        &opaque("convert - -depth 8 -type TrueColor sun:-"),
    );
    assert_read_back(
        &scratch,
        "sun-raster",
        &[
            ("few", "convert - -type Palette sun:-"),
            ("mono", "convert - sun:-"),
        ],
    );
    assert_read_back(&scratch, "xwd", &opaque("convert - xwd:-"));
    assert_read_back(&scratch, "ico", &opaque("convert - ico:-"));
    assert_read_back(
        &scratch,
        "ico",
        &[
            ("clear.png", "convert - ico:-"),
            ("alpha.png", "convert - ico:-"),
        ],
    );
    assert_read_back(
        &scratch,
        "xpm",
        &["few", "mono", "clear.png"].map(|source| (source, "convert - xpm:-")),
    );
    assert_read_back(&scratch, "bmp", &[("alpha.png", "convert - bmp:-")]);
    assert_read_back(
        &scratch,
        "png",
        &[
            ("clear.png", "convert - png8:-"),
            ("alpha.png", "convert - -interlace PNG png64:-"),
        ],
    );
}

#[test]
#[ignore = "needs ImageMagick"]
fn jpegs_read_as_imagemagick_reads_them() {
    let scratch = sources();
    for flags in [
        "",
        "-interlace JPEG",
        "-colorspace Gray",
        "-colorspace CMYK",
        "-sampling-factor 2x2",
    ] {
        scratch.sh(&format!("convert src/colour.png -quality 95 {flags} a.jpg; convert a.jpg -colorspace sRGB png32:a.png"));
        let ours = open(scratch.read("a.jpg")).picture();
        let theirs = decode(&scratch.read("a.png"));
        assert!(looks_like(&ours, &theirs, 8), "{flags}");
    }
}

#[test]
#[ignore = "needs netpbm and icotool"]
fn what_icotool_writes_reads_right() {
    let scratch = sources();
    let cases = [
        ("mono", "icotool -c -b 1 mono.png"),
        ("clear.png", "icotool -c -b 4 clear.png"),
        ("clear.png", "icotool -c -b 8 --cursor -X 3 -Y 4 clear.png"),
        ("colour", "icotool -c -b 24 colour.png"),
        ("alpha.png", "icotool -c mono.png alpha.png few.png"),
        ("alpha.png", "icotool -c -r alpha.png"),
    ];
    assert_read_back(&scratch, "ico", &cases);
}

#[test]
#[ignore = "needs Xvfb, xwd, xsetroot and netpbm"]
fn dumps_of_a_real_x_server_read_right_at_every_depth() {
    let scratch = sources();
    let ink = decode(&scratch.read("src/mono.png"));
    let expected = RgbaImage::from_fn(90, 46, |x, y| match ink.get_pixel(x % 45, y % 23)[0] {
        0 => Rgba([255, 0, 255, 255]),
        _ => Rgba([0, 255, 0, 255]),
    });
    for depth in [8, 16, 24] {
        scratch.sh(&format!(
            "pbmtoxbm src/mono >tile; rm -f ready; mkfifo ready
            timeout 60 Xvfb -displayfd 3 -screen 0 90x46x{depth} -nolisten tcp -noreset 3>ready >log 2>&1 &
            server=$!; trap 'kill $server; wait' EXIT
            read -r display <ready; export DISPLAY=:$display
            xsetroot -bitmap tile -fg '#ff00ff' -bg '#00ff00'
            xwd -root -silent -out whole.xwd; xwd -root -silent -xy -out planes.xwd"
        ));
        for dump in ["whole.xwd", "planes.xwd"] {
            let bitmap = open(scratch.read(dump));
            assert_eq!(bitmap.field("depth"), depth.to_string());
            assert!(bitmap.picture() == expected, "{dump} at depth {depth}");
        }
    }
}

#[test]
#[ignore = "needs netpbm and ImageMagick"]
fn other_programs_read_the_further_samples_as_we_do() {
    let scratch = Scratch::new();
    for (name, command) in [
        ("moon.icon", "sunicontopnm"),
        ("balloon.xpm", "convert xpm:- png32:-"),
        ("gem.ico", "convert 'ico:-[2]' png32:-"),
        ("dunes.ras", "rasttopnm"),
        ("scope.xwd", "xwdtopnm | pnmdepth 255"),
    ] {
        scratch.put(name, std::fs::read(samples_dir().join(name)).unwrap());
        scratch.sh(&format!("({command}) <src/{name} >out"));
        let ours = open(scratch.read(format!("src/{name}"))).picture();
        assert!(
            looks_like(&ours, &decode(&scratch.read("out")), 0),
            "{name}"
        );
    }
}
