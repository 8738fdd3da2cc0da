//! The page of one image: an enlargement, its header, its downloads, and its file's other images.

use askama::Template;

use super::figure::Figure;
use super::frame::PageFrame;
use super::link::{Href, Link, LinkBase, text};
use super::pager::Pager;
use super::paging::Paging;
use super::picture_paths::PicturePaths;
use super::settings::Gallery;
use super::steps::Steps;
use super::tile::{ImageInfo, Tile, facts};
use crate::formats::ViewKind;
use crate::view::{Member, Picture, Summary};

/// A larger picture is shown as its thumbnail, which leads to it.
const MOST_PIXELS: u64 = 1 << 25;

#[derive(Template)]
#[template(path = "image_page.html", whitespace = "minimize")]
pub(crate) struct ImagePage {
    frame: PageFrame,
    /// Only the first of its pages has them.
    steps: Option<Steps>,
    /// The picture and the way to its file, or why there is none.
    figure: Result<(Figure, Href), String>,
    /// Damage that leaves a picture to show.
    warning: Option<String>,
    fields: Vec<(&'static str, String)>,
    downloads: Vec<Download>,
    tiles: Vec<Tile>,
}

struct Download {
    /// Its label is the name that it is saved under.
    link: Link,
    remark: &'static str,
}

impl ImagePage {
    /// How many images the pages of this one have tiles for: all of a file's, on those of its first.
    pub fn tiles_of(info: &ImageInfo) -> usize {
        if info.image == 0 && info.images_in_file > 1 {
            info.images_in_file
        } else {
            0
        }
    }

    /// `info` is of `picture`, and its directory comes with all directories above it. `others` are
    /// the images that `paging` has on this page.
    pub fn new(
        gallery: Gallery,
        info: &ImageInfo,
        picture: &Picture,
        steps: Steps,
        paging: Paging,
        others: &[ImageInfo],
    ) -> Self {
        let files = info.files(gallery);
        let image = info.image;
        let link_base = gallery.link_base(files.folder(image));
        let title = match image {
            0 => text(&info.name),
            _ => info.caption(),
        };
        let mut frame = PageFrame::new(gallery, &link_base, Some(&info.gallery_dir), title);
        frame.pager = Pager::of_images(paging);
        frame
            .trail
            .extend((image > 0).then(|| link_base.link(&info.name, &files.page(0, 1))));
        frame.summary = summary(info);

        let figure = |summary: &Summary| {
            let whole = files.whole(image, summary.into());
            let href = link_base.href(&whole.path);
            let shown = match whole.size.area() > MOST_PIXELS {
                true => files.small(image, summary.into()),
                false => whole,
            };
            let src = link_base.href(&shown.path);
            (Figure::large(src, &frame.title, &shown), href)
        };
        let figure = info.summary.as_ref().map(figure).map_err(String::clone);
        let mut fields = Vec::new();
        let mut lossy = Vec::new();
        if let Ok(header) = picture.header(gallery.style) {
            fields.extend(
                header
                    .fields
                    .iter()
                    .map(|(key, value)| (*key, value.to_string())),
            );
            fields.extend(header.notes.iter().map(|note| ("note", note.clone())));
            let colours = header.colours().count();
            fields.extend((colours > 0).then(|| ("palette", format!("{colours} colours"))));
            lossy = header.lossy;
        }
        Self {
            downloads: downloads(files, &link_base, info, picture, &lossy),
            tiles: others
                .iter()
                .map(|other| Tile::of_image(gallery, &link_base, other))
                .collect(),
            warning: picture.warning(&gallery.style.options).map(String::from),
            steps: (paging.number == 1).then_some(steps),
            frame,
            figure,
            fields,
        }
    }
}

/// The line under the title. It has the image's own name, unless the title does.
fn summary(info: &ImageInfo) -> String {
    let mut phrases = Vec::new();
    if info.image == 0 {
        phrases.extend(info.own_name().map(String::from));
    }
    if info.images_in_file > 1 {
        phrases.push(format!(
            "image {} of {}",
            info.image + 1,
            info.images_in_file
        ));
    }
    phrases.push(
        info.summary
            .as_ref()
            .map_or("Cannot be shown".into(), facts),
    );
    phrases.join(" · ")
}

fn downloads(
    files: PicturePaths,
    link_base: &LinkBase,
    info: &ImageInfo,
    picture: &Picture,
    lossy: &[&str],
) -> Vec<Download> {
    let Gallery { style, .. } = files.gallery;
    let png =
        (info.summary.is_ok() && !files.shows_original()).then_some(Member::View(ViewKind::PNG));
    let listed = if files.gallery.is_site() {
        Vec::new()
    } else {
        picture.members(style)
    };
    let members = png
        .into_iter()
        .chain(listed.into_iter().filter(|&member| Some(member) != png));
    let download = |member| {
        let remark = match member {
            Member::Original => return None,
            Member::View(kind) if !picture.has_view(kind, &style.options) => return None,
            Member::View(kind) if lossy.contains(&kind.name()) => "lossy",
            _ => "",
        };
        let name = picture.member_name(member);
        let path = match member {
            Member::View(kind) => files.view(info.image, kind),
            _ => files.folder(info.image).join(&name),
        };
        Some(Download {
            link: link_base.link(&name, &path),
            remark,
        })
    };
    let original = Download {
        link: link_base.link(&info.name, &files.original()),
        remark: "the original",
    };
    [original]
        .into_iter()
        .chain(members.filter_map(download))
        .collect()
}
