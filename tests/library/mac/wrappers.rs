//! MacBinary, AppleSingle, AppleDouble and BinHex.

use bitmapfs::Bitmap;

use crate::support::files::*;
use crate::support::picture::*;
use crate::support::specimens::specimens;
use crate::support::usage::measure;

fn icon_fork() -> Vec<u8> {
    resource_fork(&[("ICON", 1, b"", vec![0x90; 128])])
}

fn dot() -> Vec<u8> {
    gif([1, 1], [0, 0, 1, 1], None, &[0])
}

fn in_each_wrapper(forks: &Forks) -> [(&'static str, Vec<u8>); 4] {
    [
        ("macbinary", forks.macbinary(1)),
        ("macbinary", forks.macbinary(2)),
        ("applesingle", forks.apple_single()),
        ("binhex", forks.binhex()),
    ]
}

/// The format of each image.
fn formats_in(file: &[u8], list: &str) -> String {
    let options = options(|options| options.formats = list.parse().unwrap());
    let Ok(bitmap) = Bitmap::from_bytes("a", file.into(), &options) else {
        return String::new();
    };
    let formats = (0..bitmap.image_count()).map(|image| bitmap.field_of(image, "format"));
    Vec::from_iter(formats).join(" ")
}

#[test]
fn the_data_fork_comes_first_and_both_have_the_fields_of_the_file() {
    for (container, file) in in_each_wrapper(&Forks::new("GIFf", dot(), icon_fork())) {
        assert_eq!(formats_in(&file, "any"), "gif mac-resources");
        let bitmap = open(file);
        assert_eq!(bitmap.picture(), open(dot()).picture());
        assert_eq!(&bitmap.art_of(1)[31][..8], "#--#----");
        for image in [0, 1] {
            let keys = ["container", "file-name", "type", "creator", "note"];
            let fields = keys.map(|key| bitmap.field_of(image, key));
            assert_eq!(fields, [container, "Café", "GIFf", "Draw", ""]);
        }
    }
    let double = open(Forks::new("PNTG", Vec::new(), icon_fork()).apple_single());
    assert_eq!(
        (double.image_count(), double.field("container")),
        (1, "appledouble".into())
    );
}

#[test]
fn every_specimen_is_the_same_picture_in_a_data_fork() {
    for (name, bytes) in specimens() {
        let bare = open_as(&name, bytes.clone(), &all_formats());
        let forks = Forks {
            name: name.clone().leak().as_bytes(),
            ..Forks::new("????", bytes, Vec::new())
        };
        for file in [forks.macbinary(2), forks.binhex()] {
            if bare.is_wrapped() {
                assert!(stays_plain("a", file), "{name}");
                continue;
            }
            let wrapped = open(file);
            assert_eq!(wrapped.image_count(), bare.image_count(), "{name}");
            let last = bare.image_count() - 1;
            assert!(
                wrapped.view_of(last, "png") == bare.view_of(last, "png"),
                "{name}"
            );
        }
    }
}

#[test]
fn only_the_macs_own_formats_are_unwrapped_without_mac_resources() {
    for (_, file) in in_each_wrapper(&Forks::new("????", macpaint(), icon_fork())) {
        assert_eq!(formats_in(&file, "macpaint"), "macpaint");
        assert_eq!(formats_in(&file, "any,-containers"), "macpaint");
        assert_eq!(formats_in(&file, "mac-resources"), "mac-resources");
        assert_eq!(formats_in(&file, "all"), "");
    }
    for (_, file) in in_each_wrapper(&Forks::new("GIFf", dot(), Vec::new())) {
        assert_eq!(formats_in(&file, "any,-mac-resources"), "");
        assert_eq!(formats_in(&file, "gif,mac-resources"), "gif");
    }
}

#[test]
fn macbinary_proves_itself_by_its_crc_or_else_by_its_length() {
    let forks = Forks::new("GIFf", dot(), Vec::new());
    let first = forks.macbinary(1);
    let second = forks.macbinary(2);
    assert!(!stays_plain("a", padded(first.clone(), 256 + 1024)));
    assert!(!stays_plain("a", &first[..128 + dot().len()]));
    assert!(!stays_plain("a", padded(second.clone(), 9999)));
    assert!(open(&second[..128 + dot().len() - 9]).verify(0).is_err());
    for near_miss in [
        padded(first.clone(), 256 + 1025),
        first[..127 + dot().len()].into(),
        patched(&first, 66, &[31]),
        patched(&first, 3, &[0]),
        patched(&first, 74, &[1]),
        patched(&first, 82, &[1]),
        padded(patched(&second, 100, &[1]), 9999),
    ] {
        assert!(stays_plain("a", near_miss));
    }
}

#[test]
fn binhex_needs_its_announcement_and_a_right_header_but_only_notes_a_wrong_fork() {
    let forks = Forks::new("GIFf", dot(), icon_fork());
    let stream = forks.binhex_stream();
    let text = String::from_utf8(forks.binhex()).unwrap();
    assert!(!stays_plain("a", text.replace('\r', " \r\n")));
    assert!(stays_plain("a", text.replace("(This", "> (This")));
    assert!(stays_plain("a", text.replace("4.0)\r", "4.0)\rsoon")));
    assert!(stays_plain("a", "\n".repeat(4096) + &text));
    assert!(stays_plain("a", binhex(&patched(&stream, 1, b"K"))));
    let bitmap = open(binhex(&patched(&stream, stream.len() - 2, b"??")));
    assert_eq!(
        bitmap.field("note"),
        "the CRC of the resource fork is wrong"
    );
}

#[test]
fn of_an_archive_in_binhex_only_the_start_is_unpacked() {
    let file = Forks::new("SIT!", padded(b"SIT!".into(), 1 << 20), Vec::new()).binhex();
    let (is_plain, usage) = measure(|| stays_plain("a.hqx", file));
    assert!(is_plain && usage.counted.unpacked < 5000, "{usage:?}");
}

#[test]
fn a_bare_fork_as_the_data_fork_has_one_container() {
    let file = Forks::new("rsrc", icon_fork(), Vec::new()).macbinary(2);
    assert_eq!(open(file).field("container"), "macbinary");
}
