//! What a wrapper's header says.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use crate::codec::packed::Unpack;

pub(in crate::formats) struct Wrapper {
    pub unpack: Unpack,
    pub renaming: Renaming,
}

/// How the name of the file inside follows from the wrapper's.
#[derive(Clone, Copy)]
pub(in crate::formats) enum Renaming {
    Same,
    /// It loses a last `.gz` or `.Z`, in any case.
    DropSuffix,
    /// It loses a last `_` or `$`, and may get a letter in its place.
    LastLetter(Option<u8>),
    /// An extension that ends in `_` or `$` gives way to this one, which is filled up with zeros.
    Extension([u8; 3]),
}

impl Renaming {
    pub fn apply(self, name: &OsStr) -> Cow<'_, OsStr> {
        let bytes = name.as_bytes();
        let dot = memchr::memrchr(b'.', bytes);
        let is_marked = matches!(bytes, [_, .., b'_' | b'$']);
        let joined = |start: &[u8], end: &[u8]| OsString::from_vec([start, end].concat()).into();
        match (self, dot) {
            (Self::DropSuffix, Some(dot @ 1..)) if is_suffix(&bytes[dot + 1..]) => {
                OsStr::from_bytes(&bytes[..dot]).into()
            }
            (Self::LastLetter(letter), _) if is_marked => {
                joined(&bytes[..bytes.len() - 1], letter.as_slice())
            }
            (Self::Extension(extension), Some(dot)) if is_marked => {
                let len = memchr::memchr(0, &extension).unwrap_or(extension.len());
                joined(&bytes[..=dot], &extension[..len])
            }
            _ => name.into(),
        }
    }
}

fn is_suffix(extension: &[u8]) -> bool {
    extension.eq_ignore_ascii_case(b"gz") || extension.eq_ignore_ascii_case(b"z")
}
