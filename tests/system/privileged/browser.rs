//! The gallery in Chromium, from `file://` and through nginx.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde_json::json;

use super::servers::nginx;
use crate::support::browser::Browser;
use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::eventually;
use crate::support::specimens::samples_dir;

/// Each name, and how a page should show it.
const AWKWARD: [(&[u8], &str); 9] = [
    (
        b"<img src=x onerror=alert(1)>",
        "<img src=x onerror=alert(1)>",
    ),
    (b"\"'><script>&amp;", "\"'><script>&amp;"),
    (b"javascript:alert(1)", "javascript:alert(1)"),
    (b"a?b=c#d %41+;", "a?b=c#d %41+;"),
    (b"back\\slash\n\t", r"back\\slash\n\t"),
    (b"\xff\xfe caf\xe9", r"\xff\xfe caf\xe9"),
    ("猫 é".as_bytes(), "猫 é"),
    (b" ...", " ..."),
    (b"{{ title }}", "{{ title }}"),
];

/// Scrolls each picture into view, as a reader would, and follows each link.
const INSPECT: &str = "
    const broken = [], dead = [], pages = [];
    for (const image of document.images) {
        if (!image.complete) image.scrollIntoView();
        await image.decode().catch(() => broken.push(image.src));
    }
    const isAlive = url => new Promise(answer => {
        const request = new XMLHttpRequest();
        request.open('GET', url);
        request.onload = () => answer([0, 200].includes(request.status));
        request.onerror = () => answer(false);
        request.send();
    });
    for (const url of new Set([...document.links].map(link => link.href))) {
        if (!url.startsWith(top_url) || !await isAlive(url)) dead.push(url);
        else if (url.endsWith('.html')) pages.push(url);
    }
    const names = [...document.querySelectorAll('.tiles bdi, section bdi')].map(name => name.textContent);
    const overflows = document.documentElement.scrollWidth > innerWidth;
    return { faults: [broken, dead, document.scripts.length, overflows], pages, names };";

fn archive() -> Scratch {
    let scratch = Scratch::new();
    let dot = xbm("a", 8, 1, &[5]);
    for (name, _) in AWKWARD {
        scratch.put(Path::new("pictures").join(OsStr::from_bytes(name)), &dot);
        scratch.put(Path::new("texts").join(OsStr::from_bytes(name)), "text");
    }
    scratch.put(
        Path::new(OsStr::from_bytes(&AWKWARD.map(|(name, _)| name).concat())).join("a"),
        &dot,
    );
    scratch.put("n".repeat(255), &dot);
    scratch.put("large.bmp", striped_rle(900, 700));
    scratch.put("font.bmp", striped_rle(2000, 16));
    scratch.put("damaged.bmp", Bmp::new(9, 9, 8, []).bytes());
    scratch.put("several.h", dot.repeat(7));
    (0..301).for_each(|number| {
        scratch.put(
            format!("many/{number}"),
            if number % 50 == 0 { &dot } else { "" },
        )
    });
    scratch.sh("cd src; ln -s large.bmp link; ln -s ../link pictures/chain; ln -s texts/ also; ln -s ../texts pictures/up; touch index.files; ln -s nowhere dangling");
    scratch
}

#[test]
#[ignore = "needs FUSE, root, nginx, curl, Chromium and ChromeDriver"]
fn every_image_loads_and_every_link_is_alive_on_a_phone_in_both_layouts_and_in_a_site() {
    let scratch = archive();
    let _mounts = [
        ("folders", ""),
        ("flat", "--flat xbm --views bmp --pictures-only"),
    ]
    .map(|(point, options)| {
        scratch.mount_at("src", point, &format!("--gallery -o allow_other {options}"))
    });
    scratch.sh_fails(1, "bitmapfs convert src site --gallery");
    let (_nginx, port) = nginx(&scratch);
    let browser = Browser::start();
    browser.resize(360, 700);
    let (files, web) = (
        format!("file://{}", scratch.path("").display()),
        format!("http://127.0.0.1:{port}/"),
    );
    for (top, with_texts) in [
        (format!("{files}folders/"), true),
        (format!("{web}flat/"), false),
        (format!("{files}site/"), false),
        (format!("{web}site/"), false),
    ] {
        let mut pending = vec![format!("{top}index.html")];
        let mut seen = BTreeSet::from_iter(pending.clone());
        let mut names = Vec::new();
        while let Some(page) = pending.pop() {
            browser.visit(&page);
            let found = browser.evaluate(&format!("const top_url = {}; {INSPECT}", json!(top)));
            assert_eq!(found["faults"], json!([[], [], 0, false]), "{page}");
            let strings =
                |key: &str| serde_json::from_value::<Vec<String>>(found[key].clone()).unwrap();
            pending.extend(
                strings("pages")
                    .into_iter()
                    .filter(|page| seen.insert(page.clone())),
            );
            names.extend(strings("names"));
        }
        // A symlink to a directory leads to that directory's own page.
        for (_, shown) in AWKWARD {
            assert_eq!(
                names.iter().filter(|name| *name == shown).count(),
                1 + usize::from(with_texts),
                "{shown} in {top}"
            );
        }
        // A page for each of 28 images, and for each directory.
        assert!(seen.len() >= 32, "{top}: {seen:?}");
    }
}

#[test]
#[ignore = "needs Chromium, ChromeDriver and curl"]
fn a_window_has_sixty_icons_and_a_click_leads_to_a_sharp_enlargement() {
    let scratch = Scratch::new();
    let browser = Browser::start();
    (0..200)
        .for_each(|number| scratch.put(format!("icon-{number}.xbm"), xbm("a", 32, 32, &[5; 128])));
    scratch.sh("bitmapfs convert src site --gallery");
    browser.resize(1280, 900);
    browser.visit(&format!(
        "file://{}",
        scratch.path("site/index.html").display()
    ));
    let count = "return [...document.querySelectorAll('.tiles bdi')].filter(name => name.getBoundingClientRect().bottom <= innerHeight).length";
    assert!(browser.evaluate(count).as_u64().unwrap() >= 60);
    browser.visit(
        browser
            .evaluate("return document.images[0].closest('a').href")
            .as_str()
            .unwrap(),
    );
    let look = "const [image] = document.images; await image.decode(); return [image.width, image.height, getComputedStyle(image).imageRendering]";
    assert_eq!(browser.evaluate(look), json!([448, 448, "pixelated"]));
    browser.resize(360, 700);
    assert_eq!(browser.evaluate(look), json!([320, 320, "pixelated"]));
}

#[test]
#[ignore = "needs Chromium, ChromeDriver and curl"]
fn the_search_finds_by_name_format_and_size_and_folds_duplicates() {
    let scratch = archive();
    let browser = Browser::start();
    scratch.sh_fails(1, "bitmapfs convert src site --gallery");
    let search = |query: &str| {
        browser.visit(&format!(
            "file://{}?{query}",
            scratch.path("site/index.search.html").display()
        ));
        browser.evaluate(
            "return [...document.querySelectorAll('#results bdi')].map(name => name.textContent)",
        )
    };
    assert_eq!(search("q=LARGE"), json!(["large.bmp"]));
    assert_eq!(
        search("format=bmp"),
        json!(["damaged.bmp", "font.bmp", "large.bmp"])
    );
    assert_eq!(search("q=bmp+900x700"), json!(["large.bmp"]));
    assert_eq!(search("size=>256"), json!(["font.bmp", "large.bmp"]));
    assert_eq!(search("q=onerror+pictures/"), json!([AWKWARD[0].1]));
    assert_eq!(search("q=8x1").as_array().unwrap().len(), 25);
    assert_eq!(search("q=8x1&fold=on").as_array().unwrap().len(), 1);
    let typed = "const { q, fold } = document.forms.query; fold.click(); q.value = 'several';
        q.dispatchEvent(new Event('input', { bubbles: true })); return document.querySelectorAll('#results li').length";
    assert_eq!(browser.evaluate(typed), 7);
    search("");
    let found = browser.evaluate(&format!("const top_url = 'file:'; {INSPECT}"));
    assert_eq!(found["faults"], json!([[], [], 2, false]));
}

#[test]
#[ignore = "needs FUSE, root, nginx, curl, Chromium and ChromeDriver"]
fn with_the_same_names_every_picture_of_an_old_site_shows() {
    let scratch = Scratch::new();
    let names = [
        "compass.xbm",
        "balloon.xpm",
        "sunset.bmp",
        "gem.ico",
        "dunes.ras",
        "bubbles.png",
        "nebula.jpg",
        "arrow",
    ];
    names
        .iter()
        .for_each(|name| scratch.put(name, std::fs::read(samples_dir().join(name)).unwrap()));
    scratch.sh("ln -s compass.xbm src/link.xbm");
    scratch.put(
        "index.html",
        String::from_iter(
            names
                .iter()
                .chain(&["link.xbm"])
                .map(|name| format!("<img src={name}>")),
        ),
    );
    let _mount = scratch.mount("-o allow_other,formats=legacy,flat=png,flat-names=same");
    let (_nginx, port) = nginx(&scratch);
    let browser = Browser::start();
    for server in [
        format!("file://{}", scratch.path("").display()),
        format!("http://127.0.0.1:{port}/"),
    ] {
        browser.visit(&format!("{server}mnt/index.html"));
        assert_eq!(
            browser
                .evaluate("return [...document.images].filter(image => image.naturalWidth).length"),
            9
        );
    }
}

fn url(scratch: &Scratch, page: &str) -> String {
    format!("file://{}", scratch.path(page).display())
}

/// Waits until the search has the whole list, and gives the captions of its results.
fn results(browser: &Browser) -> serde_json::Value {
    let status = "return document.querySelector('[role=status]').textContent";
    eventually("the search has its list", || {
        browser
            .evaluate(status)
            .as_str()
            .unwrap()
            .ends_with(" images")
    });
    browser.evaluate(
        "return [...document.querySelectorAll('#results bdi')].map(name => name.textContent)",
    )
}

#[test]
#[ignore = "needs FUSE, Chromium, ChromeDriver and curl"]
fn the_search_of_a_mount_or_a_site_finds_an_array_or_a_resource_by_its_own_name() {
    let scratch = Scratch::new();
    scratch.put(
        "x/cursors.h",
        xbm("arrow", 8, 1, &[0]) + &xbm("pointing_hand", 8, 1, &[1]),
    );
    scratch.put("x/single.h", xbm("hand_drawn", 8, 1, &[0]));
    let mut program = resources();
    program[0].1 = 31337;
    scratch.put("win/program.exe", pe(&program));
    let _mount = scratch.mount("--gallery --formats any");
    scratch.sh("bitmapfs convert src site --gallery --formats any");
    let browser = Browser::start();
    for top in ["mnt", "site"] {
        browser.visit(&url(&scratch, &format!("{top}/index.search.html?q=31337")));
        assert_eq!(results(&browser), json!(["31337"]));
        browser.visit(&url(&scratch, &format!("{top}/index.search.html?q=HAND")));
        assert_eq!(results(&browser), json!(["single.h", "pointing_hand"]));
        let found = browser.evaluate(&format!("const top_url = 'file:'; {INSPECT}"));
        assert_eq!(
            found["faults"].as_array().unwrap()[..2],
            [json!([]), json!([])]
        );
        let page = url(&scratch, &format!("{top}/x/cursors.h/image-2/index.html"));
        assert!(found["pages"].as_array().unwrap().contains(&json!(page)));
    }
}

#[test]
#[ignore = "needs FUSE, Chromium, ChromeDriver and curl"]
fn the_search_of_a_mount_shows_what_it_has_and_takes_up_the_rest_by_itself() {
    let scratch = Scratch::new();
    for name in ["quick/a", "slow/b", "broken/c"] {
        scratch.put(name, xbm("a", 8, 1, &[5]));
    }
    let faulty = Faulty::under_source(&scratch);
    faulty.set("hang readdir /slow\nfail readdir /broken 5");
    let browser = Browser::start();
    let _mount = scratch.mount("--gallery --ttl 1000");
    let faulty = faulty;
    browser.visit(&url(&scratch, "mnt/index.search.html"));
    let text = || {
        browser
            .evaluate("return document.body.innerText")
            .to_string()
    };
    assert_has(text(), "images so far");
    faulty.set("fail readdir /broken 5");
    assert_eq!(results(&browser), json!(["a", "b"]));
    assert_has(text(), "could not be read whole: broken/.");
}

#[test]
#[ignore = "needs FUSE, Chromium, ChromeDriver and curl"]
fn a_picture_whose_pixels_are_not_square_has_its_true_proportions_everywhere() {
    let scratch = Scratch::new();
    // An Atari screen of 640x200, and two scans with half as many dots an inch one way.
    let scan = |size: [u32; 2], across, down| {
        let pixels = vec![0; (size[0] * size[1]) as usize];
        let scan = Tiff::grey(size, 8, &pixels);
        scan.with_fractions(282, &[[across, 1]])
            .with_fractions(283, &[[down, 1]])
            .bytes()
    };
    scratch.put("d/medium.pi2", padded(be16(&[1, 0x777]), 32_034));
    scratch.put("d/small.tif", scan([16, 20], 100, 200));
    scratch.put("d/strip.tif", scan([160, 50], 200, 100));
    let browser = Browser::start();
    // The ratios of all that is painted of each picture.
    let ratios = "return Promise.all([...document.images].map(async image => {
        image.loading = 'eager';
        await image.decode();
        const box = image.getBoundingClientRect();
        const fills = getComputedStyle(image).objectFit === 'fill';
        return (fills ? box.width / box.height : image.naturalWidth / image.naturalHeight).toFixed(1);
    }))";
    for options in ["", "--square-pixels", "--fit 100x100"] {
        let options = format!("--gallery --formats any {options}");
        let _mount = scratch.mount(&format!("{options} --pictures-only"));
        scratch.sh(&format!("bitmapfs convert src site {options} --update"));
        for (top, width) in [("mnt", 360), ("site", 1200)] {
            browser.resize(width, 900);
            for (page, count) in [
                ("index.html", 3),
                ("d/index.html", 3),
                ("d/medium.pi2/index.html", 1),
                ("d/small.tif/index.html", 1),
                ("index.search.html", 3),
            ] {
                browser.visit(&url(&scratch, &format!("{top}/{page}")));
                if page.contains("search") {
                    results(&browser);
                }
                let expected = json!(vec!["1.6"; count]);
                assert_eq!(browser.evaluate(ratios), expected, "{top}/{page} {options}");
            }
        }
    }
}

#[test]
#[ignore = "needs Chromium, ChromeDriver and curl"]
fn the_front_page_of_a_deep_tree_is_full_of_pictures_and_no_link_breaks_in_a_word() {
    let scratch = Scratch::new();
    let word = "internationalisation".repeat(4);
    for number in 0..30 {
        for name in ["a", "b", "c"] {
            let path = format!("usr/{word}/share{number}/{word}/{name}{number}.bmp");
            scratch.put(path, striped_rle(120 + number, 100));
        }
    }
    scratch.put(format!("{word}_{word}.xbm"), xbm("a", 8, 1, &[5]));
    scratch.sh("bitmapfs convert src site --gallery");
    let browser = Browser::start();
    let look = "const fold = document.querySelector('details');
        const pictures = [...document.images].filter(image => image.getBoundingClientRect().top < innerHeight).length;
        const wasOpen = fold.open;
        fold.open = true;
        const broken = [];
        const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
        while (texts.nextNode()) {
            if (!texts.currentNode.parentElement.closest('a')) continue;
            for (const word of texts.currentNode.data.matchAll(/[a-z]+/g)) {
                const range = new Range();
                range.setStart(texts.currentNode, word.index);
                range.setEnd(texts.currentNode, word.index + word[0].length);
                if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) broken.push(word[0]);
            }
        }
        return [pictures, wasOpen, broken, document.documentElement.scrollWidth > innerWidth]";
    for (width, least) in [(1280, 30), (360, 9)] {
        browser.resize(width, 900);
        browser.visit(&url(&scratch, "site/index.html"));
        let found = browser.evaluate(look);
        assert!(found[0].as_u64().unwrap() >= least, "{found}");
        assert_eq!(
            found.as_array().unwrap()[1..],
            [json!(false), json!([]), json!(false)]
        );
    }
}
