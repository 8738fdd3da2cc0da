//! A file that is opened only if it is read.

use std::io;
use std::sync::{Arc, OnceLock};

use super::bytes::Source;
use super::file::SourceFile;
use super::path::Place;
use super::stat::Version;
use super::tree::Tree;

/// One version of a file, which is opened only if it is read.
pub(crate) struct LazyFile<'a> {
    tree: &'a Tree,
    place: &'a Place,
    version: &'a Version,
    file: OnceLock<Arc<SourceFile>>,
}

impl<'a> LazyFile<'a> {
    pub fn new(tree: &'a Tree, place: &'a Place, version: &'a Version) -> Self {
        Self {
            tree,
            place,
            version,
            file: OnceLock::new(),
        }
    }
}

impl Source for LazyFile<'_> {
    fn len(&self) -> u64 {
        self.version.size
    }

    fn read_exact_at(&self, offset: u64, buf: &mut [u8]) -> io::Result<()> {
        let file = match self.file.get() {
            Some(file) => file,
            None => {
                let file = self.tree.open_version(self.place, self.version)?;
                self.file.get_or_init(|| file)
            }
        };
        file.read_exact_at(offset, buf)
    }
}
