//! The ways in which a page may be compressed.

use super::directory::{Directory, Tag};
use crate::codec::fax::Coding;
use crate::codec::reader::unsupported;
use crate::error::Result;
use crate::image::{Description, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    Fax(Coding),
    Jpeg,
    /// The page is one JPEG, and has no chunks.
    OldJpeg,
}

impl Compression {
    pub fn of(directory: &Directory, description: &mut Description) -> Result<Self> {
        let number = directory.number(Tag::Compression)?.unwrap_or(1);
        let is_mixed = directory
            .number(Tag::T4Options)?
            .is_some_and(|options| options & 1 != 0);
        let (name, compression) = match number {
            1 => ("none", Some(Self::None)),
            2 => ("modified Huffman", Some(Self::Fax(Coding::Aligned))),
            3 => (
                "Group 3",
                Some(Self::Fax(if is_mixed {
                    Coding::Group3Mixed
                } else {
                    Coding::Group3
                })),
            ),
            4 => ("Group 4", Some(Self::Fax(Coding::Group4))),
            5 => ("LZW", Some(Self::Lzw)),
            8 | 32946 => ("Deflate", Some(Self::Deflate)),
            32773 => ("PackBits", Some(Self::PackBits)),
            6 => ("old JPEG", Some(Self::OldJpeg)),
            7 => ("JPEG", Some(Self::Jpeg)),
            32766 => ("NeXT", None),
            32809 => ("ThunderScan", None),
            _ => ("unknown", None),
        };
        description.field("Compression", Value::named(number, name));
        compression.ok_or_else(|| {
            unsupported(
                format_args!("Compression {number} ({name})"),
                "none, PackBits, LZW, Deflate, fax or JPEG",
            )
        })
    }
}
