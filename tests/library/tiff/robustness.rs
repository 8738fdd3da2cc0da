//! TIFF in JPEG, YCbCr and CMYK, and ANIM, with any field changed or made to cost much.

use std::panic::catch_unwind;

use bitmapfs::Formats;

use crate::support::exercise::exercise;
use crate::support::files::*;
use crate::support::picture::*;

#[track_caller]
fn survive(name: &str, file: &[u8]) {
    let outcome = catch_unwind(|| exercise("file", file, Formats::ANY));
    assert!(outcome.is_ok(), "{name}");
}

#[test]
fn a_change_to_any_byte_of_a_specimen_keeps_every_promise() {
    let mut random = fastrand::Rng::with_seed(26);
    for (name, file) in tiff_specimens() {
        open(file.clone()).verify(0).expect(name);
        for at in 0..file.len() {
            survive(&format!("{name} cut at {at}"), &file[..at]);
            for byte in [0, 0xff, file[at] ^ 1 << random.u8(..8)] {
                survive(
                    &format!("{name} with {byte} at {at}"),
                    &patched(&file, at, &[byte]),
                );
            }
        }
    }
}

/// A grey page whose tiles of 16x16 are all the same `jpeg`.
fn shared_tiles(size: [u32; 2], jpeg: &[u8], tables: &[u8]) -> Vec<u8> {
    let count = (size[0].div_ceil(16) * size[1].div_ceil(16)) as usize;
    Tiff::jpeg(size, 1, 1, &[])
        .tiled([16, 16])
        .with(273, &vec![8; count])
        .with(279, &vec![jpeg.len() as u32; count])
        .with_bytes(347, tables)
        .after(jpeg)
}

/// A progressive JPEG with 256 scans, each with a table of its own and with hardly any data.
fn many_scans(size: [u16; 2]) -> Vec<u8> {
    let frame = patched(&FlatJpeg::new(size, &[0]).frame(), 1, &[0xc2]);
    let first = hex("ffda 0008 01 0100 000000 00");
    let table = padded(hex("ffc4 0014 10 01"), 21);
    let refinement = [table, hex("e0 ffda 0008 01 0100 013f10 00")].concat();
    [
        JPEG_START.into(),
        frame,
        first,
        refinement.repeat(255),
        JPEG_END.into(),
    ]
    .concat()
}

fn huge_tables(len: usize) -> Vec<u8> {
    let tables = FlatJpeg::tables();
    [
        JPEG_START.into(),
        tables.repeat(len / tables.len()),
        JPEG_END.into(),
    ]
    .concat()
}

#[test]
fn huge_tables_are_read_once_for_thousands_of_tiles() {
    let tile = FlatJpeg::new([16, 16], &[7]).without_tables();
    let file = shared_tiles([1024, 1024], &tile, &huge_tables(3 << 20));
    survive("huge tables", &file);
    assert!(open(file).levels() == vec![7; 1 << 20]);
}

#[test]
fn tiles_that_share_a_costly_jpeg_are_refused() {
    let tables = FlatJpeg::shared_tables();
    let tile = FlatJpeg::new([16, 16], &[7]);
    let frame_of = |size| {
        [
            JPEG_START.into(),
            FlatJpeg { size, ..tile }.frame(),
            tile.scan(),
        ]
        .concat()
    };
    let padded = [
        JPEG_START.into(),
        vec![0xff; 60_000],
        tile.frame(),
        tile.scan(),
    ]
    .concat();
    for (jpeg, why) in [
        (frame_of([65_535, 65_535]), "far too wide"),
        (frame_of([4096, 65_535]), "take more than the limit of"),
        (many_scans([16, 16]), "take more than the limit of"),
        (padded, "cut short before its first scan"),
    ] {
        let file = shared_tiles([1024, 1024], &jpeg, &tables);
        survive(why, &file);
        assert_has(decoding_error(file), why);
    }
}

#[test]
fn pages_that_share_huge_tables_are_refused_when_they_are_listed() {
    let tables = huge_tables(1 << 20);
    let tile = FlatJpeg::new([1, 1], &[7]).without_tables();
    // The pages are given a few bytes of tables, and then pointed at those that end the file.
    let page = Tiff::jpeg([1, 1], 1, 1, &[tile]).with_bytes(347, b"abcd");
    let mut file = Tiff::pages(&vec![page; 1000]);
    let pointer = le(&[tables.len() as u32, file.len() as u32]);
    for at in 4..file.len() - 4 {
        if file[at..].starts_with(b"abcd") {
            file[at - 4..at + 4].copy_from_slice(&pointer);
        }
    }
    file.extend(tables);
    survive("shared tables", &file);
    assert_has(refusal(file), "limit of");
}

#[test]
fn other_costly_files_keep_every_promise() {
    let tables = FlatJpeg::shared_tables();
    let scans = many_scans([128, 256]);
    let open_tiles = Tiff::jpeg([8192, 256], 1, 1, &[])
        .tiled([128, 256])
        .with(273, &[8; 64])
        .with(279, &[scans.len() as u32; 64])
        .with_bytes(347, &tables);
    let tall = FlatJpeg::new([8, 65_535], &[7]);
    let header = [tall.header(), tall.scan_header(), vec![0; 1 << 20]].concat();
    let shared_strips = Tiff::grey([8, 65_535], 8, &[])
        .with(278, &[8])
        .with(273, &[1000; 8192])
        .with(279, &[1 << 20; 8192]);
    let huge = [
        &JPEG_START,
        &FlatJpeg::tables()[..],
        &many_scans([4096, 65_535])[2..],
    ]
    .concat();
    let wide_blocks = Tiff::ycbcr([1 << 20, 64], &zlib(&[0; 4096]))
        .with(530, &[1, 4])
        .with(259, &[8]);
    let tile = FlatJpeg::new([16, 16], &[7]).without_tables();
    for (name, file) in [
        ("many scans side by side", open_tiles.after(&scans)),
        (
            "old strips that share their bytes",
            shared_strips.old_jpeg(&header),
        ),
        (
            "a huge old JPEG for a dot",
            Tiff::grey([1, 1], 8, &[0]).old_jpeg(&huge),
        ),
        (
            "a dot for a huge old page",
            Tiff::grey([16_384; 2], 8, &[0]).old_jpeg(&tall.whole()),
        ),
        ("the widest rows of blocks", wide_blocks.bytes()),
        (
            "the widest row of tiles",
            shared_tiles([1 << 20, 16], &tile, &tables),
        ),
    ] {
        survive(name, &file);
    }
}
