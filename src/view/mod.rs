//! Which files an image has, their sizes, and their bytes by range.
//!
//! A [`Document`] is what probing a source found. It holds no descriptor and no pixels: a [`View`]
//! brings it together with the source's bytes and a [`Store`] for as long as one request takes.

mod header;
mod ledger;
mod member;
pub(crate) mod names;
mod rendering;
mod rows;
mod selection;
mod store;
mod summary;

pub(crate) use header::Header;
pub(crate) use member::Member;
pub(crate) use selection::Selection;
pub(crate) use store::Store;
pub(crate) use summary::Summary;

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use self::rendering::Rendering;
use self::rows::{RasterId, RowCursor};
use crate::cache::Weigh;
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::formats::layout::{Layout, Rows, Target};
use crate::formats::reader::{Decoder, Found, Image};
use crate::formats::{self, Format, ViewKind, pnm};
use crate::image::{Pixels, Raster};
use crate::options::Options;
use crate::source::Source;

/// The images in one version of one source file.
pub(crate) struct Document {
    /// Sets this document's entries in a [`Store`] apart from every other's.
    id: u64,
    name: OsString,
    format: Format,
    /// Never empty.
    images: Found,
    options: Options,
    /// The views that its folders list.
    views: Selection,
    /// The first damage that was read past.
    salvaged: OnceLock<String>,
}

impl Document {
    /// Reads the headers of a file called `name`. Gives `None` if it is not a bitmap.
    pub fn probe(
        source: &dyn Source,
        name: &OsStr,
        options: &Options,
        views: Selection,
    ) -> Result<Option<Self>> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let Some((format, mut images)) = formats::probe(source, name, options)? else {
            return Ok(None);
        };
        images.shrink_to_fit();
        Ok(Some(Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            name: name.to_owned(),
            format,
            images,
            options: *options,
            views,
            salvaged: OnceLock::new(),
        }))
    }

    #[allow(dead_code)]
    pub fn format(&self) -> Format {
        self.format
    }

    /// What a list of pictures says of an image.
    #[allow(dead_code)]
    pub fn summary(&self, index: usize) -> Result<Summary> {
        Ok(Summary::new(&self.image(index)?.description, &self.options))
    }

    pub fn image_count(&self) -> usize {
        self.images.len()
    }

    /// The damage that reading has met and left white so far, if any.
    pub fn salvaged(&self) -> Option<&str> {
        self.salvaged.get().map(String::as_str)
    }

    /// Damage that comes after an image and leaves it whole.
    pub fn damage_after(&self, index: usize) -> Option<&str> {
        self.image(index).ok()?.description.damage_after.as_deref()
    }

    /// The image at `index`, or why it cannot be shown.
    fn image(&self, index: usize) -> Result<&Image> {
        match self.images.get(index) {
            Some(image) => image.as_ref().map_err(Error::clone),
            None => Err(Error::Unsupported(format!(
                "there is no image {}: the file has {}",
                index + 1,
                self.images.len()
            ))),
        }
    }

    /// The files that an image's folder may have. [`Document::view`] refuses those it does not fit.
    pub fn members(&self, index: usize) -> Vec<Member> {
        let mut members = match self.image(index) {
            Ok(image) => {
                let Raster { width, height, .. } = image.description.raster;
                let views =
                    ViewKind::all().filter(|kind| kind.suits(width, height)).map(Member::View);
                let planes = (0..image.planes.len() as u8).map(Member::Plane);
                [Member::Header].into_iter().chain(views).chain(planes).collect()
            }
            Err(_) => vec![Member::Error],
        };
        members.retain(|&member| self.views.shows(member));
        members.extend((index == 0).then_some(Member::Original));
        members
    }

    pub fn member_name(&self, index: usize, member: Member) -> OsString {
        match member {
            Member::Header => "header.txt".into(),
            Member::Error => "error.txt".into(),
            Member::Original => "original".into(),
            Member::View(kind) => names::in_folder(self.stem(), kind.extension()),
            Member::Plane(plane) => {
                let number = self
                    .image(index)
                    .ok()
                    .and_then(|image| image.planes.get(usize::from(plane)))
                    .map_or(0, |plane| plane.number);
                names::in_folder(self.stem(), &format!("plane{number:02}.pbm"))
            }
        }
    }

    fn stem(&self) -> &[u8] {
        names::stem(&self.name, |extension| self.format.drops(extension))
    }

    pub fn header(&self, index: usize) -> Result<Header<'_>> {
        Ok(Header::new(self, self.image(index)?))
    }

    fn layout(&self, image: &Image, kind: ViewKind) -> Result<Layout> {
        kind.layout(&Target {
            description: &image.description,
            stem: self.stem(),
            options: &self.options,
        })
    }

    /// One file of an image's folder. This decodes nothing.
    pub fn view<'a>(
        &'a self,
        index: usize,
        member: Member,
        source: &'a dyn Source,
        store: &'a Store,
    ) -> Result<View<'a>> {
        let content = match member {
            Member::Original => Content::Original(source),
            Member::Header => Content::Text(self.header(index)?.to_string().into_bytes()),
            Member::Error => {
                let cause = self
                    .image(index)
                    .err()
                    .map(|error| format!("{}: {error}\n", Escaped::path(&self.name)));
                Content::Text(cause.unwrap_or_default().into_bytes())
            }
            Member::View(kind) => {
                let layout = self.layout(self.image(index)?, kind)?;
                Content::Pixels(Box::new(Rendering::new(
                    layout,
                    self.rows(index, None, source, store)?,
                    member,
                )))
            }
            Member::Plane(plane) => {
                let rows = self.rows(index, Some(plane), source, store)?;
                Content::Pixels(Box::new(Rendering::new(
                    pnm::write::plane_layout(&rows.raster),
                    rows,
                    member,
                )))
            }
        };
        Ok(View(content))
    }

    /// Decodes every pixel of an image, to find the first damage.
    pub fn verify(&self, index: usize, source: &dyn Source, store: &Store) -> Result<()> {
        let image = self.image(index)?;
        let mut rows = self.rows(index, None, source, store)?;
        let height = image.description.raster.height;
        (0..height).try_for_each(|stored| rows.row(image.order.flip(stored, height)).map(drop))
    }

    /// The rows of an image, or of one of its stored planes.
    fn rows<'a>(
        &'a self,
        index: usize,
        plane: Option<u8>,
        source: &'a dyn Source,
        store: &'a Store,
    ) -> Result<RowCursor<'a>> {
        let image = self.image(index)?;
        let whole = &image.description.raster;
        let (raster, decoder) = match plane {
            None => (whole.clone(), &image.decoder),
            Some(plane) => {
                let stored = image.planes.get(usize::from(plane));
                let stored = stored
                    .ok_or_else(|| Error::Unsupported(format!("the image has no plane {plane}")))?;
                (Raster { pixels: Pixels::ink(), ..*whole }, &stored.decoder)
            }
        };
        let id = RasterId { document: self.id, image: index as u16, plane };
        let salvaged = self.options.salvage.then_some(&self.salvaged);
        Ok(RowCursor {
            id,
            raster,
            order: image.order,
            decoder,
            source,
            store,
            salvaged,
            band: None,
        })
    }
}

impl Weigh for Document {
    fn weight(&self) -> usize {
        /// A generous figure for a field, a note or a plane, with its text.
        const ITEM: usize = 96;
        let weigh = |image: &Image| {
            let description = &image.description;
            let items = description.fields.len() + description.notes.len() + image.planes.len();
            let tables = match &image.decoder {
                Decoder::Random(decoder) | Decoder::Whole(decoder) => decoder.table_bytes(),
                Decoder::Stream { .. } => 0,
            };
            items * ITEM
                + tables
                + description.raster.pixels.palette().map_or(0, |palette| 4 * palette.len())
                + description.profile.as_ref().map_or(0, |profile| profile.len())
        };
        let images: usize =
            self.images.iter().map(|image| image.as_ref().map_or(2 * ITEM, weigh)).sum();
        size_of::<Self>()
            + self.name.len()
            + self.images.capacity() * size_of::<Result<Image>>()
            + images
    }
}

/// One conversion of one image, which can be read by range or written whole.
pub struct View<'a>(Content<'a>);

enum Content<'a> {
    Original(&'a dyn Source),
    Text(Vec<u8>),
    Pixels(Box<Rendering<'a>>),
}

impl View<'_> {
    /// The exact number of bytes in the view.
    ///
    /// This follows from the header, except for a compressed PNG, which is encoded to find out.
    ///
    /// # Errors
    /// Only for a compressed PNG, as for [`View::read_at`].
    pub fn size(&mut self) -> Result<u64> {
        match &mut self.0 {
            Content::Original(source) => Ok(source.len()),
            Content::Text(text) => Ok(text.len() as u64),
            Content::Pixels(rendering) => rendering.size(),
        }
    }

    /// Whether [`View::size`] has to decode the image.
    pub(crate) fn is_compressed(&self) -> bool {
        matches!(&self.0, Content::Pixels(rendering) if rendering.is_compressed())
    }

    /// Fills `buf` from `offset`, and returns how many bytes that took: all of `buf`, unless the
    /// view ends first. Only the rows that those bytes depend on are converted.
    ///
    /// # Errors
    /// If the source cannot be read, or those rows are damaged and not to be salvaged.
    pub fn read_at(&mut self, offset: u64, buf: &mut [u8]) -> Result<usize> {
        match &mut self.0 {
            Content::Original(source) => Ok(source.read_at(offset, buf)?),
            Content::Text(text) => Ok(text.read_at(offset, buf)?),
            Content::Pixels(rendering) => rendering.read_at(offset, buf),
        }
    }

    /// Writes the whole view to `out`, in pieces large enough not to need a buffer.
    ///
    /// # Errors
    /// As for [`View::read_at`], or if writing fails.
    pub fn write_to(&mut self, mut out: impl Write) -> Result<()> {
        const PIECE: u64 = 256 << 10;
        if let Content::Pixels(rendering) = &mut self.0
            && rendering.is_compressed()
        {
            return rendering.write_compressed(&mut out);
        }
        let size = self.size()?;
        let mut piece = vec![0; size.min(PIECE) as usize];
        for offset in (0..size).step_by(PIECE as usize) {
            let len = self.read_at(offset, &mut piece)?;
            out.write_all(&piece[..len])?;
        }
        Ok(())
    }
}
