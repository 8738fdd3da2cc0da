//! JSON and CSV that are written a piece at a time.

use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// The text of an array, as it would be if it were printed whole.
#[derive(Default)]
pub(super) struct JsonArray {
    has_begun: bool,
}

impl JsonArray {
    pub fn next(&mut self, element: &serde_json::Value) -> String {
        let before = if std::mem::replace(&mut self.has_begun, true) { ',' } else { '[' };
        format!("{before}\n{element:#}").replace('\n', "\n  ")
    }

    pub fn end(self) -> &'static str {
        if self.has_begun { "\n]\n" } else { "[]\n" }
    }
}

/// A path as a field of CSV. One that a spreadsheet would run as a formula gets `./` in front.
pub(super) fn path_field(path: &Path) -> String {
    let bytes = path.as_os_str().as_bytes();
    match could_be_formula(bytes) && bytes != b"-" {
        true => text_field(&[b"./", bytes].concat()),
        false => text_field(bytes),
    }
}

/// A message as a field of CSV.
pub(super) fn message_field(message: &str) -> String {
    let guard = if could_be_formula(message.as_bytes()) { "'" } else { "" };
    text_field(format!("{guard}{message}").as_bytes())
}

fn could_be_formula(text: &[u8]) -> bool {
    matches!(text.first(), Some(b'\t' | b'\r' | b'\n'))
        || matches!(text.trim_ascii_start(), [b'=' | b'+' | b'-' | b'@', ..])
}

/// Quoted as in RFC 4180 where any usual separator asks for it. Bytes that are not UTF-8, and control
/// characters other than tabs and line ends, become `\xNN`.
fn text_field(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match c {
                '\t' | '\n' | '\r' => text.push(c),
                c if c.is_control() => {
                    _ = write!(text, "{}", c.to_string().as_bytes().escape_ascii())
                }
                c => text.push(c),
            }
        }
        let _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    match text.contains([',', ';', '"', '\t', '\n', '\r']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}
