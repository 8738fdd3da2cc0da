//! Getting a mount point ready, and saying what to do when mounting fails.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, anyhow, bail, ensure};
use rustix::fs::{AtFlags, CWD, StatxFlags};
use rustix::io::Errno;
use rustix::mount::UnmountFlags;

use crate::cli::report::shown;
use crate::fs::STATS_NAME;

const DEVICE: &str = "/dev/fuse";
const INSTALL_FUSERMOUNT: &str =
    "fusermount3 is needed and was not found; install the fuse3 package";

/// Unmounts what a daemon that was killed has left at `path`. Returns whether there was any.
pub(super) fn recover(path: &Path) -> anyhow::Result<bool> {
    // Unlike `stat`, this is never answered from the kernel's cache.
    let is_dead = || {
        matches!(
            rustix::fs::statfs(path),
            Err(Errno::NOTCONN | Errno::CONNABORTED)
        )
    };
    let mut recovered = false;
    while is_dead() {
        unmount(path)
            .with_context(|| format!("{}: cannot remove the dead mount there", shown(path)))?;
        recovered = true;
    }
    Ok(recovered)
}

fn unmount(path: &Path) -> anyhow::Result<()> {
    match rustix::mount::unmount(path, UnmountFlags::DETACH) {
        Err(Errno::PERM) => {}
        outcome => return Ok(outcome?),
    }
    let output = Command::new("fusermount3")
        .args(["-u", "-z", "--"])
        .arg(path)
        .output()
        .context(INSTALL_FUSERMOUNT)?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(())
}

/// Creates the mount point if it is missing, and gives its canonical path.
pub(super) fn prepare(path: &Path) -> anyhow::Result<PathBuf> {
    if path.exists() && !path.is_dir() {
        bail!("{}: the mount point is not a directory", shown(path));
    }
    fs::create_dir_all(path)
        .with_context(|| format!("{}: cannot create the mount point", shown(path)))?;
    let path = path.canonicalize().with_context(|| shown(path))?;
    let is_fuse = rustix::fs::statfs(&path).is_ok_and(|stat| stat.f_type == libc::FUSE_SUPER_MAGIC);
    if is_fuse && path.join(STATS_NAME).exists() {
        bail!(
            "{0}: bitmapfs is already mounted there; unmount it first with: fusermount3 -u {0}",
            shown(&path)
        );
    }
    Ok(path)
}

/// The device of whatever is at `path` now. This asks nothing of a mount's daemon.
pub(super) fn device_at(path: &Path) -> Option<(u32, u32)> {
    let stat = rustix::fs::statx(CWD, path, AtFlags::STATX_DONT_SYNC, StatxFlags::empty()).ok()?;
    Some((stat.stx_dev_major, stat.stx_dev_minor))
}

pub(super) fn check_device() -> anyhow::Result<()> {
    let Err(error) = File::options().read(true).write(true).open(DEVICE) else {
        return Ok(());
    };
    let advice = match error.kind() {
        io::ErrorKind::PermissionDenied => {
            "mount as root, or give users access to it (most systems have it at mode 666)"
        }
        _ => {
            "load the module with `modprobe fuse`, or start a container with `--device /dev/fuse \
             --cap-add SYS_ADMIN`"
        }
    };
    bail!("cannot open {DEVICE}: {error}; {advice}. `bitmapfs convert` works without FUSE")
}

/// Explains an error from mounting at `path`.
pub(super) fn explain(path: &Path, error: &io::Error) -> anyhow::Error {
    let message = error.to_string();
    let cause = match message.trim() {
        message if message.contains("no FUSE mount helper") => anyhow!(INSTALL_FUSERMOUNT),
        message => anyhow!("{message}"),
    };
    cause.context(format!("cannot mount at {}", shown(path)))
}
