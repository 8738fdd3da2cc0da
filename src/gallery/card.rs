//! What a page shows of one image.

use std::ffi::OsStr;
use std::sync::Arc;

use super::link::{Href, Link};
use super::paging::INDEX;
use super::room::{Room, Shown};
use crate::escape::Escaped;
use crate::formats::ViewKind;
use crate::view::{self, Member, Style, Summary, names};

pub(crate) struct Card {
    pub(super) name: String,
    /// The picture, or why there is none.
    pub(super) picture: Result<Picture, String>,
    /// Damage that leaves a picture to show.
    pub(super) warning: Option<String>,
    pub(super) views: Vec<Link>,
    pub(super) planes: Vec<Link>,
    /// The header or the error, and the original.
    pub(super) texts: Vec<Link>,
    pub(super) samples: Vec<Picture>,
    /// The page of all the file's images, if there are several.
    pub(super) all_images: Option<Link>,
}

pub(super) struct Picture {
    pub summary: Summary,
    pub src: Href,
    /// Where a click leads.
    pub href: Href,
    pub shown: Shown,
}

/// An image, and the way to the folder of its file.
#[derive(Clone, Copy)]
struct Bitmap<'a> {
    picture: &'a view::Picture,
    style: &'a Style,
    folder: &'a Href,
}

impl Card {
    /// A card has this many of the further images. The file's own page has them all.
    pub const MOST_SAMPLES: usize = 3;

    /// The card of a whole file, whose folder is at `folder`. `png` is its PNG outside that folder,
    /// if it has one.
    pub fn of_file(
        name: &OsStr,
        (first, further): (&view::Picture, &[Arc<view::Picture>]),
        folder: &Href,
        png: Option<Href>,
        style: &Style,
    ) -> Self {
        let (bitmap, count) = (Bitmap { picture: first, style, folder }, first.images_in_file());
        let sample =
            |picture: &Arc<_>| Bitmap { picture, ..bitmap }.picture(None, Room::SAMPLE).ok();
        Self {
            samples: further.iter().filter_map(sample).collect(),
            all_images: (count > 1)
                .then(|| Link::new(format!("{count} images"), folder.join(INDEX))),
            ..Self::new(name, bitmap, png)
        }
    }

    /// The card of one image, on the page in its file's folder.
    pub fn of_image(picture: &view::Picture, style: &Style) -> Self {
        let bitmap = Bitmap { picture, style, folder: &Href::default() };
        Self::new(format!("Image {}", picture.index() + 1).as_ref(), bitmap, None)
    }

    fn new(name: &OsStr, bitmap: Bitmap, png: Option<Href>) -> Self {
        let Bitmap { picture, style, .. } = bitmap;
        let (mut views, mut planes, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        for member in picture.members(style) {
            let href = bitmap.href(member);
            match member {
                Member::View(kind) if picture.has_view(kind, &style.options) => {
                    views.push(Link::new(kind.name(), href));
                }
                Member::View(_) => {}
                Member::Plane(plane) => planes.push(Link::new(plane.to_string(), href)),
                Member::Header => texts.push(Link::new("header", href)),
                Member::Error => texts.push(Link::new("error", href)),
                Member::Original => texts.push(Link::new("original", href)),
            }
        }
        views.sort_by_key(|link| link.label != ViewKind::PNG.name());
        Self {
            name: Escaped::path(name).to_string(),
            picture: bitmap.picture(png, Room::STAGE),
            warning: picture.warning(&style.options).map(String::from),
            views,
            planes,
            texts,
            samples: Vec::new(),
            all_images: None,
        }
    }
}

impl Bitmap<'_> {
    fn href(self, member: Member) -> Href {
        let image = self.picture.index();
        let folder =
            if image == 0 { self.folder.clone() } else { self.folder.join(names::of_image(image)) };
        folder.join(self.picture.member_name(member))
    }

    /// An image, enlarged or reduced to suit `room`.
    fn picture(self, png: Option<Href>, room: Room) -> Result<Picture, String> {
        let summary =
            self.picture.summary(&self.style.options).map_err(|error| error.to_string())?;
        let [listed, thumb] = [ViewKind::PNG, ViewKind::THUMB].map(Member::View);
        let png = png.or_else(|| {
            self.picture.members(self.style).contains(&listed).then(|| self.href(listed))
        });
        let thumb = self.href(thumb);
        // A copy of the mount has only the views that are listed, so those are used where they do.
        let whole = png.clone().zip(room.whole(&summary));
        let (src, shown) = whole.unwrap_or_else(|| (thumb.clone(), room.fit(summary.thumb)));
        Ok(Picture { summary, src, href: png.unwrap_or(thumb), shown })
    }
}
