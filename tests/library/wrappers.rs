//! Pictures that are stored compressed: gzip, compress, SZDD and KWAJ.

use bitmapfs::{Bitmap, Error};

use crate::support::files::*;
use crate::support::picture::*;
use crate::support::specimens::specimens;
use crate::support::usage::measure;

/// A PGM of one row.
fn pgm(levels: &[u8]) -> Vec<u8> {
    [format!("P5 {} 1 255\n", levels.len()).as_bytes(), levels].concat()
}

/// Levels that repeat often enough to make long strings, and seldom enough to fill a table.
fn grain(len: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..len).map(|_| 60 * random.u8(..5)).collect()
}

#[test]
fn every_specimen_is_the_same_picture_when_it_is_gzipped() {
    for (name, bytes) in specimens() {
        let bare = open_as(&name, bytes.clone(), &all_formats());
        let wrapped = format!("{name}.gz");
        if bare.is_wrapped() {
            assert!(stays_plain(&wrapped, gzip(&bytes)), "{name}");
            continue;
        }
        let wrapped = open_as(&wrapped, gzip(&bytes), &all_formats());
        assert_eq!(wrapped.image_count(), bare.image_count(), "{name}");
        for image in 0..bare.image_count() {
            let header = wrapped.header(image).unwrap();
            assert_eq!(
                header.replacen("wrapper: gzip\n", "", 1),
                bare.header(image).unwrap()
            );
            assert!(wrapped.view_of(image, "xbm") == bare.view_of(image, "xbm"));
        }
    }
}

#[test]
fn pictures_that_only_their_end_proves_are_found() {
    let licence = format!("/*{}*/\n", " licence\n".repeat(999));
    let face = ("0x12345678,".repeat(12) + "\n").repeat(48);
    let files = [
        ("rfc797", rfc797(800, 99, [1, 1], &[1; 9900])),
        ("bmp", Bmp::new(99, 99, 32, [1; 4 * 99 * 99]).dib()),
        ("bmp", padded(le16(&[2, 0, 800, 99, 100, 0x101]), 9916)),
        ("tga", tga(3, [99, 99], 8, 0, &[1; 99 * 99])),
        (
            "blit",
            bitfile([0, 0, 16, 3000], &hex("01 1234").repeat(3000)),
        ),
        (
            "pcx",
            [
                padded(le(&[0x3ade_68b1, 4100]), 4100),
                pcx([8, 2], 1, 1, 1, &[], &[1, 2]),
            ]
            .concat(),
        ),
        ("plan9-face", face.into()),
        ("xbm", (licence.clone() + &xbm("a", 8, 1, &[1])).into()),
        ("xpm", (licence + &xpm(&["1 1 1 1", "a c red", "a"])).into()),
        ("degas", padded(be16(&[0, 1, 2, 3, 4, 5, 6, 7]), 32_034)),
        (
            "neochrome",
            padded(be16(&[0, 0, 1, 2, 3, 4, 5, 6, 7]), 32_128),
        ),
        (
            "resources",
            res16(&[(10, 1, vec![0; 9000]), resources().remove(0)]),
        ),
    ];
    for (format, bytes) in files {
        assert!(bytes.len() > 4096);
        assert_eq!(open(compress(&bytes, 16, true)).field("format"), format);
    }
}

#[test]
fn of_anything_else_only_the_start_is_unpacked() {
    let tar = [padded(b"./README".into(), 257), b"ustar".into()].concat();
    let manual = ".TH LS 1\n.SH NAME\nls \\- list\n".repeat(999);
    let numbers = "1, 2, 3\n".repeat(999);
    let header = "/* Limits */\n#define MOST 9\n".repeat(999);
    for start in [
        &tar,
        manual.as_bytes(),
        numbers.as_bytes(),
        header.as_bytes(),
        &[],
    ] {
        let file = gzip(&padded(start.into(), 1 << 20));
        let (is_plain, usage) = measure(|| stays_plain("a.gz", file));
        assert_eq!((is_plain, usage.counted.unpacked), (true, 4096));
    }
}

#[test]
fn programs_and_other_wrappers_inside_stay_plain() {
    let program = format!("int main() {{}}\n{}", xbm("a", 8, 1, &[1]));
    for inner in [program.into(), gzip(&pgm(&[1])), szdd(0, &pgm(&[1]))] {
        assert!(Bitmap::from_bytes("a", inner.clone(), &searching()).is_ok());
        assert!(Bitmap::from_bytes("a", gzip(&inner), &searching()).is_err());
    }
}

#[test]
fn both_formats_must_be_on() {
    for (list, is_read) in [
        ("pnm,gzip", true),
        ("all", false),
        ("any,-pnm", false),
        ("any,-gzip", false),
        ("any,-containers", true),
    ] {
        let options = options(|options| options.formats = list.parse().unwrap());
        let opened = Bitmap::from_bytes("a", gzip(&pgm(&[1])), &options);
        assert_eq!(opened.is_ok(), is_read, "{list}");
    }
}

#[test]
fn views_and_readers_go_by_the_inner_name() {
    // Its surplus leaves only the name to prove it.
    let targa = tga(3, [1, 1], 8, 0, &[1, 2]);
    for (name, file) in [
        ("dot.tga.gz", gzip_with(8, b"other.bmp\0", &targa)),
        ("dot.TGA.GZ", gzip(&targa)),
        ("dot.tga", gzip(&targa)),
        ("dot.tga.Z", compress(&targa, 16, true)),
        ("dot.tga.z", gzip(&targa)),
        ("dot.TG_", szdd(b'a', &targa)),
        ("dot.tg$", szdd(b'A', &targa)),
        ("dot.tga_", szdd(b'?', &targa)),
        ("dot.xx_", kwaj("TGA", &targa)),
        ("dot.tga", kwaj("BMP", &targa)),
    ] {
        let bitmap = open_as(name, file, &all_formats());
        assert_has(bitmap.text("xbm"), "#define dot_width 1\n");
    }
    assert!(stays_plain("dot.TG_", szdd(0, &targa)));
    assert!(stays_plain("dot.tga.gz.gz", gzip(&targa)));
}

#[test]
fn gzip_skips_its_optional_fields_joins_its_members_and_ignores_a_tail() {
    let levels = grain(9000);
    let file = pgm(&levels);
    let fields = b"\x03\0abcname\0comment\0??";
    let members = [
        gzip_with(2 | 4 | 8 | 16, fields, &file[..5]),
        gzip(&[]),
        gzip(&file[5..]),
        vec![0; 99],
    ];
    let bitmap = open(members.concat());
    assert_eq!(bitmap.levels(), levels);
    assert_eq!(
        [bitmap.field("format"), bitmap.field("wrapper")],
        ["pnm", "gzip"]
    );
    assert!(stays_plain("a", gzip_with(0x20, &[], &file)));
}

#[test]
fn a_wrapper_that_fails_after_the_header_is_damaged_and_can_be_salvaged() {
    let levels = grain(9000);
    let file = gzip(&pgm(&levels));
    let end = file.len();
    for (damaged, cause) in [
        (patched(&file, end - 8, &[0; 4]), "the CRC-32 at offset"),
        (
            patched(&file, end - 4, &[0; 4]),
            "expected 0 bytes, found 9014",
        ),
        (file[..end - 1].into(), "it is cut short at offset"),
        (file[..end / 2].into(), "the Deflate data is cut short"),
        (
            szdd(0, &pgm(&levels))[..5000].into(),
            "expected 9014 bytes once unpacked",
        ),
        (
            kwaj("", &pgm(&levels))[..5000].into(),
            "it is cut short at offset 5000",
        ),
    ] {
        assert_has(refusal(damaged.clone()), " wrapper is damaged: ");
        assert_has(refusal(damaged.clone()), cause);
        assert_eq!(salvage(damaged).levels()[..3000], levels[..3000]);
    }
    assert!(stays_plain("a", &file[..12]));
}

#[test]
fn a_picture_over_the_limit_is_refused_and_anything_else_stays_plain() {
    let zeros = gzip(&vec![0; 1 << 20]).repeat(64);
    let picture = open([gzip(b"P5 8192 8192 255\n"), zeros.clone()].concat());
    let Err(Error::OverLimit(why)) = picture.header(0) else {
        panic!("it is not refused");
    };
    assert_has(why, "more than the limit of 64 MiB");
    assert!(stays_plain(
        "a",
        [gzip(&tga(3, [9, 9], 8, 0, &[])), zeros].concat()
    ));
}

#[test]
fn the_images_of_a_file_share_one_unpacking_in_little_memory() {
    let page = [&b"P5 1024 1024 255\n"[..], &[7; 1 << 20]].concat();
    let file = gzip(&page.repeat(8));
    let (bitmap, listing) = measure(|| open(file));
    let read_ends = || {
        for image in [7, 0, 3] {
            let mut view = bitmap.view(image, "pnm".parse().unwrap()).unwrap();
            let mut last = [0];
            view.read_at(1 << 20, &mut last).unwrap();
            assert_eq!(last, [7]);
        }
    };
    let ((), reading) = measure(read_ends);
    assert_eq!(reading.counted.unpacked >> 20, 8);
    assert!(listing.peak.max(reading.peak) < 3 << 20);
}

#[test]
fn compress_widens_its_codes_and_clears_or_keeps_a_full_table() {
    let levels = [grain(400_000), vec![9; 999]].concat();
    for greatest_width in [9, 10, 12, 16] {
        for is_block_mode in [true, false] {
            let file = compress(&pgm(&levels), greatest_width, is_block_mode);
            assert!(open(file).levels() == levels, "{greatest_width} bits");
        }
    }
    let file = compress(&pgm(&levels[..99]), 16, true);
    assert_has(
        refusal(patched(&file, 30, &[0xff; 2])),
        "a code after offset 30 is not defined",
    );
    for flags in [0x88, 0x91, 0xb0] {
        assert!(stays_plain("a", patched(&file, 2, &[flags])));
    }
}

#[test]
fn szdd_copies_from_a_ring_of_spaces_that_each_variant_enters_elsewhere() {
    for (variant, third_from_the_end) in [(b'A', "fd"), (b'B', "fb")] {
        // Four spaces from place 0, and five bytes that overlap their source. Padding follows.
        let copies = hex(&format!("00 0001 {third_from_the_end}f2 0000"));
        let codes = [literals(0xff, b"P5 14 1 255\n\x01\x02\x03\x04"), copies].concat();
        let bitmap = open(szdd_of_codes(variant, 0, 26, &codes));
        assert_eq!(
            bitmap.levels(),
            [1, 2, 3, 4, 32, 32, 32, 32, 2, 3, 4, 32, 32, 32]
        );
        assert_eq!(bitmap.field("wrapper"), "szdd");
    }
}

#[test]
fn kwaj_reads_each_kind_of_table_and_changes_table_after_a_few_literals() {
    let tables = [
        "0011 0001 0000 0010 0000 0000".into(),
        // A: 0 is `0`, and 1 is `1`.
        format!("0001 0001 {}", "0000".repeat(14)),
        // B: 1 is `0`, 2 is `10`, and 3 is `11`.
        format!("0000 10 10 0 11 0000 {}", "0".repeat(11)),
        // D: 0 is `0`, and 2 is `1`.
        format!("0001 00 10 11 0000 {}", "01".repeat(60)),
    ];
    let literals = kwaj_literals(b"P5 9 1 255\n\x01\x02");
    // Four bytes from 2 back by B, then three spaces from 4,096 back by A.
    let items = format!("0 {} 10 0 000010  1 0 000000", &literals[4..]);
    let file = kwaj_of_bits("", 20, &(tables.concat() + &items));
    assert_eq!(open(file.clone()).levels(), [1, 2, 1, 2, 1, 2, 32, 32, 32]);
    assert!(stays_plain("a", patched(&file, 8, &[2])));
}

#[test]
fn a_pnm_is_found_after_comments_that_go_past_the_start() {
    let file = format!("P2\n{}1 1 255\n7\n", "# A line of history.\n".repeat(500));
    assert_eq!(open(gzip(file.as_bytes())).levels(), [7]);
}
