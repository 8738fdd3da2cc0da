//! A bitmap file and its conversions, without a mount.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::formats::ViewKind;
use crate::options::Options;
use crate::source::{Source, SourceFile};
use crate::view::{Document, Header, Member, Selection, Store, View};

/// Enough to share bands between the views of most images.
const CACHE_BUDGET: usize = 32 << 20;

/// A legacy bitmap file, which holds one image or several. They are numbered from 0.
///
/// Opening reads headers only, and pixels are decoded as views are read. If the file is written to
/// meanwhile, reads fail.
pub struct Bitmap {
    document: Document,
    source: Arc<dyn Source + Send>,
    store: Store,
}

impl Bitmap {
    /// Opens a regular file and recognises its format by its content.
    ///
    /// # Errors
    /// [`Error::NotABitmap`] or [`Error::Io`]. What is wrong with an image shows when it is used.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        let file = Arc::new(SourceFile::open(path)?.keep());
        Self::from_file(path.file_name().unwrap_or_default(), file, options)
    }

    /// Takes the content of a file called `name`. The name goes into XBM views, and decides the
    /// few cases that the content leaves open.
    ///
    /// # Errors
    /// [`Error::NotABitmap`].
    pub fn from_bytes(name: impl AsRef<OsStr>, bytes: Vec<u8>, options: &Options) -> Result<Self> {
        Ok(Self::new(probe(&bytes, name.as_ref(), options)?, Arc::new(bytes)))
    }

    pub(crate) fn from_file(
        name: &OsStr,
        file: Arc<SourceFile>,
        options: &Options,
    ) -> Result<Self> {
        let document = file.read_together(|source| probe(source, name, options))??;
        Ok(Self::new(document, file))
    }

    fn new(document: Document, source: Arc<dyn Source + Send>) -> Self {
        Self { document, source, store: Store::new(CACHE_BUDGET) }
    }

    /// How many images the file holds: at least one.
    pub fn image_count(&self) -> usize {
        self.document.image_count()
    }

    /// The text of an image's `header.txt`.
    ///
    /// # Errors
    /// If its header shows the image to be damaged, unsupported or over a limit.
    pub fn header(&self, image: usize) -> Result<String> {
        Ok(self.header_parts(image)?.to_string())
    }

    pub(crate) fn header_parts(&self, image: usize) -> Result<Header<'_>> {
        self.document.header(image)
    }

    /// An image converted to `kind`. Nothing is decoded until the view is read.
    ///
    /// # Errors
    /// As for [`Bitmap::header`], or if `kind` cannot hold an image of this size.
    pub fn view(&self, image: usize, kind: ViewKind) -> Result<View<'_>> {
        self.document.view(image, Member::View(kind), &*self.source, &self.store)
    }

    /// Decodes every pixel of an image.
    ///
    /// # Errors
    /// The first that reading a view of it would meet.
    pub fn verify(&self, image: usize) -> Result<()> {
        self.document.verify(image, &*self.source, &self.store)
    }

    /// Like [`Bitmap::verify`], but also fails for damage that leaves the pixels whole.
    pub(crate) fn check(&self, image: usize) -> Result<()> {
        self.verify(image)?;
        self.document
            .damage_after(image)
            .map_or(Ok(()), |damage| Err(Error::Damaged(damage.into())))
    }

    /// The pixels in its largest image.
    pub(crate) fn most_pixels(&self) -> u64 {
        let summaries =
            (0..self.image_count()).filter_map(|image| self.document.summary(image).ok());
        summaries
            .map(|summary| u64::from(summary.width) * u64::from(summary.height))
            .max()
            .unwrap_or(0)
    }

    /// The damage that reading has met and left white so far, if any.
    pub(crate) fn salvaged(&self) -> Option<&str> {
        self.document.salvaged()
    }
}

fn probe(source: &dyn Source, name: &OsStr, options: &Options) -> Result<Document> {
    Document::probe(source, name, options, Selection::default())?.ok_or(Error::NotABitmap)
}
