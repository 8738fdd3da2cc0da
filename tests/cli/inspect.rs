//! `bitmapfs info` and `bitmapfs check`.

use serde_json::json;

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
fn info_prints_header_txt_or_json() {
    let scratch = Scratch::new();
    scratch.put("a", xbm("dot", 3, 1, &[5]));
    let header = "format: xbm\nwidth: 3\nheight: 1\ndepth: 1\nname: dot\nversion: X11\nlossy: none\npalette[0]: #ffffff\npalette[1]: #000000\n";
    assert_eq!(scratch.sh("bitmapfs info src/a"), header);
    assert_eq!(
        scratch.sh("bitmapfs info src/a - <src/a"),
        format!("file: src/a\n{header}\nfile: -\n{header}\n")
    );
    assert_has(
        scratch.sh_fails(1, "bitmapfs info --json src/a /dev/null >out"),
        "/dev/null: not a regular file",
    );
    assert_has(
        scratch.sh_fails(1, "bitmapfs info src"),
        "--csv or --json lists the pictures",
    );
    let expected = json!([
        { "file": "src/a", "format": "xbm", "width": 3, "height": 1, "depth": 1, "name": "dot", "version": "X11",
          "lossy": [], "note": [], "palette": ["#ffffff", "#000000"] },
        { "file": "/dev/null", "error": "not a regular file" },
    ]);
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&scratch.read("out")).unwrap(),
        expected
    );
}

#[test]
fn check_lists_damage_of_both_kinds_and_in_any_image() {
    let scratch = Scratch::with_samples();
    scratch.put("README", "text");
    assert_eq!(scratch.sh("bitmapfs check src"), "");
    scratch.put("x/header.bmp", Bmp::new(9, 9, 8, []).bytes());
    scratch.put("x/second.xbm", xbm("a", 8, 1, &[0]) + &xbm("b", 8, 2, &[0]));
    assert_has(
        scratch.sh_fails(1, "bitmapfs check src missing >out"),
        "16 checked, 3 bad",
    );
    let out = scratch.text("out");
    let starts = [
        "src/x/header.bmp: pixel data is cut short",
        "src/x/second.xbm: image 2: the array is cut short",
        "missing: No such file",
    ];
    assert!(
        out.lines().count() == 3
            && out
                .lines()
                .zip(starts)
                .all(|(line, start)| line.starts_with(start)),
        "{out}"
    );
    assert_has(
        scratch.sh("! bitmapfs check --max-pixels 100 src/sunset.bmp"),
        "over the limit of 100",
    );
}

#[test]
fn check_reports_a_file_that_is_cut_after_a_whole_image() {
    let scratch = Scratch::new();
    let two = plan9("0 0 0 8 1", &[0]).repeat(2);
    for len in [62, 80, 100, 120] {
        scratch.put("a", &two[..len]);
        assert_has(
            scratch.sh("bitmapfs convert src/a - --to xbm; ! bitmapfs check src/a"),
            "is cut short",
        );
    }
}

#[test]
fn check_gives_its_faults_as_json() {
    let scratch = Scratch::with_samples();
    assert_eq!(scratch.sh("bitmapfs check --json src"), "[]\n");
    scratch.put("second.xbm", xbm("a", 8, 1, &[0]) + &xbm("b", 8, 2, &[0]));
    scratch.sh_fails(1, "bitmapfs check --json --jobs 1 src missing >out");
    let faults: serde_json::Value = serde_json::from_slice(&scratch.read("out")).unwrap();
    let brief = |fault: &serde_json::Value| {
        json!([
            fault["file"],
            fault["image"],
            fault["error"].as_str().unwrap()[..12]
        ])
    };
    assert_eq!(
        Vec::from_iter(faults.as_array().unwrap().iter().map(brief)),
        [
            json!(["src/second.xbm", 2, "the array is"]),
            json!(["missing", null, "No such file"])
        ]
    );
}
