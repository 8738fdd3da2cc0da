//! The gallery's pages, as files.

use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::links::follow;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::eventually;

#[test]
#[ignore = "needs FUSE"]
fn a_page_is_made_from_headers_and_has_its_exact_size_on_every_mount() {
    let scratch = Scratch::with_samples();
    scratch.put("bad.bmp", Bmp::new(9, 9, 8, []).bytes());
    scratch.put("d/notes", "12345");
    scratch.put("own/index.html", "mine");
    let mount = scratch.mount("-o gallery,png-compression=fast");
    assert_eq!(
        [scratch.list("mnt/d"), scratch.list("mnt/own")],
        ["index.html notes", "index.html"]
    );
    assert_eq!(scratch.text("mnt/own/index.html"), "mine");
    let size = scratch.path("mnt/index.html").metadata().unwrap().len();
    let page = scratch.text("mnt/index.html");
    assert_eq!((page.len() as u64, mount.stat("decodes")), (size, 0));
    for part in [
        "2 folders · 13 pictures · 1 unreadable",
        "pixel data is cut short: 9x9 at 8 bits",
        r#"href="d/index.html""#,
        r#"href="waves.bmf/index.html""#,
        // A 16x16 cursor is shown three times as large.
        r#"alt="arrow" width="48" height="48" loading="lazy" class="sharp""#,
    ] {
        assert_has(&page, part);
    }
    assert_has(
        scratch.text("mnt/d/index.html"),
        r#"href="../index.html" rel="up""#,
    );
    let _other = scratch.mount_at("src", "other", "--gallery --png-compression fast");
    scratch.sh("cmp mnt/index.html other/index.html; test $(stat -c %.9Y mnt/index.html) = $(stat -c %.9Y other/index.html)");
}

#[test]
#[ignore = "needs FUSE"]
fn thumbnails_can_be_read_where_they_are_not_listed_and_only_with_the_gallery() {
    let scratch = Scratch::new();
    scratch.put("a.bmp", striped_rle(1024, 512));
    for (options, names, thumb) in [
        ("--views xbm", "a.bmp index.html", "a.bmp/a.thumb.png"),
        (
            "--flat xbm",
            "a.bmp.xbm index.html",
            "index.files/a.bmp/a.thumb.png",
        ),
    ] {
        let mount = scratch.mount(&format!("--gallery {options}"));
        assert_has(scratch.text("mnt/index.html"), &format!("src=\"{thumb}\""));
        assert_eq!(
            decode(&scratch.read(format!("mnt/{thumb}"))).dimensions(),
            (256, 128)
        );
        assert!(scratch.list("mnt") == names && !scratch.sh("find mnt").contains("thumb"));
        drop(mount);
        let _plain = scratch.mount(options);
        assert!(
            !scratch.path("mnt").join(thumb).exists() && !scratch.path("mnt/index.html").exists()
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_font_strip_is_wrapped_at_its_own_size_and_a_panorama_as_a_thumbnail() {
    let scratch = Scratch::new();
    scratch.put("font.bmp", striped_rle(2000, 16));
    scratch.put("panorama.bmp", striped_rle(4096, 128));
    let _mount = scratch.mount("--gallery");
    let page = scratch.text("mnt/index.html");
    assert_has(
        &page,
        r#"/font.png" alt="font.bmp" width="280" height="16""#,
    );
    assert_has(
        &page,
        r#"width="40" height="16" loading="lazy" style="object-position:-1960px""#,
    );
    assert_has(
        &page,
        r#"/panorama.thumb.png" alt="panorama.bmp" width="256" height="8""#,
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_page_follows_its_directory_and_an_open_one_stays_whole() {
    let scratch = Scratch::new();
    scratch.put("a", xbm("a", 8, 1, &[0]));
    let _mount = scratch.mount("--gallery --ttl 0");
    scratch.put("../wider", xbm("a", 16, 1, &[0, 0]));
    let script = "exec 3<mnt/index.html; cp wider src/a; grep -o '[0-9]*×1' mnt/index.html; grep -o '[0-9]*×1' <&3";
    assert_eq!(scratch.sh(script), "16×1\n8×1\n");
}

#[test]
#[ignore = "needs FUSE"]
fn a_hundred_thousand_files_are_split_into_pages_that_have_each_once() {
    let scratch = Scratch::new();
    scratch.sh("cd src; seq 100000 | xargs touch");
    let _mount = scratch.mount("--gallery --ttl 1000");
    let script = "cat mnt/index.html mnt/index.page-{2..334}.html | grep -o '<bdi>[0-9]*</bdi></a>' | tr -dc '0-9\\n' | sort -n | cmp - <(seq 100000)
        grep -c '<li>' mnt/index.page-200.html; ls mnt | grep -c html
        for name in index.page-{0,1,02,335}.html; do test ! -e mnt/$name; done";
    assert_eq!(scratch.sh(script), "300\n334\n");
}

#[test]
#[ignore = "needs FUSE"]
fn a_file_dated_in_the_future_does_not_hold_the_time_of_its_page_still() {
    let scratch = Scratch::new();
    scratch.sh("touch -d 2100-01-01 src/future");
    let _mount = scratch.mount("--gallery --ttl 0");
    scratch.sh("test mnt/index.html -ot src/future");
}

#[test]
#[ignore = "needs FUSE"]
fn a_pictures_page_has_its_header_its_other_images_and_its_downloads() {
    let scratch = Scratch::new();
    scratch.put(
        "d/two.h",
        xbm("first", 8, 1, &[0]) + &xbm("second", 16, 1, &[0, 0]),
    );
    scratch.put("d/index.originals", "taken");
    let _mount = scratch.mount("-o gallery,title=Icons");
    let page = scratch.text("mnt/d/two.h/index.html");
    for part in [
        r#"<a href="../../index.html"><bdi>Icons</bdi>"#,
        r#"alt="two.h" width="128" height="16""#,
        "<dt>name</dt><dd>first</dd>",
        r#"href="two.h.bmp" download="two.h.bmp""#,
        r#"href="../index.originals~/two.h" download="two.h""#,
        r#"href="image-2/index.html""#,
    ] {
        assert_has(&page, part);
    }
    assert_has(
        scratch.text("mnt/d/two.h/image-2/index.html"),
        "<dd>second</dd>",
    );
    scratch.sh("cmp src/d/two.h mnt/d/index.originals~/two.h");
}

#[test]
#[ignore = "needs FUSE"]
fn a_folder_has_its_picture_under_the_names_that_file_managers_look_for() {
    let scratch = Scratch::new();
    scratch.put("a.bmp", striped_rle(1024, 512));
    scratch.put("bad.bmp", Bmp::new(9, 9, 8, []).bytes());
    let _mount = scratch.mount("--views xbm");
    assert_eq!(
        scratch.text("mnt/a.bmp/.directory"),
        "[Desktop Entry]\nIcon=./.folder.png\n"
    );
    assert_eq!(
        decode(&scratch.read("mnt/a.bmp/.folder.png")).dimensions(),
        (256, 128)
    );
    assert_eq!(scratch.list("mnt/a.bmp"), "a.xbm header.txt original");
    assert!(!scratch.path("mnt/bad.bmp/.directory").exists());
}

#[test]
#[ignore = "needs FUSE"]
fn a_pictures_page_leads_to_the_next_and_the_previous_image_in_its_directory() {
    let scratch = Scratch::new();
    let dot = xbm("a", 8, 1, &[5]);
    for name in ["a", "c/elsewhere", "z"] {
        scratch.put(name, &dot);
    }
    scratch.put("b.h", dot.repeat(2));
    scratch.sh("cd src; ln -s a link; seq -f text%g 500 | xargs touch");
    for (options, folders) in [("", ""), ("--pictures-only --flat png", "index.files/")] {
        let _mount = scratch.mount(&format!("--gallery {options}"));
        let way = |start: &str, rel| {
            let start = format!("{folders}{start}/index.html");
            follow(&scratch.path("mnt"), &start, rel).replace("index.files/", "")
        };
        assert_eq!(way("a", "next"), "a b.h b.h/image-2 z");
        assert_eq!(way("z", "prev"), "z b.h/image-2 b.h a");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_pictures_page_steps_over_a_neighbour_that_hangs_or_fails() {
    let scratch = Scratch::new();
    for name in ["a", "broken", "stuck", "z"] {
        scratch.put(name, xbm("a", 8, 1, &[5]));
    }
    let faulty = Faulty::under_source(&scratch);
    faulty.set("hang open /stuck\nfail open /broken 5");
    let _mount = scratch.mount("--gallery --ttl 0");
    let _faulty = faulty;
    eventually("it leads on", || {
        let page = scratch.sh("timeout -s KILL 10 cat mnt/a/index.html");
        page.contains(r#"href="../z/index.html" rel="next""#)
    });
}

#[test]
#[ignore = "needs FUSE"]
fn an_image_is_captioned_by_its_own_name_where_it_has_one() {
    let scratch = Scratch::new();
    let arrays = xbm("arrow", 8, 1, &[0]) + &xbm("hand", 8, 1, &[1]);
    scratch.put("cursors.h", arrays);
    scratch.put("pair.bmp", Bmp::array(&vec![Bmp::new(1, 1, 1, [0; 4]); 2]));
    let _mount = scratch.mount("--gallery");
    let page = scratch.text("mnt/cursors.h/index.html");
    for part in [
        "arrow · image 1 of 2",
        "<bdi>arrow</bdi>",
        "<bdi>hand</bdi>",
    ] {
        assert_has(&page, part);
    }
    assert_has(
        scratch.text("mnt/cursors.h/image-2/index.html"),
        "<title>hand<",
    );
    assert_has(
        scratch.text("mnt/pair.bmp/index.html"),
        "<bdi>Image 2</bdi>",
    );
}

#[test]
#[ignore = "needs FUSE"]
fn a_page_says_so_if_it_may_have_missed_the_next_picture() {
    let scratch = Scratch::new();
    scratch.put("a", xbm("a", 8, 1, &[1]));
    scratch.put("b", xbm("b", 8, 1, &[1]));
    let faulty = Faulty::under_source(&scratch);
    faulty.set("fail open /b 5");
    let _mount = scratch.mount("--gallery --ttl 0");
    assert_has(scratch.text("mnt/a/index.html"), "could not be read yet");
    faulty.set("");
    eventually("the next picture is found", || {
        let page = scratch.text("mnt/a/index.html");
        page.contains(r#"rel="next""#) && !page.contains("could not be read yet")
    });
}
