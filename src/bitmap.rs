//! A bitmap file and its conversions, without a mount.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::OnceLock;

use crate::codec::budget::{FileBudget, Purpose};
use crate::codec::reader::Extent;
use crate::error::{Error, Result};
use crate::formats::ViewKind;
use crate::image::Size;
use crate::options::Options;
use crate::source::{Source, SourceFile};
use crate::view::{Document, Header, Member, Picture, PixelAccess, Store, Style, View};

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
    /// For each [`Purpose`].
    sweeps: [OnceLock<Box<Sweep>>; 2],
}

/// Decoding all images of the file in turn.
struct Sweep {
    budget: FileBudget,
    /// If the budget must see the bytes of an image being read, bands that are at hand will not do.
    own_store: Option<Store>,
}

impl Bitmap {
    /// Opens a regular file and recognises its format by its content.
    ///
    /// # Errors
    /// [`Error::NotABitmap`] or [`Error::Io`]. What is wrong with an image shows when it is used.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let path = path.as_ref();
        Self::from_file(
            path.file_name().unwrap_or_default(),
            SourceFile::open(path)?,
            options,
        )
    }

    /// Takes the content of a file called `name`. The name goes into XBM views, and decides the
    /// few cases that the content leaves open.
    ///
    /// # Errors
    /// [`Error::NotABitmap`].
    pub fn from_bytes(name: impl AsRef<OsStr>, bytes: Vec<u8>, options: &Options) -> Result<Self> {
        let document = Document::probe(&bytes, name.as_ref(), options, Extent::All)?;
        Ok(Self::new(
            document.ok_or(Error::NotABitmap)?,
            Box::new(bytes),
            options,
        ))
    }

    pub(crate) fn from_file(name: &OsStr, file: SourceFile, options: &Options) -> Result<Self> {
        let document = Document::of_file(&file, name, options, Extent::All)?;
        Ok(Self::new(
            document.ok_or(Error::NotABitmap)?,
            Box::new(file.keep()),
            options,
        ))
    }

    pub(crate) fn new(
        document: Document,
        source: Box<dyn Source + Send>,
        options: &Options,
    ) -> Self {
        let style = Style {
            options: *options,
            ..Style::default()
        };
        Self {
            document,
            style,
            source,
            store: Store::new(CACHE_BUDGET),
            sweeps: Default::default(),
        }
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
        let style = Style {
            options,
            ..self.style
        };
        self.picture(image)?
            .view(Member::View(kind), &style, &*self.source, &self.store)
    }

    /// The bytes of its file.
    pub(crate) fn original(&self) -> Result<View<'_>> {
        self.document
            .first()
            .view(Member::Original, &self.style, &*self.source, &self.store)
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
        let access = PixelAccess {
            source: &*self.source,
            store: &self.store,
            budget: None,
        };
        self.picture(image)?
            .verify(&self.style.options, access)
            .map(drop)
    }

    /// Like [`Bitmap::verify`], but also fails for damage that leaves the pixels whole. All images
    /// share one budget for this, which is enough to check each once.
    pub(crate) fn check(&self, image: usize) -> Result<()> {
        let access = self.access_for(Purpose::Check);
        let flaw = self.picture(image)?.verify(&self.style.options, access)?;
        flaw.map_or(Ok(()), |flaw| Err(Error::Damaged(flaw)))
    }

    /// The PNG view of an image under `options`. All images share one budget for these, which is
    /// enough to read each once.
    pub(crate) fn rows_to_hash(&self, image: usize, options: Options) -> Result<View<'_>> {
        let style = Style {
            options,
            ..self.style
        };
        let access = self.access_for(Purpose::Hash);
        self.picture(image)?
            .view_through(Member::View(ViewKind::PNG), &style, access)
    }

    fn access_for(&self, purpose: Purpose) -> PixelAccess<'_> {
        let sweep = self.sweeps[purpose as usize].get_or_init(|| {
            let budget = FileBudget::new(purpose, self.source.len(), &self.style.options);
            let own_store =
                (!budget.has_reserve_for(self.sizes())).then(|| Store::new(CACHE_BUDGET));
            Box::new(Sweep { budget, own_store })
        });
        let store = sweep.own_store.as_ref().unwrap_or(&self.store);
        PixelAccess {
            source: &*self.source,
            store,
            budget: Some(&sweep.budget),
        }
    }

    /// Of the images that can be shown.
    fn sizes(&self) -> impl Iterator<Item = Size> {
        let pictures = self.document.pictures().iter();
        let summaries = pictures.filter_map(|picture| picture.summary(&self.style.options).ok());
        summaries.map(|summary| summary.size)
    }

    /// The pixels in its largest image.
    pub(crate) fn most_pixels(&self) -> u64 {
        self.sizes().map(Size::area).max().unwrap_or(0)
    }

    /// The damage that reading has met and left white so far, if any.
    pub(crate) fn salvaged(&self) -> Option<&str> {
        self.document
            .pictures()
            .iter()
            .find_map(|picture| picture.salvaged())
    }

    /// A fault that reading has met so far, and that does not keep an image from being shown.
    pub(crate) fn flaw(&self) -> Option<&str> {
        self.document
            .pictures()
            .iter()
            .find_map(|picture| picture.flaw())
    }
}
