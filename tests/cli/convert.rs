//! `bitmapfs convert`.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.put("a.xbm", xbm("a", 3, 1, &[5]));
    scratch
}

#[test]
fn the_view_comes_from_the_extension_or_the_option() {
    let scratch = scratch();
    scratch.sh("bitmapfs convert src/a.xbm a.PNG; bitmapfs convert src/a.xbm a.png --to rfc797; bitmapfs convert src/a.xbm dir/");
    assert_eq!(art(&decode(&scratch.read("a.PNG"))), ["#-#"]);
    assert_eq!(scratch.read("a.png"), rfc797(3, 1, [1, 1], &[0xa0]));
    assert_eq!(scratch.list("dir"), "a.xbm.png");
    assert_has(
        scratch.sh_fails(2, "bitmapfs convert src/a.xbm a.gif"),
        "give --to VIEW, one of bmp, starbase, plan9",
    );
}

#[test]
fn pipes_work_on_both_sides() {
    let scratch = scratch();
    scratch.sh("cat src/a.xbm | bitmapfs convert - - --to bmp | bitmapfs convert /dev/stdin /dev/stdout --to rfc797 | cat >out");
    assert_eq!(scratch.read("out"), rfc797(3, 1, [1, 1], &[0xa0]));
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src/a.xbm - --to bmp >/dev/full"),
        "No space left",
    );
}

#[test]
fn nothing_is_overwritten_without_force_and_the_source_never() {
    let scratch = scratch();
    assert_has(
        scratch.sh_fails(1, "echo precious >a.png; bitmapfs convert src/a.xbm a.png"),
        "a.png: it exists (--force replaces it)",
    );
    assert_eq!(scratch.text("a.png"), "precious\n");
    scratch.sh("bitmapfs convert src/a.xbm a.png --force");
    assert_eq!(art(&decode(&scratch.read("a.png"))), ["#-#"]);
    assert_has(
        scratch.sh_fails(
            1,
            "ln -s src/a.xbm link.xbm; bitmapfs convert src/a.xbm link.xbm --force",
        ),
        "the source itself",
    );
}

#[test]
fn damage_found_half_way_leaves_the_old_output_and_no_litter() {
    let scratch = Scratch::new();
    let file = striped_rle(1000, 1000);
    scratch.put("cut.bmp", &file[..file.len() - 500]);
    let message = scratch.sh_fails(
        1,
        "mkdir out; echo old >out/a.bmp; bitmapfs convert src/cut.bmp out/a.bmp --force",
    );
    assert_has(message, "src/cut.bmp: RLE data is cut short at offset");
    assert_eq!(
        (scratch.list("out"), scratch.text("out/a.bmp")),
        ("a.bmp".into(), "old\n".into())
    );
    assert_has(
        scratch.sh("bitmapfs convert src/cut.bmp out/b.bmp --salvage 2>&1"),
        "(salvaged)",
    );
    assert_eq!(decode(&scratch.read("out/b.bmp"))[(0, 0)].0, [255; 4]);
}

#[test]
fn a_tree_is_converted_past_bad_files_and_summed_up() {
    let scratch = scratch();
    scratch.put("deep/er/b", plan9("0 0 0 2 1", &[0x40]));
    scratch.put("bad\n.bmp", Bmp::new(9, 9, 8, []).bytes());
    scratch.put("README", "text");
    let message = scratch.sh_fails(
        1,
        "mkfifo src/fifo; ln -s . src/loop; bitmapfs convert src src/out --to bmp",
    );
    assert_has(&message, "src/bad\\n.bmp: pixel data is cut short");
    assert_has(&message, "2 converted, 1 failed, 1 skipped");
    assert_eq!(
        scratch.sh("cd src/out; find . -type f | sort"),
        "./a.xbm.bmp\n./deep/er/b.bmp\n"
    );
    assert_eq!(art(&decode(&scratch.read("src/out/deep/er/b.bmp"))), ["-#"]);
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src src/out --to bmp"),
        "0 converted, 3 failed",
    );
}

#[test]
fn png_is_compressed_unless_asked_otherwise() {
    let scratch = Scratch::with_samples();
    scratch.sh("for level in none best; do bitmapfs convert src/sunset.bmp $level.png --png-compression $level; done; bitmapfs convert src/sunset.bmp fast.png");
    let [none, fast, best] = ["none.png", "fast.png", "best.png"].map(|name| scratch.read(name));
    assert!(none.len() > 2 * fast.len() && fast.len() > best.len());
    assert!(
        [none, fast, best]
            .iter()
            .all(|png| decode(png) == decode(&scratch.read("src/sunset.bmp")))
    );
}

#[test]
fn a_private_source_gives_a_private_result() {
    assert_eq!(
        scratch().sh("chmod 400 src/a.xbm; bitmapfs convert src/a.xbm a.png; stat -c %a a.png"),
        "600\n"
    );
}

#[test]
fn a_private_directory_gives_a_private_directory() {
    let scratch = Scratch::new();
    scratch.put("closed/open/a", xbm("a", 3, 1, &[5]));
    let script =
        "umask 022; chmod 755 src src/*/open; chmod 500 src/closed; bitmapfs convert src new/out
        chmod 700 src/closed; cd new/out; stat -c %a . closed closed/open";
    assert_eq!(scratch.sh(script), "755\n700\n755\n");
}

#[test]
fn force_keeps_the_mode_of_the_file_that_it_replaces() {
    let script = "umask 022; chmod 644 src/a.xbm
        for mode in 600 664; do touch $mode.png; chmod $mode $mode.png; bitmapfs convert src/a.xbm $mode.png --force; done
        chmod 640 src/a.xbm; cp -p 664.png 660.png; bitmapfs convert src/a.xbm 660.png --force; stat -c %a *.png";
    assert_eq!(scratch().sh(script), "600\n660\n664\n");
}

#[test]
fn a_descriptor_that_the_shell_has_opened_on_a_file_is_written_to() {
    let scratch = scratch();
    scratch.sh(
        "{ printf '<'; bitmapfs convert src/a.xbm /dev/stdout --to rfc797; printf '>'; } >out
        bitmapfs convert src/a.xbm /dev/fd/3 --to rfc797 3>>out",
    );
    let view = rfc797(3, 1, [1, 1], &[0xa0]);
    assert_eq!(scratch.read("out"), [b"<", &view[..], b">", &view].concat());
}

#[test]
fn update_writes_only_what_is_missing_or_older() {
    let scratch = scratch();
    for name in ["missing", "older"] {
        scratch.put(name, xbm("a", 3, 1, &[5]));
    }
    let script = "mkdir out; echo kept >out/a.xbm.png; echo old >out/older.png; touch -d 2001-01-01 out/older.png
        for run in 1 2; do bitmapfs convert src out --update --jobs 3 2>&1; done; cat out/a.xbm.png";
    assert_eq!(
        scratch.sh(script),
        "bitmapfs: 2 converted, 1 up to date, 0 failed, 0 skipped as not bitmaps\n\
         bitmapfs: 0 converted, 3 up to date, 0 failed, 0 skipped as not bitmaps\nkept\n"
    );
    assert_eq!(art(&decode(&scratch.read("out/older.png"))), ["#-#"]);
}

#[test]
fn all_images_are_numbered_and_a_bad_one_spares_the_others() {
    let scratch = Scratch::new();
    scratch.put(
        "a.h",
        xbm("a", 2, 1, &[1]) + &xbm("b", 8, 2, &[0]) + &xbm("c", 2, 1, &[2]),
    );
    for (arguments, names) in [
        ("src out", "a.h.image-3.png a.h.png"),
        ("src/a.h out/b.dib", "b.dib b.image-3.dib"),
    ] {
        let message = scratch.sh_fails(
            1,
            &format!("rm -rf out; bitmapfs convert {arguments} --all-images"),
        );
        assert_has(message, "src/a.h: image 2: the array is cut short");
        assert_eq!(scratch.list("out"), names);
    }
    assert_eq!(art(&decode(&scratch.read("out/b.image-3.dib"))), ["-#"]);
    assert_has(
        scratch.sh("bitmapfs convert src/a.h a.png 2>&1"),
        "first of 3 images is converted (--split or --all-images",
    );
}

#[test]
fn the_summary_says_which_formats_would_read_what_was_skipped() {
    let scratch = scratch();
    scratch.put("b", plan9("0 0 0 2 1", &[0x40]));
    scratch.put("README", "text");
    assert_eq!(
        scratch.sh(
            "bitmapfs convert src out --formats plan9 2>&1; bitmapfs check src --formats bmp 2>&1"
        ),
        "bitmapfs: 1 converted, 0 failed, 2 skipped as not bitmaps; --formats default would read 1 more (xbm)\n\
         bitmapfs: 0 checked, 0 bad; --formats default would read 2 more (plan9, xbm)\n"
    );
}

#[test]
fn all_images_are_not_written_beside_a_stream() {
    let scratch = scratch();
    let script = "ln -s /dev/stdout out; bitmapfs convert src/a.xbm out --to png --all-images";
    assert_has(
        scratch.sh_fails(2, script),
        "--all-images needs a file or a directory",
    );
}

#[test]
fn an_output_that_is_named_as_a_thumbnail_is_one() {
    let scratch = Scratch::new();
    scratch.put("a.bmp", striped_rle(1024, 512));
    scratch.sh("bitmapfs convert src/a.bmp a.thumb.png");
    assert_eq!(
        decode(&scratch.read("a.thumb.png")).dimensions(),
        (256, 128)
    );
}

#[test]
fn update_writes_again_what_a_power_cut_has_left_empty_or_short() {
    let scratch = scratch();
    scratch.put("large", striped_rle(200, 200));
    // Its view has exactly one block.
    scratch.put("block", rfc797(8, 4086, [1, 1], &[0; 4086]));
    let script = "run() { bitmapfs convert src out --update --to rfc797 2>&1; }; run >/dev/null; cp -r out whole
        : >out/a.xbm.rfc797; truncate -s 4096 out/large.rfc797; run; diff -r out whole";
    assert_has(scratch.sh(script), "2 converted, 1 up to date");
}

#[test]
fn update_sees_a_source_that_an_older_file_has_replaced() {
    let scratch = scratch();
    scratch.put("../older", xbm("a", 3, 1, &[2]));
    scratch.sh(
        "touch -d 2001-01-01 older; bitmapfs convert src out; sleep 0.02; mv older src/a.xbm
        bitmapfs convert src out --update",
    );
    assert_eq!(art(&decode(&scratch.read("out/a.xbm.png"))), ["-#-"]);
}

#[test]
fn a_tree_that_is_converted_into_itself_leaves_its_outputs_alone() {
    let scratch = scratch();
    scratch.put("two", xbm("a", 2, 1, &[1]) + &xbm("b", 2, 1, &[2]));
    scratch.put("n".repeat(255), xbm("a", 2, 1, &[1]));
    scratch.put("text", "no bitmap");
    scratch.put("text.bmp", striped_rle(8, 8));
    let script =
        "for run in 1 2 3; do bitmapfs convert src src/ --update --to bmp --all-images 2>&1; done";
    assert_has(
        scratch.sh(script),
        "\nbitmapfs: 0 converted, 4 up to date, 0 failed, 1 skipped",
    );
    assert_eq!(
        scratch.sh("cd src; ls | grep -v nnn | xargs; ls | grep -c nnn"),
        "a.xbm a.xbm.bmp text text.bmp text.bmp.bmp two two.bmp two.image-2.bmp\n2\n"
    );
}

#[test]
fn several_inputs_go_into_a_directory_as_with_cp() {
    let scratch = scratch();
    scratch.put("d/b", xbm("b", 2, 1, &[1]));
    scratch.put("e/a.xbm", xbm("c", 2, 1, &[1]));
    scratch.sh("bitmapfs convert src/a.xbm src/d/b src/d out/ --to pgm");
    assert_eq!(
        scratch.sh("cd out; find * -type f | sort | xargs"),
        "a.xbm.pgm b.pgm d/b.pgm\n"
    );
    assert_eq!(scratch.read("out/b.pgm"), b"P5\n2 1\n255\n\0\xff");
    let message = scratch.sh_fails(1, "bitmapfs convert src/a.xbm src/e/a.xbm out --force");
    assert_has(
        message,
        "src/e/a.xbm: an earlier input is already written to out/a.xbm.png",
    );
    assert_has(
        scratch.sh_fails(2, "bitmapfs convert src/a.xbm src/d/b c.png"),
        "need a directory",
    );
    let script =
        "for form in pbm pgm ppm; do bitmapfs convert src/a.xbm a.$form; head -c 2 a.$form; done";
    assert_eq!(scratch.sh(script), "P4P5P6");
}

#[test]
fn a_blank_one_bit_result_gets_a_warning_that_names_the_cure() {
    let scratch = Scratch::new();
    let png = |pixels: [u8; 8]| {
        encoded(
            &image::RgbaImage::from_raw(2, 1, pixels.into())
                .unwrap()
                .into(),
            image::ImageFormat::Png,
        )
    };
    scratch.put("orange", png([255, 165, 0, 255, 255, 255, 255, 255]));
    scratch.put("logo", png([255, 255, 255, 255, 0, 0, 0, 0]));
    scratch.put("empty", png([255; 8]));
    let said = |name, flags| {
        scratch.sh(&format!(
            "bitmapfs convert src/{name} a.xbm --force --dither none {flags} 2>&1"
        ))
    };
    for (name, cure) in [
        ("orange", "--threshold auto"),
        ("logo", "--background black"),
    ] {
        assert_eq!(
            said(name, ""),
            format!(
                "bitmapfs: src/{name}: the one-bit result is blank ({cure} shows the picture)\n"
            )
        );
        assert_eq!(said(name, cure), "");
    }
    assert_eq!(said("empty", ""), "");
}

#[test]
fn a_tree_has_one_line_for_further_images_then_its_failures_and_no_empty_directory() {
    let scratch = Scratch::new();
    scratch.put("a/deep/bad", xbm("a", 8, 2, &[0]));
    for name in ["b", "c", "d"] {
        scratch.put(name, xbm("a", 2, 1, &[1]) + &xbm("b", 2, 1, &[2]));
    }
    let message = scratch.sh_fails(1, "bitmapfs convert src out");
    let [several, failure, _] = message.lines().collect::<Vec<_>>()[..] else {
        panic!("{message}")
    };
    assert_has(several, "3 files have several images");
    assert_has(failure, "src/a/deep/bad: the array is cut short");
    assert_eq!(scratch.list("out"), "b.png c.png d.png");
    scratch.sh_fails(1, "bitmapfs convert src/a/deep/bad new/er/a.png");
    assert_eq!(scratch.list(""), "out src");
}
