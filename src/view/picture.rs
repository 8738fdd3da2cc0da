//! One image of a source, and the files that follow from it.
//!
//! A picture knows nothing of the options that shape its views. Those come with each request, so
//! all views of it, under any options, share its probe and its decoded bands.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::sync::{Arc, OnceLock};

use super::content::{Content, View};
use super::conversion::{Conversion, ViewFacts};
use super::header::Header;
use super::key::RasterId;
use super::member::Member;
use super::names;
use super::picture_file::{PictureFile, PixelAccess, new_id};
use super::rendering::Rendering;
use super::rows::{Banding, DecodedBands, Decoding, Pipeline};
use super::selection::Style;
use super::store::Store;
use super::summary::Summary;
use crate::cache::Weigh;
use crate::codec::budget::Allowance;
use crate::codec::reader::{Image, Numbered};
use crate::error::{Error, Result};
use crate::escape::Escaped;
use crate::formats::{Format, ViewKind, pnm};
use crate::image::{Gamut, Pixels, Raster, Stretch};
use crate::options::{Adjustment, Options};
use crate::source::Source;

pub(crate) struct Picture {
    /// Sets this picture's entries in a [`Store`] apart from every other's.
    id: u64,
    file: Arc<PictureFile>,
    /// Its place among the images of its file, as they are shown.
    index: usize,
    image: Result<Image>,
    /// The first damage that was read past.
    salvaged: OnceLock<String>,
    /// The first flaw that decoding has met.
    flaw: OnceLock<String>,
}

impl Picture {
    pub(super) fn new(file: Arc<PictureFile>, Numbered { index, image }: Numbered) -> Self {
        Self {
            id: new_id(),
            file,
            index,
            image,
            salvaged: OnceLock::new(),
            flaw: OnceLock::new(),
        }
    }

    /// Another image of its file that is refused for the same reason, if this one is refused.
    pub(super) fn refusal_at(&self, index: usize) -> Option<Self> {
        let image = Err(self.image.as_ref().err()?.clone());
        Some(Self::new(Arc::clone(&self.file), Numbered { index, image }))
    }

    pub(super) fn file(&self) -> &PictureFile {
        &self.file
    }

    #[cfg(test)]
    pub fn temporary_space(&self) -> &Arc<crate::codec::budget::TemporarySpace> {
        self.file.temporary_space()
    }

    /// The name of its file.
    pub fn name(&self) -> &OsStr {
        &self.file.name
    }

    pub fn index(&self) -> usize {
        self.index
    }

    pub fn images_in_file(&self) -> usize {
        self.file.image_count
    }

    /// The image that stands for its file in a gallery.
    pub fn cover_of_file(&self) -> usize {
        self.file.cover
    }

    /// What a list of pictures says of it.
    pub fn summary(&self, options: &Options) -> Result<Summary> {
        Ok(Summary::new(&self.image(options)?.description))
    }

    /// The damage that reading has met and left white so far, if any.
    pub fn salvaged(&self) -> Option<&str> {
        self.salvaged.get().map(String::as_str)
    }

    /// A fault that reading has met so far, and that does not keep it from being shown.
    pub fn flaw(&self) -> Option<&str> {
        self.flaw.get().map(String::as_str)
    }

    /// Damage that its header shows, and that does not keep it from being shown.
    pub fn warning(&self, options: &Options) -> Option<&str> {
        let image = self.image(options).ok()?;
        image
            .damage
            .as_deref()
            .or(image.description.damage_after.as_deref())
    }

    /// The image, or why it cannot be shown.
    fn image(&self, options: &Options) -> Result<&Image> {
        match &self.image {
            Ok(Image {
                damage: Some(damage),
                ..
            }) if !options.salvage => Err(Error::salvageable(damage)),
            image => image.as_ref().map_err(Error::clone),
        }
    }

    /// The files that its folder may have. [`Picture::view`] refuses those that it does not fit.
    pub fn members(&self, Style { options, views }: &Style) -> Vec<Member> {
        let mut members = match self.image(options) {
            Ok(image) => {
                let size = options.size_of(&image.description);
                let views = ViewKind::with_forms()
                    .filter(|kind| kind.suits(size, options))
                    .map(Member::View);
                let planes = (0..image.planes.len() as u8).map(Member::Plane);
                [Member::Header]
                    .into_iter()
                    .chain(views)
                    .chain(planes)
                    .collect()
            }
            Err(_) => vec![Member::Error],
        };
        members.retain(|&member| views.shows(member));
        members.extend((self.index == 0).then_some(Member::Original));
        members
    }

    pub fn member_name(&self, member: Member) -> OsString {
        match member {
            Member::Header => "header.txt".into(),
            Member::Error => "error.txt".into(),
            Member::Original => "original".into(),
            Member::View(kind) => names::of_view(self.name(), self.file.format, kind),
            Member::Numbered(kind) => self.numbered_name(self.index, kind),
            Member::FolderIcon => names::FOLDER_ICON.into(),
            Member::FolderSettings => ".directory".into(),
            Member::Plane(plane) => {
                let planes = self.image.as_ref().map_or(&[][..], |image| &image.planes);
                let number = planes
                    .get(usize::from(plane))
                    .map_or(0, |plane| plane.number);
                names::in_folder(self.stem(), &format!("plane{number:02}.pbm"))
            }
        }
    }

    /// The name of [`Member::Numbered`] for any image of its file.
    pub fn numbered_name(&self, image: usize, kind: ViewKind) -> OsString {
        names::numbered(self.stem(), image, self.images_in_file(), kind)
    }

    fn stem(&self) -> &[u8] {
        let name = self.file.inner_name.as_deref().unwrap_or(self.name());
        names::stem(name, |extension| self.file.format.drops(extension))
    }

    pub fn header(&self, style: &Style) -> Result<Header<'_>> {
        let image = self.image(&style.options)?;
        Ok(Header::new(
            image,
            self.images_in_file(),
            &style.options,
            &self.view_facts(image, style),
        ))
    }

    /// Of the views that a folder has or would have by default.
    fn view_facts(
        &self,
        image: &Image,
        Style { options, views }: &Style,
    ) -> Vec<(ViewKind, Result<ViewFacts>)> {
        let size = options.size_of(&image.description);
        let is_named = |kind: &ViewKind| {
            (kind.is_default() || views.shows(Member::View(*kind))) && kind.suits(size, options)
        };
        ViewKind::with_forms()
            .filter(is_named)
            .map(|kind| {
                (
                    kind,
                    self.conversion(kind, options).and_then(|to| to.facts()),
                )
            })
            .collect()
    }

    /// The files that its folder has, each with its size where that has come to light on the way.
    pub fn listing(&self, style: &Style) -> Vec<(Member, Option<u64>)> {
        let members = self.members(style).into_iter();
        let Ok(image) = self.image(&style.options) else {
            return members.map(|member| (member, None)).collect();
        };
        let view_facts = self.view_facts(image, style);
        let sized = |member| match member {
            Member::Header => Some((
                member,
                Some(Header::new(image, self.images_in_file(), &style.options, &view_facts).len()),
            )),
            Member::View(kind) => Some((
                member,
                view_facts
                    .iter()
                    .find(|(known, _)| *known == kind)?
                    .1
                    .as_ref()
                    .ok()?
                    .size,
            )),
            _ => Some((member, None)),
        };
        members.filter_map(sized).collect()
    }

    fn conversion(&self, kind: ViewKind, options: &Options) -> Result<Conversion<'_>> {
        Conversion::new(
            kind,
            &self.image(options)?.description,
            self.stem(),
            options,
        )
    }

    /// Whether the picture is sound and `kind` can hold it. That follows from headers alone.
    pub fn has_view(&self, kind: ViewKind, options: &Options) -> bool {
        self.view_size(kind, options).is_ok()
    }

    /// The size of a view, unless it is compressed. Fails as [`Picture::view`] would.
    pub fn view_size(&self, kind: ViewKind, options: &Options) -> Result<Option<u64>> {
        Ok(self.conversion(kind, options)?.facts()?.size)
    }

    /// Whether this view is in black and white, and the picture may have more than that holds.
    pub fn loses_colour_to_one_bit(&self, kind: ViewKind, options: &Options) -> bool {
        let is_ink =
            |image: &Image| kind.gamut(&image.description.raster.pixels, options) == Gamut::Ink;
        // Scaling or padding a picture of two colours gives it more, and some views then hold those.
        let loses_colour =
            |to: Conversion| !to.exact && to.writing.description.raster.pixels.bits() == 1;
        self.image(options).is_ok_and(is_ink)
            && self.conversion(kind, options).is_ok_and(loses_colour)
    }

    /// Whether its file is in the format of `kind`, and no option asks for other pixels.
    pub fn is_already(&self, kind: ViewKind, options: &Options) -> bool {
        let Ok(Image {
            description: source,
            damage: None,
            ..
        }) = &self.image
        else {
            return false;
        };
        let size = source.raster.size();
        let keeps_depth = |Conversion { writing, exact, .. }| {
            exact && writing.description.raster.pixels.bits() == source.depth
        };
        let has_same_size = || kind.size(options.size_of(source), options) == size;
        let has_same_depth = || self.conversion(kind, options).is_ok_and(keeps_depth);
        let changes_nothing = |adjustment| match adjustment {
            Adjustment::SquarePixels => source.stretch == Stretch::NONE,
            Adjustment::Fit(_) | Adjustment::Pad => has_same_size(),
            Adjustment::Depth(_) => has_same_depth(),
            Adjustment::Invert => false,
            // These act only where a size or a depth changes.
            Adjustment::Background(_) | Adjustment::Dither(_) | Adjustment::Threshold(_) => true,
            // These decide how a file is stored or read, and it stays the same picture.
            Adjustment::PngCompression(_) | Adjustment::Plan9Palette(_) | Adjustment::Salvage => {
                true
            }
        };
        source.format == kind.format()
            && !self.format().is_wrapped()
            && has_same_size()
            && (!kind.is_form() || has_same_depth())
            && !self.loses_colour_to_one_bit(kind, options)
            && options.adjustments().all(changes_nothing)
    }

    /// Whether its file is a program, an animation or the like, which no picture can stand in for.
    pub fn is_part_of_more(&self) -> bool {
        let is_part = |image: &Image| image.description.is_part_of_more;
        self.file.format.is_container() || self.image.as_ref().is_ok_and(is_part)
    }

    pub fn format(&self) -> Format {
        self.file.format
    }

    /// One file of its folder, whether or not the folder lists it. This decodes nothing.
    pub fn view<'a>(
        &'a self,
        member: Member,
        style: &Style,
        source: &'a dyn Source,
        store: &'a Store,
    ) -> Result<View<'a>> {
        self.view_through(
            member,
            style,
            PixelAccess {
                source,
                store,
                budget: None,
            },
        )
    }

    pub fn view_through<'a>(
        &'a self,
        member: Member,
        style: &Style,
        access: PixelAccess<'a>,
    ) -> Result<View<'a>> {
        let options = &style.options;
        let content = match member {
            Member::Original => Content::Original(access.source),
            Member::Header => Content::Text(self.header(style)?.to_string().into_bytes()),
            Member::FolderSettings => Content::Text(
                format!("[Desktop Entry]\nIcon=./{}\n", names::FOLDER_ICON).into_bytes(),
            ),
            Member::Error => {
                let line = |error| format!("{}: {error}\n", Escaped::path(self.name()));
                Content::Text(
                    self.image(options)
                        .err()
                        .map(line)
                        .unwrap_or_default()
                        .into_bytes(),
                )
            }
            Member::View(kind) | Member::Numbered(kind) => self.converted(kind, options, access)?,
            Member::FolderIcon => {
                let options = Options {
                    square_pixels: true,
                    ..*options
                };
                self.converted(ViewKind::THUMB, &options, access)?
            }
            Member::Plane(plane) => {
                let decoded = self.bands(Some(plane), options, access)?;
                let layout = pnm::write::raster_layout(&decoded.decoding.raster);
                let pipeline = Pipeline::new(decoded, Vec::new());
                Content::Pixels(Box::new(Rendering::new(layout, pipeline, member, None)))
            }
        };
        Ok(View(content))
    }

    fn converted<'a>(
        &'a self,
        kind: ViewKind,
        options: &Options,
        access: PixelAccess<'a>,
    ) -> Result<Content<'a>> {
        let Conversion {
            stages, writing, ..
        } = self.conversion(kind, options)?;
        let pipeline = Pipeline::new(self.bands(None, options, access)?, stages);
        let layout = writing.layout()?;
        let rendering = Rendering::new(layout, pipeline, Member::View(kind), Some(writing));
        Ok(Content::Pixels(Box::new(rendering)))
    }

    /// Decodes every pixel, to find the first damage. Gives the first that leaves the pixels whole.
    pub fn verify(&self, options: &Options, access: PixelAccess) -> Result<Option<String>> {
        let flaw = self.bands(None, options, access)?.verify()?;
        Ok(self
            .image(options)?
            .description
            .damage_after
            .clone()
            .or(flaw))
    }

    /// The bands of the image, or of one of its stored planes.
    fn bands<'a>(
        &'a self,
        plane: Option<u8>,
        options: &Options,
        access: PixelAccess<'a>,
    ) -> Result<DecodedBands<'a>> {
        let image = self.image(options)?;
        let whole = image.description.stored_raster();
        let (raster, decoder) = match plane {
            None => (whole, &image.decoder),
            Some(plane) => {
                let stored = image.planes.get(usize::from(plane));
                let stored = stored
                    .ok_or_else(|| Error::Unsupported(format!("the image has no plane {plane}")))?;
                (
                    Cow::Owned(Raster {
                        pixels: Pixels::ink(),
                        ..*whole
                    }),
                    &stored.decoder,
                )
            }
        };
        if let Some(budget) = access.budget {
            let depth = image.description.depth.min(raster.pixels.bits());
            budget.start_image(depth, image.demand)?;
        }
        let decoding = Decoding {
            id: RasterId::new(self.id, plane),
            banding: Banding::for_decoder(decoder, &raster, image.order),
            allowance: Allowance::new(access.source, &raster, access.budget),
            inner_file: self.file.inner_file(&raster, access),
            raster,
            store: access.store,
            temporary_space: self.file.temporary_space(),
        };
        Ok(DecodedBands {
            decoding,
            decoder,
            salvaged: options.salvage.then_some(&self.salvaged),
            flaw: &self.flaw,
        })
    }
}

impl Weigh for Picture {
    fn weight(&self) -> usize {
        size_of::<Self>() - size_of_val(&self.image) + Image::weight_of(&self.image)
    }
}
