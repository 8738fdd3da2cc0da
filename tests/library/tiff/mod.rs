//! TIFF, in the forms that libtiff's tools do not write.

mod colour;
mod jpeg;
mod old_jpeg;
mod robustness;

use crate::support::files::*;
use crate::support::picture::*;

/// Where the link to the next directory is, in a file that has one page of one byte.
fn next_directory_link(file: &[u8]) -> usize {
    file.len() - 1 - size_of::<u32>()
}

#[test]
fn each_directory_is_an_image_but_for_reduced_copies_and_masks() {
    let page = |level, kind| Tiff::grey([1, 1], 8, &[level]).with(254, &[kind]);
    let bitmap = open(Tiff::pages(&[
        page(9, 1),
        page(0, 2),
        page(9, 4),
        page(255, 0),
    ]));
    assert_eq!(
        (bitmap.image_count(), bitmap.art(), bitmap.art_of(1)),
        (2, vec!["#".into()], vec!["-".into()])
    );
}

#[test]
fn a_chain_that_loops_gives_each_page_once_and_says_so() {
    let file = Tiff::grey([1, 1], 8, &[0]).bytes();
    let bitmap = open(patched(&file, next_directory_link(&file), &le(&[8])));
    assert_eq!((bitmap.image_count(), bitmap.art()), (1, vec!["#".into()]));
    assert_has(bitmap.field("note"), "loops back to offset 8");
}

#[test]
fn a_subfile_type_that_lies_outside_the_file_spoils_no_page() {
    let page = Tiff::grey([1, 1], 8, &[0]);
    let file = Tiff::pages(&[page.clone().with(254, &[0]), page]);
    const COUNT_OF_FIRST_ENTRY: usize = 8 + 2 + 4;
    let bitmap = open(patched(&file, COUNT_OF_FIRST_ENTRY, &le(&[2, 1 << 20])));
    assert_eq!((bitmap.image_count(), bitmap.art()), (2, vec!["#".into()]));
}

#[test]
fn a_palette_has_its_high_bytes_unless_all_are_zero() {
    let with = |map: &[u32]| {
        open(
            Tiff::grey([2, 1], 1, &[0x40])
                .with(262, &[3])
                .with(320, map)
                .bytes(),
        )
        .rgb()
    };
    assert_eq!(with(&[0xff00, 0, 0, 0, 0x00ff, 0xffff]), [RED, BLUE]);
    assert_eq!(with(&[255, 0, 0, 0, 0, 255]), [RED, BLUE]);
}

#[test]
fn the_first_extra_sample_is_alpha_as_its_tag_says() {
    let pixel = Tiff::grey([1, 1], 2, &[0b0110_0000]).with(277, &[2]);
    let with = |tag, value| open(pixel.clone().with(tag, &[value]).bytes()).rgba()[0];
    assert_eq!(
        [with(338, 0), with(338, 2)],
        [[85, 85, 85, 255], [85, 85, 85, 170]]
    );
    assert_eq!([with(338, 1), with(262, 5)], [[127, 127, 127, 170]; 2]);
}

#[test]
fn a_variant_that_is_not_read_is_named() {
    let page = Tiff::grey([1, 1], 8, &[0; 4]);
    for (file, why) in [
        (
            page.clone().with(259, &[32809]).bytes(),
            "Compression 32809 (ThunderScan) is not supported",
        ),
        (
            page.clone().with(262, &[8]).with(277, &[3]).bytes(),
            "8 (Lab)",
        ),
        (
            page.clone().with(258, &[32]).with(339, &[3]).bytes(),
            "SampleFormat 3",
        ),
        (page.with(258, &[12]).bytes(), "BitsPerSample [12]"),
        (hex("4949 2b00 0800 0000 1000 0000"), "BigTIFF"),
    ] {
        assert_has(refusal(file), why);
    }
}

#[test]
fn the_raw_file_of_a_camera_stays_plain() {
    let page = Tiff::grey([1, 1], 8, &[0]);
    let preview = page.clone().with(254, &[1]);
    let parent = preview.clone().with(330, &[8]);
    let with_ifd_type = {
        let file = parent.clone().bytes();
        let entry = file
            .windows(4)
            .position(|bytes| bytes == le16(&[330, 4]))
            .unwrap();
        let field_type = entry + 2;
        patched(&file, field_type, &[13])
    };
    let unended = {
        let file = parent.clone().bytes();
        patched(&file, next_directory_link(&file), &le(&[1 << 20]))
    };
    for (maker, file) in [
        ("DNG", page.clone().with(50706, &[1]).bytes()),
        ("Canon", page.clone().after(b"CR\x02\0\0\0\0\0")),
        ("a later Canon", page.clone().after(b"CR\x03\0")),
        ("Nikon", parent.clone().bytes()),
        ("Sony", Tiff::pages(&[parent.without(256), preview.clone()])),
        ("SubIFDs of the type IFD", with_ifd_type),
        ("a broken chain", unended),
    ] {
        assert!(stays_plain("a.tif", file), "{maker}");
    }
}

#[test]
fn what_has_only_one_trait_of_a_raw_file_is_a_picture() {
    let page = Tiff::grey([2, 1], 8, b"CR");
    for file in [
        page.clone().with(254, &[1]).bytes(),
        page.clone().with(330, &[8]).bytes(),
        Tiff::pages(&[page.clone().with(254, &[1]).with(330, &[8]), page.clone()]),
        page.with(273, &[8]).after(b"CR"),
    ] {
        assert_eq!(open(file).levels(), b"CR");
    }
}

#[test]
fn alpha_is_the_first_extra_sample_that_is_not_unspecified() {
    for (photometric, colour) in [(1, &[40][..]), (2, &[40, 40, 40])] {
        let samples = [colour, &[51, 102, 153]].concat();
        let page = Tiff::grey([1, 1], 8, &samples)
            .with(262, &[photometric])
            .with(277, &[samples.len() as u32]);
        let planes = Vec::from_iter(samples.chunks(1));
        for layout in [page.clone(), page.in_strips(&planes).with(284, &[2])] {
            let with = |kinds: [u32; 3]| open(layout.clone().with(338, &kinds).bytes()).rgba()[0];
            assert_eq!(with([0, 2, 0]), [40, 40, 40, 102]);
            assert_eq!(with([0, 1, 2]), [100, 100, 100, 102]);
            assert_eq!(with([0, 0, 2]), [40, 40, 40, 153]);
            assert_eq!(with([2, 1, 1]), [40, 40, 40, 51]);
            assert_eq!(with([0, 0, 0]), [40, 40, 40, 255]);
        }
    }
}

#[test]
fn a_strip_that_was_never_written_is_damage_and_spoils_no_other() {
    for (compression, strip) in [(1, vec![0]), (32773, vec![0, 0]), (8, zlib(&[0]))] {
        let page = Tiff::grey([1, 3], 8, &[])
            .with(259, &[compression])
            .with(278, &[1]);
        for unwritten in 0..3 {
            let but =
                |usual: u32, odd: u32| [0, 1, 2].map(|n| if n == unwritten { odd } else { usual });
            let len = strip.len() as u32;
            for (offsets, counts) in [
                (but(8, 0), but(len, 0)),
                (but(8, 0), [len; 3]),
                (but(8, 4), [len; 3]),
                ([8; 3], but(len, 0)),
            ] {
                let file = page
                    .clone()
                    .with(273, &offsets)
                    .with(279, &counts)
                    .after(&strip);
                assert_has(decoding_error(file.clone()), "was never written");
                assert_eq!(salvage(file).levels(), but(0, 255).map(|level| level as u8));
            }
        }
        let uncounted = page.with(273, &[8; 3]).with(279, &[0; 3]).after(&strip);
        assert_eq!(open(uncounted).levels(), [0; 3]);
    }
}

#[test]
fn a_wrong_checksum_after_surplus_rows_is_damage_in_a_strip_of_any_size() {
    for side in [4, 1200] {
        let mut stream = zlib(&vec![7; side * (side + 3)]);
        *stream.last_mut().unwrap() ^= 1;
        let file = Tiff::grey([side as u32; 2], 8, &stream)
            .with(259, &[8])
            .bytes();
        assert_has(decoding_error(file.clone()), "wrong Adler-32 checksum");
        assert!(salvage(file).levels() == vec![7; side * side]);
    }
}

#[test]
fn resolutions_that_differ_by_a_small_factor_stretch_the_coarser_axis() {
    let page = |across: [u32; 2], down: [u32; 2]| {
        Tiff::grey([1, 1], 8, &[0])
            .with(282, &across)
            .with(283, &down)
    };
    for (across, down, stretch) in [
        ([204, 1], [98, 1], "1x2"),
        ([204, 1], [196, 1], ""),
        ([179, 1], [100, 1], ""),
        ([180, 1], [100, 1], "1x2"),
        ([1, 3], [1, 1], "3x1"),
        ([449, 1], [100, 1], "1x4"),
        ([450, 1], [100, 1], ""),
        ([204, 1], [0, 1], ""),
        ([204, 1], [98, 0], ""),
    ] {
        let found = open(page(across, down).bytes()).field("stretch");
        assert_eq!(found, stretch, "{across:?} by {down:?}");
    }
    let fax = page([204, 1], [98, 1]);
    let in_integers = fax.clone().with(282, &[204]).with(283, &[98]);
    assert_eq!(open(in_integers.bytes()).field("stretch"), "1x2");
    let without_unit = fax.clone().with(296, &[1]);
    assert_eq!(open(without_unit.bytes()).field("stretch"), "1x2");
    let on_its_side = fax.with(274, &[6]);
    assert_eq!(open(on_its_side.bytes()).field("stretch"), "2x1");
}

#[test]
fn pages_with_many_reduced_copies_are_all_found_or_the_file_is_refused() {
    let pyramids = |count: usize, copies: usize| {
        let page = || Tiff::grey([1, 1], 8, &[0]);
        let copy = |_| page().with(254, &[1]);
        let pyramid = |_| std::iter::once(page()).chain((0..copies).map(copy));
        Tiff::pages(&Vec::from_iter((0..count).flat_map(pyramid)))
    };
    assert_eq!(open(pyramids(3000, 5)).image_count(), 3000);
    assert_has(refusal(pyramids(3000, 10)), "the limit of");
}
