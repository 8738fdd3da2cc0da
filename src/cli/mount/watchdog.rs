//! `auto_unmount`: a second process that removes the mount if the daemon dies without doing so.
//!
//! fusermount3 offers this only for mounts that are open to other users. Ours needs no such access.

use std::env;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use super::point;

/// In the watchdog's environment, the mount point.
const ROLE: &str = "_BITMAPFS_WATCH";

/// The mount point to watch, if this process is a watchdog.
pub(in crate::cli) fn assignment() -> Option<PathBuf> {
    env::var_os(ROLE).map(PathBuf::from)
}

/// Starts a watchdog, which acts when this process ends.
pub(super) fn start(mount_point: &Path) -> io::Result<()> {
    let mut command = Command::new("/proc/self/exe");
    command
        .arg0("bitmapfs-watchdog")
        .env(ROLE, mount_point)
        .process_group(0);
    let watchdog = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    // The pipe stays open until the kernel closes it for us.
    std::mem::forget(watchdog);
    Ok(())
}

pub(in crate::cli) fn run(mount_point: &Path) -> anyhow::Result<ExitCode> {
    io::copy(&mut io::stdin(), &mut io::sink())?;
    point::recover(mount_point)?;
    Ok(ExitCode::SUCCESS)
}
