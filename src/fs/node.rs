//! What an inode stands for: a node, and one of its slots.

use std::ffi::OsStr;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::Arc;

use crate::formats::ViewKind;
use crate::formats::reader::MAX_IMAGES;
use crate::source::{Access, Dir, Place, Stat, Version};
use crate::view::Member;

const MEMBER_BITS: u32 = 8;

#[derive(Clone, Debug)]
pub(super) enum Node {
    Directory(Arc<Dir>),
    /// The folders of whichever bitmap has this name. Where others have access, they are only for
    /// those whom this lets read it.
    Folder(Place, Option<Access>),
    /// One version of a file, with all that is made from it.
    File(Place, Stat),
    /// One version of a symlink, and the target that it is shown with.
    Symlink(Place, Stat, Arc<OsStr>),
}

impl Node {
    /// The directory of the source that the node is, or is in.
    pub fn dir(&self) -> &Arc<Dir> {
        match self {
            Self::Directory(dir) => dir,
            Self::Folder(place, _) | Self::File(place, _) | Self::Symlink(place, ..) => &place.dir,
        }
    }

    /// Where the node is, relative to the source.
    pub fn path(&self) -> PathBuf {
        match self {
            Self::Directory(dir) => dir.path.clone(),
            Self::Folder(place, _) | Self::File(place, _) | Self::Symlink(place, ..) => {
                place.path()
            }
        }
    }

    /// What sets the node apart from every other.
    pub fn identity(&self) -> impl Hash + Eq {
        #[derive(Hash, PartialEq, Eq)]
        enum Identity<'a> {
            Directory(&'a Dir),
            Folder(&'a Place, Option<Access>),
            File(&'a Place, &'a Version),
            Symlink(&'a Place, &'a Version, &'a OsStr),
        }
        match self {
            Self::Directory(dir) => Identity::Directory(dir),
            Self::Folder(place, access) => Identity::Folder(place, *access),
            Self::File(place, stat) => Identity::File(place, &stat.version),
            Self::Symlink(place, stat, target) => Identity::Symlink(place, &stat.version, target),
        }
    }
}

/// Which of a node's inodes is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    pub image: usize,
    /// `None` is the node itself, or the image's folder.
    pub member: Option<Member>,
}

impl Slot {
    pub const ITSELF: Self = Self { image: 0, member: None };

    /// A slot's code has this many bits.
    pub const BITS: u32 = MEMBER_BITS + MAX_IMAGES.ilog2();

    const FIRST_VIEW: u8 = 16;
    const FIRST_PLANE: u8 = 128;

    pub fn folder(image: usize) -> Self {
        Self { image, member: None }
    }

    /// A number that tells this slot from a node's others.
    pub fn code(self) -> u64 {
        let member = match self.member {
            None => 1,
            Some(Member::Header) => 2,
            Some(Member::Error) => 3,
            Some(Member::Original) => 4,
            Some(Member::View(kind)) => Self::FIRST_VIEW + kind.ordinal(),
            Some(Member::Plane(plane)) => Self::FIRST_PLANE + plane,
        };
        (self.image as u64) << MEMBER_BITS | u64::from(member)
    }

    pub fn from_code(code: u64) -> Option<Self> {
        let member = match code as u8 {
            1 => None,
            2 => Some(Member::Header),
            3 => Some(Member::Error),
            4 => Some(Member::Original),
            plane @ Self::FIRST_PLANE.. => Some(Member::Plane(plane - Self::FIRST_PLANE)),
            view => {
                Some(Member::View(ViewKind::all().nth(view.checked_sub(Self::FIRST_VIEW)?.into())?))
            }
        };
        Some(Self { image: (code >> MEMBER_BITS) as usize, member })
    }
}
