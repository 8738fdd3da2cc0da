//! What a page shows of one image among many.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use askama::Template;

use super::figure::Figure;
use super::link::{Href, LinkBase};
use super::picture_paths::PicturePaths;
use super::settings::Gallery;
use crate::formats::Format;
use crate::image::Size;
use crate::survey::GalleryDirectory;
use crate::view::{Picture, Summary};

/// One image of a file.
#[derive(Clone)]
pub(crate) struct ImageInfo {
    pub gallery_dir: Arc<GalleryDirectory>,
    pub name: OsString,
    pub format: Format,
    /// The first is 0.
    pub image: usize,
    pub images_in_file: usize,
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
            format: picture.format(),
            image: picture.index(),
            images_in_file: picture.images_in_file(),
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
            format: self.format,
        }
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
    pub fn new(
        gallery: Gallery,
        link_base: &LinkBase,
        label: String,
        info: &ImageInfo,
        images: usize,
    ) -> Self {
        let files = info.files(gallery);
        let image = info.image;
        let figure = info.summary.clone().map(|Summary { size, .. }| {
            let listed = |name| -> PathBuf { info.gallery_dir.path.join(name) };
            let (src, size) = files.thumbnail(image, size).unwrap_or_else(|| {
                let (src, size) = files.whole(image, size);
                (info.listed_png.as_ref().map_or(src, listed), size)
            });
            Figure::small(link_base.href(&src), &label, size)
        });
        let facts = info.summary.as_ref().map_or_else(String::clone, facts);
        Self {
            label,
            href: link_base.href(&files.page(image, 1)),
            figure,
            facts,
            images,
        }
    }

    /// One that has every part, for the search's script to copy and fill in.
    pub fn blank() -> Self {
        let figure = Figure::small(
            Href::new(""),
            "",
            Size {
                width: 64,
                height: 64,
            },
        );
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
