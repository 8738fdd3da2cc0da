//! Which files of the source are bitmaps.
//!
//! Each version of a file is probed once. A probe that fails decides nothing: the failure is passed
//! on, so that a bitmap never shows as a plain file because its storage had a bad moment.

use std::ffi::OsStr;
use std::io;
use std::sync::Arc;

use rustix::io::Errno;

use super::config::Config;
use super::failure::Result;
use crate::cache::{Cache, Oversize, Weigh};
use crate::error::Error;
use crate::source::{Kind, OpenDir, Place, Source, SourceFile, Stat, Tree, Version};
use crate::view::Document;

/// The budget for what probing has found, in bytes. An icon takes about a kilobyte, and `ls -lR`
/// probes each file of a directory twice if they do not all fit.
const BUDGET: usize = 32 << 20;

/// An entry of the source, as it is now.
pub(super) struct Recognised {
    pub stat: Stat,
    /// `None` unless it is a bitmap.
    pub document: Option<Arc<Document>>,
}

#[derive(Clone)]
struct Probed {
    document: Option<Arc<Document>>,
    /// The bytes that its key holds.
    key_len: usize,
}

impl Weigh for Probed {
    fn weight(&self) -> usize {
        self.document.weight() + self.key_len
    }
}

pub(super) struct Catalog {
    pub tree: Tree,
    config: Config,
    probed: Cache<(Place, Version), Probed>,
}

impl Catalog {
    pub fn new(tree: Tree, config: Config) -> Self {
        Self { tree, config, probed: Cache::new(BUDGET, Oversize::Keep(1)) }
    }

    /// Looks at `name` in `dir`. Gives `None` if there is nothing there to show.
    pub fn recognise(&self, dir: &OpenDir, name: &OsStr) -> Result<Option<Recognised>> {
        /// After this many probes that a change has spoilt, the file is taken as it comes.
        const ATTEMPTS: u32 = 2;
        let place = dir.place(name);
        for attempt in 0..=ATTEMPTS {
            let Some(stat) = dir.stat(name)? else { return Ok(None) };
            let outcome = match stat.kind {
                Kind::File if stat.version.size == 0 => Ok(Recognised { stat, document: None }),
                Kind::File if attempt == ATTEMPTS => self.recognise_changing(dir, name),
                Kind::File => self.recognise_version(dir, &place, stat),
                _ => Ok(Recognised { stat, document: None }),
            };
            match outcome {
                Err(failure) if failure.errno == Errno::STALE => {}
                // This lasts. It shows as a plain file, which fails when it is opened.
                Err(failure) if failure.errno == Errno::ACCESS => {
                    return Ok(Some(Recognised { stat, document: None }));
                }
                outcome => return outcome.map(Some),
            }
        }
        Err(Errno::STALE.into())
    }

    fn recognise_version(&self, dir: &OpenDir, place: &Place, stat: Stat) -> Result<Recognised> {
        let document = self.cached(place, &stat.version, || {
            let file = dir.open(&place.name)?;
            if file.stat().version != stat.version {
                return Err(Errno::STALE.into());
            }
            self.probe_checked(&file, &place.name)
        })?;
        Ok(Recognised { stat, document })
    }

    /// A file that keeps changing still has a name to show. What is found here is not kept.
    fn recognise_changing(&self, dir: &OpenDir, name: &OsStr) -> Result<Recognised> {
        let file = dir.open(name)?;
        let document = match self.probe(&file.unchecked(), name) {
            Err(Error::Io(error)) if error.kind() == io::ErrorKind::UnexpectedEof => None,
            document => document?,
        };
        Ok(Recognised { stat: *file.stat(), document })
    }

    /// The document of a version that was a bitmap. `file` is that version, if it is open.
    pub fn document(
        &self,
        place: &Place,
        version: &Version,
        file: Option<&SourceFile>,
    ) -> Result<Arc<Document>> {
        let document = self.cached(place, version, || match file {
            Some(file) => self.probe_checked(file, &place.name),
            None => self.probe_checked(&self.tree.open_version(place, version)?, &place.name),
        })?;
        Ok(document.ok_or(Errno::STALE)?)
    }

    /// Forgets all but the `count` files that were looked at last.
    pub fn keep_newest(&self, count: usize) {
        self.probed.keep_newest(count);
    }

    fn cached(
        &self,
        place: &Place,
        version: &Version,
        probe: impl FnOnce() -> Result<Option<Arc<Document>>>,
    ) -> Result<Option<Arc<Document>>> {
        let key_len = size_of::<Version>() + place.name.len();
        let compute = || probe().map(|document| Probed { document, key_len });
        Ok(self.probed.get_or_compute(&(place.clone(), *version), compute)?.document)
    }

    fn probe_checked(&self, file: &SourceFile, name: &OsStr) -> Result<Option<Arc<Document>>> {
        Ok(file.read_together(|source| self.probe(source, name))??)
    }

    fn probe(&self, source: &dyn Source, name: &OsStr) -> Result<Option<Arc<Document>>, Error> {
        Ok(Document::probe(source, name, &self.config.options, self.config.views)?.map(Arc::new))
    }
}
