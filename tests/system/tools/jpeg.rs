//! The JPEG decoder against libjpeg: whatever cjpeg writes has the very pixels that djpeg gives.

use image::ImageFormat;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

const SIZES: [(u32, u32); 7] = [
    (1, 1),
    (2, 3),
    (4, 17),
    (5, 4),
    (16, 16),
    (33, 47),
    (131, 65),
];

const SAMPLINGS: [&str; 14] = [
    "1x1",
    "2x1",
    "1x2",
    "2x2",
    "4x1",
    "1x4",
    "4x2",
    "3x1",
    "3x2",
    "1x1,2x2,2x2",
    "1x1,2x1,1x2",
    "2x2,2x1,1x2",
    "2x1,1x1,2x1",
    "4x1,2x1,1x1",
];

/// What `-scans` takes: a scan a component, two and one, bands alone, and single bits.
const SCRIPTS: [&str; 4] = [
    "0; 1; 2;",
    "2; 0 1;",
    "0: 0 0 0 0; 1 2: 0 0 0 0; 0: 1 5 0 0; 2: 1 63 0 0; 1: 1 63 0 0; 0: 6 63 0 0;",
    "0 1 2: 0 0 0 2; 0: 1 63 0 3; 0 1 2: 0 0 2 1; 0: 1 63 3 2; 0: 1 9 2 1; 0: 10 63 2 1; \
     1: 1 63 0 1; 2: 1 63 0 0; 0: 1 63 1 0; 1: 1 63 1 0; 0: 0 0 1 0; 1 2: 0 0 1 0;",
];

fn with_picture(width: u32, height: u32) -> Scratch {
    let scratch = Scratch::new();
    let mut random = fastrand::Rng::with_seed(1);
    let mut picture = scenery(width, height, 1);
    // Noise at the top and a flat bottom give the longest codes and the longest runs.
    for (_, y, pixel) in picture.enumerate_pixels_mut() {
        match 3 * y / height {
            0 => pixel.0 = pixel.0.map(|_| random.u8(..)),
            1 => {}
            _ => pixel.0 = [200, 30, 90],
        }
    }
    scratch.put(
        "../a.ppm",
        [format!("P6 {width} {height} 255\n").as_bytes(), &picture].concat(),
    );
    for (number, script) in SCRIPTS.iter().enumerate() {
        scratch.put(format!("../script{number}"), script);
    }
    scratch
}

/// Compares the files that cjpeg writes with each of these arguments.
fn assert_as_djpeg(scratch: &Scratch, cases: &[String]) {
    scratch.put("../cases", cases.join("\n") + "\n");
    scratch.sh("n=0; while read -r case; do
        cjpeg $case a.ppm >$n.jpg 2>/dev/null; djpeg -pnm $n.jpg >$n.pnm; n=$((n + 1)); done <cases");
    for (number, case) in cases.iter().enumerate() {
        let bitmap = open(scratch.read(format!("{number}.jpg")));
        let theirs = decode(&scratch.read(format!("{number}.pnm")));
        assert!(
            bitmap.picture() == theirs,
            "{case} at {:?}",
            theirs.dimensions()
        );
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn every_sampling_scan_script_restart_and_size_has_the_pixels_of_djpeg() {
    let scripts = [
        "",
        "-progressive",
        "-scans script0",
        "-scans script1",
        "-scans script2",
        "-scans script3",
    ];
    let mut cases = Vec::new();
    for sampling in SAMPLINGS {
        for script in scripts {
            let case = |restart| format!("-sample {sampling} {script} {restart}");
            cases.extend(["", "-restart 1 -optimize", "-restart 3B -quality 98"].map(case));
        }
    }
    let others = [
        "-rgb",
        "-rgb -progressive",
        "-grayscale -sample 2x2",
        "-grayscale -progressive",
        "-quality 3",
        "-quality 100",
    ];
    cases.extend(others.map(String::from));
    for (width, height) in SIZES {
        assert_as_djpeg(&with_picture(width, height), &cases);
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn a_picture_of_many_bands_has_them_too() {
    let cases = [
        "",
        "-progressive -restart 2",
        "-scans script0 -sample 2x1",
        "-scans script3 -sample 1x2",
    ];
    assert_as_djpeg(&with_picture(1501, 1003), &cases.map(String::from));
}

#[test]
#[ignore = "needs libjpeg-turbo-progs and ImageMagick"]
fn cmyk_has_the_pixels_of_djpeg() {
    let scratch = with_picture(33, 47);
    for sampling in ["1x1", "2x2"] {
        scratch.sh(&format!("convert a.ppm -colorspace CMYK -sampling-factor {sampling} a.jpg; djpeg -pnm a.jpg >a.pnm"));
        let bitmap = open(scratch.read("a.jpg"));
        assert!(
            bitmap.field("components") == "4" && bitmap.picture() == decode(&scratch.read("a.pnm"))
        );
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn a_missing_restart_interval_is_damage_and_salvage_keeps_the_others_in_place() {
    let scratch = with_picture(64, 160);
    scratch.sh("cjpeg -sample 1x1 -restart 1 a.ppm >a.jpg");
    let file = scratch.read("a.jpg");
    let restarts = markers(&file, 0xd0..=0xd7);
    let whole = open(file.clone()).picture();
    let without = |count: usize| [&file[..restarts[2]], &file[restarts[2 + count]..]].concat();
    assert_has(decoding_error(without(1)), "has restart marker 3 at offset");
    assert_has(decoding_error(without(8)), "too few blocks");
    let salvaged = salvage(without(1)).picture();
    for (x, y, pixel) in salvaged.enumerate_pixels() {
        assert_eq!(
            pixel.0,
            if y / 8 == 3 {
                [255; 4]
            } else {
                whole[(x, y)].0
            },
            "{x}, {y}"
        );
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn a_cut_progressive_picture_is_damaged_and_salvage_gives_what_its_first_scans_have() {
    let scratch = Scratch::new();
    scratch.put(
        "../a.bmp",
        encoded(&scenery(80, 64, 0).into(), ImageFormat::Bmp),
    );
    scratch.sh("cjpeg -progressive a.bmp >a.jpg");
    let file = scratch.read("a.jpg");
    let scans = markers(&file, 0xda..=0xda);
    let whole = open(file.clone()).picture();
    assert!(open(&file[..file.len() - 2]).picture() == whole);
    for len in [scans[4], scans[6] + 20, file.len() - 20] {
        assert_has(decoding_error(&file[..len]), "cut short");
        let salvaged = salvage(&file[..len]).picture();
        let errors = salvaged
            .iter()
            .zip(whole.iter())
            .map(|(a, b)| usize::from(a.abs_diff(*b)));
        assert!(errors.sum::<usize>() < 6 * whole.len(), "{len}");
    }
}
