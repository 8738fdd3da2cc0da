//! What must hold for any input at all. The mutation tests and the fuzz targets share this.

use bitmapfs::{Bitmap, Error, Formats, Options, ViewKind};

/// Keeps each input quick, and so bounds the memory that one may take.
pub const MAX_PIXELS: u64 = 1 << 18;

/// Reads a file in every way there is, and panics if a promise is broken.
pub fn exercise(name: &str, bytes: &[u8], formats: Formats) {
    for salvage in [false, true] {
        let mut options = Options::default();
        (options.salvage, options.max_pixels) = (salvage, MAX_PIXELS);
        (options.formats, options.search_programs) = (formats, true);
        let bitmap = match Bitmap::from_bytes(name, bytes.to_vec(), &options) {
            Ok(bitmap) => bitmap,
            Err(Error::NotABitmap) => return,
            Err(error) => panic!("bytes in memory cannot fail to open: {error}"),
        };
        let last = bitmap.image_count() - 1;
        let first_is_sound = exercise_image(&bitmap, 0, salvage);
        // Salvaging changes nothing for a sound file.
        if (last == 0 || exercise_image(&bitmap, last, salvage)) && first_is_sound {
            return;
        }
    }
}

/// Returns whether the image could be read.
fn exercise_image(bitmap: &Bitmap, image: usize, salvage: bool) -> bool {
    let header = bitmap.header(image);
    let verdict = bitmap.verify(image);
    let text = header.clone().unwrap_or_else(|error| error.to_string());
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "unescaped text: {text:?}");
    if header.is_err() {
        assert!(verdict.is_err());
        return false;
    }
    assert!(text.lines().all(|line| line.contains(": ")), "not key: value lines: {text:?}");
    assert!(verdict.is_ok() || !salvage, "a salvaged image must read: {verdict:?}");
    for mut view in ViewKind::all().filter_map(|kind| bitmap.view(image, kind).ok()) {
        let size = view.size().unwrap() as usize;
        match view.read_at(0, &mut vec![0; size + 1]) {
            Ok(len) => assert_eq!((len, verdict.is_ok()), (size, true)),
            Err(error) => {
                assert!(matches!(error, Error::Damaged(_)) && verdict.is_err(), "{error}")
            }
        }
    }
    verdict.is_ok()
}
