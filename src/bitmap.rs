//! A bitmap file and its conversions, without a mount.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::Path;

use rustix::fs::{Mode, OFlags};

use crate::error::{Error, Result};
use crate::formats::ViewKind;
use crate::options::Options;
use crate::source::{OpenFile, Source};
use crate::view::{Document, Header, Member, Selection, Store, View};

/// Enough to share bands between the views of most images.
const CACHE_BUDGET: usize = 32 << 20;

/// A legacy bitmap file, which holds one image or several. They are numbered from 0.
///
/// Opening reads headers only, and pixels are decoded as views are read. The file must not change
/// meanwhile.
pub struct Bitmap {
    document: Document,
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
        // Opening a FIFO would otherwise wait for a writer.
        let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        let file = rustix::fs::open(path, flags, Mode::empty()).map_err(io::Error::from)?;
        Self::from_file(path.file_name().unwrap_or_default(), file.into(), options)
    }

    /// Takes the content of a file called `name`. The name goes into XBM views, and decides the
    /// few cases that the content leaves open.
    ///
    /// # Errors
    /// [`Error::NotABitmap`].
    pub fn from_bytes(name: impl AsRef<OsStr>, bytes: Vec<u8>, options: &Options) -> Result<Self> {
        Self::new(name.as_ref(), Box::new(bytes), options)
    }

    pub(crate) fn from_file(name: &OsStr, file: File, options: &Options) -> Result<Self> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("not a regular file").into());
        }
        Self::new(name, Box::new(OpenFile { file, len: metadata.len() }), options)
    }

    fn new(name: &OsStr, source: Box<dyn Source + Send>, options: &Options) -> Result<Self> {
        let document = Document::probe(&*source, name, options, Selection::default())?
            .ok_or(Error::NotABitmap)?;
        Ok(Self { document, source, store: Store::new(CACHE_BUDGET) })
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

    /// The damage that reading has met and left white so far, if any.
    pub(crate) fn salvaged(&self) -> Option<&str> {
        self.document.salvaged()
    }
}
