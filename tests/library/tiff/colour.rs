//! CMYK, and YCbCr without JPEG. The expected colours follow from the formulas of TIFF 6.0.

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn inks_multiply_and_zero_is_no_ink() {
    let inks = [
        [0, 0, 0, 0],
        [0, 255, 255, 0],
        [9, 9, 9, 255],
        [55, 128, 1, 100],
    ];
    let colours = [WHITE, RED, BLACK, [122, 77, 154]];
    let page = Tiff::cmyk([4, 1], inks.as_flattened());
    assert_eq!(open(page.clone().bytes()).rgb(), colours);

    let planes = [0, 1, 2, 3].map(|ink| inks.map(|pixel| pixel[ink]));
    let planar = page.in_strips(&planes).with(284, &[2]);
    assert_eq!(open(planar.bytes()).rgb(), colours);

    let words = Vec::from_iter(inks.as_flattened().iter().flat_map(|&ink| [0x77, ink]));
    let deep = Tiff::cmyk([4, 1], &words).with(258, &[16]);
    assert_eq!(open(deep.bytes()).rgb(), colours);
}

#[test]
fn premultiplied_inks_are_divided_before_they_are_converted() {
    let samples = [0, 20, 51, 10, 99, 51];
    let page = Tiff::cmyk([1, 1], &samples).with(277, &[6]);
    let planes = Vec::from_iter(samples.chunks(1));
    for layout in [page.clone(), page.in_strips(&planes).with(284, &[2])] {
        let with = |kinds: [u32; 2]| open(layout.clone().with(338, &kinds).bytes()).rgba()[0];
        assert_eq!(with([0, 0]), [245, 226, 196, 255]);
        assert_eq!(with([2, 0]), [245, 226, 196, 99]);
        assert_eq!(with([0, 1]), [205, 125, 0, 51]);
    }
}

#[test]
fn a_block_has_its_lumas_by_rows_and_one_chroma_for_all() {
    let blocks = [
        [1, 2, 4, 5, 128, 128],
        [3, 0, 6, 0, 128, 128],
        [7, 8, 0, 0, 128, 128],
        [76, 0, 0, 0, 85, 255],
    ];
    let bitmap = open(Tiff::ycbcr([3, 3], blocks.as_flattened()).bytes());
    assert_eq!(bitmap.rgb()[..8], greys(9)[1..]);
    assert_eq!(bitmap.rgb()[8], [254, 0, 0]);
    assert_eq!(bitmap.field("YCbCrSubSampling"), "2 2");
}

/// The blocks of a grey picture of this size, with the levels that `level` gives.
fn grey_blocks(size: [u32; 2], block: [u32; 2], level: impl Fn(u32, u32) -> u8) -> Vec<u8> {
    let mut bytes = Vec::new();
    for top in (0..size[1]).step_by(block[1] as usize) {
        for left in (0..size[0]).step_by(block[0] as usize) {
            for y in top..top + block[1] {
                bytes.extend((left..left + block[0]).map(|x| level(x, y)));
            }
            bytes.extend([128, 128]);
        }
    }
    bytes
}

fn level(x: u32, y: u32) -> u8 {
    (3 * x + 7 * y) as u8
}

fn levels([width, height]: [u32; 2]) -> Vec<u8> {
    let row = |y| (0..width).map(move |x| level(x, y));
    (0..height).flat_map(row).collect()
}

#[test]
fn strips_and_tiles_are_padded_to_whole_blocks() {
    const SIZE: [u32; 2] = [19, 23];
    for block in [
        [1, 1],
        [2, 1],
        [1, 2],
        [2, 2],
        [4, 1],
        [4, 2],
        [2, 4],
        [4, 4],
    ] {
        let page = Tiff::ycbcr(SIZE, &[]).with(530, &block);
        let part = |size, left, top| grey_blocks(size, block, |x, y| level(left + x, top + y));
        let strips = [0, 5, 10, 15, 20].map(|top| part([19, 5.min(23 - top)], 0, top));
        let tiles = [(0, 0), (16, 0), (0, 16), (16, 16)].map(|(x, y)| zlib(&part([16; 2], x, y)));
        for layout in [
            page.clone().in_strips(&strips).with(278, &[5]),
            page.in_strips(&tiles).tiled([16, 16]).with(259, &[8]),
        ] {
            assert_eq!(open(layout.bytes()).levels(), levels(SIZE), "{block:?}");
        }
    }
}

#[test]
fn a_band_may_end_within_a_row_of_blocks() {
    for size in [[1013, 400], [50_001, 9]] {
        let blocks = grey_blocks(size, [4, 4], level);
        let stored = Tiff::ycbcr(size, &blocks).with(530, &[4, 4]);
        let packed = stored.clone().in_strips(&[zlib(&blocks)]).with(259, &[8]);
        for page in [stored, packed] {
            assert!(open(page.bytes()).levels() == levels(size), "{size:?}");
        }
    }
}

#[test]
fn blocks_that_are_cut_short_are_salvaged_up_to_there() {
    let blocks = [1, 2, 3, 4, 128, 128, 5, 6, 7];
    let stored = Tiff::ycbcr([2, 4], &blocks);
    assert_has(refusal(stored.clone().bytes()), "needs 12 bytes");
    let packed = stored.clone().in_strips(&[zlib(&blocks)]).with(259, &[8]);
    assert_has(decoding_error(packed.clone().bytes()), "found 2 rows");
    for page in [stored, packed] {
        let levels = salvage(page.bytes()).levels();
        assert_eq!(levels, [1, 2, 3, 4, 255, 255, 255, 255]);
    }
}

#[test]
fn references_and_coefficients_are_applied_before_any_rounding() {
    let page = Tiff::ycbcr([3, 1], &[16, 128, 128, 235, 128, 128, 100, 60, 250]).with(530, &[1, 1]);
    let video = [16, 235, 128, 240, 128, 240];
    let expected = [BLACK, WHITE, [255, 26, 0]];
    for page in [
        page.clone().with(532, &video),
        page.clone()
            .with_fractions(532, &video.map(|value| [2 * value, 2])),
    ] {
        let bitmap = open(page.bytes());
        assert_eq!(bitmap.rgb(), expected);
        assert_eq!(
            bitmap.field("ReferenceBlackWhite"),
            "16 235 128 240 128 240"
        );
    }
    let shares = [2126, 7152, 722].map(|share| [share, 10_000]);
    let bitmap = open(page.with_fractions(529, &shares).bytes());
    assert_eq!(bitmap.rgb()[2], [255, 56, 0]);
}

#[test]
fn whole_chroma_may_have_planes_and_a_predictor() {
    let differences = [[76, 179], [85, 43], [255, 129]].map(|plane| zlib(&plane));
    let page = Tiff::ycbcr([2, 1], &[])
        .in_strips(&differences)
        .with(530, &[1, 1]);
    let file = page.with(259, &[8]).with(284, &[2]).with(317, &[2]).bytes();
    assert_eq!(open(file).rgb(), [[254, 0, 0], WHITE]);
}

#[test]
fn inks_and_chroma_that_are_not_read_are_named() {
    let cmyk = || Tiff::cmyk([1, 1], &[0; 8]);
    let ycbcr = || Tiff::ycbcr([1, 1], &[0; 18]);
    for (page, why) in [
        (cmyk().with(332, &[2]), "InkSet 2 is not supported"),
        (cmyk().with(277, &[3]), "5 (CMYK) with 3 samples"),
        (cmyk().with(258, &[4]), "5 (CMYK) with 4 samples of 4 bits"),
        (ycbcr().with(258, &[16]), "expected 3 samples of 8 bits"),
        (ycbcr().with(530, &[3, 1]), "YCbCrSubSampling [3, 1]"),
        (
            ycbcr().with(284, &[2]),
            "subsampled YCbCr in separate planes",
        ),
        (
            ycbcr().with(259, &[5]).with(317, &[2]),
            "Predictor 2 with subsampled",
        ),
        (ycbcr().with(532, &[0; 6]), "the same black and white"),
        (ycbcr().with(529, &[1, 0, 0]), "give green no share"),
        (
            ycbcr().with(529, &[1, 1]),
            "does not hold 3 valid fractions",
        ),
        (
            ycbcr().with_fractions(529, &[[1, 0]; 3]),
            "does not hold 3 valid",
        ),
    ] {
        assert_has(refusal(page.bytes()), why);
    }
}
