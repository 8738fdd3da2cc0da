//! What a directory of very many names costs, in work and in memory.

use std::fs::ReadDir;
use std::thread;

use crate::support::faulty::Faulty;
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::process::eventually;

#[test]
#[ignore = "needs FUSE"]
fn a_hundred_open_listings_share_their_names() {
    let scratch = Scratch::new();
    let dot = xbm("a", 8, 1, &[5]);
    for number in 0..20_000 {
        scratch.put(format!("{number:0100}"), &dot);
    }
    scratch.put("text", "It comes last, and is no picture.");
    for options in ["--pictures-only --gallery --ttl 1000", ""] {
        let mount = scratch.mount(options);
        // Listings differ for as long as the survey goes on.
        eventually("all files are read", || {
            options.is_empty() || !scratch.list("mnt").ends_with("text")
        });
        let open = || {
            let mut listing = scratch.path("mnt").read_dir().unwrap();
            listing.next().unwrap().unwrap();
            listing
        };
        // Half start together, and half one after another.
        let mut listings: Vec<ReadDir> = thread::scope(|scope| {
            let threads = Vec::from_iter((0..50).map(|_| scope.spawn(open)));
            threads
                .into_iter()
                .map(|thread| thread.join().unwrap())
                .collect()
        });
        listings.extend((0..50).map(|_| open()));
        // A copy for each would take 280 MiB.
        assert!(
            mount.peak_memory() < 100,
            "{options}: {}",
            mount.peak_memory()
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn a_listing_has_a_new_name_while_an_earlier_one_is_open() {
    for options in ["", "--pictures-only --ttl 0"] {
        let scratch = Scratch::new();
        scratch.put("a", xbm("a", 8, 1, &[5]));
        let _mount = scratch.mount(options);
        let mut earlier = scratch.path("mnt").read_dir().unwrap();
        earlier.next().unwrap().unwrap();
        scratch.sh("cp src/a src/new");
        assert_eq!(scratch.list("mnt"), "a new");
        assert!(earlier.next().is_none());
    }
}

#[test]
#[ignore = "needs FUSE"]
fn the_further_pages_of_a_directory_do_not_each_read_its_names_again_but_a_change_shows() {
    let scratch = Scratch::new();
    let dot = xbm("a", 8, 1, &[5]);
    for number in 1000..1700 {
        scratch.put(number.to_string(), &dot);
    }
    let faulty = Faulty::under_source(&scratch);
    for options in ["", "--pictures-only"] {
        let _mount = scratch.mount(&format!("--gallery --ttl 0 {options}"));
        // On a busy machine, a pause between two pages may end their run.
        eventually("the pages need no names", || {
            faulty.set("");
            scratch.path("mnt/index.html").metadata().unwrap();
            faulty.set("fail readdir / 5");
            ["mnt/index.page-2.html", "mnt/index.page-3.html"]
                .iter()
                .all(|page| scratch.path(page).exists())
        });
        faulty.set("");
        scratch.sh("cp backing/1000 backing/new");
        eventually("the last page has it", || {
            scratch.text("mnt/index.page-3.html").contains(">new<")
        });
        scratch.sh("rm backing/new");
    }
}

#[test]
#[ignore = "needs FUSE"]
fn each_page_is_listed_once_just_after_its_entries() {
    let scratch = Scratch::new();
    for number in 1000..1700 {
        scratch.put(number.to_string(), xbm("a", 8, 1, &[5]));
    }
    for (options, expected) in [
        (
            "--pictures-only",
            "301:index.html 602:index.page-2.html 703:index.page-3.html\n",
        ),
        (
            "--flat png --flat-names both",
            "601:index.html 1202:index.page-2.html 1403:index.page-3.html\n",
        ),
    ] {
        let _mount = scratch.mount(&format!("--gallery {options}"));
        eventually("the listing is exact", || {
            scratch.sh("ls -U mnt | grep -n html | xargs") == expected
        });
    }
}
