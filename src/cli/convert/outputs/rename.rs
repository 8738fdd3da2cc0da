//! Renaming without replacing, as well as each filesystem allows.

use std::path::Path;
use std::{fs, io};

use rustix::fs::{CWD, RenameFlags};
use rustix::io::Errno;

/// A file at `to` is [`io::ErrorKind::AlreadyExists`].
pub(super) fn rename_if_free(from: &Path, to: &Path) -> io::Result<()> {
    match rustix::fs::renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        Ok(()) => return Ok(()),
        Err(Errno::EXIST) => return Err(Errno::EXIST.into()),
        Err(_) => {}
    }
    match fs::hard_link(from, to) {
        Ok(()) => {
            // The file has its new name, and a second one does no harm.
            let _ = fs::remove_file(from);
            return Ok(());
        }
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => return Err(error),
        Err(_) => {}
    }
    // With neither of those, looking first is the best that can be done.
    match to.symlink_metadata() {
        Ok(_) => Err(Errno::EXIST.into()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => fs::rename(from, to),
        Err(error) => Err(error),
    }
}
