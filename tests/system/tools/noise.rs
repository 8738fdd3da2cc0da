//! Flipped bits, cuts and padding: where another program complains, `check` does, and where that
//! one shows a picture, ours is the same.

use fastrand::Rng;
use image::{ImageFormat, RgbImage};

use crate::support::check::{fault_of, faults_of};
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

/// How many files each sweep makes of a kind. `BITMAPFS_SWEEP` asks for more.
fn count() -> usize {
    std::env::var("BITMAPFS_SWEEP").map_or(40, |count| count.parse().unwrap())
}

/// Copies of `file` with one bit flipped in `range`.
pub fn flipped(file: &[u8], range: std::ops::Range<usize>) -> Vec<Vec<u8>> {
    let mut random = Rng::with_seed(7);
    let mut copy = || {
        let at = random.usize(range.clone());
        patched(file, at, &[file[at] ^ 1 << random.u8(..8)])
    };
    (0..count()).map(|_| copy()).collect()
}

/// Runs `command` on each file as `$in`, and gives what it has printed as errors. It may write `$out`,
/// which is `N.out` for the Nth file.
pub fn complaints(scratch: &Scratch, files: &[Vec<u8>], command: &str) -> Vec<String> {
    for (number, file) in files.iter().enumerate() {
        scratch.put(number.to_string(), file);
    }
    scratch.sh(&format!(
        "for n in $(seq 0 {}); do in=src/$n out=$n.out; rm -f $out
            {{ {command} || echo failed >&2; }} 2>$n.err; done",
        files.len() - 1
    ));
    (0..files.len())
        .map(|number| scratch.text(format!("{number}.err")))
        .collect()
}

/// Where the pixels are in a little-endian file of libtiff's, which puts them before the directory.
pub fn tiff_data(file: &[u8]) -> std::ops::Range<usize> {
    8..u32::from_le_bytes(file[4..8].try_into().unwrap()) as usize
}

fn with_scenery() -> Scratch {
    let scratch = Scratch::new();
    scratch.put(
        "../a.bmp",
        encoded(&scenery(120, 90, 1).into(), ImageFormat::Bmp),
    );
    scratch
}

#[test]
#[ignore = "needs netpbm and libtiff's tools"]
fn no_flipped_bit_changes_a_deflate_tiff_unnoticed() {
    let scratch = with_scenery();
    for layout in [
        "zip -r 999",
        "zip -r 7",
        "zip:2 -p separate",
        "zip -t -w 64 -l 64",
    ] {
        scratch.sh(&format!(
            "bmptopnm a.bmp | pnmtotiff >a.tif; tiffcp -L -c {layout} a.tif b.tif"
        ));
        let file = scratch.read("b.tif");
        let picture = open(file.clone()).picture();
        let files = flipped(&file, tiff_data(&file));
        for (number, (fault, file)) in faults_of(&files).iter().zip(files).enumerate() {
            assert!(
                !fault.is_empty() || open(file).picture() == picture,
                "{layout}: {number}"
            );
        }
    }
}

#[test]
#[ignore = "needs netpbm and libtiff's tools"]
fn a_noisy_fax_differs_from_libtiffs_only_in_lines_that_check_lists() {
    let scratch = Scratch::new();
    scratch.sh("seq -f 'Line %g of a letter, which is wide enough for long runs' 8 | pbmtext | pamenlarge 2 \
        | pnmpad -white -left 50 -width 1728 | pnmtotiff -g3 -miniswhite >a.tif");
    for coding in ["g3 -r 9999", "g3:1d:fill -r 50 -f lsb2msb", "g3:2d -r 9999"] {
        scratch.sh(&format!("tiffcp -L -c {coding} a.tif b.tif"));
        let file = scratch.read("b.tif");
        let files = flipped(&file, tiff_data(&file));
        let theirs = complaints(&scratch, &files, "tiffcp -c none $in $out");
        for (number, fault) in faults_of(&files).iter().enumerate() {
            let case = format!("{coding}: {number}: {fault}: {}", theirs[number]);
            let ours = open(files[number].clone()).art();
            assert!(theirs[number].is_empty() || !fault.is_empty(), "{case}");
            if theirs[number].ends_with("failed\n") {
                continue;
            }
            let shown = open(scratch.read(format!("{number}.out"))).art();
            let rows = fault.split_once("row").map_or("", |(_, rows)| rows);
            let numbers = rows.split(|letter: char| !letter.is_ascii_digit());
            let listed = Vec::from_iter(numbers.filter_map(|row| row.parse::<usize>().ok()));
            // libtiff drops the whole of a run that is too long. The lines after one in a group of
            // two or four may go by it.
            let reach = if coding.contains("2d") { 4 } else { 1 };
            for row in (0..ours.len()).filter(|&row| ours[row] != shown[row]) {
                assert!(
                    listed.iter().any(|&bad| (bad..bad + reach).contains(&row)),
                    "{row}: {case}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn check_lists_every_jpeg_with_a_flipped_bit_that_djpeg_finds_corrupt() {
    let scratch = with_scenery();
    for options in [
        "",
        "-restart 1",
        "-progressive",
        "-progressive -restart 2B",
        "-grayscale -optimize",
    ] {
        scratch.sh(&format!("cjpeg {options} a.bmp >a.jpg"));
        let file = scratch.read("a.jpg");
        assert_eq!(faults_of(std::slice::from_ref(&file)), [""]);
        let files = flipped(&file, 2..file.len());
        let theirs = complaints(&scratch, &files, "djpeg -pnm -outfile $out $in");
        assert!(
            theirs.iter().any(|complaint| complaint.contains("Corrupt")),
            "{options}"
        );
        for (number, fault) in faults_of(&files).iter().enumerate() {
            let is_corrupt = theirs[number].contains("Corrupt");
            assert!(
                !is_corrupt || !fault.is_empty(),
                "{options}: {number}: {}",
                theirs[number]
            );
        }
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn check_lists_every_progressive_jpeg_in_whose_scan_headers_djpeg_finds_a_flipped_bit() {
    let scratch = with_scenery();
    scratch.sh("cjpeg -grayscale -progressive a.bmp >a.jpg");
    let file = scratch.read("a.jpg");
    let mut files = Vec::new();
    for start in markers(&file, 0xda..=0xda) {
        // The marker, the first and the last coefficient, and the bits.
        for at in [1, 7, 8, 9].map(|offset| start + offset) {
            files.extend((0..8).map(|bit| patched(&file, at, &[file[at] ^ 1 << bit])));
        }
    }
    let theirs = complaints(&scratch, &files, "djpeg -pnm -outfile $out $in");
    for (number, fault) in faults_of(&files).iter().enumerate() {
        assert!(
            theirs[number].is_empty() || !fault.is_empty(),
            "{number}: {}",
            theirs[number]
        );
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn bytes_left_over_after_any_scan_of_a_progressive_jpeg_leave_it_shown_and_listed() {
    let scratch = with_scenery();
    scratch.sh("cjpeg -progressive a.bmp >a.jpg");
    let file = scratch.read("a.jpg");
    let picture = open(file.clone()).picture();
    let segments = markers(&file, 0xc0..=0xfe);
    for (scan, number) in markers(&file, 0xda..=0xda).into_iter().zip(1..) {
        let end = *segments.iter().find(|&&start| start > scan).unwrap();
        let odd = [&file[..end], b"abc", &file[end..]].concat();
        assert!(open(odd.clone()).picture() == picture, "{number}");
        assert_has(
            fault_of(odd),
            &format!("scan {number} of the JPEG has 3 bytes left over"),
        );
    }
}

/// Up to 256 colours, in runs and alone. Many samples are 12, as the marker of the palette is.
fn few_colours(random: &mut Rng) -> RgbImage {
    let mut sample = || {
        if random.u8(..4) == 0 {
            12
        } else {
            random.u8(..)
        }
    };
    let colours = [(); 256].map(|()| [sample(), sample(), sample()]);
    let used = random.usize(17..=256);
    let mut colour = colours[0];
    RgbImage::from_fn(random.u32(5..70), random.u32(1..40), |_, _| {
        if random.u8(..4) > 0 {
            colour = colours[random.usize(..used)];
        }
        colour.into()
    })
}

#[test]
#[ignore = "needs netpbm, ImageMagick and Pillow"]
fn a_pcx_of_256_colours_is_the_same_when_padded_and_damaged_when_cut() {
    let scratch = Scratch::new();
    let mut random = Rng::with_seed(2);
    let pictures = Vec::from_iter((0..count()).map(|_| few_colours(&mut random)));
    let as_ppm = |picture: &RgbImage| {
        [
            format!("P6 {} {} 255\n", picture.width(), picture.height()).as_bytes(),
            picture,
        ]
        .concat()
    };
    let sources = Vec::from_iter(pictures.iter().map(as_ppm));
    for writer in [
        "ppmtopcx -8bit $in >$out",
        "convert $in -type Palette pcx:$out",
        "/usr/bin/python3 -c \"from PIL import Image; Image.open('$in').quantize().save('$out', 'pcx')\"",
    ] {
        // ImageMagick changes some colours, so the answer is what netpbm reads.
        complaints(
            &scratch,
            &sources,
            &format!("{writer}; pcxtoppm $out >$out.ppm"),
        );
        for number in 0..sources.len() {
            let file = scratch.read(format!("{number}.out"));
            let picture = decode(&scratch.read(format!("{number}.out.ppm")));
            let case = format!("{writer}: {number}");
            let padding = vec![0x1a; random.usize(1..300)];
            let in_blocks = padded(file.clone(), file.len().next_multiple_of(128));
            for whole in [file.clone(), [file.clone(), padding].concat(), in_blocks] {
                assert!(open(whole).picture() == picture, "{case}");
            }
            if open(file.clone()).field("depth") == "8" {
                let cut = &file[..file.len() - random.usize(1..769)];
                assert_has(refusal(cut), "the palette is cut short");
            }
        }
    }
}
