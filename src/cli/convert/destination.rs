//! What an output's name stands for.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::bail;

use crate::cli::inputs::{Input, is_dash};
use crate::source::{Kind, MAX_SYMLINKS, Stat};

pub(super) enum Destination {
    /// A pipe, a device, or a file that the shell has opened. It is written to, and never replaced.
    Stream(File),
    /// The name of a regular file, with any symlinks followed, and the file that has it now.
    File { path: PathBuf, old: Option<Stat> },
}

impl Destination {
    pub fn at(path: &Path, input: &Input) -> anyhow::Result<Self> {
        if is_dash(path) {
            return Ok(Self::Stream(standard_output()?));
        }
        let old = match Stat::of_path(path).map_err(io::Error::from) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                return Ok(Self::File { path: path.to_owned(), old: None });
            }
            old => old?,
        };
        // Not every filesystem gives a file the same inode number twice.
        let has_same_path =
            || path.canonicalize().is_ok_and(|path| input.path.canonicalize().ok() == Some(path));
        if input.stat.is_some_and(|source| source.is_same_file(&old) || has_same_path()) {
            bail!("it is the source itself");
        }
        Ok(match descriptor_named(path) {
            // Sharing the descriptor keeps its offset, for whatever the shell writes there next.
            Some(1) => Self::Stream(standard_output()?),
            None if old.kind == Kind::File => {
                Self::File { path: path.canonicalize()?, old: Some(old) }
            }
            _ => {
                Self::Stream(File::options().write(true).append(old.kind == Kind::File).open(path)?)
            }
        })
    }
}

/// Whether `path` names a pipe, a device, or a file that the shell has opened.
pub(super) fn is_stream(path: &Path) -> bool {
    let is_special = || Stat::of_path(path).is_ok_and(|stat| stat.kind == Kind::Special);
    is_dash(path) || is_special() || descriptor_named(path).is_some()
}

fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

/// The descriptor of ours that `path` leads to, as `/dev/stdout` and `/dev/fd/3` do.
fn descriptor_named(path: &Path) -> Option<u32> {
    let mut link = path.to_owned();
    for _ in 0..MAX_SYMLINKS {
        let (target, directory) = (link.read_link().ok()?, link.parent()?);
        if directory.canonicalize().ok() == Some(Path::new("/proc/self/fd").canonicalize().ok()?) {
            return link.file_name()?.to_str()?.parse().ok();
        }
        link = directory.join(target);
    }
    None
}
