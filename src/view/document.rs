//! What probing a source found.

use std::ffi::OsStr;
use std::sync::Arc;

use super::picture::Picture;
use crate::cache::Weigh;
use crate::codec::reader::{Extent, Probe};
use crate::error::{Error, Result};
use crate::formats::{self, Contents};
use crate::options::Options;
use crate::source::{Source, SourceFile};

/// The images in one version of one source file.
pub(crate) struct Document {
    /// The first or all, so never empty.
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
        file.examine(|source| Self::probe(source, name, options, extent), Option::is_none)
    }

    pub fn of(probe: &Probe) -> Result<Option<Self>> {
        Ok(formats::probe(probe)?.map(|Contents { format, count, images }| {
            let name = Arc::<OsStr>::from(probe.name);
            let picture = |(index, image)| {
                Arc::new(Picture::new(Arc::clone(&name), format, (index, count), image))
            };
            let mut pictures: Vec<_> = images.into_iter().enumerate().map(picture).collect();
            pictures.shrink_to_fit();
            Self { pictures }
        }))
    }

    pub fn image_count(&self) -> usize {
        self.first().images_in_file()
    }

    pub fn first(&self) -> &Arc<Picture> {
        &self.pictures[0]
    }

    /// All images, or with [`Extent::First`] perhaps only that one.
    pub fn pictures(&self) -> &[Arc<Picture>] {
        &self.pictures
    }

    pub fn picture(&self, index: usize) -> Result<&Arc<Picture>> {
        self.pictures.get(index).ok_or_else(|| {
            let (number, count) = (index + 1, self.image_count());
            Error::Unsupported(format!("there is no image {number}: the file has {count}"))
        })
    }
}

impl Weigh for Document {
    fn weight(&self) -> usize {
        let pictures: usize = self.pictures.iter().map(Weigh::weight).sum();
        size_of::<Self>() + self.first().name().len() + size_of_val(&*self.pictures) + pictures
    }
}
