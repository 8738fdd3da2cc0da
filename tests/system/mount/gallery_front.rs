//! What the page of a directory shows of all below it.

use image::ImageFormat;

use crate::support::files::*;
use crate::support::links::reachable;
use crate::support::mount::Scratch;
use crate::support::picture::*;

fn dot() -> String {
    xbm("a", 8, 1, &[5])
}

fn photo(width: u32, height: u32) -> Vec<u8> {
    encoded(&scenery(width, height, width).into(), ImageFormat::Bmp)
}

/// The text between each `start` and the `end` after it.
fn between<'a>(page: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    let parts = page.split(start).skip(1);
    parts.map(|rest| rest.split_once(end).unwrap().0).collect()
}

#[test]
#[ignore = "needs FUSE"]
fn covers_are_large_colourful_and_unlike_and_a_site_has_the_same() {
    let scratch = Scratch::new();
    for number in 0..20 {
        scratch.put(format!("d/a-head{number}"), xbm("a", 16, 16, &[5; 32]));
        scratch.put(format!("d/deep/frame{number}.bmp"), photo(200, 150));
    }
    scratch.put("d/black-and-white", xbm("a", 200, 160, &[5; 4000]));
    scratch.put("d/rule.bmp", photo(3000, 10));
    scratch.put("d/deep/hills.bmp", photo(180, 140));
    scratch.put("d/deep/er/lake.bmp", photo(150, 120));
    let _mount = scratch.mount("--gallery --pictures-only");
    scratch.sh("bitmapfs convert src site --gallery");
    let [page, published] = ["mnt", "site"].map(|top| scratch.text(format!("{top}/index.html")));
    let tile = between(&page, r#"title="d">"#, "</li>")[0];
    let covers = between(tile, r#"src=""#, ".bmp/");
    assert!(covers[0].starts_with("d/deep/frame"), "{covers:?}");
    let mut others = covers[1..].to_vec();
    others.sort_unstable();
    assert_eq!(others, ["d/deep/er/lake", "d/deep/hills"]);
    assert_eq!(page, published);
}

#[test]
#[ignore = "needs FUSE"]
fn the_richest_directories_are_tiles_and_all_are_a_tree_behind_a_fold() {
    let scratch = Scratch::new();
    for number in 10..50 {
        scratch.put(format!("top/poor{number}/dot{number}"), dot());
    }
    for number in 0..9 {
        scratch.put(
            format!("top/way/down/rich/{number}.bmp"),
            photo(120 + number, 100),
        );
    }
    scratch.put("top/way/down/rich/sub/a", dot());
    scratch.put("z/a", dot());
    let _mount = scratch.mount("--gallery --pictures-only");
    let page = scratch.text("mnt/index.html");
    let richest = between(&page, r#"class="folders richest">"#, "</ul>")[0];
    let paths = between(richest, r#"title=""#, "\"");
    assert_eq!((paths[0], paths.len()), ("top/way/down/rich", 24));

    let tree = between(&page, r#"<details class="tree">"#, "</details>")[0];
    assert_has(tree, "<summary>All folders with pictures (43)</summary>");
    let outline = tree
        .replace("<ul>", "<bdi>(</bdi>")
        .replace("</ul>", "<bdi>)</bdi>");
    let mut outline = between(&outline, "<bdi>", "</bdi>");
    outline.retain(|name| !name.starts_with("poor"));
    assert_eq!(outline.join(" "), "( top ( way/down/rich ( sub ) ) z )");
    reachable(&scratch.path("mnt"));
}

#[test]
#[ignore = "needs FUSE"]
fn a_page_names_the_formats_that_would_show_more_unless_some_were_given() {
    let scratch = Scratch::new();
    let icon = xpm(&["1 1 1 1", ". c red", "."]);
    scratch.put("icon.xpm", &icon);
    scratch.put("x11/icon.xpm", &icon);
    scratch.put("atari/deep/screen.pi1", padded(be16(&[0, 0x777]), 32_034));
    scratch.put("plain/a", dot());
    scratch.put("plain/text", "text");
    scratch.put(
        "plain/web.png",
        encoded(&scenery(9, 9, 1).into(), ImageFormat::Png),
    );
    let hint = |directory: &str| {
        let page = scratch.text(format!("mnt/{directory}/index.html"));
        between(&page, r#"class="hint">"#, "</p>").concat()
    };
    let one = "Mount with <code>--formats legacy</code> to see 1 more picture (xpm).";
    let all = "Mount with <code>--formats any</code> to see 3 more pictures (degas, xpm).";
    for (options, expected) in [
        ("--pictures-only", [all, one, ""]),
        ("", [one, one, ""]),
        ("--pictures-only --formats default", ["", "", ""]),
        ("--formats bmp", ["", "", ""]),
    ] {
        let _mount = scratch.mount(&format!("--gallery --ttl 0 {options}"));
        // The second time, the files are not read again.
        for _ in 0..2 {
            assert_eq!([".", "x11", "plain"].map(hint), expected, "{options}");
        }
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_help_file_is_shown_by_its_largest_image_and_a_wrapped_picture_under_its_inner_name() {
    let scratch = Scratch::new();
    // So many that a listing does not keep them all.
    let mut pictures = vec![HelpPicture::ddb([1, 1], &[0; 2]); 700];
    pictures[600] = HelpPicture::ddb([16, 9], &[0; 18]);
    scratch.put("d/manual.shg", picture_set(&pictures));
    scratch.put("d/logo.xbm.gz", gzip(dot().as_bytes()));
    scratch.put("d/setup.ex_", szdd(b'e', &pe(&resources())));
    let _mount = scratch.mount("--gallery --pictures-only --formats any");
    scratch.sh("bitmapfs convert src site --gallery --formats any");
    for top in ["mnt", "site"] {
        for (page, way) in [("index.html", "d/"), ("d/index.html", "")] {
            let page = scratch.text(format!("{top}/{page}"));
            let mut shown = between(&page, &format!("src=\"{way}"), "\"");
            shown.sort_unstable();
            let expected = [
                "logo.xbm.gz/logo.png",
                "manual.shg/image-601/manual.png",
                "setup.ex_/setup.exe.png",
            ];
            assert_eq!(shown, expected);
            assert!(
                shown
                    .iter()
                    .all(|path| scratch.path(format!("{top}/d/{path}")).is_file())
            );
        }
        assert_has(
            scratch.text(format!("{top}/d/index.html")),
            r#"href="manual.shg/index.html""#,
        );
    }
}
