//! `bitmapfs info --csv`, and `--json` over directories.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use image::ImageFormat;
use serde_json::{Value, json};

use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

#[test]
fn a_tree_has_a_row_for_each_image_in_the_order_of_the_paths() {
    let scratch = Scratch::new();
    let dot = xbm("a", 8, 1, &[5]);
    let bad = Bmp::new(9, 9, 8, []).bytes();
    scratch.put("b/two.h", dot.clone() + &xbm("b", 4, 2, &[1, 2]));
    scratch.put("b.bmp", &bad);
    scratch.put("c", &dot);
    scratch.put("a/README", "text");
    scratch.sh("find src -type f | xargs touch -d '1994-03-04 05:06:07.9 UTC'");
    let summary = scratch.sh_fails(1, "bitmapfs info src missing --csv >out");
    assert_has(summary, "3 listed, 2 unreadable, 1 skipped");
    let time = "1994-03-04T05:06:07Z";
    let two = scratch.read("src/b/two.h").len();
    let starts = [
        "file,image,format,width,height,depth,bytes,modified,error".into(),
        format!(
            "src/b.bmp,1,bmp,,,,{},{time},\"pixel data is cut short",
            bad.len()
        ),
        format!("src/b/two.h,1,xbm,8,1,1,{two},{time},"),
        format!("src/b/two.h,2,xbm,4,2,1,{two},{time},"),
        format!("src/c,1,xbm,8,1,1,{},{time},", dot.len()),
        "missing,,,,,,,,No such file".into(),
    ];
    let out = scratch.text("out");
    assert!(
        out.lines().count() == 6
            && out
                .lines()
                .zip(starts)
                .all(|(line, start)| line.starts_with(&start)),
        "{out}"
    );

    let objects: Value = serde_json::from_str(&scratch.sh("bitmapfs info src/b --json")).unwrap();
    let brief = |object: &Value| {
        json!([
            object["file"],
            object["image"],
            object["name"],
            object["modified"]
        ])
    };
    let expected = [
        json!(["src/b/two.h", 1, "a", time]),
        json!(["src/b/two.h", 2, "b", time]),
    ];
    assert_eq!(
        Vec::from_iter(objects.as_array().unwrap().iter().map(brief)),
        expected
    );
    assert_eq!(scratch.sh("bitmapfs info src/a --json"), "[]\n");
}

#[test]
fn the_order_is_the_same_with_any_number_of_jobs() {
    let scratch = Scratch::new();
    (0..600).for_each(|n| scratch.put(format!("{}/{}.d/{n}", n % 7, n % 31), xbm("a", 8, 1, &[0])));
    scratch.sh("for jobs in 1 3 40; do
        bitmapfs info src --csv --jobs $jobs | tail -n +2 | cut -d , -f 1 | cmp - <(find src -type f | sort)
    done");
}

#[test]
fn names_of_any_bytes_stay_text() {
    let scratch = Scratch::new();
    let names: [(&[u8], &str); 7] = [
        (b"=1+1", "./=1+1"),
        (b"@a", "./@a"),
        (b" +a", "./ +a"),
        (b"a,\"b\"\nc", "\"a,\"\"b\"\"\nc\""),
        (b"a;=b", "\"a;=b\""),
        (b"caf\xe9\x1b", r"caf\xe9\x1b"),
        ("猫".as_bytes(), "猫"),
    ];
    names
        .iter()
        .for_each(|(name, _)| scratch.put(OsStr::from_bytes(name), xbm("a", 8, 1, &[0])));
    scratch.sh("cd src; bitmapfs info --csv -- * >../out");
    for (_, field) in names {
        assert_has(scratch.text("out"), &format!("\n{field},1,xbm,"));
    }
}

#[test]
fn hashes_are_equal_exactly_when_the_visible_pixels_are() {
    let scratch = Scratch::new();
    let rgba = |width, pixels: &[u8]| {
        let picture = image::RgbaImage::from_raw(width, 2 / width, pixels.into()).unwrap();
        encoded(&picture.into(), ImageFormat::Png)
    };
    scratch.put("a1", xbm("a", 2, 1, &[1]));
    scratch.put("a2", rgba(2, &[0, 0, 0, 255, 255, 255, 255, 255]));
    scratch.put(
        "a3",
        Bmp::new(2, 1, 8, [1, 0, 0, 0])
            .coloured(&[[255; 3], [0; 3]])
            .bytes(),
    );
    scratch.put("b1", rgba(1, &[0, 0, 0, 255, 255, 255, 255, 255]));
    scratch.put("c1", rgba(2, &[0, 0, 0, 255, 255, 255, 255, 0]));
    scratch.put("c2", rgba(2, &[0, 0, 0, 255, 1, 2, 3, 0]));
    let hashes =
        scratch.sh("bitmapfs info src --csv --hash --formats all | tail -n +2 | cut -d , -f 10");
    let hashes = Vec::from_iter(hashes.lines());
    let firsts = Vec::from_iter(
        hashes
            .iter()
            .map(|hash| hashes.iter().position(|first| first == hash).unwrap()),
    );
    assert_eq!(firsts, [0, 0, 0, 3, 4, 4]);
    assert_eq!(
        hashes[0],
        &scratch.sh(r"printf '\0\0\0\2\0\0\0\1\0\0\0\377\377\377\377\377' | sha256sum")[..32]
    );
}

#[test]
fn json_gives_no_two_names_the_same_text() {
    let scratch = Scratch::new();
    let names: [&[u8]; 5] = [b"a\\b", b"a\\xfe", b"a\\xff\xfe", b"a\xfe", b"a\xff"];
    for name in names {
        scratch.put(OsStr::from_bytes(name), xbm("a", 8, 2, &[0]));
    }
    for command in ["info", "check"] {
        let printed = scratch.sh(&format!("bitmapfs {command} src --json || true"));
        let rows: Vec<serde_json::Value> = serde_json::from_str(&printed).unwrap();
        assert_eq!(
            Vec::from_iter(rows.iter().map(|row| row["file"].as_str().unwrap())),
            [
                r"src/a\b",
                r"src/a\\xfe",
                r"src/a\\xff\xfe",
                r"src/a\xfe",
                r"src/a\xff"
            ]
        );
    }
}
