//! Writing a file so that it is never seen half written, on any filesystem.

use std::fs::File;
use std::io::{self, Seek};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{OpenOptionsExt, fchown};
use std::path::Path;
use std::sync::LazyLock;

use rustix::fs::{AtFlags, CWD, Mode, OFlags, XattrFlags};
use rustix::io::Errno;

use super::mark;
use super::permissions::{self, NewPermissions, Umask};
use super::temporary::TemporaryName;
use crate::source::{ACL_ATTRIBUTE, Stat};

/// A file that gets its name only once it is complete.
pub(super) struct Draft<'a> {
    path: &'a Path,
    file: File,
    /// `None` while it has no name at all, and so leaves nothing behind even if we are killed.
    name: Option<TemporaryName>,
    access: NewPermissions,
    umask: Umask,
    /// The file that it will replace, and whose permissions it keeps as far as `access` allows.
    old: Option<&'a Stat>,
}

impl<'a> Draft<'a> {
    pub fn new(
        path: &'a Path,
        access: NewPermissions,
        old: Option<&'a Stat>,
        umask: Umask,
    ) -> io::Result<Self> {
        match nameless(directory_of(path), initial_mode(access, old)) {
            Some(file) => Ok(Self {
                path,
                file,
                name: None,
                access,
                umask,
                old,
            }),
            None => Self::named(path, access, old, umask),
        }
    }

    fn named(
        path: &'a Path,
        access: NewPermissions,
        old: Option<&'a Stat>,
        umask: Umask,
    ) -> io::Result<Self> {
        let mut options = File::options();
        options
            .write(true)
            .create_new(true)
            .mode(initial_mode(access, old));
        let (name, file) = TemporaryName::make(directory_of(path), |name| options.open(name))?;
        Ok(Self {
            path,
            file,
            name: Some(name),
            access,
            umask,
            old,
        })
    }

    /// Gives it the old file's owner, group, ACL and mode, as far as we and the filesystem can. What
    /// fails leaves it more private and never less.
    fn take_after(&self, old: &Stat) {
        let withheld = permissions::open(self.path)
            .ok()
            .as_ref()
            .and_then(permissions::withheld);
        let mut mode = u32::from(old.version.mode) | withheld.unwrap_or(0);
        let has_same_group = fchown(&self.file, None, Some(old.version.gid)).is_ok();
        if !has_same_group || !self.take_acl_of_old() {
            let others = mode & 0o007;
            mode &= 0o707 | others << 3;
        }
        let _ = permissions::set_within(&self.file, mode, self.access.readers());
        let _ = fchown(&self.file, Some(old.version.uid), None);
    }

    /// Says whether it could.
    fn take_acl_of_old(&self) -> bool {
        let mut acl = Vec::with_capacity(64 << 10);
        let room = rustix::buffer::spare_capacity(&mut acl);
        match rustix::fs::getxattr(self.path, ACL_ATTRIBUTE, room) {
            Ok(_) => {
                rustix::fs::fsetxattr(&self.file, ACL_ATTRIBUTE, &acl, XattrFlags::empty()).is_ok()
            }
            // The new file may have inherited one from its directory.
            Err(Errno::NODATA) => matches!(
                rustix::fs::fremovexattr(&self.file, ACL_ATTRIBUTE),
                Ok(()) | Err(Errno::NODATA | Errno::NOTSUP)
            ),
            Err(errno) => errno == Errno::NOTSUP,
        }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Gives the file its name. Unless it `may_replace` one, a file that has that name by now is
    /// [`io::ErrorKind::AlreadyExists`].
    pub fn publish(mut self, may_replace: bool) -> io::Result<()> {
        match self.old {
            Some(old) => self.take_after(old),
            None => self.access.finish(&self.file, self.umask),
        }
        if self.old.is_some() {
            // A good file is given up only for one that is safely stored.
            match self.file.sync_data() {
                Err(error)
                    if matches!(
                        Errno::from_io_error(&error),
                        Some(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP)
                    ) => {}
                synced => synced?,
            }
        }
        if let Some(name) = self.name.take() {
            close(self.file)?;
            return name.rename(self.path, may_replace);
        }
        check_close(&self.file)?;
        let linked = match self.old {
            None => self.link(self.path),
            Some(_) => Err(io::ErrorKind::AlreadyExists.into()),
        };
        let linked = match linked {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && may_replace => {
                TemporaryName::make(directory_of(self.path), |name| self.link(name))
                    .map(|(name, ())| Some(name))
            }
            linked => linked.map(|()| None),
        };
        match linked {
            Ok(None) => Ok(()),
            Ok(Some(name)) => name.rename(self.path, true),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Err(error),
            Err(_) => self.copy_to_named()?.publish(may_replace),
        }
    }

    fn link(&self, name: &Path) -> io::Result<()> {
        let handle = format!("/proc/self/fd/{}", self.file.as_raw_fd());
        Ok(rustix::fs::linkat(
            CWD,
            handle,
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }

    /// For a filesystem that has nameless files but no way to name them.
    fn copy_to_named(mut self) -> io::Result<Self> {
        let mut copy = Self::named(self.path, self.access, self.old, self.umask)?;
        self.file.rewind()?;
        io::copy(&mut self.file, &mut copy.file)?;
        mark::copy(&self.file, &copy.file);
        Ok(copy)
    }
}

fn initial_mode(access: NewPermissions, old: Option<&Stat>) -> u32 {
    if old.is_some() {
        0o600
    } else {
        access.initial_mode()
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| *parent != Path::new(""))
        .unwrap_or(Path::new("."))
}

/// Not every filesystem has files without a name, and naming one takes `/proc`.
fn nameless(directory: &Path, mode: u32) -> Option<File> {
    static HAS_PROC: LazyLock<bool> = LazyLock::new(|| Path::new("/proc/self/fd").is_dir());
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let open = || rustix::fs::open(directory, flags, Mode::from_raw_mode(mode)).ok();
    HAS_PROC.then(open).flatten().map(File::from)
}

/// A network filesystem or a quota may say only now that the bytes did not fit.
fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Gives the answer that closing would, and leaves the file open.
pub(super) fn check_close(file: &File) -> io::Result<()> {
    close(file.try_clone()?)
}
