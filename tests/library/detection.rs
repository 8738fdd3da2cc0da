//! What only looks like a bitmap stays a plain file.

use image::{ImageFormat, RgbImage};

use crate::support::files::*;
use crate::support::picture::*;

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
        format!("{sizes}const uint16_t a[] = {{ {} }};", "0xf800, ".repeat(150_000)),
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
    assert!(!is_bitmap(std::fs::read(std::env::current_exe().unwrap()).unwrap()));
    assert!(!is_bitmap(vec![0; 5000]));
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Pnm] {
        let mut file = std::io::Cursor::new(Vec::new());
        RgbImage::new(16, 16).write_to(&mut file, format).unwrap();
        assert!(!is_bitmap(file.into_inner()), "{format:?}");
    }
}
