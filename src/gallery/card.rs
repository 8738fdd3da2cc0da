//! What a page shows of one image.

use std::ffi::OsStr;

use super::link::{Href, Link};
use super::paging::INDEX;
use super::room::{Room, Shown};
use crate::escape::Escaped;
use crate::formats::ViewKind;
use crate::view::{Document, Member, Store, Summary, names};

/// A card has this many of the further images. The file's own page has them all.
const MOST_SAMPLES: usize = 3;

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

/// A bitmap, and the way to its files.
#[derive(Clone, Copy)]
struct Bitmap<'a> {
    document: &'a Document,
    folder: &'a Href,
}

impl Card {
    /// The card of a whole file, whose folder is at `folder`. `png` is its PNG outside that folder,
    /// if it has one.
    pub fn of_file(
        name: &OsStr,
        document: &Document,
        folder: &Href,
        png: Option<Href>,
        store: &Store,
    ) -> Self {
        let (bitmap, count) = (Bitmap { document, folder }, document.image_count());
        let further = (1..count).filter_map(|image| bitmap.picture(image, None, Room::SAMPLE).ok());
        Self {
            samples: further.take(MOST_SAMPLES).collect(),
            all_images: (count > 1)
                .then(|| Link::new(format!("{count} images"), folder.join(INDEX))),
            ..Self::new(name, bitmap, 0, png, store)
        }
    }

    /// The card of one image, on the page in its file's folder.
    pub fn of_image(document: &Document, image: usize, store: &Store) -> Self {
        let bitmap = Bitmap { document, folder: &Href::default() };
        Self::new(format!("Image {}", image + 1).as_ref(), bitmap, image, None, store)
    }

    fn new(name: &OsStr, bitmap: Bitmap, image: usize, png: Option<Href>, store: &Store) -> Self {
        let document = bitmap.document;
        let (mut views, mut planes, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        for member in document.members(image) {
            let href = bitmap.href(image, member);
            match member {
                Member::View(kind) if document.view(image, member, &Vec::new(), store).is_ok() => {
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
        let header = document.header(image).ok();
        let salvaged = header.and_then(|header| {
            header.notes.into_iter().find(|note| note.starts_with("salvaged: "))
        });
        Self {
            name: Escaped::path(name).to_string(),
            picture: bitmap.picture(image, png, Room::STAGE),
            warning: salvaged.or(document.damage_after(image).map(String::from)),
            views,
            planes,
            texts,
            samples: Vec::new(),
            all_images: None,
        }
    }
}

impl Bitmap<'_> {
    fn href(self, image: usize, member: Member) -> Href {
        let folder =
            if image == 0 { self.folder.clone() } else { self.folder.join(names::of_image(image)) };
        folder.join(self.document.member_name(image, member))
    }

    /// An image, enlarged or reduced to suit `room`.
    fn picture(self, image: usize, png: Option<Href>, room: Room) -> Result<Picture, String> {
        let summary = self.document.summary(image).map_err(|error| error.to_string())?;
        let [listed, thumb] = [ViewKind::PNG, ViewKind::THUMB].map(Member::View);
        let png = png.or_else(|| {
            self.document.members(image).contains(&listed).then(|| self.href(image, listed))
        });
        let thumb = self.href(image, thumb);
        // A copy of the mount has only the views that are listed, so those are used where they do.
        let whole = png.clone().zip(room.whole(&summary));
        let (src, shown) = whole.unwrap_or_else(|| (thumb.clone(), room.fit(summary.thumb)));
        Ok(Picture { summary, src, href: png.unwrap_or(thumb), shown })
    }
}
