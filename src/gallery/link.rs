//! Relative links to names of any bytes.

use std::ffi::OsStr;
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use crate::escape::Escaped;

/// All but RFC 3986's unreserved characters, so that no name is taken for a scheme or a query.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A path from the page's own directory.
#[derive(Clone, Default)]
pub(crate) struct Href(String);

impl Href {
    pub fn up(levels: usize) -> Self {
        Self(vec![".."; levels].join("/"))
    }

    /// The way between two directories, which are relative to the same place.
    pub fn between(from: &Path, to: &Path) -> Self {
        let shared = from.iter().zip(to).take_while(|(from, to)| from == to).count();
        to.iter()
            .skip(shared)
            .fold(Self::up(from.iter().count() - shared), |way, name| way.join(name))
    }

    pub fn join(&self, name: impl AsRef<OsStr>) -> Self {
        let slash = if self.0.is_empty() { "" } else { "/" };
        Self(format!("{self}{slash}{}", percent_encode(name.as_ref().as_bytes(), ENCODED)))
    }
}

impl fmt::Display for Href {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

pub(super) struct Link {
    pub label: String,
    pub href: Href,
}

impl Link {
    pub fn new(label: impl AsRef<OsStr>, href: Href) -> Self {
        Self { label: Escaped::path(&label).to_string(), href }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_pass_for_a_scheme_a_query_or_a_fragment() {
        let name = OsStr::from_bytes(b"javascript:a?b#c%d\\e \xff");
        assert_eq!(Href::default().join(name).to_string(), "javascript%3Aa%3Fb%23c%25d%5Ce%20%FF");
    }

    #[test]
    fn the_way_between_directories_goes_up_only_as_far_as_it_must() {
        let ways = [("a/b/c", "a/d"), ("", "a"), ("a", "a")]
            .map(|(from, to)| Href::between(from.as_ref(), to.as_ref()).join("x").0);
        assert_eq!(ways, ["../../d/x", "a/x", "x"]);
    }
}
