//! The name of one output.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;

use super::directory::{Directory, Naming};

#[derive(Clone, Copy)]
pub(in crate::cli::convert) struct Target<'a> {
    pub directory: &'a Arc<Directory>,
    pub name: &'a OsStr,
    pub naming: Naming,
}

impl<'a> Target<'a> {
    pub fn derived(directory: &'a Arc<Directory>, name: &'a OsStr) -> Self {
        Self { directory, name, naming: Naming::Derived }
    }

    /// As messages give it.
    pub fn path(self) -> PathBuf {
        self.directory.path().join(self.name)
    }
}
