//! Pictures in C programs. A compiler must be able to read those through a mount, and a command
//! that is given one wants its pictures.

use bitmapfs::Bitmap;

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn c_source_finds_what_a_named_file_gives() {
    let c_source = options(|options| options.formats = "c-source".parse().unwrap());
    for picture in pictures() {
        let program = format!(
            "{}int main(void) {{ return 0; }}\n{picture}",
            "/* filler */\n".repeat(9000)
        );
        assert_eq!(
            open_as("a.c", program.clone(), &c_source).art(),
            open_as("a.c", program, &searching()).art()
        );
    }
}

/// In each format that is C, a picture whose only black pixel is at the top left.
fn pictures() -> [String; 4] {
    let words = format!("0x8000,{}", " 0x0000,".repeat(15));
    [
        xbm("a", 2, 1, &[1]),
        xpm(&["2 1 2 1", "# c black", "- c white", "#-"]),
        format!(
            "static short icon[] = {{\n{}{words}\n}};\n",
            sun_comment(16, 16, 1, 16)
        ),
        format!("Texture dot = {{\n{words}\n}};\n"),
    ]
}

#[track_caller]
fn assert_has_the_picture(bitmap: &Bitmap, count: usize) {
    assert_eq!(bitmap.image_count(), count);
    for image in 0..count {
        let art = bitmap.art_of(image).concat();
        assert_eq!((art.find('#'), art.rfind('#')), (Some(0), Some(0)));
    }
}

#[test]
fn a_program_that_starts_with_a_picture_stays_a_file_unless_it_is_named() {
    let functions = [
        "int main(void) { return 0; }".into(),
        "main()\n{\n}".into(),
        "static void\ndraw(w, e)\n  Widget w;\n  char *e[];\n{\n}".into(),
        "char *name(char*all[]) { return all[0]; }".into(),
        "class A { int f() const { return 1; } };".into(),
        "char *words[] = { \"a\\\"b\", \"}\" };\nint f(void) { }".into(),
        "char *keys[] = { \"a: b()\\n\\\n c: d()\", 0 };\nmain() { }".into(),
        "char *marks[] = { \"\\\"/*\" };\nmain() { }".into(),
        "bool A::operator==(A a) { return true; }".into(),
        "struct s *next(struct s *p) { return p; }".into(),
        format!("void f({}int z) {{ }}", "int a, ".repeat(40)),
        format!("int f(void) {{ }}\n{}", "int padding;\n".repeat(90_000)),
    ];
    for picture in pictures() {
        for program in functions.iter().map(|function| picture.clone() + function) {
            assert!(stays_plain("a.c", program.clone()), "{program:.400}");
            assert_has_the_picture(&open_as("a.c", program, &searching()), 1);
        }
    }
}

#[test]
fn declarations_that_define_no_function_may_follow_a_picture() {
    let declarations = "extern int f(void);\nenum { A };\nstruct __attribute__((packed)) { int a; } b;\n\
        struct s t = { f, { 1 } };\nmpr_static(p, 16, 16, 1, icon);\nDECLARE(a)\nstruct u { int a; };\n\
        #define F(a) { a; }\n/* g() { } */\n";
    for picture in pictures() {
        assert_has_the_picture(&open(picture.clone() + declarations), 1);
        assert_has_the_picture(&open(picture.clone() + declarations + &picture), 2);
    }
}

#[test]
fn a_named_file_gives_its_pictures_after_other_arrays_and_inside_functions() {
    let before = format!(
        "const uint8_t font[] = {{ {} }};\nchar *names[] = {{ \"a\" }};\n",
        "0x01, ".repeat(60)
    );
    for picture in pictures() {
        let local = picture.replace("a_xpm", "b_xpm");
        let program = format!("{before}{picture}void draw(void) {{\n{local}}}\n");
        assert!(stays_plain("a.h", before.clone() + &picture));
        assert_has_the_picture(&open_as("a.h", program, &searching()), 2);
    }
}

#[test]
fn a_picture_inside_a_binary_file_is_not_searched_for() {
    for picture in pictures() {
        let archive = format!("name\0\0\0;\n{picture}");
        assert!(Bitmap::from_bytes("a.tar", archive.into(), &searching()).is_err());
    }
}
