//! What the fuzz targets share.

#[path = "../support/exercise.rs"]
mod exercise;
#[path = "../support/usage.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod usage;

/// Exercises a file called `name` with only `formats` on, which keeps a target on its reader.
pub fn run(formats: &str, name: &str, bytes: &[u8]) {
    exercise::exercise(name, bytes, formats.parse().unwrap());
}
