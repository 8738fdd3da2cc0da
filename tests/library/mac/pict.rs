//! PICT.

use image::ImageFormat;

use crate::support::files::*;
use crate::support::picture::*;

const ROW: Rectangle = [0, 0, 1, 4];

/// The pixels `#-#-`.
fn dashes() -> CopyBits {
    CopyBits::of_one_bit(ROW, 2, &[0xa0, 0])
}

fn in_colours(colours: [[u8; 3]; 4]) -> CopyBits {
    let table = colour_table(0x8000, &colours.map(|colour| (9, colour)));
    CopyBits::indexed(ROW, 2, 2, &table, &[0b00_01_10_11, 0])
}

#[test]
fn version_1_has_opcodes_of_a_byte_and_must_set_its_clip_first() {
    let of_version_1 = |clip: &str| {
        let start = [vec![0, 0], rectangle(ROW), hex("1101"), hex(clip)].concat();
        [start, vec![0x98], dashes().op().1, vec![0xff]].concat()
    };
    let file = of_version_1("01 000a 0000 0000 0001 0004");
    for header_len in [0, 512] {
        let bitmap = open([vec![b'x'; header_len], file.clone()].concat());
        assert_eq!(bitmap.art(), ["#-#-"]);
        assert_eq!(
            [bitmap.field("version"), bitmap.field("frame")],
            ["1", "0 0 1 4"]
        );
    }
    assert!(stays_plain("a.pict", of_version_1("")));
    assert_eq!(
        open(resource_fork(&[("PICT", 1, b"", of_version_1(""))])).art(),
        ["#-#-"]
    );
}

#[test]
fn a_drawing_without_a_bitmap_in_its_first_mebibyte_stays_plain() {
    let padding = |len: usize| (0xd0, padded(be(&[len as u32]), 4 + len));
    assert!(stays_plain("a.pict", pict(ROW, &[(0x31, rectangle(ROW))])));
    assert!(stays_plain("a.pict", pict([0; 4], &[dashes().op()])));
    assert!(stays_plain(
        "a.pict",
        pict(ROW, &[padding((1 << 20) - 20), dashes().op()])
    ));
    assert!(!stays_plain(
        "a",
        pict(ROW, &[padding((1 << 20) - 22), dashes().op()])
    ));
}

#[test]
fn each_kind_of_opcode_is_skipped_by_its_own_length_and_drawing_is_noted() {
    let pattern = [
        hex("0001"),
        vec![0xff; 8],
        in_colours([RED; 4]).header,
        vec![0xff; 2],
    ];
    let quiet = [
        (0x04, hex("ff")),
        (0x1a, vec![0xff; 6]),
        (0x12, [hex("0002"), vec![0xff; 14]].concat()),
        (0x14, pattern.concat()),
        (0x2c, hex("0003 ffffff")),
        (0xa1, hex("ffff 0001 ff")),
        (0xb0, Vec::new()),
        (0xfe, hex("00000001 ff")),
        (0x0300, vec![0xff; 6]),
        (0x80ff, Vec::new()),
        (0x8201, hex("00000002 ffff")),
    ];
    let drawing = [
        (0x22, vec![0xff; 6]),
        (0x28, hex("ffffffff 02 ffff")),
        (0x2a, hex("ff 01 ff")),
        (0x2b, hex("ffff 02 ffff")),
        (0x61, vec![0xff; 12]),
        (0x71, hex("0004 ffff")),
        (0x8f, Vec::new()),
    ];
    for (opcodes, is_noted) in [(&quiet[..], false), (&drawing[..], true)] {
        for opcode in opcodes {
            let bitmap = open(pict(ROW, &[opcode.clone(), dashes().op()]));
            assert_eq!(bitmap.art(), ["#-#-"], "{opcode:x?}");
            assert_eq!(bitmap.field("note").contains("left out"), is_noted);
        }
    }
}

#[test]
fn rows_of_eight_bytes_are_packed_after_their_length_which_is_a_word_past_250() {
    let two_rows = [0, 0, 2, 12];
    // The first row is short, and the second long.
    let narrow = CopyBits::of_one_bit(two_rows, 250, &hex("02 01f0  04 81ff 81ff"));
    let wide = CopyBits::of_one_bit(two_rows, 252, &hex("0002 00f0  0002 81ff"));
    let plain = CopyBits {
        opcode: 0x91,
        ..CopyBits::of_one_bit(
            two_rows,
            8,
            &[hex("0004 ffff"), padded(hex("f0"), 8), vec![0xff; 8]].concat(),
        )
    };
    for bits in [narrow, wide, plain] {
        let bitmap = open(pict(two_rows, &[bits.op()]));
        assert_eq!(bitmap.art(), ["####--------", "############"]);
        assert_eq!(bitmap.field("lossy"), "none");
    }
}

#[test]
fn a_colour_table_goes_by_its_indices_unless_they_mean_nothing() {
    let colours = |flags, [first, second]: [u16; 2]| {
        let table = colour_table(flags, &[(first, RED), (second, BLUE)]);
        let bits = CopyBits::indexed(ROW, 2, 4, &table, &hex("0123"));
        open(pict(ROW, &[bits.op()])).rgb()
    };
    assert_eq!(colours(0, [3, 1]), [BLACK, BLUE, BLACK, RED]);
    assert_eq!(colours(0x8000, [3, 1]), [RED, BLUE, BLACK, BLACK]);
    assert_eq!(colours(0, [0, 0]), [RED, BLUE, BLACK, BLACK]);
}

#[test]
fn direct_pixels_are_read_in_each_pack_type() {
    let dim = [8, 16, 25];
    for (row_bytes, form, rows) in [
        (8, [3, 16, 3], "06 fe7c00 000443"),
        (8, [0, 16, 3], "06 fe7c00 000443"),
        (8, [1, 16, 3], "7c00 7c00 7c00 0443"),
        (16, [4, 32, 3], "0c feff 0008 fe00 0010 fe00 0019"),
        (16, [0, 32, 4], "0e fd00 feff 0008 fe00 0010 fe00 0019"),
        (16, [1, 32, 3], "77ff0000 77ff0000 77ff0000 77081019"),
        (16, [2, 32, 3], "ff0000 ff0000 ff0000 081019"),
    ] {
        let bits = CopyBits::direct(ROW, row_bytes, form, &hex(rows));
        assert_eq!(
            open(pict(ROW, &[bits.op()])).rgb(),
            [RED, RED, RED, dim],
            "{form:?}"
        );
    }
}

#[test]
fn a_source_is_scaled_to_its_destination_less_the_origin_and_cut_to_the_frame() {
    let part = CopyBits {
        source: [5, 11, 7, 14],
        ..CopyBits::of_one_bit([4, 10, 7, 18], 1, &[0xff, 0b0101_1111, 0b1010_0000])
    };
    let origin = (0x0c, be16(&[50, -10i16 as u16]));
    let opcodes = [origin.clone(), origin, part.to([-19, 102, -15, 109]).op()];
    assert_eq!(
        open(pict([0, 1, 4, 8], &opcodes)).art(),
        ["-------", "-###--#", "-###--#", "----##-"]
    );
}

#[test]
fn a_bitmap_that_is_scaled_to_the_whole_frame_is_shown_at_its_own_size() {
    let frame = [0, 0, 3, 2];
    assert_eq!(
        open(pict(frame, &[dashes().to(frame).op()])).art(),
        ["#-#-"]
    );
    let header = [padded(hex("fffe"), 12), padded(rectangle([0, 0, 1, 6]), 12)].concat();
    let opcodes = [(0x0c00, header), dashes().op()];
    assert_eq!(open(pict(frame, &opcodes)).art(), ["#-#---"]);
}

#[test]
fn modes_mix_a_bitmap_with_what_is_under_it() {
    let under = CopyBits::of_one_bit(ROW, 2, &[0xc0, 0]);
    for (mode, art) in [
        (0, "#-#-"),
        (1, "###-"),
        (66, "-##-"),
        (3, "-#--"),
        (36, "###-"),
        (4, "#-#-"),
    ] {
        let opcodes = [under.op(), dashes().in_mode(mode).op()];
        assert_eq!(open(pict(ROW, &opcodes)).art(), [art], "{mode}");
    }
    let yellow = [255, 255, 0];
    let over = in_colours([WHITE, GREEN, BLUE, BLACK]);
    for (mode, colours) in [
        (1, [yellow, GREEN, BLACK, BLACK]),
        (2, [yellow, [0, 255, 255], BLACK, BLUE]),
        (36, [yellow, GREEN, BLUE, BLACK]),
    ] {
        let opcodes = [
            in_colours([yellow; 4]).op(),
            over.clone().in_mode(mode).op(),
        ];
        assert_eq!(open(pict(ROW, &opcodes)).rgb(), colours, "{mode}");
    }
}

#[test]
fn bitmaps_go_on_from_band_to_band_in_any_order_of_reading() {
    let height = 1500;
    let rows = Vec::from_iter((0..height).flat_map(|y| [2, 0xf9, (y % 251) as u8]));
    let greys = Vec::from_iter((0..256).zip(greys(256)));
    let bits = CopyBits::indexed([0, 0, height, 8], 8, 8, &colour_table(0, &greys), &rows);
    let opcodes = [
        bits.clone().to([0, 0, 4500, 300]).op(),
        bits.to([0, 300, 750, 600]).op(),
    ];
    let bitmap = open(pict([0, 0, 4500, 600], &opcodes));
    let mut view = bitmap.view(0, "pgm".parse().unwrap()).unwrap();
    let start = view.size().unwrap() - 4500 * 600;
    for y in (0..4500).rev().step_by(7) {
        let mut pair = [0; 2];
        view.read_at(start + 600 * y + 299, &mut pair).unwrap();
        let right = if y < 750 { 2 * y % 251 } else { 255 };
        assert_eq!(pair.map(u64::from), [y / 3 % 251, right], "row {y}");
    }
}

#[test]
fn quicktime_has_whole_jpegs_and_what_asks_for_it_is_left_out() {
    let jpeg = encoded(&scenery(600, 300, 1).into(), ImageFormat::Jpeg);
    let half = [0, 0, 300, 600];
    let opcodes = [
        quicktime("jpeg", half, 0, &jpeg),
        dashes().op(),
        quicktime("jpeg", half, 300, &jpeg),
        (0x28, hex("00000000 01 51")),
    ];
    let bitmap = open(pict([0, 0, 600, 600], &opcodes));
    assert!(bitmap.rgb() == open(jpeg).rgb().repeat(2));
    assert_eq!([bitmap.field("depth"), bitmap.field("note")], ["24", ""]);
    assert_has(
        refusal(pict(ROW, &[quicktime("rpza", ROW, 0, &[])])),
        "the QuickTime compressor 'rpza' is not supported",
    );
}

#[test]
fn damage_names_its_opcode_and_leaves_what_came_before() {
    let outside = CopyBits {
        source: [0, 0, 1, 5],
        ..dashes()
    };
    for (opcode, cause) in [
        (
            outside.op(),
            "its source (0 0 1 5) is outside its bounds (0 0 1 4)",
        ),
        (
            CopyBits::of_one_bit([0, 0, 1, 9], 1, &[0]).op(),
            "its rows have 1 bytes, expected 2",
        ),
        (
            CopyBits::indexed(ROW, 2, 3, &[], &[]).op(),
            "its depth is 3",
        ),
        (
            CopyBits::direct(ROW, 8, [4, 16, 3], &[]).op(),
            "depth 16 and pack type 4",
        ),
        (
            CopyBits::of_one_bit([0, 0, 9, 4], 2, &[]).to([1; 4]).op(),
            "found 1 of 9 rows",
        ),
        ((0x01, hex("0001")), "a length is 1, expected at least 2"),
        (
            (0xa1, hex("0000 0009")),
            "it needs 9 bytes after offset 564, found 2",
        ),
    ] {
        let place = format!("opcode {:02X} at offset 558: ", opcode.0);
        let file = pict(ROW, &[dashes().op(), opcode]);
        assert_has(refusal(file.clone()), &place);
        assert_has(refusal(file.clone()), cause);
        assert_eq!(salvage(file).art(), ["#-#-"]);
    }
    let file = pict(ROW, &[dashes().op()]);
    assert_has(open(&file[..file.len() - 2]).field("note"), "no end opcode");
}
