//! What the fuzz targets share.

#[path = "../support/exercise.rs"]
mod exercise;

use bitmapfs::{Bitmap, Options};
use libfuzzer_sys::Corpus;

/// Exercises a file, unless it is plainly in none of `formats`. That keeps a target on its reader.
pub fn run(formats: &[&str], name: &str, bytes: &[u8]) -> Corpus {
    let bitmap = Bitmap::from_bytes(name, bytes.to_vec(), &Options::default());
    let header = bitmap.and_then(|bitmap| bitmap.header(0));
    let is_ours = |header: &str| {
        formats.iter().any(|format| header.starts_with(&format!("format: {format}\n")))
    };
    if header.is_ok_and(|header| !is_ours(&header)) {
        return Corpus::Reject;
    }
    exercise::exercise(name, bytes);
    Corpus::Keep
}
