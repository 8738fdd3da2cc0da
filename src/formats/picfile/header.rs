//! Lines of `NAME=value`, from `TYPE=` to an empty line.

use std::io;

use crate::escape::Escaped;
use crate::image::Description;
use crate::source::Source;

/// Each program that touches a picture adds a `COMMAND` line, so headers can be long.
const LONGEST: usize = 256 << 10;
const LONGEST_SHOWN: usize = 256;

pub(super) struct Header {
    /// Each with its newline.
    lines: Vec<u8>,
    /// Whether the empty line follows them.
    pub is_whole: bool,
}

impl Header {
    /// Gives `None` unless the file starts as a picfile does.
    pub fn read(source: &dyn Source, head: &[u8]) -> io::Result<Option<Self>> {
        if !head.starts_with(b"TYPE=") {
            return Ok(None);
        }
        let end = |bytes: &[u8]| memchr::memmem::find(bytes, b"\n\n").map(|at| at + 1);
        let mut lines = if end(head).is_some() {
            head.to_vec()
        } else {
            source.read_vec(0, LONGEST)?
        };
        let end = end(&lines);
        let is_cut = lines.len() as u64 == source.len();
        lines.truncate(end.unwrap_or(lines.len()));
        Ok((end.is_some() || is_cut).then_some(Self {
            lines,
            is_whole: end.is_some(),
        }))
    }

    /// The bytes that it takes, with the empty line.
    pub fn len(&self) -> u64 {
        self.lines.len() as u64 + 1
    }

    /// The value in the last line for `name`.
    pub fn get(&self, name: &str) -> Option<&[u8]> {
        let mut lines = self.lines.rsplit(|&byte| byte == b'\n');
        lines.find_map(|line| {
            Some(
                line.strip_prefix(name.as_bytes())?
                    .strip_prefix(b"=")?
                    .trim_ascii(),
            )
        })
    }

    /// The value for `name`, if it is `N` numbers.
    pub fn numbers<const N: usize>(&self, name: &str) -> Option<[i32; N]> {
        let words = str::from_utf8(self.get(name)?).ok()?.split_whitespace();
        words
            .map(|word| word.parse().ok())
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    }

    pub fn describe(&self, description: &mut Description) {
        for name in ["TYPE", "WINDOW", "NCHAN", "CHAN", "RES", "COMMAND"] {
            if let Some(value) = self.get(name) {
                description.field(name, shown(value).to_string());
            }
        }
        description.field(
            "CMAP",
            if self.get("CMAP").is_some() {
                "yes"
            } else {
                "no"
            },
        );
    }
}

/// As much of a value as a message or a field quotes.
pub(super) fn shown(value: &[u8]) -> Escaped<'_> {
    Escaped(&value[..value.len().min(LONGEST_SHOWN)])
}
