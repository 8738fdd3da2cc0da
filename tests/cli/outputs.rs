//! What `convert` may replace, and what `--update` takes for current.

use image::ImageFormat;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::snapshot::snapshot;

fn dots(bits: u8) -> String {
    xbm("a", 3, 1, &[bits])
}

fn photo(seed: u32) -> Vec<u8> {
    encoded(&scenery(9, 9, seed).into(), ImageFormat::Png)
}

fn art_at(scratch: &Scratch, path: &str) -> String {
    art(&decode(&scratch.read(path))).concat()
}

/// The message of a script that must fail and leave `src` as it is.
#[track_caller]
fn refused(scratch: &Scratch, script: &str) -> String {
    let before = snapshot(&scratch.path("src"));
    let message = scratch.sh_fails(1, script);
    let after = snapshot(&scratch.path("src"));
    for (path, entry) in before.iter().filter(|(_, entry)| entry.content.is_some()) {
        assert_eq!(after.get(path), Some(entry), "{path:?} after {script}");
    }
    message
}

#[test]
fn an_output_that_is_another_input_is_refused() {
    let scratch = Scratch::new();
    scratch.put("a.xbm.png", photo(1));
    scratch.put("a.xbm", dots(5));
    scratch.sh("touch -d 2001-01-01 src/a.xbm.png; ln -s src link");
    for arguments in ["src --update", "src --force", "link --force"] {
        let script = format!("bitmapfs convert src/a.xbm src/a.xbm.png {arguments}");
        assert_has(
            refused(&scratch, &script),
            "a.xbm.png: it is one of the inputs",
        );
        scratch.sh("rm src/a.xbm.png.png");
    }
    let script = "bitmapfs convert - src/a.xbm --to xbm --force <src/a.xbm";
    assert_has(refused(&scratch, script), "it is the source itself");
}

#[test]
fn nothing_is_written_into_a_source_that_lies_among_the_outputs() {
    let scratch = Scratch::new();
    scratch.put("logo.png", photo(1));
    scratch.put("src/logo.png", photo(2));
    scratch.put("src/a", dots(5));
    scratch.sh("touch -d 2001-01-01 src/logo.png");
    for flags in [
        "--gallery --update",
        "--gallery --force",
        "--formats any --force",
    ] {
        let message = refused(&scratch, &format!("bitmapfs convert src . {flags}"));
        assert_has(message, "cannot write in ./src: it is the source");
        assert_eq!(scratch.list("src"), "logo.png src");
    }
    assert_eq!(scratch.read("logo.png"), photo(1));
}

#[test]
fn no_symlink_leads_a_write_into_the_source() {
    let scratch = Scratch::new();
    scratch.put("a", dots(5));
    scratch.put("d/b", dots(5));
    scratch.put("text", "precious");
    scratch.sh("touch -d 2001-01-01 src/text; mkdir out several
        ln -s ../src/text out/a.png; ln -s ../src/d out/d; ln -s ../src/d several/src");
    for flags in ["--update", "--force", "--gallery --force"] {
        let message = refused(&scratch, &format!("bitmapfs convert src out {flags}"));
        assert_has(message, "out/d: it is a symlink into the source");
    }
    let message = refused(&scratch, "bitmapfs convert src src/a several --force");
    assert_has(message, "several/src: it is a symlink into the source");
    assert_eq!(scratch.list("src/d"), "b");
}

#[test]
fn update_follows_a_symlink_only_to_a_directory_or_to_its_own_output() {
    let scratch = Scratch::new();
    for name in ["moved", "foreign", "dangling", "d/b"] {
        scratch.put(name, dots(5));
    }
    scratch.sh(
        "bitmapfs convert src out; mkdir disk; mv out/moved.png out/d disk; echo mine >disk/own
        rm out/*; ln -s ../disk/moved.png ../disk/d out; ln -s ../disk/own out/foreign.png
        ln -s ../disk/none out/dangling.png; touch -d 2001-01-01 disk/own",
    );
    for name in ["moved", "d/b"] {
        scratch.put(name, dots(2));
    }
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src out --update"),
        "2 converted, 0 up to date, 2 failed",
    );
    assert_eq!(
        art_at(&scratch, "disk/moved.png") + &art_at(&scratch, "disk/d/b.png"),
        "-#--#-"
    );
    assert_eq!(scratch.text("disk/own"), "mine\n");
    assert_eq!(scratch.list("disk"), "d moved.png own");
}

#[test]
fn a_tree_that_is_converted_into_itself_spares_a_picture_at_an_outputs_name() {
    let scratch = Scratch::new();
    scratch.put("logo.png", photo(1));
    scratch.put("logo.pgm", b"P5\n1 1\n255\n\x80");
    scratch.put("logo", dots(5));
    scratch.put("../other", dots(2));
    scratch.sh("bitmapfs convert other src/logo.bmp; touch -d 2001-01-01 src/logo.*");
    for view in ["png", "pgm", "bmp"] {
        for flags in [
            "--update",
            "--update --formats any",
            "--force --formats any",
        ] {
            let message = refused(
                &scratch,
                &format!("bitmapfs convert src src --to {view} {flags}"),
            );
            assert_has(
                message,
                "of the source, and not known to be an earlier output",
            );
            scratch.sh("rm -f src/logo.*.*");
        }
    }
}

#[test]
fn a_tree_that_is_converted_into_itself_updates_outputs_that_have_no_mark() {
    for view in [
        "png", "bmp", "xbm", "plan9", "rfc797", "starbase", "pnm", "ppm", "thumb",
    ] {
        let scratch = Scratch::with_samples();
        if view != "png" {
            scratch.sh("cd src; mv arrow arrow.1; mv spiral-x10 spiral.x10");
        }
        let said = scratch.sh(&format!(
            "bitmapfs convert src out --to {view} --formats any; cp out/* src
            cd out; touch -d 2001-01-01 $(printf '../src/%s ' *); cd ..
            bitmapfs convert src src --to {view} --formats any --update 2>&1"
        ));
        assert_has(said, "13 converted, 0 up to date, 0 failed");
    }
}

#[test]
fn a_picture_that_is_only_named_like_a_further_image_is_converted_in_place() {
    let scratch = Scratch::new();
    scratch.put("a", dots(5));
    scratch.put("a.image-2.png", photo(1));
    scratch.sh("bitmapfs convert src src --formats all");
    assert_eq!(
        scratch.list("src"),
        "a a.image-2.png a.image-2.png.png a.png"
    );
}

#[test]
fn two_runs_at_once_both_succeed() {
    let scratch = Scratch::new();
    for number in 0..100 {
        scratch.put(number.to_string(), dots(5));
    }
    for flags in ["--update", "--force", "--gallery --update"] {
        scratch.sh(&format!(
            "rm -rf out; bitmapfs convert src out {flags} & bitmapfs convert src out {flags}; wait $!"
        ));
    }
}

#[test]
fn a_pipe_or_a_directory_at_an_outputs_name_fails_that_file_only() {
    let scratch = Scratch::new();
    for name in ["pipe", "directory", "sound"] {
        scratch.put(name, dots(5));
    }
    scratch.sh(
        "mkdir -p out/directory.png site/pipe; mkfifo out/pipe.png site/pipe/{index.html,pipe.png}",
    );
    for arguments in ["src out", "src out --update", "src/* out --force"] {
        let message = scratch.sh_fails(1, &format!("timeout 60 bitmapfs convert {arguments}"));
        assert_has(
            &message,
            "cannot write out/pipe.png: it is not a regular file",
        );
        assert_has(
            &message,
            "cannot write out/directory.png: it is a directory",
        );
    }
    assert_eq!(art_at(&scratch, "out/sound.png"), "#-#");
    let message = scratch.sh_fails(1, "timeout 60 bitmapfs convert src site --gallery --update");
    assert_has(message, "2 converted, 0 up to date, 1 failed");
}

#[test]
fn a_further_image_gives_way_to_a_source_of_its_name() {
    let scratch = Scratch::new();
    scratch.put("a", dots(1) + &dots(2) + &dots(3));
    scratch.put("a.image-2", dots(4));
    for arguments in [
        "src tree --update",
        "src tree --update",
        "src/* files/ --force",
    ] {
        let message = scratch.sh_fails(1, &format!("bitmapfs convert {arguments} --all-images"));
        assert_has(&message, "src/a: image 2: cannot write ");
        assert_has(&message, "a.image-2.png: another source is written there");
    }
    for out in ["tree", "files"] {
        assert_eq!(scratch.list(out), "a.image-2.png a.image-3.png a.png");
        assert_eq!(art_at(&scratch, &format!("{out}/a.image-2.png")), "--#");
    }
}

#[test]
fn two_directories_that_a_symlink_makes_one_share_no_output() {
    let scratch = Scratch::new();
    scratch.put("a/x", dots(1));
    scratch.put("b/x", dots(2));
    let script = "mkdir -p out/a; ln -s a out/b; bitmapfs convert src out --update --jobs 1";
    assert_has(
        scratch.sh_fails(1, script),
        "out/b/x.png: another source is written there",
    );
    assert_eq!(art_at(&scratch, "out/a/x.png"), "#--");
}

#[test]
fn update_sees_a_directory_that_has_taken_anothers_place() {
    let scratch = Scratch::new();
    scratch.put("a/x", dots(5));
    scratch.put("b/x", dots(2));
    scratch.sh("touch -d 2001-01-01 src/*/x; bitmapfs convert src out
        rm -r src/a; mv src/b src/a; bitmapfs convert src out --update");
    assert_eq!(art_at(&scratch, "out/a/x.png"), "-#-");
}

#[test]
fn update_sees_a_source_that_was_copied_over_though_its_output_has_been_touched_since() {
    let scratch = Scratch::new();
    scratch.put("a", dots(5));
    scratch.put("../other", dots(2));
    scratch.sh("touch -d 2001-01-01 other src/a; bitmapfs convert src out
        cp -p other src/a; sleep 0.02; chmod -R a+r out; bitmapfs convert src out --update");
    assert_eq!(art_at(&scratch, "out/a.png"), "-#-");
}

#[test]
fn update_sees_other_options_and_leaves_no_further_file() {
    let scratch = Scratch::new();
    scratch.put("a", dots(5));
    let update = |flags| scratch.sh(&format!("bitmapfs convert src out --update {flags} 2>&1"));
    update("");
    assert_has(
        update("--formats any --salvage --max-pixels 99"),
        "0 converted, 1 up to date",
    );
    assert_has(update("--invert"), "1 converted");
    assert_eq!(art_at(&scratch, "out/a.png"), "-#-");
    assert_has(update("--invert"), "0 converted");
    assert_eq!(scratch.list("out"), "a.png");
}

#[test]
fn what_salvage_has_shown_is_not_current_without_it() {
    let scratch = Scratch::new();
    scratch.put("a", xbm("a", 8, 2, &[0]));
    let said =
        scratch.sh("for run in 1 2; do bitmapfs convert src out --update --salvage 2>&1; done");
    assert_has(said, "0 converted, 1 up to date");
    assert_has(
        scratch.sh_fails(1, "bitmapfs convert src out --update"),
        "cut short",
    );
}

#[test]
fn outputs_without_marks_are_not_converted_again() {
    let scratch = Scratch::with_samples();
    scratch.sh("bitmapfs convert src marked; cp -r marked out");
    let before = snapshot(&scratch.path("out"));
    assert_has(
        scratch.sh("bitmapfs convert src out --update 2>&1"),
        "0 converted, 13 up to date",
    );
    assert_eq!(snapshot(&scratch.path("out")), before);
}

#[test]
fn update_mends_an_output_that_is_cut_and_keeps_one_that_is_retouched() {
    let scratch = Scratch::new();
    scratch.put("cut", dots(5));
    scratch.put("retouched", dots(5));
    scratch.sh(
        "bitmapfs convert src out; truncate -s 40 out/cut.png; echo mine >out/retouched.png
        bitmapfs convert src out --update",
    );
    assert_eq!(art_at(&scratch, "out/cut.png"), "#-#");
    assert_eq!(scratch.text("out/retouched.png"), "mine\n");
}

#[test]
fn update_removes_the_outputs_of_images_that_a_source_has_lost_and_of_no_source_that_is_gone() {
    let scratch = Scratch::new();
    scratch.put("a", dots(1).repeat(4));
    scratch.put("gone", dots(1).repeat(2));
    scratch.sh("bitmapfs convert src out --all-images; rm src/gone; echo mine >out/a.image-5.png");
    scratch.put("a", dots(1).repeat(2));
    scratch.sh("bitmapfs convert src out --update; bitmapfs convert src out --all-images --update");
    assert_eq!(
        scratch.list("out"),
        "a.image-2.png a.image-5.png a.png gone.image-2.png gone.png"
    );
}

#[test]
fn a_directory_of_outputs_is_closed_with_its_source_unless_its_user_opens_it_again() {
    let scratch = Scratch::new();
    scratch.put("d/a", dots(5));
    let script = "umask 022; chmod -R a+rX src; update() { bitmapfs convert src out --update; stat -c %a out/d; }
        update; chmod 700 src/d; update; chmod 755 src/d; update; chmod 700 src/d; update
        chmod 755 out/d; update";
    assert_eq!(scratch.sh(script), "755\n700\n755\n700\n755\n");
}

#[test]
fn a_directory_that_has_someone_elses_pictures_keeps_its_mode() {
    let scratch = Scratch::new();
    scratch.put("d/a", dots(5));
    scratch.put("../out/d/deep/own.png", photo(1));
    let script =
        "chmod 755 out/d; chmod 700 src/d; bitmapfs convert src out --update; stat -c %a out/d";
    assert_eq!(scratch.sh(script), "755\n");
}
