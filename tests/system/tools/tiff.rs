//! TIFF in JPEG, YCbCr and CMYK, as other programs write it and as libtiff reads it.

use image::ImageFormat;

use super::noise::{complaints, flipped, tiff_data};
use crate::support::check::faults_of;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

/// Has `rgb.tif`, `grey.tif` and `cmyk.tif`, without compression.
fn with_scenery(width: u32, height: u32) -> Scratch {
    let scratch = Scratch::new();
    scratch.put(
        "../a.bmp",
        encoded(&scenery(width, height, 1).into(), ImageFormat::Bmp),
    );
    scratch.sh("convert a.bmp -type TrueColor -compress none rgb.tif
        convert a.bmp -colorspace Gray -depth 8 -compress none grey.tif
        convert a.bmp -colorspace CMYK -compress none cmyk.tif");
    scratch
}

/// Each of `writers` makes `b.tif`.
fn assert_as_libtiff(scratch: &Scratch, writers: &[String], tolerance: u8) {
    let mut files = Vec::new();
    for writer in writers {
        scratch.sh(&format!("{writer}; tiff2rgba -c none b.tif theirs.tif"));
        let file = scratch.read("b.tif");
        let theirs = open(scratch.read("theirs.tif")).picture();
        let ours = open(file.clone()).picture();
        assert!(
            looks_like(&ours, &theirs, tolerance),
            "{writer} at {:?}",
            ours.dimensions()
        );
        files.push(file);
    }
    assert_eq!(faults_of(&files), vec![""; files.len()]);
}

fn pillow(mode: &str, compression: &str) -> String {
    format!(
        "/usr/bin/python3 -c \"from PIL import Image
Image.open('a.bmp').convert('{mode}').save('b.tif', compression='{compression}')\""
    )
}

#[test]
#[ignore = "needs ImageMagick, Pillow and libtiff's tools"]
fn jpeg_has_the_very_pixels_that_libtiff_gives() {
    let mut writers = vec![pillow("RGB", "jpeg"), pillow("YCbCr", "jpeg")];
    writers.push("convert a.bmp -compress jpeg b.tif".into());
    for layout in ["-r 16", "-r 9984 -B", "-t -w 32 -l 48"] {
        for (source, coding) in [
            ("rgb", "jpeg"),
            ("rgb", "jpeg:r"),
            ("rgb", "jpeg:r -p separate"),
            ("grey", "jpeg:30"),
        ] {
            writers.push(format!("tiffcp {layout} -c {coding} {source}.tif b.tif"));
        }
    }
    for (width, height) in [(1, 1), (67, 53)] {
        assert_as_libtiff(&with_scenery(width, height), &writers, 0);
    }
}

#[test]
#[ignore = "needs ImageMagick, Pillow and libtiff's tools"]
fn inks_and_chroma_are_within_rounding_of_libtiffs() {
    let mut writers = vec![
        pillow("CMYK", "tiff_lzw"),
        pillow("CMYK", "jpeg"),
        pillow("YCbCr", "raw"),
    ];
    for options in [
        "none",
        "lzw:2 -t -w 16 -l 32",
        "zip -p separate",
        "jpeg -r 16",
    ] {
        writers.push(format!("tiffcp -c {options} cmyk.tif b.tif"));
    }
    let scratch = with_scenery(67, 53);
    // None of these programs subsamples without JPEG.
    let mut random = fastrand::Rng::with_seed(3);
    for [across, down] in [[1, 2], [2, 1], [2, 2], [4, 1], [4, 2]] {
        let len = 67u32.div_ceil(across) * 8 / down * (across * down + 2);
        let strips = [(); 2].map(|()| Vec::from_iter((0..len).map(|_| random.u8(..))));
        let page = Tiff::ycbcr([67, 15], &[])
            .in_strips(&strips)
            .with(278, &[8]);
        let name = format!("{across}x{down}.tif");
        scratch.put(&name, page.with(530, &[across, down]).bytes());
        writers.push(format!("cp src/{name} b.tif"));
    }
    assert_as_libtiff(&scratch, &writers, 1);
}

#[test]
#[ignore = "needs ImageMagick and libtiff's tools"]
fn check_lists_every_flipped_bit_that_libtiff_finds_corrupt() {
    let scratch = with_scenery(120, 90);
    for options in ["jpeg -r 16", "jpeg:r -t -w 64 -l 64"] {
        scratch.sh(&format!("tiffcp -L -c {options} rgb.tif b.tif"));
        let file = scratch.read("b.tif");
        let files = flipped(&file, tiff_data(&file));
        let theirs = complaints(&scratch, &files, "tiff2rgba $in $out");
        assert!(theirs.iter().any(|complaint| complaint.contains("Corrupt")));
        for (fault, complaint) in faults_of(&files).iter().zip(theirs) {
            assert!(
                !complaint.contains("Corrupt") || !fault.is_empty(),
                "{options}: {complaint}"
            );
        }
    }
}

#[test]
#[ignore = "needs ImageMagick and libjpeg-turbo-progs"]
fn an_old_jpeg_in_strips_has_the_pixels_of_the_jpeg_that_it_was_cut_from() {
    let scratch = with_scenery(67, 150);
    scratch.sh("cjpeg -restart 1 a.bmp >a.jpg; djpeg -pnm a.jpg >a.ppm");
    let jpeg = scratch.read("a.jpg");
    let interval = markers(&jpeg, 0xdd..=0xdd)[0];
    let mut start = markers(&jpeg, 0xda..=0xda)[0];
    let mut strips = Vec::new();
    for marker in markers(&jpeg, 0xd0..=0xd9).into_iter().skip(1) {
        strips.push(&jpeg[start..marker]);
        start = marker + 2;
    }
    let page = Tiff::ycbcr([67, 150], &[])
        .in_strips(&strips)
        .with(278, &[16]);
    let file = page.old_jpeg(&jpeg[..interval]);
    assert!(open(file.clone()).picture() == decode(&scratch.read("a.ppm")));
    assert_eq!(faults_of(&[file]), [""]);
}

#[test]
fn oddities_of_a_jpeg_leave_the_page_shown_and_listed() {
    let jpeg = FlatJpeg::new([8, 8], &[7]).whole();
    let end = jpeg.len() - 2;
    let page = |strip: &[u8]| Tiff::jpeg([8, 8], 1, 1, &[strip.into()]);
    let cases = [
        (page(&jpeg[..end]), "has no end marker"),
        (page(&patched(&jpeg, 0, &[0, 0])), "has no start marker"),
        (
            page(&[&jpeg[..end], b"abc", &JPEG_END].concat()),
            "3 bytes left over",
        ),
        (page(&jpeg).tiled([16, 16]), "has 8x8, in a tile of 16x16"),
    ];
    let files = cases.clone().map(|(page, _)| page.bytes());
    for ((fault, file), (_, why)) in faults_of(&files).iter().zip(files).zip(cases) {
        assert_has(fault, why);
        assert_eq!(open(file).levels(), [7; 64]);
    }
}
