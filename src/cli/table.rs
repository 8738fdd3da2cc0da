//! JSON and CSV that are written a piece at a time.

use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::str::Utf8Chunk;

/// The text of an array, as it would be if it were printed whole.
#[derive(Default)]
pub(super) struct JsonArray {
    has_begun: bool,
}

impl JsonArray {
    pub fn next(&mut self, element: &serde_json::Value) -> String {
        let before = if std::mem::replace(&mut self.has_begun, true) {
            ','
        } else {
            '['
        };
        format!("{before}\n{element:#}").replace('\n', "\n  ")
    }

    pub fn end(self) -> &'static str {
        if self.has_begun { "\n]\n" } else { "[]\n" }
    }
}

/// A path as a string of JSON. No two paths have the same.
///
/// Bytes that are not UTF-8 become `\xNN`. In a path that has such bytes, or that reads as if it had,
/// each backslash is doubled.
pub(super) fn path_string(path: &Path) -> String {
    let bytes = path.as_os_str().as_bytes();
    let is_escape = |text: &[u8]| {
        matches!(
            text,
            [
                b'\\',
                b'x',
                b'8' | b'9' | b'a'..=b'f',
                b'0'..=b'9' | b'a'..=b'f',
            ]
        )
    };
    match path.to_str() {
        Some(text) if !bytes.windows(4).any(is_escape) => text.to_owned(),
        _ => {
            let escaped = |chunk: Utf8Chunk| {
                format!(
                    "{}{}",
                    chunk.valid().replace('\\', r"\\"),
                    chunk.invalid().escape_ascii()
                )
            };
            bytes.utf8_chunks().map(escaped).collect()
        }
    }
}

/// A path as a field of CSV. One that a spreadsheet would run as a formula gets `./` in front.
pub(super) fn path_field(path: &Path) -> String {
    let text = path_string(path);
    let guard = if could_be_formula(&text) && text != "-" {
        "./"
    } else {
        ""
    };
    text_field(&format!("{guard}{text}"))
}

/// A message as a field of CSV.
pub(super) fn message_field(message: &str) -> String {
    let guard = if could_be_formula(message) { "'" } else { "" };
    text_field(&format!("{guard}{message}"))
}

fn could_be_formula(text: &str) -> bool {
    let text = text.as_bytes();
    matches!(text.first(), Some(b'\t' | b'\r' | b'\n'))
        || matches!(text.trim_ascii_start(), [b'=' | b'+' | b'-' | b'@', ..])
}

/// Quoted as in RFC 4180 where any usual separator asks for it. Control characters other than tabs and
/// line ends become `\xNN`.
fn text_field(plain: &str) -> String {
    let mut text = String::with_capacity(plain.len());
    for c in plain.chars() {
        if c.is_control() && !matches!(c, '\t' | '\n' | '\r') {
            let _ = write!(text, "{}", c.to_string().as_bytes().escape_ascii());
        } else {
            text.push(c);
        }
    }
    match text.contains([',', ';', '"', '\t', '\n', '\r']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}
