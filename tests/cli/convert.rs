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
    assert_has(scratch.sh_fails(2, "bitmapfs convert src/a.xbm a.gif"), "give --to VIEW");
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
        scratch
            .sh_fails(1, "ln -s src/a.xbm link.xbm; bitmapfs convert src/a.xbm link.xbm --force"),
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
    assert_eq!((scratch.list("out"), scratch.text("out/a.bmp")), ("a.bmp".into(), "old\n".into()));
    assert_has(scratch.sh("bitmapfs convert src/cut.bmp out/b.bmp --salvage 2>&1"), "(salvaged)");
    assert_eq!(decode(&scratch.read("out/b.bmp"))[(0, 0)].0, [255; 4]);
}

#[test]
fn a_tree_is_converted_past_bad_files_and_summed_up() {
    let scratch = scratch();
    scratch.put("deep/er/b", plan9("0 0 0 2 1", &[0x40]));
    scratch.put("bad\n.bmp", Bmp::new(9, 9, 8, []).bytes());
    scratch.put("README", "text");
    let message = scratch
        .sh_fails(1, "mkfifo src/fifo; ln -s . src/loop; bitmapfs convert src src/out --to bmp");
    assert_has(&message, "src/bad\\n.bmp: pixel data is cut short");
    assert_has(&message, "2 converted, 1 failed, 1 skipped");
    assert_eq!(scratch.sh("cd src/out; find . -type f | sort"), "./a.xbm.bmp\n./deep/er/b.bmp\n");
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
        [none, fast, best].iter().all(|png| decode(png) == decode(&scratch.read("src/sunset.bmp")))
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
