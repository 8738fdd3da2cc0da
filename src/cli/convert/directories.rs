//! Making the directories that outputs go in, and removing those that stay empty.

use std::fs::{self, DirBuilder};
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;

use crate::source::Stat;

#[derive(Default)]
pub(super) struct Directories {
    made: Mutex<Vec<PathBuf>>,
    /// One that is known to exist, which most files share with the one before.
    latest: Mutex<PathBuf>,
}

impl Directories {
    /// Makes `directory` and those above it, if they are missing.
    pub fn make(&self, directory: &Path) -> io::Result<()> {
        if directory.as_os_str().is_empty() || directory.is_dir() {
            return Ok(());
        }
        directory.parent().map_or(Ok(()), |parent| self.make(parent))?;
        self.make_one(directory, 0o777)
    }

    /// Makes `output/within` if it is missing, each level as private as the same level of `input`.
    pub fn mirror(&self, input: &Path, output: &Path, within: &Path) -> io::Result<()> {
        let directory = output.join(within);
        if *self.latest.lock() != directory && !directory.is_dir() {
            match within.parent() {
                Some(parent) => self.mirror(input, output, parent)?,
                None => output.parent().map_or(Ok(()), |parent| self.make(parent))?,
            }
            self.make_one(
                &directory,
                (Stat::of_path(&input.join(within))?.version.mode | 0o700).into(),
            )?;
        }
        *self.latest.lock() = directory;
        Ok(())
    }

    fn make_one(&self, directory: &Path, mode: u32) -> io::Result<()> {
        match DirBuilder::new().mode(mode).create(directory) {
            Ok(()) => self.made.lock().push(directory.to_owned()),
            // Another thread has just made it.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && directory.is_dir() => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Removes those that were made here and have nothing in them.
    pub fn remove_empty(self) {
        let mut made = self.made.into_inner();
        made.sort_unstable();
        made.iter().rev().for_each(|directory| _ = fs::remove_dir(directory));
    }
}
