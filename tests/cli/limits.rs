//! Files that describe far more than they hold, and honest ones that come nearest to them.

use crate::support::costly::{Costly, costly_files, costly_texts, plain_png, shared_icon};
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::assert_has;

/// 256 MiB of address space, and no temporary file of over 512 MiB.
const CAPS: &str = "export MALLOC_ARENA_MAX=1; ulimit -v 262144 -f 524288;";

/// All that a command says, which must end by itself and not by a signal.
#[track_caller]
fn capped(scratch: &Scratch, arguments: &str) -> String {
    scratch.sh(&format!(
        "{CAPS} bitmapfs {arguments} --formats any --jobs 1 2>&1 || test $? = 1"
    ))
}

#[test]
fn check_says_in_little_memory_why_each_costly_file_is_refused() {
    let scratch = Scratch::new();
    for Costly {
        name,
        bytes,
        verdict,
    } in costly_files()
    {
        assert!(bytes.len() <= 4 << 20, "{name}");
        scratch.put(name, bytes);
        let said = capped(&scratch, &format!("check src/{name}"));
        let last = said.lines().rev().nth(1).unwrap_or_default();
        assert!(last.contains(verdict), "{name}: {last}");
    }
}

#[test]
fn salvaging_lifts_no_limit_and_allocates_nothing_for_what_is_missing() {
    let scratch = Scratch::new();
    costly_files()
        .into_iter()
        .for_each(|file| scratch.put(file.name, file.bytes));
    let hash = |name| capped(&scratch, &format!("info --csv --hash --salvage src/{name}"));
    assert_has(hash("long-lines.pcx"), ",pcx,1,65535,32,");
    assert_has(hash("narrow.bmp"), "by over the limit of 67108864 pixels");
    assert_has(hash("turned.tif"), "over the limit of 512 MiB");
}

#[test]
fn costly_texts_are_no_pictures() {
    let scratch = Scratch::new();
    costly_texts()
        .into_iter()
        .for_each(|(name, bytes)| scratch.put(name, bytes));
    assert_has(capped(&scratch, "check src"), "0 checked, 0 bad");
}

#[test]
fn the_hash_stops_where_a_file_no_longer_holds_its_pixels() {
    let scratch = Scratch::new();
    let png = plain_png([8192, 8192], &[]);
    scratch.put("a.ico", padded(shared_icon(&png), 4 << 20));
    let said = capped(&scratch, "info --csv --hash src");
    assert_has(
        &said,
        "by over the limit of 67108864 pixels (--max-pixels raises it)",
    );
    assert_has(&said, "1 listed, 4095 unreadable");
}

#[test]
fn max_pixels_raises_what_check_decodes_of_a_file() {
    let scratch = Scratch::new();
    let blank = Bmp::new(32_768, 16_384, 4, [0, 1]).compressed(2);
    scratch.put("a.bmp", Bmp::array(&vec![blank; 3]));
    assert_has(capped(&scratch, "check src"), "1 checked, 1 bad");
    assert_has(
        capped(&scratch, "check src --max-pixels 2000000000"),
        "1 checked, 0 bad",
    );
}

/// In Group 4, a white row under another takes one bit.
fn blank_page(size @ [_, height]: [u32; 2]) -> Tiff {
    Tiff::grey(size, 1, &vec![0xff; height as usize / 8])
        .with(259, &[4])
        .with(262, &[0])
}

#[test]
fn blank_pages_are_held_by_their_few_bytes() {
    let scratch = Scratch::new();
    scratch.put(
        "fax.tif",
        Tiff::pages(&vec![blank_page([1728, 2296]); 1000]),
    );
    scratch.put("plan.tif", blank_page([32_768, 32_768]).bytes());
    let page = pcx(
        [1728, 2200],
        1,
        1,
        216,
        &[],
        &hex("ffff ffff ffff dbff").repeat(2200),
    );
    let offsets = Vec::from_iter((0..400).map(|number| (4096 + number * page.len()) as u32));
    let list = padded([le(&[0x3ade_68b1]), le(&offsets)].concat(), 4096);
    scratch.put("fax.dcx", [list, page.repeat(400)].concat());
    let row = [hex("7f07").repeat(16_383 / 127), vec![0]].concat();
    let offsets = (0..4096).map(|number| (512 + 8 * 4096 + number * row.len()) as u32);
    let tables = padded(be(&Vec::from_iter(offsets)), 8 * 4096);
    scratch.put(
        "plain.sgi",
        sgi([16_383, 4096, 1], 1, &[tables, row.repeat(4096)].concat()),
    );
    scratch.put("plain.png", plain_png([8192, 8192], &[]));
    assert_has(capped(&scratch, "check src"), "5 checked, 0 bad");
}

#[test]
fn blank_pages_are_hashed_past_what_a_file_may_leave_out() {
    let scratch = Scratch::new();
    scratch.put("fax.tif", Tiff::pages(&vec![blank_page([1728, 2296]); 20]));
    assert_has(
        capped(&scratch, "info --csv --hash src"),
        "20 listed, 0 unreadable",
    );
}

#[test]
fn blank_pages_for_a_print_shop_are_held_by_their_few_bytes_too() {
    let scratch = Scratch::new();
    let page = Tiff::cmyk([2480, 3508], &zlib(&vec![0; 4 * 2480 * 3508]));
    scratch.put("book.tif", Tiff::pages(&vec![page.with(259, &[8]); 10]));
    assert_has(capped(&scratch, "check src"), "1 checked, 0 bad");
}
