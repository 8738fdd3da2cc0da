//! The name of one output.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::Arc;

use super::directory::{Naming, OutputDirectory};
use crate::cli::inputs::join;

#[derive(Clone, Copy)]
pub(in crate::cli::convert) struct OutputName<'a> {
    pub directory: &'a Arc<OutputDirectory>,
    pub name: &'a OsStr,
    pub naming: Naming,
}

impl<'a> OutputName<'a> {
    pub fn derived(directory: &'a Arc<OutputDirectory>, name: &'a OsStr) -> Self {
        Self {
            directory,
            name,
            naming: Naming::Derived,
        }
    }

    /// As messages give it.
    pub fn path(self) -> PathBuf {
        join(self.directory.path(), self.name)
    }
}
