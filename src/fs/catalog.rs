//! Which files of the source are bitmaps.
//!
//! Each version of a file is probed once. It is probed again only for a further image among very
//! many, and for a Plan 9 file under another palette. A probe that fails decides nothing: the
//! failure is passed on, so that a bitmap never shows as a plain file because its storage had a bad
//! moment.
//!
//! Whoever gets a picture from here lets go of it soon, or it would lie outside the budget.

use std::ffi::OsStr;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use rustix::io::Errno;

use super::failure::Result;
use crate::cache::{Cache, Oversize, Weigh};
use crate::codec::reader::Extent;
use crate::error::Error;
use crate::options::{Options, Plan9Palette};
use crate::source::{Kind, OpenDir, Place, SourceFile, Stat, Tree, Version};
use crate::view::{Document, Picture};

/// The budget for what probing has found, in bytes. An icon takes about a kilobyte, and `ls -lR`
/// probes each file of a directory twice if they do not all fit.
const BUDGET: usize = 32 << 20;

/// The further images of a file are kept in groups of this many. Some dozen groups fit the budget.
const GROUP_LEN: usize = 512;

/// An entry of the source, as it is now.
pub(super) struct Recognised {
    pub stat: Stat,
    /// Its first image, if it is a bitmap.
    pub picture: Option<Arc<Picture>>,
}

#[derive(Clone)]
struct Probed {
    document: Option<Arc<Document>>,
    /// The bytes that its key holds.
    key_len: usize,
}

impl Probed {
    fn new(place: &Place, document: Option<Document>) -> Self {
        Self {
            document: document.map(Arc::new),
            key_len: size_of::<Version>() + place.name.len(),
        }
    }
}

impl Weigh for Probed {
    fn weight(&self) -> usize {
        self.document.weight() + self.key_len
    }
}

/// How a file is probed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ProbeRequest {
    /// Which of the groups of further images is wanted, if not the first image.
    group: Option<usize>,
    probe_options: ProbeOptions,
}

impl ProbeRequest {
    fn extent(self) -> Extent {
        self.group.map_or(Extent::First, |_| Extent::All)
    }

    fn of_group(self, number: usize) -> Self {
        Self {
            group: Some(number),
            ..self
        }
    }
}

/// What a part of the mount may see differently in a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ProbeOptions {
    pub palette: Plan9Palette,
    /// Whether the formats that browsers show are read, even if they are off.
    pub with_web: bool,
}

pub(super) struct Catalog {
    pub tree: Arc<Tree>,
    options: Options,
    probed: Cache<(Place, Version, ProbeRequest), Probed>,
}

impl Catalog {
    pub fn new(tree: Arc<Tree>, options: Options) -> Self {
        Self {
            tree,
            options,
            probed: Cache::new(BUDGET, Oversize::Keep(1)),
        }
    }

    /// Looks at `name` in `dir`. Gives `None` if there is nothing there to show.
    pub fn recognise(
        &self,
        dir: &OpenDir,
        name: &OsStr,
        probe_options: ProbeOptions,
    ) -> Result<Option<Recognised>> {
        /// After this many probes that a change has spoilt, the file is taken as it comes.
        const ATTEMPTS: u32 = 4;
        let place = dir.place(name);
        let request = ProbeRequest {
            group: None,
            probe_options,
        };
        for attempt in 0..=ATTEMPTS {
            let Some(stat) = dir.stat(name)? else {
                return Ok(None);
            };
            let outcome = match stat.kind {
                Kind::File if attempt == ATTEMPTS => self.recognise_changing(dir, name, request),
                Kind::File if self.tree.is_changing(&place) => {
                    self.hold_and_recognise(dir, &place, probe_options)
                }
                Kind::File if stat.version.size > 0 => {
                    self.recognise_version(dir, &place, stat, request)
                }
                _ => Ok(Recognised {
                    stat,
                    picture: None,
                }),
            };
            match outcome {
                Err(failure) if failure.errno == Errno::STALE => self.tree.note_change(&place),
                outcome => return outcome.map(Some),
            }
        }
        Err(Errno::STALE.into())
    }

    /// Looks at `file`, which is or was at `place`.
    pub fn recognise_open(
        &self,
        place: &Place,
        file: &SourceFile,
        probe_options: ProbeOptions,
    ) -> Result<Recognised> {
        let stat = *file.stat();
        let request = ProbeRequest {
            group: None,
            probe_options,
        };
        let probe = |request| self.probe(file, &place.name, request);
        let document = self.document(place, &stat.version, request, probe)?;
        Ok(Recognised {
            stat,
            picture: document.map(|document| Arc::clone(document.first())),
        })
    }

    fn hold_and_recognise(
        &self,
        dir: &OpenDir,
        place: &Place,
        probe_options: ProbeOptions,
    ) -> Result<Recognised> {
        let file = self.tree.hold(dir, &place.name)?;
        self.recognise_open(place, &file, probe_options)
    }

    fn recognise_version(
        &self,
        dir: &OpenDir,
        place: &Place,
        stat: Stat,
        request: ProbeRequest,
    ) -> Result<Recognised> {
        let document = self.document(place, &stat.version, request, |request| {
            let file = dir.open(&place.name)?;
            if file.stat().version != stat.version {
                return Err(Errno::STALE.into());
            }
            self.probe(&file, &place.name, request)
        })?;
        Ok(Recognised {
            stat,
            picture: document.map(|document| Arc::clone(document.first())),
        })
    }

    /// A file that keeps changing still has a name to show. What is found here is not kept.
    fn recognise_changing(
        &self,
        dir: &OpenDir,
        name: &OsStr,
        request: ProbeRequest,
    ) -> Result<Recognised> {
        let file = dir.open(name)?;
        let options = self.options_for(request);
        let document = match Document::probe(&file.unchecked(), name, &options, request.extent()) {
            Err(Error::Io(error)) if error.kind() == io::ErrorKind::UnexpectedEof => None,
            document => document?,
        };
        let picture = document.map(|document| Arc::clone(document.first()));
        Ok(Recognised {
            stat: *file.stat(),
            picture,
        })
    }

    /// One image of a version that was a bitmap. `file` is that version, if it is open.
    pub fn picture(
        &self,
        place: &Place,
        version: &Version,
        file: Option<&SourceFile>,
        index: usize,
        probe_options: ProbeOptions,
    ) -> Result<Arc<Picture>> {
        let probe = |request| match file {
            Some(file) => self.probe(file, &place.name, request),
            None => {
                let file = self.tree.open_version(place, version)?;
                self.probe(&file, &place.name, request)
            }
        };
        let request = ProbeRequest {
            group: None,
            probe_options,
        };
        let first = self.document(place, version, request, probe)?;
        let first = first.ok_or(Errno::STALE)?;
        if let Some(picture) = first.get(index) {
            return Ok(Arc::clone(picture));
        }
        let number = index / GROUP_LEN;
        let count = first.image_count();
        let describe_group = |request: ProbeRequest| {
            let all = probe(request)?.ok_or(Errno::STALE)?;
            all.share_temporary_space(&first);
            let key = |number| (place.clone(), *version, request.of_group(number));
            let group = |number| all.part(indices_in_group(number, count));
            // Whoever has come from the group before is likely to go on to the end.
            if number > 0 && self.probed.get(&key(number - 1)).is_some() {
                for later in number + 1..count.div_ceil(GROUP_LEN) {
                    self.probed
                        .insert(key(later), Probed::new(place, group(later)));
                }
            }
            Ok(group(number))
        };
        let group = self.document(place, version, request.of_group(number), describe_group)?;
        let picture = group.as_ref().and_then(|group| group.get(index));
        Ok(Arc::clone(picture.ok_or(Errno::STALE)?))
    }

    /// Forgets all but the `count` files that were looked at last.
    pub fn keep_newest(&self, count: usize) {
        self.probed.keep_newest(count);
    }

    fn document(
        &self,
        place: &Place,
        version: &Version,
        request: ProbeRequest,
        probe: impl Fn(ProbeRequest) -> Result<Option<Document>>,
    ) -> Result<Option<Arc<Document>>> {
        let cached = |request| -> Result<_> {
            let compute = || probe(request).map(|document| Probed::new(place, document));
            Ok(self
                .probed
                .get_or_compute(&(place.clone(), *version, request), compute)?
                .document)
        };
        let probe_options = ProbeOptions {
            palette: self.options.plan9_palette,
            ..request.probe_options
        };
        let usual = ProbeRequest {
            probe_options,
            ..request
        };
        match cached(usual)? {
            Some(document)
                if request != usual && document.first().format().takes_plan9_palette() =>
            {
                cached(request)
            }
            document => Ok(document),
        }
    }

    fn probe(
        &self,
        file: &SourceFile,
        name: &OsStr,
        request: ProbeRequest,
    ) -> Result<Option<Document>> {
        Ok(Document::of_file(
            file,
            name,
            &self.options_for(request),
            request.extent(),
        )?)
    }

    fn options_for(&self, ProbeRequest { probe_options, .. }: ProbeRequest) -> Options {
        let formats = if probe_options.with_web {
            self.options.formats.with_web()
        } else {
            self.options.formats
        };
        Options {
            plan9_palette: probe_options.palette,
            formats,
            ..self.options
        }
    }
}

/// For a file of `count` images. The first image is in no group.
fn indices_in_group(number: usize, count: usize) -> Range<usize> {
    (number * GROUP_LEN).max(1)..count.min((number + 1) * GROUP_LEN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_images_of_a_file_share_one_temporary_space_however_many_probes_describe_them() {
        let scratch = tempfile::tempdir().unwrap();
        let image = "#define a_width 8\n#define a_height 1\nstatic char a_bits[] = { 0x01 };\n";
        std::fs::write(scratch.path().join("a"), image.repeat(1100)).unwrap();
        let tree = Arc::new(Tree::fixed(scratch.path()).unwrap());
        let dir = tree
            .open_dir(&Arc::new(tree.root_dir().unwrap().0))
            .unwrap();
        let place = dir.place("a".as_ref());
        let version = dir.stat(&place.name).unwrap().unwrap().version;
        let catalog = Catalog::new(tree, Options::default());
        let options = ProbeOptions {
            palette: Plan9Palette::Auto,
            with_web: false,
        };
        let picture = |index| {
            catalog
                .picture(&place, &version, None, index, options)
                .unwrap()
        };
        for index in [1099, 600] {
            assert!(Arc::ptr_eq(
                picture(index).temporary_space(),
                picture(0).temporary_space()
            ));
        }
    }
}
