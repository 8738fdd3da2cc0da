//! What a page shows of one image among many.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use askama::Template;

use super::figure::{Figure, ShownImage};
use super::link::{Href, LinkBase};
use super::picture_paths::PicturePaths;
use super::settings::Gallery;
use super::words::Words;
use crate::formats::Format;
use crate::image::Size;
use crate::survey::{CoverImage, GalleryDirectory};
use crate::view::{Picture, Stem, Summary};

/// One image of a file.
#[derive(Clone)]
pub(crate) struct ImageInfo {
    pub gallery_dir: Arc<GalleryDirectory>,
    pub name: OsString,
    pub stem: Stem,
    pub format: Format,
    /// The first is 0.
    pub image: usize,
    pub images_in_file: usize,
    /// The image that stands for the file.
    pub cover_of_file: usize,
    /// Its format and size, or why it cannot be shown.
    pub summary: Result<Summary, String>,
    /// The name of its PNG in the directory itself, which a copy of a flat mount would have.
    pub listed_png: Option<OsString>,
}

impl ImageInfo {
    pub fn new(gallery: Gallery, gallery_dir: &Arc<GalleryDirectory>, picture: &Picture) -> Self {
        Self {
            gallery_dir: Arc::clone(gallery_dir),
            name: picture.name().into(),
            stem: Stem::of(picture, picture.name()),
            format: picture.format(),
            image: picture.index(),
            images_in_file: picture.images_in_file(),
            cover_of_file: picture.cover_of_file(),
            summary: picture
                .summary(&gallery.style.options)
                .map_err(|error| error.to_string()),
            listed_png: None,
        }
    }

    pub fn files<'a>(&'a self, gallery: Gallery<'a>) -> PicturePaths<'a> {
        PicturePaths {
            gallery,
            gallery_dir: &self.gallery_dir,
            name: &self.name,
            stem: &self.stem,
            format: self.format,
        }
    }

    pub fn is_first(&self) -> bool {
        self.image == 0
    }

    pub fn is_last(&self) -> bool {
        self.image + 1 == self.images_in_file
    }

    /// What it is called inside its file, if anything.
    pub fn own_name(&self) -> Option<&str> {
        self.summary.as_ref().ok()?.name.as_deref()
    }

    /// What it is called among the other images of its file.
    pub(super) fn caption(&self) -> String {
        self.own_name()
            .map_or_else(|| format!("Image {}", self.image + 1), String::from)
    }

    /// As a cover, if it is sound. Its file has `file_len` bytes.
    pub fn as_cover(&self, file_len: u64) -> Option<CoverImage> {
        let summary = self.summary.as_ref().ok()?;
        let bytes = file_len / self.images_in_file as u64;
        let stem = self.stem.clone();
        Some(CoverImage::new(
            self.format,
            stem,
            self.image,
            summary,
            bytes,
        ))
    }
}

#[derive(Template)]
#[template(path = "tile.html", whitespace = "suppress")]
pub(super) struct Tile {
    label: String,
    href: Href,
    /// The picture, or why there is none.
    figure: Result<Figure, String>,
    facts: String,
    /// How many images it stands for.
    images: usize,
}

impl Tile {
    /// Of a file that is listed as `label`. `cover` is the image that stands for it.
    pub fn of_file(
        gallery: Gallery,
        link_base: &LinkBase,
        label: String,
        cover: &ImageInfo,
    ) -> Self {
        let mut tile = Self::new(gallery, link_base, label, cover);
        tile.href = link_base.href(&cover.files(gallery).page(0, 1));
        tile.images = cover.images_in_file;
        if let Some(name) = cover.own_name() {
            tile.facts = format!("{name}: {}", tile.facts);
        }
        tile
    }

    /// Of one image among those of its file.
    pub fn of_image(gallery: Gallery, link_base: &LinkBase, info: &ImageInfo) -> Self {
        Self::new(gallery, link_base, info.caption(), info)
    }

    fn new(gallery: Gallery, link_base: &LinkBase, label: String, info: &ImageInfo) -> Self {
        let files = info.files(gallery);
        let figure = |summary: &Summary| {
            let mut shown = files.small(info.image, summary.into());
            if let Some(name) = &info.listed_png
                && !shown.is_thumbnail
            {
                shown.path = info.gallery_dir.path.join(name);
            }
            Figure::small(link_base.href(&shown.path), &label, &shown)
        };
        Self {
            href: link_base.href(&files.page(info.image, 1)),
            figure: info.summary.as_ref().map(figure).map_err(String::clone),
            facts: info.summary.as_ref().map_or_else(String::clone, facts),
            images: 1,
            label,
        }
    }

    /// One that has every part, for the search's script to copy and fill in.
    pub fn blank() -> Self {
        let nothing = ShownImage {
            path: PathBuf::new(),
            size: Size {
                width: 64,
                height: 64,
            },
            is_stretched: false,
            is_thumbnail: false,
        };
        let figure = Figure::small(Href::new(""), "", &nothing);
        Self {
            label: String::new(),
            href: Href::new(""),
            figure: Ok(figure),
            facts: String::new(),
            images: 2,
        }
    }

    pub fn is_wrapped(&self) -> bool {
        self.figure.as_ref().is_ok_and(Figure::is_wrapped)
    }

    /// The classes that give it its size.
    fn classes(&self) -> String {
        match self.figure.as_ref().map(Figure::cells) {
            _ if self.is_wrapped() => String::new(),
            Ok([1, 1]) => String::new(),
            Ok([columns, rows]) => format!("c{columns} r{rows}"),
            Err(_) => "c2 r1".into(),
        }
    }
}

pub(super) fn facts(
    Summary {
        format,
        size,
        depth,
        ..
    }: &Summary,
) -> String {
    format!("{format} {}×{} {depth}-bit", size.width, size.height)
}
