//! Which other users may read a file or a directory, by its mode and its ACL.

use std::path::Path;

use rustix::io::Errno;

use super::stat::Stat;

pub(crate) const ACL_ATTRIBUTE: &str = "system.posix_acl_access";

/// What a user must be allowed to do, as the bits of one class of a mode.
#[derive(Clone, Copy)]
pub(crate) enum Permission {
    Read = 0o4,
    Search = 0o1,
    ListAndSearch = 0o5,
}

/// The users beside the owner who are let in. Where an ACL is too subtle for this, it names fewer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Readers {
    Everyone,
    /// The members of the group with this number.
    Group(u32),
    /// All but the members of this group.
    OutsideGroup(u32),
    OwnerOnly,
}

impl Readers {
    /// Of the entry at `path`, which `stat` describes.
    pub fn of(path: &Path, stat: &Stat, needed: Permission) -> Self {
        let needed = needed as u16;
        let by_mode = Classes {
            group: stat.version.mode >> 3 & needed == needed,
            others: stat.version.mode & needed == needed,
        };
        let classes = if by_mode.group || by_mode.others {
            by_mode.within_acl(path, needed)
        } else {
            by_mode
        };
        match classes {
            Classes {
                group: true,
                others: true,
            } => Self::Everyone,
            Classes {
                group: true,
                others: false,
            } => Self::Group(stat.version.gid),
            Classes {
                group: false,
                others: true,
            } => Self::OutsideGroup(stat.version.gid),
            Classes {
                group: false,
                others: false,
            } => Self::OwnerOnly,
        }
    }

    /// Those who are among both.
    pub fn and(self, other: Self) -> Self {
        if self.includes(other) {
            other
        } else if other.includes(self) {
            self
        } else {
            Self::OwnerOnly
        }
    }

    pub fn includes(self, other: Self) -> bool {
        self == Self::Everyone || other == Self::OwnerOnly || self == other
    }
}

/// Whether all members of the file's group are let in, and whether all other users are.
#[derive(Clone, Copy)]
struct Classes {
    group: bool,
    others: bool,
}

impl Classes {
    const NEITHER: Self = Self {
        group: false,
        others: false,
    };

    /// Takes out each class of which the ACL keeps someone out. One that cannot be read keeps out all.
    fn within_acl(self, path: &Path, needed: u16) -> Self {
        // As `linux/posix_acl_xattr.h` has it: a version, then entries of a tag, permissions and an id.
        const VERSION_LEN: usize = 4;
        const NAMED_USER: u16 = 0x02;
        const OWNING_GROUP: u16 = 0x04;
        const NAMED_GROUP: u16 = 0x08;

        let mut buffer = [0; 1024];
        let acl = match rustix::fs::getxattr(path, ACL_ATTRIBUTE, &mut buffer) {
            Ok(len) => &buffer[VERSION_LEN.min(len)..len],
            Err(Errno::NODATA | Errno::NOTSUP) => return self,
            Err(_) => return Self::NEITHER,
        };
        // With an ACL, the mode's bits for the group are a mask over all of these entries.
        let mask_allows = self.group;
        let mut classes = self;
        for entry in acl.as_chunks::<8>().0 {
            let tag = u16::from_le_bytes([entry[0], entry[1]]);
            let allowed = u16::from_le_bytes([entry[2], entry[3]]);
            if mask_allows && allowed & needed == needed {
                continue;
            }
            match tag {
                NAMED_USER => classes = Self::NEITHER,
                OWNING_GROUP => classes.group = false,
                NAMED_GROUP => classes.others = false,
                _ => {}
            }
        }
        classes
    }
}
