//! An output that is a pipe, a device, or a file that the shell has opened. It is written to, and
//! never replaced.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::Path;

use super::sources::Sources;
use crate::cli::inputs::is_dash;
use crate::source::{Kind, MAX_SYMLINKS, Stat};

pub(in crate::cli::convert) fn is_stream(path: &Path) -> bool {
    let is_special = || Stat::of_path(path).is_ok_and(|stat| stat.kind == Kind::Special);
    is_dash(path) || is_special() || descriptor_named(path).is_some()
}

pub(super) fn open(path: &Path, sources: &Sources) -> anyhow::Result<File> {
    if is_dash(path) {
        let path = Path::new("/dev/stdout");
        if let Ok(
            stat @ Stat {
                kind: Kind::File, ..
            },
        ) = Stat::of_path(path)
        {
            sources.refuse_named_file(path, &stat)?;
        }
        return Ok(standard_output()?);
    }
    let stat = Stat::of_path(path)?;
    let is_file = stat.kind == Kind::File;
    if is_file {
        sources.refuse_named_file(path, &stat)?;
    }
    Ok(match descriptor_named(path) {
        // Sharing the descriptor keeps its offset, for whatever the shell writes there next.
        Some(1) => standard_output()?,
        _ => File::options().write(true).append(is_file).open(path)?,
    })
}

fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

/// The descriptor of ours that `path` leads to, as `/dev/stdout` and `/dev/fd/3` do.
fn descriptor_named(path: &Path) -> Option<u32> {
    let mut link = path.to_owned();
    for _ in 0..MAX_SYMLINKS {
        let target = link.read_link().ok()?;
        let directory = link.parent()?;
        if directory.canonicalize().ok() == Some(Path::new("/proc/self/fd").canonicalize().ok()?) {
            return link.file_name()?.to_str()?.parse().ok();
        }
        link = directory.join(target);
    }
    None
}
