//! Which views a folder shows, and how they are made.

use std::str::FromStr;

use super::member::Member;
use crate::formats::ViewKind;
use crate::options::Options;

/// All that decides what is in an image's folder.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    pub options: Options,
    pub views: Selection,
}

/// A set of views, as `--views` takes it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Selection {
    /// A bit for each kind, by its ordinal.
    kinds: u32,
    planes: bool,
}

impl Selection {
    const NONE: Self = Self {
        kinds: 0,
        planes: false,
    };

    pub fn with(self, kind: ViewKind) -> Self {
        Self {
            kinds: self.kinds | 1 << kind.ordinal(),
            ..self
        }
    }

    pub fn without(self, kind: ViewKind) -> Self {
        Self {
            kinds: self.kinds & !(1 << kind.ordinal()),
            ..self
        }
    }

    /// The original and the texts that explain it are always shown.
    pub fn shows(self, member: Member) -> bool {
        match member {
            Member::View(kind) => self.kinds & 1 << kind.ordinal() != 0,
            Member::Plane(_) => self.planes,
            Member::FolderIcon | Member::FolderSettings | Member::Numbered(_) => false,
            Member::Original | Member::Header | Member::Error => true,
        }
    }
}

impl Default for Selection {
    fn default() -> Self {
        ViewKind::all().filter(|kind| kind.is_default()).fold(
            Self {
                planes: true,
                ..Self::NONE
            },
            Self::with,
        )
    }
}

impl FromStr for Selection {
    type Err = String;

    /// A colon or a plus may separate the names where a comma would end a mount option.
    fn from_str(list: &str) -> Result<Self, String> {
        list.split([',', ':', '+'])
            .map(str::trim)
            .try_fold(Self::NONE, |so_far, name| match name {
                "pbm" => Ok(Self {
                    planes: true,
                    ..so_far.with(ViewKind::PBM)
                }),
                "default" => Ok(Self {
                    kinds: so_far.kinds | Self::default().kinds,
                    planes: true,
                }),
                "header" | "header.txt" | "original" => Ok(so_far),
                _ => Ok(so_far.with(name.parse().map_err(|error| format!("{error}, default"))?)),
            })
    }
}
