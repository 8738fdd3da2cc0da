//! Compression 7. `tools::tiff` holds it against libtiff.

use crate::support::files::*;
use crate::support::picture::*;

fn grey(size: [u16; 2], level: u8) -> Vec<u8> {
    FlatJpeg::new(size, &[level]).whole()
}

fn pixel(photometric: u32, samples: u32, jpeg: Vec<u8>) -> Tiff {
    Tiff::jpeg([1, 1], photometric, samples, &[jpeg])
}

#[test]
fn the_photometric_alone_decides_the_colours() {
    let adobe = |transform| [&b"Adobe\0\x64\0\0\0\0"[..], &[transform]].concat();
    for (photometric, levels, expected) in [
        (0, &[55][..], [200, 200, 200, 255]),
        (1, &[55], [55, 55, 55, 255]),
        (1, &[55, 9], [55, 55, 55, 9]),
        (2, &[76, 85, 255], [76, 85, 255, 255]),
        (2, &[76, 85, 255, 9], [76, 85, 255, 9]),
        (5, &[55, 128, 1, 100], [122, 77, 154, 255]),
        (6, &[55], [55, 55, 55, 255]),
        (6, &[76, 85, 255], [254, 0, 0, 255]),
    ] {
        let bare = FlatJpeg::new([1, 1], levels).whole();
        for jpeg in [
            with_segment(&bare, 0xe0, b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0"),
            with_segment(&bare, 0xee, &adobe(0)),
            with_segment(&bare, 0xee, &adobe(2)),
            with_orientation(&bare, 6),
            bare,
        ] {
            let page = pixel(photometric, levels.len() as u32, jpeg);
            // None of these bears on a JPEG.
            let page = page.with(266, &[2]).with(530, &[3, 3]).with(532, &[0; 6]);
            assert_eq!(
                open(page.bytes()).rgba(),
                [expected],
                "{photometric} {levels:?}"
            );
        }
    }
}

#[test]
fn without_a_photometric_the_jpeg_says_what_its_colours_are() {
    let ycbcr = FlatJpeg::new([1, 1], &[76, 85, 255]).whole();
    let rgb = with_segment(&ycbcr, 0xee, b"Adobe\0\x64\0\0\0\0\0");
    for (jpeg, colour) in [(ycbcr, [254, 0, 0]), (rgb, [76, 85, 255])] {
        let bitmap = open(pixel(2, 3, jpeg).without(262).bytes());
        assert_eq!(bitmap.rgb(), [colour]);
        assert_has(bitmap.field("note"), "no PhotometricInterpretation");
    }
}

#[test]
fn shared_tables_come_before_those_of_each_strip() {
    const STEP_OF_DC: usize = 2 + 5;
    let bare = FlatJpeg::new([1, 1], &[138]);
    let doubled = patched(&bare.whole(), STEP_OF_DC, &[16]);
    let strips = [bare.without_tables(), doubled, bare.without_tables()];
    let page = Tiff::jpeg([1, 3], 1, 1, &strips).with(278, &[1]);
    let bitmap = open(
        page.clone()
            .with_bytes(347, &FlatJpeg::shared_tables())
            .bytes(),
    );
    assert_eq!(bitmap.levels(), [138, 148, 138]);
    assert_eq!(bitmap.field("Compression"), "7 (JPEG)");
    assert_eq!(bitmap.field("process"), "baseline");
    assert_has(
        decoding_error(page.bytes()),
        "quantization table 0 is missing",
    );

    let with_frame = [bare.header(), JPEG_END.into()].concat();
    let page = pixel(1, 1, [JPEG_START.into(), bare.scan()].concat());
    assert_eq!(
        open(page.with_bytes(347, &with_frame).bytes()).levels(),
        [138]
    );
}

#[test]
fn each_plane_is_a_jpeg_of_one_component() {
    let planes = [55, 128, 1, 100, 9].map(|level| grey([1, 1], level));
    let page = Tiff::jpeg([1, 1], 5, 5, &planes).with(284, &[2]);
    assert_eq!(open(page.bytes()).rgba(), [[122, 77, 154, 9]]);
}

#[test]
fn a_jpeg_that_is_too_large_is_cropped() {
    let strips = [grey([40, 40], 1), grey([4096, 65_535], 2)];
    let page = Tiff::jpeg([2, 3], 1, 1, &strips).with(278, &[2]);
    assert_eq!(open(page.bytes()).levels(), [1, 1, 1, 1, 2, 2]);
}

#[test]
fn a_jpeg_that_is_too_small_is_damage_and_is_salvaged_on_white() {
    for (size, art) in [([1, 2], ["#-", "#-"]), ([2, 1], ["##", "--"])] {
        for (photometric, black) in [
            (0, &[255][..]),
            (1, &[0]),
            (5, &[0, 0, 0, 255]),
            (6, &[0, 128, 128]),
        ] {
            let jpeg = FlatJpeg::new(size, black).whole();
            let file = Tiff::jpeg([2, 2], photometric, black.len() as u32, &[jpeg]).bytes();
            assert_has(
                decoding_error(file.clone()),
                "of the 2x2 pixels that it should hold",
            );
            assert_eq!(salvage(file).art(), art, "{photometric}");
        }
    }
}

#[test]
fn damage_to_one_strip_is_named_and_spoils_no_other() {
    let sound = grey([8, 8], 0);
    let frame = markers(&sound, 0xc0..=0xc0)[0];
    for (strip, why) in [
        (vec![], "was never written"),
        (sound[..frame].into(), "cut short before its first scan"),
        (
            FlatJpeg::new([8, 8], &[0; 3]).whole(),
            "it has 3 components; expected 1",
        ),
        (patched(&sound, frame + 1, &[0xc3]), "SOF3 is not supported"),
        (patched(&sound, frame + 5, &[0, 0]), "it is empty: 8x0"),
        (grey([4097, 8], 0), "far too wide"),
    ] {
        let strips = [sound.clone(), strip, sound.clone()];
        let file = Tiff::jpeg([1, 3], 1, 1, &strips).with(278, &[1]).bytes();
        assert_has(decoding_error(file.clone()), why);
        assert_eq!(salvage(file).art(), ["#", "-", "#"], "{why}");
    }
    let file = Tiff::jpeg([1, 2], 1, 1, &[vec![0; 9], sound]).with(278, &[1]);
    assert_eq!(salvage(file.bytes()).art(), ["-", "#"]);
}

#[test]
fn lost_planes_of_ink_are_white_and_lost_alpha_is_opaque() {
    let jpeg = FlatJpeg::new([1, 9], &[99]);
    let planes = vec![[jpeg.header(), jpeg.scan_header()].concat(); 5];
    let page = Tiff::jpeg([1, 9], 5, 5, &planes).with(284, &[2]);
    // The first block is the one that the data ends in.
    assert_eq!(salvage(page.bytes()).art()[8], "-");
}

#[test]
fn damage_below_the_picture_is_found_in_a_tile() {
    let tile = grey([16, 64], 0);
    let page = pixel(1, 1, tile[..tile.len() - 4].into()).tiled([16, 64]);
    assert_has(decoding_error(page.bytes()), "scan 1 is cut short");
}

#[test]
fn tiles_too_large_for_a_band_are_decoded_side_by_side() {
    let tiles = [10, 20, 30, 40].map(|level| grey([1024, 1024], level));
    let page = Tiff::jpeg([1030, 1026], 1, 1, &tiles).tiled([1024, 1024]);
    let levels = open(page.bytes()).levels();
    let tile_of = |at: usize| at % 1030 / 1024 + 2 * (at / 1030 / 1024);
    assert!((0..1030 * 1026).all(|at| levels[at] == [10, 20, 30, 40][tile_of(at)]));
}

#[test]
fn a_kind_of_jpeg_that_is_not_read_is_named_by_the_header() {
    let jpeg = grey([1, 1], 0);
    let frame = markers(&jpeg, 0xc0..=0xc0)[0];
    let page = || pixel(1, 1, jpeg.clone());
    let tables = FlatJpeg::shared_tables();
    for (page, why) in [
        (
            pixel(1, 1, patched(&jpeg, frame + 1, &[0xc3])),
            "SOF3 is not supported",
        ),
        (
            pixel(1, 1, patched(&jpeg, frame + 4, &[12])),
            "12 bits a sample",
        ),
        (page().with(258, &[16]), "JPEG at 16 bits a sample"),
        (page().with(262, &[3]), "3 (palette)"),
        (pixel(5, 5, jpeg.clone()), "JPEG with 5 samples a pixel"),
        (
            Tiff::jpeg([1, 1], 6, 3, &vec![jpeg.clone(); 3]).with(284, &[2]),
            "YCbCr in separate planes",
        ),
        (
            page().with_bytes(347, &tables[..30]),
            "a segment is cut short",
        ),
        (
            page().with_bytes(347, &patched(&tables, 6, &[9])),
            "a quantization table is not valid",
        ),
    ] {
        assert_has(refusal(page.bytes()), why);
    }
}
