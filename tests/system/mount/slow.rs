//! `--pictures-only` over parts of the source that are slow or hang.
//!
//! The faults would hold up a listing for minutes, so the time limits here are far from both that
//! and the three seconds that it takes.

use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;
use crate::support::process::eventually;

const IN_TIME: &str = "timeout -s KILL 10";

fn dot() -> String {
    xbm("a", 8, 1, &[5])
}

fn put_many(scratch: &Scratch, prefix: &str, count: usize, content: &str) {
    for number in 0..count {
        scratch.put(format!("{prefix}{number}"), content);
    }
}

#[test]
#[ignore = "needs FUSE"]
fn slow_parts_are_shown_as_unknown_in_time_and_later_as_they_are() {
    let scratch = Scratch::new();
    scratch.put("quick/a", dot());
    scratch.put("quick-text/a", "text");
    put_many(&scratch, "slow-text/", 3000, "text");
    put_many(&scratch, "slow-pictures/", 3000, &dot());
    let faulty = Faulty::under_source(&scratch);
    faulty.set("delay open,read /slow- 1000");
    let _mount = scratch.mount("--pictures-only --gallery");
    let faulty = faulty;
    let listing = scratch.sh(&format!("{IN_TIME} ls -l mnt"));
    assert_has(&listing, " slow-text\n");
    assert_has(&listing, " slow-pictures\n");
    scratch.sh(&format!("seq 40 | xargs -P 40 -I N {IN_TIME} ls mnt"));
    let page = scratch.sh(&format!("{IN_TIME} cat mnt/index.html"));
    assert_has(&page, "<bdi>slow-text</bdi> <small>pictures not counted");
    assert_has(&page, "at least ");
    // Its own page has no folder, and no whole count either.
    let page = scratch.sh(&format!("{IN_TIME} cat mnt/slow-pictures/index.html"));
    assert!(page.contains("at least ") || page.contains("pictures not counted"));
    assert_has(
        scratch.text("mnt/slow-pictures/index.page-10.html"),
        "not read yet",
    );
    faulty.set("");
    eventually("all is known", || {
        scratch.list("mnt") == "index.html quick slow-pictures"
    });
    eventually("all is counted", || {
        scratch
            .text("mnt/index.html")
            .contains(">3,001 pictures in all")
    });
}

#[test]
#[ignore = "needs FUSE"]
fn a_slow_directory_itself_is_listed_in_time_with_every_name_that_it_may_have() {
    let scratch = Scratch::new();
    put_many(&scratch, "", 2000, &dot());
    let faulty = Faulty::under_source(&scratch);
    faulty.set("delay open,read / 1000");
    let _mount = scratch.mount("");
    let _faulty = faulty;
    for (options, names) in [
        ("", 1),
        (",flat=png", 2),
        (",flat=png,flat-names=both", 2),
        (",flat=png,flat-names=same", 1),
    ] {
        let script = format!("{IN_TIME} ls mnt/@pictures-only{options} | grep -c 1999");
        assert_eq!(scratch.sh(&script), format!("{names}\n"), "{options}");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn flat_names_become_exact_where_every_listing_is_too_slow_to_describe_them() {
    let scratch = Scratch::new();
    put_many(&scratch, "slow-", 300, &dot());
    let faulty = Faulty::under_source(&scratch);
    let _mount = scratch.mount("--pictures-only --flat png");
    let faulty = faulty;
    let is_exact = || {
        let listing = scratch.sh(&format!("{IN_TIME} ls mnt"));
        assert_eq!(
            listing
                .lines()
                .filter(|name| name.ends_with(".png"))
                .count(),
            300
        );
        listing.lines().count() == 300
    };
    eventually("all is known", is_exact);
    faulty.set("delay lookup /slow- 300");
    // This one has no time to describe them all, and has the rest looked at.
    is_exact();
    eventually("all names are known", is_exact);
}

#[test]
#[ignore = "needs FUSE"]
fn a_tree_that_is_too_slow_to_check_within_one_listing_is_exact_for_the_ttl() {
    let scratch = Scratch::new();
    scratch.put("a", dot());
    for number in 0..20 {
        scratch.put(format!("slow{number}/b/c/d/text"), "text");
    }
    let faulty = Faulty::under_source(&scratch);
    faulty.set("delay lookup /slow 150");
    let _mount = scratch.mount("--pictures-only --ttl 600");
    let _faulty = faulty;
    assert_has(scratch.sh(&format!("{IN_TIME} ls mnt")), "slow19\n");
    eventually("all is known", || scratch.list("mnt") == "a");
}

#[test]
#[ignore = "needs FUSE"]
fn a_picture_that_starts_to_hang_stays_listed_and_takes_few_threads() {
    for request in ["lookup", "open", "read"] {
        let scratch = Scratch::new();
        scratch.put("d/stuck", dot());
        scratch.put("d/text", "text");
        let faulty = Faulty::under_source(&scratch);
        let _mount = scratch.mount("--pictures-only --ttl 0");
        let faulty = faulty;
        assert_eq!(scratch.list("mnt"), "d");
        faulty.set(&format!("hang {request} /stuck"));
        for _ in 0..4 {
            let listings = scratch.sh(&format!("{IN_TIME} ls mnt/d; {IN_TIME} ls mnt"));
            assert!(
                listings.starts_with("stuck\n") && listings.ends_with("\nd\n"),
                "{listings}"
            );
        }
        assert!(faulty.hung() <= 2, "{request}: {}", faulty.hung());
    }
}

#[test]
#[ignore = "needs FUSE"]
fn the_lookups_after_a_slow_listing_find_the_headers_being_read_side_by_side() {
    let scratch = Scratch::new();
    put_many(&scratch, "slow-", 10, &dot());
    let faulty = Faulty::under_source(&scratch);
    faulty.set("delay open /slow- 2000");
    let _mount = scratch.mount("--pictures-only --flat png");
    let faulty = faulty;
    // One after another, they would take twenty seconds.
    scratch.sh(
        "timeout -s KILL 15 sh -ec 'ls mnt; for n in $(seq 0 9); do stat mnt/slow-$n.png; done'",
    );
    faulty.set("");
    eventually("all names are known", || {
        scratch.list("mnt").split(' ').count() == 10
    });
}

#[test]
#[ignore = "needs FUSE"]
fn a_great_many_directories_that_hang_hold_up_no_other() {
    let scratch = Scratch::new();
    scratch.put("ok/a", dot());
    scratch.put("ok/text", "text");
    scratch.sh("mkdir src/dead; seq -f src/dead/hung%g 1500 | xargs mkdir");
    let faulty = Faulty::under_source(&scratch);
    let _mount = scratch.mount("--pictures-only --flat png --ttl 0");
    let faulty = faulty;
    faulty.set("hang lookup,getattr /hung");
    for _ in 0..5 {
        assert_has(scratch.sh(&format!("{IN_TIME} ls mnt")), "dead\n");
    }
    assert!(faulty.hung() < 600, "{}", faulty.hung());
    eventually("it is listed exactly", || scratch.list("mnt/ok") == "a.png");
}
