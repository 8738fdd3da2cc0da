//! What listing and reading cost, with the worst files that the limits allow.

use crate::support::costly::{Costly, costly_files, costly_texts};
use crate::support::files::*;
use crate::support::mount::Scratch;
use crate::support::picture::*;

/// An icon whose 4,000 entries are all one image with a full palette.
fn crowded_icon() -> Vec<u8> {
    let image = with_mask(&Bmp::new(1, 1, 8, [0; 4]), &[0; 4]);
    let entry = [
        vec![1, 1, 0, 0, 0, 0, 0, 0],
        le(&[image.len() as u32, 6 + 16 * 4000]),
    ]
    .concat();
    [le16(&[0, 1, 4000]), entry.repeat(4000), image].concat()
}

fn png_with_a_profile_at_the_limit() -> Vec<u8> {
    let header = [&be(&[2 << 20])[..], &[0; 12], b"RGB ", &[0; 16], b"acsp"].concat();
    let profile = zlib(&[&header[..], &vec![0; (2 << 20) - header.len()]].concat());
    grey_png(
        [1, 1],
        &[png_chunk("iCCP", &[b"p\0\0", &profile[..]].concat())],
        &zlib(&[0, 0]),
    )
}

#[test]
#[ignore = "needs FUSE"]
fn listing_files_that_describe_a_great_deal_stays_within_the_budget() {
    let array = Bmp::array(&vec![Bmp::new(1, 1, 1, [0; 4]); 4000]);
    let frames = format!(
        "#define a_width 1\n#define a_height 1\nchar a_bits[][1] = {{{}}};",
        "0,".repeat(4000)
    );
    let files = [
        crowded_icon(),
        array,
        frames.into(),
        png_with_a_profile_at_the_limit(),
    ];
    for (file, count) in files.iter().zip([40, 40, 40, 200]) {
        let scratch = Scratch::new();
        (0..count).for_each(|number| scratch.put(number.to_string(), file));
        for options in ["--gallery", "--flat png"] {
            let mount = scratch.mount(&format!("--formats all {options}"));
            assert!(scratch.sh("ls -l mnt").lines().count() > count);
            assert!(
                mount.peak_memory() < 96,
                "{options}: {} MiB",
                mount.peak_memory()
            );
        }
    }
}

#[test]
#[ignore = "needs FUSE"]
fn every_image_of_a_crowded_file_can_be_reached_and_an_open_one_holds_only_itself() {
    let scratch = Scratch::new();
    (0..20).for_each(|number| scratch.put(number.to_string(), crowded_icon()));
    let mount = scratch.mount("--formats all");
    assert_eq!(scratch.sh("ls mnt/0 | grep -c image-"), "3999\n");
    let header =
        |number| std::fs::File::open(scratch.path(format!("mnt/{number}/image-4000/header.txt")));
    for file in Vec::from_iter((0..20).map(header)) {
        assert_has(
            std::io::read_to_string(file.unwrap()).unwrap(),
            "entry: 4000\n",
        );
    }
    assert!(mount.peak_memory() < 96, "{} MiB", mount.peak_memory());
}

#[test]
#[ignore = "needs FUSE"]
fn listing_reads_a_bounded_part_of_a_file_whose_headers_never_end() {
    let png_start = &grey_png([1, 1], &[], &[])[..33];
    let comments = [hex("ffd8"), hex("fffe0002").repeat(3 << 20)].concat();
    for (start, cause, most) in [
        (
            hex("ffd8 ffe0 0002"),
            "no marker in the 64 KiB before offset",
            1 << 20,
        ),
        (
            comments,
            "its headers go on past the limit of 4194304 bytes",
            5 << 20,
        ),
        (
            [png_start, &png_chunk("teXt", &[]).repeat(1 << 20)].concat(),
            "past the limit",
            5 << 20,
        ),
        (b"! XPM2\n!".to_vec(), "past the limit", 5 << 20),
    ] {
        let scratch = Scratch::new();
        scratch.put("a", start);
        scratch.sh("truncate -s 256M src/a");
        let mount = scratch.mount("--formats all");
        assert_has(scratch.sh("ls -l mnt; cat mnt/a/error.txt"), cause);
        assert!(mount.bytes_read() < most, "{cause}: {}", mount.bytes_read());
    }
}

#[test]
#[ignore = "needs FUSE"]
fn shortened_flat_names_are_found_without_a_search_each() {
    let scratch = Scratch::new();
    let name = |number| format!("{}{number:04}", "n".repeat(251));
    (0..1000).for_each(|number| scratch.put(name(number), xbm("a", 8, 1, &[0])));
    let source = crate::support::faulty::Faulty::under_source(&scratch);
    let _mount = scratch.mount("--flat png --ttl 0");
    let names = scratch.list("mnt");
    let exists = |name: &str| scratch.path("mnt").join(name).is_file();
    assert!(exists(names.split(' ').next().unwrap()));
    source.set(&format!("fail readdir / {}", libc::EIO));
    assert_eq!(names.split(' ').filter(|name| exists(name)).count(), 1000);
    source.set("");
    scratch.put(format!("../backing/{}", name(1000)), xbm("a", 8, 1, &[0]));
    assert_eq!(
        scratch
            .list("mnt")
            .split(' ')
            .filter(|name| exists(name))
            .count(),
        1001
    );
}

#[test]
#[ignore = "needs FUSE"]
fn costly_files_are_listed_and_read_in_little_memory() {
    let texts = costly_texts().into_iter();
    let files = costly_files()
        .into_iter()
        .map(|Costly { name, bytes, .. }| (name, bytes));
    for (name, bytes) in files.chain(texts) {
        let scratch = Scratch::new();
        scratch.put(name, bytes);
        let mount = scratch.mount("--formats any --salvage");
        scratch.sh(&format!(
            "ls -l mnt mnt/{name}; test ! -e mnt/*/image-2 || ls -l mnt/*/image-2"
        ));
        assert!(
            mount.peak_memory() < 64,
            "{name}: {} MiB",
            mount.peak_memory()
        );
        // Some views fail, and none may end the daemon.
        scratch.sh("head -qc 4096 mnt/*/*.bmp >/dev/null || ls mnt");
        assert!(
            mount.peak_memory() < 96,
            "{name}: {} MiB",
            mount.peak_memory()
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn images_past_the_first_say_so_if_describing_them_is_over_a_limit() {
    let scratch = Scratch::new();
    let file = costly_files()
        .into_iter()
        .find(|file| file.name == "shared-profile.dll");
    scratch.put("a.dll", file.unwrap().bytes);
    let _mount = scratch.mount("--formats any");
    assert_has(scratch.text("mnt/a.dll/header.txt"), "images: 4096\n");
    for image in [2, 4096] {
        assert_has(
            scratch.text(format!("mnt/a.dll/image-{image}/error.txt")),
            "the limit of 20 MiB",
        );
    }
}

#[test]
#[ignore = "needs FUSE"]
fn lookups_in_several_crowded_files_do_not_describe_their_images_again() {
    let scratch = Scratch::new();
    (0..6).for_each(|number| scratch.put(number.to_string(), crowded_icon()));
    let mount = scratch.mount("--formats all --ttl 0");
    let look_up = |image: usize| {
        for number in 0..6 {
            let header = scratch.text(format!("mnt/{number}/image-{image}/header.txt"));
            assert_has(header, &format!("entry: {image}\n"));
        }
    };
    look_up(3000);
    let before = mount.bytes_read();
    (3001..3021).for_each(look_up);
    // Describing a file reads its directory of 64 KB. The rest is the kernel's requests.
    let read = mount.bytes_read() - before;
    assert!(read < 120 * 16_000, "{read} bytes");
}

#[test]
#[ignore = "needs FUSE"]
fn going_through_all_images_of_a_file_describes_them_at_most_three_times() {
    let scratch = Scratch::new();
    // With the text between its images, describing the file reads 1 MB.
    let image = xbm("a", 8, 1, &[1]) + &" ".repeat(170);
    scratch.put("a", image.repeat(4096));
    let mount = scratch.mount("");
    assert_has(scratch.text("mnt/a/header.txt"), "images: 4096\n");
    let once = mount.bytes_read();
    for image in (2..=4096).step_by(256) {
        scratch.read(format!("mnt/a/image-{image}/header.txt"));
    }
    let read = mount.bytes_read();
    assert!(once > 900_000 && read < 4 * once, "{once} and {read} bytes");
}
