//! The extended attribute that says what an output was made from, and how.
//!
//! It reads `ORIGIN FINGERPRINT LENGTH`, in hexadecimal. That is short enough to lie in the inode on
//! ext4, and gives away nothing of the source's path. Later releases must go on reading it.

use std::fmt::{self, Write};
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustix::fs::XattrFlags;

use crate::formats::ViewKind;
use crate::options::{Adjustment, Options};
use crate::source::Stat;

const ATTRIBUTE: &str = "user.bitmapfs";
const LONGEST: usize = 64;
/// What it reads on a page of a site.
const PAGE: &[u8] = b"page";

/// What is made of a source.
#[derive(Clone, Copy)]
pub(in crate::cli::convert) enum Product<'a> {
    View(ViewKind, &'a Options),
    Original,
}

/// Stands for one image of a source of one name, whatever its version.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SourceImage(u32);

impl SourceImage {
    pub fn new(source: &Path, image: usize) -> Self {
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(source.file_name().unwrap_or_default().as_bytes());
        checksum.update(&(image as u64).to_le_bytes());
        Self(checksum.finalize())
    }
}

/// Whether `--salvage` made any difference to an output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Damage {
    None,
    Salvaged,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    origin: SourceImage,
    /// Stands for the version of the source, and for the options.
    fingerprint: u64,
    /// How many bytes were written.
    len: u64,
}

impl Mark {
    pub fn new(
        origin: SourceImage,
        source: &Stat,
        product: Product,
        damage: Damage,
        len: u64,
    ) -> Self {
        Self {
            origin,
            fingerprint: fingerprint(source, product, damage),
            len,
        }
    }

    /// Whether it was made from this version of this source, and would be made the same way now.
    pub fn is_of(self, origin: SourceImage, source: &Stat, product: Product) -> bool {
        let matches = |damage| self.fingerprint == fingerprint(source, product, damage);
        self.origin == origin && (matches(Damage::None) || matches(Damage::Salvaged))
    }

    /// Whether `output` was made from any version of this source, with any options.
    pub fn is_earlier_output(self, origin: SourceImage, output: &Stat) -> bool {
        self.origin == origin && self.covers(output)
    }

    /// Whether the output still has the length that it was written with.
    pub fn describes(self, output: &Stat) -> bool {
        output.version.size == self.len
    }

    /// Whether the output has that length, or one that a power cut may have left of it.
    pub fn covers(self, output: &Stat) -> bool {
        let size = output.version.size;
        size == self.len || (size < self.len && super::times::may_be_cut(output))
    }

    /// A mark that cannot be read, for whatever reason, is none.
    pub fn read(path: &Path) -> Option<Self> {
        let mut buffer = [0; LONGEST];
        let mut words = str::from_utf8(get(path, &mut buffer)?).ok()?.split(' ');
        let mut number = || u64::from_str_radix(words.next()?, 16).ok();
        let origin = SourceImage(number()?.try_into().ok()?);
        Some(Self {
            origin,
            fingerprint: number()?,
            len: number()?,
        })
    }

    /// Says whether the filesystem took it.
    pub fn write(self, file: &File) -> bool {
        let text = format!("{:x} {:x} {:x}", self.origin.0, self.fingerprint, self.len);
        set(file, text.as_bytes())
    }
}

/// Whether bitmapfs wrote the file at `path`, as far as a mark tells.
pub(in crate::cli::convert) fn is_marked(path: &Path, stat: &Stat) -> bool {
    Mark::read(path).is_some_and(|mark| mark.covers(stat))
}

/// Marks a page, which is told from others by its content unless a power cut has emptied it.
pub(super) fn write_for_page(file: &File) {
    set(file, PAGE);
}

pub(super) fn is_on_page(path: &Path) -> bool {
    get(path, &mut [0; LONGEST]) == Some(PAGE)
}

/// Gives one file the mark of another, if both can have one.
pub(super) fn copy(from: &File, to: &File) {
    let mut buffer = [0; LONGEST];
    if let Ok(len) = rustix::fs::fgetxattr(from, ATTRIBUTE, &mut buffer) {
        set(to, &buffer[..len]);
    }
}

fn get<'a>(path: &Path, buffer: &'a mut [u8; LONGEST]) -> Option<&'a [u8]> {
    let len = rustix::fs::getxattr(path, ATTRIBUTE, &mut *buffer).ok()?;
    Some(&buffer[..len])
}

/// Says whether the filesystem took it.
fn set(file: &File, text: &[u8]) -> bool {
    rustix::fs::fsetxattr(file, ATTRIBUTE, text, XattrFlags::empty()).is_ok()
}

fn fingerprint(source: &Stat, product: Product, damage: Damage) -> u64 {
    let mut hash = Fnv::new();
    hash.update(&source.lasting_identity());
    if let Product::View(kind, options) = product {
        hash.update(kind.name().as_bytes());
        // An output of a sound picture stays current when `--salvage` is added for the others.
        let counts = |adjustment: &Adjustment| match adjustment {
            Adjustment::Salvage => damage == Damage::Salvaged,
            Adjustment::PngCompression(_) => kind == ViewKind::PNG,
            _ => true,
        };
        for adjustment in options.adjustments().filter(counts) {
            let _ = write!(hash, ",{adjustment}");
        }
    }
    hash.0
}

/// The 64-bit FNV-1a hash. Unlike those for hash tables it is the same in every release, and SHA-256
/// took a tenth of the time of an update that writes nothing.
struct Fnv(u64);

impl Fnv {
    fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    fn update(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
}

impl Write for Fnv {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.update(text.as_bytes());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_has_the_published_value_for_foobar() {
        let mut hash = Fnv::new();
        hash.update(b"foobar");
        assert_eq!(hash.0, 0x8594_4171_f739_67e8);
    }

    #[test]
    fn the_text_that_marks_are_made_from_stays() {
        let options = Options {
            fit: "2x3".parse().ok(),
            pad: true,
            depth: "4".parse().ok(),
            background: "red".parse().unwrap(),
            invert: true,
            dither: crate::Dither::Diffusion,
            threshold: "9".parse().ok(),
            png_compression: crate::PngCompression::Fast,
            plan9_palette: crate::Plan9Palette::Rgbv,
            salvage: true,
            ..Options::default()
        };
        assert_eq!(
            Vec::from_iter(options.adjustments().map(|one| one.to_string())).join(" "),
            "fit=2x3 pad depth=4 background=#ff0000 invert dither=Diffusion threshold=Level(9) \
             png-compression=Fast plan9-palette=Rgbv salvage"
        );
    }
}
