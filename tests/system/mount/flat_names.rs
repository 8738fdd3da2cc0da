//! `--flat-names`.

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

fn site() -> Scratch {
    let scratch = Scratch::new();
    scratch.put("a.xbm", xbm("a", 2, 1, &[1]));
    scratch.put("b.bmp", striped_rle(8, 8));
    scratch.put("page.html", "<img src=a.xbm>");
    scratch.sh("ln -s a.xbm src/link");
    scratch
}

#[test]
#[ignore = "needs FUSE"]
fn with_same_a_view_has_the_name_of_its_source_and_links_stay_as_they_are() {
    let scratch = site();
    let _mount = scratch.mount("--flat bmp --flat-names same");
    assert_eq!(scratch.list("mnt"), "a.xbm b.bmp link page.html");
    assert!(scratch.read("mnt/link").starts_with(b"BM") && !scratch.path("mnt/a.xbm.bmp").exists());
    assert_eq!(art(&decode(&scratch.read("mnt/a.xbm"))), ["#-"]);
}

#[test]
#[ignore = "needs FUSE"]
fn with_both_a_view_stands_beside_its_source_and_beside_a_link_to_it() {
    let scratch = site();
    let _mount = scratch.mount("-o flat=bmp,flat_names=both");
    assert_eq!(
        scratch.list("mnt"),
        "a.xbm a.xbm.bmp b.bmp link link.bmp page.html"
    );
    assert_eq!(
        scratch.sh("cmp mnt/a.xbm src/a.xbm; readlink mnt/link mnt/link.bmp"),
        "a.xbm\na.xbm.bmp\n"
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_source_in_the_format_is_passed_through_unless_an_option_changes_its_pixels() {
    let scratch = site();
    let _mount = scratch.mount("--flat bmp --flat-names same");
    for (options, is_unchanged) in [
        ("fit=8x8,pad,dither=none,background=red,threshold=9", true),
        ("depth=8", true),
        ("depth=24", false),
        ("fit=4x4", false),
        ("fit=9x9,pad", false),
        ("invert", false),
    ] {
        assert_eq!(
            scratch.read(format!("mnt/@{options}/b.bmp")) == striped_rle(8, 8),
            is_unchanged,
            "{options}"
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn with_same_a_program_and_an_animation_stay_what_they_are() {
    let scratch = Scratch::new();
    let still = gif([2, 1], [0, 0, 2, 1], None, &[0, 1]);
    let (trailer, blocks) = still.split_last().unwrap();
    let frame = &blocks[blocks.iter().position(|&byte| byte == b',').unwrap()..];
    scratch.put("still.gif", &still);
    scratch.put("moving.gif", [blocks, frame, &[*trailer]].concat());
    scratch.put("setup.exe", pe(&resources()));
    scratch.put("main.c", xbm("a", 8, 1, &[1]) + "int main() {}\n");
    let _mount = scratch.mount("--formats any --flat png --flat-names same");
    scratch.sh("for name in moving.gif setup.exe main.c; do cmp src/$name mnt/$name; done");
    assert!(scratch.read("mnt/still.gif").starts_with(b"\x89PNG"));
    assert_eq!(
        scratch.list("mnt/@flat-names=suffix"),
        "main.c.png moving.gif.png setup.exe.png still.gif.png"
    );
}

#[test]
#[ignore = "needs FUSE"]
fn the_containers_can_be_taken_out_of_the_formats() {
    let scratch = site();
    scratch.put("setup.exe", pe(&resources()));
    scratch.put("main.c", xbm("a", 8, 1, &[1]) + "int main() {}\n");
    let _mount = scratch.mount("--formats any,-containers --flat png");
    assert_eq!(
        scratch.list("mnt"),
        "a.xbm.png b.bmp.png link.png main.c page.html setup.exe"
    );
}

#[test]
#[ignore = "needs FUSE"]
fn with_same_a_mac_file_stays_what_it_is_if_it_has_resources() {
    let scratch = Scratch::new();
    let resources = resource_fork(&[("TEXT", 1, b"", vec![0; 9])]);
    for (name, resources) in [("both.bin", resources), ("data.mac", Vec::new())] {
        scratch.put(name, Forks::new("PNTG", macpaint(), resources).macbinary(2));
    }
    let _mount = scratch.mount("--formats any,-containers --flat png --flat-names same");
    assert!(scratch.read("mnt/both.bin") == scratch.read("src/both.bin"));
    assert!(scratch.read("mnt/data.mac").starts_with(b"\x89PNG"));
}
