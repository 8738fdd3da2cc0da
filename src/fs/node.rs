//! What an inode stands for: a node, and one of its slots.

use std::ffi::OsStr;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::Arc;

use crate::codec::reader::MAX_IMAGES;
use crate::formats::ViewKind;
use crate::gallery::names::GalleryName;
use crate::source::{Access, Dir, Kind, Place, Stat, Version};
use crate::view::Member;

const MEMBER_BITS: u32 = 8;

#[derive(Clone, Debug)]
pub(super) enum Node {
    Directory(Arc<Dir>),
    Folder(FolderId),
    /// One version of a file, with all that is made from it.
    File(Place, Stat),
    /// One version of a symlink, and the target that it is shown with.
    Symlink(Place, Stat, Arc<OsStr>),
    /// One content of a page of the gallery.
    Page(Arc<PageId>, Stat),
    /// A directory that is not listed, for the gallery to link to, and the length of its name.
    UnlistedDirectory(Arc<Dir>, UnlistedDirectory, usize),
}

/// The folders of whichever bitmap is at a place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct FolderId {
    pub place: Place,
    /// Where others have access, the folders are only for those whom this lets read the bitmap.
    pub granted: Option<Access>,
    /// The unlisted directory that they were found in, if any. A directory can have only one path, so
    /// these get inodes of their own.
    pub unlisted_dir: Option<UnlistedDirectory>,
}

/// Which unlisted directory it is: that of the pictures' folders, or of their originals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum UnlistedDirectory {
    Folders,
    Originals,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct PageId {
    pub owner: PageOwner,
    pub name: GalleryName,
    /// A hash of its bytes.
    pub digest: u64,
}

/// What a page is in, and shows.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum PageOwner {
    Directory(Arc<Dir>),
    /// That of one image of a file.
    Folder(FolderId, usize),
}

impl Node {
    /// The directory of the source that the node is or is in, and its name there if it has one.
    pub fn location(&self) -> (&Arc<Dir>, Option<&OsStr>) {
        match self {
            Self::Directory(dir) | Self::UnlistedDirectory(dir, ..) => (dir, None),
            Self::Folder(FolderId { place, .. })
            | Self::File(place, _)
            | Self::Symlink(place, ..) => (&place.dir, Some(&place.name)),
            Self::Page(page, _) => match &page.owner {
                PageOwner::Directory(dir) => (dir, None),
                PageOwner::Folder(FolderId { place, .. }, _) => (&place.dir, Some(&place.name)),
            },
        }
    }

    /// What it is in the mount, as itself.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Directory(_) | Self::Folder(..) | Self::UnlistedDirectory(..) => Kind::Directory,
            Self::File(..) | Self::Page(..) => Kind::File,
            Self::Symlink(..) => Kind::Symlink,
        }
    }

    /// The file of the source that the node is made from, if it is made from one.
    pub fn source_file(&self) -> Option<&Place> {
        match self {
            Self::Folder(FolderId { place, .. }) | Self::File(place, _) => Some(place),
            Self::Page(page, _) => match &page.owner {
                PageOwner::Folder(FolderId { place, .. }, _) => Some(place),
                PageOwner::Directory(_) => None,
            },
            Self::Directory(_) | Self::UnlistedDirectory(..) | Self::Symlink(..) => None,
        }
    }

    /// Where the node is, relative to the source. If that is a directory, `name` is a name in it.
    pub fn path(&self, name: Option<&OsStr>) -> PathBuf {
        let (dir, own_name) = self.location();
        dir.path.iter().chain(own_name.or(name)).collect()
    }

    /// What sets the node apart from every other.
    pub fn identity(&self) -> impl Hash + Eq {
        #[derive(Hash, PartialEq, Eq)]
        enum Identity<'a> {
            Directory(&'a Dir),
            Folder(&'a FolderId),
            File(&'a Place, &'a Version),
            Symlink(&'a Place, &'a Version, &'a OsStr),
            Page(&'a PageId, &'a Version),
            UnlistedDirectory(&'a Dir, UnlistedDirectory, usize),
        }
        match self {
            Self::Directory(dir) => Identity::Directory(dir),
            Self::Folder(id) => Identity::Folder(id),
            Self::File(place, stat) => Identity::File(place, &stat.version),
            Self::Symlink(place, stat, target) => Identity::Symlink(place, &stat.version, target),
            Self::Page(page, stat) => Identity::Page(page, &stat.version),
            Self::UnlistedDirectory(dir, unlisted_dir, len) => {
                Identity::UnlistedDirectory(dir, *unlisted_dir, *len)
            }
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
    pub const ITSELF: Self = Self {
        image: 0,
        member: None,
    };

    /// A slot's code has this many bits.
    pub const BITS: u32 = MEMBER_BITS + MAX_IMAGES.ilog2();

    const FIRST_VIEW: u8 = 16;
    const FIRST_NUMBERED: u8 = 64;
    const FIRST_PLANE: u8 = 128;

    pub fn folder(image: usize) -> Self {
        Self {
            image,
            member: None,
        }
    }

    /// A number that tells this slot from a node's others.
    pub fn code(self) -> u64 {
        let member = match self.member {
            None => 1,
            Some(Member::Header) => 2,
            Some(Member::Error) => 3,
            Some(Member::Original) => 4,
            Some(Member::FolderSettings) => 5,
            Some(Member::FolderIcon) => 6,
            Some(Member::View(kind)) => Self::FIRST_VIEW + kind.ordinal(),
            Some(Member::Numbered(kind)) => Self::FIRST_NUMBERED + kind.ordinal(),
            Some(Member::Plane(plane)) => Self::FIRST_PLANE + plane,
        };
        (self.image as u64) << MEMBER_BITS | u64::from(member)
    }

    pub fn from_code(code: u64) -> Option<Self> {
        let kind = |ordinal: u8| ViewKind::with_forms().nth(ordinal.into());
        let member = match code as u8 {
            1 => None,
            2 => Some(Member::Header),
            3 => Some(Member::Error),
            4 => Some(Member::Original),
            5 => Some(Member::FolderSettings),
            6 => Some(Member::FolderIcon),
            plane @ Self::FIRST_PLANE.. => Some(Member::Plane(plane - Self::FIRST_PLANE)),
            view @ Self::FIRST_NUMBERED.. => {
                Some(Member::Numbered(kind(view - Self::FIRST_NUMBERED)?))
            }
            view @ Self::FIRST_VIEW.. => Some(Member::View(kind(view - Self::FIRST_VIEW)?)),
            _ => return None,
        };
        Some(Self {
            image: (code >> MEMBER_BITS) as usize,
            member,
        })
    }
}
