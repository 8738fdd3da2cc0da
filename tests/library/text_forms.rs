//! Plan 9's faces and cursors, and all text formats as editors save them.

use crate::support::dialects::DIALECTS;
use crate::support::picture::*;
use crate::support::specimens::samples;

#[test]
fn a_face_has_big_endian_words_and_zero_is_white() {
    let face = "0x8000, 0x0001, 0x00ff,\n".repeat(48);
    let row = format!("#{}#--------########", "-".repeat(30));
    assert_eq!(open(face.clone()).art(), vec![row; 48]);
    assert_eq!(open(face.clone()).text("face"), face);
    assert_eq!(
        open("0x80,0x00,0x00,0x01,0x00,0xff,\n".repeat(48)).text("face"),
        face
    );
}

#[test]
fn the_depth_of_a_face_is_its_bits_a_line_over_its_lines() {
    let face = "0x1b000000, 0x00000000, 0x00000000,\n".repeat(48);
    let bitmap = open(face.clone());
    assert_eq!(
        (bitmap.field("format"), bitmap.field("depth")),
        ("plan9-face".into(), "2".into())
    );
    assert_eq!(bitmap.levels()[..5], [255, 170, 85, 0, 255]);
    assert_eq!(bitmap.text("face"), face);
    assert_eq!(
        open("0xf0000000, 0x00000000, 0x00000000, 0x00000000,\n".repeat(32)).field("depth"),
        "4"
    );
}

#[test]
fn a_face_may_be_untidy_or_spelled_another_way() {
    let tidy = open("0x8000, 0x0001, 0x00ff,\n".repeat(48)).art();
    for line in [
        "0x8000 0x0001 0x00ff\n\n",
        "0X8000u, 0x1, 0377, /* a row */\n",
        "32768, 1, 255,\n",
    ] {
        assert_eq!(open(line.repeat(48) + "};\n").art(), tidy, "{line}");
    }
}

#[test]
fn a_cursor_has_one_plane_or_clr_and_set() {
    let cursor = "0xc0, 0x01,\n".repeat(16);
    assert_eq!(open(cursor.clone()).art(), ["##-------------#"; 16]);
    assert_eq!(open(cursor.clone()).text("cursor"), cursor);
    let two_planes = format!(
        "{{{}}},\n{{{}}}",
        "0xc0, 0x00,\n".repeat(16),
        "0x60, 0x00, ".repeat(16)
    );
    assert_eq!(open(two_planes).art(), ["-##             "; 16]);
}

#[test]
fn only_the_sizes_of_faces_and_cursors_have_those_views() {
    let cursor = open("0xc0, 0x01,\n".repeat(16));
    assert_has(
        cursor
            .view(0, "face".parse().unwrap())
            .err()
            .unwrap()
            .to_string(),
        "a face is 48x48 pixels, and this image is 16x16",
    );
}

#[test]
fn text_reads_the_same_however_an_editor_saves_it() {
    let texts = samples().into_iter().filter(|(name, _)| {
        [
            "compass.xbm",
            "spiral-x10",
            "robot.1",
            "arrow",
            "moon.icon",
            "star",
            "heart",
        ]
        .contains(&name.as_str())
    });
    for (name, bytes) in texts {
        let text = String::from_utf8(bytes).unwrap();
        let with_c_habits = [
            utf16(
                &format!("\u{feff}/* \u{2a2a}\u{2f2f} */{text}"),
                u16::to_le_bytes,
            ),
            format!("// old Mac\n{text}")
                .replace('\n', "\r")
                .into_bytes(),
            text.replace(' ', "\u{a0}").into_bytes(),
            text.bytes()
                .map(|byte| if byte == b' ' { 0xa0 } else { byte })
                .collect(),
            text.trim_end().into(),
            [
                b"/* \xa9 ",
                &b"Licence * text / ".repeat(4000)[..],
                b"*/\n",
                text.as_bytes(),
            ]
            .concat(),
            text.replace(",\n", ", /* , */\n").into_bytes(),
        ];
        let variants = as_saved(&text).into_iter().chain(with_c_habits);
        let expected = open(text).picture();
        for (number, variant) in variants.enumerate() {
            assert!(
                open(variant).picture() == expected,
                "{name}, variant {number}"
            );
        }
    }
}

#[test]
fn pixmaps_and_plain_netpbm_files_take_the_same_encodings_and_line_ends() {
    let names = [
        "few.xpm",
        "version-2.xpm",
        "version-1.xpm",
        "plain.pbm",
        "plain.ppm",
    ];
    for dialect in DIALECTS
        .iter()
        .filter(|dialect| names.contains(&dialect.name))
    {
        let (bytes, picture) = dialect.draw(9, 5, 1);
        for (number, variant) in as_saved(&String::from_utf8(bytes).unwrap())
            .into_iter()
            .enumerate()
        {
            assert!(
                open(variant).picture() == picture,
                "{}, variant {number}",
                dialect.name
            );
        }
    }
}

/// `text` in each encoding, and with each kind of line end.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    vec![
        format!("\u{feff}{text}").into_bytes(),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(' ', "\t").into_bytes(),
        format!("{text}\x1a\0\0").into_bytes(),
    ]
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn a_table_of_words_is_a_face_of_another_size_only_if_nothing_says_otherwise() {
    let words = "0xf0000000, 0x00000000, 0x00000000, 0x00000000,\n".repeat(32);
    assert!(is_bitmap(words.clone()) && stays_plain("table.h", words));
    assert!(!stays_plain(
        "face.h",
        "0x8000, 0x0001, 0x00ff,\n".repeat(48)
    ));
    assert!(is_bitmap("0x8000, 0x0001,\n".repeat(32)));
    assert!(!is_bitmap("0x8000, 0x0001, 0x0000, 0x0000,\n".repeat(32)));
    assert!(!is_bitmap("0x8000,\n".repeat(32)));
}

#[test]
fn a_table_of_bytes_in_a_source_file_is_no_cursor() {
    for table in [
        "0xc0, 0x01,\n".repeat(16),
        "0, 1, 8, 16, 9, 2, 3, 10,\n".repeat(8),
    ] {
        assert!(is_bitmap(table.clone()) && stays_plain("zigzag.inc", table));
    }
}

#[test]
fn crc_tables_and_ascending_codes_are_no_pictures_under_any_name() {
    let table = |digits: usize, a_line: usize, entry: &dyn Fn(u32) -> u32| {
        let words: Vec<_> = (0..256)
            .map(|i| format!("0x{:0digits$x},", entry(i)))
            .collect();
        words
            .chunks(a_line)
            .map(|line| line.join(" ") + "\n")
            .collect::<String>()
    };
    let crc = |polynomial: u32| {
        move |byte| (0..8).fold(byte, |crc: u32, _| (crc >> 1) ^ ((crc & 1) * polynomial))
    };
    for a_line in [4, 8] {
        assert!(stays_plain("crc32", table(8, a_line, &crc(0xedb8_8320))));
        assert!(stays_plain("crc16", table(4, a_line, &crc(0xa001))));
        assert!(stays_plain("codes", table(4, a_line, &|i| 0x400 + i)));
        assert!(!stays_plain("blank", table(4, a_line, &|_| 0)));
    }
}
