//! What probing a source found.

use std::ffi::OsStr;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::picture::Picture;
use super::picture_file::PictureFile;
use crate::cache::Weigh;
use crate::codec::reader::{Extent, Probe};
use crate::error::{Error, Result};
use crate::formats::{self, Recognition};
use crate::options::Options;
use crate::source::{Source, SourceFile};

/// The images in one version of one source file.
pub(crate) struct Document {
    /// In order. They start with the first, unless this is a [part](Document::part).
    pictures: Vec<Arc<Picture>>,
}

impl Document {
    /// Reads the headers of a file called `name`. Gives `None` if it is not a bitmap.
    pub fn probe(
        source: &dyn Source,
        name: &OsStr,
        options: &Options,
        extent: Extent,
    ) -> Result<Option<Self>> {
        Self::of(&Probe::new(source, name, options, extent)?)
    }

    /// As [`Document::probe`], of the version that `file` has open.
    pub fn of_file(
        file: &SourceFile,
        name: &OsStr,
        options: &Options,
        extent: Extent,
    ) -> Result<Option<Self>> {
        file.examine(
            |source| Self::probe(source, name, options, extent),
            Option::is_none,
        )
    }

    pub fn of(probe: &Probe) -> Result<Option<Self>> {
        let Some(Recognition {
            format,
            count,
            cover,
            images,
            packed,
        }) = formats::probe(probe)?
        else {
            return Ok(None);
        };
        let inner_name = format.inner_name(probe.name);
        let file = Arc::new(PictureFile {
            name: probe.name.to_owned(),
            inner_name: (inner_name != probe.name).then(|| inner_name.into_owned()),
            format,
            image_count: count,
            cover,
            len: probe.len(),
            packed,
            temporaries: OnceLock::new(),
        });
        let picture = |image| Arc::new(Picture::new(Arc::clone(&file), image));
        let mut pictures: Vec<_> = images.into_iter().map(picture).collect();
        pictures.shrink_to_fit();
        Ok(Some(Self { pictures }))
    }

    /// Has its images count against the temporary space of `other`, which is of the same file. Call
    /// it before any of them is decoded.
    pub fn share_temporary_space(&self, other: &Self) {
        let theirs = other.first().file().temporaries();
        let ours = &self.first().file().temporaries;
        ours.get_or_init(|| theirs.clone());
    }

    /// The images at `indices` by themselves, so that they can be kept without the others. If the
    /// file as a whole has been refused, each is that refusal: a listing may have counted them unread.
    pub fn part(&self, indices: Range<usize>) -> Option<Self> {
        let picture = |index| match self.get(index) {
            Some(picture) => Some(Arc::clone(picture)),
            None => self.first().refusal_at(index).map(Arc::new),
        };
        let pictures: Vec<_> = indices.map(picture).collect::<Option<_>>()?;
        (!pictures.is_empty()).then_some(Self { pictures })
    }

    pub fn image_count(&self) -> usize {
        self.first().images_in_file()
    }

    pub fn first(&self) -> &Arc<Picture> {
        &self.pictures[0]
    }

    /// The first image, those of the extent that was asked for, and perhaps others.
    pub fn pictures(&self) -> &[Arc<Picture>] {
        &self.pictures
    }

    /// The image with this index, if it is among [`Document::pictures`].
    pub fn get(&self, index: usize) -> Option<&Arc<Picture>> {
        let place = self
            .pictures
            .binary_search_by_key(&index, |picture| picture.index());
        place.ok().map(|place| &self.pictures[place])
    }

    pub fn picture(&self, index: usize) -> Result<&Arc<Picture>> {
        self.get(index).ok_or_else(|| {
            let number = index + 1;
            let count = self.image_count();
            Error::Unsupported(format!("there is no image {number}: the file has {count}"))
        })
    }
}

impl Weigh for Document {
    fn weight(&self) -> usize {
        let pictures: usize = self.pictures.iter().map(Weigh::weight).sum();
        let file = size_of::<PictureFile>() + self.first().name().len();
        size_of::<Self>() + file + size_of_val(&*self.pictures) + pictures
    }
}
