//! Compression 6, in the forms that real files have.

use crate::support::files::*;
use crate::support::picture::*;

const RED_IN_JPEG: [u8; 3] = [76, 85, 255];

#[test]
fn a_jpeg_in_one_piece_is_read_whatever_the_tags_say() {
    let jpeg = FlatJpeg::new([16, 16], &RED_IN_JPEG).whole();
    let page = Tiff::grey([3, 2], 4, &jpeg).with(279, &[1]).with(514, &[1]);
    let in_strip = page.clone().with(259, &[6]).with(513, &[1 << 20]).bytes();
    let in_header = page.in_strips(&[[0]]).old_jpeg(&jpeg);
    for file in [in_strip, in_header] {
        let bitmap = open(file);
        assert_eq!(bitmap.rgb(), [[254, 0, 0]; 6]);
        let fields = ["Compression", "depth", "process"].map(|key| bitmap.field(key));
        assert_eq!(fields, ["6 (old JPEG)", "24", "baseline"]);
    }
    let grey = FlatJpeg::new([1, 2], &[9]).whole();
    let turned = Tiff::ycbcr([1, 2], &grey).with(259, &[6]).with(274, &[6]);
    let bitmap = open(turned.bytes());
    assert_eq!(
        (bitmap.levels(), bitmap.field("width")),
        (vec![9, 9], "2".into())
    );
}

/// Ten strips of 16 rows, so that the restart markers go round. The last has only one row.
const TALL: FlatJpeg = FlatJpeg {
    size: [9, 145],
    levels: &[0],
};

fn strips() -> Vec<Vec<u8>> {
    let strip = |level| FlatJpeg::new([9, if level == 9 { 1 } else { 16 }], &[level]).coded_data();
    (0..10).map(strip).collect()
}

fn page(strips: &[Vec<u8>]) -> Tiff {
    Tiff::grey([9, 145], 8, &[])
        .in_strips(strips)
        .with(278, &[16])
}

fn levels() -> Vec<u8> {
    (0..9 * 145).map(|at| (at / 9 / 16) as u8).collect()
}

#[test]
fn each_of_several_strips_is_a_restart_interval() {
    let header = TALL.header();
    let full_header = [TALL.header(), TALL.scan_header()].concat();
    let with_first = |start: &[u8]| {
        let mut strips = strips();
        strips[0].splice(..0, start.iter().copied());
        page(&strips)
    };
    let with_wrong_interval = with_segment(&full_header, 0xdd, &[0, 1]);
    let with_end = [&header[..], &JPEG_END].concat();
    for (form, file) in [
        ("scan in the header", page(&strips()).old_jpeg(&full_header)),
        (
            "scan in the strip",
            with_first(&TALL.scan_header()).old_jpeg(&header),
        ),
        (
            "scan in both",
            with_first(&TALL.scan_header()).old_jpeg(&full_header),
        ),
        (
            "an end marker",
            with_first(&TALL.scan_header()).old_jpeg(&with_end),
        ),
        (
            "a wrong interval",
            page(&strips()).old_jpeg(&with_wrong_interval),
        ),
    ] {
        assert_eq!(open(file).levels(), levels(), "{form}");
    }

    let page = with_first(&full_header).with(259, &[6]).with(513, &[0]);
    let first_strip = markers(&page.clone().bytes(), 0xd8..=0xd8)[0];
    let header_in_strip = page.with(513, &[first_strip as u32]);
    assert_eq!(open(header_in_strip.bytes()).levels(), levels());
}

#[test]
fn a_single_strip_may_have_the_scan_that_the_header_lacks() {
    let jpeg = FlatJpeg::new([9, 20], &[7]);
    let file = Tiff::grey([9, 20], 8, &jpeg.scan()).old_jpeg(&jpeg.header());
    assert_eq!(open(file).levels(), [7; 180]);
}

#[test]
fn a_lost_strip_spoils_no_other() {
    let mut strips = strips();
    strips[3].clear();
    let file = page(&strips).old_jpeg(&[TALL.header(), TALL.scan_header()].concat());
    assert_has(decoding_error(file.clone()), "has too few blocks");
    let salvaged = salvage(file).levels();
    let start_of = |row: usize| 9 * row;
    assert_eq!(salvaged[..start_of(48)], levels()[..start_of(48)]);
    assert_eq!(salvaged[start_of(56)..start_of(64)], [255; 72]);
    assert_eq!(salvaged[start_of(64)..], levels()[start_of(64)..]);
}

#[test]
fn a_jpeg_that_is_smaller_than_its_page_is_damage() {
    let file = Tiff::grey([2, 2], 8, &[0]).old_jpeg(&FlatJpeg::new([1, 1], &[0]).whole());
    assert_has(refusal(file.clone()), "only 1x1 of the page's 2x2 pixels");
    assert_eq!(salvage(file).art(), ["#-", "--"]);
}

#[test]
fn other_forms_are_named() {
    let header = [TALL.header(), TALL.scan_header()].concat();
    let page = || page(&strips());
    let inks = FlatJpeg::new([1, 1], &[0; 4]).whole();
    for (file, why) in [
        (
            page().tiled([16, 16]).old_jpeg(&header),
            "in tiles is not supported",
        ),
        (
            page().with(259, &[6]).with(519, &[8]).bytes(),
            "without a JPEG header",
        ),
        (page().old_jpeg(&header[2..]), "no JPEG starts at offset 8"),
        (
            page().with(278, &[15]).old_jpeg(&header),
            "strips of 15 rows do not fit",
        ),
        (
            page().with(278, &[145]).with(284, &[2]).old_jpeg(&header),
            "in separate planes",
        ),
        (
            page().without(279).old_jpeg(&header),
            "has no StripByteCounts",
        ),
        (
            Tiff::cmyk([1, 1], &[0]).old_jpeg(&inks),
            "with 4 components",
        ),
    ] {
        assert_has(refusal(file), why);
    }
}
