//! What probing a source found, and the files that follow from it.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::content::{Content, View};
use super::conversion::Conversion;
use super::header::Header;
use super::key::RasterId;
use super::member::Member;
use super::names;
use super::rendering::Rendering;
use super::rows::{DecodedBands, Pipeline, Stages};
use super::selection::Selection;
use super::store::Store;
use super::summary::Summary;
use crate::cache::Weigh;
use crate::codec::layout::Target;
use crate::codec::reader::{Found, Image};
use crate::error::{Error, Result};
use crate::escape::Escaped;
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

    /// What a list of pictures says of an image.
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
                let size = image.description.raster.size();
                let views = ViewKind::all()
                    .filter(|kind| kind.suits(size, &self.options))
                    .map(Member::View);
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
        Ok(Header::new(self.target(index)?, self.image_count(), self.views))
    }

    fn target(&self, index: usize) -> Result<Target<'_>> {
        let description = &self.image(index)?.description;
        Ok(Target { description, stem: self.stem(), options: &self.options })
    }

    /// One file of an image's folder, whether or not the folder lists it. This decodes nothing.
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
                let Conversion { stages, layout, .. } = Conversion::new(kind, self.target(index)?)?;
                let pipeline =
                    Pipeline { decoded: self.bands(index, None, source, store)?, stages };
                Content::Pixels(Box::new(Rendering::new(layout, pipeline, member)))
            }
            Member::Plane(plane) => {
                let decoded = self.bands(index, Some(plane), source, store)?;
                let layout = pnm::write::plane_layout(&decoded.raster);
                let pipeline = Pipeline { decoded, stages: Stages::default() };
                Content::Pixels(Box::new(Rendering::new(layout, pipeline, member)))
            }
        };
        Ok(View(content))
    }

    /// Decodes every pixel of an image, to find the first damage.
    pub fn verify(&self, index: usize, source: &dyn Source, store: &Store) -> Result<()> {
        self.bands(index, None, source, store)?.verify()
    }

    /// The bands of an image, or of one of its stored planes.
    fn bands<'a>(
        &'a self,
        index: usize,
        plane: Option<u8>,
        source: &'a dyn Source,
        store: &'a Store,
    ) -> Result<DecodedBands<'a>> {
        let image = self.image(index)?;
        let whole = &image.description.raster;
        let (raster, decoder) = match plane {
            None => (Cow::Borrowed(whole), &image.decoder),
            Some(plane) => {
                let stored = image.planes.get(usize::from(plane));
                let stored = stored
                    .ok_or_else(|| Error::Unsupported(format!("the image has no plane {plane}")))?;
                (Cow::Owned(Raster { pixels: Pixels::ink(), ..*whole }), &stored.decoder)
            }
        };
        let id = RasterId::new(self.id, index, plane);
        let salvaged = self.options.salvage.then_some(&self.salvaged);
        Ok(DecodedBands { id, raster, order: image.order, decoder, source, store, salvaged })
    }
}

impl Weigh for Document {
    fn weight(&self) -> usize {
        /// A generous figure for a field, a note or a plane, with its text.
        const ITEM: usize = 96;
        let weigh = |image: &Image| {
            let description = &image.description;
            let items = description.fields.len() + description.notes.len() + image.planes.len();
            items * ITEM
                + image.decoder.table_bytes()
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
