//! The names of views. Names are bytes, and never longer than a directory entry allows.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use crate::formats::{Format, ViewKind};

pub(crate) const NAME_MAX: usize = 255;
/// The name under which file managers look for a folder's picture.
pub(crate) const FOLDER_ICON: &str = ".folder.png";

/// A source's name less its extension, if `drops` takes that.
pub(super) fn stem(source: &OsStr, drops: impl Fn(&[u8]) -> bool) -> &[u8] {
    let name = source.as_bytes();
    match memchr::memrchr(b'.', name) {
        Some(dot @ 1..) if drops(&name[dot + 1..]) => &name[..dot],
        _ => name,
    }
}

/// The name of a view in its image's folder.
pub(super) fn in_folder(stem: &[u8], extension: &str) -> OsString {
    fit(stem, &format!(".{extension}"))
}

/// The same, from the name and the format of its source.
pub(crate) fn of_view(source: &OsStr, format: Format, kind: ViewKind) -> OsString {
    in_folder(
        stem(&format.inner_name(source), |extension| {
            format.drops(extension)
        }),
        kind.extension(),
    )
}

/// The name of the view of one of `count` images that share a directory. These names sort.
pub(super) fn numbered(stem: &[u8], image: usize, count: usize, kind: ViewKind) -> OsString {
    let width = count.to_string().len().max(2);
    in_folder(
        stem,
        &format!("{:0width$}.{kind}", image + 1, kind = kind.extension()),
    )
}

/// The image that [`numbered`] may have given this name.
pub(crate) fn image_numbered(name: &OsStr, kind: ViewKind) -> Option<usize> {
    let start = flat_source(name, kind)?.as_bytes();
    let digits = &start[memchr::memrchr(b'.', start)? + 1..];
    let number: usize = str::from_utf8(digits).ok()?.parse().ok()?;
    number.checked_sub(1)
}

/// The name of the folder of a further image. The first image is 0.
pub(crate) fn of_image(image: usize) -> String {
    format!("image-{}", image + 1)
}

/// The image whose folder may have this name.
pub(crate) fn image_named(name: &OsStr) -> Option<usize> {
    name.to_str()?
        .strip_prefix("image-")?
        .parse::<usize>()
        .ok()?
        .checked_sub(1)
}

/// The name of a view that stands in its source's place. Such names share a directory, so one that
/// has to be shortened carries a checksum of the whole.
pub(crate) fn flat(source: &OsStr, kind: ViewKind) -> OsString {
    let name = source.as_bytes();
    let extension = kind.extension();
    if name.len() + 1 + extension.len() <= NAME_MAX {
        fit(name, &format!(".{extension}"))
    } else {
        fit(name, &format!("~{:08x}.{extension}", checksum(source)))
    }
}

/// The source whose flat name `name` is, if that has not been shortened.
pub(crate) fn flat_source(name: &OsStr, kind: ViewKind) -> Option<&OsStr> {
    let start = name.as_bytes().strip_suffix(kind.extension().as_bytes())?;
    start.strip_suffix(b".").map(OsStr::from_bytes)
}

/// `name` less an ending such as `.image-2`, and the image which that stands for.
pub(crate) fn without_image(name: &OsStr) -> Option<(&OsStr, usize)> {
    let name = Path::new(name);
    Some((name.file_stem()?, image_named(name.extension()?)?))
}

/// Whether [`flat`] may have to shorten this name of a source, for some view.
pub(crate) fn is_long(source: &OsStr) -> bool {
    ViewKind::all().any(|kind| source.len() + 1 + kind.extension().len() > NAME_MAX)
}

pub(crate) fn checksum(source: &OsStr) -> u32 {
    crc32fast::hash(source.as_bytes())
}

/// The checksum in `name`, if that looks like one that [`flat`] has shortened.
pub(crate) fn checksum_in(name: &OsStr, kind: ViewKind) -> Option<u32> {
    let start = name.as_bytes().strip_suffix(kind.extension().as_bytes())?;
    if name.len() <= NAME_MAX - 4 {
        return None;
    }
    let [b'~', digits @ .., b'.'] = start.last_chunk::<10>()? else {
        return None;
    };
    u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Joins `start` and `end`, cutting `start` between UTF-8 characters if they are too long.
fn fit(start: &[u8], end: &str) -> OsString {
    let room = NAME_MAX - end.len();
    let starts_character = |at: &usize| start.get(*at).is_none_or(|byte| byte & 0xc0 != 0x80);
    let cut = (room - 3..=room)
        .rev()
        .find(starts_character)
        .unwrap_or(room);
    OsString::from_vec([&start[..cut.min(start.len())], end.as_bytes()].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_one_known_extension_is_dropped() {
        let cases = [
            ("a.BMP", "a.png"),
            ("a.xbm.bm", "a.xbm.png"),
            ("R.10.1", "R.10.1.png"),
            (".bmp", ".bmp.png"),
            ("a.face", "a.face.png"),
        ];
        for (source, view) in cases {
            let stem = stem(source.as_ref(), |extension| {
                Format::of_extension(extension).is_some()
            });
            assert_eq!(in_folder(stem, "png"), view);
        }
    }

    #[test]
    fn numbers_have_the_digits_of_the_last_and_at_least_two() {
        for (count, wanted) in [(1, "a.01.png"), (99, "a.01.png"), (100, "a.001.png")] {
            let name = numbered(b"a", 0, count, ViewKind::PNG);
            assert_eq!(name, wanted);
            assert_eq!(image_numbered(&name, ViewKind::PNG), Some(0));
        }
    }

    #[test]
    fn long_names_are_cut_between_characters() {
        let name = in_folder("é".repeat(127).as_ref(), "png");
        assert_eq!(name, format!("{}.png", "é".repeat(125)).as_str());
    }

    #[test]
    fn shortened_flat_names_stay_distinct() {
        let png = "png".parse().unwrap();
        let [a, b] = ["a", "b"].map(|last| flat(("x".repeat(254) + last).as_ref(), png));
        assert!(a != b && a.len() == NAME_MAX && checksum_in(&a, png).is_some());
    }
}
