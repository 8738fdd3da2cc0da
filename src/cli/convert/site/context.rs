//! What all parts of the work on one site share.

use std::path::Path;

use super::directories::Directories;
use super::earlier::EarlierRun;
use crate::cli::convert::outputs::Outputs;
use crate::gallery::Gallery;
use crate::options::Options;

pub(super) struct Site<'a> {
    pub outputs: &'a Outputs<'a>,
    pub gallery: Gallery<'a>,
    /// The user's options, with the formats that browsers show added.
    pub reading: &'a Options,
    pub input: &'a Path,
    pub directories: Directories<'a>,
    pub earlier: EarlierRun,
}

impl Site<'_> {
    pub fn output(&self) -> &Path {
        self.directories.root.output.path()
    }
}
