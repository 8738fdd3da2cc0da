//! What only looks like a bitmap stays a plain file.

use bitmapfs::Bitmap;
use image::{ImageFormat, RgbImage};

use crate::support::files::*;
use crate::support::picture::*;
use crate::support::specimens::specimens;

#[test]
fn text_and_source_code_are_not_bitmaps() {
    let sizes = "#define a_width 8\n#define a_height 2\n";
    for text in [
        String::new(),
        "BM is how this sentence starts, and it goes on for longer than any header.".repeat(9),
        "BAnanas are yellow. ".repeat(20),
        "Bitmapfile is the name of a format. ".repeat(20),
        "compressed\nair is useful. ".repeat(9),
        format!("int main(void) {{ return 0; }}\n{}", xbm("a", 8, 1, &[0])),
        format!("/* {} */", xbm("a", 8, 1, &[0])),
        sizes.into(),
        format!("{sizes}static int a_bits[] = {{ 1, 2 }};"),
        format!("{sizes}static char *a_bits[] = {{ \"1\", \"2\" }};"),
        format!("{sizes}static char a[] = {{ {} }};", "0x80, ".repeat(16)),
        format!(
            "{sizes}const uint16_t a[] = {{ {} }};",
            "0xf800, ".repeat(150_000)
        ),
        format!("{sizes}static char table[] = {{ 1, 2, 3 }};"),
        "#define SCREEN_WIDTH 8\n#define SCREEN_HEIGHT 2\nconst char font[] = { 1, 2 };".into(),
        "/* XPM */\nstatic char *a[] = {\n\"1 1 1 1\", \"a c #000\", \"a\" };".into(),
        "12,200\n".repeat(16),
        "1 2 3\n".repeat(48),
        "1, ".repeat(64),
        format!("{}\n", "0x63, ".repeat(16)).repeat(16),
        "0xffff, 0xffff, 0xffff,\n".repeat(24),
        String::from_utf8(fields("10 20 30 40 50 60")).unwrap(),
    ] {
        assert!(!is_bitmap(text.clone()), "{text:.200}");
    }
}

#[test]
fn executables_and_other_image_formats_are_not_bitmaps() {
    assert!(!is_bitmap(
        std::fs::read(std::env::current_exe().unwrap()).unwrap()
    ));
    assert!(!is_bitmap(vec![0; 5000]));
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Pnm] {
        let mut file = std::io::Cursor::new(Vec::new());
        RgbImage::new(16, 16).write_to(&mut file, format).unwrap();
        assert!(!is_bitmap(file.into_inner()), "{format:?}");
    }
}

#[test]
fn what_starts_as_another_format_does_is_not_one() {
    let texts = [
        "TYPE=Ethernet\nBOOTPROTO=none\n\nWINDOW=0 0 1 1\n",
        "P1 is the first of 2 priorities.\n",
        "P2 3 4 5 are all prime but one.\n",
        "Texture mapping { see below }\n",
        "ICons and CIrcles start like OS/2 icons, and go on for longer than their headers.\n",
        "/* The comment says Format_version=1, Width=64, Height=64. */\nint icon;\n",
        "static char *versions[] = { \"1 2 3 4\", \"5 6 7 8\" };\n",
        "A pixmap starts thus:\n\n/* XPM */\nchar *a[] = { \"1 1 1 1\", \"a c red\", \"a\" };\n",
        "! XPM2 is the name of a format,\nand this is none.\n",
        &"0x046d\t0xc077\n".repeat(9),
    ];
    let targa = hex("0000 0200 0000 0000 0000 0000 0100 0100 1800 010203 04");
    let movie = [hex("00000018"), b"ftypmp42".to_vec(), vec![1; 99]].concat();
    let counts = [be(&[100, 7]), be(&[9; 40])].concat();
    let directory = [le16(&[0, 1, 1, 0, 0, 0, 0]), le(&[8, 22]), vec![7; 99]].concat();
    for file in texts
        .map(Vec::from)
        .into_iter()
        .chain([targa, movie, counts, directory])
    {
        assert!(
            stays_plain("a.ico", file.clone()),
            "{}",
            file.escape_ascii()
        );
    }
}

#[test]
fn a_larger_group_reads_the_same_and_a_format_that_is_off_reads_nothing() {
    for (name, bytes) in specimens() {
        let header = |formats: &str| {
            let options = options(|options| options.formats = formats.parse().unwrap());
            Some(
                Bitmap::from_bytes(&name, bytes.clone(), &options)
                    .ok()?
                    .header(0)
                    .unwrap(),
            )
        };
        let format = open_as(&name, bytes.clone(), &all_formats()).field("format");
        let (is_default, is_legacy) = match format.as_str() {
            "png" | "jpeg" | "pnm" => (false, false),
            "xpm" | "ico" | "os2-icon" | "sun-raster" | "xwd" | "blit" | "picfile" => (false, true),
            _ => (true, true),
        };
        assert_eq!(
            header("default"),
            header("all").filter(|_| is_default),
            "{name}"
        );
        assert_eq!(
            header("legacy"),
            header("all").filter(|_| is_legacy),
            "{name}"
        );
        assert_eq!(
            header("plan9").is_some(),
            format.starts_with("plan9"),
            "{name}"
        );
    }
}
