//! Plan 9's faces and cursors, and all text formats as editors save them.

use crate::support::picture::*;
use crate::support::specimens::samples;

#[test]
fn a_face_has_big_endian_words_and_zero_is_white() {
    let face = "0x8000, 0x0001, 0x00ff,\n".repeat(48);
    let row = format!("#{}#--------########", "-".repeat(30));
    assert_eq!(open(face.clone()).art(), vec![row; 48]);
    assert_eq!(open(face.clone()).text("face"), face);
    assert_eq!(open("0x80,0x00,0x00,0x01,0x00,0xff,\n".repeat(48)).text("face"), face);
}

#[test]
fn the_depth_of_a_face_is_its_bits_a_line_over_its_lines() {
    let face = "0x1b000000, 0x00000000, 0x00000000,\n".repeat(48);
    let bitmap = open(face.clone());
    assert_eq!((bitmap.field("format"), bitmap.field("depth")), ("plan9-face".into(), "2".into()));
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
    for line in
        ["0x8000 0x0001 0x00ff\n\n", "0X8000u, 0x1, 0377, /* a row */\n", "32768, 1, 255,\n"]
    {
        assert_eq!(open(line.repeat(48) + "};\n").art(), tidy, "{line}");
    }
}

#[test]
fn a_cursor_has_one_plane_or_clr_and_set() {
    let cursor = "0xc0, 0x01,\n".repeat(16);
    assert_eq!(open(cursor.clone()).art(), ["##-------------#"; 16]);
    assert_eq!(open(cursor.clone()).text("cursor"), cursor);
    let two_planes =
        format!("{{{}}},\n{{{}}}", "0xc0, 0x00,\n".repeat(16), "0x60, 0x00, ".repeat(16));
    assert_eq!(open(two_planes).art(), ["-##             "; 16]);
}

#[test]
fn only_the_sizes_of_faces_and_cursors_have_those_views() {
    let cursor = open("0xc0, 0x01,\n".repeat(16));
    assert_has(
        cursor.view(0, "face".parse().unwrap()).err().unwrap().to_string(),
        "a face is 48x48 pixels, and this image is 16x16",
    );
}

#[test]
fn text_reads_the_same_however_an_editor_saves_it() {
    let texts = samples().into_iter().filter(|(name, _)| {
        ["compass.xbm", "spiral-x10", "robot.1", "arrow"].contains(&name.as_str())
    });
    for (name, bytes) in texts {
        let text = String::from_utf8(bytes).unwrap();
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
        };
        let variants = [
            format!("\u{feff}{text}").into_bytes(),
            utf16(&format!("\u{feff}/* \u{2a2a}\u{2f2f} */{text}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            text.replace('\n', "\r\n").into_bytes(),
            format!("// old Mac\n{text}").replace('\n', "\r").into_bytes(),
            text.replace(' ', "\t").into_bytes(),
            text.replace(' ', "\u{a0}").into_bytes(),
            text.bytes().map(|byte| if byte == b' ' { 0xa0 } else { byte }).collect(),
            format!("{text}\x1a\0\0").into_bytes(),
            text.trim_end().into(),
            [b"/* \xa9 ", &b"Licence * text / ".repeat(4000)[..], b"*/\n", text.as_bytes()]
                .concat(),
            text.replace(',', ", /* , */").into_bytes(),
        ];
        let expected = open(text).picture();
        for (number, variant) in variants.into_iter().enumerate() {
            assert!(open(variant).picture() == expected, "{name}, variant {number}");
        }
    }
}
