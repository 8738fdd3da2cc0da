//! Writing a file so that it is never seen half written.

use std::fs::{File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use rustix::fs::{AtFlags, CWD, Mode, OFlags};

use crate::error::Result;

/// What to do if the file exists by the time that it is complete.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Existing {
    Replace,
    /// Fail with [`io::ErrorKind::AlreadyExists`].
    Keep,
}

/// Has `fill` write a new file, and only then gives it the name `path`.
pub(super) fn write_atomically(
    path: &Path,
    mode: u32,
    existing: Existing,
    fill: impl FnOnce(&File) -> Result<()>,
) -> Result<()> {
    let directory =
        path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."));
    let mut temporary = tempfile::Builder::new();
    temporary.prefix(".bitmapfs-");
    let named = match nameless(directory, mode) {
        Some((file, handle)) => {
            fill(&file)?;
            let link = |name: &Path| {
                Ok(rustix::fs::linkat(CWD, &handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
            };
            if existing == Existing::Keep {
                return Ok(link(path)?);
            }
            temporary.make_in(directory, link)?.into_temp_path()
        }
        None => {
            let file =
                temporary.permissions(Permissions::from_mode(mode)).tempfile_in(directory)?;
            fill(file.as_file())?;
            file.into_temp_path()
        }
    };
    let renamed = match existing {
        Existing::Replace => named.persist(path),
        Existing::Keep => named.persist_noclobber(path),
    };
    Ok(renamed.map_err(io::Error::from)?)
}

/// A file that leaves nothing behind if we are killed, and a path by which to link it. Not every
/// filesystem has such files.
fn nameless(directory: &Path, mode: u32) -> Option<(File, String)> {
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = File::from(rustix::fs::open(directory, flags, Mode::from_raw_mode(mode)).ok()?);
    let handle = format!("/proc/self/fd/{}", file.as_raw_fd());
    Path::new(&handle).exists().then_some((file, handle))
}
