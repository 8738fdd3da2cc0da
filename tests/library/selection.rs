//! Which formats a list of names turns on.

use bitmapfs::Bitmap;

use crate::support::files::*;
use crate::support::picture::*;

#[test]
fn groups_add_formats_and_a_minus_takes_them_out() {
    let pixmap = xpm(&["1 1 1 1", "a c red", "a"]);
    let files: [(&str, Vec<u8>); 6] = [
        ("xbm", xbm("a", 8, 1, &[0]).into()),
        ("xpm", pixmap.clone().into()),
        (
            "jpeg",
            encoded(&scenery(8, 8, 1).into(), image::ImageFormat::Jpeg),
        ),
        ("gif", gif([1, 1], [0, 0, 1, 1], None, &[0])),
        ("sgi", sgi([1, 1, 1], 0, &[0])),
        ("program", format!("int main() {{}}\n{pixmap}").into()),
    ];
    for (list, expected) in [
        ("legacy", "xbm xpm"),
        ("all", "xbm xpm jpeg"),
        ("any", "xbm xpm jpeg gif sgi program"),
        ("web", "jpeg gif"),
        ("any,-web", "xbm xpm sgi program"),
        ("any:-all:XBM", "xbm gif sgi program"),
        ("-bmp,gif", "xbm gif"),
        ("c-source", "program"),
    ] {
        let options = options(|options| options.formats = list.parse().unwrap());
        let read = files
            .iter()
            .filter(|(_, bytes)| Bitmap::from_bytes("a", bytes.clone(), &options).is_ok());
        assert_eq!(
            Vec::from_iter(read.map(|(name, _)| *name)).join(" "),
            expected,
            "{list}"
        );
    }
}
