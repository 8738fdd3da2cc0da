//! The list that the search of a mount looks through, as a file.

use serde_json::{Value, json};

use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::eventually;

fn dot() -> String {
    xbm("a", 8, 1, &[5])
}

struct List {
    is_final: bool,
    /// Each row, with its directory's base before it.
    rows: Vec<(String, Value)>,
    gaps: Value,
}

impl List {
    fn read(scratch: &Scratch, path: &str) -> Self {
        let script = scratch.sh(&format!("timeout -s KILL 10 cat {path}"));
        let mut values = script.lines().map(|line| {
            let (_, value) = line.split_once(" = ").unwrap();
            serde_json::from_str::<Value>(value).unwrap()
        });
        let sections: Vec<(String, String, Vec<Value>)> =
            serde_json::from_value(values.next().unwrap()).unwrap();
        let rows = sections
            .into_iter()
            .flat_map(|(_, base, rows)| rows.into_iter().map(move |row| (base.clone(), row)));
        Self {
            is_final: script.starts_with("const DIRECTORIES = "),
            rows: rows.collect(),
            gaps: values.next().unwrap_or_default(),
        }
    }

    fn finished(scratch: &Scratch, path: &str) -> Self {
        let mut list = None;
        eventually("the list is finished", || {
            list.insert(Self::read(scratch, path)).is_final
        });
        list.unwrap()
    }

    fn paths(&self) -> String {
        let path = |(base, row): &(String, Value)| format!("{base}{}", row[0].as_str().unwrap());
        Vec::from_iter(self.rows.iter().map(path)).join(" ")
    }
}

const LIST: &str = "mnt/index.search.js";

#[test]
#[ignore = "needs FUSE"]
fn a_mount_has_the_list_of_a_site_unlisted_with_its_exact_size_and_decodes_nothing_for_it() {
    let scratch = Scratch::with_samples();
    for number in 0..300 {
        scratch.put(format!("many/{number}"), dot());
    }
    scratch.put("deep/er/program.exe", pe(&resources()));
    scratch.put("deep/er/text", "text");
    scratch.put("deep/frames.h", dot().repeat(600));
    scratch.sh("bitmapfs convert src site --gallery --formats any");
    let mut published = List::read(&scratch, "site/index.search.js").rows;
    for (_, row) in &mut published {
        // Only a site has hashes.
        row[6] = Value::Null;
    }
    let mount = scratch.mount("--gallery --formats any --ttl 100");
    let _other = scratch.mount_at(
        "src",
        "other",
        "--gallery --formats any --pictures-only --ttl 100",
    );
    assert_eq!(List::finished(&scratch, LIST).rows, published);
    List::finished(&scratch, "other/index.search.js");
    scratch.sh("cmp {mnt,other}/index.search.js
        for name in mnt/index.search.{html,js}; do test $(stat -c %s $name) = $(cat $name | wc -c); done
        test ! -e mnt/deep/index.search.js; test ! -e mnt/deep/index.search.html");
    assert!(!scratch.list("mnt").contains("search"));
    assert_eq!(mount.stat("decodes"), 0);
    assert_has(
        scratch.text("mnt/deep/frames.h/index.html"),
        r#"action="../../index.search.html""#,
    );
}

#[test]
#[ignore = "needs FUSE"]
fn the_links_of_the_list_lead_to_files_in_every_layout_and_its_names_give_way_to_the_sources() {
    let scratch = Scratch::new();
    scratch.put("d/large.bmp", striped_rle(900, 700));
    scratch.put("d/index.files", "taken");
    scratch.put("index.search.html", "mine");
    scratch.sh("mkdir src/e; ln -s ../d/large.bmp src/e/link; ln -s ../d src/e/directory");
    let _mount = scratch.mount("");
    assert!(!scratch.path(LIST).exists());
    for top in ["mnt/@gallery", "mnt/@gallery,flat=xbm,pictures-only"] {
        let list = List::finished(&scratch, &format!("{top}/index.search.js"));
        assert_eq!(list.paths(), "d/large.bmp e/link");
        for (base, row) in &list.rows {
            for link in [&row[2], &row[7]] {
                let path = format!("{top}/{base}{}", link.as_str().unwrap());
                assert!(scratch.path(&path).is_file(), "{path}");
            }
        }
        assert_eq!(scratch.text(format!("{top}/index.search.html")), "mine");
        assert_has(
            scratch.text(format!("{top}/index.search~.html")),
            "index.search.js",
        );
        assert_has(
            scratch.text(format!("{top}/d/index.html")),
            "../index.search~.html",
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn the_list_follows_the_source_and_an_open_one_stays_whole() {
    let scratch = Scratch::new();
    scratch.put("d/old", dot());
    scratch.put("e/rewritten", "text");
    let _mount = scratch.mount("--gallery");
    assert_eq!(List::finished(&scratch, LIST).paths(), "d/old");
    let open = std::fs::File::open(scratch.path(LIST)).unwrap();
    scratch.put("e/rewritten", dot());
    scratch.sh("mkdir src/f; mv src/d/old src/f/new");
    eventually("it has the changes", || {
        List::finished(&scratch, LIST).paths() == "e/rewritten f/new"
    });
    assert_has(std::io::read_to_string(open).unwrap(), r#""old""#);
}

#[test]
#[ignore = "needs FUSE"]
fn what_hangs_or_fails_holds_up_no_other_picture_and_is_named_until_it_answers() {
    let scratch = Scratch::new();
    let names = "a/ok a/stuck a/sub/ok b-hung/ok c-closed/ok d/broken d/ok z/ok";
    for name in names.split(' ') {
        scratch.put(name, dot());
    }
    let faulty = Faulty::under_source(&scratch);
    faulty.set("hang opendir,readdir /b-hung\nhang open /stuck\nfail readdir /c-closed 13\nfail open /broken 5");
    let _mount = scratch.mount("--gallery");
    let faulty = faulty;
    let mut first = List::read(&scratch, LIST);
    eventually("the quick part is there", || {
        first = List::read(&scratch, LIST);
        first.rows.len() >= 3
    });
    assert_eq!(
        (first.is_final, &*first.paths()),
        (false, "a/sub/ok d/ok z/ok")
    );
    scratch.sh("timeout -s KILL 10 cat mnt/z/index.html mnt/index.search.html");

    let last = List::finished(&scratch, LIST);
    assert_eq!(last.paths(), "a/ok a/sub/ok d/ok z/ok");
    assert_eq!(
        last.gaps["first"],
        json!(["a/", "b-hung/", "c-closed/", "d/"])
    );
    assert_eq!(faulty.hung(), 2);
    faulty.set("");
    eventually("all is listed", || {
        let list = List::read(&scratch, LIST);
        list.paths() == names && list.is_final && list.gaps.is_null()
    });
}

#[test]
#[ignore = "needs FUSE"]
fn a_great_many_directories_that_hang_take_few_threads_and_leave_the_rest_searchable() {
    let scratch = Scratch::new();
    scratch.put("ok/a", dot());
    scratch.sh("mkdir src/dead; seq -f src/dead/hung%g 1500 | xargs mkdir");
    let faulty = Faulty::under_source(&scratch);
    let _mount = scratch.mount("--gallery");
    let faulty = faulty;
    faulty.set("hang lookup,getattr /hung");
    let list = List::finished(&scratch, LIST);
    assert_eq!(
        (&*list.paths(), &list.gaps["count"]),
        ("ok/a", &json!(1500))
    );
    assert!(faulty.hung() < 400, "{}", faulty.hung());
}
