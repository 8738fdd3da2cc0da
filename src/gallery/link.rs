//! Relative links to names of any bytes.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use crate::escape::Escaped;

/// All but the slash and RFC 3986's unreserved characters, so that no name is taken for a scheme or
/// a query.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// A path from the page's own directory.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Href(String);

impl Href {
    pub fn new(relative: impl AsRef<Path>) -> Self {
        Self(percent_encode(relative.as_ref().as_os_str().as_bytes(), ENCODED).to_string())
    }
}

impl fmt::Display for Href {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The path that a link stands for, less anything that would lead up or to the top.
pub(super) fn path_of(href: &str) -> PathBuf {
    let bytes = Vec::from_iter(percent_decode_str(href));
    let parts = Path::new(OsStr::from_bytes(&bytes)).components();
    parts
        .filter(|part| matches!(part, Component::Normal(_)))
        .collect()
}

/// A name such as `@invert` in a path. It stands for the directory that it is in.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct OptionName {
    pub name: OsString,
    /// How many names of other kinds come before it.
    pub depth: usize,
}

/// Where a page is, which its links start from.
pub(super) struct LinkBase<'a> {
    /// From the root of the gallery, less the `option_names`.
    pub directory: PathBuf,
    pub option_names: &'a [OptionName],
}

impl LinkBase<'_> {
    /// The link to a file, which is given from the root. One that climbs out of some options takes
    /// them up again where it turns.
    pub fn href(&self, file: &Path) -> Href {
        let directory = file.parent().unwrap_or(file);
        let shared = self
            .directory
            .iter()
            .zip(directory)
            .take_while(|(from, to)| from == to)
            .count();
        let left = self
            .option_names
            .iter()
            .filter(|option| option.depth > shared);
        let levels_up = self.directory.iter().count() - shared + left.clone().count();
        let mut link = PathBuf::from_iter(std::iter::repeat_n("..", levels_up));
        link.extend(left.map(|option| &option.name));
        link.extend(file.iter().skip(shared));
        Href::new(link)
    }

    pub fn link(&self, label: impl AsRef<OsStr>, file: &Path) -> Link {
        Link {
            label: text(label),
            href: self.href(file),
        }
    }
}

pub(super) struct Link {
    pub label: String,
    pub href: Href,
}

/// A name as a page shows it.
pub(super) fn text(name: impl AsRef<OsStr>) -> String {
    Escaped::path(&name).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_pass_for_a_scheme_a_query_or_a_fragment() {
        let name = OsStr::from_bytes(b"javascript:a?b#c%d\\e \xff");
        assert_eq!(
            Href::new(name).to_string(),
            "javascript%3Aa%3Fb%23c%25d%5Ce%20%FF"
        );
    }

    #[test]
    fn a_link_goes_up_only_as_far_as_it_must_and_keeps_its_options() {
        let options = [OptionName {
            name: "@o".into(),
            depth: 2,
        }];
        let links = [
            ("a/b/c", 0, "a/d/x"),
            ("", 0, "a/x"),
            ("a", 0, "a/x"),
            ("a/b/c", 1, "a/b/x"),
            ("a/b/c", 1, "a/d/x"),
        ];
        let hrefs = links.map(|(from, count, to)| {
            LinkBase {
                directory: from.into(),
                option_names: &options[..count],
            }
            .href(to.as_ref())
            .0
        });
        assert_eq!(
            hrefs,
            ["../../d/x", "a/x", "x", "../x", "../../../%40o/d/x"]
        );
    }
}
