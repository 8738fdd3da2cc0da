//! Looking at what bitmapfs makes of a file. Another crate decodes the views.

use bitmapfs::{Bitmap, Formats, Options};
use image::RgbaImage;

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub fn open_as(name: &str, bytes: impl Into<Vec<u8>>, options: &Options) -> Bitmap {
    Bitmap::from_bytes(name, bytes.into(), options).unwrap()
}

/// As in a mount with every format.
/// Less the pictures inside C programs.
pub fn all_formats() -> Options {
    options(|options| options.formats = "any,-c-source".parse().unwrap())
}

/// As for a file that is named to a command.
pub fn searching() -> Options {
    options(|options| (options.formats, options.search_programs) = (Formats::ANY, true))
}

pub fn open(bytes: impl Into<Vec<u8>>) -> Bitmap {
    open_as("file", bytes, &all_formats())
}

pub fn salvage(bytes: impl Into<Vec<u8>>) -> Bitmap {
    open_as(
        "file",
        bytes,
        &options(|options| (options.formats, options.salvage) = (Formats::ANY, true)),
    )
}

/// Whether a file is in a default format.
pub fn is_bitmap(bytes: impl Into<Vec<u8>>) -> bool {
    Bitmap::from_bytes("file", bytes.into(), &Options::default()).is_ok()
}

/// Whether a file called `name` stays a plain file in a mount with every format.
pub fn stays_plain(name: &str, bytes: impl Into<Vec<u8>>) -> bool {
    Bitmap::from_bytes(name, bytes.into(), &all_formats()).is_err()
}

/// Why the first image cannot be read, as its header shows.
pub fn refusal(bytes: impl Into<Vec<u8>>) -> String {
    open(bytes).header(0).unwrap_err().to_string()
}

/// Why the first image cannot be read, as only decoding shows.
pub fn decoding_error(bytes: impl Into<Vec<u8>>) -> String {
    let bitmap = open(bytes);
    bitmap.header(0).unwrap();
    bitmap.verify(0).unwrap_err().to_string()
}

pub fn decode(bytes: &[u8]) -> RgbaImage {
    image::load_from_memory(bytes).unwrap().into_rgba8()
}

/// Whether each channel is within `tolerance`. Colour does not count where alpha is 0.
pub fn looks_like(got: &RgbaImage, wanted: &RgbaImage, tolerance: u8) -> bool {
    let close = |(got, wanted): (&image::Rgba<u8>, &image::Rgba<u8>)| {
        let first = if wanted[3] == 0 { 3 } else { 0 };
        (first..4).all(|channel| got[channel].abs_diff(wanted[channel]) <= tolerance)
    };
    got.dimensions() == wanted.dimensions() && got.pixels().zip(wanted.pixels()).all(close)
}

pub trait Look {
    fn view_of(&self, image: usize, kind: &str) -> Vec<u8>;
    /// The values that `header.txt` has for `key`, joined by newlines.
    fn field_of(&self, image: usize, key: &str) -> String;

    fn field(&self, key: &str) -> String {
        self.field_of(0, key)
    }

    /// Whether it is compressed, or holds the forks of a Mac file.
    fn is_wrapped(&self) -> bool {
        let of_the_mac = ["applesingle", "appledouble", "macbinary", "binhex"];
        !self.field("wrapper").is_empty() || of_the_mac.contains(&&*self.field("container"))
    }

    fn bytes(&self, kind: &str) -> Vec<u8> {
        self.view_of(0, kind)
    }

    fn text(&self, kind: &str) -> String {
        String::from_utf8(self.bytes(kind)).unwrap()
    }

    fn picture(&self) -> RgbaImage {
        decode(&self.bytes("png"))
    }

    /// [`Look::art`] for any image.
    fn art_of(&self, image: usize) -> Vec<String> {
        art(&decode(&self.view_of(image, "png")))
    }

    fn rgba(&self) -> Vec<[u8; 4]> {
        self.picture().pixels().map(|pixel| pixel.0).collect()
    }

    /// Opaque pixels, top row first.
    fn rgb(&self) -> Vec<[u8; 3]> {
        self.rgba()
            .into_iter()
            .inspect(|pixel| assert_eq!(pixel[3], 255))
            .map(|[r, g, b, _]| [r, g, b])
            .collect()
    }

    /// Grey pixels, top row first.
    fn levels(&self) -> Vec<u8> {
        self.rgb()
            .into_iter()
            .inspect(|&[r, g, b]| assert_eq!((r, r), (g, b)))
            .map(|[level, ..]| level)
            .collect()
    }

    /// Rows as bmtoa draws them.
    fn art(&self) -> Vec<String> {
        art(&self.picture())
    }
}

pub fn art(picture: &RgbaImage) -> Vec<String> {
    let draw = |pixel: &image::Rgba<u8>| match pixel.0 {
        [_, _, _, 0] => ' ',
        [0, 0, 0, 255] => '#',
        [255, 255, 255, 255] => '-',
        _ => '?',
    };
    picture.rows().map(|row| row.map(draw).collect()).collect()
}

impl Look for Bitmap {
    fn view_of(&self, image: usize, kind: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.view(image, kind.parse().unwrap())
            .unwrap()
            .write_to(&mut bytes)
            .unwrap();
        bytes
    }

    fn field_of(&self, image: usize, key: &str) -> String {
        let header = self.header(image).unwrap();
        let start = format!("{key}: ");
        header
            .lines()
            .filter_map(|line| line.strip_prefix(&start))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

#[track_caller]
pub fn assert_has(text: impl AsRef<str>, part: &str) {
    assert!(
        text.as_ref().contains(part),
        "expected {part:?} in {:?}",
        text.as_ref()
    );
}
