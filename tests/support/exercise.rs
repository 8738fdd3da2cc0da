//! What must hold for any input of up to 4 MiB. The mutation tests and the fuzz targets share this.
//!
//! The limits are the usual ones, and their figures are those of `docs/tree.md`. The library counts
//! what it reads and unpacks. The allocator is the witness for that: a reader that goes round the
//! budget allocates far more than has been counted.

use bitmapfs::{Bitmap, Error, Formats, Options, ViewKind};

use super::usage::{Usage, bytes_written, measure};

const KIB: u64 = 1 << 10;
const MIB: u64 = 1 << 20;

/// An image of up to this many pixels is read in every view. A fuzzer has to spend its time on readers.
#[allow(unexpected_cfgs, reason = "cargo-fuzz sets it")]
const SMALL_IMAGE: u64 = if cfg!(fuzzing) { 1 << 10 } else { 1 << 18 };
/// One of up to this many is verified. Of a larger one, only the start of a view is read.
const MEDIUM_IMAGE: u64 = 1 << 22;
/// Once images have cost this many bytes, the only further one that is decoded is the last.
const EFFORT: u64 = 32 * MIB;

/// Reads a file in every way there is, and panics if a promise is broken.
pub fn exercise(name: &str, bytes: &[u8], formats: Formats) {
    for salvage in [false, true] {
        let mut options = Options::default();
        options.salvage = salvage;
        options.formats = formats;
        options.search_programs = true;
        let Some(bitmap) = open(name, bytes, &options) else {
            return;
        };
        let mut file = File {
            bitmap,
            len: bytes.len() as u64,
            salvage,
            effort: 0,
        };
        let mut is_sound = true;
        for image in 0..file.bitmap.image_count() {
            is_sound &= file.exercise_image(image);
        }
        // Salvaging changes nothing for a sound file.
        if is_sound {
            return;
        }
    }
}

fn open(name: &str, bytes: &[u8], options: &Options) -> Option<Bitmap> {
    let len = bytes.len() as u64;
    let bytes = bytes.to_vec();
    let (opened, usage) = measure(|| Bitmap::from_bytes(name, bytes, options));
    assert!(
        usage.most_counted.read <= 40 * MIB + 2 * len,
        "listing reads too much: {usage:?}"
    );
    assert!(
        usage.counted.unpacked <= 64 * MIB + 8 * len,
        "listing unpacks too much: {usage:?}"
    );
    assert!(
        usage.peak <= 56 * MIB,
        "listing takes too much memory: {usage:?}"
    );
    let bitmap = match opened {
        Ok(bitmap) => Some(bitmap),
        Err(Error::NotABitmap) => None,
        Err(error) => panic!("bytes in memory cannot fail to open: {error}"),
    };
    // An image can be described in a few bytes, whether or not it is then kept.
    assert_accounted_for(&usage, 16 * KIB * len.min(4096));
    bitmap
}

/// `granted` is what the work may allocate for things that the budget does not count by the byte.
#[track_caller]
fn assert_accounted_for(usage: &Usage, granted: u64) {
    let justified = 4 * MIB + granted + 64 * usage.counted.sum();
    assert!(
        usage.allocated <= justified,
        "the budget has been gone round: {usage:?}"
    );
}

struct File {
    bitmap: Bitmap,
    len: u64,
    salvage: bool,
    /// What its images have cost so far.
    effort: u64,
}

#[derive(Clone, Copy)]
struct Size {
    width: u64,
    height: u64,
}

impl Size {
    fn area(self) -> u64 {
        self.width * self.height
    }

    fn longer_side(self) -> u64 {
        self.width.max(self.height)
    }
}

impl File {
    /// Returns whether the image could be read, as far as that was tried.
    fn exercise_image(&mut self, image: usize) -> bool {
        let header = self.bitmap.header(image);
        let text = header.clone().unwrap_or_else(|error| error.to_string());
        assert!(
            !text.contains(|c: char| c.is_control() && c != '\n'),
            "unescaped text: {text:?}"
        );
        if let Err(error) = header {
            assert_names_any_limit(&error);
            assert!(self.bitmap.verify(image).is_err());
            return false;
        }
        assert!(
            text.lines().all(|line| line.contains(": ")),
            "not key: value lines: {text:?}"
        );
        if self.effort > EFFORT && image + 1 < self.bitmap.image_count() {
            return true;
        }
        let side = |key| field(&text, key).parse().unwrap();
        let size = Size {
            width: side("width"),
            height: side("height"),
        };
        if size.area() > MEDIUM_IMAGE {
            return self.read_start(image, size, field(&text, "format")).is_ok();
        }
        let verdict = self.decode(size, |bitmap| bitmap.verify(image));
        if size.area() <= SMALL_IMAGE && !matches!(verdict, Err(Error::OverLimit(_))) {
            self.read_views(image, size, verdict.is_ok());
        }
        verdict.is_ok()
    }

    fn read_views(&mut self, image: usize, size: Size, is_sound: bool) {
        for mut view in ViewKind::all().filter_map(|kind| self.bitmap.view(image, kind).ok()) {
            let len = view.size().unwrap() as usize;
            let mut bytes = vec![0; len + 1];
            let (outcome, usage) = measure(|| view.read_at(0, &mut bytes));
            self.assert_within_limits(size, &usage);
            self.effort += usage.counted.sum() + len as u64;
            match outcome {
                Ok(read) => assert_eq!((read, is_sound), (len, true)),
                Err(error) => assert!(matches!(error, Error::Damaged(_)) && !is_sound, "{error}"),
            }
        }
    }

    fn read_start(&mut self, image: usize, size: Size, format: &str) -> Result<(), Error> {
        // The rows that are stored first are the quickest to reach.
        let is_bottom_up =
            ["bmp", "ico", "os2-icon", "resources", "tga", "winhelp"].contains(&format);
        let kind = if is_bottom_up { "bmp" } else { "png" }.parse().unwrap();
        let written_before = bytes_written();
        let outcome = self.decode(size, |bitmap| match bitmap.view(image, kind) {
            Ok(mut view) => view.read_at(0, &mut [0; 4096]).map(drop),
            // It is too large for that format.
            Err(_) => Ok(()),
        });
        let written = bytes_written() - written_before;
        assert!(written <= 512 * MIB, "{written} bytes of temporary files");
        self.effort += written + MIB;
        outcome
    }

    fn decode(
        &mut self,
        size: Size,
        work: impl FnOnce(&Bitmap) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (outcome, usage) = measure(|| work(&self.bitmap));
        self.assert_within_limits(size, &usage);
        // A few small buffers for each row, and bands that are blank since the file has ended.
        assert_accounted_for(&usage, 256 * size.longer_side() + 8 * size.area());
        self.effort += usage.counted.sum();
        match &outcome {
            Ok(()) => {}
            Err(Error::Damaged(why)) => assert!(!self.salvage, "salvaging must read it: {why}"),
            Err(error @ Error::OverLimit(_)) => assert_names_any_limit(error),
            Err(error) => panic!("decoding cannot fail like this: {error}"),
        }
        outcome
    }

    #[track_caller]
    fn assert_within_limits(&self, size: Size, usage: &Usage) {
        let pixel_bytes = 4 * size.area();
        let work = usage.most_counted;
        let most_read = 64 * MIB + pixel_bytes + 32 * self.len;
        assert!(work.read <= most_read, "decoding reads too much: {usage:?}");
        let most_unpacked = 1024 * MIB + 16 * pixel_bytes + 32 * self.len;
        assert!(
            work.unpacked <= most_unpacked,
            "decoding unpacks too much: {usage:?}"
        );
        let for_bands = (8 * pixel_bytes).min(48 * MIB);
        let for_rows = (512 * size.longer_side()).min(128 * MIB);
        let most_memory = 8 * MIB + 8 * self.len + for_bands + for_rows;
        assert!(
            usage.peak <= most_memory,
            "decoding takes too much memory: {usage:?}"
        );
    }
}

fn field<'a>(header: &'a str, key: &str) -> &'a str {
    header
        .lines()
        .find_map(|line| line.strip_prefix(key)?.strip_prefix(": "))
        .unwrap()
}

#[track_caller]
fn assert_names_any_limit(error: &Error) {
    if let Error::OverLimit(message) = error {
        assert!(
            message.contains("limit of "),
            "a refusal must name its limit: {message}"
        );
    }
}
