//! Reading X window dumps.

use crate::support::files::*;
use crate::support::picture::*;

// Where some fields of the header are.
const FILE_VERSION: usize = 4;
const PIXMAP_DEPTH: usize = 12;
const BYTES_PER_LINE: usize = 48;
const VISUAL_CLASS: usize = 52;

#[test]
fn a_colour_is_for_the_value_in_its_pixel_field_and_has_its_high_bytes_taken() {
    let xwd = Xwd {
        colours: vec![(7, RED), (200, BLUE), (0, GREEN)],
        ..Xwd::new([3, 1], 8, 8)
    };
    let bitmap = open(xwd.with(&[200, 0, 7, 0]));
    assert_eq!(bitmap.rgb(), [BLUE, GREEN, RED]);
    assert_eq!(
        ["window_name", "visual_class"].map(|key| bitmap.field(key)),
        ["name", "3 (PseudoColor)"]
    );
}

#[test]
fn a_bitmap_has_its_own_byte_order_and_bit_order() {
    // Pixels 0 and 9 are set, in one unit of 32 bits.
    for (orders, unit) in [
        ([1, 1], "80400000"),
        ([0, 1], "00004080"),
        ([0, 0], "01020000"),
        ([1, 0], "00000201"),
    ] {
        for format in [0, 1, 2] {
            let xwd = Xwd {
                orders,
                format,
                ..Xwd::new([10, 1], 1, 1)
            }
            .coloured(&[WHITE, BLACK]);
            assert_eq!(
                open(xwd.with(&hex(unit))).art(),
                ["#--------#"],
                "{orders:?}"
            );
        }
    }
    let offset = Xwd {
        format: 0,
        xoffset: 9,
        ..Xwd::new([2, 1], 1, 1)
    };
    assert_eq!(open(offset.with(&hex("ff400000"))).art(), ["#-"]);
}

#[test]
fn bits_above_the_depth_are_ignored_and_nibbles_follow_the_byte_order() {
    let colours = [RED, GREEN, BLUE, WHITE];
    assert_eq!(
        open(
            Xwd::new([2, 1], 2, 8)
                .coloured(&colours)
                .with(&hex("fe010000"))
        )
        .rgb(),
        [BLUE, GREEN]
    );
    let low_first = Xwd {
        orders: [0, 0],
        ..Xwd::new([2, 1], 4, 4)
    }
    .coloured(&colours);
    assert_eq!(open(low_first.with(&hex("12000000"))).rgb(), [BLUE, GREEN]);
}

#[test]
fn true_colour_goes_by_the_masks_at_any_size_of_pixel() {
    let short = [0xf800, 0x7e0, 0x1f];
    let long = [0xff_0000, 0xff00, 0xff];
    for (bits, order, masks, data) in [
        (8, 1, [0xe0, 0x1c, 3], "e3000000"),
        (16, 1, short, "f81f0000"),
        (16, 0, short, "1ff80000"),
        (24, 1, long, "ff00ff00"),
        (32, 1, long, "00ff00ff"),
        (32, 0, long, "ff00ff00"),
    ] {
        let xwd = Xwd {
            orders: [order; 2],
            masks,
            ..Xwd::new([1, 1], bits.min(24), bits)
        };
        assert_eq!(
            open(xwd.coloured(&[GREEN]).with(&hex(data))).rgb(),
            [[255, 0, 255]],
            "{data}"
        );
    }
}

#[test]
fn planes_come_most_significant_first() {
    let xwd = Xwd {
        format: 1,
        masks: [4, 2, 1],
        ..Xwd::new([3, 1], 3, 1)
    };
    let file = xwd.with(&hex("80000000 40000000 20000000"));
    assert_eq!(open(file.clone()).rgb(), [RED, GREEN, BLUE]);
    assert_has(
        refusal(&file[..file.len() - 4]),
        "needs 12 bytes after offset 105, found 8",
    );
}

#[test]
fn a_header_may_be_little_endian_and_greys_need_no_colours() {
    let mut file = Xwd::new([2, 1], 8, 8).with(&[3, 250, 0, 0]);
    file[..100].chunks_mut(4).for_each(<[u8]>::reverse);
    assert_eq!(open(file).levels(), [3, 250]);
}

#[test]
fn a_header_that_contradicts_itself_is_damaged_and_another_version_is_no_dump() {
    let file = Xwd::new([9, 1], 8, 8).coloured(&[RED]).with(&[0; 12]);
    assert_has(
        refusal(patched(&file, BYTES_PER_LINE, &be(&[8]))),
        "bytes_per_line is 8; expected 9 to",
    );
    assert_has(
        refusal(patched(&file, PIXMAP_DEPTH, &be(&[9]))),
        "pixmap_depth is 9; expected at most 8",
    );
    assert_has(refusal(&file[..110]), "colour map is cut short");
    assert!(stays_plain(
        "a.xwd",
        patched(&file, FILE_VERSION, &be(&[8]))
    ));
}

#[test]
fn direct_colour_looks_each_sample_up_in_its_own_column() {
    let colours = [[10, 20, 30], [40, 50, 60], [70, 80, 90]];
    for (bits, masks, data) in [
        (32, [0xff_0000, 0xff00, 0xff], "00020001"),
        (16, [0xf800, 0x7e0, 0x1f], "10010000"),
    ] {
        let file = Xwd {
            masks,
            ..Xwd::new([1, 1], bits.min(24), bits)
        }
        .coloured(&colours)
        .with(&hex(data));
        assert_eq!(
            open(patched(&file, VISUAL_CLASS, &be(&[5]))).rgb(),
            [[70, 20, 60]]
        );
    }
}
