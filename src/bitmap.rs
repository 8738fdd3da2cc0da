//! A bitmap file and its conversions, without a mount.

use std::ffi::OsStr;
use std::path::Path;

use crate::codec::reader::Extent;
use crate::error::{Error, Result};
use crate::formats::ViewKind;
use crate::options::Options;
use crate::source::{Source, SourceFile};
use crate::view::{Document, Header, Member, Picture, Store, Style, View};

/// Enough to share bands between the views of most images.
const CACHE_BUDGET: usize = 32 << 20;

/// A legacy bitmap file, which holds one image or several. They are numbered from 0.
///
/// Opening reads headers only, and pixels are decoded as views are read. If the file is written to
/// meanwhile, reads fail.
pub struct Bitmap {
    document: Document,
    style: Style,
    source: Box<dyn Source + Send>,
    store: Store,
}

impl Bitmap {
    /// Opens a regular file and recognises its format by its content.
    ///
    /// # Errors
    /// [`Error::NotABitmap`] or [`Error::Io`]. What is wrong with an image shows when it is used.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        Self::from_file(path.file_name().unwrap_or_default(), SourceFile::open(path)?, options)
    }

    /// Takes the content of a file called `name`. The name goes into XBM views, and decides the
    /// few cases that the content leaves open.
    ///
    /// # Errors
    /// [`Error::NotABitmap`].
    pub fn from_bytes(name: impl AsRef<OsStr>, bytes: Vec<u8>, options: &Options) -> Result<Self> {
        let document = Document::probe(&bytes, name.as_ref(), options, Extent::All)?;
        Ok(Self::new(document.ok_or(Error::NotABitmap)?, Box::new(bytes), options))
    }

    pub(crate) fn from_file(name: &OsStr, file: SourceFile, options: &Options) -> Result<Self> {
        let document = Document::of_file(&file, name, options, Extent::All)?;
        Ok(Self::new(document.ok_or(Error::NotABitmap)?, Box::new(file.keep()), options))
    }

    pub(crate) fn new(
        document: Document,
        source: Box<dyn Source + Send>,
        options: &Options,
    ) -> Self {
        let style = Style { options: *options, ..Style::default() };
        Self { document, style, source, store: Store::new(CACHE_BUDGET) }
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
        self.document.picture(image)?.header(&self.style)
    }

    /// An image converted to `kind`. Nothing is decoded until the view is read.
    ///
    /// # Errors
    /// As for [`Bitmap::header`], or if `kind` cannot hold an image of this size.
    pub fn view(&self, image: usize, kind: ViewKind) -> Result<View<'_>> {
        self.view_with(image, kind, self.style.options)
    }

    /// The same under other options, which share the pixels that have been decoded.
    pub(crate) fn view_with(
        &self,
        image: usize,
        kind: ViewKind,
        options: Options,
    ) -> Result<View<'_>> {
        let style = Style { options, ..self.style };
        self.picture(image)?.view(Member::View(kind), &style, &*self.source, &self.store)
    }

    /// The bytes of its file.
    pub(crate) fn original(&self) -> Result<View<'_>> {
        self.document.first().view(Member::Original, &self.style, &*self.source, &self.store)
    }

    pub(crate) fn picture(&self, image: usize) -> Result<&Picture> {
        self.document.picture(image).map(|picture| &**picture)
    }

    pub(crate) fn options(&self) -> &Options {
        &self.style.options
    }

    /// Decodes every pixel of an image.
    ///
    /// # Errors
    /// The first that reading a view of it would meet.
    pub fn verify(&self, image: usize) -> Result<()> {
        self.flaw(image).map(drop)
    }

    /// Like [`Bitmap::verify`], but also fails for damage that leaves the pixels whole.
    pub(crate) fn check(&self, image: usize) -> Result<()> {
        self.flaw(image)?.map_or(Ok(()), |flaw| Err(Error::Damaged(flaw)))
    }

    fn flaw(&self, image: usize) -> Result<Option<String>> {
        self.document.picture(image)?.verify(&self.style.options, &*self.source, &self.store)
    }

    /// The pixels in its largest image.
    pub(crate) fn most_pixels(&self) -> u64 {
        let pictures = self.document.pictures().iter();
        let summaries = pictures.filter_map(|picture| picture.summary(&self.style.options).ok());
        summaries.map(|summary| summary.size.area()).max().unwrap_or(0)
    }

    /// The damage that reading has met and left white so far, if any.
    pub(crate) fn salvaged(&self) -> Option<&str> {
        self.document.pictures().iter().find_map(|picture| picture.salvaged())
    }
}
