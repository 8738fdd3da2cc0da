//! The gallery in Chromium, from `file://` and through nginx.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde_json::json;

use super::servers::nginx;
use crate::support::browser::Browser;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::specimens::samples_dir;

/// Each name, and how a page should show it.
const AWKWARD: [(&[u8], &str); 9] = [
    (b"<img src=x onerror=alert(1)>", "<img src=x onerror=alert(1)>"),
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
    const names = [...document.querySelectorAll('main bdi')].map(name => name.textContent);
    const overflows = document.documentElement.scrollWidth > innerWidth;
    return { faults: [broken, dead, document.scripts.length, overflows], pages, names, images: document.images.length };";

fn archive() -> Scratch {
    let (scratch, dot) = (Scratch::new(), xbm("a", 8, 1, &[5]));
    for (name, _) in AWKWARD {
        scratch.put(Path::new("pictures").join(OsStr::from_bytes(name)), &dot);
        scratch.put(Path::new("texts").join(OsStr::from_bytes(name)), "text");
    }
    scratch
        .put(Path::new(OsStr::from_bytes(&AWKWARD.map(|(name, _)| name).concat())).join("a"), &dot);
    scratch.put("n".repeat(255), &dot);
    scratch.put("large.bmp", striped_rle(900, 700));
    scratch.put("damaged.bmp", Bmp::new(9, 9, 8, []).bytes());
    scratch.put("several.h", dot.repeat(7));
    (0..301).for_each(|number| {
        scratch.put(format!("many/{number}"), if number % 50 == 0 { &dot } else { "" })
    });
    scratch.sh("cd src; ln -s large.bmp link; ln -s ../link pictures/chain; ln -s texts/ also; ln -s ../texts pictures/up; touch index.files; ln -s nowhere dangling");
    scratch
}

#[test]
#[ignore = "needs FUSE, root, nginx, curl, Chromium and ChromeDriver"]
fn every_image_loads_and_every_link_is_alive_on_a_phone_in_both_layouts() {
    let scratch = archive();
    let _mounts = [("folders", ""), ("flat", "--flat xbm --views bmp")].map(|(point, options)| {
        scratch.mount_at("src", point, &format!("--gallery -o allow_other {options}"))
    });
    let ((_nginx, port), browser) = (nginx(&scratch), Browser::start());
    browser.resize(360, 700);
    let servers =
        [format!("file://{}", scratch.path("").display()), format!("http://127.0.0.1:{port}/")];
    for top in servers
        .iter()
        .flat_map(|server| ["folders", "flat"].map(|point| format!("{server}{point}/")))
    {
        let mut pending = vec![format!("{top}index.html")];
        let (mut seen, mut names, mut images) =
            (BTreeSet::from_iter(pending.clone()), Vec::new(), 0);
        while let Some(page) = pending.pop() {
            browser.visit(&page);
            let found = browser.evaluate(&format!("const top_url = {}; {INSPECT}", json!(top)));
            assert_eq!(found["faults"], json!([[], [], 0, false]), "{page}");
            let strings = |key: &str| {
                Vec::from_iter(
                    found[key]
                        .as_array()
                        .unwrap()
                        .iter()
                        .map(|text| text.as_str().unwrap().to_owned()),
                )
            };
            pending.extend(strings("pages").into_iter().filter(|page| seen.insert(page.clone())));
            names.extend(strings("names"));
            images += found["images"].as_u64().unwrap();
        }
        // The pictures and the texts. A symlink to a directory leads to that directory's own page.
        for (_, shown) in AWKWARD {
            assert_eq!(names.iter().filter(|name| *name == shown).count(), 2, "{shown} in {top}");
        }
        assert_eq!((seen.len(), images), (7, 32), "{top}");
    }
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
            names.iter().chain(&["link.xbm"]).map(|name| format!("<img src={name}>")),
        ),
    );
    let _mount = scratch.mount("-o allow_other,formats=legacy,flat=png,flat-names=same");
    let ((_nginx, port), browser) = (nginx(&scratch), Browser::start());
    for server in
        [format!("file://{}", scratch.path("").display()), format!("http://127.0.0.1:{port}/")]
    {
        browser.visit(&format!("{server}mnt/index.html"));
        assert_eq!(
            browser
                .evaluate("return [...document.images].filter(image => image.naturalWidth).length"),
            9
        );
    }
}
