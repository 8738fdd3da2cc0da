//! The permissions of outputs, which never let in anyone whom the source keeps out.
//!
//! The bits that are withheld from an output for that reason are noted in an extended attribute. So
//! they can be given back when the source is opened again, and what a user has closed stays closed.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::sync::Once;

use rustix::fs::{Mode, OFlags, XattrFlags};
use rustix::io::Errno;

use crate::cli::report::say;
use crate::source::{ACL_ATTRIBUTE, Readers, Stat};

const WITHHELD: &str = "user.bitmapfs.withheld";

const OWNER: u32 = 0o700;
const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;

#[derive(Clone, Copy)]
pub(super) struct Umask(u32);

impl Umask {
    pub fn of_process() -> Self {
        let umask = rustix::process::umask(Mode::from_raw_mode(GROUP | OTHERS));
        rustix::process::umask(umask);
        Self(umask.as_raw_mode())
    }
}

/// The permissions that a new output takes from its source.
#[derive(Clone, Copy)]
pub(in crate::cli::convert) struct NewPermissions {
    /// What it would get if the source were open to all, before the umask.
    mode: u32,
    readers: Readers,
}

impl NewPermissions {
    /// For a directory that stands for none in the source.
    pub const ANY_DIRECTORY: Self = Self {
        mode: 0o777,
        readers: Readers::Everyone,
    };

    /// Without a `source`, it gets what any new file does.
    pub fn of_file(source: Option<&Stat>, readers: Readers) -> Self {
        let mode = source.map_or(0o666, |source| u32::from(source.version.mode) & 0o666);
        Self {
            mode: mode | 0o644,
            readers,
        }
    }

    pub fn of_directory(source: &Stat, readers: Readers) -> Self {
        let closed = match readers {
            Readers::Everyone => 0,
            Readers::Group(_) => OTHERS,
            Readers::OutsideGroup(_) => GROUP,
            Readers::OwnerOnly => GROUP | OTHERS,
        };
        Self {
            mode: u32::from(source.version.mode) | OWNER | (closed & 0o055),
            readers,
        }
    }

    pub fn with_readers(self, readers: Readers) -> Self {
        Self { readers, ..self }
    }

    pub fn readers(self) -> Readers {
        self.readers
    }

    /// Whether its mode depends on its group and its ACL, which are known only once it is made.
    pub(super) fn needs_finishing(self) -> bool {
        self.readers != Readers::Everyone
    }

    /// The mode to make it with.
    pub(super) fn initial_mode(self) -> u32 {
        if self.needs_finishing() {
            self.mode & OWNER
        } else {
            self.mode
        }
    }

    pub(super) fn finish(self, new: &File, umask: Umask) {
        if self.needs_finishing() {
            // A directory may have inherited the set-group-ID bit.
            let special = new
                .metadata()
                .map_or(0, |metadata| metadata.mode() & 0o7000);
            // What fails leaves it more private and never less.
            let _ = set_within(new, special | (self.mode & !umask.0), self.readers);
        }
    }
}

/// The bits that are being withheld from the output that `file` has open.
pub(super) fn withheld(file: &File) -> Option<u32> {
    let mut buffer = [0; 8];
    let len = rustix::fs::fgetxattr(file, WITHHELD, &mut buffer).ok()?;
    let bits = u32::from_str_radix(str::from_utf8(&buffer[..len]).ok()?, 8).ok()?;
    Some(bits & (GROUP | OTHERS))
}

/// How far the permissions of an earlier output are changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli::convert) enum Change {
    /// It is closed to all but the readers, and what was withheld from those is given back.
    CloseOrOpen,
    /// For an output whose source is gone, or of which only a bound is known.
    Close,
    /// As `CloseOrOpen`, but one that was closed and that a user has opened again stays open.
    UnlessReopened,
}

/// Whether an output that `stat` describes may need a change to suit these readers.
pub(super) fn may_need_change(stat: &Stat, readers: Readers) -> bool {
    match readers {
        Readers::Everyone => stat.version.mode & 0o044 != 0o044,
        Readers::OwnerOnly => u32::from(stat.version.mode) & (GROUP | OTHERS) != 0,
        Readers::Group(_) | Readers::OutsideGroup(_) => true,
    }
}

/// Suits the output at `path`, which `stat` describes, to these readers. If that changes its mode,
/// `may_change` is asked first.
pub(super) fn adjust(
    path: &Path,
    stat: &Stat,
    readers: Readers,
    change: Change,
    may_change: impl FnOnce() -> bool,
) -> io::Result<()> {
    if !may_need_change(stat, readers) {
        return Ok(());
    }
    let file = open(path)?;
    let mode = file.metadata()?.mode() & 0o7777;
    let withheld = withheld(&file).unwrap_or(0);
    let opened_by_user = withheld & mode;
    let still_withheld = withheld & !mode;
    let closed = match change {
        Change::UnlessReopened if opened_by_user != 0 => return Ok(()),
        Change::CloseOrOpen | Change::UnlessReopened => closed_classes(&file, readers)?,
        Change::Close => closed_classes(&file, readers)? | still_withheld,
    };
    let wanted = mode | withheld;
    if wanted & !closed != mode && may_change() {
        set_without(&file, wanted, closed)?;
    }
    Ok(())
}

/// Gives `file` as much of `wanted` as lets in none but `readers`, and notes the rest.
pub(super) fn set_within(file: &File, wanted: u32, readers: Readers) -> io::Result<()> {
    set_without(file, wanted, closed_classes(file, readers)?)
}

/// The bits of a mode that would let others than `readers` into `file`.
fn closed_classes(file: &File, readers: Readers) -> io::Result<u32> {
    // With an ACL, the bits for the group let in whoever that names.
    let has_classes = |gid| io::Result::Ok(file.metadata()?.gid() == gid && !has_acl(file));
    Ok(match readers {
        Readers::Everyone => 0,
        Readers::Group(gid) if has_classes(gid)? => OTHERS,
        Readers::OutsideGroup(gid) if has_classes(gid)? => GROUP,
        _ => GROUP | OTHERS,
    })
}

fn set_without(file: &File, wanted: u32, closed: u32) -> io::Result<()> {
    note_withheld(file, wanted & closed);
    let mode = wanted & !closed;
    let metadata = file.metadata()?;
    if mode == metadata.mode() & 0o7777 {
        return Ok(());
    }
    let Err(error) = file.set_permissions(Permissions::from_mode(mode)) else {
        return Ok(());
    };
    let user = rustix::process::geteuid();
    let is_ours = user.is_root() || user.as_raw() == metadata.uid();
    let errno = Errno::from_io_error(&error);
    if !is_ours || !matches!(errno, Some(Errno::PERM | Errno::NOTSUP | Errno::NOSYS)) {
        return Err(error);
    }
    // The filesystem has no permissions, as on a USB stick.
    static WARNING: Once = Once::new();
    if metadata.mode() & closed != 0 {
        WARNING.call_once(|| {
            say("some outputs are more open than their sources, since their filesystem sets no modes");
        });
    }
    Ok(())
}

/// Without the note an output only stays closed for longer than it has to.
fn note_withheld(file: &File, bits: u32) {
    if withheld(file).unwrap_or(0) == bits {
        return;
    }
    let _ = match bits {
        0 => rustix::fs::fremovexattr(file, WITHHELD),
        _ => {
            let text = format!("{bits:o}");
            rustix::fs::fsetxattr(file, WITHHELD, text.as_bytes(), XattrFlags::empty())
        }
    };
}

fn has_acl(file: &File) -> bool {
    let found = rustix::fs::fgetxattr(file, ACL_ATTRIBUTE, &mut [0u8; 0]);
    !matches!(found, Err(Errno::NODATA | Errno::NOTSUP))
}

/// Opens an output only to change its permissions. A symlink is an error, and a pipe does not wait.
pub(super) fn open(path: &Path) -> io::Result<File> {
    let flags = OFlags::RDONLY | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}
