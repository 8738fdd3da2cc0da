//! A file that `convert`, `info` or `check` reads.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::bitmap::Bitmap;
use crate::error::Result;
use crate::options::{Formats, Options};
use crate::source::{Kind, OpenDir, Permission, Readers, SourceFile, Stat};

pub(super) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn is_directory(path: &Path) -> bool {
    !is_dash(path) && Stat::of_path(path).is_ok_and(|stat| stat.kind == Kind::Directory)
}

/// As [`Path::join`], which allocates twice. That shows in an update of many small files.
pub(super) fn join(directory: &Path, name: &OsStr) -> PathBuf {
    let mut path = PathBuf::with_capacity(directory.as_os_str().len() + 1 + name.len());
    path.push(directory);
    path.push(name);
    path
}

pub(super) struct InputFile {
    /// As messages give it.
    pub path: PathBuf,
    pub bitmap: Bitmap,
    /// `None` for a pipe.
    pub stat: Option<Stat>,
    /// The directory that a walk has found it in.
    pub dir: Option<Arc<OpenDir>>,
}

impl InputFile {
    /// Describes what has its name now.
    pub fn stat_again(&self) -> Option<Stat> {
        match &self.dir {
            Some(dir) => dir.stat(self.path.file_name()?).ok()?,
            None => Stat::of_path(&self.path).ok(),
        }
    }

    /// Who else may read it. Nothing is known against what comes through a pipe.
    pub fn readers(&self) -> Readers {
        let Some(stat) = &self.stat else {
            return Readers::Everyone;
        };
        Readers::of(&self.path, stat, Permission::Read)
    }

    /// Opens a file that the user has named, which may be a pipe, in whichever format it has.
    pub fn named(path: &Path, options: &Options) -> Result<Self> {
        let options = Options {
            formats: Formats::ANY,
            search_programs: true,
            ..*options
        };
        let (name, file, stat) = if is_dash(path) {
            (OsStr::new("image"), SourceFile::spool(io::stdin())?, None)
        } else {
            let (file, stat) = SourceFile::open_or_spool(path)?;
            (path.file_name().unwrap_or_default(), file, stat)
        };
        let bitmap = Bitmap::from_file(name, file, &options)?;
        Ok(Self {
            path: path.to_owned(),
            bitmap,
            stat,
            dir: None,
        })
    }
}
