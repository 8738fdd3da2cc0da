//! Every reader against files that are cut short, mutated or made to cost much.

use std::panic::catch_unwind;

use bitmapfs::{Bitmap, Formats};

use crate::support::costly::{Costly, costly_files, costly_texts};
use crate::support::exercise::exercise;
use crate::support::files::*;
use crate::support::picture::*;
use crate::support::specimens::specimens;
use crate::support::usage::measure;

fn largest_allocation(work: impl FnOnce()) -> u64 {
    measure(work).1.largest_allocation
}

#[track_caller]
fn survive(name: &str, bytes: &[u8]) {
    let outcome = catch_unwind(|| exercise(name, bytes, Formats::ANY));
    assert!(outcome.is_ok(), "{name}: {}", bytes.escape_ascii());
}

#[test]
fn every_specimen_is_sound() {
    for (name, bytes) in specimens() {
        let bitmap = open_as(&name, bytes, &all_formats());
        (0..bitmap.image_count()).for_each(|image| bitmap.verify(image).expect(&name));
    }
}

#[test]
fn a_file_cut_short_never_reads_as_another_picture() {
    for (name, bytes) in specimens() {
        let whole = open_as(&name, bytes.clone(), &all_formats()).picture();
        let near_an_end = |&len: &usize| {
            len < 130 || bytes.len() - len < 40 || bytes.len() < 2000 || len % 211 == 0
        };
        for len in (0..bytes.len()).filter(near_an_end) {
            survive(&name, &bytes[..len]);
            if let Ok(cut) = Bitmap::from_bytes(&name, bytes[..len].to_vec(), &all_formats())
                && cut.verify(0).is_ok()
            {
                // Bare rows have nothing to say how many they are, so their top is all that shows.
                let is_top = cut.field("form") == "rows" && whole.starts_with(&cut.picture());
                let is_doubted = cut.field("note").contains("may be cut short");
                assert!(
                    is_top || is_doubted || cut.picture() == whole,
                    "{name} cut to {len} of {} bytes",
                    bytes.len()
                );
            }
        }
    }
}

#[test]
fn mutated_files_keep_every_promise() {
    let mut random = fastrand::Rng::with_seed(6);
    let extremes: [&[u8]; 8] = [
        &[0; 4],
        &[0xff; 4],
        &[0xff, 0xff, 0xff, 0x7f],
        &[0, 0, 0, 0x80],
        &[0, 2],
        b"99999",
        b"-1",
        b"/*",
    ];
    for (name, original) in specimens() {
        for _ in 0..300 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..4) {
                let reach = if random.bool() {
                    bytes.len()
                } else {
                    bytes.len().min(130)
                };
                let at = random.usize(..reach);
                match random.u8(..5) {
                    0 => bytes[at] = random.u8(..),
                    1 => bytes[at] ^= 1 << random.u8(..8),
                    2 => bytes.insert(at, random.u8(..)),
                    3 => _ = bytes.remove(at),
                    _ => bytes[at..]
                        .iter_mut()
                        .zip(extremes[random.usize(..8)])
                        .for_each(|(byte, &new)| *byte = new),
                }
            }
            survive(&name, &bytes);
        }
    }
}

#[test]
fn a_file_over_a_limit_is_refused_without_allocating_for_it() {
    let side = 1 << 20;
    let files = [
        Bmp::new(side, side, 8, [0, 1]).compressed(1).bytes(),
        xbm("a", side as usize, side as usize, &[0]).into_bytes(),
        compressed_plan9("r8g8b8 -2147483648 0 2147483647 9", &[]),
        Starbase::plane_major([i32::MAX, i32::MAX], 32).with(&[0]),
        rfc797(u32::MAX, u32::MAX, [255, 255], &[0]),
    ];
    let unsigned = [side as u32; 2];
    let side = side as usize;
    let others = [
        (sun_comment(side, side, 1, 16) + "0x0000,").into_bytes(),
        xpm(&[&format!("{side} {side} 1 1"), "a c red", "a"]).into_bytes(),
        xpm(&["1 1 99999999 4", "aaaa c red"]).into_bytes(),
        ico(&[with_mask(&Bmp::new(1 << 20, 1 << 20, 24, []), &[])], None),
        Os2Icon {
            kind: "PT",
            size: [65_535, 32_000],
            masks: Vec::new(),
            colours: None,
        }
        .at(0),
        sun_raster(unsigned, 8, 2, &[], &[0]),
        Xwd::new(unsigned, 8, 8).with(&[0]),
        picfile("TYPE=runcode WINDOW=-2147483648_0_2147483647_9", &[0, 0]),
        format!("P6 {side} {side} 255\n").into_bytes(),
        ilbm([65_535; 2], 8, [0, 1], &[], &[0]),
        pcx([65_535; 2], 1, 1, 8192, &[], &[0]),
        [tga(10, [65_535; 2], 24, 0, &[0]), TGA_FOOTER.into()].concat(),
        sgi([65_535, 65_535, 4], 1, &[0]),
        gif([65_535; 2], [0, 0, 1, 1], None, &[0]),
        Tiff::grey([side as u32; 2], 8, &[0]).bytes(),
        res32(&[(2, 1, Bmp::new(1 << 20, 1 << 20, 24, []).dib())]),
    ];
    let options = options(|options| (options.formats, options.salvage) = (Formats::ANY, true));
    let named = files.map(|file| ("a.rfc797", file));
    for (name, file) in named.into_iter().chain(others.map(|file| ("a", file))) {
        let refuse = || {
            assert!(matches!(
                open_as(name, file, &options).verify(0),
                Err(bitmapfs::Error::OverLimit(_))
            ))
        };
        assert!(largest_allocation(refuse) <= 8192);
    }
}

#[test]
fn the_last_row_of_a_large_picture_is_read_in_little_memory() {
    let width = 4000;
    let height = 4000;
    let stack = |header: &[u8], row: &[u8]| [header, &row.repeat(height)].concat();
    let pixmap = format!("! XPM2\n{width} {height} 1 1\na c red\n");
    let files = [
        stack(pixmap.as_bytes(), ("a".repeat(width) + "\n").as_bytes()),
        stack(
            sun_comment(width, height, 1, 16).as_bytes(),
            "0x0001,".repeat(width / 16).as_bytes(),
        ),
        stack(
            &sun_raster([4000; 2], 8, 2, &[], &[]),
            &byte_encoded(&[7; 4000]),
        ),
        stack(&bitfile([0, 0, 4000, 4000], &[]), &hex("fd 0102 fd 0304")),
        stack(
            &picfile("TYPE=runcode WINDOW=0_0_4000_4000", &[]),
            &[249, 7].repeat(16),
        ),
        stack(&Xwd::new([4000; 2], 1, 1).with(&[]), &[1; 500]),
        stack(b"P1 4000 4000\n", &[b'1'; 4000]),
        stack(
            &pcx([4000; 2], 8, 1, 4000, &[], &[]),
            &[0xc0 + 50, 7].repeat(80),
        ),
        stack(&tga(11, [4000; 2], 8, 0, &[]), &[0x80 + 99, 7].repeat(40)),
        stack(&sgi([4000, 4000, 1], 0, &[]), &[7; 4000]),
        ilbm([4000; 2], 8, [0, 1], &[], &[157, 7].repeat(40 * height)),
        Tiff::grey([4000; 2], 8, &[157, 7].repeat(40 * height))
            .with(259, &[32_773])
            .bytes(),
        ico(
            &[with_mask(
                &Bmp::new(4000, 4000, 1, vec![1; 2_000_000]),
                &vec![2; 2_000_000],
            )],
            None,
        ),
    ];
    for file in files {
        let bitmap = open(file);
        let read = || {
            let mut view = bitmap.view(0, "rfc797".parse().unwrap()).unwrap();
            assert_eq!(view.read_at(10 + 3999 * 500, &mut [0; 999]).unwrap(), 500);
        };
        assert!(
            largest_allocation(read) <= 1 << 20,
            "{}",
            bitmap.field("format")
        );
    }
}

#[test]
fn costly_files_keep_every_promise() {
    let files = costly_files()
        .into_iter()
        .map(|Costly { name, bytes, .. }| (name, bytes));
    for (name, bytes) in files.chain(costly_texts()) {
        assert!(
            catch_unwind(|| exercise(name, &bytes, Formats::ANY)).is_ok(),
            "{name}"
        );
    }
}
