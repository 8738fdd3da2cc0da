//! Bytes from files and file names, made safe to print.

use std::ffi::OsStr;
use std::fmt::{self, Write};
use std::os::unix::ffi::OsStrExt;

/// Displays any bytes as one line of UTF-8, with control characters and invalid bytes escaped.
pub(crate) struct Escaped<'a>(pub &'a [u8]);

impl<'a> Escaped<'a> {
    pub fn path(path: &'a (impl AsRef<OsStr> + ?Sized)) -> Self {
        Self(path.as_ref().as_bytes())
    }

    /// The text before the first NUL.
    pub fn c_string(bytes: &'a [u8]) -> Self {
        Self(&bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())])
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for c in chunk.valid().chars() {
                match c {
                    '\\' | '\n' | '\r' | '\t' | '\u{80}'..='\u{9f}' | '\u{2028}' | '\u{2029}' => {
                        write!(f, "{}", c.escape_default())?;
                    }
                    c if c.is_control() => write!(f, "\\x{:02x}", u32::from(c))?,
                    c => f.write_char(c)?,
                }
            }
            write!(f, "{}", chunk.invalid().escape_ascii())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_and_invalid_bytes_are_escaped_and_letters_kept() {
        let shown = Escaped(b"a\n\x1b[0m\\\xff \xc3\xa9\xe2\x80\xa8").to_string();
        assert_eq!(shown, r"a\n\x1b[0m\\\xff é\u{2028}");
    }
}
